"""The walk from the root: its gates and its simulator."""

from functools import cached_property

from qquery._algorithms.filtered import Filtered
from qquery._algorithms.filters.plan import ProvenPlan
from qquery._algorithms.filters.simulation import Machine, Oracle
from qquery._algorithms.gates.layout import Layout
from qquery._algorithms.root_walk.circuit import WalkLayout
from qquery._algorithms.root_walk.simulate import WalkMachine, WalkSpace
from qquery._base.types import Words
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.units import unit_graph
from qquery._problems.problem import Problem


class RootWalk(Filtered):
    def __init__(self, problem: Problem, graph: LearningGraph, proven: ProvenPlan) -> None:
        super().__init__(proven.plan, proven.balance)
        self.problem = problem
        self.graph = graph
        self.units = unit_graph(graph)
        self._loose = proven.balance / (2 * graph.cost.c1)
        self._space = WalkSpace(problem, self.units, self._loose)

    @cached_property
    def layout(self) -> Layout:
        return WalkLayout(self.problem, self.plan, self.units, self._loose)

    @property
    def dimension(self) -> int:
        return 2 * len(self.units.tails) + 1

    def machine(self, oracle: Oracle) -> Machine:
        return WalkMachine(self._space, oracle)

    def telling_inputs(self) -> Words | None:
        """Give one input of each orbit, if the walk is on the best graph and so treats them alike."""
        is_best = self.graph.lower is not None
        return (
            self.problem.group.representatives()
            if is_best and self.problem.domain.listable
            else None
        )
