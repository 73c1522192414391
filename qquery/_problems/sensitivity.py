"""Which changes of one input change a function's value, found without listing its inputs."""

from dataclasses import dataclass

import numpy as np

from qquery._base.limits import require
from qquery._base.runtime import check_time
from qquery._base.types import SYMBOL, Bools, Ints, Words, distinct_rows
from qquery._problems.problem import Problem
from qquery._problems.structures.identity import Identity
from qquery._problems.structures.pattern import Pattern, slot_table

_BATCH_CELLS = 2**22
_LOCAL_TRIES = 6
_WHOLE_TABLES = 2e8
"""The most assignments that are evaluated for the changes which no nearby assignment shows."""


@dataclass(frozen=True)
class Changes:
    """An input, and disjoint blocks of its positions with a new symbol for each position."""

    word: Words
    positions: Ints
    symbols: Ints
    blocks: Ints
    """The number of each position's block, from 0 up."""

    @classmethod
    def single(cls, word: Words, positions: Ints, symbols: Ints) -> "Changes":
        return cls(word, positions, symbols, np.arange(len(positions)))

    @property
    def count(self) -> int:
        return int(self.blocks.max(initial=-1)) + 1

    def changed_words(self, first: int = 0, count: int | None = None) -> Words:
        count = self.count - first if count is None else min(count, self.count - first)
        own = np.flatnonzero((self.blocks >= first) & (self.blocks < first + count))
        words = np.tile(self.word.astype(SYMBOL), (count, 1))
        words[self.blocks[own] - first, self.positions[own]] = self.symbols[own]
        return words


def value_changes(problem: Problem, changes: Changes) -> Bools:
    """For each block, whether evaluating the function confirms that it changes the value."""
    origin, single = problem.certificates.origin, changes.count == len(changes.positions)
    if single and isinstance(origin, Pattern) and not origin.directed and problem.alphabet == 2:
        found = _by_twins(origin, problem.shape.size, changes)
    elif single and isinstance(origin, Identity):
        found = _by_nearby_assignments(problem, origin, changes)
    else:
        return _by_whole_words(problem, changes)
    return np.asarray(np.bincount(changes.blocks, found, changes.count) > 0)


def _by_whole_words(problem: Problem, changes: Changes) -> Bools:
    domain, step = problem.domain, max(1, _BATCH_CELLS // problem.positions)
    require("steps", 10 * changes.count * problem.positions, "Evaluating an input's neighbours")
    value, parts = domain.values(changes.word[None])[0], [np.zeros(0, bool)]
    for first in range(0, changes.count, step):
        check_time()
        words = changes.changed_words(first, step)
        promised = domain.total or domain.find(words) >= 0
        parts.append((domain.values(words) != value) & promised)
    return np.concatenate(parts)


def _by_twins(pattern: Pattern, n: int, changes: Changes) -> Bools:
    """Evaluate once for each kind of pair, on a graph without the vertices that no copy could need.

    Vertices with the same closed neighbourhood form a clique. Cliques of one size with the same
    other neighbours are of one kind. Swapping two vertices of a clique, or two cliques of a kind,
    keeps the graph. So a pair matters only by its two kinds and by whether it lies in one clique,
    and a copy on k vertices can be moved into the first k + 2 of each.
    """
    joined = (changes.word[slot_table(n, False)] == 1) | np.eye(n, dtype=bool)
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


def _by_nearby_assignments(problem: Problem, law: Identity, changes: Changes) -> Bools:
    """In a table that satisfies the identity, look for failures whose first product is the cell."""
    n, count, word = problem.shape.size, len(law.names), changes.word
    failed, rng = np.zeros(len(changes.positions), bool), np.random.default_rng(0)
    first_products = [] if problem.domain.values(word[None])[0] else law.products
    for a, b in (pair for pair in first_products if max(pair) < count):
        for _ in range(_LOCAL_TRIES):
            left = np.flatnonzero(~failed)
            positions, symbols = changes.positions[left], changes.symbols[left]
            values = list(rng.integers(n, size=(count, len(left))))
            values[a], values[b] = np.divmod(positions, n)
            for row, column in law.products:
                cells = values[row] * n + values[column]
                values.append(np.where(cells == positions, symbols, word[cells]).astype(int))
            failed[left] = values[law.left] != values[law.right]
    left = np.flatnonzero(~failed)[: int(_WHOLE_TABLES // n**count)]
    rest = Changes.single(word, changes.positions[left], changes.symbols[left])
    failed[left] = _by_whole_words(problem, rest)
    return failed
