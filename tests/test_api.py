"""Every public name has an example that runs, and the notebook runs from top to bottom."""

import doctest
import inspect
import re
import typing

import nbformat
import networkx
import numpy
import pytest
import reference
from jupyter_client import KernelManager
from nbclient import NotebookClient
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


@pytest.mark.slow
def test_the_notebook_runs_in_a_jupyter_kernel(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    kernel = KernelManager(transport="ipc", ip=str(tmp_path / "kernel"))
    client = NotebookClient(notebook, km=kernel, resources={"metadata": {"path": str(tmp_path)}})
    client.execute(cleanup_kc=True)
    shown = [
        output["data"]
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        if "data" in output
    ]
    assert sum("image/png" in data for data in shown) == 7
    assert sum("text/html" in data for data in shown) == 6
    assert any(data["text/plain"] == "[(0, 52), (1, 52)]" for data in shown)
    assert {path.suffix for path in tmp_path.glob("ring.*")} == {".npz", ".qpy", ".png"}


def test_public_functions_describe_each_parameter():
    for name in qquery.__all__:
        if inspect.isfunction(function := getattr(qquery, name)):
            described = re.findall(r"(?m)^    \**(\w+): ", inspect.getdoc(function))
            assert set(inspect.signature(function).parameters) <= set(described), name


def test_results_display_in_a_notebook_with_their_names_as_text():
    problem = qquery.Problem.from_function(any, 3, name="<b>mine</b>")
    made = qquery.design(problem)
    bounds = qquery.adversary_bound(problem), qquery.least_error(problem, 1)
    for result in (problem, made.algorithm, *bounds):
        assert "&lt;b&gt;mine" in result._repr_html_()
    assert "<table" in made.graph._repr_html_()


def test_every_name_has_one_topic():
    listed = [name for names in reference.TOPICS.values() for name in names]
    assert sorted([*listed, "__version__"]) == sorted(qquery.__all__)


@pytest.mark.parametrize("name", reference.MEMBERS)
def test_every_public_member_is_described(name):
    kind = getattr(qquery, name)
    members = reference.MEMBERS[name]
    assert not [member for member in members if not reference.member_description(kind, member)]


def classes_in(annotation):
    if inspect.isclass(kind := typing.get_origin(annotation) or annotation):
        yield kind
    for argument in typing.get_args(annotation):
        yield from classes_in(argument)


def returned_annotations():
    """The types of what each public function, method, property and field gives."""
    public = {name: getattr(qquery, name) for name in qquery.__all__}
    for name in qquery.__all__:
        thing = getattr(qquery, name)
        if inspect.isfunction(thing):
            yield typing.get_type_hints(thing).get("return")
        for member in reference.MEMBERS.get(name, ()):
            code = getattr(thing, member, None)
            code = getattr(code, "fget", None) or getattr(code, "func", code)
            is_code = inspect.isfunction(code) or inspect.ismethod(code)
            yield (
                typing.get_type_hints(code).get("return")
                if is_code
                else typing.get_type_hints(thing, localns=public).get(member)
            )


def test_whatever_is_returned_has_a_public_type():
    kinds = {kind for annotation in returned_annotations() for kind in classes_in(annotation)}
    ours = {kind.__name__ for kind in kinds if kind.__module__.startswith("qquery")}
    assert len(ours) > 30 and ours <= set(qquery.__all__)


def test_the_packages_own_help():
    assert len(re.findall(r"(?m)^    (\w+)  ", qquery.__doc__)) == 12
    assert set(re.findall(r"(?m)^    (\w+)  ", qquery.__doc__)) <= set(qquery.__all__)
    example = doctest.DocTestParser().get_doctest(qquery.__doc__, {}, "qquery", None, 0)
    assert tuple(doctest.DocTestRunner().run(example)) == (0, 2)


@pytest.mark.slow
def test_the_lesson_gives_the_outputs_that_are_stored_with_it(tmp_path):
    stored, fresh = (nbformat.read(ROOT / "docs" / "course.ipynb", as_version=4) for _ in "ab")
    kernel = KernelManager(transport="ipc", ip=str(tmp_path / "kernel"))
    NotebookClient(fresh, km=kernel).execute(cleanup_kc=True)

    def printed(notebook):
        outputs = (output for cell in notebook.cells[2:] for output in cell.get("outputs", ()))
        return "".join(each.get("text") or each["data"]["text/plain"] for each in outputs)

    assert printed(fresh) == printed(stored) and "(1, 0.21875)" in printed(stored)
