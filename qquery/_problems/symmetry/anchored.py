"""From the anchor rows of a square invariant matrix to its blocks and back, for any group.

It needs only generators, and holds a dense square for each orbit. `fourier.Transform` does the same
for a listed group, and shares one square among all orbits of a kind, which many thousands of points
need. It cannot serve here: the interior-point method meets groups that are too large to list.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.types import Floats, Ints
from qquery._problems.symmetry.blocks import decompose, permutation_matrix
from qquery._problems.symmetry.permutations import first_members, orbit_numbers

_LONG_ORBIT = 100
"""From this length on, a dense product of its own is quicker than a part in one sparse product."""


class _Basis:
    """A change of basis with a dense square for each orbit. Long orbits are multiplied as such."""

    def __init__(self, matrix: Any, orbits: Ints) -> None:
        long = np.bincount(orbits) > _LONG_ORBIT
        self.rest = sparse.csr_array(sparse.diags_array(1.0 * ~long[orbits]) @ matrix)
        self.squares = []
        for rows in (np.flatnonzero(orbits == orbit) for orbit in np.flatnonzero(long)):
            columns = np.unique(matrix[rows].indices)
            self.squares.append((rows, columns, matrix[rows][:, columns].toarray()))

    def times(self, vectors: Floats, transposed: bool = False) -> Floats:
        result = np.asarray((self.rest.T if transposed else self.rest) @ vectors)
        for rows, columns, square in self.squares:
            if transposed:
                result[columns] = square.T @ vectors[rows]
            else:
                result[rows] = square @ vectors[columns]
        return result


class Anchored:
    """The anchor of an orbit is its first point."""

    def __init__(self, size: int, generators: list[Ints]) -> None:
        self.size = size
        self._generators = generators
        self.orbits = orbit_numbers(size, generators)
        self.anchors = first_members(self.orbits)
        decomposition = decompose(size, [permutation_matrix(g) for g in generators], self.orbits)
        self._basis = _Basis(decomposition.basis, self.orbits)
        self.shapes = decomposition.blocks
        self._at_anchors = decomposition.basis[self.anchors].toarray()

    def rows(self, blocks: Sequence[Floats], power: float = 1) -> Floats:
        """Return the anchor rows of the matrix whose copies are each block over a power of their number."""
        mixed = np.empty_like(self._at_anchors)
        for shape, matrix in zip(self.shapes, blocks, strict=True):
            product = shape.by_copy(self._at_anchors).reshape(-1, shape.size) @ matrix
            mixed[:, shape.columns] = product.reshape(len(mixed), -1) / shape.copies**power
        return self._basis.times(mixed.T).T

    def blocks(self, rows: Floats) -> list[Floats]:
        """Return the adjoint of `rows`."""
        turned = self._basis.times(rows.T, transposed=True).T
        return [
            shape.structured(
                shape.by_copy(self._at_anchors).reshape(-1, shape.size).T
                @ shape.by_copy(turned).reshape(-1, shape.size)
                / shape.copies
            )
            for shape in self.shapes
        ]

    def sources(self, columns: Ints) -> Ints:
        """Find where in the anchor rows each cell of these columns, which are whole orbits, is found."""
        sources = np.empty((self.size, len(columns)), np.int32)
        sources[self.anchors] = np.arange(len(self.anchors))[:, None] * self.size + columns
        known = np.isin(np.arange(self.size), self.anchors)
        front = self.anchors
        backwards = [np.searchsorted(columns, np.argsort(g)[columns]) for g in self._generators]
        while len(front):
            before = known.copy()
            for g, back in zip(self._generators, backwards, strict=True):
                new = front[~known[g[front]]]
                sources[g[new]] = sources[new][:, back]
                known[g[new]] = True
            front = np.flatnonzero(known & ~before)
        return sources
