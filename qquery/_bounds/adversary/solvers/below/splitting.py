"""Γ on given orbits of inputs, by the alternating direction method of multipliers.

It maximises aᵀ·Γ·b, such that no block of a corner of Γ∘Δ_j has a singular value above 1. One half of
a step clips those singular values. The other finds the nearest Γ, which is a division, since every
cell of a corner holds one unknown or 0. The unit vectors a and b follow Γ by half a step of the power
method, and the multipliers, which are proportional to them, are rescaled along. Without that, the
method oscillates. Single precision is enough, because the result is only a proposal.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import ssyevd

from qquery._base.threads import blas_thread_count, blas_threads
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints, RowIndex, sibling_ranks
from qquery._bounds.adversary.solvers.below.orbit_list import OrbitList
from qquery._problems.symmetry.actions import Action
from qquery._problems.symmetry.corners import Corner
from qquery._problems.symmetry.fourier import Side, Transform
from qquery._problems.symmetry.pairs import OrbitUnion, PairOrbits

_RELAXATION = 1.8
"""Each step overshoots by this factor. Nearer 2 it is faster, and at 2 it no longer converges."""
_LARGEST_MOVE = 0.1
"""The largest move of the logarithm of an entry of a or b in one step. More makes the method oscillate."""
_SETTLING = 5
"""The first steps of a run leave a and b alone."""
_SPREAD = 10
"""The weight that is spread over all orbits, times the square of the run's length."""
_THREADED_CELLS = 400_000
"""From this size on, corners and blocks get threads of their own. Smaller ones only wait for Python."""
_SINGLE: Any = np.float32


@dataclass(frozen=True)
class _Indices:
    """The rows or the columns of a block."""

    orbits: Ints
    names: Ints
    """The names of the cells' orbits, which stay the same when other orbits come or go."""

    @classmethod
    def of(cls, side: Side, block: int, union: OrbitUnion) -> "_Indices":
        codes = side.anchors(block).astype(np.int64)
        names = np.column_stack([codes[:, None].view(np.int16), sibling_ranks(codes)])
        return cls(union.orbit[union.find(codes)], names)


class _ClippedBlock:
    """A matrix of norm at most 1 that Γ's block should equal, and the multiplier of that equation."""

    def __init__(self, rows: _Indices, columns: _Indices) -> None:
        self.rows = rows
        self.columns = columns
        self.clipped = np.zeros((len(rows.names), len(columns.names)), _SINGLE)
        self.multiplier = self.clipped.copy()

    def inherit(self, old: "_ClippedBlock") -> None:
        rows = RowIndex(old.rows.names).find(self.rows.names)
        columns = RowIndex(old.columns.names).find(self.columns.names)
        here = np.ix_(rows >= 0, columns >= 0)
        there = np.ix_(rows[rows >= 0], columns[columns >= 0])
        self.clipped[here] = old.clipped[there]
        self.multiplier[here] = old.multiplier[there]

    def clip(self, block: Floats) -> None:
        """Move towards Γ's block. What is above the norm of 1 becomes the multiplier."""
        total = self.multiplier + _RELAXATION * block + (1 - _RELAXATION) * self.clipped
        wide = total if total.shape[0] <= total.shape[1] else total.T
        if wide.size:
            squares, vectors, _ = ssyevd(wide @ wide.T)
            vectors = vectors[:, squares > 1]
            excess = 1 - squares[squares > 1] ** -0.5
            above = (vectors * excess) @ (vectors.T @ wide)
            self.multiplier = above if wide is total else np.ascontiguousarray(above.T)
            self.clipped = total - self.multiplier

    def rescale(self, rows: Floats, columns: Floats) -> None:
        self.multiplier *= rows.astype(_SINGLE)[self.rows.orbits, None]
        self.multiplier *= columns.astype(_SINGLE)[self.columns.orbits]


class _CornerCells:
    """A corner's cells, by the numbers of their unknowns, and its blocks."""

    def __init__(self, pairs: PairOrbits, corner: Corner, rows: Action, columns: Action) -> None:
        self.transform = Transform(rows, columns, corner.representations, _SINGLE)
        codes = rows.anchor_codes, columns.codes[self.transform.order]
        self.cells = np.ascontiguousarray(pairs.between(*codes).T)
        if corner.bit is None:
            left, right = (
                pairs.orbits.words(side_codes)[:, corner.position] for side_codes in codes
            )
            self.cells[right[:, None] == left] = pairs.count  # one more unknown, which stays 0
        weights = np.tile((corner.copies * rows.sizes).astype(_SINGLE), columns.size)
        self.collect = sparse.csc_array(
            (weights, self.cells.ravel(), np.arange(self.cells.size + 1, dtype=np.int32)),
            (pairs.count + 1, self.cells.size),
        )
        self.blocks = [
            _ClippedBlock(
                _Indices.of(self.transform.rows, block, pairs.rows),
                _Indices.of(self.transform.columns, block, pairs.columns),
            )
            for block in range(len(corner.representations))
        ]

    def pull(self) -> Floats:
        """Return the sum over each unknown's cells of what the blocks would have there."""
        wanted = [block.clipped - block.multiplier for block in self.blocks]
        return np.asarray(self.collect @ self.transform.cells(wanted).ravel())[:-1]

    def reached(self, gamma: Floats) -> list[Floats]:
        """Give Γ's blocks."""
        return self.transform.blocks(gamma.take(self.cells))


