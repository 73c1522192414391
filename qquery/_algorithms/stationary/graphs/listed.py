"""A walk's graph with every vertex listed, as the oracle's simulator and the gates need it.

A vertex holds as many symbols as its depth, in numbered slots. Which position a slot holds may
depend on the symbols in the slots before it, but the vertices and edges are the same on every
input. Arrays of symbols have the axes vertex, slot and input.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qquery._base.types import SYMBOL, UNREAD, Bools, Floats, Ints, Words


@dataclass(frozen=True)
class ProbedCells:
    positions: Ints
    """The positions read, with the axes probe, side and input. The number of positions stands for no read."""
    offsets: Ints
    """What is subtracted from the symbol that a loop reads, with the axes probe and input."""


@dataclass(frozen=True)
class Probes:
    """Last reads that are not loaded: they shift a register t, which starts as |0> less its mean.

    A probe with one side is a loop, whose amplitude is kept exactly if the shift is 0. One with two
    sides is two parallel edges to a vertex of its own, which agree exactly if their shifts do.
    """

    vertices: Ints
    weights: Floats
    """The weight of each probe, over all its sides together."""
    sides: int
    cells: Callable[[Words], ProbedCells]


@dataclass(frozen=True, eq=False)
class ListedWalk:
    """Each edge loads one symbol into a slot of its head, and the later slots move up by one."""

    depths: Ints
    tails: Ints
    heads: Ints
    slots: Ints
    weights: Floats
    position: Callable[[int, Words], Ints]
    """The position in one slot, for each vertex and input, from the symbols in the earlier slots."""
    marked: Callable[[Words], Bools] | None = None
    """Whether the symbols hold a certificate, for each vertex and input."""
    probes: Probes | None = None

    @property
    def depth(self) -> int:
        return int(self.depths.max())

    def marking(self, marked: Callable[[Words], Bools]) -> "ListedWalk":
        return replace(self, marked=marked)

    def probing(self, probes: Probes) -> "ListedWalk":
        return replace(self, probes=probes)

    def stationary_masses(self, setup: int, bipartite: bool) -> Floats:
        """Return the start's probability on each vertex. In a bipartite graph it lies on one side."""
        size = len(self.depths)
        masses = np.zeros(size)
        masses += np.bincount(self.tails, self.weights, size)
        masses += np.bincount(self.heads, self.weights, size)
        if self.probes:
            masses += np.bincount(self.probes.vertices, self.probes.weights, size)
        if bipartite:
            masses *= self.depths % 2 == setup % 2
        return np.asarray(masses / masses.sum())

    def unread(self, inputs: int) -> Words:
        return np.full((len(self.depths), self.depth, inputs), UNREAD, SYMBOL)

    def load(self, slot: int, symbols: Words, answers: Words) -> None:
        """Fill one slot of every vertex that has it, from the answers of one query."""
        symbols[:, slot] = np.where(
            (self.depths > slot)[:, None], answers_at(answers, self.position(slot, symbols)), UNREAD
        )


def answers_at(answers: Words, positions: Ints) -> Words:
    """Return each input's symbols at its own positions. Past the last position the oracle adds 0."""
    padded = np.pad(answers, [(0, 1), (0, 0)])
    return np.asarray(padded[positions, np.arange(answers.shape[1])])
