"""The inputs that show a Boolean function whole: all of them, or else its negative ones."""

from dataclasses import dataclass

import numpy as np

from qquery._base.types import Bools, Words
from qquery._problems.problem import Problem


@dataclass(frozen=True)
class Listed:
    """Every input; or only the negative ones, if all the other words are positive."""

    words: Words
    values: Bools
    others_positive: bool


def listed_inputs(problem: Problem) -> Listed:
    """List the inputs, or raise LimitError unless they or a structure's negative ones can be listed."""
    problem.domain.require_boolean("A decision tree as a learning graph")
    structure = problem.certificates.structure
    if problem.domain.listable or not (structure and structure.negatives_seconds):
        return Listed(problem.inputs, problem.outputs, others_positive=False)
    negatives = structure.negatives()
    return Listed(negatives, np.zeros(len(negatives), bool), others_positive=True)
