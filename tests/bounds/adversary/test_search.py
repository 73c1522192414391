"""The search on chosen orbits, against the interior-point method and published values."""

from itertools import product

import numpy as np
import pytest
from support import GROUPS, by_ends, invariant_monotone, ratio

import qquery
from qquery._bounds.adversary.solvers.below import search
from qquery._bounds.adversary.solvers.below.splitting import Splitting
from qquery._bounds.adversary.solvers.monotone import compact_function, monotone_search
from qquery._problems.symmetry import permutations


def first_above(problem, wanted, nonnegative=False, most_pairs=np.inf):
    """The first witness that proves more, or else the last."""
    found = monotone_search(compact_function(problem), nonnegative, most_pairs)
    for witness in found.witnesses(1e-3):
        if witness.lower > wanted:
            break
    return witness


@pytest.mark.parametrize(
    ("kind", "nonnegative"),
    [
        *product(["real", "complex", "no symmetry"], [False, True]),
        pytest.param("quaternionic", False, marks=pytest.mark.slow),
    ],
)
def test_it_reaches_the_optimum(kind, nonnegative):
    problem = invariant_monotone(GROUPS[kind][0] if kind in GROUPS else [range(4)], 0)
    true = qquery.adversary_bound(problem, nonnegative=nonnegative, gap=1e-4)
    witness = first_above(problem, 0.999 * true.lower, nonnegative)
    assert 0.999 * true.lower < witness.lower <= true.upper
    assert not nonnegative or witness.gamma.min() >= 0


def test_it_passes_the_published_bound_on_six_vertices():
    """The figures of query-complexity 0.2.1, here and below."""
    assert first_above(qquery.triangle(6), 5.219912).lower > 5.219912


@pytest.mark.slow
@pytest.mark.parametrize(("n", "published"), [(7, 6.231963), (8, 6.911788)])
def test_it_passes_the_published_bounds_on_more(n, published):
    assert first_above(qquery.triangle(n), published).lower > published


def test_an_upper_bounds_multiplier_brings_its_orbit_in():
    function, budget = compact_function(qquery.triangle(6)), np.array([900.0, 3000.0])
    plain, told = (monotone_search(function, False, np.inf) for _ in range(2))
    plain.exchange.advance(budget)
    left_out = np.flatnonzero(~plain.exchange.chosen & plain.orbit_list.positive)
    orbit = left_out[plain.orbit_list.sizes[left_out].argmin()]
    told.suggest({plain.orbit_list.words[orbit].tobytes(): 1.0})
    told.exchange.advance(budget)
    assert told.exchange.chosen[orbit]


def test_a_new_choice_inherits_the_old_one():
    function = compact_function(qquery.triangle(5))
    found, corners = monotone_search(function, False, np.inf).orbit_list, function.corners
    some = np.ones(len(found.words), bool)
    some[0] = False  # the empty graph, which has no weight
    old = Splitting(found, corners, 1.0 * np.ones_like(some), False)
    *_, value = old.steps(np.full(200, 10.0))
    warm, cold = (Splitting(found, corners, old.masses * some, False, o) for o in (old, None))
    errors = [abs(list(model.steps(np.full(8, 10.0)))[-1] - value) for model in (warm, cold)]
    assert errors[0] < errors[1] / 10


def test_it_stays_within_the_pairs_allowed(monkeypatch):
    for name, value in {
        "_FIRST_INPUTS": 100,
        "_ROUNDS_AT_LIMIT": 3,
        "_LEAST_GAIN": 1,
        "_FINISH": 100,
    }.items():
        monkeypatch.setattr(search, name, value)
    problem = qquery.triangle(5)
    witness = first_above(problem, np.inf, most_pairs=50_000)
    assert witness.lower > 3.5
    assert witness.pairs.cells <= 50_000


def test_a_listed_problem_also_gets_gamma_on_its_inputs():
    problem = qquery.triangle(4)
    bound = by_ends(problem, 0.01, None, "monotone")
    whole = ratio(problem.inputs, problem.outputs, bound.gamma.toarray())
    assert whole == pytest.approx(bound.lower) and bound.lower > 2.97
    orbits = qquery.adversary_orbits(bound)
    assert np.linalg.norm(orbits.gamma, 2) == pytest.approx(bound.lower, rel=1e-2)
    assert all(
        problem(orbit.input) == orbit.value for orbit in [*orbits.positives, *orbits.negatives]
    )


def random_table(positions, alphabet, count, seed):
    """A partial function that is symmetric under a turn of the positions and a swap of two symbols."""
    rng, table = np.random.default_rng(seed), {}
    swap = np.array([1, 0, *range(2, alphabet)])
    for number in range(count):
        word = rng.integers(alphabet, size=positions)
        orbit = {
            tuple(np.roll(w, k).tolist()) for w in (word, swap[word]) for k in (0, positions // 2)
        }
        table = dict.fromkeys(orbit, number % 2) | table
    return qquery.Problem.from_table(table)


NOT_MONOTONE = {
    "bits that flip": lambda: qquery.ambainis(),
    "no symmetry": lambda: qquery.load_problem("bits:01110000000101010011110001000001"),
    "three symbols": lambda: qquery.load_problem("k-sum:3:3:2"),
    "a promise": lambda: random_table(4, 3, 8, 0),
    "words beyond 62 bits": lambda: random_table(16, 16, 4, 1),
    "a group that is cut down": lambda: qquery.load_problem("collision:4"),
}


@pytest.mark.parametrize("name", NOT_MONOTONE)
def test_any_listed_function_reaches_the_optimum(name, monkeypatch):
    monkeypatch.setattr(permutations, "_MOST_FOR_A_TABLE", 50)
    monkeypatch.setattr(search, "_LONGEST", 500)
    problem = NOT_MONOTONE[name]()
    true, bound = qquery.adversary_bound(problem, gap=1e-4), by_ends(problem, 1e-3, None, "chosen")
    assert 0.99 * true.lower < bound.lower <= true.upper
    assert ratio(problem.inputs, problem.outputs, bound.gamma.toarray()) == pytest.approx(
        bound.lower
    )
