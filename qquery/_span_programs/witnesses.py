"""The linear algebra of a user's span program: its least witnesses, and its rank."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve, qr, solve_triangular
from scipy.linalg.lapack import dpstrf

from qquery._base.errors import CheckError
from qquery._base.library_types import Sparse
from qquery._base.limits import require
from qquery._base.types import Bools, Floats

_NOISE = 1e-14
"""Relative sizes up to this, times the root of the dimension, are rounding."""
_CLEAR = 1e-8
"""Singular values from this on are not rounding. Between the two, the answer is refused."""


class DenseWitnesses:
    """Real vectors, of which some are free. An answer that rounding could decide raises CheckError."""

    def __init__(self, target: Floats, vectors: Floats, free: Bools, is_computed: bool) -> None:
        self._target = target
        self._vectors = vectors
        self._free = free
        self._is_computed = is_computed
        self._noise = _NOISE * math.sqrt(1 + sum(vectors.shape))

    @cached_property
    def _scaled(self) -> tuple[Floats, Floats]:
        """The target and the vectors, with each coordinate scaled so that none is negligible.

        A computed program keeps its scale, because its small coordinates are noise.
        """
        rows = np.vstack([self._target, self._vectors])
        for _ in range(0 if self._is_computed else 20):
            even = np.abs(rows) / _nonzero(np.abs(rows).max(1, keepdims=True))
            rows = rows / _nonzero(even.max(0))
        return rows[0], rows[1:]

    def _span(self, rows: Floats, beyond: Floats) -> Floats:
        """Find orthonormal rows that extend the orthonormal `beyond` to the span of these."""
        largest = self._vectors if self._is_computed else rows
        units = rows / _nonzero(
            np.abs(largest).max(None if self._is_computed else 1, keepdims=True, initial=0)
        )
        _, values, right = np.linalg.svd(units - units @ beyond.T @ beyond, full_matrices=False)
        return np.asarray(
            right[[self._matters(value) for value in values]].reshape(-1, len(self._target))
        )

    def _matters(self, size: float, slack: float = 1.0) -> bool:
        if self._is_computed:
            return size > 1e-9 * slack
        if self._noise * slack < size < _CLEAR:
            raise CheckError(
                "The span program is too close to call: rounding could change its answer."
            )
        return size >= _CLEAR

    def witness(self, available: Bools) -> tuple[bool, Floats]:
        """Decide whether the available vectors make the target, and find the least witness."""
        target, vectors = self._scaled
        free = self._free
        given = self._span(vectors[free], np.zeros((0, len(target))))
        span = self._span(vectors[available], given)
        known = np.vstack([given, span])
        witness = np.zeros(len(vectors))
        rest = target - target @ known.T @ known
        length = np.linalg.norm(target) or 1.0
        if not self._matters(float(np.linalg.norm(rest) / length), 10):
            witness[available] = _least_solution(vectors[available] @ span.T, span @ target)
            witness[free] = _least_solution(
                vectors[free] @ given.T, given @ (target - witness @ vectors)
            )
            return True, witness
        closed = ~available & ~free
        beyond = self._span(vectors[closed], known)
        if np.linalg.norm(rest - rest @ beyond.T @ beyond) > 1e-7 * np.linalg.norm(rest):
            return False, witness  # no vector at all reaches this part of the target
        witness[closed] = _least_solution(vectors[closed] @ beyond.T, beyond @ rest)
        return False, witness / (witness @ witness)

    def without_free_vectors(self) -> tuple[Floats, Floats] | None:
        """Write the target and the other vectors in independent coordinates, beyond the free ones.

        Return None if the free vectors make the target, or all vectors together do not.
        """
        if self.witness(np.zeros_like(self._free))[0] or not self.witness(~self._free)[0]:
            return None
        target, vectors = self._scaled
        given = self._span(vectors[self._free], np.zeros((0, len(target))))
        beyond = self._span(vectors[~self._free], given)
        basis, triangle = np.linalg.qr(vectors[~self._free] @ beyond.T)
        return solve_triangular(triangle, beyond @ target, trans="T"), basis


def independent_coordinates(target: Floats, vectors: Sparse) -> tuple[Floats, Sparse] | None:
    """Drop the coordinates that depend on others, which keeps sparse vectors sparse.

    Return None if the target is 0, or all vectors together do not make it.
    """
    require("memory", 24 * len(target) ** 2, "Finding the rank of this span program")
    lengths = _nonzero(np.sqrt(vectors.power(2).sum(0)))
    vectors = sparse.csc_array(vectors @ sparse.diags_array(1 / lengths))
    target = target / lengths
    gram = (vectors.T @ vectors).toarray()
    factor, pivots, rank, _ = dpstrf(gram, tol=_NOISE * len(target))
    if not rank or not target.any():
        return None
    kept = pivots[:rank] - 1
    reached = gram[:, kept] @ cho_solve((factor[:rank, :rank], False), target[kept])
    if np.linalg.norm(reached - target) > math.sqrt(_CLEAR) * np.linalg.norm(target):
        return None
    return target[kept], vectors[:, kept]


def _nonzero(sizes: Floats) -> Floats:
    return np.where(sizes > 0, sizes, 1)


def _least_solution(rows: Floats, target: Floats) -> Floats:
    """Return the least c with c·rows = target, for independent columns. Long rows go first, for accuracy."""
    if not rows.size:
        return np.zeros(len(rows))
    order = np.argsort(-np.abs(rows).max(1))
    basis, triangle, pivots = qr(rows[order], mode="economic", pivoting=True)
    return np.asarray(basis @ solve_triangular(triangle, target[pivots], trans="T"))[
        np.argsort(order)
    ]
