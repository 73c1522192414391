"""The paper's triangle graph for the stationary walk, with the sizes and weights that suit it.

Its last stage becomes a loop with the sign −1 where the read closes a triangle. The labels before
it are bipartite, so no vertex is cut out, and each further triangle only turns more signs.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import ClassVar

import numpy as np

from qquery._algorithms.stationary.graphs.gap import (
    QueryCount,
    StageFactors,
    proven_gap,
    widest_gap,
)
from qquery._algorithms.stationary.graphs.labelled import Labelled
from qquery._algorithms.stationary.graphs.listed import ListedWalk, ProbedCells, Probes
from qquery._algorithms.stationary.graphs.walk import Lumped, LumpedMatrix, Lumps, Size
from qquery._base.descent import descended, stride
from qquery._base.errors import LimitError
from qquery._base.limits import require
from qquery._base.types import Floats, Words
from qquery._checker.graphs.paper_classes import STAGES, Parameters, paper_classes
from qquery._learning_graphs.paper.triangle import TriangleGraph, triangle_costs
from qquery._learning_graphs.paper.weights import sizes_for_all_roles
from qquery._problems.goals import as_rows
from qquery._problems.structures.pattern import adjacency_matrix, slot

_FAR_FROM_THE_ANALYSIS = 10**6
"""Beyond this n the search starts from other sizes than the paper's."""
_SEARCH_EVALUATIONS = 12
"""While the sizes are searched, the weights are tuned only this far."""
_EXACT_SIZES = 5000
"""The vertices of the listed graph are counted only up to this n."""


@dataclass(frozen=True, eq=False)
class PaperWalk:
    parameters: Parameters
    weights: Floats
    """The total weight of the paths of each stage."""
    bipartite = False
    lumps: ClassVar[Lumps] = "one certificate"

    @property
    def description(self) -> str:
        return f"the paper's graph with {self.parameters}"

    @property
    def setup(self) -> int:
        return sum(self.parameters.lengths)

    @cached_property
    def angle(self) -> float:
        return proven_gap(paper_classes(self.parameters).scaled(self.weights))

    @cached_property
    def size(self) -> Size:
        n, r1, r2, lam = vars(self.parameters).values()
        if n > _EXACT_SIZES:
            raise LimitError(f"The paper's graph is sized only up to {_EXACT_SIZES:,} vertices.")
        levels = [_arrangements(sizes) for sizes in self.parameters.role_sizes]
        parents = (1, r1, r2, 1, lam + 1)
        paths = [level * count for level, count in zip(levels, parents, strict=True)]
        lengths = self.parameters.lengths
        edges = sum(count * length for count, length in zip(paths, lengths, strict=True))
        first = 0 if lengths[0] else 1
        vertices = 1 + edges - sum(paths[first:]) + sum(levels[first:])
        ports = max(paths[first], n + r2 + (n - r1 - r2) * math.comb(r2, lam))
        return Size(vertices, ports, self.setup, 2 * edges + 2 * r1 * levels[-1])

    def listed(self) -> ListedWalk:
        n, r1, r2, lam = vars(self.parameters).values()
        require("listed_edges", self.size.amplitudes // 2, "Listing the paper's graph")
        staged = TriangleGraph(triangle_costs(n, r1, r2, lam))
        listing = staged.listing(STAGES - 1)
        labels = as_rows([tuple(staged.label(v)) for v in listing.vertices], math.comb(n, 2))
        graph = Labelled.of(labels, listing.tails, listing.heads)
        weights = (self.weights[:-1] / np.bincount(listing.stages))[listing.stages]
        owners = []
        reads = []
        pairs = []
        for number in np.unique(listing.heads[listing.stages == STAGES - 2]).tolist():
            first, _, apex, neighbours = listing.vertices[number]
            for corner in first:
                owners.append(graph.vertex_of[number])
                reads.append(slot(n, apex, corner, False))
                pairs.append([[slot(n, u, v, False) for v in (apex, corner)] for u in neighbours])
        vertices = np.array(owners)
        held = graph.positions[owners]
        slots = (held[:, None, None] == np.array(pairs)[..., None]).argmax(3)

        def cells(symbols: Words) -> ProbedCells:
            """Give the cells that the probes read.

            The read is made only where the apex and the corner have a common neighbour.
            """
            wedge = (symbols[vertices[:, None, None], slots] == 1).all(2).any(1)
            positions = np.where(wedge, np.array(reads)[:, None], labels.shape[1])
            return ProbedCells(positions[:, None], 0 * positions)

        probes = Probes(vertices, np.full(len(owners), self.weights[-1] / len(owners)), 1, cells)
        return graph.walk(weights[graph.origins]).probing(probes)

    def lumped(self, word: Words) -> LumpedMatrix:
        edges = adjacency_matrix(self.parameters.n, word == 1)
        triangles = int((edges @ edges * edges).sum()) // 6
        if triangles > 1:
            raise LimitError(
                f"On {self.parameters.n:,} vertices the paper's graph can be simulated only on a "
                f"graph with at most one triangle, and this one has {triangles:,}. "
                "`--algorithm network` without `--graph` takes any graph."
            )
        graph = paper_classes(self.parameters, triangles).scaled(self.weights)
        return Lumped.everywhere(graph).matrix()


def _arrangements(sizes: tuple[int, ...]) -> int:
    return math.factorial(sum(sizes)) // math.prod(map(math.factorial, sizes))


def _weighting(parameters: Parameters, evaluations: int) -> StageFactors:
    """Tune the stages' weights, starting from those of the paper's own analysis."""
    stages = triangle_costs(*vars(parameters).values()).stages
    start = np.array([math.sqrt(stage.vertex_ratio * stage.degree_ratio) for stage in stages])
    return widest_gap([paper_classes(parameters)], start, evaluations)


def paper_walk(
    n: int, r1: int | None, r2: int | None, lam: int | None, count: QueryCount
) -> PaperWalk:
    """Return the walk on the paper's graph. A size that is left out is chosen for the fewest queries."""
    analysed = triangle_costs(n, r1, r2, lam)
    free = np.array([value is None for value in (r1, r2, lam)])

    @cache
    def queries(sizes: tuple[int, ...]) -> float:
        parameters = Parameters(n, *sizes)
        if min(sizes) < 1 or parameters.lam >= parameters.r2 or parameters.r1 + parameters.r2 >= n:
            return math.inf
        angle = _weighting(parameters, _SEARCH_EVALUATIONS).angle
        return count(sum(parameters.lengths), angle, False)

    def neighbours(point: tuple[int, ...], scale: float) -> list[tuple[int, ...]]:
        strides = np.array([stride(size, scale) for size in point]) * free
        return [tuple((point + strides * move).tolist()) for move in _MOVES]

    start: tuple[int, ...] = analysed.r1, analysed.r2, analysed.lam
    if n > _FAR_FROM_THE_ANALYSIS and free.all():
        start = sizes_for_all_roles(n)
    parameters = Parameters(n, *descended(start, queries, neighbours, (0.5, 0.2, 0.06, 0.02)))
    factors = _weighting(parameters, 100).factors
    return PaperWalk(parameters, factors / factors.sum())


_MOVES = sorted(
    (
        move
        for move in product((0, 1, -1), repeat=3)
        if move.count(0) >= 2 or move[1] == move[2] or move == (-move[1], move[1], 0)
    ),
    key=lambda move: -move.count(0),
)
"""Staying comes first. λ tends to follow r2, and r1 can be traded against r2."""
