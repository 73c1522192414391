"""What the two types of learning graph share in reading a networkx graph."""

from collections.abc import Hashable
from numbers import Real
from typing import Any

import numpy as np

from qquery._base.errors import CheckError
from qquery._base.library_types import NetworkxGraph
from qquery._base.types import Ints


def root_first(graph: NetworkxGraph) -> list[Any]:
    """Return the nodes of a networkx DiGraph, starting with the one that no edge enters."""
    roots = [v for v, degree in graph.in_degree if degree == 0]
    if len(roots) != 1:
        raise CheckError(f"Root: exactly one vertex must have no incoming edge, not {len(roots)}.")
    return roots + [v for v in graph if v != roots[0]]


def numbered_stages(graph: NetworkxGraph, root: Hashable) -> tuple[Ints | None, list[str]]:
    """Give each edge's stage, if all have one. Names are numbered from the root on, and also returned."""
    import networkx

    edges = list(graph.edges(data="stage"))
    stages = [stage for *_, stage in edges]
    if None in stages:
        return None, []
    if all(isinstance(stage, Real) and stage % 1 == 0 for stage in stages):
        return np.array(stages, int), []
    depth = networkx.shortest_path_length(graph, root)
    by_depth = sorted(edges, key=lambda edge: depth.get(edge[0], 0))
    names = list(dict.fromkeys(str(stage) for *_, stage in by_depth))
    return np.array([names.index(str(stage)) for stage in stages], int), names
