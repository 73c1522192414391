"""The manual's examples run, its generated parts are current, and its links lead somewhere."""

import doctest
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest
from stub import STUB, stub
from support import ROOT

import qquery
from qquery._app.experiments.config import read_config

GENERATOR = runpy.run_path(str(ROOT / "docs" / "generate.py"))


def anchors(page):
    """As GitHub makes them from the headings, numbering those that would be the same."""
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text("utf-8")))
    names = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {
        f"{name}-{names[:k].count(name)}" if name in names[:k] else name
        for k, name in enumerate(names)
    }


@pytest.mark.parametrize(
    "page", [*GENERATOR["PAGES"], ROOT / "experiments" / "README.md"], ids=lambda page: page.name
)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (path, anchor)


@pytest.mark.parametrize("page", GENERATOR["PAGES"], ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch, cli, file):
    text = page.read_text(encoding="utf-8")
    assert GENERATOR["filled"](text) == text, "run docs/generate.py"
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    assert not doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed
    for line, shown in re.findall(r"(?m)^\$ qquery (.*)\n((?:(?![$`]).*\n)*)", text):
        result = cli(*shlex.split(line))
        assert result.status == 0 and shown in result.out, line
    for config in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
        assert read_config(file(config)).tasks


@pytest.mark.parametrize("name", ["triangle:12", "triangle:34", "triangle:100", "associativity:12"])
def test_the_readmes_counts_at_real_sizes(name):
    (row,) = qquery.compare(qquery.load_problem(name), time_limit=5)
    cells = f"| {row.positions:,} | {row.randomised_lower:,} | {row.queries:,} |"
    assert cells in (ROOT / "README.md").read_text("utf-8")


def test_the_stub_is_current():
    pytest.importorskip("ruff")
    assert STUB.read_text(encoding="utf-8") == stub()


@pytest.mark.slow
def test_the_examples_pass_the_type_checker(tmp_path):
    texts = [(ROOT / name).read_text("utf-8") for name in ("docs/tutorial.md", "README.md")]
    texts.append(
        ">>> import qquery\n>>> qquery.build_algorithm(qquery.adversary_bound('or:2'))\n"
        ">>> qquery.find_certificate(qquery.design('or:2'), '01')\n>>> qquery.compare('or:2', 'or:3')"
    )
    for number, text in enumerate(texts):
        examples = doctest.DocTestParser().get_examples(text)
        (tmp_path / f"page{number}.py").write_text(
            "".join(each.source for each in examples), "utf-8"
        )
    options = [
        "--allow-untyped-defs",
        "--allow-untyped-calls",
        "--allow-redefinition",
        "--follow-imports=silent",
        "--ignore-missing-imports",
    ]
    words = [sys.executable, "-m", "mypy", *options, *sorted(tmp_path.glob("*.py"))]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
