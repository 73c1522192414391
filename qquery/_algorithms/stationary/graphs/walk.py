"""What every graph for the stationary walk offers."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qquery._algorithms.stationary.graphs.listed import ListedWalk
from qquery._base.types import Bools, Floats, Ints, Words
from qquery._checker.graphs.classes import ClassGraph
from qquery._checker.graphs.gaps import CUT


@dataclass(frozen=True)
class Size:
    """What is known of the listed graph without listing it."""

    vertices: int
    ports: int
    """The most edge ends at one vertex."""
    depth: int
    amplitudes: int
    """The numbers that the oracle's simulator holds for one input."""


@dataclass(frozen=True)
class Lumped:
    """The graph under one input, without long edges, and the classes that the walk starts on."""

    graph: ClassGraph
    side: Bools

    @classmethod
    def of(cls, graph: ClassGraph, tail_depths: Ints, setup: int, bipartite: bool) -> "Lumped":
        """Plan the test of a walk with this gap.

        In a bipartite graph the walk starts on the side of the depth that the set-up reaches.
        """
        depths = np.zeros(graph.size, int)
        inner = graph.heads != CUT
        depths[graph.heads[inner]] = tail_depths[inner] + 1
        return cls(graph, (depths % 2 == setup % 2) | (not bipartite))

    @property
    def masses(self) -> Floats:
        masses = self.graph.degrees * self.side
        return np.asarray(masses / masses.sum())


class Walk(Protocol):
    @property
    def description(self) -> str: ...
    @property
    def setup(self) -> int:
        """The queries that prepare the stationary state."""

    @property
    def bipartite(self) -> bool: ...
    @property
    def angle(self) -> float:
        """The proven gap: on a positive input no eigenvalue is above the cosine of this angle."""

    @property
    def size(self) -> Size: ...
    @property
    def lumpable(self) -> bool: ...
    def listed(self) -> ListedWalk: ...
    def lumped(self, word: Words) -> Lumped:
        """Read the whole input classically. Raises LimitError where its classes are too many."""
