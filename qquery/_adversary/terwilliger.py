"""Functions of the Hamming weight, in the block-diagonal form of the Terwilliger algebra.

A matrix on n bits that commutes with all permutations is ⊕_k Γ_k ⊗ I, where Γ_k is indexed by the
weights from k to n − k (the spin n/2 − k). Fixing the last bit splits block k into the blocks k and
k − 1 of n − 1 bits, with Clebsch–Gordan coefficients. So Γ∘Δ_n is a direct sum of small matrices,
one for each block of n − 1 bits and each value of the positive input's last bit.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .._conic.cones import AdversaryProgram, Cone, interior_memory
from .._limits import require
from .._types import Floats, Ints
from .solution import spectral_norm


def _coupling(n: int, k: int, part: int, weights: Ints, bit: int) -> Floats:
    """The Clebsch–Gordan coefficients from block k to block `part` with this last bit."""
    span, above = n - 2 * k, weights - k
    inside = (above >= 0) & (above <= span)
    if part == k:
        return np.asarray(np.sqrt(inside * (above if bit else span - above) / span))
    return np.asarray(
        (-1) ** bit * np.sqrt(inside * ((span - above if bit else above) + 1) / (span + 2))
    )


class WeightModel:
    """The reduced SDP: one constraint for each block k and each positive and negative weight."""

    def __init__(self, n: int, profile: Mapping[int, bool]) -> None:
        self.n, self.profile = n, profile
        self.positives = np.array(sorted(w for w in profile if profile[w]), int)
        self.negatives = np.array(sorted(w for w in profile if not profile[w]), int)
        self.depth = np.minimum.outer(
            *(np.minimum(w, n - w) for w in (self.positives, self.negatives))
        )
        self.first = (np.cumsum(self.depth + 1) - self.depth.ravel() - 1).reshape(self.depth.shape)
        self.pairs = int((self.depth + 1).sum())
        self.parts = [
            (part, bit, rows, columns)
            for part in range(min((n - 1) // 2, self.depth.max()) + 1)
            for bit in (0, 1)
            if len(rows := self._within(self.positives - bit, part))
            and len(columns := self._within(self.negatives - 1 + bit, part))
        ]
        sizes, subject = (
            [len(r) + len(c) for *_, r, c in self.parts],
            f"A function of the weight of {n} bits",
        )
        require("memory", interior_memory(self.pairs, sizes), subject, "Choose a smaller size.")
        require("steps", 10 * sum(size**3 for size in sizes), subject, "Choose a smaller size.")

    def _within(self, weights: Ints, part: int) -> Ints:
        return np.flatnonzero((weights >= part) & (weights <= self.n - 1 - part))

    @cached_property
    def program(self) -> AdversaryProgram:
        targets = np.isin(np.arange(self.pairs), self.first).astype(float)
        return AdversaryProgram(
            [self.cone(*p) for p in self.parts], targets, np.ones(len(self.profile))
        )

    def cone(self, part: int, bit: int, rows: Ints, columns: Ints) -> Cone:
        size, cross = len(rows) + len(columns), len(rows) * len(columns)
        levels = self.pairs + np.concatenate([rows, len(self.positives) + columns])
        terms: list[tuple[Floats, Ints, Ints]] = [(np.ones(size), levels, cross + np.arange(size))]
        for k in (part, part + 1):
            values = np.outer(
                _coupling(self.n, k, part, self.positives[rows], bit),
                _coupling(self.n, k, part, self.negatives[columns], 1 - bit),
            ).ravel()
            at = np.flatnonzero(values)
            terms.append((values[at], self.first[np.ix_(rows, columns)].ravel()[at] + k, at))
        values, constraints, entries = map(np.concatenate, zip(*terms, strict=True))
        x, y = np.divmod(np.arange(cross), len(columns))
        shape = self.pairs + len(self.profile), cross + size
        return Cone(
            size,
            np.concatenate([x, np.arange(size)]),
            np.concatenate([len(rows) + y, np.arange(size)]),
            sparse.csr_array((values, (constraints, entries)), shape=shape),
        )

    def sums(self, factors: list[Floats]) -> Floats:
        cones = self.program.cones
        return np.asarray(sum(c.apply(u @ u.T) for c, u in zip(cones, factors, strict=True)))


@dataclass(frozen=True)
class WeightWitness:
    """Both witnesses in the reduced form."""

    model: WeightModel
    gamma: Floats
    """Γ_k[a, b] for each positive weight a, negative weight b and block k, in that order."""
    factors: list[Floats]

    @property
    def lower(self) -> float:
        """‖Γ_0‖ ≤ ‖Γ‖ over the largest summand of Γ∘Δ_n."""
        gamma = self.gamma / (np.abs(self.gamma).max() or 1)
        padded = np.append(gamma, 0 * self.model.program.masses)
        largest = max(
            spectral_norm(2 * cone.adjoint(padded)[: len(rows), len(rows) :])
            for cone, (*_, rows, _) in zip(self.model.program.cones, self.model.parts, strict=True)
        )
        return spectral_norm(gamma[self.model.first]) / largest if largest else 0.0

    @property
    def upper(self) -> float:
        norms, cut = self.model.sums(self.factors)[self.model.pairs :], len(self.model.positives)
        return math.sqrt(norms[:cut].max() * norms[cut:].max())

    @property
    def residual(self) -> float:
        sums = self.model.sums(self.factors)[: self.model.pairs]
        return float(np.abs(sums - self.model.program.targets).max())
