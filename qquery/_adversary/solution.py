"""Solutions of the minimisation SDP and witnesses of the maximisation SDP, checked with numpy."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._errors import CheckError, InputError
from .._limits import require
from .._problems.problem import Problem
from .._types import Floats, Ints, word_text

TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class AdversarySolution:
    """Vectors u[z, j] with Σ_{j: x_j ≠ y_j} <u[x, j], u[y, j]> = 1 for all x, y with f(x) ≠ f(y).

    `vectors[j]` has one row for each input of the problem. With `nonnegative` the sums need only
    be at least 1, which bounds ADV and not ADV±.
    """

    problem: Problem
    vectors: Sequence[Floats]
    nonnegative: bool = False

    def __post_init__(self) -> None:
        count, positions = self.problem.inputs.shape
        if len(self.vectors) != positions or any(
            u.ndim != 2 or len(u) != count for u in self.vectors
        ):
            raise InputError(f"A solution needs {positions} matrices of {count} rows each.")

    def __repr__(self) -> str:
        return f"<AdversarySolution of {self.problem.name}: {self.objective:.6f}, rank {self.rank}>"

    @property
    def rank(self) -> int:
        """The largest dimension of any position's vectors."""
        return max(int(u.shape[1]) for u in self.vectors)

    @cached_property
    def sizes(self) -> tuple[float, float]:
        """W0 and W1: the largest Σ_j |u[z, j]|² over negative and over positive inputs."""
        norms = np.sum([np.einsum("zk,zk->z", u, u) for u in self.vectors], axis=0)
        positive = self.problem.outputs
        return float(norms[~positive].max(initial=0)), float(norms[positive].max(initial=0))

    @property
    def objective(self) -> float:
        """√(W0·W1)."""
        return math.sqrt(self.sizes[0] * self.sizes[1])

    @property
    def residual(self) -> float:
        """The largest violation of any pair's constraint."""
        return float(self._violations().max(initial=0))

    def check(self, tolerance: float = TOLERANCE) -> None:
        """Raise CheckError, naming the worst pair, unless every constraint holds."""
        violations = np.nan_to_num(self._violations(), nan=np.inf)
        if violations.max(initial=0) > tolerance:
            x, y = np.unravel_index(violations.argmax(), violations.shape)
            raise CheckError(
                f"The constraint of the pair {word_text(self.problem.domain.positives[x])}, "
                f"{word_text(self.problem.domain.negatives[y])} is off by {violations[x, y]:.3g}."
            )

    def _violations(self) -> Floats:
        shortfall = 1 - self._sums()
        return shortfall.clip(0) if self.nonnegative else np.abs(shortfall)

    def _sums(self) -> Floats:
        problem, positive = self.problem, self.problem.outputs
        require("pairs", problem.domain.pairs, f"Checking a solution of {problem.name}")
        sums = np.zeros((len(problem.domain.positives), len(problem.domain.negatives)))
        for j, u in enumerate(self.vectors):
            differ = problem.domain.positives[:, j, None] != problem.domain.negatives[:, j]
            sums += differ * (u[positive] @ u[~positive].T)
        return sums


def from_factors(
    problem: Problem, factors: Iterable[tuple[int, Ints, Floats]], nonnegative: bool = False
) -> AdversarySolution:
    """From each block's position, members and their vectors."""
    parts = list(factors)
    widths = [0] * problem.positions
    for j, _, factor in parts:
        widths[j] = max(widths[j], factor.shape[1])
    vectors = [np.zeros((len(problem.inputs), width)) for width in widths]
    for j, members, factor in parts:
        vectors[j][members, : factor.shape[1]] = factor
    return AdversarySolution(problem, vectors, nonnegative)


def gram_factor(gram: Floats) -> Floats:
    """U with U·Uᵀ the positive semidefinite part of a symmetric matrix."""
    values, vectors = np.linalg.eigh(gram)
    keep = values > 1e-15 * values.max(initial=0)
    return np.asarray(vectors[:, keep] * np.sqrt(values[keep]))


def spectral_norm(matrix: Floats) -> float:
    if not matrix.size:
        return 0.0
    tall = matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T
    return math.sqrt(max(0.0, np.linalg.eigvalsh(tall.T @ tall)[-1]))


def adversary_lower_bound(problem: Problem, gamma: Any) -> float:
    """‖Γ‖ / max_j ‖Γ∘Δ_j‖ for any real matrix Γ, positives by negatives, dense or sparse."""
    rows, columns = problem.domain.positives, problem.domain.negatives
    gamma = sparse.csr_array(gamma) if sparse.issparse(gamma) else np.asarray(gamma, float)
    if gamma.shape != (len(rows), len(columns)):
        raise InputError(f"Γ must have the shape {len(rows), len(columns)}, not {gamma.shape}.")
    if not gamma.size or not (largest := abs(gamma).max()):
        return 0.0
    if not np.isfinite(largest):
        raise InputError("Γ has an entry that is not finite.")
    if sparse.issparse(gamma):
        used_rows, used_columns = map(np.unique, gamma.nonzero())
        rows, columns = rows[used_rows], columns[used_columns]
        gamma = gamma[used_rows][:, used_columns].toarray()
    gamma = gamma / largest
    masked = (gamma * (rows[:, j, None] != columns[:, j]) for j in range(problem.positions))
    return spectral_norm(gamma) / max(map(spectral_norm, masked))
