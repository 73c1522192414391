"""The least worst-case error of a quantum algorithm with t queries, from both sides.

From above the witness is an algorithm: real matrices between queries, which are simulated on every
input. Each is divided by a bound on its norm. A contraction is part of an isometry, and whatever
leaves through the rest counts as a wrong answer.

From below it is a dual solution (Barnum, Saks and Szegedy). After s queries the amplitudes are
polynomials of degree s, with a Gram matrix G_s of coefficients. If no query can raise <Y_s, G_s> by
more than δ_s, and Y_t is at least Σ μ_z·φ(z)·φ(z)ᵀ over the inputs that allow any one answer, up to δ_t, then
the success probability under the weights μ is at most Y_0 + Σ δ_s. An eigenvalue that is too large
costs itself times the trace of G_s, which is at most 1 on polynomials and |D| on inputs.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import comb

import numpy as np

from qquery._base.errors import CheckError
from qquery._base.limits import require
from qquery._base.types import Floats, Ints, RowIndex, Words
from qquery._checker.balls import Ball, FloatBall, float_above, float_below
from qquery._checker.spectra import largest_eigenvalue, norm_squared_above
from qquery._problems.problem import Problem

_SUMMED_POSITIONS = 20_000


def term_count(positions: int, alphabet: int, degree: int) -> int:
    return sum(comb(positions, k) * (alphabet - 1) ** k for k in range(min(degree, positions) + 1))


def terms(positions: int, alphabet: int, degree: int) -> Words:
    """Return the products of at most `degree` factors q·[z_j = a] − 1 with a ≥ 1: a at j, or 0 for none.

    Over all words their Gram matrix is at least the identity. Lower degrees come first.
    """
    require("memory", 40 * term_count(positions, alphabet, degree) ** 2, "These polynomials")
    return sparse_words(positions, alphabet, degree)


def sparse_words(positions: int, alphabet: int, degree: int) -> Words:
    """List the words with at most `degree` symbols other than 0, those with fewer first."""
    rows = []
    for size in range(min(degree, positions) + 1):
        for chosen, symbols in product(
            combinations(range(positions), size), product(range(1, alphabet), repeat=size)
        ):
            rows.append(np.zeros(positions, np.int16))
            rows[-1][list(chosen)] = symbols
    return np.array(rows)


def evaluated(products: Words, words: Words, alphabet: int) -> Floats:
    """Evaluate each term on each word.

    These are small whole numbers, so floating point holds them exactly.
    """
    require("memory", 24 * len(words) * len(products), "The values of these polynomials")
    values = np.ones((len(products), len(words)))
    for j, column in enumerate(words.T):
        for a in range(1, alphabet):
            values[products[:, j] == a] *= alphabet * (column == a) - 1
    if np.abs(values).max() >= 2**53:
        raise CheckError("The polynomials' values are too large to hold exactly.")
    return values.T


def multiplier(low: Words, high: Words, j: int, symbol: int, q: int) -> Floats:
    """Make the map that multiplies by q·[z_j = symbol], from the terms `low` to the terms `high`."""
    matrix = np.zeros((len(high), len(low)))
    index = RowIndex(high)
    columns = np.arange(len(low))
    there = np.where(low[:, j] == 0, 1, q * (low[:, j] == symbol) - 1)
    for a in range(q):
        other = low.copy()
        other[:, j] = a
        matrix[index.find(other), columns] = there * (1 if a in (0, symbol) else -(symbol == 0))
    return matrix


def dual_bound(
    problem: Problem,
    weights: Floats,
    duals: Sequence[Floats],
    by_terms: int,
    ball: type[Ball] = FloatBall,
) -> float:
    """Bound the error of len(duals) − 1 queries from below.

    The first `by_terms` matrices are indexed by terms, and the rest by inputs.
    """
    inputs = problem.inputs
    q = problem.alphabet
    positions = problem.positions
    bases = [terms(positions, q, s) for s in range(min(by_terms, len(duals)))]
    orders = [*map(len, bases), *[len(inputs)] * (len(duals) - len(bases))]
    if not bases or (weights < 0).any() or not weights.any() or orders != list(map(len, duals)):
        raise CheckError(
            "The dual solution needs weights of at least 0, and matrices of the right orders."
        )
    matrices = [ball.of(np.triu(y) + np.triu(y, 1).T) for y in duals]
    traces = [1 if s < len(bases) else len(inputs) for s in range(len(duals))]

    def on_inputs(s: int, chosen: Ints) -> Floats:
        return (
            evaluated(bases[s], inputs[chosen], q)
            if s < len(bases)
            else np.eye(len(inputs))[chosen]
        )

    def raised(s: int, j: int) -> Fraction:
        """Find by how much a query of position j, with the value register, can raise the product."""
        if s + 1 < len(bases):
            parts = [multiplier(bases[s], bases[s + 1], j, c, q) for c in range(q)]
        else:
            parts = [
                q * (inputs[:, [j]] == c) * on_inputs(s, np.arange(len(inputs))) for c in range(q)
            ]
        size = orders[s]
        require("memory", 80 * (q * size) ** 2, "Checking this dual solution")
        tiled = (
            matrices[s]
            .moved(lambda y: np.tile(y, (q, q)))
            .where(np.kron(np.eye(q), np.ones((size, size))) > 0)
        )
        change = -tiled * ball.of(q * q)
        for value in range(q):
            moving = ball.of(np.hstack([parts[(value - b) % q] for b in range(q)]))
            change += moving.T @ (matrices[s + 1] @ moving)
        return largest_eigenvalue(change) / q**2

    success = matrices[0].largest()
    for s in range(len(duals) - 1):
        success += traces[s] * max(Fraction(0), *(raised(s, j) for j in range(positions)))
    excess = Fraction(0)
    for answer in problem.domain.answers[:, None]:
        chosen = np.flatnonzero(problem.domain.allows(inputs, answer)[:, 0] & (weights > 0))
        gain = -matrices[-1]
        for part in np.array_split(chosen, 1 + len(chosen) // 1000) if len(chosen) else []:
            values = ball.of(on_inputs(len(duals) - 1, part))
            gain += values.T @ (values * ball.of(weights[part, None]))
        excess = max(excess, largest_eigenvalue(gain))
    total = ball.of(weights).sum().smallest()
    return max(0.0, float_below(1 - (success + traces[-1] * excess) / total)) if total > 0 else 0.0


def learning_bound(positions: int, alphabet: int, queries: int) -> float:
    """Return the error of learning the whole input: P(Binomial(N, 1 − 1/q) > t) (van Dam, 1998)."""
    return float_above(1 - Fraction(term_count(positions, alphabet, queries), alphabet**positions))


def learning_queries(positions: int, alphabet: int, error: float | Fraction) -> int:
    """Count the queries with which learning the whole input errs at most this often.

    The binomial tail is summed exactly where that is quick, and else bounded by Hoeffding's inequality.
    """
    if positions > _SUMMED_POSITIONS or not error:
        margin = (
            math.isqrt(math.ceil(positions * -math.log(error) / 2) + 1) + 1 if error else positions
        )
        return min(positions, -(-positions * (alphabet - 1) // alphabet) + margin)
    needed = math.ceil((1 - Fraction(error)) * alphabet**positions)
    term = total = 1
    queries = 0
    while total < needed:
        term = term * (positions - queries) * (alphabet - 1) // (queries + 1)
        total += term
        queries += 1
    return queries


def algorithm_bound(
    problem: Problem,
    steps: Sequence[Floats],
    answers: Ints,
    ball: type[Ball] = FloatBall,
) -> float:
    """Return the worst error of the algorithm that applies the steps with a query between any two.

    A state is a row, with the axes position (and one more that is idle), value and work. Over bits
    there is no value axis, and a query is a sign. `answers` gives the answer of each final entry.
    """
    inputs = problem.inputs
    alphabet = problem.alphabet
    slots = (inputs.shape[1] + 1) * (1 if alphabet == 2 else alphabet)
    shapes = [(1, 1), *(step.shape for step in steps), (len(answers), 1)]
    if any(a[1] != b[0] for a, b in pairwise(shapes)) or any(
        not step.shape[1] or step.shape[1] % slots for step in steps[:-1]
    ):
        raise CheckError("The steps of the algorithm do not fit together.")
    matrices = [ball.of(step) for step in steps]
    scale = Fraction(1)
    least = Fraction(1)
    for matrix in matrices:
        scale *= norm_squared_above(matrix)
    for at in range(0, len(inputs), 2000):
        words = np.pad(inputs[at : at + 2000], [(0, 0), (0, 1)])
        state = matrices[0][np.zeros(len(words), int)]
        for matrix in matrices[1:]:
            state = _queried(state, words, alphabet) @ matrix
        is_right = problem.domain.allows(inputs[at : at + 2000], answers)
        right = (state * state).where(is_right).sum(1).smallest()
        least = min(least, right / scale if scale and right > 0 else Fraction(0))
    return float_above(1 - least)


def _queried(state: Ball, words: Words, q: int) -> Ball:
    count, width = state.shape
    if q == 2:
        signs = 1 - 2 * words.repeat(width // words.shape[1], 1).astype(int)
        return type(state)(state.mid * signs, state.radius)
    source = (np.arange(q) - words[:, :, None]) % q
    return state.moved(
        lambda a: np.take_along_axis(
            a.reshape(count, words.shape[1], q, -1), source[..., None], 2
        ).reshape(count, -1)
    )
