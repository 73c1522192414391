"""The adversary bound of a monotone function from above, by vectors on its extreme inputs alone.

A certificate has vectors only where it holds 1, and a maximal negative input only where it holds 0.
Every other input takes the vectors of a certificate below it, or of a maximal negative input above
it. Two such inputs differ wherever both have a vector, so their sum is that of the two extremes.
This is a monotone span program (Karchmer and Wigderson, 1993), costed as in Reichardt,
arXiv:0904.2759.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qquery._base.limits import require
from qquery._base.types import SYMBOL, Bools, Floats, Words
from qquery._checker.adversary.listed import Upper, vectors_bound
from qquery._checker.adversary.monotone import Monotone
from qquery._checker.balls import Ball, FloatBall


@dataclass(frozen=True)
class Extremes:
    """The certificates in their order, and then the maximal negative inputs in lexicographic order."""

    words: Words
    values: Bools

    @classmethod
    def of(cls, function: Monotone) -> "Extremes":
        orbits, ones = function.orbits, np.eye(function.positions, dtype=SYMBOL)
        maximal = [y for y in function.negatives if function.values(y | ones[y == 0]).all()]
        pairs = len(function.certificates) * sum(map(orbits.size, maximal))
        require("pairs", pairs, "The vectors of the extreme inputs")
        negatives = orbits.words(np.unique(np.concatenate([orbits.images(y) for y in maximal])))
        words = np.vstack([function.certificates.astype(SYMBOL), negatives])
        return cls(words, np.arange(len(words)) < len(function.certificates))

    @property
    def with_vectors(self) -> Bools:
        """For each position, the extremes that have a vector there."""
        return np.asarray(self.values == self.words.T)

    def upper(self, spans: Sequence[Floats], kind: type[Ball] = FloatBall) -> Upper:
        """For each position, `spans` has a row for each extreme with a vector there."""
        require(
            "memory", 32 * len(self.words) * sum(own.shape[1] for own in spans), "These vectors"
        )
        vectors = [np.zeros((len(self.words), own.shape[1])) for own in spans]
        for whole, rows, own in zip(vectors, self.with_vectors, spans, strict=True):
            whole[rows] = own
        return vectors_bound(self.words, self.values, vectors, False, kind)
