"""The 1-certificates of a problem: from its listed inputs, or from a description."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from qquery._base.limits import require
from qquery._base.types import UNREAD, Bools, Ints, Words
from qquery._problems.domain import Domain
from qquery._problems.structures.identity import Identity
from qquery._problems.structures.pattern import Pattern


@dataclass(frozen=True)
class Structure:
    """The 1-certificates of a problem, known without listing its inputs."""

    count: int
    """An upper bound on the number of index sets."""
    sets: Callable[[], Iterable[Iterable[int]]]
    """Index sets such that every positive input is certified on one of them."""
    holds: Callable[[Words], Bools]
    """Which partial words hold one of these certificates."""
    exact: bool = True
    """Whether there are no other certificates, and each set is some input's only one."""
    origin: Pattern | Identity | None = None
    """What the certificates are copies of."""
    symbol: int | None = None
    """The symbol, if f is 1 exactly where all the positions of some set hold it."""
    declared: bool = False
    """Whether a user gave them."""
    size: int | None = None
    """At least the size of every index set, where that is known without listing them."""


class Certificates:
    def __init__(self, domain: Domain, structure: Structure | None, size: int) -> None:
        self._domain, self.structure = domain, structure
        self.size = size
        """The number of vertices or elements of an input."""

    @property
    def origin(self) -> Pattern | Identity | None:
        """What the certificates are copies of, if the catalogue says so."""
        return self.structure.origin if self.structure else None

    @property
    def is_triangle(self) -> bool:
        """Whether the problem is to find a triangle in an undirected graph."""
        origin = self.origin
        if not isinstance(origin, Pattern) or origin.directed or origin.order != 3:
            return False
        return len(origin.links) == 3 and all(edge.colour == 1 for edge in origin.edges)

    @property
    def by_structure(self) -> bool:
        """Whether certificates come from the structure, and not from the list of inputs."""
        return self.structure is not None and (self.structure.exact or not self._domain.listable)

    @property
    def assumption(self) -> str | None:
        """What results that use these certificates take on trust."""
        if self.structure and self.structure.declared and self.by_structure:
            return "the declared certificates, which were checked on a sample of inputs only"
        return None

    def holds(self, partial: Words) -> Bools:
        """Which partial words hold a 1-certificate."""
        self._domain.require_boolean()
        if self.structure and self.by_structure:
            return self.structure.holds(partial)
        held, agreeing = np.empty(len(partial), bool), self._agreeing_negatives
        step = max(1, 2**20 // max(1, agreeing.shape[2]))
        for at in range(0, len(partial), step):
            sets = (agreeing[j, column] for j, column in enumerate(partial[at : at + step].T))
            held[at : at + step] = ~reduce(np.bitwise_and, sets).any(1)
        return held

    def shrink(self, words: Words, by_structure: bool = False) -> Bools:
        """One minimal certificate for each positive word, found by dropping positions in turn."""
        origin = self.origin
        if isinstance(origin, Identity) and not self._domain.listable:
            shown = np.zeros(words.shape, bool)
            for row, word in zip(shown, words, strict=True):
                row[origin.failure_in(self.size, word)] = True
            words = np.where(shown, words, UNREAD)
        if isinstance(origin, Pattern) and not self._domain.listable:
            read = np.zeros(words.shape, bool)
            for row, word in zip(read, words, strict=True):
                row[origin.copy_in(self.size, word)] = True
            return read
        holds = self.structure.holds if self.structure and by_structure else self.holds
        partial = words.copy()
        for j in np.flatnonzero((words != UNREAD).any(0))[::-1]:
            partial[:, j] = UNREAD
            partial[:, j] = np.where(holds(partial), UNREAD, words[:, j])
        return np.asarray(partial != UNREAD)

    @cached_property
    def _agreeing_negatives(self) -> Ints:
        """For each position and symbol (last: unread), the bit set of the negatives that agree."""
        domain = self._domain
        size = domain.negatives.size * (domain.alphabet + 1)
        require("memory", size, f"The certificates of {domain.name}")
        agree = domain.negatives.T[:, None] == np.arange(domain.alphabet + 1)[:, None]
        agree[:, UNREAD] = True
        padded = np.pad(agree, [(0, 0), (0, 0), (0, -agree.shape[2] % 64)])
        return np.ascontiguousarray(np.packbits(padded, axis=2)).view(np.uint64)
