"""Counts without error, ties and degrees, with witnesses in whole numbers."""

import math
from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np
import pytest
from support import ROOT, random_problem

import qquery
from qquery._bounds.least_error.exact import counts
from qquery._bounds.least_error.exact.duals import eliminated_dual
from qquery._bounds.least_error.exact.rounding import NoSolution
from qquery._checker.exact.integers import as_bytes, is_positive_definite
from qquery._checker.exact.query_program import query_program


def accepting(bits, *weights):
    return qquery.symmetric("".join("01"[weight in weights] for weight in range(bits + 1)))


def exact_count(problem):
    bound = qquery.least_queries(problem, 0, exact=True)
    assert bound.exact and bound.enough.upper == 0
    return bound.upper


@pytest.mark.parametrize(
    ("bits", "low", "high", "published"),
    [
        *((7, 1, 5, 5), (8, 1, 5, 6), (8, 1, 6, 6), (8, 2, 6, 5), (9, 2, 6, 6)),
        *((9, 2, 7, 6), (9, 1, 5, 7), (9, 1, 6, 7), (9, 1, 7, 7)),
    ],
)
def test_the_published_counts(bits, low, high, published):
    assert exact_count(accepting(bits, low, high)) == published


@pytest.mark.parametrize(
    ("name", "published"),
    [
        *(("parity:7", 4), ("and:5", 5), ("threshold:6:3", 4), ("exact:6:3", 3), ("exact:2:0", 2)),
        *(
            ("weight:6:3", 4),
            ("weight:6:4", 5),
            ("search:4", 1),
            ("ordered-search:6", 2),
            ("threshold:3:0", 0),
        ),
    ],
)
def test_known_counts(name, published):
    assert exact_count(qquery.load_problem(name)) == published


@pytest.mark.parametrize(
    ("low", "high"), [(1, 5), (1, 6), (1, 7), (1, 8), (2, 6), (2, 7), (2, 8), (3, 7)]
)
def test_the_kept_witnesses_of_ten_bits(low, high):
    path = ROOT / "experiments" / "records" / f"weights-{low}-and-{high}-of-10.npz"
    found = qquery.verify(path, problem=accepting(10, low, high), exact=True)
    count = max(10 - low, high) - 1
    assert found.exact and (found.lower_queries, found.upper_queries) == (count - 1, count)
    assert found.lower > 0 and found.upper == 0


def test_all_equal_on_ten_bits_is_never_exact_with_eight_queries():
    bound = qquery.least_queries(accepting(10, 0, 10), 0, exact=True)
    assert (bound.lower, bound.upper) == (9, 9) and 1e-6 < bound.too_few.lower < 1e-5


def on_every_input(algorithm):
    """Write a solution in blocks out as Gram matrices on the inputs, and return those of its answers.

    Each harmonic is a product of differences of signs, and all the permutations are averaged.
    """
    n = algorithm.problem.positions
    signs = 1 - 2 * algorithm.problem.inputs.astype(float)
    program = query_program(algorithm.problem, algorithm.queries, in_blocks=True)

    def basis(chi, k, degree, others):
        harmonic = np.prod((chi[:, 0 : 2 * k : 2] - chi[:, 1 : 2 * k : 2]) / 2**0.5, axis=1)
        return harmonic * sum(
            chi[:, list(chosen)].prod(1) for chosen in combinations(range(2 * k, others), degree)
        )

    taken = np.zeros((algorithm.queries + 1, len(signs), len(signs)))
    given = np.zeros_like(taken)
    answers = {}
    for part, face, gram in zip(program.parts, algorithm.faces, algorithm.grams, strict=True):
        level, k = part.takes[0].block
        reads = any(
            not np.array_equal(each.matrix, np.eye(*each.matrix.shape)) for each in part.gives
        )
        matrix = (
            (face @ gram @ face.T / algorithm.denominator).astype(float)
            if gram.size
            else np.zeros((part.size,) * 2)
        )
        for order in permutations(range(n)):
            chi = signs[:, order]
            if reads:
                m = n - 1 - 2 * k
                columns = [
                    basis(chi, k, i, n - 1) * chi[:, -1] ** s
                    for s in (0, 1)
                    for i in range(min(level - k - s, m) + 1)
                ]
            else:
                columns = [basis(chi, k, i, n) for i in range(part.size)]
            values = np.array(columns).T
            share = values @ matrix @ values.T / math.factorial(n)
            taken[level] += share
            if part.answer is None:
                given[level + 1] += share * (np.outer(chi[:, -1], chi[:, -1]) if reads else 1)
            else:
                answers[part.answer] = answers.get(part.answer, 0) + share
    given[0] = 1
    assert np.abs(taken - given).max() < 1e-9
    return answers


@pytest.mark.parametrize(
    ("bits", "error"), [("01010", 0), ("10001", 0), ("010010", 0), ("00111", Fraction(1, 5))]
)
def test_the_blocks_against_whole_matrices(bits, error):
    problem = qquery.symmetric(bits)
    queries = qquery.least_queries(problem, float(error), exact=True).upper
    algorithm = counts.in_fractions(problem, queries, Fraction(error)).above
    answers = on_every_input(algorithm)
    successes = np.where(problem.outputs, answers[1].diagonal(), answers[0].diagonal())
    assert algorithm.in_blocks and 1 - successes.min() == pytest.approx(
        float(algorithm.error()), abs=1e-9
    )