class Splitting:
    """The orbits that have a mass, starting with those masses, and with what `old` knew of them."""

    def __init__(
        self,
        orbit_list: OrbitList,
        corners: list[Corner],
        masses: Floats,
        nonnegative: bool,
        old: "Splitting | None" = None,
    ) -> None:
        words = orbit_list.words[masses > 0]
        positive = orbit_list.positive[masses > 0]
        self.pairs = pairs = PairOrbits(orbit_list.orbits, words[positive], words[~positive])
        self.nonnegative = nonnegative
        self.stride = 1.0
        self._count = len(masses)
        self.gamma = np.zeros(pairs.count)
        self.value = 0.0
        """The value of `gamma`. It is an estimate, since the corners' norms only tend to 1."""
        self.corners = {
            corner: _CornerCells(pairs, corner, *sides)
            for corner in corners
            if (sides := pairs.sides(corner))
        }
        self._copies = sum(corner.collect.sum(1)[:-1] for corner in self.corners.values())
        self._to_quotient = pairs.quotient_map()
        index = RowIndex(orbit_list.words)
        self._places = [index.find(side.typical) for side in (pairs.rows, pairs.columns)]
        self._vectors = [np.sqrt(masses[places] / masses[places].sum()) for places in self._places]
        if old:
            self._inherit(old)

    def _inherit(self, old: "Splitting") -> None:
        self.stride = old.stride
        for key in self.corners.keys() & old.corners.keys():
            blocks = self.corners[key].blocks
            earlier = old.corners[key].blocks
            for block, before in zip(blocks, earlier, strict=True):
                block.inherit(before)

    @property
    def masses(self) -> Floats:
        """The weight on each orbit of the list. Each side has 1 in all."""
        masses = np.zeros(self._count)
        for places, vector in zip(self._places, self._vectors, strict=True):
            masses[places] = vector**2
        return masses

    @property
    def memory(self) -> float:
        """An estimate of the bytes that a step, the next choice's set-up, or the proof needs."""
        cells = sum(corner.cells.size for corner in self.corners.values())
        return 80 * cells + 150 * self.pairs.count

    def steps(self, strides: Floats) -> Iterator[float]:
        """Take one step for each stride, and yield the value that it reaches.

        Long strides raise the value, and short ones restore the constraints. A little weight is
        spread over all orbits, so that none is lost before its row of Γ has formed. That costs the
        same share of the value, so it is less in a longer run.
        """
        floor = _SPREAD / len(strides) ** 2
        still = [np.ones(len(vector)) for vector in self._vectors]
        cells = max(corner.cells.size for corner in self.corners.values())
        workers = blas_thread_count() if cells >= _THREADED_CELLS else 1
        with ThreadPoolExecutor(workers) as pool:
            for number, stride in enumerate(strides):
                check_time()
                with blas_threads(1):
                    factors = still if number < _SETTLING else self._moves(floor)
                    self._step(stride, factors, pool.map if workers > 1 else map)
                yield self.value

    def _step(self, stride: float, factors: list[Floats], each: Callable[..., Any]) -> None:
        """Take one step of the splitting method.

        `each` is a `map`, which may use several threads.
        """
        a, b = self._vectors = list(map(np.multiply, self._vectors, factors))
        corners = sorted(self.corners.values(), key=lambda corner: -corner.cells.size)
        blocks = [block for corner in corners for block in corner.blocks]
        for block in blocks:
            block.rescale(factors[0] * stride / self.stride, factors[1])
        self.stride = stride
        positions = self.pairs.orbits.positions
        pulls = each(_CornerCells.pull, corners)
        slope = stride * positions * (self._to_quotient.T @ np.outer(a, b).ravel())
        gamma = sum(pulls, slope) / self._copies
        self.gamma = gamma.clip(0) if self.nonnegative else gamma
        padded = np.append(self.gamma.astype(_SINGLE), _SINGLE(0))
        reached = each(lambda corner: corner.reached(padded), corners)
        list(each(_ClippedBlock.clip, blocks, chain.from_iterable(reached)))

    def _moves(self, floor: float) -> list[Floats]:
        """Return the factors by which the entries of a and of b change."""
        a, b = self._vectors
        quotient = (self._to_quotient @ self.gamma).reshape(len(a), len(b))
        self.value = max(float(a @ quotient @ b), 1e-9)
        moves = []
        for vector, image, side in (
            (a, quotient @ b, self.pairs.rows),
            (b, a @ quotient, self.pairs.columns),
        ):
            spread = floor * np.sqrt(side.sizes) / np.sqrt(side.sizes).sum()
            excess = image / (self.value * vector) + spread / vector**2 - 1 - floor
            move = np.exp((excess / 2).clip(-_LARGEST_MOVE, _LARGEST_MOVE))
            moves.append(move / np.linalg.norm(vector * move))
        return moves
