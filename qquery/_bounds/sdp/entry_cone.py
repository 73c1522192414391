"""A cone that is held whole, with sparse constraints on its entries."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints
from qquery._problems.symmetry.permutations import first_members

MOST_PAIRED_ENTRIES = 2500
"""Without `cell_orbits` the Schur complement pairs all entries, which is quicker up to this many."""


@dataclass(frozen=True)
class EntryCone:
    """One positive semidefinite matrix X, and how its entries enter the constraints."""

    size: int
    rows: Ints
    columns: Ints
    coefficients: Sparse
    """Sparse: row i is constraint i's combination of the entries X[rows, columns]."""
    cell_orbits: Ints | None = None
    """The orbits of X's cells under a group that fixes every constraint."""

    @property
    def sizes(self) -> list[int]:
        return [self.size]

    @property
    def multiplicities(self) -> list[int]:
        return [1]

    def apply(self, blocks: Sequence[Floats]) -> Floats:
        return np.asarray(self.coefficients @ blocks[0][self.rows, self.columns])

    def adjoint(self, multipliers: Floats) -> list[Floats]:
        half = np.zeros((self.size, self.size))
        half[self.rows, self.columns] = self._transposed @ multipliers / 2
        return [half + half.T]

    def symmetrised(self, blocks: Sequence[Floats]) -> list[Floats]:
        (matrix,) = blocks
        if self.cell_orbits is not None:
            means = np.bincount(self.cell_orbits, matrix.ravel()) / self._orbit_sizes
            matrix = means[self.cell_orbits].reshape(matrix.shape)
        return [(matrix + matrix.T) / 2]

    def whole(self, blocks: Sequence[Floats]) -> Floats:
        return blocks[0]

    def add_schur(self, schur: Floats, scalings: Sequence[Floats]) -> None:
        if self.cell_orbits is None:
            self._add_by_entries(schur, scalings[0])
        else:
            self._add_by_orbits(schur, self.symmetrised(scalings)[0])

    def _add_by_entries(self, schur: Floats, scaling: Floats) -> None:
        used, local = self._local
        left = scaling[self.rows]
        right = scaling[self.columns]
        kernel = left.take(self.rows, 1) * right.take(self.columns, 1)
        kernel += left.take(self.columns, 1) * right.take(self.rows, 1)
        schur[np.ix_(used, used)] += local @ (local @ kernel).T / 2

    def _add_by_orbits(self, schur: Floats, scaling: Floats) -> None:
        """Add the cone's part of the Schur matrix, an orbit at a time.

        W·A_i·W is constant on each orbit of cells, so one cell of each is enough.
        """
        halves, source, anchors = self._plan
        for row, columns, used, gather in anchors:
            check_time()
            first = used[0]  # the upper triangle is enough
            at = halves.indptr[first]
            values = halves.data[at:] * scaling[row].take(source[at:])
            product = sparse.csr_array(
                (values, halves.indices[at:], halves.indptr[first:] - at),
                (len(schur) - first, self.size),
            )
            schur[used, first:] += gather @ (product @ scaling.take(columns, 1)).T

    @cached_property
    def _transposed(self) -> Sparse:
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
            in_row = np.flatnonzero(self.rows[typical] == row)
            gather = weighted[:, in_row].tocsr()
            used = np.flatnonzero(np.diff(gather.indptr))
            anchors.append((row, self.columns[typical[in_row]], used, gather[used]))
        return halves, source, anchors
