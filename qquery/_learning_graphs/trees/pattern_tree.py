"""The certificate tree of a pattern. Its cost has a closed form, so it is listed only on demand."""

from functools import cached_property
from typing import Any

import numpy as np

from qquery._base.limits import require
from qquery._base.types import Ints, frozen
from qquery._checker.graphs.tree_costs import Levels, pattern_levels, placed_vertices
from qquery._learning_graphs.adaptive import SINK, AdaptiveLearningGraph, TreeNames, vouched
from qquery._problems.problem import Problem
from qquery._problems.structures.pattern import Pattern, slot_table

DESCRIPTION = "the certificate tree"
ADVICE = "`qquery lg --graph tree` gives its cost at any size."
_ARRAYS = ("tails", "heads", "loads", "symbols", "weights")


class PatternTree(AdaptiveLearningGraph):
    """A vertex of the tree places some of the pattern's vertices.

    A changed copy is an ordinary graph, whose `levels` is None.
    """

    pattern: Pattern
    levels: Levels | None = None

    @classmethod
    def of(cls, problem: Problem, pattern: Pattern) -> AdaptiveLearningGraph:
        levels = pattern_levels(pattern, problem.shape.size)
        kind = "extended" if problem.alphabet == 2 else "adaptive"
        facts = {"problem": problem, "kind": kind, "description": DESCRIPTION, "symmetric": True}
        return vouched(object.__new__(cls), levels.cost, pattern=pattern, levels=levels, **facts)

    def __getattr__(self, name: str) -> Any:
        if name not in _ARRAYS:
            raise AttributeError(name)
        return self._listing[name]

    @property
    def edge_count(self) -> int:
        return int(sum(self.levels.reads)) if self.levels else len(self.tails)

    @property
    def is_tree(self) -> bool:
        return bool(self.levels) or super().is_tree

    @property
    def names(self) -> TreeNames | None:
        if not self.levels:
            return None
        placed, cells = placed_vertices(self.pattern), self.pattern.reading_order()
        operands = [(placed[-1].index(u), placed[-1].index(v)) for u, v, _ in cells]
        return TreeNames(
            np.diff([0, *map(len, placed)]).tolist(),
            self.problem.shape.size,
            lambda: self._listing["digits"],
            operands if all(u != v for u, v in operands) else None,
        )

    @cached_property
    def _listing(self) -> dict[str, Any]:
        assert self.levels is not None
        pattern, n, placed = self.pattern, self.problem.shape.size, placed_vertices(self.pattern)
        require("graph_edges", 4 * self.edge_count, f"The tree of {self.problem.name}", ADVICE)
        places, first = np.zeros((1, 0), np.int16), 0
        parts: list[tuple[Any, ...]] = []
        digits: list[Ints] = []
        levels = zip(placed, pattern.reading_order(), self.levels.weights, strict=True)
        for names, (u, v, colour), weight in levels:
            tails, known = first + np.arange(len(places)), places.shape[1]
            first += len(places)
            for _ in names[known:]:
                rows, vertex = np.nonzero((places[:, :, None] != np.arange(n)).all(1))
                places = np.column_stack([places[rows], vertex]).astype(np.int16)
                tails = tails[rows]
            last = len(parts) == len(placed) - 1
            heads = np.full(len(tails), SINK) if last else first + np.arange(len(tails))
            ends = places[:, names.index(u)], places[:, names.index(v)]
            loads = slot_table(n, pattern.directed)[ends]
            parts.append((tails, heads, loads, 0 * tails + colour, np.full(len(tails), weight)))
            digits.append(places[:, known:])
        arrays = zip(_ARRAYS, map(np.concatenate, zip(*parts, strict=True)), strict=True)
        return {
            name: frozen(array.astype(float if name == "weights" else np.int32))
            for name, array in arrays
        } | {"digits": digits}
