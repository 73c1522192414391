"""Bounds on eigenvalues and norms, from a factorisation whose residual is bounded in turn."""

from fractions import Fraction

import numpy as np

from qquery._base.errors import CheckError
from qquery._base.types import Floats
from qquery._checker.balls import Ball


def largest_eigenvalue(matrix: Ball) -> Fraction:
    """Return an upper bound, for a ball around a symmetric matrix M.

    For any s and L, M = s·I − L·Lᵀ + E, and E's norm is at most its largest absolute row sum.
    """
    near = matrix.hint()
    ball = type(matrix)
    identity = np.eye(matrix.shape[0])
    if not near.size:
        return Fraction(0)
    if not np.isfinite(near).all():
        raise CheckError("The witness's numbers overflow.")
    values = np.linalg.eigvalsh(near)
    for margin in (1e-15 * len(near) ** 0.5, 1e-12, 1e-9, 1.0):
        shift = float(values[-1] + margin * np.abs(values).max() + 1e-280)
        try:
            factor = ball.of(np.linalg.cholesky(shift * identity - near))
        except np.linalg.LinAlgError:
            continue
        residual = matrix + factor @ factor.T - ball.of(shift * identity)
        return Fraction(shift) + abs(residual).sum(1).largest()
    raise CheckError("A matrix of the witness cannot be factored.")


def _tall(matrix: Ball) -> Ball:
    return matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T


def norm_squared_above(matrix: Ball) -> Fraction:
    tall = _tall(matrix)
    return max(Fraction(0), largest_eigenvalue(tall.T @ tall))


def norm_squared_below(matrix: Ball) -> Fraction:
    """Bound the squared norm from below, by the ratio for one vector."""
    tall = _tall(matrix)
    near = tall.hint()
    vector = type(matrix).of(np.linalg.eigh(near.T @ near)[1][:, -1])
    image = tall @ vector
    return max(Fraction(0), (image * image).sum().smallest()) / (vector * vector).sum().largest()


def unit_scaled(matrix: Floats) -> Floats:
    """Make another witness that is as good, with entries of at most 1. Any rounding here is harmless."""
    return np.asarray(matrix / (np.abs(matrix).max(initial=0) or 1))
