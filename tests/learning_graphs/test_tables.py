"""A user's table of stages."""

import math
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

import qquery

STAGES = Path(__file__).parents[2] / "configs" / "stages"


def table(*rows, **fields):
    return qquery.StageTable(
        [qquery.StageFormulas(f"s{k}", *row) for k, row in enumerate(rows)], **fields
    )


def test_the_papers_tables(cli, tmp_path):
    found = cli("stages", STAGES / "triangle.toml", "--latex", tmp_path / "t.tex", "--json").data
    assert found["exponent"] == "9/7"
    assert found["parameters"] == {"r1": "4/7", "r2": "5/7", "lam": "3/7"}
    assert found["tight"] == ["set-up", "load a2", "load a3", "load a1-a3"]
    assert r"$\frac{{n}^{3}}{r_{1} r_{2}}$ & $n^{9/7}$" in (tmp_path / "t.tex").read_text()
    found = cli("stages", STAGES / "distinctness.toml", "--n", 1000, "--json").data
    assert (found["exponent"], found["sizes"]) == ("2/3", {"r": 46})
    assert found["value"] == pytest.approx(174.2037) == sum(found["stages"])
    assert "your claim" in found["assumes"]


@pytest.mark.parametrize(
    ("rows", "fields", "exponent"),
    [
        ([("r", "1"), ("1", "n^3/r^2")], {"whole": ["r"]}, "3/4"),
        ([("r", "1"), ("1", "n^2/(r + sqrt(n))")], {"whole": ["r"]}, "2/3"),
        ([("r", "1"), ("1", "n^2/(r + n^0.8)")], {"whole": ["r"]}, "3/5"),
        ([("n*p", "1"), ("1", "n/p")], {"real": ["p"], "constraints": ["p <= 1"]}, "2/3"),
        ([("1", "n^2/r")], {"whole": ["r"], "constraints": ["1 <= r < sqrt(n)"]}, "3/4"),
        ([("1", "n^2/r"), ("-r + n", "1/n")], {"whole": ["r"]}, "1/2"),
        ([("0", "n^9"), ("lambda", "n/lambda", "1")], {"whole": ["lambda"]}, "1/2"),
        ([("1", "n/r/s")], {"whole": ["r", "s"], "constraints": ["n ≥ r^2*s^3"]}, "1/4"),
    ],
)
def test_exponents(rows, fields, exponent):
    assert qquery.best_exponent(table(*rows, **fields)).exponent == Fraction(exponent)


@pytest.mark.parametrize("seed", range(12))
def test_random_tables_against_a_grid(seed):
    rng = np.random.default_rng(seed)
    powers = rng.integers(0, 3, (3, 4, 3))
    monomials = [[f"n^{a}*r^{b}*s^{c}" for a, b, c in stage] for stage in powers]
    rows = [("1", f"({w} + {x})/({y} + {z})") for w, x, y, z in monomials]
    mine = table(*rows, whole=["r", "s"], constraints=["r <= n", "s <= n"])
    best = qquery.best_exponent(mine)
    grid = np.array([(1, *p) for p in product(np.linspace(0, 1, 61), repeat=2)]).T
    terms = powers @ np.column_stack([grid, [1, *map(float, best.parameters.values())]])
    exponents = (terms[:, :2].max(1) - terms[:, 2:].max(1)).max(0) / 2
    assert exponents.min() == pytest.approx(best.exponent) == exponents[-1]
    sizes = np.array([(20, *p) for p in product(range(1, 21), repeat=2)], float)
    terms = np.exp(powers @ np.log(sizes).T)
    least = np.sqrt(terms[:, :2].sum(1) / terms[:, 2:].sum(1)).sum(0).min()
    assert qquery.table_value(mine, 20).value == pytest.approx(least)


def test_a_real_parameter_beside_a_whole_one():
    mine = table(
        ("r*p", "1"), ("1", "n/p"), ("1", "n^2/r"), whole=["r"], real=["p"], constraints=["p <= 1"]
    )
    r, p = np.meshgrid(np.arange(1, 3000), np.linspace(0.001, 1, 2000))
    least = (r * p + np.sqrt(1000 / p) + 1000 / np.sqrt(r)).min()
    found = qquery.table_value(mine, 1000)
    assert least - 0.01 < found.value <= least and isinstance(found.sizes["r"], int)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n/q", "The name q is unknown"),
        ("log(n)", "only call is sqrt"),
        ("__import__('os')", "only numbers, names"),
        ("n.real", "no number, name or operation"),
        ("9^9^9^9", "tower of powers"),
        ("((n^99)^99)^99", "powers are too high"),
        ("2^n", "exponent must be a number"),
        ("(" * 300 + "n" + ")" * 300, "nested too deeply"),
        ("-" * 900 + "n", "nested too deeply"),
        ("2 n", "sign or a bracket missing"),
        ("1e999", "no number, name or operation"),
        ("n/(1-1)", "divides by 0"),
        ("0-n", "not positive"),
        ("n/r", "unbounded"),
        ("r - n^2", None),
    ],
)
def test_a_wrong_table_is_refused(text, message):
    with pytest.raises(qquery.InputError, match=message or "no feasible sizes"):
        constraints = [] if message else ["r <= n"]
        qquery.best_exponent(table(("1", text), whole=["r"], constraints=constraints))


def test_no_sizes_at_one_n():
    with pytest.raises(qquery.InputError, match="no feasible sizes at n = 1"):
        qquery.table_value(qquery.read_stages(STAGES / "distinctness.toml"), 1)
    with pytest.raises(qquery.InputError, match="nothing limits r"):
        qquery.table_value(table(("1", "n/r"), whole=["r"]), 9)


def listed(mine, problem, takes=None):
    def successors(stage, held):
        size = 2 if stage == 0 else 1
        return [held | set(more) for more in combinations(set(range(5)) - held, size)]

    def to_the_first_two_ones(word, stage, held, successor):
        return len(successor & set(np.flatnonzero(word)[:2])) == stage

    rule = {"successors": successors, "takes": takes or to_the_first_two_ones}
    return qquery.list_stages(mine, problem, n=5, sizes={"r": 2}, **rule)


def test_a_listed_table_runs_and_a_slip_is_named(file):
    problem = qquery.threshold(5, 2)
    mine = qquery.read_stages(STAGES / "distinctness.toml")
    graph = listed(mine, problem)
    claimed = qquery.table_value(mine, 5, {"r": 2}).value
    assert graph.complexity == pytest.approx(claimed) and claimed > math.sqrt(8)
    assert qquery.design(problem, graph=graph).algorithm.measured_error() <= 1 / 3
    slip = (STAGES / "distinctness.toml").read_text().replace("(2*(r+1))", "(2*(r+2))")
    with pytest.raises(qquery.CheckError, match="speciality of the stage 'load b' is 3"):
        listed(qquery.read_stages(file(slip, "slip.toml")), problem)
    with pytest.raises(qquery.CheckError, match="Sinks"):
        listed(mine, problem, takes=lambda *_: True)
