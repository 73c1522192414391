"""The 1-certificates of a problem: from its listed inputs, or from a description."""

from functools import cached_property, reduce

import numpy as np

from qquery._base.limits import require
from qquery._base.types import UNREAD, Bools, Ints, Words
from qquery._problems.domain import Domain
from qquery._problems.structures.structure import Structure, shrunk


class Certificates:
    def __init__(self, domain: Domain, structure: Structure | None) -> None:
        self._domain = domain
        self.structure = structure

    @cached_property
    def constant(self) -> int | None:
        """The only value of a function that is known to be constant."""
        domain = self._domain
        if domain.listable:
            return int(domain.outputs[0]) if domain.outputs.min() == domain.outputs.max() else None
        if self.structure is None:
            return None
        if self.structure.count == 0:
            return 0
        return 1 if self.structure.certificate_size == 0 else None

    @property
    def negatives_seconds(self) -> float | None:
        """About how long the structure takes to list the negative inputs, or None if it cannot."""
        return self.structure.negatives_seconds if self.structure else None

    @property
    def largest_size(self) -> int:
        """Every positive input has a certificate of at most this many positions."""
        size = self.structure.certificate_size if self.structure else None
        return self._domain.positions if size is None else min(size, self._domain.positions)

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
        """Tell which partial words hold a 1-certificate."""
        self._domain.require_boolean()
        if self.structure and self.by_structure:
            return self.structure.holds(partial)
        held = np.empty(len(partial), bool)
        agreeing = self._agreeing_negatives
        step = max(1, 2**20 // max(1, agreeing.shape[2]))
        for at in range(0, len(partial), step):
            sets = (agreeing[j, column] for j, column in enumerate(partial[at : at + step].T))
            held[at : at + step] = ~reduce(np.bitwise_and, sets).any(1)
        return held

    def shrink(self, words: Words, by_structure: bool = False) -> Bools:
        """Mark the positions of one minimal certificate in each positive word."""
        if self.structure and not self._domain.listable:
            return self.structure.certificates_in(words)
        if self.structure and by_structure and self.structure.knows_every_certificate:
            return shrunk(words, self.structure.holds)
        return shrunk(words, self.holds)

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
