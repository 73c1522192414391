"""A walk's graph under one input, with the vertices that behave alike merged into classes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.types import Floats, Ints
from qquery._checker.graphs.gaps import CUT

MINUS_LOOP = 0.5
"""The length that marks a cut edge as a loop with the sign −1."""


class Edges(NamedTuple):
    """Some edges of a class graph. A single number stands for all of them."""

    tails: Any
    heads: Any
    shares: Any
    stages: Any
    lengths: Any = 1.0


def loops(
    classes: Ints, shares: Floats, failing: Floats, flipped: float, stage: Any
) -> list[Edges]:
    """Make loops whose amplitude is kept, or for the failing share multiplied by −`flipped`.

    An edge from a class to itself counts at both its ends, so it gets half the weight.
    """
    minus = failing * (1 + flipped) / 2
    return [
        Edges(classes, classes, shares * (1 - minus) / 2, stage),
        Edges(classes, CUT, shares * minus, stage, MINUS_LOOP),
    ]


@dataclass(frozen=True, eq=False)
class ClassGraph:
    """Each edge stands for all the paths of its length between two classes. Class 0 is the root."""

    tails: Ints
    heads: Ints
    """A class, or CUT for vertices that hold a certificate."""
    weights: Floats
    """The sum over the paths that the edge stands for."""
    stages: Ints
    """Edges of one stage are reweighted together."""
    lengths: Floats

    @classmethod
    def of(cls, parts: list[Edges]) -> "ClassGraph":
        """Make the graph from its edges.

        Edges without weight are left out, and the classes that remain are numbered in order.
        """
        spread = [np.broadcast_arrays(*map(np.ravel, part)) for part in parts]
        tails, heads, weights, stages, lengths = map(np.concatenate, zip(*spread, strict=True))
        kept = weights > 0
        tails = tails[kept]
        heads = heads[kept]
        used = np.zeros(max(tails.max(), heads.max()) + 2, bool)
        used[tails] = used[heads] = True
        number = np.append(np.cumsum(used[:-1]) - 1, CUT)
        return cls(number[tails], number[heads], weights[kept], stages[kept], 1.0 * lengths[kept])

    @cached_property
    def size(self) -> int:
        return int(max(self.tails.max(), self.heads.max())) + 1

    @cached_property
    def degrees(self) -> Floats:
        inner = self.heads != CUT
        at_heads = np.bincount(self.heads[inner], self.weights[inner], self.size)
        return np.asarray(np.bincount(self.tails, self.weights, self.size) + at_heads)

    def scaled(self, factors: Floats) -> "ClassGraph":
        """Return a copy with the weights of each stage multiplied by its factor."""
        return replace(self, weights=self.weights * factors[self.stages])

    def restaged(self, stages: Ints) -> "ClassGraph":
        """Return a copy with each stage renamed to its entry in `stages`."""
        return replace(self, stages=stages[self.stages])

    def unfolded(self) -> "ClassGraph":
        """Return a copy with each long edge written out as a path through classes of its own."""
        short = self.lengths <= 1
        size = self.size
        columns = self.tails, self.heads, self.weights, self.stages, self.lengths
        parts = [Edges(*(column[short] for column in columns))]
        for tail, head, weight, stage, length in zip(*(c[~short] for c in columns), strict=True):
            inside = size + np.arange(int(length) - 1)
            parts.append(Edges(np.append(tail, inside), np.append(inside, head), weight, stage))
            size += len(inside)
        return ClassGraph.of(parts) if len(parts) > 1 else self

    def adjacency(self, number: Any = float) -> Sparse:
        """Return the normalised adjacency matrix of a graph without long edges, in this type of number."""
        inner = self.heads != CUT
        minus = self.lengths == MINUS_LOOP
        weights = self.weights.astype(number)
        degrees = np.zeros(self.size, number)
        np.add.at(degrees, self.tails, weights)
        np.add.at(degrees, self.heads[inner], weights[inner])
        rows = np.concatenate([self.tails[inner], self.heads[inner], self.tails[minus]])
        columns = np.concatenate([self.heads[inner], self.tails[inner], self.tails[minus]])
        values = np.concatenate([weights[inner], weights[inner], -weights[minus]])
        values /= np.sqrt(degrees[rows] * degrees[columns])
        places = rows.astype(np.int32), columns.astype(np.int32)
        return sparse.csr_array((values, places), (self.size, self.size))
