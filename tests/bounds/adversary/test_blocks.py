"""The block forms equal the unreduced programs, for representations of every type."""

import math

import numpy as np
import pytest
from support import GROUPS, by_ends, closure

import qquery
from qquery._bounds.adversary.bound import narrow
from qquery._bounds.adversary.solvers.whole import orbit_model
from qquery._bounds.adversary.solvers.whole.active import ActiveOrbits
from qquery._bounds.adversary.solvers.whole.orbit_model import OrbitModel
from qquery._bounds.adversary.solvers.whole.small_side import SmallSide
from qquery._problems.symmetry.blocks import decompose, permutation_matrix


@pytest.mark.parametrize("kind", GROUPS)
def test_the_type_is_found(kind):
    generators, units = GROUPS[kind]
    found = decompose(len(generators[0]), [permutation_matrix(np.array(g)) for g in generators])
    assert max(len(block.units) for block in found.blocks) == units
    assert (found.basis.T @ found.basis).toarray() == pytest.approx(np.eye(len(generators[0])))


def invariant_problem(generators, seed):
    """Some orbits of words, on positions that the group moves and one that it fixes."""
    rng, n, table = np.random.default_rng(seed), len(generators[0]), {}
    moves = [[*g, n] for g in generators]
    for value in (0, 1) * 3:
        orbit = closure(rng.integers(2, size=n + 1).tolist(), moves)
        table = dict.fromkeys(orbit, value) | table
    return qquery.Problem.from_table(table, symmetries=list(map(qquery.Symmetry, moves)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", GROUPS)
def test_the_adversary_bound(kind, seed, monkeypatch):
    monkeypatch.setattr(orbit_model, "_BLOCKED_ORDER", 0)
    problem = invariant_problem(GROUPS[kind][0], seed)
    models = [OrbitModel(problem, moves, False) for moves in ([], problem.group.generators)]
    assert any(isinstance(cone, orbit_model.InvariantCone) for cone in models[1].cones)
    plain, split = (narrow(model.candidates(), 1e-6) for model in models)
    assert max(plain.gap, split.gap) <= 1e-6 and split.lower <= plain.upper
    assert plain.lower <= split.upper


@pytest.mark.parametrize("kind", GROUPS)
def test_the_least_error(kind):
    problem = invariant_problem(GROUPS[kind][0], 1)
    table = dict(zip(map(tuple, problem.inputs.tolist()), problem.outputs.tolist(), strict=True))
    plain = qquery.least_error(qquery.Problem.from_table(table, symmetries=[]), 1)
    split = qquery.least_error(problem, 1)
    assert (split.lower, split.upper) == pytest.approx((plain.lower, plain.upper), abs=1e-6)


def test_the_active_orbits_reach_the_whole_value():
    problem = qquery.triangle(4)
    active = ActiveOrbits(problem, SmallSide(problem, problem.group.generators))
    bound = narrow(active.candidates(), 1e-6)
    assert bound.gap <= 1e-6 and bound.lower <= 3 <= bound.upper


def test_polynomials_and_chosen_orbits_bracket_the_value(tmp_path):
    problem = qquery.triangle(5)
    bound = by_ends(problem, 0.03, None, "monotone")
    assert bound.gap <= 0.03 and bound.lower <= 4.063264 and bound.upper >= 4.063265
    qquery.save_witnesses(bound, tmp_path / "f.npz")
    found = qquery.verify(tmp_path / "f.npz", problem=problem)
    assert found.valid and (found.lower, found.upper) == pytest.approx((bound.lower, bound.upper))


@pytest.mark.parametrize(
    ("words", "value"),
    [
        ("majority:72", math.sqrt(37 * 36)),
        ("threshold:12:3 --nonnegative", math.sqrt(30)),
        ("triangle:7", None),
    ],
)
def test_without_time_the_interval_holds_and_ends_at_the_positions(words, value, cli):
    data = cli("adv", *words.split(), "--time-limit", 0, "--json").data
    assert data["lower"] <= (value or 6.8511) and (value or 6.2319) <= data["upper"]
    assert data["upper"] <= data["positions"]
