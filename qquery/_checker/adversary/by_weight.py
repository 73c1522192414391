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
from typing import Self

import numpy as np

from qquery._base.archive import Archive, as_series
from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.types import Arrays, Floats, Ints
from qquery._checker.adversary.listed import Upper, widened
from qquery._checker.balls import Ball, FloatBall, float_below, root_above, root_below
from qquery._checker.spectra import norm_squared_above, norm_squared_below, unit_scaled
from qquery._checker.witness import Claim, Form, Proof, Subject, Witness


@dataclass(frozen=True)
class WeightPart:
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
        self.n = n
        self.profile = dict(profile)
        self.positives = np.array(sorted(w for w in profile if profile[w]), int)
        self.negatives = np.array(sorted(w for w in profile if not profile[w]), int)
        self.depth = np.minimum.outer(
            *(np.minimum(w, n - w) for w in (self.positives, self.negatives))
        )
        self.first = (np.cumsum(self.depth + 1) - self.depth.ravel() - 1).reshape(self.depth.shape)
        self.entries = int((self.depth + 1).sum())
        self.parts = [
            WeightPart(block, bit, rows, columns)
            for block in range(min((n - 1) // 2, self.depth.max(initial=-1)) + 1)
            for bit in (0, 1)
            if len(rows := self._within(self.positives - bit, block))
            and len(columns := self._within(self.negatives - 1 + bit, block))
        ]
        steps = 10 * sum(part.size**3 for part in self.parts)
        require("steps", steps, f"A function of the weight of {n} bits", "Choose a smaller size.")

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        """Take the function of a file, and check that it is the subject."""
        bits = archive.number("bits", least=1)
        require("positions", bits, "The function")
        levels = archive.integers("levels", None, below=bits + 1).tolist()
        profile = dict(zip(levels, archive.truths("outputs", len(levels)).tolist(), strict=True))
        if not levels or len(profile) < len(levels):
            raise InputError("The array levels is empty or lists a weight twice.")
        subject.check(lambda known: known.positions == bits and known.domain.by_weight == profile)
        return cls(bits, profile)

    def arrays(self) -> Arrays:
        return {
            "bits": self.n,
            "levels": list(self.profile),
            "outputs": list(self.profile.values()),
        }

    @property
    def is_constant(self) -> bool:
        return not self.entries

    def _within(self, weights: Ints, block: int) -> Ints:
        return np.flatnonzero((weights >= block) & (weights <= self.n - 1 - block))

    def _coupling(self, k: int, block: int, weights: Ints, bit: int, ball: type[Ball]) -> Ball:
        """Return the coefficients from block k to a block of n − 1 bits with this last bit."""
        span = self.n - 2 * k
        above = weights - k
        inside = (above >= 0) & (above <= span)
        if block == k:
            return ball.root(inside * (above if bit else span - above), span)
        root = ball.root(inside * ((span - above if bit else above) + 1), span + 2)
        return -root if bit else root

    def terms(self, part: WeightPart, ball: type[Ball] = FloatBall) -> Iterator[tuple[Ints, Ball]]:
        """List, for each of a part's two blocks k, the entry that each of its cells meets, and how much."""
        cells = np.ix_(part.rows, part.columns)
        for k in (part.block, part.block + 1):
            left = self._coupling(k, part.block, self.positives[part.rows], part.bit, ball)
            right = self._coupling(k, part.block, self.negatives[part.columns], 1 - part.bit, ball)
            exists = k <= self.depth[cells]
            yield self.first[cells] + k * exists, (left[:, None] * right[None]).where(exists)

    def shortfall(self, factors: Sequence[Floats], ball: type[Ball] = FloatBall) -> Ball:
        missing = ball.of(np.isin(np.arange(self.entries), self.first))
        for part, array in zip(self.parts, factors, strict=True):
            u = ball.of(array)
            gram = u[: len(part.rows)] @ u[len(part.rows) :].T
            for entries, coupling in self.terms(part, ball):
                missing -= (gram * coupling).moved(np.ravel).grouped(entries.ravel(), self.entries)
        return missing

    def upper(self, factors: Sequence[Floats], ball: type[Ball] = FloatBall) -> Upper:
        cut = len(self.positives)
        count = len(self.profile)
        norms = ball.of(np.zeros(count))
        for part, array in zip(self.parts, factors, strict=True):
            u = ball.of(array)
            norms += (u * u).sum(1).grouped(np.concatenate([part.rows, cut + part.columns]), count)
        misses = abs(self.shortfall(factors, ball))
        objective = root_above(norms[:cut].largest() * norms[cut:].largest())
        return widened(objective, misses.sum().largest(), misses.largest())

    def lower(self, gamma: Floats, ball: type[Ball] = FloatBall) -> float:
        """Bound the ratio from below: ‖Γ_0‖ ≤ ‖Γ‖, over the largest summand of Γ∘Δ_n."""
        values = ball.of(unit_scaled(gamma))
        largest = Fraction(0)
        for part in self.parts:
            one, other = (
                values[entries] * coupling for entries, coupling in self.terms(part, ball)
            )
            largest = max(largest, norm_squared_above(one + other))
        if not largest:
            return 0.0
        return float_below(root_below(norm_squared_below(values[self.first]) / largest))


@dataclass(frozen=True, eq=False)
class ReducedGamma(Witness):
    """The entries Γ_k[a, b], in the order of `WeightForm`. A constant function has none."""

    end = "lower"
    since = 1
    marker = "reduced_gamma"
    form = Form.BY_WEIGHT

    function: WeightForm
    gamma: Floats

    @classmethod
    def is_in(cls, archive: Archive) -> bool:
        return "levels" in archive

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        function = WeightForm.read(archive, subject)
        if function.is_constant:
            return cls(function, np.zeros(0))
        return cls(function, archive.reals("reduced_gamma", function.entries))

    def arrays(self) -> Arrays:
        if self.function.is_constant:
            return self.function.arrays()
        return self.function.arrays() | {"reduced_gamma": self.gamma}

    def prove(self, claim: Claim) -> Proof:
        if not self.gamma.any():
            return Proof(0.0)
        if claim.nonnegative:
            raise InputError("The reduced form of Γ bounds only ADV±, and not ADV.")
        return Proof(self.function.lower(self.gamma, claim.ball))


@dataclass(frozen=True, eq=False)
class ReducedFactors(Witness):
    """A Gram factor for each part of `WeightForm`. A constant function has no part."""

    end = "upper"
    since = 1
    marker = "factor"
    form = Form.BY_WEIGHT

    function: WeightForm
    factors: Sequence[Floats]

    @classmethod
    def is_in(cls, archive: Archive) -> bool:
        needs_them = "levels" in archive and "reads_everything" not in archive
        return needs_them or super().is_in(archive)

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        function = WeightForm.read(archive, subject)
        sizes = [part.size for part in function.parts]
        return cls(
            function, [archive.reals(f"factor_{k}", size, None) for k, size in enumerate(sizes)]
        )

    def arrays(self) -> Arrays:
        return self.function.arrays() | as_series("factor", self.factors)

    def prove(self, claim: Claim) -> Proof:
        if self.function.is_constant:
            return Proof(0.0)
        return self.function.upper(self.factors, claim.ball).as_proof()
