"""Listing the graphs whose labels are all the sets up to some size."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

from qquery._base.limits import choices, require
from qquery._checker.graphs.construction import Construction
from qquery._learning_graphs.plain import LearningGraph


def listed_sets(graph: Construction) -> LearningGraph:
    """List a graph whose stages are runs of levels, each of which loads one position.

    The flows are the electrical ones, which are no dearer than those that were counted.
    """
    import networkx

    n = graph.problem.positions
    total = 0.0
    digraph = networkx.DiGraph()
    for size in range(1, 1 + sum(int(stage.length) for stage in graph.stages)):
        total += size * choices(n, size)
        require("listed_edges", 10 * total, "Listing the sets", "A walk on sets lists nothing.")
    weights: Iterable[float] = (
        math.sqrt(stage.speciality) for stage in graph.stages for _ in range(int(stage.length))
    )
    for size, weight in enumerate(weights, 1):
        each = weight / (size * math.comb(n, size))
        for head in map(frozenset, combinations(range(n), size)):
            digraph.add_edges_from(((head - {j}, head) for j in head), weight=each, stage=size - 1)
    return replace(
        LearningGraph.from_networkx(digraph, graph.problem), description=graph.description
    )
