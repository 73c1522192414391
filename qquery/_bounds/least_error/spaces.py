"""The polynomials of each degree as functions on the inputs, and the group's action on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import qr, solve_triangular

from qquery._base.limits import require
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints
from qquery._checker.least_error import evaluated, term_count, terms
from qquery._problems.problem import Problem


@dataclass(frozen=True)
class PolynomialSpace:
    basis: Floats
    """Orthonormal columns, with a row for each input."""
    from_terms: Floats | None
    """Each term in that basis, or None once the space holds every function."""

    @property
    def size(self) -> int:
        return int(self.basis.shape[1])


def _space(problem: Problem, degree: int, below: PolynomialSpace | None) -> PolynomialSpace:
    n = problem.positions
    q = problem.alphabet
    count = len(problem.inputs)
    if below and below.size == count:
        return PolynomialSpace(below.basis, None)
    require("memory", 40 * count * term_count(n, q, degree), f"The polynomials of degree {degree}")
    values = evaluated(terms(n, q, degree), problem.inputs, q)
    if problem.domain.total:
        triangle = np.asarray(np.linalg.cholesky(values.T @ values).T, float)
        inverse = solve_triangular(triangle, np.eye(len(triangle)))
        return PolynomialSpace(
            values * inverse.diagonal() if q == 2 else values @ inverse, triangle
        )
    basis, triangle, _ = qr(values, mode="economic", pivoting=True)
    basis = basis[:, np.abs(triangle.diagonal()) > 1e-10 * abs(triangle[0, 0])]
    return PolynomialSpace(basis, None if degree and basis.shape[1] == count else basis.T @ values)


class Spaces:
    """After s queries the amplitudes lie in `spaces[s]`."""

    def __init__(self, problem: Problem, queries: int) -> None:
        self.problem = problem
        self.spaces: list[PolynomialSpace] = []
        for degree in range(queries + 1):
            check_time()
            self.spaces.append(_space(problem, degree, self.spaces[-1] if degree else None))

    @cached_property
    def values(self) -> Floats:
        """An orthonormal basis, as columns, of the value register without its uniform state."""
        q = self.problem.alphabet
        return np.asarray(np.linalg.svd(np.eye(q) - 1 / q)[0][:, :-1])

    def action(self, degree: int, literals: Ints) -> Floats:
        basis = self.spaces[degree].basis
        return np.asarray(basis[self.problem.group.permute_inputs(literals)].T @ basis)

    def value_action(self, position: int, literals: Ints) -> Floats:
        """Find how a symmetry acts on the values.

        A symmetry that fixes the position and maps its symbols by s -> a·s + c scales b by a.
        """
        q = self.problem.alphabet
        image = literals[position * q : (position + 1) * q] % q
        return np.asarray(self.values[(image - image[0]) % q].T @ self.values)

    def maps(self, degree: int, position: int | None) -> tuple[list[Floats], list[Floats]]:
        """List the maps that a query applies.

        From the coordinates (polynomial, value) of a query's part of the state, to each value's
        amplitudes: before the query in this degree's space, and after it in the next.
        """
        low = self.spaces[degree]
        high = self.spaces[degree + 1]
        if position is None:
            return [np.eye(low.size)], [high.basis.T @ low.basis]
        q = self.problem.alphabet
        column = self.problem.inputs[:, position]
        parts = [high.basis[column == c].T @ low.basis[column == c] for c in range(q)]
        before = [np.asarray(np.kron(np.eye(low.size), row), float) for row in np.eye(q - 1)]
        shifts = [self.values.T @ np.roll(self.values, c, 0) for c in range(q)]
        after = [sum(np.kron(parts[c], shifts[c][a]) for c in range(q)) for a in range(q - 1)]
        return before, [np.asarray(matrix) for matrix in after]


def oracle_symmetries(problem: Problem) -> list[Ints]:
    """Return the generators that commute with adding: those that map each position's symbols affinely."""
    q = problem.alphabet

    def affine(literals: Ints) -> bool:
        images = literals.reshape(-1, q) % q
        return bool((np.diff(images) % q == (images[:, [1]] - images[:, [0]]) % q).all())

    return list(filter(affine, problem.group.generators))
