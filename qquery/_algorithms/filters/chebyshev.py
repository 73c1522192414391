"""The filter of the stationary walk: a Chebyshev polynomial in the walk's matrix A.

On a negative input the start state has the eigenvalue 1, and on a positive one no eigenvalue
cos φ is above cos θ. With k queries the filter keeps the amplitude

    P(φ) = T_L(cos hφ / cos hθ) / T_L(1 / cos hθ),

where (h, L) is (1, k) for a bipartite graph, whose spectrum is symmetric, and else (1/2, 2k), which
also covers the eigenvalues near −1. So P = 1 on a negative input, and |P| ≤ 1/G on a positive one,
where G is the denominator. Scaling P² by G²/(1 + G²) evens the two errors at 1/(1 + G²).

The clock reads 0 with that probability, as in `filters`, but here the reflection fixes the start.
"""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qquery._algorithms.filters.filters import peeled_angles
from qquery._algorithms.filters.plan import Step
from qquery._base.limits import require
from qquery._base.time_limits import check_time
from qquery._base.types import Floats

_SAFETY = 1 + 1e-9
"""Covers the rounding of the few functions that lead from the gap to the error."""
_ROOTS_AT_ONCE = 24
"""The roots that are multiplied together: so few cannot overflow, and one logarithm then serves them all."""


def _growth(angle: float, bipartite: bool) -> float:
    """Find how much each query adds to acosh(G)."""
    half = angle if bipartite else angle / 2
    return math.asinh(math.tan(half)) * (1 if bipartite else 2) / _SAFETY


def stationary_queries(error: float, setup: int, angle: float, bipartite: bool) -> float:
    """Return the queries of the set-up and of the filter, before they are rounded up."""
    needed = math.acosh(math.sqrt((1 - error) / error))
    return setup + needed / _growth(angle, bipartite) if angle > 0 else math.inf


@dataclass(frozen=True)
class ChebyshevPlan:
    setup: int
    """The queries that prepare the stationary state."""
    length: int
    """The queries of the filter."""
    angle: float
    bipartite: bool
    one_sided: bool = False
    """Whether P is left unscaled, so that a negative input never errs, and a positive one by 1/G²."""
    outer = None

    @classmethod
    def for_error(cls, error: float, setup: int, angle: float, bipartite: bool) -> "ChebyshevPlan":
        length = math.ceil(stationary_queries(error, 0, angle, bipartite))
        return cls(setup, max(1, length), angle, bipartite)

    @property
    def queries(self) -> int:
        return self.setup + self.length

    @property
    def gain(self) -> float:
        """G, the factor by which a positive input's amplitude falls at least."""
        return math.cosh(self.length * _growth(self.angle, self.bipartite) * _SAFETY)

    @property
    def scale(self) -> float:
        """What T_L is divided by."""
        return self.gain if self.one_sided else math.hypot(1, self.gain)

    @property
    def error(self) -> float:
        """A proven bound for every input."""
        least_gain = math.cosh(self.length * _growth(self.angle, self.bipartite))
        return 1 / (least_gain**2 + (not self.one_sided))

    @property
    def counts(self) -> Counter[str]:
        """How often each kind of step comes, known without the angles."""
        return Counter(turn=2 * self.length + 1, query=self.length, reflect=self.length)

    @property
    def steps(self) -> list[Step]:
        steps = [Step("turn", self.angles[0])]
        for i, angle in enumerate(self.angles[1:]):
            steps += [Step("reflect" if i % 2 else "query"), Step("turn", angle)]
        return steps

    @cached_property
    def angles(self) -> Floats:
        require("steps", 50 * self.length**2, f"The angles of a filter of {self.length:,} queries")
        kept = self._kept()
        branches = np.zeros((2, 2 * self.length + 1))
        branches[:, :: 2 if self.bipartite else 1] = kept, self._complement(1 - float(kept @ kept))
        return peeled_angles(*branches)

    @property
    def _degree(self) -> int:
        return self.length * (1 if self.bipartite else 2)

    @property
    def _edge(self) -> float:
        """hθ."""
        return self.angle if self.bipartite else self.angle / 2

    def _kept(self) -> Floats:
        """Return the scaled P as a polynomial in w = exp(2ihφ), from its values at the roots of unity."""
        degree = self._degree
        edge = self._edge
        halves = np.pi * np.arange((degree + 1) // 2 + 1) / (degree + 1)
        sines = np.emath.sqrt(np.sin(halves - edge) * np.sin(halves + edge))
        turned = (np.cos(halves) + 1j * sines) / math.cos(edge)
        values = np.cosh(degree * np.log(turned)).real / self.scale
        return np.fft.irfft(values * np.exp(-1j * degree * halves), degree + 1)

    def _complement(self, norm_squared: float) -> Floats:
        """Return the minimum-phase polynomial that makes up the rest of the probability, from its roots.

        They lie where T_L = ±scale, and are written so that those near w = 1 keep their digits.
        """
        degree = self._degree
        rate = math.asinh(math.tan(self._edge))
        shifts = np.arange(degree) - degree // 2
        places = (math.acosh(self.scale) + 1j * np.pi * shifts) / degree
        sines = np.sqrt(np.sinh(places + rate) * np.sinh(places - rate))
        roots = ((np.cosh(places) + sines) / math.cosh(rate)) ** 2
        roots = np.where(np.abs(roots) > 1, 1 / roots, roots)
        roots[(shifts == 0) & self.one_sided] = 1
        points = np.exp(-2j * np.pi * np.arange((degree + 1) // 2 + 1) / (degree + 1))
        logarithms = np.zeros(len(points), complex)
        groups = -(-degree // _ROOTS_AT_ONCE)
        for group in range(groups):
            check_time()
            logarithms += np.log((1 - roots[group::groups, None] * points).prod(0) + 1e-300)
        factor = np.fft.irfft(np.exp(logarithms), degree + 1)
        return np.asarray(factor * math.sqrt(norm_squared / (factor @ factor)))
