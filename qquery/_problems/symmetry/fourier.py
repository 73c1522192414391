"""From the anchor rows of an invariant matrix to its blocks, and back.

For an irreducible real representation ρ of dimension d, let the columns of F span the vectors that
an anchor's stabiliser fixes. The functions t ↦ (ρ(carrier of t)·F)[i, l]·√(d / size) on its orbit are
then a basis in which an invariant matrix has one block for each ρ, indexed by the orbits and l. For
a representation of complex or quaternionic type they are a tight frame, which serves as well.

The blocks have the singular values of the matrix. No proof rests on them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints, RowIndex
from qquery._problems.symmetry.actions import Action, TabledGroup
from qquery._problems.symmetry.blocks import decompose, permutation_matrix
from qquery._problems.symmetry.permutations import generating_set


@dataclass(frozen=True)
class Representation:
    matrices: Floats
    """One for each element."""
    copies: int
    """How often its block occurs in the whole matrix."""

    @property
    def dimension(self) -> int:
        return int(self.matrices.shape[1])

    def fixed(self, subgroup: Ints) -> Floats:
        values, vectors = np.linalg.eigh(self.matrices[subgroup].mean(0))
        return np.asarray(vectors[:, values > 0.5])


def representations(group: TabledGroup) -> list[Representation]:
    """List each irreducible representation, as a space of functions on the group."""
    numbers = RowIndex(group.elements).find(
        np.array(generating_set(group.elements), int).reshape(-1, group.elements.shape[1])
    )
    decomposition = decompose(group.order, [permutation_matrix(group.table[:, g]) for g in numbers])
    basis = decomposition.basis.toarray()
    result = []
    for block in decomposition.blocks:
        check_time()
        space = np.ascontiguousarray(basis[:, block.columns][:, : block.size])
        points = np.random.default_rng(0).permutation(group.order)[: 20 * block.size]
        moved = np.linalg.pinv(space[points]) @ space[group.table[:, points]]
        result.append(Representation(moved.swapaxes(1, 2), block.copies))
    return result


class Side:
    """The rows or the columns. A block's indices there are (kind of orbit, l, orbit)."""

    def __init__(self, action: Action, irreducibles: list[Representation]) -> None:
        self.action = action
        self.irreducibles = irreducibles
        self.fixed = [[r.fixed(kind.stabiliser) for kind in action.kinds] for r in irreducibles]
        """F, for each representation and each kind."""

    def anchors(self, block: int) -> Ints:
        """Return the code of the anchor that each index of the block belongs to."""
        kinds = zip(self.action.kinds, self.fixed[block], strict=True)
        codes = self.action.anchor_codes
        return np.concatenate([np.tile(codes[kind.orbits], f.shape[1]) for kind, f in kinds])

    def bases(self) -> Iterator[Floats]:
        """Give for each kind a matrix whose rows are (ρ, i, l) and whose columns are an orbit's points."""
        for k, kind in enumerate(self.action.kinds):
            parts = [
                (r.matrices[kind.carriers] @ fixed[k]).reshape(len(kind.carriers), -1)
                for r, fixed in zip(self.irreducibles, self.fixed, strict=True)
            ]
            yield np.hstack(parts).T / len(kind.carriers) ** 0.5

    def lines(self) -> list[Ints]:
        """Give for each ρ, at [i, index], its number in the order (kind, ρ, i, l, orbit)."""
        parts: list[list[Ints]] = [[] for _ in self.irreducibles]
        start = 0
        for k, kind in enumerate(self.action.kinds):
            for kind_part, fixed in zip(parts, self.fixed, strict=True):
                count = fixed[k].size * kind.count
                kind_part.append(np.arange(start, start + count).reshape(len(fixed[k]), -1))
                start += count
        return list(map(np.hstack, parts))

    def at_anchors(self, block: int) -> Sparse:
        """Put F[i, l] in the row of each index and the column (i, its orbit) of a sparse matrix."""
        orbits = np.arange(len(self.action.anchors))
        fixed = self.fixed[block]
        kinds = list(zip(self.action.kinds, fixed, strict=True))
        values = np.vstack([f.T.repeat(kind.count, 0) for kind, f in kinds])
        kind_orbits = np.concatenate(
            [np.tile(orbits[kind.orbits], f.shape[1]) for kind, f in kinds]
        )
        height, dimension = values.shape
        columns = kind_orbits[:, None] + len(orbits) * np.arange(dimension)
        entries = values.ravel(), columns.ravel(), dimension * np.arange(height + 1)
        return sparse.csr_array(entries, (height, dimension * len(orbits)))


class Transform:
    """The change of basis that turns an invariant matrix into blocks.

    It holds a matrix as cells: at [c, a] the entry in anchor a's row and the column `order[c]`.

    The columns change their basis by one dense product for each kind of orbit, and the rows by one
    sparse product for each block.
    """

    def __init__(
        self, rows: Action, columns: Action, irreducibles: list[Representation], number: Any = float
    ) -> None:
        self.rows = Side(rows, irreducibles)
        self.columns = Side(columns, irreducibles)
        points = np.arange(columns.size)
        self.order = np.concatenate(
            [points[kind.points].reshape(kind.count, -1).T for kind in columns.kinds], axis=None
        )
        self._bases = [np.ascontiguousarray(basis, number) for basis in self.columns.bases()]
        self._lines = self.columns.lines()
        self._forth = []
        self._back = []
        for block, r in enumerate(irreducibles):
            at_anchors = self.rows.at_anchors(block)
            roots = np.tile(rows.sizes**0.5, r.dimension)
            self._forth.append(sparse.csr_array(at_anchors * roots, dtype=number))
            self._back.append(sparse.csr_array((at_anchors * (r.copies / roots)).T, dtype=number))
        self._turned = np.empty(
            (sum(kind_lines.size for kind_lines in self._lines), len(rows.anchors)), number
        )
        """The cells with their columns changed, and in the order of `Side.lines`."""

    def _by_kind(self, cells: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Yield each kind's basis, and the two views between which it changes."""
        start = 0
        for kind, basis in zip(self.columns.action.kinds, self._bases, strict=True):
            turned = self._turned[start : (start := start + len(basis) * kind.count)]
            yield (
                basis,
                cells[kind.points].reshape(basis.shape[1], -1),
                turned.reshape(len(basis), -1),
            )

    def blocks(self, cells: Floats) -> list[Floats]:
        for basis, plain, turned in self._by_kind(cells):
            np.dot(basis, plain, out=turned)
        return [
            forth @ self._turned[lines].swapaxes(1, 2).reshape(forth.shape[1], lines.shape[1])
            for forth, lines in zip(self._forth, self._lines, strict=True)
        ]

    def cells(self, blocks: list[Floats]) -> Floats:
        """Return the inverse of `blocks`."""
        anchors = self._turned.shape[1]
        for back, lines, block in zip(self._back, self._lines, blocks, strict=True):
            self._turned[lines] = (back @ block).reshape(len(lines), anchors, -1).swapaxes(1, 2)
        cells = np.empty((len(self.order), anchors), self._turned.dtype)
        for basis, plain, turned in self._by_kind(cells):
            np.dot(basis.T, turned, out=plain)
        return cells
