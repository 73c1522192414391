"""What the barrier methods on the small-side form share."""

import numpy as np
from scipy.optimize import brentq

from ..._types import Floats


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
    length = -0.9 / min(worst, -0.9)
    return [z + length * ((a + a.T) / 2 - z) for a, z in zip(aims, blocks, strict=True)]
