"""No interval excludes the true value."""

from fractions import Fraction

import numpy as np
import pytest
from support import random_bits

import qquery
from qquery._checker.balls import FloatBall, IntegerBall

SQUARES = {
    **{f"or:{n}": n for n in (1, 2, 3, 4, 5, 6, 8, 50)},
    **{f"parity:{n}": n * n for n in (2, 3, 5, 12)},
    **{
        f"threshold:{n}:{k}": k * (n - k + 1)
        for n in (3, 5, 6, 14)
        for k in range(2, min(n, 6) + 1)
    },
    "exact:3:2": 7,
    "bits:10000001": Fraction(9, 2),
    "triangle:4": 9,
    "or:2@and:3": 6,
    "search:5": 4,
}


def holds(lower, upper, square):
    return Fraction(lower or 0) ** 2 <= square <= Fraction(upper) ** 2


@pytest.mark.parametrize("name", SQUARES)
def test_closed_forms_lie_inside_in_exact_arithmetic(name, tmp_path):
    problem = qquery.load_problem(name)
    bound = qquery.adversary_bound(problem)
    assert bound.converged and holds(bound.lower, bound.upper, SQUARES[name])
    qquery.save_witnesses(bound, tmp_path / "f.npz")
    rounded, exact = (
        qquery.verify(tmp_path / "f.npz", problem=problem, exact=exact) for exact in (False, True)
    )
    assert exact.exact and not rounded.exact
    for found in (rounded, exact):
        assert found.valid and holds(found.lower, found.upper, SQUARES[name])
    assert (rounded.lower, rounded.upper) == pytest.approx((exact.lower, exact.upper), 1e-8)


@pytest.mark.parametrize("n", range(2, 9))
def test_other_bounds_on_or_are_sound(n):
    problem = qquery.or_(n)
    graph, older = (
        qquery.best_learning_graph(problem),
        qquery.adversary_bound(problem, nonnegative=True),
    )
    assert holds(graph.lower, graph.complexity, n) and holds(older.lower, older.upper, n)
    error = qquery.least_error(problem, 1)
    assert Fraction(error.lower) <= Fraction(1, 2) - Fraction(n, n * n + 1) <= Fraction(error.upper)


@pytest.mark.parametrize("kind", [FloatBall, IntegerBall])
@pytest.mark.parametrize("seed", range(10))
def test_balls_hold_the_rational_result(kind, seed):
    rng = np.random.default_rng(seed)
    a, b = (rng.normal(size=(4, 4)) * 10.0 ** rng.integers(-20, 20, (4, 4)) for _ in range(2))
    x, y = (np.vectorize(Fraction, [object])(m) for m in (a, b))
    true, ball = (
        (x @ y - x * y + y).sum(),
        (kind.of(a) @ kind.of(b) - kind.of(a) * kind.of(b) + kind.of(b)).sum(),
    )
    assert ball.smallest() <= true <= ball.largest()


def test_cancelling_entries_make_no_flow(tmp_path):
    problem = qquery.parity(3)
    np.savez(
        tmp_path / "f.npz",
        format_version=1,
        inputs=problem.inputs,
        outputs=problem.outputs,
        labels=np.zeros((3, 3), int),
        tails=[0, 0, 0, 1],
        heads=[1, 2, 1, 2],
        weights=np.ones(4),
        flows=[[1e17, -1e17, 1, 1e17]],
        flow_of=np.zeros(4, int),
    )
    assert not qquery.verify(tmp_path / "f.npz").valid


def test_six_bits_are_verified_exactly(tmp_path, cli):
    bound = qquery.adversary_bound(random_bits(6))
    qquery.save_witnesses(bound, tmp_path / "f.npz")
    data = cli("verify", tmp_path / "f.npz", "--exact", "--json").data
    assert data["exact"] and data["upper"] == pytest.approx(bound.upper, 1e-8)
    assert cli("verify", tmp_path / "f.npz", "--problem", "or:6").status == 1
