"""The minimal certificates of a monotone function."""

from itertools import product

import numpy as np

from qquery._base.limits import require
from qquery._base.types import Bools
from qquery._problems.goals import as_rows
from qquery._problems.problem import Problem


def monotone_certificates(problem: Problem) -> Bools | None:
    """Return the least sets of ones that give the value 1, or None unless f is known to be monotone."""
    domain = problem.domain
    structure = problem.certificates.structure
    if problem.alphabet > 2 or not domain.total or not domain.boolean:
        return None
    if not domain.listable:
        return _sets(problem) if structure and structure.symbol == 1 else None
    return _least_ones(problem, False, False)


def monotone_forms(problem: Problem) -> list[Bools]:
    """Return the minimal certificates of f, and of f with its value or its bits negated, where monotone.

    All four have the same adversary bound.
    """
    domain = problem.domain
    structure = problem.certificates.structure
    if problem.alphabet > 2 or not domain.total or not domain.boolean:
        return []
    if not domain.listable:
        return [_sets(problem)] if structure and structure.symbol is not None else []
    forms = (_least_ones(problem, *negated) for negated in product((False, True), repeat=2))
    return [form for form in forms if form is not None]


def _sets(problem: Problem) -> Bools:
    assert problem.certificates.structure is not None
    sets = {tuple(sorted(chosen)) for chosen in problem.certificates.structure.sets()}
    require("certificates", len(sets), problem.name)
    return as_rows(sorted(sets), problem.positions)


def _least_ones(problem: Problem, value_negated: bool, bits_negated: bool) -> Bools | None:
    ones = problem.inputs != bits_negated
    outputs = problem.outputs != value_negated
    least = outputs.copy()
    for j in range(problem.positions):
        lowered = problem.inputs.copy()
        lowered[:, j] = bits_negated
        below = problem.domain.values(lowered) != value_negated
        if (below & ~outputs).any():
            return None
        least &= ~below | ~ones[:, j]
    return np.asarray(ones[least])
