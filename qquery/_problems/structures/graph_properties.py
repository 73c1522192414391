"""Connectivity, s-t connectivity and bipartiteness, which are all read off a graph's components."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, pairwise, permutations, product
from math import comb, inf, perm

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from qquery._base.limits import cell_limit, power
from qquery._base.types import Bools, Ints, Words
from qquery._problems.changes import Changes
from qquery._problems.structures.pattern import slot
from qquery._problems.structures.structure import Structure

_COUNTED_PATHS = 170
"""On more vertices the number of paths is past any float."""


class GraphProperty(Structure):
    """A property of the graphs on n vertices, whose positions are the pairs of vertices."""

    phrase: str
    """What its span program tests."""

    has_quick_changes = True

    def __init__(self, n: int) -> None:
        self.n = n

    @cached_property
    def tails(self) -> Ints:
        """The first vertex of each position."""
        return np.arange(self.n).repeat(np.arange(self.n)[::-1])

    @cached_property
    def heads(self) -> Ints:
        return np.triu_indices(self.n, 1)[1]

    @property
    def size_limit(self) -> str:
        return cell_limit()

    @property
    def sensitivity(self) -> int:
        """Any edge between two cliques on half the vertices each would join them."""
        return self.n * self.n // 4

    def certificates_in(self, words: Words) -> Bools:
        return np.array([self._certificate(word == 1) for word in words])

    def flipping_changes(self, changes: Changes) -> Bools:
        """Say which changes flip the value, from the components where only a new edge can."""
        if self.holds(changes.word[None])[0] == self.symbol:
            return super().flipping_changes(changes)
        is_new_edge = (changes.word[changes.positions] == 0) & (changes.symbols == 1)
        return np.asarray(is_new_edge & self._deciding_edges(changes.word == 1)[changes.positions])

    @abstractmethod
    def _certificate(self, edges: Bools) -> Bools:
        """Mark the pairs of one minimal certificate in a positive graph."""

    @abstractmethod
    def _deciding_edges(self, edges: Bools) -> Bools:
        """Mark the pairs that would change the value, in a graph that has the empty graph's value."""

    def _components(self, graphs: Bools, layers: int = 1) -> Ints:
        """Number the components of each graph, with the axes graph, layer and vertex.

        With two layers, each edge leads from one to the other. Then a vertex meets its own copy
        exactly if its component has an odd cycle.
        """
        graph, pair = np.nonzero(graphs)
        numbers = np.arange(len(graphs) * layers * self.n).reshape(len(graphs), layers, self.n)
        tails = numbers[graph, :, self.tails[pair]].ravel()
        heads = numbers[graph, ::-1, self.heads[pair]].ravel()
        links = sparse.coo_array((np.ones(len(tails), bool), (tails, heads)), (numbers.size,) * 2)
        return np.asarray(connected_components(links, directed=False)[1].reshape(numbers.shape))

    def _parents(self, edges: Bools, root: int) -> Ints:
        """Find each vertex's parent in a tree of shortest paths. It is negative if there is none."""
        ends = self.tails[edges], self.heads[edges]
        links = sparse.csr_array((np.ones(edges.sum()), ends), (self.n, self.n))
        return np.asarray(breadth_first_order(links, root, directed=False)[1])


class Connectivity(GraphProperty):
    """The certificates are the spanning trees."""

    phrase = "connectivity"
    symbol = 1

    def __init__(self, n: int) -> None:
        super().__init__(n)
        self.count = power(n, n - 2)
        self.certificate_size = n - 1

    @property
    def meanings(self) -> tuple[str, str]:
        return "not connected", "connected"

    def sets(self) -> Iterator[list[int]]:
        import networkx

        for code in product(range(self.n), repeat=self.n - 2):
            tree = networkx.from_prufer_sequence(list(code))
            yield [slot(self.n, u, v, False) for u, v in tree.edges]

    def holds(self, partial: Words) -> Bools:
        return np.asarray(np.ptp(self._components(partial == 1)[:, 0], axis=1) == 0)

    def _certificate(self, edges: Bools) -> Bools:
        parents = self._parents(edges, 0)
        return np.asarray((parents[self.tails] == self.heads) | (parents[self.heads] == self.tails))

    def _deciding_edges(self, edges: Bools) -> Bools:
        component = self._components(edges[None])[0, 0]
        has_two = len(np.unique(component)) == 2
        return np.asarray(has_two & (component[self.tails] != component[self.heads]))


class StConnectivity(GraphProperty):
    """The certificates are the paths from s to t."""

    phrase = "s-t connectivity"
    symbol = 1

    def __init__(self, n: int, s: int, t: int) -> None:
        super().__init__(n)
        self.s = s
        self.t = t
        self.count = sum(perm(n - 2, k) for k in range(n - 1)) if n < _COUNTED_PATHS else inf
        self.certificate_size = n - 1

    @property
    def others(self) -> list[int]:
        return [v for v in range(self.n) if v not in (self.s, self.t)]

    @property
    def meanings(self) -> tuple[str, str]:
        return "no path joins the two", "a path joins the two"

    def sets(self) -> Iterator[list[int]]:
        for length in range(self.n - 1):
            for middle in permutations(self.others, length):
                yield [slot(self.n, u, v, False) for u, v in pairwise((self.s, *middle, self.t))]

    def holds(self, partial: Words) -> Bools:
        component = self._components(partial == 1)[:, 0]
        return np.asarray(component[:, self.s] == component[:, self.t])

    def _certificate(self, edges: Bools) -> Bools:
        parents = self._parents(edges, self.s)
        path = np.zeros(comb(self.n, 2), bool)
        vertex = self.t
        while vertex != self.s:
            path[slot(self.n, vertex, int(parents[vertex]), False)] = True
            vertex = int(parents[vertex])
        return path

    def _deciding_edges(self, edges: Bools) -> Bools:
        component = self._components(edges[None])[0, 0]
        side = 1 * (component == component[self.s]) - (component == component[self.t])
        return np.asarray(side[self.tails] * side[self.heads] == -1)


class Bipartiteness(GraphProperty):
    """A certificate is two sides without an edge inside."""

    phrase = "odd cycles"
    symbol = 0

    def __init__(self, n: int) -> None:
        super().__init__(n)
        self.count = power(2, n - 1) - 1

    @property
    def sensitivity(self) -> int:
        """Any edge between two leaves of a star would close a triangle."""
        return comb(self.n - 1, 2)

    @property
    def meanings(self) -> tuple[str, str]:
        return "not bipartite", "bipartite"

    def sets(self) -> Iterator[list[int]]:
        pairs = list(combinations(range(self.n), 2))
        for side in range(1, 2 ** (self.n - 1)):
            yield [j for j, (u, v) in enumerate(pairs) if side >> u & 1 == side >> v & 1]

    def holds(self, partial: Words) -> Bools:
        """Tell which partial graphs have no odd cycle on the edges that are not known to be absent."""
        component = self._components(partial != 0, layers=2)
        return np.asarray((component[:, 0] != component[:, 1]).all(1))

    def _certificate(self, edges: Bools) -> Bools:
        lower, upper = self._components(edges[None], layers=2)[0]
        side = lower < upper if edges.any() else np.arange(self.n) % 2
        return np.asarray(side[self.tails] == side[self.heads])

    def _deciding_edges(self, edges: Bools) -> Bools:
        component = self._components(edges[None], layers=2)[0, 0]
        return np.asarray(component[self.tails] == component[self.heads])
