"""What the two types of learning graph share in reading a networkx graph."""

from typing import Any

from qquery._base.errors import CheckError
from qquery._base.library_types import NetworkxGraph


def root_first(graph: NetworkxGraph) -> list[Any]:
    """Return the nodes of a networkx DiGraph, starting with the one that no edge enters."""
    roots = [v for v, degree in graph.in_degree if degree == 0]
    if len(roots) != 1:
        raise CheckError(f"Root: exactly one vertex must have no incoming edge, not {len(roots)}.")
    return roots + [v for v in graph if v != roots[0]]
