"""The adversary bound of a monotone function from above, by vectors on its extreme inputs alone.

A certificate has vectors only where it holds 1, and a maximal negative input only where it holds 0.
Every other input takes the vectors of a certificate below it, or of a maximal negative input above
it. Two such inputs differ wherever both have a vector, so their sum is that of the two extremes.
This is a monotone span program (Karchmer and Wigderson, 1993), costed as in Reichardt,
arXiv:0904.2759.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from qquery._base.archive import Archive, as_series
from qquery._base.limits import require
from qquery._base.types import SYMBOL, Arrays, Bools, Floats, Words
from qquery._checker.adversary.listed import vectors_bound, vectors_proof
from qquery._checker.adversary.monotone import Monotone
from qquery._checker.witness import Claim, Form, Proof, Subject, Witness


@dataclass(frozen=True)
class Extremes:
    """The certificates in their order, and then the maximal negative inputs in lexicographic order."""

    function: Monotone
    words: Words
    values: Bools

    @classmethod
    def of(cls, function: Monotone) -> "Extremes":
        orbits = function.orbits
        ones = np.eye(function.positions, dtype=SYMBOL)
        maximal = [y for y in function.negatives if function.values(y | ones[y == 0]).all()]
        pairs = len(function.certificates) * sum(map(orbits.size, maximal))
        require("pairs", pairs, "The vectors of the extreme inputs")
        negatives = orbits.words(np.unique(np.concatenate([orbits.images(y) for y in maximal])))
        words = np.vstack([function.certificates.astype(SYMBOL), negatives])
        return cls(function, words, np.arange(len(words)) < len(function.certificates))

    @property
    def with_vectors(self) -> Bools:
        """For each position, the extremes that have a vector there."""
        return np.asarray(self.values == self.words.T)


@dataclass(frozen=True, eq=False)
class MonotoneSpans(Witness):
    """For each position, a row for each extreme input that has a vector there."""

    end = "upper"
    since = 4
    marker = "span"
    form = Form.MONOTONE

    extremes: Extremes
    spans: Sequence[Floats]

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        extremes = Extremes.of(Monotone.read(archive, subject))
        heights = extremes.with_vectors.sum(1).tolist()
        spans = [archive.reals(f"span_{j}", height, None) for j, height in enumerate(heights)]
        return cls(extremes, spans)

    def arrays(self) -> Arrays:
        return self.extremes.function.arrays() | as_series("span", self.spans)

    def prove(self, claim: Claim) -> Proof:
        words = self.extremes.words
        widths = [span.shape[1] for span in self.spans]
        require("memory", 32 * len(words) * sum(widths), "These vectors")
        vectors = [np.zeros((len(words), width)) for width in widths]
        for whole, rows, span in zip(vectors, self.extremes.with_vectors, self.spans, strict=True):
            whole[rows] = span
        upper = vectors_bound(words, self.extremes.values, vectors, ball=claim.ball)
        return vectors_proof(upper, words)
