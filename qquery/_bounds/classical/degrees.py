"""The degree and the approximate degree, by linear programs on symmetrised monomials."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.errors import LimitError
from qquery._base.limits import require
from qquery._base.time_limits import OutOfTime, check_time, seconds_until_stop
from qquery._base.types import Floats, Ints, RowIndex
from qquery._checker.least_error import term_count
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members, orbit_numbers

_NEAR = 1e-7


@dataclass(frozen=True)
class Polynomial:
    """A sum of coefficients times products of indicators [z_j = s], for the indicator of one value.

    >>> polynomial = qquery.measures(qquery.parity(2)).polynomials[0]
    >>> polynomial.degree, [int(polynomial(word)) for word in ("00", "01", "10", "11")]
    (2, [0, 1, 1, 0])
    """

    value: int
    """The number of the value whose indicator it is."""
    degree: int
    """Its degree."""
    coefficients: dict[tuple[tuple[int, int], ...], Fraction]
    """The coefficients, under the pairs (j, s) of each product."""
    error: Fraction
    """The most that it is off on any input, in exact arithmetic."""

    def __call__(self, word: Any) -> Fraction:
        terms = self.coefficients.items()
        return sum(
            (c for pairs, c in terms if all(int(word[j]) == s for j, s in pairs)), Fraction(0)
        )


class Monomials:
    """The products of at most d indicators that some input has, summed over the group's orbits."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.q = problem.alphabet
        self.typical = first_members(problem.group.input_orbits)
        fixing_zero = all((g[:: self.q] % self.q == 0).all() for g in problem.group.generators)
        self.symbols = range(int(fixing_zero), self.q)
        """[z_j = 0] is 1 minus the others, and is needed only to keep the orbits whole."""
        self._levels = [np.full((1, problem.positions), -1, np.int16)]
        self._orbits: list[Ints] = [np.zeros(1, int)]
        self._values = [np.ones((len(self.typical), 1), int)]

    def _grow(self) -> None:
        check_time()
        n = self.problem.positions
        q = self.q
        last = self._levels[-1]
        count = term_count(n, len(self.symbols) + 1, len(self._levels))
        require("steps", 10 * count * len(self.typical) * len(self._levels), "These polynomials")
        rows, columns = np.nonzero(
            np.arange(n) > np.where(last >= 0, np.arange(n), -1).max(1)[:, None]
        )
        level = last[rows].repeat(len(self.symbols), 0)
        level[np.arange(len(level)), columns.repeat(len(self.symbols))] = np.tile(
            self.symbols, len(rows)
        )
        index = RowIndex(level)
        images = []
        for g in self.problem.group.generators:
            moved = np.empty_like(level)
            moved[:, g[::q] // q] = np.where(level < 0, -1, g[np.arange(n) * q + level.clip(0)] % q)
            images.append(index.find(moved))
        orbits = orbit_numbers(len(level), images)
        words = self.problem.inputs[self.typical]
        values = [np.bincount(orbits, ((level < 0) | (level == word)).all(1)) for word in words]
        self._levels.append(level)
        self._orbits.append(orbits)
        self._values.append(np.array(values, int))

    def values(self, degree: int) -> Ints:
        """Return a row for each orbit of inputs, and a column for each orbit of monomials."""
        while len(self._levels) <= degree:
            self._grow()
        return np.hstack(self._values[: degree + 1])

    def polynomial(self, value: int, degree: int, coefficients: list[Fraction]) -> Polynomial:
        matrix = self.values(degree)
        used = [k for k, c in enumerate(coefficients) if c]
        sums = matrix[:, used].astype(object) @ np.array([coefficients[k] for k in used], object)
        error = max(
            abs(Fraction(s) - int(t)) for s, t in zip(sums, self.target(value), strict=True)
        )
        terms = {}
        first = 0
        for level, orbits in zip(self._levels[: degree + 1], self._orbits, strict=False):
            for row, orbit in zip(level.tolist(), orbits.tolist(), strict=True):
                if coefficient := coefficients[first + orbit]:
                    terms[tuple((j, s) for j, s in enumerate(row) if s >= 0)] = coefficient
            first += int(orbits.max()) + 1
        return Polynomial(value, degree, terms, error)

    def target(self, value: int) -> Floats:
        return np.asarray(self.problem.outputs[self.typical] == value, float)


def least_polynomial(monomials: Monomials, value: int, error: Fraction) -> Polynomial:
    """Find a polynomial of least degree within `error` of a value's indicator.

    A degree is ruled out by a program in floating point, and only if it misses by more than 1e-7.
    A degree is taken only once its polynomial has been checked exactly.
    """
    from scipy.linalg import qr, solve_triangular

    target = monomials.target(value)
    for degree in range(monomials.problem.positions + 1):
        matrix = monomials.values(degree)
        require("steps", matrix.size * min(matrix.shape), "These polynomials")
        scale = np.linalg.norm(matrix, axis=0).clip(1)
        basis, triangle, order = qr(matrix / scale, mode="economic", pivoting=True)
        rank = int((np.abs(triangle.diagonal()) > 1e-10).sum())
        fitted = basis[:, :rank].T @ target
        chosen = order[:rank]
        fitted_coefficients = solve_triangular(triangle[:rank, :rank], fitted) / scale[chosen]
        miss = np.abs(matrix[:, chosen] @ fitted_coefficients - target)
        if error and miss.max() > error - _NEAR and np.sqrt(np.mean(miss**2)) <= error + _NEAR:
            fitted_coefficients = _closest(matrix[:, chosen], target)
            miss = np.abs(matrix[:, chosen] @ fitted_coefficients - target)
        if miss.max() <= error + _NEAR:
            coefficients = np.bincount(chosen, fitted_coefficients, matrix.shape[1]).astype(float)
            for rounded in _roundings(
                coefficients, matrix[:, chosen], chosen, target, exact=not error
            ):
                if (candidate := monomials.polynomial(value, degree, rounded)).error <= error:
                    return candidate
    raise LimitError("No polynomial could be confirmed in exact arithmetic.")


def _roundings(
    coefficients: Floats, matrix: Ints, chosen: Ints, target: Floats, exact: bool
) -> Iterator[list[Fraction]]:
    """Round to simple fractions, and then to a fine grid or, for no error, by exact elimination."""
    simple = [Fraction(c).limit_denominator(10**4) for c in coefficients.tolist()]
    if math.lcm(*(c.denominator for c in simple)) < 2**60:
        yield simple
    if not exact:
        yield [Fraction(round(c * 2**50), 2**50) for c in coefficients.tolist()]
        return
    require("steps", 200 * matrix.size * len(chosen), "Solving for this polynomial exactly")
    rows = np.column_stack([matrix, target.astype(int)]).astype(object)
    previous = 1
    for k in range(len(chosen)):  # fraction-free Gauss–Jordan (Bareiss)
        check_time()
        pivot = k + int(np.argmax(rows[k:, k] != 0))
        rows[[k, pivot]] = rows[[pivot, k]]
        pivot_row = rows[k].copy()
        rows = (rows * pivot_row[k] - rows[:, [k]] * pivot_row) // previous
        rows[k] = pivot_row
        previous = pivot_row[k]
    solved = dict(zip(chosen.tolist(), rows[:, -1].tolist(), strict=False))
    yield [Fraction(solved.get(k, 0), previous) for k in range(len(coefficients))]


def _closest(matrix: Ints, target: Floats) -> Floats:
    from scipy.optimize import linprog

    count = matrix.shape[1]
    ones = np.ones((len(matrix), 1))
    optimum = linprog(
        np.arange(count + 1) == count,
        sparse.csr_array(np.block([[matrix, -ones], [-matrix, -ones]])),
        np.concatenate([target, -target]),
        bounds=(None, None),
        options={"time_limit": min(seconds_until_stop(), 1e9)},
    )
    if optimum.x is None:
        raise OutOfTime("The linear program did not finish.")
    return np.asarray(optimum.x[:-1])
