"""Lower ends for distinctness, k-distinctness and k-sum, on n positions with q symbols."""

import math
from itertools import pairwise

from qquery._checker.measures import Measure, star_bound
from qquery._checker.theorems.theorem import Theorem
from qquery._problems.structures.subsets import Repeats, Subsets, ZeroSums

_RUNS = 4000
"""Up to so many levels each is solved for alone, and more are joined into as many runs."""
_LONGEST_CERTIFICATE = 20
_ROUNDING = 1 - 1e-10


class WholeCertificate(Theorem):
    """If an input has one certificate of k positions, each path of its flow reads them all.

    So its energy is at least k²/C0, by Cauchy and Schwarz.
    """

    end = "lower"
    marker = "whole_certificate"
    measure = Measure.PLAIN
    source = "the size of a certificate"

    def value(self) -> int | None:
        structure = self.problem.certificates.structure
        is_needed = isinstance(structure, Subsets) and structure.needs_every_set
        return self.problem.certificates.largest_size if is_needed else None


class HiddenThreshold(Theorem):
    """Let each position hold either 0 or one other symbol, such that only k zeros make a certificate.

    That is a threshold, whose bound is √(k(n − k + 1)). For k-sum the other symbol is 1, if q > k. For
    k-distinctness each other symbol is used at most k − 1 times.

    Distinctness with q ≥ n does a little better. Join each permutation to the n(n − 1) words that it
    gives when one symbol is changed. Each of those meets two permutations, at two different
    positions, so ADV ≥ √(2n).
    """

    end = "lower"
    marker = "hidden_threshold"
    measure = Measure.NONNEGATIVE
    source = "inputs that differ in one symbol"

    def value(self) -> float | None:
        structure = self.problem.certificates.structure
        if not (isinstance(structure, Repeats | ZeroSums) and structure.needs_every_set):
            return None
        n = structure.positions
        k = structure.certificate_size
        if isinstance(structure, Repeats):
            if k == 2:
                return star_bound(2 * n)
            n = min(n, (structure.alphabet - 1) * (k - 1))
        return star_bound(k * max(0, n - k + 1))


class LargeAlphabet(Theorem):
    """Any k − 1 symbols on a set M must have exactly one completion that certifies.

    That holds for k-sum and for distinctness, and not for k-distinctness with k ≥ 3. Take numbers a_s
    that end in 0, with (C(n, k) − C(s + 1, k))·(a_s − a_(s+1))² + C(s, k − 1)·a_s² ≤ 1. If ν is the
    share of the negative words,

        ADV± ≥ a_0·√(C(n, k)·ν) / (√k·(1 − 1/q) + 1/√q).

    Let E_S be the tensor product of I − J/q on S and J/q elsewhere. The block of Γ for M is
    √q·Σ a_|S|·E_S over the S that do not contain M, cut to the rows that M certifies and to the
    negative columns. Uniform vectors give the numerator. Masking j turns E_S and E_(S+j) into
    ±((1 − 1/q)·E_S − E_(S+j)/q). Sort the S of the first part by the first member of M that they miss:
    on each of these k classes the cut is an isometry. The second part has a norm of at most 1/√q.
    """

    end = "lower"
    marker = "large_alphabet"
    measure = Measure.ADVERSARY
    source = "the matrix of Belovs and Špalek"
    assumes = "the matrix of Belovs and Špalek (arXiv:1206.6528), with constants of our own"
    is_rational = False

    def value(self) -> float | None:
        structure = self.problem.certificates.structure
        n = self.problem.positions
        q = self.problem.alphabet
        k = self.problem.certificates.largest_size
        if isinstance(structure, Repeats) and k == 2:
            # Fixing some positions to symbols of their own leaves a smaller problem.
            kept = min(n, math.isqrt(4 * (q - n + 2) // 3) + 1)
            q -= n - kept
            return _from_the_share(kept, q, 2, _share_without_repeats(kept, q))
        if isinstance(structure, ZeroSums) and k <= _LONGEST_CERTIFICATE:
            return _from_the_share(n, q, k, max(0, q - math.comb(n, k)) / q)
        return None


def _share_without_repeats(n: int, q: int) -> float:
    """Bound Π (1 − i/q) over i < n from below, by −log(1 − x) ≤ x + x²/(2(1 − x))."""
    squares = (n - 1) * n * (2 * n - 1) // 6
    return math.exp(-math.comb(n, 2) / q - squares / (2 * q * (q - n + 1)))


def _from_the_share(n: int, q: int, k: int, negatives: float) -> float | None:
    if not negatives:
        return None
    masked = math.sqrt(k) * (1 - 1 / q) + 1 / math.sqrt(q)
    return _first_level(n, k) * math.sqrt(negatives) / masked * _ROUNDING


def _first_level(n: int, k: int) -> float:
    """Solve for a_0·√C(n, k) backwards. Along a run a is linear, and each term is taken at its worst."""
    sets = math.comb(n, k)
    top = min(n, round(4 * n ** (k / (k + 1))))
    borders = sorted({top * run // _RUNS for run in range(_RUNS + 1)}, reverse=True)
    after = 0.0
    largest = 1.0
    for end, start in pairwise(borders):
        steep = (sets - math.comb(start + 1, k)) / sets / (end - start) ** 2
        tall = math.comb(end - 1, k - 1) / sets
        room = max(0.0, steep + tall - steep * tall * after**2)
        before = (steep * after + math.sqrt(room)) / (steep + tall)
        largest = max(largest, steep * (before - after) ** 2 + tall * before**2)
        after = before
    return after / math.sqrt(largest)
