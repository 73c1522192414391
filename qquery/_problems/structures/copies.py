"""The structure of a subgraph problem: its certificates are the copies of a pattern."""

from collections.abc import Iterable
from functools import cached_property
from itertools import permutations
from math import comb, perm
from typing import TypeGuard

import numpy as np

from qquery._base.limits import cell_limit, limit, pair_limit, require
from qquery._base.time_limits import check_time
from qquery._base.types import SYMBOL, Bools, Words, distinct_rows
from qquery._problems.changes import Changes
from qquery._problems.structures.pattern import Pattern, square_of
from qquery._problems.structures.saturated import pattern_sensitivity
from qquery._problems.structures.structure import Structure

_COPIES_FOR_A_SEARCH = 200
"""Searching one word for a copy takes about as long as testing this many listed copies."""


class PatternCopies(Structure):
    """The copies of a pattern among n vertices. Making it lists nothing, so n may be huge."""

    def __init__(self, name: str, pattern: Pattern, n: int) -> None:
        self.name = name
        self.pattern = pattern
        self.n = n
        self.positions = n * n if pattern.directed else comb(max(n, 0), 2)
        self.count = perm(n, len(pattern.vertices)) if self.fits else 0
        self.certificate_size = len(pattern.reading_order())
        self._colours = {edge.colour for edge in pattern.edges}
        self.alphabet = max(2, max(self._colours) + 1)
        self.exact = len(self._colours) == 1
        self.symbol = min(self._colours) if self.exact else None
        self.has_quick_changes = not pattern.directed and self.alphabet == 2

    @property
    def fits(self) -> bool:
        """Whether there is room for a copy. Otherwise the function is constant."""
        return self.n >= self.pattern.order

    @property
    def meanings(self) -> tuple[str, str]:
        noun = "triangle" if is_plain_triangle(self.pattern) else "copy of the pattern"
        return f"has no {noun}", f"has a {noun}"

    @property
    def size_limit(self) -> str:
        return pair_limit() if is_plain_triangle(self.pattern) else cell_limit()

    @cached_property
    def _copies(self) -> list[tuple[tuple[int, int], ...]]:
        """Each copy as its pairs of a position and a symbol."""
        require("certificates", self.count, self.name, "Choose a smaller size.")
        if not self.fits:
            return []
        vertices = self.pattern.vertices
        copies = set()
        for images in permutations(range(self.n), len(vertices)):
            place = dict(zip(vertices, images, strict=True))
            copies.add(tuple(sorted(set(self.pattern.slots(self.n, place)))))
        return sorted(copies)

    def sets(self) -> Iterable[Iterable[int]]:
        return (dict(copy) for copy in self._copies)

    def holds(self, partial: Words) -> Bools:
        if self.count > min(_COPIES_FOR_A_SEARCH * len(partial), limit("certificates")):
            has_copy = [self.pattern.copy_in(self.n, word) is not None for word in partial]
            return np.array(has_copy, bool)
        columns = np.ascontiguousarray(partial.T)
        held = np.zeros(len(partial), bool)
        for copy in self._copies:
            held |= np.logical_and.reduce([columns[j] == colour for j, colour in copy])
        return held

    def certificates_in(self, words: Words) -> Bools:
        read = np.zeros(words.shape, bool)
        for row, word in zip(read, words, strict=True):
            row[self.pattern.copy_in(self.n, word)] = True
        return read

    @cached_property
    def sensitivity(self) -> int:
        return pattern_sensitivity(self.pattern, self.n) if self.fits else 0

    def flipping_changes(self, changes: Changes) -> Bools:
        return _by_twins(self.pattern, self.n, changes)


def _by_twins(pattern: Pattern, n: int, changes: Changes) -> Bools:
    """Evaluate once for each kind of pair, on a graph without the vertices that no copy could need.

    Vertices with the same closed neighbourhood form a clique. Cliques of one size with the same
    other neighbours are of one kind. Swapping two vertices of a clique, or two cliques of a kind,
    keeps the graph. So a pair matters only by its two kinds and by whether it lies in one clique,
    and a copy on k vertices can be moved into the first k + 2 of each.
    """
    joined = (square_of(changes.word, n, False) == 1) | np.eye(n, dtype=bool)
    clique = distinct_rows(np.packbits(joined, axis=1))[1]
    outside = np.packbits(joined & (clique[:, None] != clique), axis=1)
    kind = distinct_rows(np.column_stack([outside, np.bincount(clique)[clique]]))[1]
    u, v = (ends[changes.positions] for ends in np.triu_indices(n, 1))
    kinds = np.minimum(kind[u], kind[v]) * n + np.maximum(kind[u], kind[v])
    keys = (2 * kinds + (clique[u] == clique[v])) * 2 + changes.symbols
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    room = pattern.order + 2
    few = {c for k in np.unique(kind) for c in np.unique(clique[kind == k])[:room].tolist()}

    def contains(a: int, b: int, symbol: int) -> bool:
        check_time()
        members = (np.flatnonzero(clique == c)[:room] for c in few | {clique[a], clique[b]})
        kept = np.unique(np.concatenate([[a, b], *members]))
        table = joined[np.ix_(kept, kept)].astype(SYMBOL)
        table[np.searchsorted(kept, min(a, b)), np.searchsorted(kept, max(a, b))] = symbol
        return pattern.copy_in(len(kept), table[np.triu_indices(len(kept), 1)]) is not None

    value = contains(0, 1, int(joined[0, 1]))
    changed = [contains(int(u[k]), int(v[k]), int(changes.symbols[k])) != value for k in first]
    return np.array(changed, bool)[same]


def is_plain_triangle(pattern: Pattern) -> bool:
    is_complete = pattern.order == len(pattern.links) == 3
    return is_complete and not pattern.directed and all(e.colour == 1 for e in pattern.edges)


def is_triangle(structure: Structure | None) -> TypeGuard[PatternCopies]:
    """Say whether the certificates are the triangles of an undirected graph."""
    if not isinstance(structure, PatternCopies):
        return False
    return is_plain_triangle(structure.pattern)
