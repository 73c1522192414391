"""From the anchor rows of an invariant matrix to its blocks, and back.

For an irreducible real representation ρ of dimension d, let the columns of F span the vectors that
an anchor's stabiliser fixes. The functions t ↦ (ρ(carrier of t)·F)[i, l]·√(d / size) on its orbit are
then a basis in which an invariant matrix has one block for each ρ, indexed by the orbits and l. For
a representation of complex or quaternionic type they are a tight frame, which serves as well.

The blocks have the singular values of the matrix. No proof rests on them.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._problems.orbits import generating_set
from .._runtime import check_time
from .._types import Floats, Ints, RowIndex
from .actions import Action, Kind, TabledGroup, few_fixing
from .blocks import decompose, permutation_matrix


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
    """Each irreducible one, as a space of functions on the group."""
    numbers = RowIndex(group.elements).find(
        np.array(generating_set(group.elements), int).reshape(-1, group.elements.shape[1])
    )
    found = decompose(group.order, [permutation_matrix(group.table[:, g]) for g in numbers])
    basis, result = found.basis.toarray(), []
    for block in found.blocks:
        check_time()
        space = np.ascontiguousarray(basis[:, block.columns][:, : block.size])
        points = np.random.default_rng(0).permutation(group.order)[: 20 * block.size]
        moved = np.linalg.pinv(space[points]) @ space[group.table[:, points]]
        result.append(Representation(moved.swapaxes(1, 2), block.copies))
    return result


@dataclass(frozen=True)
class Stabiliser:
    """Symmetries that fix a position, with their representations."""

    group: TabledGroup
    representations: list[Representation]


def stabilisers(elements: Ints, positions: list[int]) -> dict[int, Stabiliser]:
    """Positions that the same symmetries fix share one."""
    distinct: dict[bytes, Stabiliser] = {}
    found = {}
    for position in positions:
        own = few_fixing(elements, position)
        if own.tobytes() not in distinct:
            group = TabledGroup(own)
            distinct[own.tobytes()] = Stabiliser(group, representations(group))
        found[position] = distinct[own.tobytes()]
    return found


class Side:
    """For each kind of orbit and each representation: F, and its place among the block's indices."""

    def __init__(self, action: Action, irreducibles: list[Representation], number: Any) -> None:
        self.action, self.irreducibles, self.number = action, irreducibles, number
        self.fixed = [[r.fixed(kind.stabiliser) for r in irreducibles] for kind in action.kinds]
        widths = np.array(
            [
                [f.shape[1] * kind.count for f in own]
                for kind, own in zip(action.kinds, self.fixed, strict=True)
            ]
        )
        ends = widths.cumsum(0)
        self.sizes: list[int] = ends[-1].tolist()
        self.places = [
            list(map(slice, starts, stops))
            for starts, stops in zip((ends - widths).tolist(), ends.tolist(), strict=True)
        ]

    def anchors(self, block: int) -> Ints:
        """The code of the anchor that each index of the block belongs to."""
        parts = [
            np.tile(self.action.anchor_codes[kind.orbits], own[block].shape[1])
            for kind, own in zip(self.action.kinds, self.fixed, strict=True)
        ]
        return np.concatenate(parts)

    def basis(self, kind: Kind, fixed: list[Floats]) -> Floats:
        """Its rows are (ρ, i, l), and its columns the points of an orbit."""
        parts = [
            (r.matrices[kind.carriers] @ f).reshape(len(kind.carriers), -1)
            for r, f in zip(self.irreducibles, fixed, strict=True)
        ]
        return np.asarray(np.hstack(parts).T / len(kind.carriers) ** 0.5, self.number)


class Transform:
    """It holds a matrix as cells: at [c, a] the entry in anchor a's row and the column `order[c]`."""

    def __init__(
        self, rows: Action, columns: Action, irreducibles: list[Representation], number: Any = float
    ) -> None:
        self.rows, self.columns = (Side(side, irreducibles, number) for side in (rows, columns))
        self.irreducibles, self.number = irreducibles, number
        self.order = np.concatenate(
            [
                np.arange(columns.size)[kind.points].reshape(kind.count, -1).T.ravel()
                for kind in columns.kinds
            ]
        )
        self._bases = list(map(self.columns.basis, columns.kinds, self.columns.fixed))
        self._at_anchors = [
            [(f * len(kind.carriers) ** 0.5).astype(number) for f in own]
            for kind, own in zip(rows.kinds, self.rows.fixed, strict=True)
        ]

    def blocks(self, cells: Floats) -> list[Floats]:
        anchors, heights, widths = cells.shape[1], self.rows.sizes, self.columns.sizes
        turned = [
            np.empty((r.dimension, width, anchors), self.number)
            for r, width in zip(self.irreducibles, widths, strict=True)
        ]
        for k, (kind, basis) in enumerate(zip(self.columns.action.kinds, self._bases, strict=True)):
            product, at = (basis @ cells[kind.points].reshape(basis.shape[1], -1)).ravel(), 0
            for b, whole in enumerate(turned):
                part = whole[:, self.columns.places[k][b]]
                part[:] = product[at : (at := at + part.size)].reshape(part.shape)
        blocks = [np.empty(shape, self.number) for shape in zip(heights, widths, strict=True)]
        for b, (block, whole) in enumerate(zip(blocks, turned, strict=True)):
            by_anchor = np.ascontiguousarray(whole.transpose(0, 2, 1))
            for k, kind in enumerate(self.rows.action.kinds):
                if (part := block[self.rows.places[k][b]]).size:
                    own = by_anchor[:, kind.orbits].reshape(len(whole), -1)
                    np.dot(self._at_anchors[k][b].T, own, out=part.reshape(-1, own.shape[1]))
        return blocks

    def cells(self, blocks: list[Floats]) -> Floats:
        """The inverse of `blocks`."""
        anchors, turned = len(self.rows.action.anchors), []
        for b, (block, r) in enumerate(zip(blocks, self.irreducibles, strict=True)):
            by_anchor = np.zeros((r.dimension, anchors, block.shape[1]), self.number)
            for k, kind in enumerate(self.rows.action.kinds):
                if (part := block[self.rows.places[k][b]]).size:
                    back = self._at_anchors[k][b] * (r.copies / len(kind.carriers))
                    own = back @ part.reshape(back.shape[1], -1)
                    by_anchor[:, kind.orbits] = own.reshape(r.dimension, kind.count, -1)
            turned.append(np.ascontiguousarray(by_anchor.transpose(0, 2, 1)))
        cells = np.empty((len(self.order), anchors), self.number)
        for k, (kind, basis) in enumerate(zip(self.columns.action.kinds, self._bases, strict=True)):
            parts = [whole[:, self.columns.places[k][b]].ravel() for b, whole in enumerate(turned)]
            product = np.concatenate(parts).reshape(len(basis), -1)
            np.dot(basis.T, product, out=cells[kind.points].reshape(basis.shape[1], -1))
        return cells
