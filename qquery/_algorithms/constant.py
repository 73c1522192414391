"""The algorithm of a constant function, which makes no query."""

import numpy as np

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.engine import Filtered
from qquery._algorithms.filters.plan import constant_plan
from qquery._algorithms.filters.simulation import IdleMachine
from qquery._algorithms.gates.span_layout import SpanLayout
from qquery._base.types import SYMBOL, UNREAD
from qquery._problems.problem import Problem


def constant_algorithm(problem: Problem, value: bool, error: float) -> Algorithm:
    layout = SpanLayout(problem, constant_plan(value), None)
    return Algorithm(problem, error, Filtered(layout, IdleMachine, 1))


def always_positive(problem: Problem) -> bool:
    """Whether the function is 1 before anything is read."""
    return bool(problem.certificates.holds(np.full((1, problem.positions), UNREAD, SYMBOL))[0])
