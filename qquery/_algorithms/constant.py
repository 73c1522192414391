"""The algorithm of a constant function, which makes no query."""

from functools import cached_property

import numpy as np

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.filtered import Filtered
from qquery._algorithms.filters.plan import constant_plan
from qquery._algorithms.filters.simulation import IdleMachine, Machine, Oracle
from qquery._algorithms.gates.layout import Layout
from qquery._algorithms.gates.span_layout import SpanLayout
from qquery._base.types import SYMBOL, UNREAD, Words
from qquery._problems.problem import Problem


class ConstantEngine(Filtered):
    dimension = 1

    def __init__(self, problem: Problem, value: bool) -> None:
        super().__init__(constant_plan(value), balance=0.0)
        self._problem = problem

    @cached_property
    def layout(self) -> Layout:
        return SpanLayout(self._problem, self.plan, None)

    def machine(self, oracle: Oracle) -> Machine:
        return IdleMachine(oracle)

    def telling_inputs(self) -> Words:
        """Give one input, which tells as much as any since none is read."""
        domain = self._problem.domain
        return np.zeros((1, domain.positions), SYMBOL) if domain.total else domain.inputs[:1]


def constant_algorithm(problem: Problem, value: bool, error: float) -> Algorithm:
    return Algorithm(problem, error, ConstantEngine(problem, value))


def always_positive(problem: Problem) -> bool:
    """Tell whether the function is 1 before anything is read."""
    if not problem.domain.holdable:
        return problem.certificates.constant == 1
    return bool(problem.certificates.holds(np.full((1, problem.positions), UNREAD, SYMBOL))[0])
