"""A block SDP in standard form, and the Schur complement of its Newton system."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._problems.permutations import first_members
from .._types import Floats, Ints


@dataclass(frozen=True)
class Cone:
    """One positive semidefinite matrix X, and how its entries enter the constraints."""

    size: int
    rows: Ints
    columns: Ints
    coefficients: Any
    """Sparse: row i is constraint i's combination of the entries X[rows, columns]."""
    cell_orbits: Ints | None = None
    """The orbits of X's cells under a group that fixes every constraint."""

    def apply(self, matrix: Floats) -> Floats:
        return np.asarray(self.coefficients @ matrix[self.rows, self.columns])

    def adjoint(self, multipliers: Floats) -> Floats:
        half = np.zeros((self.size, self.size))
        half[self.rows, self.columns] = self._transposed @ multipliers / 2
        return half + half.T

    def symmetrised(self, matrix: Floats) -> Floats:
        if self.cell_orbits is not None:
            means = np.bincount(self.cell_orbits, matrix.ravel()) / self._orbit_sizes
            matrix = means[self.cell_orbits].reshape(matrix.shape)
        return (matrix + matrix.T) / 2

    def add_schur(self, schur: Floats, scaling: Floats) -> None:
        """Add the upper triangle of A·(W ⊗ W)·Aᵀ for the scaling matrix W."""
        if self.cell_orbits is None:
            self._add_by_entries(schur, scaling)
        else:
            self._add_by_orbits(schur, self.symmetrised(scaling))

    def _add_by_entries(self, schur: Floats, scaling: Floats) -> None:
        used, local = self._local
        left, right = scaling[self.rows], scaling[self.columns]
        kernel = left.take(self.rows, 1) * right.take(self.columns, 1)
        kernel += left.take(self.columns, 1) * right.take(self.rows, 1)
        schur[np.ix_(used, used)] += local @ (local @ kernel).T / 2

    def _add_by_orbits(self, schur: Floats, scaling: Floats) -> None:
        """W·A_i·W is constant on each orbit of cells, so one cell of each is enough."""
        halves, source, anchors = self._plan
        for row, columns, used, gather in anchors:
            first = used[0]  # the upper triangle is enough
            at = halves.indptr[first]
            values = halves.data[at:] * scaling[row].take(source[at:])
            product = sparse.csr_array(
                (values, halves.indices[at:], halves.indptr[first:] - at),
                (len(schur) - first, self.size),
            )
            schur[used, first:] += gather @ (product @ scaling.take(columns, 1)).T

    @cached_property
    def _transposed(self) -> Any:
        return self.coefficients.T.tocsr()

    @cached_property
    def _orbit_sizes(self) -> Ints:
        assert self.cell_orbits is not None
        return np.bincount(self.cell_orbits)

    @cached_property
    def _local(self) -> tuple[Ints, Any]:
        used = np.flatnonzero(np.diff(self.coefficients.indptr))
        return used, self.coefficients[used]

    @cached_property
    def _plan(self) -> tuple[Any, Ints, list[tuple[int, Ints, Ints, Any]]]:
        assert self.cell_orbits is not None
        both = sparse.hstack([self.coefficients, self.coefficients], format="csr") / 2
        source = np.concatenate([self.rows, self.columns])[both.indices]
        target = np.concatenate([self.columns, self.rows])[both.indices]
        halves = sparse.csr_array((both.data, target, both.indptr), (both.shape[0], self.size))
        orbit = np.unique(
            self.cell_orbits[self.rows * self.size + self.columns], return_inverse=True
        )[1]
        typical = first_members(orbit)
        weighted = (self.coefficients.tocsc()[:, typical] * np.bincount(orbit)).tocsc()
        anchors: list[tuple[int, Ints, Ints, Any]] = []
        for row in np.unique(self.rows[typical]):
            own = np.flatnonzero(self.rows[typical] == row)
            gather = weighted[:, own].tocsr()
            used = np.flatnonzero(np.diff(gather.indptr))
            anchors.append((row, self.columns[typical[own]], used, gather[used]))
        return halves, source, anchors


@dataclass(frozen=True)
class AdversaryProgram:
    """Minimise t such that the first `pairs` constraints equal `targets` and the rest are ≤ t."""

    cones: list[Cone]
    targets: Floats
    masses: Floats
    """For each of the remaining constraints, a positive first guess at its multiplier."""
    at_least: bool = False
    """Whether the first constraints may exceed their targets."""
    own_schur: Callable[[Floats, list[Floats]], None] | None = None
    """A faster way to write the upper triangle of the Schur complement, given each cone's W."""

    def write_schur(self, schur: Floats, scalings: list[Floats]) -> None:
        if self.own_schur:
            return self.own_schur(schur, scalings)
        schur.fill(0)
        for cone, scaling in zip(self.cones, scalings, strict=True):
            cone.add_schur(schur, scaling)
        return None

    @property
    def pairs(self) -> int:
        return len(self.targets)

    def linear_part(self) -> Any:
        """The columns of the scalar variables: t, then the slacks."""
        total, bounded = self.pairs + len(self.masses), len(self.masses)
        columns = [sparse.csr_array(-1.0 * (np.arange(total) >= self.pairs)[:, None])]
        columns.append(sparse.eye_array(total, bounded, k=-self.pairs))
        if self.at_least:
            columns.append(-sparse.eye_array(total, self.pairs))
        return sparse.hstack(columns, format="csr")


def interior_memory(constraints: int, sizes: list[int]) -> int:
    """An estimate of the bytes that the interior-point method needs."""
    return 8 * (2 * constraints**2 + 30 * sum(size**2 for size in sizes))
