"""The values of an analytic function at many equal steps, from few of them where it is smooth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from qquery._base.types import Floats

Complexes = NDArray[np.complex128]

_NODES = 32
_TAIL = 6
_TOLERANCE = 2e-14
"""A stretch is interpolated if its last Chebyshev coefficients are this small, as rounding leaves them."""
_SHORTEST = 16 * _NODES
_PLACES = chebyshev.chebpts1(_NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_PLACES, _NODES - 1))


@dataclass(frozen=True)
class Interpolated:
    values: Complexes
    rough: NDArray[np.intp]
    """The steps whose values are still missing, since the function varies too quickly there."""


def interpolated(function: Callable[[Floats], Complexes], count: int) -> Interpolated:
    """Interpolate the function at 0, 1, ..., count − 1, on every stretch where that is exact to rounding."""
    values = np.zeros(count, complex)
    is_rough = np.ones(count, bool)
    stretches = [range(count)]
    while stretches:
        steps = stretches.pop()
        if len(steps) < _SHORTEST:
            continue
        half = (len(steps) - 1) / 2
        samples = function(steps.start + half * (1 + _PLACES))
        coefficients = _TO_COEFFICIENTS @ samples
        if abs(coefficients[-_TAIL:]).max() <= _TOLERANCE * max(1, abs(samples).max()):
            places = np.linspace(-1, 1, len(steps))
            values[steps.start : steps.stop] = chebyshev.chebval(places, coefficients)
            is_rough[steps.start : steps.stop] = False
        else:
            stretches += [steps[: len(steps) // 2], steps[len(steps) // 2 :]]
    return Interpolated(values, np.flatnonzero(is_rough))
