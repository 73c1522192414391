"""Learning graphs that are described lazily, stage by stage, and listed only when small."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Generic, TypeVar

import numpy as np

from qquery._base.errors import InputError, LimitError
from qquery._base.limits import limit, require
from qquery._base.progress import progress
from qquery._base.types import Bools, Floats, Ints, Words, frozen
from qquery._learning_graphs.descriptions import Legend
from qquery._learning_graphs.flows import Flows, Symmetric
from qquery._learning_graphs.plain import LearningGraph
from qquery._problems.goals import as_rows, find_goals, first_certified
from qquery._problems.problem import Problem
from qquery._problems.structures.pattern import Pattern

Vertex = TypeVar("Vertex", bound=Hashable)
Placement = Mapping[str, int]
"""The input vertex that each vertex of the pattern stands on."""


@dataclass(frozen=True)
class Listing(Generic[Vertex]):
    """The vertices and edges of the first stages of a compiled program.

    >>> program = qquery.Program("1-2", {1: 1, 2: 1}, {"1-2": 1}, "1,2,1-2", 4, admissible=False)
    >>> set(qquery.CompiledProgram(program).listing(2).stages.tolist())
    {0, 1}
    """

    vertices: list[Vertex]
    """The root, and then the vertices of each stage."""
    tails: Ints
    """The number of the vertex that each edge leaves."""
    heads: Ints
    """The number of the vertex that each edge enters."""
    stages: Ints
    """The stage of each edge."""


class StagedGraph(ABC, Generic[Vertex]):
    """Every edge has weight 1, and a flow splits evenly among the edges that it takes."""

    n: int
    pattern: Pattern
    root: Vertex
    stages: Sequence[str]

    @abstractmethod
    def successors(self, stage: int, vertex: Vertex) -> Iterator[Vertex]:
        """Find where the stage can lead from a vertex."""

    @abstractmethod
    def takes(self, stage: int, vertex: Vertex, successor: Vertex, placement: Placement) -> bool:
        """Tell whether the flow for a copy of the pattern goes on from `vertex` to `successor`."""

    @abstractmethod
    def label(self, vertex: Vertex) -> set[int]:
        """Return the positions that a vertex has read."""

    @abstractmethod
    def log10_edges(self) -> float:
        """Return the estimated size of the whole graph."""

    def named_sets(self, vertex: Vertex) -> Mapping[str, Collection[int]]:
        """Return the sets of the input's vertices that a vertex has chosen, for a drawing."""
        return {}

    def require_listable(self) -> None:
        size = self.log10_edges()
        advice = "Use smaller parameters, or sample its flow paths."
        if size > 1000:
            raise LimitError(
                f"This graph has about 10^{size:.0f} edges; the limit is "
                f"{limit('listed_edges'):,}. {advice}"
            )
        whole = int(size)
        require(
            "listed_edges",
            round(1e6 * 10 ** (size - whole)) * 10**whole // 10**6,
            "This graph",
            advice,
        )

    def listing(self, stages: int) -> Listing[Vertex]:
        """Return the vertices and edges of the first stages.

        Args:
            stages: How many stages to list.

        Returns:
            The vertices, and the tail, head and stage of each edge.
        """
        vertices = [self.root]
        edges = []
        first = 0
        for stage, name in enumerate(self.stages[:stages]):
            progress(f"listing the stage {name}, from {len(vertices) - first:,} vertices")
            number: dict[Vertex, int] = {}
            start = len(vertices)
            for tail in range(first, start):
                for head in self.successors(stage, vertices[tail]):
                    edges.append((tail, number.setdefault(head, start + len(number)), stage))
            vertices += number
            first = start
        return Listing(vertices, *np.array(edges).T)

    def listed(self, problem: Problem) -> LearningGraph:
        """Return the whole graph. An input's flow loads the first copy of the pattern that certifies it.

        Copies on distinct vertices come first. So a problem whose certificates are sub-patterns or
        contractions of the pattern, in any colours, is served as well.

        Args:
            problem: The function to compute.

        Returns:
            The learning graph, with weight 1 on each edge.

        Raises:
            LimitError: It has too many edges to list.
        """
        self.require_listable()
        positions = self.n**2 if self.pattern.directed else math.comb(self.n, 2)
        if problem.positions != positions:
            raise InputError(
                f"The graph has {positions} positions, {problem.name} {problem.positions}."
            )
        listing = self.listing(len(self.stages))
        vertices = listing.vertices
        tails = listing.tails
        heads = listing.heads
        stages = listing.stages
        labels = as_rows([tuple(self.label(vertex)) for vertex in vertices], positions)
        flows = self._flows(problem, vertices, tails, heads, stages)
        weights = np.ones(len(tails))
        return LearningGraph(
            labels,
            tails,
            heads,
            weights,
            flows,
            str(self),
            _given_stages=stages,
            assumes=problem.certificates.assumption,
            legend=Legend(problem.shape, self.stages, lambda v: self.named_sets(vertices[v])),
        )

    def _flows(
        self, problem: Problem, vertices: list[Vertex], tails: Ints, heads: Ints, stages: Ints
    ) -> Flows:
        names = self.pattern.vertices
        pattern = self.pattern
        require("certificates", self.n ** len(names), "Placing the pattern")
        places = sorted(product(range(self.n), repeat=len(names)), key=lambda p: -len(set(p)))
        if not pattern.directed:  # an undirected input has no loops
            places = [
                p
                for p in places
                if all(p[names.index(u)] != p[names.index(v)] for u, v in pattern.links)
            ]
        placements = [dict(zip(names, place, strict=True)) for place in places]
        sets = as_rows(
            [tuple(dict(pattern.slots(self.n, p))) for p in placements], problem.positions
        )

        @cache
        def row(number: int) -> Floats:
            flow = np.zeros(len(tails))
            inflow = 1.0 * (np.arange(len(vertices)) == 0)
            for stage in range(len(self.stages)):
                edges = np.flatnonzero((stages == stage) & (inflow[tails] > 0))
                ends = zip(tails[edges].tolist(), heads[edges].tolist(), strict=True)
                edges = edges[
                    [
                        self.takes(stage, vertices[u], vertices[v], placements[number])
                        for u, v in ends
                    ]
                ]
                flow[edges] = inflow[tails[edges]] / np.bincount(tails[edges])[tails[edges]]
                np.add.at(inflow, heads[edges], flow[edges])
            return frozen(flow)

        def select(words: Words) -> Ints:
            return first_certified(problem, sets, words)

        needed = _needed(problem, sets, select)
        kinds = {tuple(map(places[k].index, places[k])): int(k) for k in needed}
        every = [k for k, place in enumerate(places) if tuple(map(place.index, place)) in kinds]
        return Flows(row, select, every, Symmetric(list(kinds.values()), problem.domain))


def _needed(problem: Problem, sets: Bools, select: Callable[[Words], Ints]) -> Iterable[int]:
    """Return the placements that some input's flow uses."""
    if problem.domain.listable:
        return {int(k) for k in select(problem.domain.positives) if k >= 0}
    certificates = as_rows(
        [tuple(s) for goal in find_goals(problem).goals for s in goal], sets.shape[1]
    )
    covering = ~(certificates.astype(np.float32) @ ~sets.T).astype(bool)
    if not covering.any(1).all():
        raise InputError(f"The pattern does not cover every certificate of {problem.name}.")
    return set(covering.argmax(1).tolist())


def log10_factorial(n: float) -> float:
    return math.lgamma(n + 1) / math.log(10)


def log10_comb(n: float, k: float) -> float:
    return log10_factorial(n) - log10_factorial(k) - log10_factorial(n - k)
