"""The two reflections of a network: which simulator and which gates carry them out."""

from dataclasses import dataclass
from functools import partial

from qquery._algorithms.engine import Filtered, LumpedSimulator, Recipe
from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.gates.layout import Layout
from qquery._algorithms.gates.span_layout import Span, SpanLayout
from qquery._algorithms.network.circuit import TreeLayout
from qquery._algorithms.network.flows import Network
from qquery._algorithms.network.lumped import lumped_run
from qquery._algorithms.network.reached import reached_span
from qquery._algorithms.network.simulate import NetworkMachine
from qquery._learning_graphs.trees.pattern_tree import PatternTree

_REACHING_WORK = 3e8
"""The operations that may go into finding a smaller basis for the same runs."""


@dataclass(frozen=True)
class NetworkReflections:
    network: Network

    def machine(self, balance: float, oracle: Oracle) -> NetworkMachine:
        return NetworkMachine(self.network, self.network.loose(balance), oracle)

    def engine(self, balance: float, plan: FilterPlan) -> Filtered:
        layout, machine = self._layout(balance, plan), partial(self.machine, balance)
        recipe, lumped = Recipe(self, balance), self._lumped(balance, plan)
        return Filtered(layout, machine, self.network.dimension, recipe, lumped)

    def _lumped(self, balance: float, plan: FilterPlan) -> LumpedSimulator | None:
        graph = self.network.graph
        if not (isinstance(graph, PatternTree) and self.network.q == 2):
            return None
        n, loose = graph.problem.shape.size, self.network.loose(balance)
        return partial(lumped_run, graph.pattern, n, graph.levels.weights, loose, plan)

    def _layout(self, balance: float, plan: FilterPlan) -> Layout:
        """A tree over bits has gates of its own. Other networks reflect about a basis of cycles."""
        network, loose = self.network, self.network.loose(balance)
        if network.q == 2 and network.graph.is_tree:
            return TreeLayout(network.graph, plan, loose)
        rank = len(network.slots) - network.graph.vertices + 1
        rows = partial(network.cycles, loose)
        span = Span(rank, int(network.work.max()) + 1, False, rows, sparse=True)
        problem = network.graph.problem
        if network.q > 2 and problem.domain.listable:
            states = problem.positions * span.work * 2 * network.q
            if problem.domain.size * states * rank * plan.counts["query"] <= _REACHING_WORK:
                reached = reached_span(span, problem.inputs, plan.counts["query"])
                ranks = [*reached.early, *[reached.rank] * plan.counts["reflect"]]
                rows_used, every_row = (
                    sum(ranks[: plan.counts["reflect"]]),
                    rank * plan.counts["reflect"],
                )
                span = reached if 2 * rows_used * reached.work <= every_row * span.work else span
        return SpanLayout(problem, plan, span)
