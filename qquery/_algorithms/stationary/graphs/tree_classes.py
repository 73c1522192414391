"""Merging a tree whose last edges pass or fail, and which is otherwise the same on every input.

Two siblings whose subtrees fail alike keep equal amplitudes, so they merge. Where a probe fails,
the register t of its two sides has the overlap −1/(q − 1), whatever the two values are. A loop is
then multiplied by that number. Of a pair of edges, the share (q − 2)/(2q − 2) still reaches the
probe's vertex, and the rest acts as an edge that is cut.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from qquery._base.types import Floats, Ints, distinct_rows
from qquery._checker.graphs.classes import Edges, loops
from qquery._checker.graphs.gaps import CUT


@dataclass(frozen=True)
class Ending:
    """The last edges: a probe with one side or two, or a load whose head may hold a certificate."""

    kind: Literal["loop", "pair", "load"]
    alphabet: int

    @property
    def bipartite(self) -> bool:
        return self.kind != "loop"

    def edges(
        self, classes: Ints, shares: Floats, failing: Floats, size: int, stages: Any
    ) -> list[Edges]:
        """Make the edges that leave some classes. New classes are numbered from `size` on."""
        if self.kind == "loop":
            return loops(classes, shares, failing, 1 / (self.alphabet - 1), stages)
        lost = failing * (self.alphabet / (2 * self.alphabet - 2) if self.kind == "pair" else 1)
        heads = size + np.arange(len(classes))
        return [
            Edges(classes, heads, shares * (1 - lost), stages),
            Edges(classes, CUT, shares * lost, stages),
        ]


@dataclass(frozen=True)
class MergedLevel:
    parents: Ints
    """For each class, the number of its parent in the level above."""
    shares: Floats
    nodes: Ints
    """One member of each class, as its number among all the vertices of the level."""
    kinds: Ints
    """A row for each vertex of the level above. Its children that are alike share a number."""


def merged_levels(failing: Floats, counts: list[Ints], root_shares: Floats) -> list[MergedLevel]:
    """Return the levels below some roots, given the failing share of the last edges at each deepest vertex.

    `counts` says, for each level, how many vertices each of a parent's children stands for.
    """
    levels = []
    nodes = np.arange(len(root_shares))
    shares = root_shares
    for kind, count in zip(_kinds(failing, counts), counts, strict=True):
        keys = np.arange(len(nodes))[:, None] * (kind.max() + 1) + kind[nodes]
        _, first, merged = np.unique(keys.ravel(), return_index=True, return_inverse=True)
        shares = np.asarray(np.bincount(merged, np.outer(shares, count / count.sum()).ravel()))
        parents, children = np.divmod(first, len(count))
        nodes = nodes[parents] * len(count) + children
        levels.append(MergedLevel(parents, shares, nodes, kind))
    return levels


def _kinds(failing: Floats, counts: list[Ints]) -> list[Ints]:
    kinds: list[Ints] = []
    kind: Ints = np.unique(failing, return_inverse=True)[1]
    for count in reversed(counts):
        if kinds:
            sizes = np.unique(counts[-len(kinds)], return_inverse=True)[1]
            kind = distinct_rows(np.sort(kinds[0] * (sizes.max() + 1) + sizes, axis=1))[1]
        kinds.insert(0, kind.reshape(-1, len(count)))
    return kinds
