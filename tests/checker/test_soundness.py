"""No interval excludes the true value, whatever was done to its witness."""

from fractions import Fraction

import numpy as np
import pytest
from support import ROOT, by_ends, random_bits

import qquery
from qquery._checker.adversary import orbit_gamma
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


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    """Each form of witness, with its problem and the square of the true value."""
    folder, triangle = tmp_path_factory.mktemp("forms"), qquery.triangle(3)
    compact = by_ends(triangle, 1e-4, 20, "monotone")
    made = {
        "vectors": (qquery.adversary_bound(qquery.majority(3)), 4),
        "nonnegative": (qquery.adversary_bound(triangle, nonnegative=True), 3),
        "values": (qquery.adversary_bound(qquery.search(4)), 3),
        "weight": (qquery.adversary_bound(qquery.threshold(11, 2)), 20),
        "graph": (by_ends(triangle, 1e-4, 20, "chosen", "plain"), 3),
        "compact": (compact, 3),
        "anchors": (compact, 3),
        "span": (by_ends(qquery.load_problem("connectivity:4"), 0.01, 20, "monotone"), 10),
        "error": (qquery.least_error(triangle, 2), Fraction(1, 2500)),
    }
    found = {}
    for name, (bound, square) in made.items():
        qquery.save_witnesses(bound, folder / "f.npz")
        found[name] = dict(np.load(folder / "f.npz")), bound.problem, square
    return found


def damaged(array, rng):
    array, kind = array.copy(), rng.integers(9)
    spots = rng.integers(max(1, array.size), size=2)
    if kind == 0 or not array.size:
        return array.astype(rng.choice([np.float16, np.float32, np.int8, np.uint8, bool]))
    if kind == 1:
        return array * rng.choice([1e-320, 1e-160, 0.5, 1 - 1e-9, -1, 2, 1e17, 1e200])
    if kind == 2:
        array = array.astype(float)
        array.flat[spots] += np.array([1, -1]) * rng.choice([1e8, 1e17, 1e300])
    elif kind == 3:
        array.flat[spots[0]] = array.flat[spots[1]]
    elif kind == 4:
        array.flat[spots[0]] = rng.choice([0, 1, 5e-324])
    elif kind == 5 and array.ndim:
        return array[:-1] if rng.integers(2) else array[rng.integers(len(array), size=len(array))]
    elif kind == 6 and array.ndim == 2:
        return np.hstack([array, np.full((len(array), 2), 1e9) * [1, -1]])
    elif kind == 7:
        return array * (1 + 10.0 ** rng.integers(-12, 0) * rng.normal(size=array.shape))
    else:
        return np.zeros_like(array)
    return array


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("rounds", [120, pytest.param(5000, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "form",
    ["vectors", "nonnegative", "values", "weight", "graph", "compact", "anchors", "span", "error"],
)
def test_a_damaged_witness_is_rejected_or_still_true(form, rounds, forms, tmp_path, monkeypatch):
    if form == "anchors":
        monkeypatch.setattr(orbit_gamma, "_WHOLE_CELLS", 0)
    (arrays, problem, square), rng, accepted = forms[form], np.random.default_rng(rounds), 0
    names = sorted(arrays.keys() - {"format_version"})
    for at in range(rounds):
        changes = {
            name: damaged(arrays[name], rng) for name in rng.choice(names, rng.integers(1, 3))
        }
        np.savez(tmp_path / "f.npz", **arrays | changes)
        try:
            found = qquery.verify(tmp_path / "f.npz", problem=problem, exact=at % 4 == 0)
        except qquery.InputError:
            continue
        if found.valid:
            accepted += 1
            assert holds(found.lower, found.upper, square), changes
    assert 0 < accepted < rounds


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


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/released").glob("*.npz")), ids=lambda p: p.name
)
def test_released_witnesses_still_prove_their_bounds(path):
    found = qquery.verify(path)
    assert found.valid and 0 < found.lower <= found.upper
