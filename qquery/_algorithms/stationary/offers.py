"""The graphs on which the stationary walk is worth trying. Those with closed forms come first."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial

from qquery._algorithms.filters.chebyshev import stationary_queries
from qquery._algorithms.planner.offers import Offer, Planning
from qquery._algorithms.planner.request import Design
from qquery._algorithms.stationary.build import (
    PapersWalk,
    build_set_walk,
    build_stationary,
    own_walk,
    papers_walk,
    pattern_walk,
    walk_algorithm,
)
from qquery._algorithms.stationary.graphs.walk import Walk
from qquery._base.errors import InputError
from qquery._checker.graphs.adaptive import strongest_kind
from qquery._checker.graphs.certificate_trees import CertificateTree
from qquery._learning_graphs.best.adaptive import adaptive_work, best_adaptive_graph
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._learning_graphs.constructions import constructions
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._problems.problem import Problem
from qquery._problems.structures.subsets import Multisets

_FEW_CERTIFICATES = 5000
"""Up to this many, the walk is offered unasked on a plain graph."""
_SPARE_GAIN = 0.75
"""Letting a flow read positions outside its certificate saves at most about a quarter."""
_GAP_SECONDS = 2.5
"""The time that it takes to tune a listed graph for its gap."""
_SETS_SUFFICE = 12
"""Where any k of more positions can certify, no plain graph in reach beats the walk on sets."""
_SMALL_CERTIFICATES = 8
"""Up to this size the walk on sets is offered unasked."""
_LONGEST_CERTIFICATE = 200
_LISTED_TREE = 21
"""Up to this many positions, a pattern's tree is also listed, which can save a query."""
_QUICK_ADAPTIVE = 3000
"""Up to this much work, the best adaptive graph is worth trying at a small error."""
_USUAL_ERROR = 1 / 3


def is_on_its_own_graph(planning: Planning) -> bool:
    """Say whether the graph that was named is one that only this walk runs at real sizes."""
    name = planning.choice.options.name
    papers = papers_walk(planning.problem.certificates.structure)
    return name == "sets" or (name == "paper" and papers is not None and papers.has_no_rival)


def stationary_offers(planning: Planning) -> Iterator[Offer]:
    offers = _WalkOffers(planning)
    choice = planning.choice
    structure = planning.problem.certificates.structure
    is_held = planning.options.held is not None
    if choice.options.name == "sets" or (is_held and choice.is_open and not own_walk(structure)):
        yield offers.on_sets()
    elif is_held and not choice.is_open:
        raise InputError("--held goes with --graph sets, or with an identity's own graph.")
    elif choice.options.name == "paper" and (papers := papers_walk(structure)):
        yield offers.on_the_papers(papers, seconds=0.2)
    elif choice.is_open:
        yield from offers.in_closed_form()
        if not own_walk(structure):
            yield from offers.on_listed_graphs()
    else:
        closed = list(offers.on_a_patterns_tree()) if choice.options.name == "tree" else []
        yield from closed
        if not closed or planning.problem.positions <= _LISTED_TREE:
            yield offers.on_the_choice(lambda: offers.filter_share * choice.complexity())


def _proven_lower_end(problem: Problem) -> float:
    """Bound every plain graph from below by a dual in closed form, which spares listing one."""
    return max((graph.lower or 0.0 for graph in constructions(problem, "plain")), default=0.0)


