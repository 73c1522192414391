"""Making nearly feasible vectors exactly feasible, and dropping coordinates that do nothing."""

import numpy as np

from qquery._base.threads import blas_threads
from qquery._base.types import Floats
from qquery._bounds.adversary.blocks import PositionBlock, blocks
from qquery._bounds.adversary.solution import AdversarySolution, from_factors, gram_factor
from qquery._checker.adversary.listed import sides

_FEASIBLE = 2e-11
_LARGE_CELLS = 100_000
"""From here on, a row space takes long enough for the way to it to matter."""
_THREADED_ROWS = 500
"""The rows below which more threads slow a singular value decomposition down."""
_CLEARLY_FULL_RANK = 1e-11
"""A Gram matrix whose eigenvalues are within this ratio owes none of them to rounding."""


def split(matrix: Floats) -> tuple[Floats, Floats]:
    """Return A and B of balanced size with A·Bᵀ = matrix."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    keep = values > 1e-15
    return left[:, keep] * np.sqrt(values[keep]), right[keep].T * np.sqrt(values[keep])


def row_space(matrix: Floats) -> Floats:
    """Find an orthonormal basis, as columns, of the span of the rows."""
    rows, columns = matrix.shape
    if rows > 2 * columns:
        if matrix.size > _LARGE_CELLS:
            squares, directions = np.linalg.eigh(matrix.T @ matrix)
            if squares[0] > _CLEARLY_FULL_RANK * squares[-1]:
                return np.asarray(directions[:, ::-1])
        matrix = np.asarray(np.linalg.qr(matrix, mode="r"))
    values, directions = principal_directions(matrix)
    return np.asarray(directions[values > 1e-13 * values.max(initial=0)].T)


def principal_directions(matrix: Floats) -> tuple[Floats, Floats]:
    """Find the singular values, and the right singular vectors as rows."""
    if matrix.size <= _LARGE_CELLS:
        _, values, right = np.linalg.svd(matrix, full_matrices=False)
        return values, right
    with blas_threads(1 if len(matrix) < _THREADED_ROWS else None):
        left, values, _ = np.linalg.svd(matrix.T, full_matrices=False)  # faster on a tall matrix
    return values, left.T


def repaired(solution: AdversarySolution) -> AdversarySolution:
    """Factor shortfall / Hamming distance as A·Bᵀ and append A and B at every position.

    A pair meets the new coordinates once for each position where it differs, which makes up its
    shortfall exactly. The objective grows in proportion to the shortfall.
    """
    if solution.residual <= _FEASIBLE:
        return solution
    problem = solution.problem
    rows, columns = sides(problem.outputs)
    shortfall = 1.0 * (problem.outputs[rows, None] != problem.outputs[columns])
    apart = shortfall > 0
    distance = np.zeros(shortfall.shape)
    for column, u in zip(problem.inputs.T, solution.vectors, strict=True):
        differ = column[rows, None] != column[columns]
        shortfall -= (differ & apart) * (u[rows] @ u[columns].T)
        distance += differ
    shortfall = (shortfall.clip(0) if solution.nonnegative else shortfall) / distance.clip(1)
    if problem.domain.boolean:
        a, b = split(shortfall)
        tilt = (solution.sizes[1] / solution.sizes[0]) ** 0.25 if solution.objective else 1.0
        extra = np.empty((len(problem.inputs), a.shape[1]))
        extra[rows] = a * tilt
        extra[columns] = b / tilt
    else:  # the diagonal meets no constraint, so it can make the matrix positive semidefinite
        extra = gram_factor(shortfall - np.linalg.eigvalsh(shortfall)[0] * np.eye(len(shortfall)))
    vectors = [np.hstack([u, extra]) for u in solution.vectors]
    return AdversarySolution(problem, vectors, solution.nonnegative)


def compressed(solution: AdversarySolution) -> AdversarySolution:
    """Project each side's vectors on the span of the other's. No sum changes, and no norm grows."""
    parts = []
    for block in blocks(solution.problem).values():
        factor = solution.vectors[block.position][block.members]
        for side in smaller_and_larger(block):
            factor = factor @ row_space(factor[side])
        parts.append((block.position, block.members, factor))
    return from_factors(solution.problem, parts, solution.nonnegative)


def smaller_and_larger(block: PositionBlock) -> tuple[slice, slice]:
    """Give the rows of a block's two sides among its members, the side with fewer first."""
    positives = slice(len(block.positives))
    negatives = slice(len(block.positives), None)
    if len(block.positives) <= len(block.negatives):
        return positives, negatives
    return negatives, positives
