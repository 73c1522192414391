"""Patterns: the small graphs that are searched for."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from qquery._base.errors import InputError
from qquery._base.library_types import NetworkxGraph, Sparse
from qquery._base.limits import require
from qquery._base.types import Bools, Ints, Words, frozen

NAME = r"[^\s,<>:\-]+"
_TILE = 256


@dataclass(frozen=True)
class PatternEdge:
    """An edge from `tail` to `head`. It matches the symbol `colour`.

    >>> qquery.Pattern.parse("1>2").edges[0].directed
    True
    """

    tail: str
    """The name of one end."""
    head: str
    """The name of the other."""
    directed: bool = False
    """Whether it has a direction."""
    colour: int = 1
    """The symbol that it matches."""

    def __str__(self) -> str:
        colour = "" if self.colour == 1 else f":{self.colour}"
        return f"{self.tail}{'>' if self.directed else '-'}{self.head}{colour}"


def vertex_order(name: str) -> tuple[bool, int, str]:
    """Give the key that sorts numbers by value, and then names."""
    return not name.isdecimal(), len(name) if name.isdecimal() else 0, name


def link(u: str, v: str) -> tuple[str, str]:
    """Return an unordered pair of vertices."""
    return (u, v) if vertex_order(u) <= vertex_order(v) else (v, u)


@dataclass(frozen=True)
class Pattern:
    """A small graph, whose edges may be directed, coloured or loops. Make one with `parse`.

    >>> print(qquery.Pattern.parse("C4"))
    1-2,2-3,3-4,1-4
    """

    edges: tuple[PatternEdge, ...]
    """Its edges."""
    isolated: tuple[str, ...] = ()
    """Vertices without an edge. A copy needs room for them, and reads nothing there."""

    def __post_init__(self) -> None:
        if not self.edges:
            raise InputError("A pattern needs at least one edge.")
        require("pattern_vertices", len(self.vertices), "This pattern", "Try K4 or C5.")

    @classmethod
    def parse(cls, text: str) -> "Pattern":
        """Make a pattern from its text.

        Args:
            text: A name (K4, C5, P4 on 4 vertices, K2,3), or edges such as `1-2,2>3,3>3,1-3:2`,
                where > directs an edge and :2 colours it.

        Returns:
            The pattern.

        Raises:
            InputError: The text is neither.
        """
        if named := re.fullmatch(r"([KCP])(\d{1,9})(?:,(\d{1,9}))?", text.strip(), re.IGNORECASE):
            return cls._named(named[1].upper(), int(named[2]), int(named[3] or 0))
        edges: list[PatternEdge] = []
        lone = []
        for part in text.split(","):
            if edges and re.fullmatch(NAME, part.strip()):
                lone.append(part.strip())
                continue
            edge = re.fullmatch(
                rf"\s*({NAME})\s*(->|[-<>])\s*({NAME})\s*(?::\s*(\d{{1,4}}))?\s*", part
            )
            if not edge:
                raise InputError(
                    f"{part.strip()!r} is not an edge of a pattern. Give edges such as 1-2,2-3 "
                    "(2>1 is directed, 1-2:3 has colour 3), a name such as K4, C5 or P4, or a file."
                )
            tail, head = (edge[3], edge[1]) if edge[2] == "<" else (edge[1], edge[3])
            edges.append(PatternEdge(tail, head, edge[2] != "-", int(edge[4] or 1)))
        joined = cls._of(edges)
        return cls(joined.edges, tuple(v for v in dict.fromkeys(lone) if v not in joined.vertices))

    @classmethod
    def from_networkx(cls, graph: NetworkxGraph) -> "Pattern":
        """Make a pattern from a networkx graph.

        Args:
            graph: Directed or not. An edge may have a whole number as its `colour`.

        Returns:
            The pattern.

        Raises:
            InputError: The graph is no pattern, or is past the limit on vertices.
        """
        names = {v: str(v) for v in graph}
        if len(set(names.values())) < len(names) or not all(
            re.fullmatch(NAME, name) for name in names.values()
        ):
            names = {v: str(i) for i, v in enumerate(graph, 1)}
        edges = graph.edges(data="colour", default=1)
        joined = cls._of(
            PatternEdge(names[u], names[v], graph.is_directed(), c) for u, v, c in edges
        )
        return cls(joined.edges, tuple(names[v] for v, degree in graph.degree if not degree))

    @classmethod
    def _of(cls, edges: Iterable[PatternEdge]) -> "Pattern":
        tidy = (
            e if e.directed else PatternEdge(*link(e.tail, e.head), e.tail == e.head, e.colour)
            for e in edges
        )
        return cls(tuple(dict.fromkeys(tidy)))

    @classmethod
    def _named(cls, family: str, size: int, other: int) -> "Pattern":
        require("pattern_vertices", size + other, f"{family}{size}", "Try K4 or C5.")
        if (other and family != "K") or (family == "C" and size < 3):
            raise InputError(f"There is no pattern {family}{size}{f',{other}' if other else ''}.")
        vertices = range(1, size + 1)
        if other:
            pairs = [(u, size + v) for u in vertices for v in range(1, other + 1)]
        elif family == "K":
            pairs = [(u, v) for u in vertices for v in vertices if u < v]
        else:
            pairs = [(u, u + 1) for u in vertices[:-1]] + [(1, size)] * (family == "C")
        return cls._of(PatternEdge(str(u), str(v)) for u, v in pairs)

    def __str__(self) -> str:
        return ",".join([*map(str, self.edges), *self.isolated])

    @property
    def order(self) -> int:
        """The number of vertices, isolated ones included."""
        return len(self.vertices) + len(self.isolated)

    @property
    def has_arcs(self) -> bool:
        """Whether an edge between two vertices has a direction."""
        return any(e.directed and e.tail != e.head for e in self.edges)

    @property
    def vertices(self) -> tuple[str, ...]:
        """The vertices that have an edge."""
        return tuple(sorted({v for e in self.edges for v in (e.tail, e.head)}, key=vertex_order))

    @property
    def directed(self) -> bool:
        """Whether inputs are n × n tables, and not undirected graphs."""
        return any(e.directed for e in self.edges)

    @property
    def links(self) -> tuple[tuple[str, str], ...]:
        """The edges of the undirected version U(H): no directions, repeats or loops."""
        return tuple(dict.fromkeys(link(e.tail, e.head) for e in self.edges if e.tail != e.head))

    def contract(self, merge: Mapping[str, str]) -> "Pattern":
        """Merge vertices of the pattern.

        Args:
            merge: Each key is renamed to its value.

        Returns:
            The contracted pattern.

        Raises:
            InputError: The result is no pattern.
        """
        return self._of(
            PatternEdge(merge.get(e.tail, e.tail), merge.get(e.head, e.head), e.directed, e.colour)
            for e in self.edges
        )

    def slots(self, n: int, place: Mapping[str, int]) -> Iterator[tuple[int, int]]:
        """Say what an input must hold to contain one copy of the pattern.

        Args:
            n: The number of the input's vertices.
            place: The input's vertex for each vertex of the pattern.

        Returns:
            The (position, symbol) pairs of that copy.
        """
        for e in self.edges:
            u = place[e.tail]
            v = place[e.head]
            yield slot(n, u, v, self.directed), e.colour
            if self.directed and not e.directed:
                yield slot(n, v, u, True), e.colour

    def reading_order(self) -> list[tuple[str, str, int]]:
        """Return the (tail, head, colour) of each cell of a copy, so that cycles close early."""
        cells = [(e.tail, e.head, e.colour) for e in self.edges]
        cells += [
            (e.head, e.tail, e.colour) for e in self.edges if self.directed and not e.directed
        ]
        order: list[str] = []
        while left := [v for v in self.vertices if v not in order]:
            ends = [{u, v} for u, v, _ in cells]
            order.append(
                max(left, key=lambda v: sum(1 + 99 * (e <= {v, *order}) for e in ends if v in e))
            )
        return sorted(set(cells), key=lambda c: (sorted(map(order.index, c[:2]))[::-1], c))

    def copy_in(self, n: int, word: Words) -> list[int] | None:
        """Return the positions of one copy in a whole or partial word, if it has any."""
        if n < self.order:
            return None
        table = square_of(word, n, self.directed)
        cells = self.reading_order()
        names = list(dict.fromkeys(v for cell in cells for v in cell[:2]))

        @lru_cache(len(cells))
        def in_line(row: int | None, column: int | None, colour: int) -> Ints:
            """Find the vertices that have this colour in a row, a column or the diagonal."""
            if row is not None:
                return np.flatnonzero(table[row] == colour)
            line = table.diagonal() if column is None else table[:, column]
            return np.flatnonzero(line == colour)

        def extend(place: dict[str, int]) -> dict[str, int] | None:
            if len(place) == len(names):
                return place
            name = names[len(place)]
            closed = [cell for cell in cells if name in cell[:2] and {*cell[:2]} <= {name, *place}]
            if closed:
                tail, head, colour = closed[0]
                fits = in_line(place.get(tail), place.get(head), colour)
            else:
                fits = np.arange(n)
            for u, v, colour in closed[1:]:
                fits = fits[table[place.get(u, fits), place.get(v, fits)] == colour]
            free = (v for v in fits.tolist() if v not in place.values())
            extensions = (extend(place | {name: v}) for v in free)
            return next(filter(None, extensions), None)

        place = extend({})
        return None if place is None else sorted({j for j, _ in self.slots(n, place)})


@lru_cache(maxsize=16)
def automorphisms(pattern: Pattern) -> Ints:
    """List the orders of the pattern's vertices that keep its edges, with their directions and colours."""
    names = pattern.vertices
    cells = np.zeros((len(names),) * 2, int)
    colours: dict[tuple[str, str], frozenset[int]] = {}
    for e in pattern.edges:
        for cell in {(e.tail, e.head), (e.tail, e.head) if e.directed else (e.head, e.tail)}:
            colours[cell] = colours.get(cell, frozenset()) | {e.colour}
    kinds = list(set(colours.values()))
    for (u, v), kind in colours.items():
        cells[names.index(u), names.index(v)] = 1 + kinds.index(kind)
    orders = np.zeros((1, 0), int)
    for size in range(1, len(names) + 1):
        rows, images = np.nonzero((orders[:, :, None] != np.arange(len(names))).all(1))
        orders = np.column_stack([orders[rows], images])
        moved = cells[orders[:, :, None], orders[:, None]]
        orders = orders[(moved == cells[:size, :size]).all((1, 2))]
    return frozen(orders)


