"""Γ by orbits of pairs, proven from anchor rows, against the whole matrix."""

from functools import cache

import numpy as np
import pytest
from support import GROUPS, ROOT, closure, invariant_monotone, ratio

import qquery
from qquery._base.display import interval
from qquery._base.types import RowIndex
from qquery._bounds.adversary.solvers.monotone import compact_function
from qquery._checker.adversary import monotone, orbit_gamma
from qquery._checker.adversary.orbit_gamma import OrbitGamma
from qquery._checker.balls import IntegerBall
from qquery._checker.witness import Claim
from qquery._problems.symmetry import permutations
from qquery._problems.symmetry.fourier import Transform

PROBLEMS = {kind: invariant_monotone(GROUPS[kind][0], 0) for kind in GROUPS}
PROBLEMS |= {"triangle": qquery.triangle(4), "no symmetry": invariant_monotone([range(4)], 0)}
every_problem = pytest.mark.parametrize("name", PROBLEMS)


@pytest.fixture(autouse=True)
def never_whole(monkeypatch):
    monkeypatch.setattr(orbit_gamma, "_WHOLE_CELLS", 0)
    monkeypatch.setattr(orbit_gamma, "_CELLS_AT_ONCE", 500)


@cache
def pair_numbers(name):
    """By the definition: each pair that has no number yet gives the next one to its orbit."""
    problem, function = PROBLEMS[name], compact_function(PROBLEMS[name])
    n, numbers, count = function.positions, {}, 0
    moves = [[*g, *(g + n)] for g in function.generators]
    rows, columns = (
        sorted(map(tuple, problem.inputs[problem.outputs == value].tolist())) for value in (1, 0)
    )
    for pair in (x + y for x in rows for y in columns):
        if pair not in numbers:
            numbers |= dict.fromkeys(closure(pair, moves), count)
            count += 1
    return np.array([[numbers[x + y] for y in columns] for x in rows])


def random_gamma(name, least=0.0):
    """The function, a value for each orbit of pairs, and the ratio of the whole matrix."""
    problem = PROBLEMS[name]
    function = compact_function(problem)
    numbers = pair_numbers(name)
    gamma = np.random.default_rng(0).uniform(least, 1, numbers.max() + 1) ** 5
    return function, gamma, ratio(problem.inputs, problem.outputs, gamma[numbers])


@every_problem
def test_the_values_come_a_few_words_at_a_time(name, monkeypatch):
    monkeypatch.setattr(monotone, "_CELLS_AT_ONCE", 50)
    problem = PROBLEMS[name]
    assert (compact_function(problem).values(problem.inputs) == problem.outputs).all()


@every_problem
def test_the_numbers_of_pairs(name):
    problem = PROBLEMS[name]
    function = compact_function(problem)
    pairs, numbers = function.pair_orbits(problem.inputs), pair_numbers(name)
    rows, columns = pairs.rows.codes, pairs.columns.codes
    assert pairs.count == numbers.max() + 1
    assert (pairs.between(rows[-3:], columns) == numbers[-3:]).all()
    assert (pairs.between(rows, columns[-3:]) == numbers[:, -3:]).all()


@every_problem
def test_the_blocks_hold_the_singular_values(name):
    function, gamma, _ = random_gamma(name, -1)
    pairs = function.pair_orbits(PROBLEMS[name].inputs)
    for fixing in (corner for corner in function.corners if corner.bit):
        rows, columns = pairs.sides(fixing)
        whole = gamma[pairs.between(rows.codes, columns.codes)]
        transform = Transform(rows, columns, fixing.representations)
        cells = whole[rows.anchors].T[transform.order]
        blocks = transform.blocks(cells)
        repeated = [
            np.linalg.svd(block, compute_uv=False).repeat(r.copies)
            for block, r in zip(blocks, fixing.representations, strict=True)
        ]
        found, true = np.sort(np.concatenate(repeated)), np.linalg.svd(whole, compute_uv=False)
        assert found[found > 1e-8] == pytest.approx(np.sort(true[true > 1e-8]))
        assert transform.cells(blocks) == pytest.approx(cells)


@every_problem
def test_any_anchor_rows_are_made_those_of_an_invariant_matrix(name):
    function = compact_function(PROBLEMS[name])
    group = function.corners[-1].group
    side, _ = function.pair_orbits(PROBLEMS[name].inputs).sides(function.corners[-1])
    rows = side.made_invariant(np.random.default_rng(0).random((len(side.anchors), side.size)))
    whole, words = side.rows_at(np.arange(side.size), rows, side), group.words.words(side.codes)
    assert (whole[side.anchors] == rows).all()
    for element in group.elements:
        moved = RowIndex(words).find(words[:, element[::2] // 2])
        assert (whole[np.ix_(moved, moved)] == whole).all()


@every_problem
@pytest.mark.parametrize("most_elements", [2, 2000])
def test_the_bound_is_that_of_the_whole_matrix(name, most_elements, monkeypatch):
    monkeypatch.setattr(permutations, "_MOST_FOR_A_TABLE", most_elements)
    function, gamma, true = random_gamma(name)
    assert true - 1e-8 <= OrbitGamma(function, PROBLEMS[name].inputs, gamma).proven_value() <= true


@pytest.mark.parametrize("name", ["complex", "triangle"])
def test_in_integers(name):
    function, gamma, true = random_gamma(name)
    exact = OrbitGamma(function, PROBLEMS[name].inputs, gamma).prove(Claim(ball=IntegerBall)).value
    assert exact == pytest.approx(true, rel=1e-10)


@every_problem
def test_with_both_signs_it_is_no_larger(name):
    function, gamma, true = random_gamma(name, -1)
    assert 0 < OrbitGamma(function, PROBLEMS[name].inputs, gamma).proven_value() <= true


@every_problem
@pytest.mark.parametrize("fault", ["low shift", "no root", "rotated root"])
def test_a_wrong_suggestion_proves_nothing_false(name, fault, monkeypatch):
    suggested = orbit_gamma._suggested

    def wrong(anchor_rows, rows, columns, irreducibles):
        shift, root = suggested(anchor_rows, rows, columns, irreducibles)
        if fault == "rotated root":
            return 0.9 * shift, np.roll(root, 1, 1)
        return (0.9 * shift, root) if fault == "low shift" else (0.0, 0 * root)

    monkeypatch.setattr(orbit_gamma, "_suggested", wrong)
    function, gamma, true = random_gamma(name)
    assert 0 < OrbitGamma(function, PROBLEMS[name].inputs, gamma).proven_value() <= true


def test_a_released_witness_keeps_its_value(monkeypatch):
    """Version 0.2.0 proved this figure from the whole matrix."""
    monkeypatch.undo()
    found = qquery.verify(ROOT / "tests/released/orbits-2.npz", problem=qquery.triangle(6))
    assert found.valid and found.lower == pytest.approx(5.2449346, abs=1e-7)


def test_the_kept_record_proves_the_interval_in_the_manual(monkeypatch):
    monkeypatch.undo()
    found = qquery.verify(ROOT / "experiments/records/triangle-6.npz", problem=qquery.triangle(6))
    assert found.valid
    assert interval(found.lower, found.upper, 6) in (ROOT / "docs/results.md").read_text("utf-8")


def test_a_witness_past_the_limit_is_refused():
    with qquery.limits(steps=1e6), pytest.raises(qquery.LimitError, match="steps"):
        qquery.verify(ROOT / "tests/released/orbits-2.npz")
