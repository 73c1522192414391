"""Ranges, Python families, fits, and results in Python."""

import json

import numpy as np
import pytest

import qquery
from qquery._base.display import shared_digits
from qquery._base.latex import latex_text
from qquery._files.readers.names import catalogue_problem

FAMILY = """import qquery
print("loading")
def any_of(n):
    return qquery.Problem.from_function(any, n)
def broken(n):
    return qquery.Problem.from_function(lambda x: 1 // sum(x), n)
def number(n):
    return n
"""
CONFIG = """[[task]]
command = "compare"
problem = "mine.py:any_of:2..4"
bounds_only = true
[[table]]
columns = ["positions", "adv_shared", "lg"]
fit = "positions"
[[figure]]
name = "growth"
x = "positions"
y = "lg"
fit = true
"""


def test_compare_takes_ranges_and_families(cli, file):
    rows = cli(
        "compare", "or:2..3", f"{file(FAMILY, 'mine.py')}:any_of:3..4", "--bounds-only", "--json"
    ).data
    assert [row["adv_upper"] ** 2 for row in rows] == pytest.approx([2, 3, 3, 4], abs=1e-4)
    assert rows[-1]["problem"].endswith("mine.py:any_of:4")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("mine.py:broken:2", "mine.py, line 6: ZeroDivisionError"),
        ("mine.py:number:2", "returns int"),
        ("mine.py:any_fo:2", "any_of"),
        ("mine.py:any_of", "Write mine.py:any_of:n"),
        ("torn.py:f:2", "torn.py, line 2: SyntaxError"),
        ("leaves.py:f:2", "leaves.py, line 1: SystemExit"),
        ("or:2..3", "is a range"),
    ],
)
def test_errors_name_the_users_line(name, cause, cli, file, monkeypatch):
    monkeypatch.chdir(file(FAMILY, "mine.py").parent)
    file("x = 1\ndef f(:", "torn.py")
    file("raise SystemExit(0)", "leaves.py")
    result = cli("adv", name)
    assert result.status == 2 and cause in result.err


def test_code_runs_only_where_it_is_named(cli, file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file("open('ran', 'w').close()", "mine.py")
    assert cli("adv", "mine.py").status == 2
    with pytest.raises(qquery.InputError):
        catalogue_problem("or:2@mine.py:f:2")
    assert not (tmp_path / "ran").exists()


def test_a_config_keys_its_tasks_by_the_code_and_agrees_with_python(file, tmp_path):
    code, config, out = file(FAMILY, "mine.py"), file(CONFIG, "c.toml"), tmp_path / "out"
    assert qquery.run_experiment(config, out, workers=1).computed == 3
    problems = (qquery.load_problem(f"{code}:any_of:{n}") for n in (2, 3, 4))
    rows = qquery.compare(*problems, bounds_only=True)
    table = qquery.results_table(rows, ["positions", "adv_shared", "lg"], fit="positions")
    assert (
        table == (out / "compare.md").read_text() and "n^0.500" in table and "| 2.0000 |" in table
    )
    legend = qquery.results_figure(rows, "positions", "lg", fit=True).legends[0]
    assert r"fit: $1 \cdot n^{0.500}$" in legend.get_texts()[0].get_text()
    assert qquery.run_experiment(config, out, workers=1).reused == 3
    code.write_text(FAMILY.replace("(any, n)", "(all, n)"))
    assert qquery.run_experiment(config, out, workers=1).computed == 3
    last = json.loads((out / "results.jsonl").read_text().splitlines()[-1])
    assert last["rows"][0]["lg"] == pytest.approx(last["rows"][0]["positions"], abs=1e-4)


def test_a_fit_recovers_a_noisy_law_on_average():
    sizes, rng = np.geomspace(4, 4000, 12), np.random.default_rng(0)
    fits = [
        qquery.fit_growth(sizes, 3 * sizes ** (9 / 7) * rng.lognormal(0, 0.1, 12))
        for _ in range(100)
    ]
    assert np.mean([fit.exponent for fit in fits]) == pytest.approx(9 / 7, abs=0.005)
    with pytest.raises(qquery.InputError):
        qquery.fit_growth([2, 2], [1, 3])


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        (2.9999999, 3.0000001, "3.0000"),
        (4.90825, 4.90863, "4.91"),
        (5.2501, 5.4507, "5.25 to 5.46"),
        (1, 2, "1 to 2"),
    ],
)
def test_shared_digits(lower, upper, text):
    assert shared_digits(lower, upper, 4) == text


def test_rare_letters_become_commands():
    assert latex_text("Nguyễn Erdős Āriņš") == r"Nguy\~{\^{e}}n Erd\H{o}s \={A}ri\c{n}\v{s}"
    assert all(max(map(ord, latex_text(chr(code)))) < 256 for code in range(32, 0x3000))
