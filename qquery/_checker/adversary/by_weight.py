"""The adversary bound of a function of the Hamming weight, in its block-diagonal form.

A matrix on n bits that commutes with all permutations is ⊕_k Γ_k ⊗ I, where Γ_k is indexed by the
weights from k to n − k (Schrijver, 2005). Fixing the last bit splits block k into the blocks k and
k − 1 of n − 1 bits, with Clebsch–Gordan coefficients. So Γ∘Δ_n is a direct sum of small matrices,
one for each part: a block of n − 1 bits and a value of the positive input's last bit.

A Gram factor for each part is a solution if its sums are 1 in block 0 and 0 in the others. The best
Γ has |Γ_k[a, b]| ≤ ADV±, so sums that miss by r in all give ADV± ≤ U + r·ADV±.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qquery._base.types import Floats, Ints
from qquery._checker.adversary.listed import Upper, widened
from qquery._checker.balls import Ball, FloatBall, float_below, root_above, root_below
from qquery._checker.spectra import norm_squared_above, norm_squared_below, unit_scaled


@dataclass(frozen=True)
class Part:
    block: int
    bit: int
    rows: Ints
    """Which of the positive weights it has."""
    columns: Ints

    @property
    def size(self) -> int:
        return len(self.rows) + len(self.columns)


class WeightForm:
    """The entries Γ_k[a, b] are numbered by the positive weight a, the negative b, and then k."""

    def __init__(self, n: int, profile: Mapping[int, bool]) -> None:
        self.n, self.profile = n, dict(profile)
        self.positives = np.array(sorted(w for w in profile if profile[w]), int)
        self.negatives = np.array(sorted(w for w in profile if not profile[w]), int)
        self.depth = np.minimum.outer(
            *(np.minimum(w, n - w) for w in (self.positives, self.negatives))
        )
        self.first = (np.cumsum(self.depth + 1) - self.depth.ravel() - 1).reshape(self.depth.shape)
        self.entries = int((self.depth + 1).sum())
        self.parts = [
            Part(block, bit, rows, columns)
            for block in range(min((n - 1) // 2, self.depth.max()) + 1)
            for bit in (0, 1)
            if len(rows := self._within(self.positives - bit, block))
            and len(columns := self._within(self.negatives - 1 + bit, block))
        ]

    def _within(self, weights: Ints, block: int) -> Ints:
        return np.flatnonzero((weights >= block) & (weights <= self.n - 1 - block))

    def _coupling(self, k: int, block: int, weights: Ints, bit: int, kind: type[Ball]) -> Ball:
        """The coefficients from block k to a block of n − 1 bits with this last bit."""
        span, above = self.n - 2 * k, weights - k
        inside = (above >= 0) & (above <= span)
        if block == k:
            return kind.root(inside * (above if bit else span - above), span)
        root = kind.root(inside * ((span - above if bit else above) + 1), span + 2)
        return -root if bit else root

    def terms(self, part: Part, kind: type[Ball] = FloatBall) -> Iterator[tuple[Ints, Ball]]:
        """For each of a part's two blocks k: the entry that each of its cells meets, and how much."""
        cells = np.ix_(part.rows, part.columns)
        for k in (part.block, part.block + 1):
            left = self._coupling(k, part.block, self.positives[part.rows], part.bit, kind)
            right = self._coupling(k, part.block, self.negatives[part.columns], 1 - part.bit, kind)
            exists = k <= self.depth[cells]
            yield self.first[cells] + k * exists, (left[:, None] * right[None]).where(exists)

    def shortfall(self, factors: Sequence[Floats], kind: type[Ball] = FloatBall) -> Ball:
        missing = kind.of(np.isin(np.arange(self.entries), self.first))
        for part, array in zip(self.parts, factors, strict=True):
            u = kind.of(array)
            gram = u[: len(part.rows)] @ u[len(part.rows) :].T
            for entries, coupling in self.terms(part, kind):
                missing -= (gram * coupling).moved(np.ravel).grouped(entries.ravel(), self.entries)
        return missing

    def upper(self, factors: Sequence[Floats], kind: type[Ball] = FloatBall) -> Upper:
        cut, count = len(self.positives), len(self.profile)
        norms = kind.of(np.zeros(count))
        for part, array in zip(self.parts, factors, strict=True):
            u = kind.of(array)
            norms += (u * u).sum(1).grouped(np.concatenate([part.rows, cut + part.columns]), count)
        misses = abs(self.shortfall(factors, kind))
        objective = root_above(norms[:cut].largest() * norms[cut:].largest())
        return widened(objective, misses.sum().largest(), misses.largest())

    def lower(self, gamma: Floats, kind: type[Ball] = FloatBall) -> float:
        """‖Γ_0‖ ≤ ‖Γ‖, over the largest summand of Γ∘Δ_n."""
        values, largest = kind.of(unit_scaled(gamma)), Fraction(0)
        for part in self.parts:
            one, other = (
                values[entries] * coupling for entries, coupling in self.terms(part, kind)
            )
            largest = max(largest, norm_squared_above(one + other))
        return float_below(root_below(norm_squared_below(values[self.first]) / largest))