@pytest.mark.parametrize("bits", ["1000001", "0100100", "001011"])
def test_the_duals_in_blocks_against_the_solver_on_all_inputs(bits):
    problem = qquery.symmetric(bits)
    too_few = qquery.least_queries(problem, 0, exact=True).too_few
    whole = qquery.least_error(problem, too_few.queries)
    assert too_few.lower <= whole.upper and too_few.lower == pytest.approx(whole.lower, abs=1e-7)
    program = query_program(problem, too_few.queries, in_blocks=True)
    assert 0 < eliminated_dual(problem, program).proven_value() <= whole.upper
    enough = query_program(problem, too_few.queries + 1, in_blocks=True)
    assert eliminated_dual(problem, enough).proven_value() == 0


@pytest.mark.parametrize("seed", range(6))
def test_any_small_function_against_the_count_in_floating_point(seed):
    problem = random_problem(seed, 3 if seed % 3 < 2 else 2)
    assert exact_count(problem) == qquery.least_queries(problem, 0).upper


@pytest.mark.parametrize("name", ["majority:3", "associativity:2"])
def test_an_error_that_equals_its_target_gets_one_count(name):
    problem = qquery.load_problem(name)
    bound = qquery.least_queries(problem)
    assert (bound.lower, bound.upper, bound.enough.above.error()) == (1, 1, Fraction(1, 3))
    assert qquery.optimal_algorithm(problem).worst_error <= 1 / 3


def test_without_a_rational_witness_the_interval_stays_open(cli, monkeypatch):
    monkeypatch.setattr(counts, "rational_solution", lambda _: NoSolution("of a reason"))
    data = cli("optimum", "ambainis", "--error", 0, "--exact", "--json").data
    assert (data["queries_lower"], data["queries_upper"], data["exact"]) == (2, 4, False)
    assert "no rational witness" in data["note"] and data["error_upper"] == 0
    assert not cli("optimum", "parity:4", "--error", 0, "--json").data["exact"]


@pytest.mark.parametrize("name", ["symmetric:010010", "ambainis"])
def test_a_witness_that_is_changed_in_one_digit_is_refused(name, cli, tmp_path):
    path = tmp_path / "exact.npz"
    assert cli("optimum", name, "--error", 0, "--exact", "--save", path).status == 0
    assert cli("verify", path, "--exact", "--json").data["error_upper"] == 0
    arrays = dict(np.load(path))
    rng = np.random.default_rng(0)
    names = [
        key
        for key in arrays
        if key.startswith(("above.gram", "above.face", "above.den")) and arrays[key].size
    ]
    for key in rng.choice(names, 25):
        changed = arrays[key].copy()
        changed.flat[rng.integers(changed.size)] ^= 1
        np.savez(path, **arrays | {key: changed})
        assert not qquery.verify(path).valid


def test_definiteness_against_determinants():
    rng = np.random.default_rng(0)
    for size in range(1, 7):
        factor = rng.integers(-9, 10, (size, size - 1)).astype(object) * 10**20
        singular = factor @ factor.T if size > 1 else np.zeros((1, 1), object)
        identity = np.eye(size, dtype=int).astype(object)
        assert [is_positive_definite(singular + shift * identity) for shift in (-1, 0, 1)] == [
            False,
            False,
            True,
        ]


def test_whole_numbers_keep_their_signs_and_digits():
    numbers = np.array([0, -1, 127, 128, -128, -129, 3**200], object)
    assert [
        int.from_bytes(row.tobytes(), "little", signed=True) for row in as_bytes(numbers)
    ] == list(numbers)


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("or:6", 1 / 3),
        ("or:3", 1 / 3),
        ("triangle:4", 0.1),
        ("weight:4:3", 1 / 3),
        ("distinctness:3:3", 1 / 3),
        ("search:5", 0.4),
        ("threshold:2:0", 1 / 3),
    ],
)
def test_both_ends_of_the_degrees_are_saved_and_checked(name, error, cli, tmp_path):
    found = cli("measures", name, "--error", error, "--save", tmp_path / "d.npz", "--json").data
    checked = cli("verify", tmp_path / "d.npz", "--problem", name, "--json").data
    assert (
        checked["exact"] and checked["degree_lower"] == checked["degree_upper"] == found["degree"]
    )
    assert (
        checked["approximate_lower"] == checked["approximate_upper"] == found["approximate_degree"]
    )


@pytest.mark.parametrize("seed", range(6))
def test_dual_polynomials_against_their_definition(seed):
    problem = random_problem(seed, 4 if seed % 3 < 2 else 3)
    found = qquery.measures(problem)
    for dual, degree, error in (
        (found.dual_polynomial, found.degree, 0),
        (found.approximate_dual_polynomial, found.approximate_degree, Fraction(1, 3)),
    ):
        weights = np.array(dual.weights, object)
        assert dual.degree == degree and sum(weights[problem.outputs == dual.value]) > error * sum(
            abs(weights)
        )
        for term in product(range(-1, problem.alphabet), repeat=problem.positions):
            if sum(symbol >= 0 for symbol in term) < degree:
                assert sum(weights[((problem.inputs == term) | (np.array(term) < 0)).all(1)]) == 0


@pytest.mark.parametrize(
    ("name", "square"), [("or:5", 5), ("parity:9", 81), ("threshold:6:3", 12), ("and:2@or:3", 6)]
)
def test_the_spectral_sensitivity(name, square):
    assert qquery.measures(qquery.load_problem(name)).spectral_sensitivity == pytest.approx(
        square**0.5
    )
