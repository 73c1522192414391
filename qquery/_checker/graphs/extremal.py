"""How much of a pattern's tree a graph without the pattern can enter."""

import math
from itertools import product

from qquery._problems.structures.pattern import Pattern

_ROUNDING = 1 + 1e-14


def entered_shares(pattern: Pattern, n: int) -> list[float]:
    """Bound, for each level, the share of its edges that have every read so far present.

    A graph without the pattern has no clique on as many vertices, so Turán's theorem bounds its
    edges. If the pattern fits in K(s, t), then any s vertices have fewer than t common neighbours.
    That bounds the stars with s leaves, and so the edges (Kővári, Sós and Turán).
    """
    cells = pattern.reading_order()
    if pattern.directed or any(edge.colour != 1 for edge in pattern.edges):
        return [1.0] * len(cells)
    sides = _sides(pattern)
    edges = min([_turan_edges(n, len(pattern.vertices) - 1), *(_most_edges(n, *s) for s in sides)])
    if _is_forest(pattern):  # more edges would leave a subgraph whose degrees allow any such forest
        edges = min(edges, max(0, len(pattern.vertices) - 2) * n)
    shares = []
    for count in range(1, len(cells) + 1):
        ends = [vertex for cell in cells[:count] for vertex in cell[:2]]
        star = max(map(ends.count, ends))
        by_stars = ((t - 1) / (n - s) for s, t in sides if s <= star)
        shares.append(min(1.0, _ROUNDING * min([edges / math.comb(n, 2), *by_stars])))
    return shares


def _turan_edges(n: int, parts: int) -> int:
    size, larger = divmod(n, parts)
    inside = larger * math.comb(size + 1, 2) + (parts - larger) * math.comb(size, 2)
    return math.comb(n, 2) - inside


def _sides(pattern: Pattern) -> set[tuple[int, int]]:
    """Return the sizes (s, t) of the two sides, for every way to colour the pattern with two colours."""
    names = pattern.vertices
    links = [(names.index(u), names.index(v)) for u, v in pattern.links]
    return {
        (sum(side), len(names) - sum(side))
        for side in product((0, 1), repeat=len(names))
        if all(side[u] != side[v] for u, v in links)
    }


def _most_edges(n: int, s: int, t: int) -> int:
    """Bound the edges of a graph without the pattern.

    Σ C(degree, s) ≤ (t − 1)·C(n, s), and the sum is least when the degrees are level.
    """

    def stars(edges: int) -> int:
        degree, higher = divmod(2 * edges, n)
        return (n - higher) * math.comb(degree, s) + higher * math.comb(degree + 1, s)

    low = 0
    high = math.comb(n, 2)
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (
            (middle, high) if stars(middle) <= (t - 1) * math.comb(n, s) else (low, middle - 1)
        )
    return low


def _is_forest(pattern: Pattern) -> bool:
    part = {vertex: vertex for vertex in pattern.vertices}
    for u, v in pattern.links:
        if part[u] == part[v]:
            return False
        part = {
            vertex: part[u] if component == part[v] else component
            for vertex, component in part.items()
        }
    return True
