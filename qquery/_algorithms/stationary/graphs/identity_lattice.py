"""The top of an identity's graph: every set of held elements, for each base element."""

from dataclasses import dataclass

import numpy as np

from qquery._base.types import Floats, Ints, RowIndex

EMPTY = -1


@dataclass(frozen=True)
class Choices:
    """The values that a variable can take, where one value may stand for several that are alike."""

    values: Ints
    counts: Ints

    @classmethod
    def each_of(cls, count: int) -> "Choices":
        return cls(np.arange(count), np.ones(count, int))

    @property
    def shares(self) -> Floats:
        return np.asarray(self.counts / self.counts.sum())


@dataclass(frozen=True)
class Filling:
    """The edges of one stage that put an element into one slot of their head."""

    tails: Ints
    heads: Ints
    shares: Floats
    """They add up to 1 over the stage."""
    stage: int
    slot: int


class Lattice:
    """Vertex 0 is the root, which holds nothing and has no base element. Sets are kept in order."""

    def __init__(self, base: Choices, held: Choices, slots: int) -> None:
        sets, shares = np.zeros((1, 0), int), np.ones(1)
        elements, bases = [np.full((1, slots), EMPTY)], [base.values[:1]]
        self.fillings: list[Filling] = []
        self.full, self.full_shares = np.zeros(1, int), np.ones(1)
        """The vertices that the levels hang from, and the share of each in their weight."""
        above = np.zeros((len(base.values), 1), int)
        for stage in range(slots):
            smaller = RowIndex(sets)
            sets, shares = _larger_sets(sets, shares, held)
            self.full = self.full[-1] + 1 + np.arange(len(base.values) * len(sets))
            self.full_shares = np.outer(base.shares, shares).ravel()
            for slot in range(stage + 1):
                tails = above[:, smaller.find(np.delete(sets, slot, 1))].ravel()
                each = self.full_shares / (stage + 1)
                self.fillings.append(Filling(tails, self.full, each, stage, slot))
            above = self.full.reshape(len(base.values), -1)
            padded = np.full((len(sets), slots), EMPTY)
            padded[:, : stage + 1] = held.values[sets]
            elements.append(np.tile(padded, (len(base.values), 1)))
            bases.append(base.values.repeat(len(sets)))
        self.elements, self.base = np.vstack(elements), np.concatenate(bases)
        self.depths = np.asarray((self.elements != EMPTY).sum(1))


def _larger_sets(sets: Ints, shares: Floats, held: Choices) -> tuple[Ints, Floats]:
    """The sets with one more element, each with its probability among all sets of that size."""
    size, options = sets.shape[1], np.arange(len(held.values))
    repeats = (sets[:, :, None] == options).sum(1)
    rows, added = np.nonzero((options >= sets.max(1, initial=0)[:, None]) & (repeats < held.counts))
    before = repeats[rows, added]
    growth = (size + 1) * (held.counts[added] - before) / (before + 1) / (held.counts.sum() - size)
    return np.column_stack([sets[rows], added]), shares[rows] * growth
