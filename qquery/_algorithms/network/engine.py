"""The two reflections of a network: which simulator and which gates carry them out."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

from qquery._algorithms.engine import LumpedSimulator
from qquery._algorithms.filtered import Filtered
from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.filters.simulation import Machine, Oracle
from qquery._algorithms.gates.layout import Layout
from qquery._algorithms.gates.span_layout import Span, SpanLayout
from qquery._algorithms.network.circuit import TreeLayout
from qquery._algorithms.network.flows import Network
from qquery._algorithms.network.lumped import lumped_run
from qquery._algorithms.network.reached import reached_span
from qquery._algorithms.span.kernel_machine import KernelMachine
from qquery._base.archive import Archive
from qquery._base.errors import InputError
from qquery._base.limits import limit
from qquery._base.types import Arrays, Words
from qquery._learning_graphs.trees.pattern_tree import PatternTree

TUNING_WORK = 3e7
"""The most inputs times amplitudes that are tuned on."""
_REACHING_WORK = 3e8
"""The operations that may go into finding a smaller basis for the same runs."""


@dataclass(frozen=True)
class NetworkReflections:
    network: Network

    @classmethod
    def read(cls, archive: Archive, network: Network) -> Self:
        if archive.reals("witness_size") != network.size:
            raise InputError("The graph is not the one that the filter was tuned for.")
        return cls(network)

    def machine(self, balance: float, oracle: Oracle) -> KernelMachine:
        return KernelMachine(self.network, self.network.loose(balance), oracle)

    def engine(self, balance: float, plan: FilterPlan) -> "NetworkEngine":
        return NetworkEngine(self.network, plan, balance)


class NetworkEngine(Filtered):
    def __init__(self, network: Network, plan: FilterPlan, balance: float) -> None:
        super().__init__(plan, balance)
        self.network = network
        self._loose = network.loose(balance)

    @property
    def dimension(self) -> int:
        return self.network.dimension

    def machine(self, oracle: Oracle) -> Machine:
        return KernelMachine(self.network, self._loose, oracle)

    @property
    def lumped(self) -> LumpedSimulator | None:
        graph = self.network.graph
        if not (isinstance(graph, PatternTree) and self.network.q == 2):
            return None
        n = graph.problem.shape.size
        return partial(lumped_run, graph.pattern, n, graph.levels.weights, self._loose, self.plan)

    def telling_inputs(self) -> Words | None:
        return checked_inputs(self.network)

    def arrays(self) -> Arrays:
        if not self.plan.is_tuned:
            return {}
        return self.filter_arrays() | {"witness_size": self.network.size}

    @cached_property
    def layout(self) -> Layout:
        """A tree over bits has gates of its own. Other networks reflect about a basis of cycles."""
        network = self.network
        if network.q == 2 and network.graph.is_tree:
            return TreeLayout(network.graph, self.plan, self._loose)
        rank = len(network.slots) - network.graph.vertices + 1
        rows = partial(network.cycles, self._loose)
        cycles = Span(rank, int(network.work.max()) + 1, False, rows, sparse=True)
        return SpanLayout(network.graph.problem, self.plan, self._reached_part(cycles) or cycles)

    def _reached_part(self, cycles: Span) -> Span | None:
        """Find the part of the cycles that a run can reach, where that at least halves the gates."""
        problem = self.network.graph.problem
        if problem.alphabet == 2 or not problem.domain.listable:
            return None
        states = problem.positions * cycles.work * 2 * problem.alphabet
        if problem.domain.size * states * cycles.rank * self.queries > _REACHING_WORK:
            return None
        reached = reached_span(cycles, problem.inputs, self.queries)
        reflections = self.plan.counts["reflect"]
        ranks = [*reached.early, *[reached.rank] * reflections][:reflections]
        pays = 2 * sum(ranks) * reached.work <= cycles.rank * reflections * cycles.work
        return reached if pays else None


def checked_inputs(network: Network) -> Words | None:
    """Choose inputs that show the error on all: one of each orbit if they behave alike, or else every one.

    The adding oracle does not commute with relabelling more than two symbols.
    """
    problem = network.graph.problem
    if network.graph.symmetric and network.q == 2 and problem.positions > 8:
        words = problem.group.representatives()
    else:
        words = problem.inputs if problem.domain.listable else None
    if words is None or len(words) * network.dimension > TUNING_WORK * max(
        1, limit("orbits") / 2000
    ):
        return None
    return words
