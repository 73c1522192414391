"""Connectivity, bipartiteness and graph collision."""

from functools import partial
from itertools import combinations
from math import comb

from qquery._base.errors import InputError
from qquery._base.limits import limit, limits
from qquery._problems.catalogue.common import at_least, relabellings, symmetric_group
from qquery._problems.problem import Problem, Shape
from qquery._problems.structures.graph_properties import (
    Bipartiteness,
    Connectivity,
    GraphProperty,
    StConnectivity,
)
from qquery._problems.structures.marked_edges import MarkedEdges
from qquery._problems.structures.pattern import Pattern, slot, vertex_order
from qquery._problems.symmetry.group import GivenSymmetries
from qquery._problems.symmetry.symmetry import Symmetry


def _on_graphs(name: str, structure: GraphProperty, symmetries: GivenSymmetries) -> Problem:
    n = structure.n
    return Problem(
        name,
        comb(n, 2),
        2,
        _evaluate=structure.holds,
        _symmetries=symmetries,
        _structure=structure,
        _shape=Shape("graph", n),
        _key=name,
    )


def connectivity(n: int) -> Problem:
    """Return the function that is 1 when a graph is connected.

    Its certificates are the spanning trees. Source: Dürr, Heiligman, Høyer and Mhalla,
    quant-ph/0401091.

    Args:
        n: The number of vertices.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> int(qquery.connectivity(4).outputs.sum())
    38
    """
    name = f"connectivity:{n}"
    at_least(name, n, 2)
    return _on_graphs(name, Connectivity(n), partial(relabellings, n, False))


def st_connected(n: int, s: int = 0, t: int = 1) -> Problem:
    """Return the function that is 1 when a graph has a path from s to t.

    Those paths are its certificates. Source: Belovs and Reichardt, arXiv:1203.2603.

    Args:
        n: The number of vertices.
        s: The vertex where the path starts.
        t: The vertex where it ends.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.st_connected(3)("011"), qquery.st_connected(3)("010")
    (1, 0)
    """
    name = f"st-connectivity:{n}" if (s, t) == (0, 1) else f"st-connectivity:{n} from {s} to {t}"
    at_least(name, n, 2)
    if s == t or not (0 <= s < n and 0 <= t < n):
        raise InputError(f"s and t must be two different vertices in 0..{n - 1}.")
    structure = StConnectivity(n, s, t)

    def symmetries() -> list[Symmetry]:
        others = structure.others
        moves = [{s: t, t: s} | {v: v for v in others}]
        moves += [
            {s: s, t: t} | {v: others[k] for v, k in zip(others, g, strict=True)}
            for g in symmetric_group(n - 2)
            if others
        ]
        pairs = list(combinations(range(n), 2))
        return [Symmetry([slot(n, g[u], g[v], False) for u, v in pairs]) for g in moves]

    return _on_graphs(name, structure, symmetries)


def bipartite(n: int) -> Problem:
    """Return the function that is 1 when a graph is bipartite.

    A certificate is two sides without an edge inside. Source: Āriņš, Span-program-based quantum
    algorithms for graph bipartiteness and connectivity.

    Args:
        n: The number of vertices.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.bipartite(3)("110"), qquery.bipartite(3)("111")
    (1, 0)
    """
    name = f"bipartite:{n}"
    at_least(name, n, 2)
    return _on_graphs(name, Bipartiteness(n), partial(relabellings, n, False))


def graph_collision(pattern: Pattern | str) -> Problem:
    """Return the function that is 1 when both ends of some edge of a fixed graph are marked.

    Source: Magniez, Santha and Szegedy, quant-ph/0310134.

    Args:
        pattern: The fixed graph. Each vertex has a bit, in sorted order with numbers first.

    Returns:
        The problem.

    Raises:
        InputError: The pattern is no undirected graph.

    >>> qquery.graph_collision("P3")("101"), qquery.graph_collision("P3")("011")
    (0, 1)
    """
    import igraph

    name = f"graph-collision:{pattern}"
    with limits(pattern_vertices=limit("positions")):
        graph = Pattern.parse(pattern) if isinstance(pattern, str) else pattern
    number = {
        v: k for k, v in enumerate(sorted([*graph.vertices, *graph.isolated], key=vertex_order))
    }
    loops = {number[e.tail] for e in graph.edges if e.tail == e.head}
    links = [(number[u], number[v]) for u, v in graph.links if not loops & {number[u], number[v]}]
    structure = MarkedEdges(len(number), [*((v,) for v in loops), *links])
    moves = igraph.Graph(len(number), links).automorphism_group(
        color=[v in loops for v in range(len(number))]
    )
    return Problem(
        name,
        len(number),
        2,
        _evaluate=structure.holds,
        _symmetries=list(map(Symmetry, moves)),
        _structure=structure,
        _key=f"graph-collision:{graph}",
    )
