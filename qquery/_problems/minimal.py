"""The minimal certificates of a monotone function."""

import numpy as np

from .._types import Bools
from .goals import as_rows
from .problem import Problem


def monotone_certificates(problem: Problem) -> Bools | None:
    """The least sets of ones that give the value 1, or None unless the function is known to be monotone."""
    domain, structure = problem.domain, problem.certificates.structure
    if problem.alphabet > 2 or not domain.total or not domain.boolean:
        return None
    if not domain.listable:
        if not (structure and structure.symbol == 1):
            return None
        return as_rows(
            sorted({tuple(sorted(chosen)) for chosen in structure.sets()}), problem.positions
        )
    least = problem.outputs.copy()
    for j in range(problem.positions):
        lowered = problem.inputs.copy()
        lowered[:, j] = 0
        below = domain.values(lowered)
        if (below & ~problem.outputs).any():
            return None
        least &= ~below | (problem.inputs[:, j] == 0)
    return np.asarray(problem.inputs[least] == 1)
