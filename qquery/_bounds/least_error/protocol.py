"""From the states of an algorithm to its steps, in the form that the checker simulates."""

from collections.abc import Sequence

import numpy as np

from qquery._base.types import Floats, Ints
from qquery._checker.error_witnesses import QuerySteps
from qquery._problems.problem import Problem


def joined(
    problem: Problem, afters: Sequence[Floats], befores: Sequence[Floats], answers: Ints
) -> QuerySteps:
    """Join the states of a solution into a protocol.

    Each step is the partial isometry that best takes the states after a query to the next ones.

    Row i of each matrix is the state's coefficient on the i-th function of an orthonormal basis.
    """
    steps = []
    for after, before in zip(afters, befores, strict=True):
        left, values, right = np.linalg.svd(after.T @ before, full_matrices=False)
        kept = values > 1e-14
        steps.append(left[:, kept] @ right[kept])
    return QuerySteps(problem, steps, answers)