@lru_cache(maxsize=1024)
def images_of(pattern: Pattern, vertices: frozenset[str]) -> int:
    """Count the ways in which the pattern's automorphisms place these vertices."""
    orders = automorphisms(pattern)
    numbers = list(map(pattern.vertices.index, vertices))
    return len(orders) // int((orders[:, numbers] == numbers).all(1).sum())


@lru_cache(maxsize=16)
def slot_table(n: int, directed: bool) -> Ints:
    """Tabulate `slot` for all pairs. The diagonal of an undirected graph names no position."""
    table = np.arange(n * n).reshape(n, n)
    if not directed:
        table = np.zeros((n, n), int)
        table[np.triu_indices(n, 1)] = np.arange(n * (n - 1) // 2)
        table += table.T
    return frozen(table)


def square_of(word: Words, n: int, directed: bool) -> Words:
    """Lay a graph's word out as its matrix. The diagonal of an undirected graph is 0."""
    if directed:
        return word.reshape(n, n)
    square = np.zeros((n, n), word.dtype)
    start = 0
    for u in range(n - 1):
        square[u, u + 1 :] = word[start : start + n - 1 - u]
        start += n - 1 - u
    for at in range(0, n, _TILE):  # a transpose in one go would miss the cache at every entry
        square[at:, at : at + _TILE] += np.triu(square[at : at + _TILE, at:], 1).T
    return square


def adjacency_matrix(n: int, present: Bools) -> Sparse:
    """Return the sparse matrix of the undirected graph whose edges are these positions."""
    from scipy import sparse

    starts = np.arange(n) * (2 * n - np.arange(n) - 1) // 2
    positions = np.flatnonzero(present)
    u = np.searchsorted(starts, positions, "right") - 1
    upper = sparse.csr_array((np.ones(len(u), int), (u, positions - starts[u] + u + 1)), (n, n))
    return upper + upper.T


def slot(n: int, u: int, v: int, directed: bool) -> int:
    """Return the position of a pair: u·n + v in a table, or its rank among the pairs u < v."""
    if directed:
        return u * n + v
    u, v = min(u, v), max(u, v)
    return u * (2 * n - u - 1) // 2 + v - u - 1


def set_partitions(items: list[Hashable]) -> Iterator[dict[Any, Any]]:
    """Yield every way to merge items, as a map from each item to the first of its part."""
    if not items:
        yield {}
        return
    for partial in set_partitions(items[:-1]):
        for first in [items[-1], *dict.fromkeys(partial.values())]:
            yield partial | {items[-1]: first}
