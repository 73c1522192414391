"""The adversary bound of a matrix Γ that has one value for each orbit of pairs of inputs.

Γ∘Δ_j is the direct sum of two corners B, which commute with the symmetries that fix j. For any s and
any matrix L that commutes with them too, B·Bᵀ = s·I − L·Lᵀ + E. Then E is symmetric and invariant, so
its norm is at most the largest absolute sum of one row of each orbit, and only those rows are
multiplied out. The blocks of the group only suggest s and L. ‖Γ‖ is at least what Γ does to one
vector that is constant on orbits.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Self

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError, InputError
from qquery._base.limits import require
from qquery._base.time_limits import check_time
from qquery._base.types import SYMBOL, Arrays, Floats, Words
from qquery._checker.adversary.listed import gamma_bound
from qquery._checker.adversary.monotone import Monotone
from qquery._checker.balls import Ball, FloatBall, float_below, root_below
from qquery._checker.spectra import unit_scaled
from qquery._checker.witness import Claim, Form, Proof, Subject, Witness
from qquery._problems.symmetry.actions import Action
from qquery._problems.symmetry.corners import Corner
from qquery._problems.symmetry.fourier import Representation, Transform
from qquery._problems.symmetry.pairs import PairOrbits

_WHOLE_CELLS = 1_000_000
"""Up to here it is quicker to write Γ out."""
_CELLS_AT_ONCE = 30_000_000


@dataclass(frozen=True, eq=False)
class OrbitGamma(Witness):
    """Γ of a monotone function, with one value for each orbit of pairs within some orbits."""

    end = "lower"
    since = 2
    marker = "orbit_gamma"
    form = Form.MONOTONE

    function: Monotone
    words: Words
    """One input of each orbit on which Γ lives."""
    gamma: Floats

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        function = Monotone.read(archive, subject)
        words = archive.truths("orbit_words", None, function.positions).astype(SYMBOL)
        if not len(words):
            raise InputError("The array orbit_words is empty.")
        return cls(function, words, archive.reals("orbit_gamma", None))

    def arrays(self) -> Arrays:
        return self.function.arrays() | {"orbit_words": self.words, "orbit_gamma": self.gamma}

    def prove(self, claim: Claim) -> Proof:
        claim.check_signs(self.gamma)
        if len(set(self.function.values(self.words))) < 2:
            raise CheckError("Γ needs inputs of both values.")
        pairs = self.function.pair_orbits(self.words)
        return Proof(pairs_bound(self.function, pairs, self.gamma, claim.ball))


def pairs_bound(
    function: Monotone, pairs: PairOrbits, gamma: Floats, ball: type[Ball] = FloatBall
) -> float:
    """Prove the bound of `OrbitGamma`, for orbits of pairs that are already listed."""
    if len(gamma) != pairs.count:
        raise CheckError("Γ does not have one value for each orbit of pairs.")
    if pairs.cells <= _WHOLE_CELLS:
        rows = pairs.rows.words
        columns = pairs.columns.words
        return gamma_bound(rows, columns, pairs.whole(gamma), ball, function.typical_positions)
    if not gamma.any():
        return 0.0
    require("steps", pairs.cells, "Checking this Γ")
    gamma = unit_scaled(gamma)
    largest = max(_corner_above(pairs, gamma, corner, ball) for corner in function.corners)
    return float_below(root_below(_norm_squared_below(pairs, gamma, ball) / largest))


def _norm_squared_below(pairs: PairOrbits, gamma: Floats, ball: type[Ball]) -> Fraction:
    leading = np.linalg.svd(pairs.quotient(gamma), full_matrices=False)[2][0]
    vector = ball.of((leading / np.sqrt(pairs.columns.sizes))[pairs.columns.orbit])
    image = ball.of(gamma[pairs.numbers]) @ vector
    square = (image * image * ball.of(pairs.rows.sizes)).sum().smallest()
    return max(Fraction(0), square) / (vector * vector).sum().largest()


def _corner_above(pairs: PairOrbits, gamma: Floats, corner: Corner, ball: type[Ball]) -> Fraction:
    """Prove an upper bound on the squared norm of one corner of Γ."""
    if not (sides := pairs.sides(corner)):
        return Fraction(0)
    short, long = sorted(sides, key=lambda side: side.size)
    require("memory", 80 * len(short.anchors) * long.size, "Checking this Γ")
    if short is sides[0]:
        cells = pairs.between(short.anchor_codes, long.codes)
    else:
        cells = pairs.between(long.codes, short.anchor_codes).T
    matrix = ball.of(np.ascontiguousarray(gamma[cells]))
    shift, root = _suggested(matrix.hint(), short, long, corner.representations)
    factor = ball.of(short.made_invariant(root))
    sums = ball.of(np.zeros(len(short.anchors)))
    parts = 1 + short.size * long.size // _CELLS_AT_ONCE
    for points in np.array_split(np.argsort(short.carriers, kind="stable"), parts):
        check_time()
        residual = ball.of(-shift * (short.anchors[:, None] == points))
        for rows, columns in ((matrix, long), (factor, short)):
            residual += rows @ rows.moved(partial(short.rows_at, points, columns=columns)).T
        sums += abs(residual).sum(1)
    return Fraction(shift) + sums.largest()


def _suggested(
    anchor_rows: Floats, rows: Action, columns: Action, irreducibles: list[Representation]
) -> tuple[float, Floats]:
    """Suggest s, and the anchor rows of L, the square root of s·I − B·Bᵀ."""
    forward = Transform(rows, columns, irreducibles)
    spectra = [np.linalg.eigh(b @ b.T) for b in forward.blocks(anchor_rows.T[forward.order])]
    shift = max(float(values.max(initial=0)) for values, _ in spectra)
    back = Transform(rows, rows, irreducibles)
    roots = [vectors * np.sqrt(shift - values) @ vectors.T for values, vectors in spectra]
    return shift, np.ascontiguousarray(back.cells(roots)[np.argsort(back.order)].T)
