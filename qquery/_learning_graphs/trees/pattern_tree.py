"""The certificate tree of a pattern. Its cost has a closed form, so it is listed only on demand."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from qquery._base.limits import require
from qquery._base.types import Floats, Ints
from qquery._checker.graphs.adaptive import SINK, AdaptiveEdges, strongest_kind
from qquery._checker.graphs.tree_costs import pattern_levels, placed_vertices
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph, TreeNames
from qquery._problems.problem import Problem
from qquery._problems.structures.pattern import Pattern, slot_table

DESCRIPTION = "the certificate tree"


@dataclass(frozen=True)
class _ListedTree:
    edges: AdaptiveEdges
    digits: list[Ints]
    """For each level, the vertices that each of its edges places."""


def _when_listed(name: str) -> Any:
    """Make the property of one array, which lists the edges when it is first asked for."""
    return property(attrgetter(f"_listing.edges.{name}"))


class PatternTree(AdaptiveLearningGraph):
    """A vertex of the tree places some of the pattern's vertices."""

    description = DESCRIPTION
    symmetric = True
    tails = _when_listed("tails")
    heads = _when_listed("heads")
    loads = _when_listed("loads")
    symbols = _when_listed("symbols")
    weights = _when_listed("weights")

    def __new__(cls, *arguments: object, **changed: Any) -> Any:
        """Make an ordinary graph where `dataclasses.replace` asks for a changed copy."""
        return AdaptiveLearningGraph(**changed) if changed else super().__new__(cls)

    def __init__(self, problem: Problem, pattern: Pattern, /) -> None:
        self.pattern = pattern
        self.levels = pattern_levels(pattern, problem.shape.size)
        vars(self).update(problem=problem, kind=strongest_kind(problem), _proven=self.levels.cost)

    @property
    def edge_count(self) -> int:
        return int(sum(self.levels.reads))

    @property
    def is_tree(self) -> bool:
        return True

    @property
    def names(self) -> TreeNames:
        placed = placed_vertices(self.pattern)
        order = placed[-1]
        operands = [(order.index(u), order.index(v)) for u, v, _ in self.pattern.reading_order()]
        return TreeNames(
            counts=np.diff([0, *map(len, placed)]).tolist(),
            base=self.problem.shape.size,
            digits=lambda: self._listing.digits,
            operands=operands if all(u != v for u, v in operands) else None,
        )

    @cached_property
    def _listing(self) -> _ListedTree:
        advice = "`qquery lg --graph tree` gives its cost at any size."
        require("graph_edges", 4 * self.edge_count, f"The tree of {self.problem.name}", advice)
        n = self.problem.shape.size
        placed = placed_vertices(self.pattern)
        places = np.zeros((1, 0), np.int16)
        first = 0
        parts: list[tuple[Ints, Ints, Ints, Ints, Floats]] = []
        digits: list[Ints] = []
        levels = zip(placed, self.pattern.reading_order(), self.levels.weights, strict=True)
        for names, (u, v, colour), weight in levels:
            tails = first + np.arange(len(places))
            first += len(places)
            known = places.shape[1]
            for _ in names[known:]:
                rows, vertex = np.nonzero((places[:, :, None] != np.arange(n)).all(1))
                places = np.column_stack([places[rows], vertex]).astype(np.int16)
                tails = tails[rows]
            is_last = len(parts) == len(placed) - 1
            heads = np.full(len(tails), SINK) if is_last else first + np.arange(len(tails))
            ends = places[:, names.index(u)], places[:, names.index(v)]
            loads = slot_table(n, self.pattern.directed)[ends]
            parts.append((tails, heads, loads, 0 * tails + colour, np.full(len(tails), weight)))
            digits.append(places[:, known:])
        arrays = map(np.concatenate, zip(*parts, strict=True))
        return _ListedTree(AdaptiveEdges(self.problem, self.kind, *arrays), digits)
