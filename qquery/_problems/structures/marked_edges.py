"""The structure of graph collision: a certificate is the marked ends of one edge of a fixed graph."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qquery._base.types import Bools, Ints, Words
from qquery._problems.structures.structure import Structure


class MarkedEdges(Structure):
    symbol = 1
    certificate_size = 2

    def __init__(self, vertices: int, edges: Sequence[tuple[int, ...]]) -> None:
        """Take each edge as its two ends, and a loop as its one end."""
        self._vertices = vertices
        self._edges = edges
        self.count = len(edges)

    def sets(self) -> Iterable[Iterable[int]]:
        return self._edges

    def holds(self, partial: Words) -> Bools:
        marked = partial == 1
        return np.asarray(np.any([marked[:, list(ends)].all(1) for ends in self._edges], axis=0))

    def sensitive_guesses(self) -> Iterator[Ints]:
        """Mark a maximal independent set, the highest degrees first. Every other vertex collides."""
        neighbours: list[list[int]] = [[] for _ in range(self._vertices)]
        for ends in self._edges:
            neighbours[ends[0]].append(ends[-1])
            neighbours[ends[-1]].append(ends[0])
        word = np.zeros(self._vertices, int)
        for vertex in sorted(range(self._vertices), key=lambda v: -len(neighbours[v])):
            word[vertex] = vertex not in neighbours[vertex] and not word[neighbours[vertex]].any()
        yield word
        for ends in self._edges[:1]:
            yield 1 * np.isin(np.arange(self._vertices), ends)
