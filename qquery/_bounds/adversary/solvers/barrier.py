"""What the barrier methods on the small-side form share."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from scipy.linalg import LinAlgError
from scipy.optimize import brentq

from qquery._base.types import Floats

Point = TypeVar("Point")
FIRST_NORM = 0.8
"""The largest norm on the smaller side at the start. Nearer 1 is a better value, and less central."""
BARRIER_FALL = 0.4
"""The factor on the barrier's weight at a centre. A smaller one needs more steps to the next."""
_TO_BOUNDARY = 0.9
"""The share of the way to the boundary that a step may go."""
_SHORTER, _TRIES, _SUFFICIENT = 0.6, 30, 0.01
"""A step is shortened by this factor, so many times, until it gains this share of what it promises."""
_FASTEST_FALL = 5
_BELOW_CENTRAL, _ABOVE_CENTRAL = 10, 30
"""The factors by which a multiplier may fall in a step, and stray from its central value. Wider ones
allow longer steps, and risk a Hessian that no longer fits the barrier."""


def slacks(values: Floats, unit: float) -> Floats:
    """τ − values at the τ that minimises τ − unit·Σ log(τ − value)."""
    below = values.max() - values
    excess = brentq(lambda x: (1 / (below / unit + x)).sum() - 1, 0.5, len(below) + 1, xtol=1e-14)
    return np.asarray(below + excess * unit)


def least_ratio(change: Floats, matrix: Floats) -> float:
    """The least eigenvalue of matrix⁻¹·change."""
    inverse = np.linalg.inv(np.linalg.cholesky(matrix))
    return float(np.linalg.eigvalsh(inverse @ change @ inverse.T)[0])


def dual_step(blocks: list[Floats], aims: list[Floats]) -> list[Floats]:
    """The dual matrices, moved as far towards their aims as keeps them positive definite."""
    worst = min(least_ratio(a - z, z) for a, z in zip(aims, blocks, strict=True))
    length = _longest(worst)
    return [z + length * ((a + a.T) / 2 - z) for a, z in zip(aims, blocks, strict=True)]


def _longest(least: float) -> float:
    return float(_TO_BOUNDARY / max(-least, _TO_BOUNDARY))


def near_central(multipliers: Floats, central: Floats) -> Floats:
    return multipliers.clip(central / _BELOW_CENTRAL, central * _ABOVE_CENTRAL)


def moved_multipliers(old: Floats, aim: Floats, central: Floats) -> Floats:
    return near_central(np.maximum(aim, old / _FASTEST_FALL), central)


def line_search(
    moved: Callable[[float], Point],
    merit: Callable[[Point], float],
    before: float,
    decrement: float,
    least: float,
) -> tuple[Point, float]:
    """A better point, and the step's length. `least` is the steepest relative fall of any slack."""
    length = _longest(least)
    for _ in range(_TRIES):
        trial = moved(length)
        if merit(trial) <= before - _SUFFICIENT * length * decrement + 1e-14 * abs(before):
            return trial, length
        length *= _SHORTER
    raise LinAlgError
