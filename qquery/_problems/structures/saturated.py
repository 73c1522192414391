"""The sensitivity of a subgraph problem at any size, from graphs that just avoid the pattern.

Each graph here is a small core and many equal blocks, any two of which can be swapped. A copy of
the pattern meets few blocks, so a changed pair matters only by its kind, and one pair of each kind is
tried on a graph with few blocks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, product
from math import comb, isqrt

import numpy as np

from qquery._base.time_limits import check_time
from qquery._base.types import SYMBOL, Words
from qquery._problems.structures.pattern import Pattern, square_of

_FEW_VERTICES = 5
"""A pattern on more vertices is searched for by igraph, where that can take it."""
_ENOUGH = 0.9
"""No further graph is tried once this share of the pairs is sensitive."""


@dataclass(frozen=True)
class _Repeating:
    square: Words
    """The graph on the core and on a few blocks, which come last."""
    core: list[int]
    """A number for each vertex of the core. Vertices with the same number can be swapped."""
    size: int
    """The vertices in a block."""


def pattern_sensitivity(pattern: Pattern, n: int) -> int:
    best = 0
    for graph in _candidates(pattern, n):
        best = max(best, _sensitive_pairs(pattern, n, graph))
        if best > _ENOUGH * comb(n, 2) * (1 + pattern.directed):
            break
    return best


def _candidates(pattern: Pattern, n: int) -> Iterator[_Repeating]:
    """Yield hubs that are joined to equal cliques, and then one copy alone, whole or without an edge."""
    order = len(pattern.vertices)
    room = pattern.order + 1
    colour = max(edge.colour for edge in pattern.edges)
    for size, hubs in product(range(1, order), range(order - 2, -1, -1)):
        if hubs + size < order:
            cliques, rest = divmod(n - hubs, size)
            core = [-2] * hubs + [-1] * rest
            clique = np.append(core, np.arange(min(cliques, room)).repeat(size))
            joined = (clique[:, None] == clique) | (np.minimum(clique[:, None], clique) == -2)
            np.fill_diagonal(joined, False)
            square = (colour * joined).astype(SYMBOL)
            if not _has_copy(pattern, square.tobytes()):
                yield _Repeating(square, core, size)
    number = {vertex: k for k, vertex in enumerate(pattern.vertices)}
    few = min(n, order + room)
    cells = dict(pattern.slots(few, number))
    for missing in (None, *cells):
        word = np.zeros(few * few if pattern.directed else comb(few, 2), SYMBOL)
        word[list(cells)] = [symbol * (j != missing) for j, symbol in cells.items()]
        yield _Repeating(square_of(word, few, pattern.directed), list(range(order)), 1)


@lru_cache(maxsize=4096)
def _has_copy(pattern: Pattern, square: bytes) -> bool:
    """Search a small graph. All large sizes share the same few of these."""
    check_time()
    cells = np.frombuffer(square, SYMBOL)
    n = isqrt(len(cells))
    is_plain = not pattern.directed and all(edge.colour == 1 for edge in pattern.edges)
    if is_plain and _FEW_VERTICES < pattern.order <= n:
        import igraph

        graph = igraph.Graph(n, np.argwhere(np.triu(cells.reshape(n, n))).tolist())
        return bool(graph.subisomorphic_lad(igraph.Graph.TupleList(pattern.links)))
    word = cells if pattern.directed else cells.reshape(n, n)[np.triu_indices(n, 1)]
    return pattern.copy_in(n, word) is not None


def _sensitive_pairs(pattern: Pattern, n: int, graph: _Repeating) -> int:
    few = len(graph.square)
    core = len(graph.core)
    blocks = (n - core) // graph.size
    symbols = {0, *(edge.colour for edge in pattern.edges)}
    value = _has_copy(pattern, graph.square.tobytes())

    def flips(u: int, v: int) -> bool:
        changed = np.tile(graph.square, (len(symbols), 1, 1))
        changed[:, u, v] = list(symbols)
        if not pattern.directed:
            changed[:, v, u] = list(symbols)
        return any(_has_copy(pattern, square.tobytes()) != value for square in changed)

    # Pairs among the core and the first two blocks stand for all the others.
    block_of = ([0] * core + [1] * graph.size + [2] * graph.size)[:few]
    copies = {(0, 0): 1, (0, 1): blocks, (1, 1): blocks, (1, 2): comb(blocks, 2)}
    kinds = [*graph.core, *[few] * 2 * graph.size]
    vertices = range(len(block_of))
    tried: dict[tuple[int, int, bool, bool], bool] = {}
    total = 0
    for u, v in product(vertices, repeat=2) if pattern.directed else combinations(vertices, 2):
        kind = kinds[u], kinds[v], block_of[u] == block_of[v], u == v
        if kind not in tried:
            tried[kind] = flips(u, v)
        first, second = sorted([block_of[u], block_of[v]])
        total += tried[kind] * copies.get((first, second), 0)
    return total
