"""Each way to make an algorithm for a problem, with what it would cost.

The estimates come from the problem's shape alone, so the planner's choice is the same on every
machine unless a time limit cuts it short. Seconds are those of one core of a laptop.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial

from qquery._algorithms.letters import alphabet_factor
from qquery._algorithms.network.build import build_network, tuning_seconds
from qquery._algorithms.optimal.build import optimal_algorithm
from qquery._algorithms.optimal.for_device import algorithm_for_device
from qquery._algorithms.planner.request import Design, Request, paper_size
from qquery._algorithms.root_walk.build import build_walk
from qquery._algorithms.span.build import build_algorithm
from qquery._algorithms.stationary.build import build_paper_walk, build_stationary, own_walk
from qquery._base.limits import limit
from qquery._base.runtime import Deadline, cut_short
from qquery._bounds.adversary.compiler import compile_learning_graph, require_vectors
from qquery._bounds.adversary.low_rank import low_rank_solution
from qquery._bounds.adversary.solve import adversary_bound
from qquery._learning_graphs.best.adaptive import adaptive_work, best_adaptive_graph
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._learning_graphs.trees.elimination import elimination_tree
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import is_triangle
from qquery._problems.structures.failures import IdentityFailures

_SPAN_SIDE = 500
"""The largest smaller side for which a span program is offered unasked."""
_LOWERING = 15.0
"""The most seconds spent on lowering the rank of the SDP's solution."""
_QUICK_GRAPH = 3000
"""Up to this much work, the network is also offered on the best adaptive graph."""
_FEW_CERTIFICATES = 5000
"""Up to this many, the stationary walk is offered unasked on a plain graph."""
_SLOW = 10.0
"""The seconds that stand for finding or listing a large graph."""
_TUNED_SHARE = 0.35
"""No tuned count has been below this share of its witness size, except for the count 1."""
_FILTER_SHARE = 0.88
"""The stationary walk's filter takes this share of the complexity of its graph."""
_SPARE_GAIN = 0.75
"""Letting a flow read positions outside its certificate saves at most about a quarter."""


@dataclass(frozen=True)
class Offer:
    name: str
    """It starts with the method, and tells this offer from the problem's others."""
    seconds: float
    queries: Callable[[], float]
    """A hopeful estimate, asked for only if the offer is slow. Infinite for a last resort."""
    build: Callable[[], Design]
    graph: Callable[[], AnyGraph] | None = None
    """For a network, which the cache needs in order to restore it."""


