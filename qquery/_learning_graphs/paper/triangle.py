"""The six-stage learning graph for triangles (section 3 of the paper)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from qquery._base.types import Floats
from qquery._checker.graphs.paper_graph import STAGE_NAMES, PaperTriangles, ratios
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.staged import Placement, StagedGraph, log10_comb
from qquery._problems.catalogue.subgraphs import triangle
from qquery._problems.structures.pattern import Pattern, slot


@dataclass(frozen=True)
class TriangleStage:
    """A stage of the paper's triangle graph, with unit weights and a uniform flow.

    >>> qquery.triangle_costs(4, 1, 2, 1).stages[-1].length
    1
    """

    name: str
    """What the stage loads."""
    length: int
    """The positions that each of its edges reads."""
    vertex_ratio: Fraction
    """The number of its tails, over those that a flow passes."""
    degree_ratio: Fraction
    """The edges that leave a tail, over those that the flow takes."""

    @property
    def cost(self) -> float:
        """The length times the root of the two ratios' product."""
        return self.length * math.sqrt(self.vertex_ratio * self.degree_ratio)


@dataclass(frozen=True)
class TriangleCosts:
    """The paper's triangle graph at one size, in closed form.

    >>> len(qquery.triangle_costs(100).stages)
    6
    """

    n: int
    """The number of vertices."""
    r1: int
    """The size of the set A1."""
    r2: int
    """The size of the set A2."""
    lam: int
    """The number λ of slots between a3 and A2 that are loaded."""
    stages: tuple[TriangleStage, ...]
    """The six stages."""

    @property
    def value(self) -> float:
        """The complexity once the stages are reweighted: the sum of their costs."""
        return PaperTriangles(triangle(self.n), (self.r1, self.r2, self.lam)).value


def triangle_costs(
    n: int, r1: int | None = None, r2: int | None = None, lam: int | None = None
) -> TriangleCosts:
    """Cost each stage of the paper's triangle graph exactly, without building it.

    Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        n: The number of vertices.
        r1: The size of the set A1. The default is the best.
        r2: The size of the set A2. The default is the best.
        lam: The number λ of slots between a3 and A2 that are loaded. The default is the best.

    Returns:
        The parameters, the stages and their total.

    Raises:
        InputError: The parameters do not fit n.

    >>> round(qquery.triangle_costs(4, 1, 2, 1).value, 6)
    21.625142
    """
    least_lam = 1 if lam is None else lam
    least = (1 if r1 is None else r1), (least_lam + 1 if r2 is None else r2), least_lam
    PaperTriangles(triangle(n), least).require_fit()
    r1, r2, lam = _best_parameters(n, least, (r1 is None, r2 is None, lam is None))
    rows = zip(STAGE_NAMES, ratios(*map(Fraction, (n, r1, r2, lam))), strict=True)
    stages = tuple(TriangleStage(name, int(length), *two) for name, (length, *two) in rows)
    return TriangleCosts(n, r1, r2, lam, stages)


def _best_parameters(n: int, least: tuple[int, ...], free: tuple[bool, ...]) -> tuple[int, ...]:
    """Search for the best parameters.

    Every choice up to n = 100. Beyond, a grid search whose stride shrinks to 1.
    """

    def best_of(axes: list[Floats]) -> Floats:
        grid = np.meshgrid(*(a if f else [v] for a, f, v in zip(axes, free, least, strict=True)))
        r1, r2, lam = points = np.array(grid, float).reshape(3, -1)
        points = points[:, (r1 >= 1) & (lam >= 1) & (lam < r2) & (r1 + r2 < n)]
        costs = sum(length * np.sqrt(v * d) for length, v, d in ratios(np.array(float(n)), *points))
        return np.asarray(points[:, np.argmin(costs)])

    if n <= 100:
        return tuple(map(int, best_of([np.arange(1.0, n)] * 3)))
    point = best_of([np.append(np.geomspace(1, n, 60).round(), value) for value in least])
    for scale in 0.5 ** np.arange(2, n.bit_length() + 3):
        for _ in range(20):
            moved = best_of([p + max(1, round(p * scale)) * np.arange(-4.0, 5) for p in point])
            if (moved == point).all():
                break
            point = moved
    return tuple(map(int, point))


