"""The top of an identity's graph: every set of held elements, for each base element."""

from dataclasses import dataclass

import numpy as np

from qquery._base.types import Floats, Ints, RowIndex

EMPTY = -1


@dataclass(frozen=True)
class VariableValues:
    """The values that a variable can take, where one value may stand for several that are alike."""

    values: Ints
    counts: Ints

    @classmethod
    def each_of(cls, count: int) -> "VariableValues":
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
    """The share of each edge in its stage. They add up to 1."""
    stage: int
    slot: int


class IdentityLattice:
    """Vertex 0 is the root, which holds nothing and has no base element. Sets are kept in order."""

    def __init__(self, base: VariableValues, held: VariableValues, slots: int) -> None:
        sets = np.zeros((1, 0), int)
        shares = np.ones(1)
        elements = [np.full((1, slots), EMPTY)]
        bases = [base.values[:1]]
        self.fillings: list[Filling] = []
        self.full = np.zeros(1, int)
        """The vertices that the levels hang from."""
        self.full_shares = np.ones(1)
        """The share of each of those vertices in the levels' weight."""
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
        self.elements = np.vstack(elements)
        self.base = np.concatenate(bases)
        self.depths = np.asarray((self.elements != EMPTY).sum(1))


def _larger_sets(sets: Ints, shares: Floats, held: VariableValues) -> tuple[Ints, Floats]:
    """Return the sets with one more element, each with its probability among all sets of that size."""
    size = sets.shape[1]
    options = np.arange(len(held.values))
    repeats = (sets[:, :, None] == options).sum(1)
    rows, added = np.nonzero((options >= sets.max(1, initial=0)[:, None]) & (repeats < held.counts))
    before = repeats[rows, added]
    growth = (size + 1) * (held.counts[added] - before) / (before + 1) / (held.counts.sum() - size)
    return np.column_stack([sets[rows], added]), shares[rows] * growth
