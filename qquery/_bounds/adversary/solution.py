"""Solutions of the minimisation SDP and witnesses of the maximisation SDP, checked with numpy."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.matrices import SHOWN_CELLS, LabelledMatrix
from qquery._base.types import Floats, Ints, frozen, word_text
from qquery._checker.adversary.listed import TOLERANCE, Upper, check_vectors, sides, vectors_bound
from qquery._checker.adversary.matrices import Vectors
from qquery._checker.witness import Ends
from qquery._problems.encoding import position_name
from qquery._problems.problem import Problem

_DUST_SLACK = 2e-7
"""The share by which the objective may grow when a solver's dust is dropped."""


@dataclass(frozen=True, eq=False, repr=False)
class AdversarySolution:
    """Vectors u[z, j] with Σ_{j: x_j ≠ y_j} <u[x, j], u[y, j]> = 1 for all x, y with f(x) ≠ f(y).

    `vectors[j]` has one row for each input of the problem; the solution keeps read-only copies. With
    `nonnegative` the sums need only be at least 1, which bounds ADV and not ADV±.
    Source: Reichardt, arXiv:0904.2759.

    >>> solution = qquery.AdversarySolution(qquery.or_(1), [numpy.ones((2, 1))])
    >>> solution.objective, 1 < solution.upper < 1 + 1e-12
    (1.0, True)
    """

    problem: Problem
    """The function that it is about."""
    vectors: Sequence[Floats]
    """For each position j, a matrix whose row z is u[z, j]."""
    nonnegative: bool = False
    """Whether the sums need only be at least 1."""

    def __post_init__(self) -> None:
        count, positions = self.problem.inputs.shape
        arrays = [np.asarray(u) for u in self.vectors]
        if len(arrays) != positions or any(
            u.ndim != 2 or len(u) != count or u.dtype.kind not in "biuf" for u in arrays
        ):
            raise InputError(f"A solution needs {positions} real matrices of {count} rows each.")
        object.__setattr__(
            self, "vectors", tuple(frozen(u.astype(float, copy=False)) for u in arrays)
        )

    def __repr__(self) -> str:
        summary = (
            f"<AdversarySolution of {self.problem.name}: {self.objective:.6f}, rank {self.rank}>"
        )
        return f"{summary}\n{self.matrix()}" if self._is_small else summary

    def _repr_html_(self) -> str | None:
        return self.matrix()._repr_html_() if self._is_small else None

    @property
    def _is_small(self) -> bool:
        return sum(u.size for u in self.vectors) <= SHOWN_CELLS

    def matrix(self) -> LabelledMatrix:
        """Return a row for each input z, with its vectors u[z, j] side by side under the positions' names.

        They are shown at their true rank, without the dust that a solver leaves.
        """
        problem = self.problem
        vectors = without_dust(self).vectors
        values = (problem.values[int(value)] for value in problem.outputs)
        rows = [
            f"f({word_text(z)}) = {value}" for z, value in zip(problem.inputs, values, strict=True)
        ]
        columns = [
            position_name(problem, j) + f"[{k + 1}]" * (u.shape[1] > 1)
            for j, u in enumerate(vectors)
            for k in range(u.shape[1])
        ]
        title = "Each row is an input z, with its vector u[z, j] for each position j."
        return LabelledMatrix(title, rows, columns, np.hstack(vectors))

    @property
    def rank(self) -> int:
        """The largest dimension of any position's vectors."""
        return max(int(u.shape[1]) for u in self.vectors)

    @cached_property
    def sizes(self) -> tuple[float, float]:
        """W0 and W1: the largest Σ_j |u[z, j]|² over negative and over positive inputs."""
        norms = np.sum([np.einsum("zk,zk->z", u, u) for u in self.vectors], axis=0)
        rows, columns = sides(self.problem.outputs)
        return float(norms[columns].max(initial=0)), float(norms[rows].max(initial=0))

    @property
    def objective(self) -> float:
        """√(W0·W1). See `upper` for the bound that it proves."""
        return math.sqrt(self.sizes[0] * self.sizes[1])

    @property
    def upper(self) -> float:
        """The objective, widened by the residuals and by rounding: a proven upper bound."""
        return self._proof.value

    @property
    def residual(self) -> float:
        """An upper bound on how far any pair's sum is from what its constraint asks."""
        return self._proof.residual

    def check(self, tolerance: float = TOLERANCE) -> None:
        """Check the constraint of every pair of inputs with different values.

        Args:
            tolerance: How far a pair's sum may be from 1.

        Raises:
            CheckError: A constraint is broken. The message names the worst pair.
        """
        check_vectors(self._proof, self.problem.inputs, tolerance)

    @property
    def ends(self) -> Ends:
        return Ends(
            lower=None, upper=Vectors(self.problem, self.vectors), nonnegative=self.nonnegative
        )

    @cached_property
    def _proof(self) -> Upper:
        return vectors_bound(
            self.problem.inputs, self.problem.outputs, self.vectors, nonnegative=self.nonnegative
        )


def without_dust(solution: AdversarySolution) -> AdversarySolution:
    """Return the solution at its true rank, or as it is if it would become worse by that."""
    from qquery._bounds.adversary.dust import dustless

    if not solution.objective:
        return solution
    negative_size, positive_size = solution.sizes
    balance = (negative_size / positive_size) ** 0.25  # it is 1 for more than two values
    for vectors in dustless(solution.problem, solution.vectors, balance, solution.nonnegative):
        trial = AdversarySolution(solution.problem, vectors, solution.nonnegative)
        if trial.residual <= 1e-10 and trial.objective <= solution.objective * (1 + _DUST_SLACK):
            return trial
    return solution


def from_factors(
    problem: Problem, factors: Iterable[tuple[int, Ints, Floats]], nonnegative: bool = False
) -> AdversarySolution:
    """Assemble a solution from each block's position, members and their vectors."""
    parts = list(factors)
    widths = [0] * problem.positions
    for j, _, factor in parts:
        widths[j] = max(widths[j], factor.shape[1])
    vectors = [np.zeros((len(problem.inputs), width)) for width in widths]
    for j, members, factor in parts:
        vectors[j][members, : factor.shape[1]] = factor
    return AdversarySolution(problem, vectors, nonnegative)


def gram_factor(gram: Floats) -> Floats:
    """Find U with U·Uᵀ the positive semidefinite part of a symmetric matrix."""
    values, vectors = np.linalg.eigh(gram)
    keep = values > 1e-15 * values.max(initial=0)
    return np.asarray(vectors[:, keep] * np.sqrt(values[keep]))


def pair_factor(gram: Floats, cut: int) -> Floats:
    """Find vectors with the Gram matrix's products across the cut, in the span of the smaller side."""
    small = slice(cut)
    large = slice(cut, None)
    if 2 * cut > len(gram):
        small, large = large, small
    small_factor = gram_factor(gram[small, small])
    factor = np.empty((len(gram), small_factor.shape[1]))
    factor[small] = small_factor
    factor[large] = gram[large, small] @ small_factor / (small_factor * small_factor).sum(0)
    return factor


def require_vectors(problem: Problem) -> None:
    """Refuse a problem whose solutions are too large to write down."""
    advice = "`qquery run --algorithm walk` and `qquery lg` need no such vectors."
    require("pairs", problem.domain.pairs, problem.name, advice)
    rank = min(len(problem.domain.positives), len(problem.domain.negatives))
    require("memory", 32 * problem.inputs.size * rank, f"A solution of {problem.name}", advice)
