"""What the checks need of a learning graph: its labelled edges, its flows and its costs."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .._types import Bools, Floats, Ints, RowIndex, Words


@dataclass(frozen=True)
class Flows:
    """The distinct flows of a graph, made on demand, and the inputs that use each."""

    row: Callable[[int], Floats]
    select: Callable[[Words], Ints]
    """The row of each word, or -1."""
    typical: Sequence[int]
    """Rows that stand for all the others, which are their images under a symmetry of the graph."""
    symmetric: bool = False
    """Whether the graph was built to have the problem's symmetries."""

    @classmethod
    def listed(cls, words: Words, rows: Sequence[Floats], row_of: Ints) -> "Flows":
        index, row_or_none = RowIndex(words), np.append(row_of, -1)
        return cls(rows.__getitem__, lambda w: row_or_none[index.find(w)], range(len(rows)))


@dataclass(frozen=True)
class Cost:
    """The negative complexity C0 and the positive complexity C1 of some edges."""

    c0: float
    c1: float

    @property
    def value(self) -> float:
        """The complexity √(C0·C1)."""
        return math.sqrt(self.c0 * self.c1)


class Skeleton(Protocol):
    @property
    def labels(self) -> Bools: ...
    @property
    def tails(self) -> Ints: ...
    @property
    def heads(self) -> Ints: ...
    @property
    def weights(self) -> Floats: ...
    @property
    def lengths(self) -> Ints: ...
    @property
    def positions(self) -> int: ...
    @property
    def flows(self) -> Flows: ...
    def flow_numbers(self, words: Words) -> Ints: ...
    def _name(self, vertex: int | np.integer[Any]) -> Hashable: ...
    def _excess(self, flow: Floats) -> Floats: ...
    def _adjacency(self, chosen: Bools | slice = ...) -> Any: ...
