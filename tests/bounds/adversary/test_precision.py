"""The cheaper means of solving a step's system, against the factor in double precision."""

import numpy as np
import pytest

import qquery
from qquery._bounds.adversary.solvers.whole.orbit_model import OrbitModel
from qquery._bounds.sdp import schur


def random_bits(n, seed):
    return qquery.load_problem(
        "bits:" + "".join(map(str, np.random.default_rng(seed).integers(2, size=2**n)))
    )


@pytest.fixture
def means_taken(monkeypatch):
    """Lets the smallest problem start with the cheapest means, and lists those that solve."""
    for name in ("_SINGLE_ORDER", "_SOLE_SINGLE_ORDER", "_GUESSED_ORDER"):
        monkeypatch.setattr(schur, name, 0)
    taken, solve = set(), schur.SchurSystem.solve

    def recorded(system, *arguments):
        solution = solve(system, *arguments)
        taken.add(system._means.name)
        return solution

    monkeypatch.setattr(schur.SchurSystem, "solve", recorded)
    return taken


@pytest.mark.parametrize("seed", range(4))
def test_every_means_leads_to_the_same_value(seed, request):
    plain = qquery.adversary_bound(random_bits(5, seed), gap=1e-7)
    taken = request.getfixturevalue("means_taken")
    mixed = qquery.adversary_bound(random_bits(5, seed), gap=1e-7)
    assert taken == {"GUESS", "SINGLE", "DOUBLE"} and mixed.converged
    assert mixed.lower <= plain.upper and plain.lower <= mixed.upper


def test_single_precision_with_symmetry(means_taken):
    bound = qquery.adversary_bound(qquery.load_problem("connectivity:4"), gap=1e-7)
    assert "SINGLE" in means_taken and bound.converged
    assert bound.lower <= 10**0.5 <= bound.upper


@pytest.mark.parametrize(
    ("name", "value"), [("_SINGLE_SHIFTS", (-1.0,)), ("_SINGLE_SHIFTS", (9.0,))]
)
def test_a_missing_or_poor_factor_hands_over(name, value, means_taken, monkeypatch):
    monkeypatch.setattr(schur, name, value)
    assert qquery.adversary_bound(random_bits(5, 0)).converged and "SINGLE" not in means_taken


def test_the_cone_of_bits_is_the_sum_of_its_blocks():
    model, rng = OrbitModel(random_bits(4, 0), [], False), np.random.default_rng(0)
    roots = [rng.normal(size=(cone.size, cone.size)) for cone in model.cones]
    blocks, y = [r @ r.T for r in roots], rng.normal(size=model.constraints)
    joint, apart = np.zeros((2, model.constraints, model.constraints))
    model._bits_cone.add_schur(joint, blocks)
    for cone, block, part in zip(model.cones, blocks, model._bits_cone.adjoint(y), strict=True):
        cone.add_schur(apart, [block])
        assert part == pytest.approx(cone.adjoint(y)[0])
    assert np.triu(joint) == pytest.approx(np.triu(apart))
    values = sum(cone.apply([block]) for cone, block in zip(model.cones, blocks, strict=True))
    assert model._bits_cone.apply(blocks) == pytest.approx(values)