class _WalkOffers:
    def __init__(self, planning: Planning) -> None:
        self.planning = planning
        self.problem = planning.problem
        self.structure = planning.problem.certificates.structure
        self.error = planning.options.error
        self.count = partial(stationary_queries, self.error)
        self.is_a_count = planning.request.purpose == "count" or not self.problem.domain.holdable
        self._has_own_walks = CertificateTree.serves(self.problem)

    @property
    def filter_share(self) -> float:
        """The share of its graph's complexity that the walk's filter takes: 0.88 at the error 1/3."""
        return math.acosh(math.sqrt((1 - self.error) / self.error))

    @property
    def _has_small_certificates(self) -> bool:
        size = self.structure.certificate_size if self.structure else None
        return size is not None and size <= _SMALL_CERTIFICATES and not self._has_own_walks

    @property
    def _sets_might_win(self) -> bool:
        """Whether the walk on sets is worth a try where a structure has graphs of its own, or none.

        At a small error it beats them, since at worst it reads everything. For a large pattern it
        has the least count, though it cannot run on every input.
        """
        problem = self.problem
        if self.is_a_count and self._has_own_walks:
            return True
        is_known = (
            problem.domain.listable or problem.certificates.largest_size <= _LONGEST_CERTIFICATE
        )
        return self.error < _USUAL_ERROR and is_known

    def _closed(
        self, name: str, seconds: float, walk: Callable[[], Walk], at_least: float = 0.0
    ) -> Offer:
        return Offer(
            name=name,
            seconds=seconds,
            queries=lambda: at_least,
            build=lambda: Design(walk_algorithm(self.problem, walk(), self.error), "stationary"),
        )

    def on_sets(self) -> Offer:
        def build() -> Design:
            held = self.planning.options.held
            return Design(build_set_walk(self.problem, held, error=self.error), "stationary")

        return Offer(name="stationary, sets", seconds=0.0, build=build)

    def on_the_papers(self, papers: PapersWalk, seconds: float) -> Offer:
        walk = partial(papers.make, self.planning.options.graph, self.count)
        return self._closed("stationary, paper", seconds, walk, papers.fewest(self.error))

    def on_a_patterns_tree(self) -> Iterator[Offer]:
        if (walk := pattern_walk(self.structure)) is not None:
            yield self._closed("stationary, pattern", 0.05, lambda: walk)

    def in_closed_form(self) -> Iterator[Offer]:
        """Offer the walks that list nothing. For a run, they must simulate on any input."""
        structure = self.structure
        held = self.planning.options.held
        if own := own_walk(structure):
            is_shortest = self.is_a_count and held is None
            make = own.shortest if is_shortest else partial(own.holding, held)
            yield self._closed("stationary", 0.1, partial(make, self.count))
        if held is None and (self._has_small_certificates or self._sets_might_win):
            yield self.on_sets()
        yield from self.on_a_patterns_tree()
        if self.is_a_count and held is None and (papers := papers_walk(structure)):
            yield self.on_the_papers(papers, _GAP_SECONDS)

    def on_listed_graphs(self) -> Iterator[Offer]:
        problem = self.problem
        structure = self.structure
        choice = self.planning.choice
        share = self.filter_share
        least = share * math.sqrt(problem.positions)
        is_large = not problem.domain.listable and problem.positions > _SETS_SUFFICE
        sets_suffice = isinstance(structure, Multisets) and self._has_small_certificates
        if is_large and (sets_suffice or pattern_walk(structure)):
            return
        if self.planning.method:
            yield self.on_the_choice(lambda: 0.0)
        elif structure and not self._has_own_walks and structure.count <= _FEW_CERTIFICATES:
            narrow = cache(lambda: best_plain_graph(problem, spare=0))
            proven = cache(lambda: _proven_lower_end(problem) if is_large else 0.0)
            yield self._on(
                "stationary, no spare",
                narrow,
                _GAP_SECONDS,
                lambda: max(least, _SPARE_GAIN * share * proven()),
            )
            yield self.on_the_choice(
                lambda: _SPARE_GAIN * share * (proven() or narrow().complexity) + 1
            )
        elif self.error != _USUAL_ERROR and problem.domain.listable:
            yield self.on_the_choice(lambda: _SPARE_GAIN * share * choice.complexity())
        if self.error != _USUAL_ERROR:
            # Only then can a graph that the network runs serve better here.
            graphs = {"tree": cache(lambda: certificate_tree(problem))}
            if adaptive_work(problem) <= _QUICK_ADAPTIVE:
                graphs["best"] = cache(
                    lambda: best_adaptive_graph(problem, strongest_kind(problem))
                )
            for name, graph in graphs.items():
                estimate = partial(lambda graph: _SPARE_GAIN * share * graph().complexity, graph)
                yield self._on(f"stationary, {name}", graph, _GAP_SECONDS, estimate)

    def on_the_choice(self, queries: Callable[[], float]) -> Offer:
        choice = self.planning.choice
        return self._on("stationary", lambda: choice.graph, choice.seconds + _GAP_SECONDS, queries)

    def _on(
        self, name: str, graph: Callable[[], AnyGraph], seconds: float, queries: Callable[[], float]
    ) -> Offer:
        def build() -> Design:
            return Design(
                build_stationary(self.problem, graph(), error=self.error), "stationary", graph()
            )

        return Offer(name=name, seconds=seconds, queries=queries, build=build)
