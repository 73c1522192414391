"""Every public name has an example that runs, and the notebook runs from top to bottom."""

import doctest
import inspect
import json

import networkx
import numpy
import pytest
from support import ROOT

import qquery


@pytest.mark.parametrize("name", [name for name in qquery.__all__ if name != "__version__"])
def test_its_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"qquery": qquery, "networkx": networkx, "numpy": numpy}
    example = doctest.DocTestParser().get_doctest(
        inspect.getdoc(getattr(qquery, name)), names, name, None, 0
    )
    result = doctest.DocTestRunner().run(example)
    assert result.attempted and not result.failed


def test_the_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads((ROOT / "docs" / "example.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["algorithm"].worst_error <= 1 / 3
    assert {path.suffix for path in tmp_path.iterdir()} == {".npz", ".qpy", ".png"}


def test_results_display_in_a_notebook_with_their_names_as_text():
    problem = qquery.Problem.from_function(any, 3, name="<b>mine</b>")
    made = qquery.design(problem)
    bounds = qquery.adversary_bound(problem), qquery.least_error(problem, 1)
    for result in (problem, made.algorithm, *bounds):
        assert "&lt;b&gt;mine" in result._repr_html_()
    assert "<table" in made.graph._repr_html_()
