"""The answer of a span program's algorithm on one input, from the impedance of its network.

The answer depends only on the moments m_d = <0|U^d|0> of U = R_Λ·R_Π, and their generating function
is an impedance. To solve (1 − zU)ψ = |0>, split ψ into a flow and a potential drop. Each edge then has
the impedance t/w if it matches and 1/(t·w) if it does not, where t = (1 − z)/(1 + z). If the whole
network has the impedance Z and the loose edge the weight w0, then

    Σ m_d·z^d = (1 + w0·Z) / ((1 − z) + w0·Z·(1 + z)).

Z is evaluated on a circle just inside |z| = 1, and a Fourier transform gives the moments. Its poles
lie in a few clusters, and between those it is interpolated.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from qquery._algorithms.engine import LumpedRun
from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.filters.simulation import amplified
from qquery._algorithms.filters.smooth import Complexes, interpolated
from qquery._base.limits import require
from qquery._base.progress import Throttle
from qquery._base.time_limits import check_time
from qquery._base.types import Floats

_POINTS_A_MOMENT = 3
_ALIASING = 1e-12
"""The share of a far moment that folds onto a wanted one. Less would magnify the rounding more."""
_BATCH = 2**18
_LEAST_SHARE = 0.005
"""Finding the smooth stretches takes about this share of the work of all points."""


@dataclass(frozen=True, kw_only=True)
class Impedance:
    at: Callable[[Complexes], Complexes]
    """It gives Z at each of some values of t."""
    width: int
    """The numbers that it holds for one value."""
    work: float
    """The steps that it takes for one value."""


def run_on(impedance: Impedance, loose: float, plan: FilterPlan) -> LumpedRun:
    moments = _moments(impedance, loose, len(plan.cosines))
    p_one = amplified(plan, float(np.clip(plan.cosines @ moments, 0, 1)))
    return LumpedRun(p_one, plan.passes * (len(moments) // 2 - 1))


def _moments(impedance: Impedance, loose: float, count: int) -> Floats:
    size = fft.next_fast_len(_POINTS_A_MOMENT * count + 64, real=True)

    def series(points: Floats) -> Complexes:
        check_time()
        less = -np.expm1((np.log(_ALIASING) - 2j * np.pi * points) / size)
        network = loose * impedance.at(less / (2 - less))
        return np.asarray((1 + network) / (less + network * (2 - less)))

    least_work = impedance.work * size / 2 * _LEAST_SHARE
    require("steps", least_work, "The lumped simulation", unfinished=True)
    smooth = interpolated(series, size // 2 + 1)
    require("steps", impedance.work * len(smooth.rough), "The lumped simulation")
    step = max(8, _BATCH // impedance.width)
    throttle = Throttle()
    for at in range(0, len(smooth.rough), step):
        points = smooth.rough[at : at + step]
        smooth.values[points] = series(points.astype(float))
        throttle.report("simulating the lumped network", at / len(smooth.rough))
    damped = fft.irfft(smooth.values, size)[:count]
    return np.asarray(damped * _ALIASING ** (-np.arange(count) / size))
