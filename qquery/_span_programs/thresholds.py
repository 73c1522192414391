"""The span program of a threshold at its bound, and any function of the weight as a formula of those.

"At least k of n bits are 1" is an OR, over the positions j, of "x_j, and at least k − 1 of the others".
So it is a series-parallel network, whose vertices are the sequences of fewer than k positions. Give an
edge that follows s positions the weight 1/(√k·(k − 1)···(k − s)). A flow that is uniform on the
orders of k ones then has the energy √k. With m < k ones, the cut around the sequences of ones weighs
√k·(n − m)/(k − m), which is at most √k·(n − k + 1). So W = √(k(n − k + 1)).

The negation has the dual network, with series and parallel exchanged, and with the weights inverted.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from qquery._base.types import Floats
from qquery._problems.structures.gates import Kind
from qquery._problems.structures.subsets import WeightProfile
from qquery._span_programs.gate_programs import ClosedFormGate
from qquery._span_programs.sparse import (
    ComposedProgram,
    LabelledVectors,
    RewiredProgram,
    SparseProgram,
)

_COUNTED_LEVELS = 30
_COUNTLESS = 1e100
"""Stands for a number of vectors that is past any limit."""


@dataclass(frozen=True)
class Threshold:
    """At least k of n positions hold the bit, or if it is `negated`, fewer do."""

    n: int
    k: int
    bit: int
    negated: bool

    @classmethod
    def at_step(cls, n: int, step: int, *, accepts_more: bool) -> "Threshold":
        """Tell the weights above a step from the others, by counting whichever bits are fewer."""
        if 2 * step < n:
            return cls(n, step + 1, 1, negated=not accepts_more)
        return cls(n, n - step, 0, negated=accepts_more)

    @property
    def complexity(self) -> float:
        return math.sqrt(self.k * (self.n - self.k + 1))


def threshold_runs(profile: WeightProfile) -> list[list[Threshold]]:
    """Write the function as an OR, over its runs of the value 1, of the AND of a run's two borders."""
    runs: list[list[Threshold]] = [[]] * profile.first
    for step in profile.steps:
        threshold = Threshold.at_step(profile.n, step, accepts_more=not profile[step])
        runs = [*runs[:-1], [*runs[-1], threshold]] if profile[step] else [*runs, [threshold]]
    return runs


class ThresholdProgram(SparseProgram):
    is_ordered = False

    def __init__(self, threshold: Threshold) -> None:
        self.threshold = threshold
        sizes = math.sqrt(threshold.k), math.sqrt(threshold.k) * (threshold.n - threshold.k + 1)
        super().__init__(
            negative_size=sizes[not threshold.negated], positive_size=sizes[threshold.negated]
        )

    @cached_property
    def _edges(self) -> list[float]:
        """The number of edges on each level."""
        n = self.threshold.n
        if self.threshold.k > _COUNTED_LEVELS:
            return [_COUNTLESS]
        return [min(_COUNTLESS, math.perm(n, read + 1)) for read in range(self.threshold.k)]

    def _counts(self) -> Floats:
        symbol = self.threshold.bit ^ self.threshold.negated
        return np.tile(
            np.eye(2)[symbol] * (sum(self._edges) // self.threshold.n), (self.threshold.n, 1)
        )

    @property
    def dimension(self) -> int:
        return int(self._edges[-1] if self.threshold.negated else 1 + sum(self._edges[:-1]))

    def _list(self) -> LabelledVectors:
        """List the network between the vertex 0 and a sink, which has no coordinate."""
        threshold = self.threshold
        read = np.zeros((1, 0), int)
        starts = np.zeros(1, int)
        ends = np.full(1, -1)
        vertices = 1
        levels = []
        for level in range(threshold.k):
            is_unread = (read[:, :, None] != np.arange(threshold.n)).all(1)
            parents, positions = np.nonzero(is_unread)
            tails = starts[parents]
            heads = ends[parents]
            is_new = np.full(len(parents), level < threshold.k - 1)
            if threshold.negated:  # the children stand in series, and each beside its own edge
                is_new = np.append(parents[1:] == parents[:-1], False)
            heads[is_new] = vertices + np.arange(is_new.sum())
            vertices += int(is_new.sum())
            if threshold.negated:
                tails[1:][is_new[:-1]] = heads[is_new]
            starts, ends = (tails, heads) if threshold.negated else (heads, ends[parents])
            weight = 1 / (math.sqrt(threshold.k) * math.perm(threshold.k - 1, level))
            root = np.full(len(parents), weight ** (-0.5 if threshold.negated else 0.5))
            levels.append((tails, heads, positions, root))
            read = np.column_stack([read[parents], positions])
        tails, heads, reads, roots = map(np.concatenate, zip(*levels, strict=True))
        coordinates = sparse.eye_array(vertices + 1, vertices, format="csr")
        return LabelledVectors(
            vectors=sparse.diags_array(roots) @ (coordinates[tails] - coordinates[heads]),
            target=np.eye(1, vertices).ravel(),
            reads=reads,
            symbols=np.full(len(reads), threshold.bit ^ threshold.negated),
        )

    def _dual(self) -> SparseProgram:
        return ThresholdProgram(replace(self.threshold, negated=not self.threshold.negated))


class WeightProgram(SparseProgram):
    """A function of the weight as a formula of thresholds. Its W² is the sum of theirs."""

    is_ordered = False

    def __init__(self, profile: WeightProfile) -> None:
        self.profile = profile
        size = math.sqrt(sum((step + 1) * (profile.n - step) for step in profile.steps))
        super().__init__(negative_size=size, positive_size=size)

    @cached_property
    def _formula(self) -> SparseProgram:
        n = self.profile.n
        runs = threshold_runs(self.profile)
        ands = [_joined("and", list(map(ThresholdProgram, run))) for run in runs]
        return RewiredProgram(
            _joined("or", ands), np.tile(np.arange(n), len(self.profile.steps)), n
        )

    @cached_property
    def _parts(self) -> list[ThresholdProgram]:
        return [ThresholdProgram(each) for run in threshold_runs(self.profile) for each in run]

    def _counts(self) -> Floats:
        return np.asarray(sum(part.counts for part in self._parts))

    @property
    def dimension(self) -> int:
        return self._formula.dimension

    def _list(self) -> LabelledVectors:
        return self._formula.listed

    def _dual(self) -> SparseProgram:
        return WeightProgram(replace(self.profile, first=not self.profile.first))


class ParityProgram(SparseProgram):
    """Parity or its negation as one XOR gate, which is made only when its vectors are needed."""

    def __init__(self, profile: WeightProfile) -> None:
        self.profile = profile
        super().__init__(negative_size=profile.n, positive_size=profile.n)

    def _counts(self) -> Floats:
        return np.ones((self.profile.n, 2))

    @property
    def dimension(self) -> int:
        return self.profile.n

    def _list(self) -> LabelledVectors:
        return ClosedFormGate("xor", np.ones(self.profile.n), odd=not self.profile.first).listed

    def _dual(self) -> SparseProgram:
        return ParityProgram(replace(self.profile, first=not self.profile.first))


def _joined(kind: Kind, inners: Sequence[SparseProgram]) -> SparseProgram:
    costs = np.array([inner.complexity for inner in inners])
    outer = ClosedFormGate(kind, costs)
    size = outer.complexity
    return ComposedProgram(outer, inners, scales=costs, negative_size=size, positive_size=size)
