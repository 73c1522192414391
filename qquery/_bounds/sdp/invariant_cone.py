"""A cone of matrices that commute with a permutation group, held as its blocks.

An invariant matrix is known from one row of each orbit, its anchors. So the blocks meet the
constraints through those rows alone, and the Schur complement needs W·A_i·W only in those rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints
from qquery._problems.symmetry.anchored import Anchored


@dataclass(frozen=True)
class _Panel:
    """The anchors of one part, and the constraints that have entries in their rows."""

    anchors: Ints
    used: Ints
    gather: Sparse
    """From the gathered columns to (constraint, anchor)."""


class InvariantCone:
    """Row i of the sparse `coefficients` is constraint i's combination of X[rows, columns].

    The permutations must fix every constraint. `parts` groups the coordinates into unions of
    orbits, such that each constraint touches few of them.
    """

    def __init__(
        self,
        size: int,
        rows: Ints,
        columns: Ints,
        coefficients: Any,
        generators: list[Ints],
        parts: Ints,
    ) -> None:
        self.size = size
        self._parts = parts
        self._entries = (rows, columns, coefficients)
        self._basis = Anchored(size, generators)
        self._orbits = self._basis.orbits
        self._anchors = self._basis.anchors
        counts = np.bincount(self._orbits)
        anchored = np.flatnonzero(self._anchors[self._orbits[rows]] == rows)
        self._cells = self._orbits[rows[anchored]], columns[anchored]
        self._weighted = sparse.csr_array(
            coefficients.tocsc()[:, anchored] * counts[self._cells[0]]
        )

    @property
    def sizes(self) -> list[int]:
        return [block.size for block in self._basis.shapes]

    @property
    def multiplicities(self) -> list[int]:
        return [block.copies for block in self._basis.shapes]

    def apply(self, blocks: Sequence[Floats]) -> Floats:
        return np.asarray(self._weighted @ self._basis.rows(blocks)[self._cells])

    def adjoint(self, multipliers: Floats) -> list[Floats]:
        rows = np.zeros((self.size, len(self._anchors)))
        rows[self._cells[::-1]] = self._weighted.T @ multipliers
        return self._basis.blocks(rows.T)

    def symmetrised(self, blocks: Sequence[Floats]) -> list[Floats]:
        pairs = zip(self._basis.shapes, blocks, strict=True)
        return [shape.structured(matrix) for shape, matrix in pairs]

    def whole(self, blocks: Sequence[Floats]) -> Floats:
        """Return the matrix in its own coordinates."""
        matrix = self._basis.rows(blocks).ravel()[self._basis.sources(np.arange(self.size))]
        return (matrix + matrix.T) / 2

    @cached_property
    def _gathered(self) -> tuple[Ints, Ints]:
        """The columns that hold entries off the diagonal, and the sources of their cells."""
        number, columns = self._cells
        needed = np.isin(self._orbits, self._orbits[columns[columns != self._anchors[number]]])
        return np.flatnonzero(needed), np.ascontiguousarray(
            self._basis.sources(np.flatnonzero(needed)).T
        )

    @cached_property
    def _panels(self) -> list[_Panel]:
        """A diagonal cell's column is its anchor's own row, which follows the gathered ones."""
        entries = self._weighted.tocoo()
        gathered = self._gathered[0]
        number, column = (cell[entries.col] for cell in self._cells)
        source = np.where(
            column == self._anchors[number],
            len(gathered) + number,
            np.searchsorted(gathered, column),
        )
        part_of = self._parts[self._anchors[number]]
        panels = []
        for part in np.unique(part_of):
            in_part = part_of == part
            anchors, anchor = np.unique(number[in_part], return_inverse=True)
            used, constraint = np.unique(entries.row[in_part], return_inverse=True)
            shape = len(used) * len(anchors), len(gathered) + len(self._anchors)
            cells = constraint * len(anchors) + anchor, source[in_part]
            panels.append(
                _Panel(anchors, used, sparse.csr_array((entries.data[in_part], cells), shape))
            )
        return panels

    @cached_property
    def _halves(self) -> list[tuple[Ints | slice, Ints, Any]]:
        """For each part: its coordinates t, the constraints i there, and A_i[s, t] as ((i, t), s)."""
        rows, columns, coefficients = self._entries
        entries = coefficients.tocoo()
        constraint = np.tile(entries.row, 2)
        values = np.tile(entries.data / 2, 2)
        s = np.concatenate([rows[entries.col], columns[entries.col]]).astype(np.int32)
        t = np.concatenate([columns[entries.col], rows[entries.col]]).astype(np.int32)
        part_of = self._parts[t]
        order = np.argsort(part_of, kind="stable")
        halves: list[tuple[Ints | slice, Ints, Any]] = []
        for part_members in np.split(order, np.flatnonzero(np.diff(part_of[order])) + 1):
            members = np.flatnonzero(self._parts == part_of[part_members[0]])
            used = np.flatnonzero(np.bincount(constraint[part_members]))
            cells = np.searchsorted(used, constraint[part_members]) * len(
                members
            ) + np.searchsorted(members, t[part_members])
            matrix = sparse.csr_array(
                (values[part_members], (cells, s[part_members])),
                (len(used) * len(members), self.size),
            )
            together = np.ptp(members) < len(members)
            halves.append(
                (slice(members[0], members[-1] + 1) if together else members, used, matrix)
            )
        return halves

    def add_schur(self, schur: Floats, scalings: Sequence[Floats]) -> None:
        rows = np.ascontiguousarray(self._basis.rows(self.symmetrised(scalings), 0.5))
        gathered = np.vstack([rows.ravel()[self._gathered[1]], rows])
        pieces = [np.ascontiguousarray(gathered[:, members]) for members, _, _ in self._halves]
        for panel in self._panels:
            check_time()
            first = panel.used[0]
            left = np.ascontiguousarray(rows[panel.anchors].T)
            products = np.zeros((len(schur) - first, len(panel.used)))
            for piece, (_, used, matrix) in zip(pieces, self._halves, strict=True):
                skipped = used.searchsorted(first)  # the upper triangle is enough
                width = piece.shape[1]
                if skipped < len(used):
                    half = (matrix @ left)[skipped * width :].reshape(-1, width, len(panel.anchors))
                    right = (panel.gather @ piece).reshape(len(panel.used), -1)
                    products[used[skipped:] - first] += (
                        half.swapaxes(1, 2).reshape(len(half), -1) @ right.T
                    )
            schur[panel.used, first:] += products.T
