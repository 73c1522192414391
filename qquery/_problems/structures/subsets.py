"""Structures in which any k positions may certify an input, by their symbols alone."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qquery._base.limits import cell_limit, choices, power, require
from qquery._base.types import SYMBOL, UNREAD, Bools, Ints, Words, distinct_rows, sibling_ranks
from qquery._problems.changes import Changes
from qquery._problems.structures.structure import Structure, shrunk

_FEW = 8
"""Up to this k, a walk that holds a set makes long inputs worth taking."""


@dataclass(frozen=True, eq=False)
class WeightProfile(Mapping[int, bool]):
    """The value at each Hamming weight from 0 to n, given by the weights after which it changes."""

    n: int
    first: bool
    steps: Sequence[int]

    def __getitem__(self, weight: int) -> bool:
        if not 0 <= weight <= self.n:
            raise KeyError(weight)
        return self.first != bisect_left(self.steps, weight) % 2

    def __iter__(self) -> Iterator[int]:
        return iter(range(self.n + 1))

    def __len__(self) -> int:
        return self.n + 1


class Subsets(Structure):
    """Any `certificate_size` positions may certify an input."""

    certificate_size: int

    def __init__(self, positions: int, size: int) -> None:
        self.positions = positions
        self.certificate_size = size
        self.count = choices(positions, size)

    @property
    def size_limit(self) -> str:
        return cell_limit() if self.certificate_size <= _FEW else "positions"

    @property
    def needs_every_set(self) -> bool:
        """Whether each of the sets lies in all the certificates of some input."""
        return self.exact and self.count > 0

    def sets(self) -> Iterable[Iterable[int]]:
        return combinations(range(self.positions), self.certificate_size)


class Multisets(Subsets):
    """`holds` ignores the order of the symbols and the unread ones, so it takes rows of any length."""

    has_quick_changes = True
    alphabet = 2

    def certificate_literals(self) -> Ints | None:
        """Find the symbols that certify once, and put them on every set."""
        size = self.certificate_size
        if not (self.exact and 1 <= size <= _FEW):
            return None
        self.require_sets("The certificate tree")
        require("graph_edges", 4 * size * power(self.alphabet, size), "The certificate tree")
        symbols = np.indices((self.alphabet,) * size, SYMBOL).reshape(size, self.alphabet**size).T
        symbols = symbols[self.holds(symbols)]
        require("graph_edges", 4 * size * self.count * len(symbols), "The certificate tree")
        sets = np.array(list(self.sets()), int).reshape(int(self.count), 1, size)
        return np.asarray(sets * self.alphabet + symbols).reshape(len(sets) * len(symbols), size)


class OfWeight(Subsets):
    """A function of the Hamming weight. A certificate confines the weight to a run of the value 1."""

    def __init__(self, profile: WeightProfile, size: int, *, exact: bool = True) -> None:
        super().__init__(profile.n, size)
        self.profile = profile
        self.exact = exact
        if not (profile.first or profile.steps):
            self.count = 0

    @property
    def sensitivity(self) -> int:
        steps = self.profile.steps
        return max(self.positions - steps[0], steps[-1] + 1) if steps else 0

    def holds(self, partial: Words) -> Bools:
        ones = (partial == 1).sum(1)
        most = ones + (partial == UNREAD).sum(1)
        steps_below, steps_below_most = np.searchsorted(self.profile.steps, [ones, most])
        return np.asarray(
            (steps_below == steps_below_most) & (steps_below % 2 != self.profile.first)
        )


class Ones(OfWeight, Multisets):
    """A certificate is k ones."""

    @property
    def meanings(self) -> tuple[str, str]:
        if self.certificate_size == 1:
            return "has no 1", "has a 1"
        return (
            f"has fewer than {self.certificate_size} ones",
            f"has at least {self.certificate_size} ones",
        )

    def holds(self, partial: Words) -> Bools:
        return np.asarray((partial == 1).sum(1) >= self.certificate_size)

    def flipping_changes(self, changes: Changes) -> Bools:
        spare = int(changes.word.sum()) - self.certificate_size
        gained = changes.symbols.astype(int) - changes.word[changes.positions]
        return np.asarray((spare + gained >= 0) != (spare >= 0))


class Repeats(Multisets):
    """A certificate is k equal symbols. If the symbols are too few to avoid that, it is empty."""

    def __init__(self, positions: int, alphabet: int, size: int) -> None:
        is_forced = positions > alphabet * (size - 1)
        super().__init__(positions, 0 if is_forced else size)
        self.alphabet = alphabet
        self.exact = is_forced or size == 2 or positions <= (alphabet - 1) * (size - 1)

    @property
    def meanings(self) -> tuple[str, str]:
        if self.certificate_size == 2:
            return "all different", "has a repeat"
        return "too few equal symbols", "has enough equal symbols"

    @property
    def needs_every_set(self) -> bool:
        return self.certificate_size > 0

    @property
    def sensitivity(self) -> int:
        """In a word with k − 1 copies of some symbol, any other position can become one more."""
        spare = self.certificate_size - 1
        if spare < 0:
            return 0
        return self.positions if self.positions >= 2 * spare else self.certificate_size

    def holds(self, partial: Words) -> Bools:
        size = self.certificate_size
        if not size:
            return np.ones(len(partial), bool)
        ordered = np.sort(partial, axis=1)
        first = ordered[:, : max(0, ordered.shape[1] - size + 1)]
        return np.asarray(((ordered[:, size - 1 :] == first) & (first != UNREAD)).any(1))

    def flipping_changes(self, changes: Changes) -> Bools:
        size = self.certificate_size
        old = changes.word[changes.positions]
        counts = np.bincount(changes.word, minlength=int(changes.symbols.max(initial=0)) + 1)
        enough = int((counts >= size).sum())
        left = enough - (counts[old] == size) + (counts[changes.symbols] == size - 1)
        return np.asarray((old != changes.symbols) & (size > 0) & ((left > 0) != (enough > 0)))


class ZeroSums(Multisets):
    """A certificate is k symbols that sum to 0."""

    exact = False

    def __init__(self, positions: int, alphabet: int, size: int) -> None:
        super().__init__(positions, size)
        self.alphabet = alphabet

    @property
    def meanings(self) -> tuple[str, str]:
        return "has no zero sum", "has a zero sum"

    @property
    def needs_every_set(self) -> bool:
        """With q > k, the word with zeros on a set and ones elsewhere has no other zero sum."""
        return self.alphabet > self.certificate_size

    @property
    def sensitivity(self) -> int:
        """Unless q divides k, a word of ones is negative, and any position can complete a sum."""
        return self.positions if self.certificate_size % self.alphabet else 0

    def holds(self, partial: Words) -> Bools:
        """Tell which partial words hold a solution, from the sums that their symbols can make."""
        q = self.alphabet
        size = self.certificate_size
        packed = np.sort(partial, axis=1)  # The symbols that are read then share a few columns.
        packed = packed[:, (packed != UNREAD).any(0)]
        if math.comb(packed.shape[1], size) <= q:
            held = np.zeros(len(partial), bool)
            for chosen in combinations(packed.T, size):
                held |= (chosen[0] != UNREAD) & (np.sum(chosen, 0, int) % q == 0)
            return held
        require("memory", len(partial) * (size + 1) * q * 4, "Testing the sums")
        sums = np.zeros((len(partial), size + 1, q), bool)
        sums[:, 0, 0] = True
        for column in packed.T:
            before = (np.arange(q) - column[:, None, None]) % q
            is_read = (column != UNREAD)[:, None, None]
            sums[:, 1:] |= np.take_along_axis(sums[:, :-1], before, 2) & is_read
        return sums[:, size, 0]

    def flipping_changes(self, changes: Changes) -> Bools:
        """Evaluate one change of each kind, on a word with no more copies of a symbol than can matter."""
        word = changes.word
        short = word[sibling_ranks(word) <= self.certificate_size]
        old = word[changes.positions]
        may_flip = old != changes.symbols
        if self.holds(short[None])[0]:
            may_flip &= np.isin(old, short[shrunk(short[None], self.holds)[0]])
        flips = np.zeros(changes.count, bool)
        if may_flip.any():
            kinds, kind_of = distinct_rows(np.column_stack([old, changes.symbols])[may_flip])
            places = (short == kinds[:, :1]).argmax(1)
            flips[may_flip] = Changes.single(short, places, kinds[:, 1]).flipping(self.holds)[
                kind_of
            ]
        return flips