class Offers:
    """The algorithms that could serve a request. Where two make as many queries, the earlier wins."""

    def __init__(self, problem: Problem, request: Request, deadline: Deadline) -> None:
        self.problem, self.request, self.deadline = problem, request, deadline
        self.method, self.choice = request.method_for(problem), request.graph

    def __iter__(self) -> Iterator[Offer]:
        by_method = {
            "lg": self._span_programs,
            "network": self._networks,
            "stationary": self._stationary_walks,
            "walk": self._walks,
        }
        if self.method in ("sdp", "optimal"):
            build = self._from_the_sdp if self.method == "sdp" else self._optimal
            yield Offer(self.method, 0.0, lambda: 0, build)
        for method, offers in by_method.items():
            if self.method in (None, method):
                yield from offers()

    @cache  # noqa: B019  (an instance lives for one design)
    def _graph(self) -> AnyGraph:
        return self.choice.listed(self.problem)

    @cached_property
    def _graph_seconds(self) -> float:
        if self.choice.given or self.choice.name == "tree":
            return 0.0
        small = self.problem.positions <= (6 if self.choice.name == "paper" else 9)
        return 0.3 if small else _SLOW

    def _complexity(self) -> float:
        if self.choice.name == "paper":
            return self.choice.paper_complexity(self.problem)
        return self._graph().complexity

    def _witness_size(self) -> float:
        return self._complexity() * alphabet_factor(self.problem.alphabet)

    def _span_programs(self) -> Iterator[Offer]:
        problem, domain, error = self.problem, self.problem.domain, self.request.error
        if self.method:
            require_vectors(problem)
        elif not domain.listable or domain.pairs > limit("pairs"):
            return
        side = min(len(domain.positives), len(domain.negatives))
        if side > _SPAN_SIDE and not self.method:
            return
        solution = cache(lambda: compile_learning_graph(self._graph(), problem))

        def build(tuned: bool) -> Design:
            return Design(
                build_algorithm(solution(), error=error, tuned=tuned), "lg", self._graph()
            )

        seconds = self._graph_seconds + (side / 150) ** 2 + domain.size / 3000
        if self.request.tuned:
            hope = partial(self._share_of_size, _TUNED_SHARE)
            yield Offer("lg, tuned", seconds + 0.5, hope, partial(build, True))
        if self.method or not self.request.tuned:
            yield Offer("lg", seconds, self._witness_size, partial(build, False))

    def _share_of_size(self, share: float) -> float:
        return share * self._witness_size()

    def _networks(self) -> Iterator[Offer]:
        problem, factor = self.problem, alphabet_factor(self.problem.alphabet)
        if not self.choice.open:
            yield from self._network(
                "network", self._graph, self._graph_seconds, self._witness_size
            )
            return
        tree = cache(lambda: certificate_tree(problem))
        origin = problem.certificates.structure
        if isinstance(origin, IdentityFailures):
            paths = origin.paths
            size = factor * origin.assignments**0.5
            yield from self._network("network", tree, paths / 1e5, lambda: 2 * size)
        else:
            yield from self._network("network", tree, 0.0, lambda: factor * tree().complexity)
        if seconds := problem.certificates.negatives_seconds:
            graph = cache(lambda: elimination_tree(problem) or tree())
            most_of_reading = 0.8 * factor * problem.positions
            yield from self._network("network, by models", graph, seconds, lambda: most_of_reading)
        if problem.shape.kind != "graph" and adaptive_work(problem) <= _QUICK_GRAPH:
            kind = "extended" if problem.alphabet == 2 else "adaptive"
            best = cache(lambda: best_adaptive_graph(problem, kind))
            yield from self._network("network, best", best, 0.5, lambda: factor * best().complexity)

    def _network(
        self, name: str, graph: Callable[[], AnyGraph], seconds: float, size: Callable[[], float]
    ) -> Iterator[Offer]:
        def build(tuned: bool) -> Design:
            made = build_network(graph(), self.problem, error=self.request.error, tuned=tuned)
            return Design(made, "network", graph())

        if self.request.tuned and (tuning := tuning_seconds(self.problem)):
            hope = lambda: _TUNED_SHARE * size()  # noqa: E731
            yield Offer(f"{name}, tuned", seconds + tuning, hope, partial(build, True), graph)
        yield Offer(name, seconds, lambda: size() - 0.5, partial(build, False), graph)

    def _stationary_walks(self) -> Iterator[Offer]:
        problem, request, choice = self.problem, self.request, self.choice
        certificates, error = problem.certificates, request.error

        def on(graph: Callable[[], AnyGraph]) -> Design:
            return Design(build_stationary(problem, graph(), error=error), "stationary", graph())

        def on_the_papers() -> Design:
            made = build_paper_walk(problem, choice.r1, choice.r2, choice.lam, error=error)
            return Design(made, "stationary")

        def on_its_own() -> Design:
            return Design(build_stationary(problem, error=error, held=request.held), "stationary")

        beyond_the_tree = is_triangle(certificates.structure) and problem.shape.size >= 50
        if choice.name == "paper":
            paper_size(problem)
            yield Offer("stationary, paper", 0.2, lambda: 0, on_the_papers)
        elif choice.open and (own_walk(certificates.structure) or request.held is not None):
            yield Offer("stationary", 0.1, lambda: 0, on_its_own)
        elif self.method or not choice.open:
            hope = lambda: _FILTER_SHARE * self._complexity()  # noqa: E731
            yield Offer("stationary", self._graph_seconds + 2.5, hope, partial(on, self._graph))
        elif beyond_the_tree and request.purpose == "count":  # it runs only on some graphs
            yield Offer("stationary, paper", 1.0, lambda: 0, on_the_papers)
        elif not certificates.has_own_graphs and certificates.structure:
            if certificates.structure.count > _FEW_CERTIFICATES:
                return
            narrow = cache(lambda: best_plain_graph(problem, spare=0))
            least = _FILTER_SHARE * math.sqrt(problem.positions)
            yield Offer("stationary, no spare", 2.5, lambda: least, partial(on, narrow))
            hope = lambda: _SPARE_GAIN * _FILTER_SHARE * narrow().complexity + 1  # noqa: E731
            yield Offer("stationary", self._graph_seconds + 2.5, hope, partial(on, self._graph))

    def _walks(self) -> Iterator[Offer]:
        """The stationary walk on the same graph is always shorter, so these are last resorts."""

        def on(graph: Callable[[], AnyGraph]) -> Design:
            made = graph()
            return Design(build_walk(made, self.problem, error=self.request.error), "walk", made)

        yield Offer("walk", 2 * _SLOW, lambda: math.inf, partial(on, self._graph))
        smaller_will_do = self.choice.spare is None and self.choice.name != "paper"
        if self.request.purpose in ("gates", "circuit") and smaller_will_do and self.method:
            for spare in (2, 1, 0):
                graph = partial(best_plain_graph, self.problem, spare)
                yield Offer(f"walk, {spare} spare", 3 * _SLOW, lambda: math.inf, partial(on, graph))

    def _from_the_sdp(self) -> Design:
        problem, deadline = self.problem, self.deadline
        require_vectors(problem)
        bound = adversary_bound(problem, gap=1e-5, time_limit=deadline.left, vectors=True)
        assert bound.solution is not None
        if not bound.converged:
            cut_short()
        with Deadline(min(deadline.left, _LOWERING)).enforced():
            solution = low_rank_solution(bound.solution)
        algorithm = build_algorithm(solution, error=self.request.error, tuned=self.request.tuned)
        return Design(algorithm, "sdp", bound=bound)

    def _optimal(self) -> Design:
        request = self.request
        if request.fits_on_device(self.problem):
            wanted = request.error, request.queries, request.work_qubits, request.seed
            algorithm = algorithm_for_device(self.problem, request.device, *wanted, self.deadline)
            return Design(algorithm, "optimal")
        algorithm = optimal_algorithm(
            self.problem,
            error=request.error,
            queries=request.queries,
            work_qubits=request.work_qubits,
            seed=request.seed,
            time_limit=self.deadline.left,
        )
        return Design(algorithm, "optimal")