class _Vertex(NamedTuple):
    first: frozenset[int] = frozenset()
    second: frozenset[int] = frozenset()
    apex: int = -1
    neighbours: frozenset[int] = frozenset()


class TriangleGraph(StagedGraph[_Vertex]):
    def __init__(self, costs: TriangleCosts) -> None:
        self.costs = costs
        self.n = costs.n
        self.pattern = Pattern.parse("K3")
        self.root = _Vertex()
        self.stages = STAGE_NAMES

    def __str__(self) -> str:
        return f"the paper's graph with r1 = {self.costs.r1}, r2 = {self.costs.r2}, λ = {self.costs.lam}"

    def successors(self, stage: int, vertex: _Vertex) -> Iterator[_Vertex]:
        first, second, _, neighbours = vertex
        outside = sorted(set(range(self.n)) - first - second)
        if stage == 0:
            for first in map(frozenset, combinations(outside, self.costs.r1 - 1)):
                rest = combinations(sorted(set(outside) - first), self.costs.r2 - 1)
                yield from (_Vertex(first, frozenset(chosen)) for chosen in rest)
        elif stage == 1:
            yield from (_Vertex(first | {v}, second) for v in outside)
        elif stage == 2:
            yield from (_Vertex(first, second | {v}) for v in outside)
        elif stage == 3:
            for v, chosen in product(outside, combinations(sorted(second), self.costs.lam)):
                yield _Vertex(first, second, v, frozenset(chosen))
        else:
            ends = sorted((second if stage == 4 else first) - neighbours)
            yield from (vertex._replace(neighbours=neighbours | {v}) for v in ends)

    def takes(self, stage: int, vertex: _Vertex, successor: _Vertex, placement: Placement) -> bool:
        a1, a2, a3 = (placement[name] for name in "123")
        first, second, apex, neighbours = successor
        return (
            (first | second).isdisjoint((a1, a2, a3)),
            a1 in first,
            a2 in second,
            apex == a3 and a2 not in neighbours,
            a2 in neighbours,
            a1 in neighbours,
        )[stage]

    def label(self, vertex: _Vertex) -> set[int]:
        pairs = [*product(vertex.first, vertex.second), *product([vertex.apex], vertex.neighbours)]
        return {slot(self.n, u, v, False) for u, v in pairs}

    def named_sets(self, vertex: _Vertex) -> dict[str, frozenset[int]]:
        return {"A1": vertex.first, "A2": vertex.second, "a3": frozenset({vertex.apex} - {-1})}

    def log10_edges(self) -> float:
        """Estimate the size from the last three stages, which hold most of the edges."""
        n = self.n
        r1 = self.costs.r1
        r2 = self.costs.r2
        lam = self.costs.lam
        stars = log10_comb(n, r1) + log10_comb(n - r1, r2) + log10_comb(r2, lam)
        return stars + math.log10((n - r1 - r2) * (1 + (r2 - lam) * (1 + r1 / (lam + 1))))


def triangle_learning_graph(
    n: int, r1: int | None = None, r2: int | None = None, lam: int | None = None
) -> LearningGraph:
    """List the paper's triangle graph whole, with its stages reweighted.

    Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        n: The number of vertices.
        r1: The size of the set A1. The default is the best.
        r2: The size of the set A2. The default is the best.
        lam: The number λ of slots between a3 and A2 that are loaded. The default is the best.

    Returns:
        The learning graph.

    Raises:
        InputError: The parameters do not fit n, or the graph is too large to list.

    >>> qquery.triangle_learning_graph(4, 1, 2, 1).complexity < 21.7
    True
    """
    lazy = TriangleGraph(triangle_costs(n, r1, r2, lam))
    lazy.require_listable()
    return lazy.listed(triangle(n)).reweighted()
