"""The graphs on which the stationary walk is worth trying."""

import math
from collections.abc import Callable, Iterator
from functools import cache

from qquery._algorithms.planner.offers import Offer, Planning
from qquery._algorithms.planner.request import Design
from qquery._algorithms.stationary.build import build_paper_walk, build_stationary, own_walk
from qquery._base.errors import InputError
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._problems.structures.copies import is_triangle

_FEW_CERTIFICATES = 5000
"""Up to this many, the walk is offered unasked on a plain graph."""
_FILTER_SHARE = 0.88
"""The walk's filter takes this share of the complexity of its graph."""
_SPARE_GAIN = 0.75
"""Letting a flow read positions outside its certificate saves at most about a quarter."""
_GAP_SECONDS = 2.5
"""The time that it takes to tune a listed graph for its gap."""
_PAPER_FROM = 50
"""On fewer vertices, the paper's graph never beats the tree."""


def stationary_offers(planning: Planning) -> Iterator[Offer]:
    problem = planning.problem
    options = planning.options
    choice = planning.choice
    structure = problem.certificates.structure

    def on_the_papers() -> Design:
        sizes = options.graph.r1, options.graph.r2, options.graph.lam
        return Design(build_paper_walk(problem, *sizes, error=options.error), "stationary")

    def on_its_own() -> Design:
        return Design(
            build_stationary(problem, error=options.error, held=options.held), "stationary"
        )

    if options.held is not None and not choice.is_open:
        raise InputError("--held goes with --algorithm stationary, on an identity's own graph.")
    if choice.is_papers:
        choice.paper_size()  # it refuses any other problem
        yield Offer(name="stationary, paper", seconds=0.2, build=on_the_papers)
    elif choice.is_open and (own_walk(structure) or options.held is not None):
        yield Offer(name="stationary", seconds=0.1, build=on_its_own)
    elif planning.method or not choice.is_open:
        yield _on_the_choice(planning, lambda: _FILTER_SHARE * choice.complexity())
    elif is_triangle(structure) and problem.shape.size >= _PAPER_FROM:
        if planning.request.purpose == "count":  # it runs only on some graphs
            yield Offer(name="stationary, paper", seconds=1.0, build=on_the_papers)
    elif structure and not structure.has_own_graphs and structure.count <= _FEW_CERTIFICATES:
        narrow = cache(lambda: best_plain_graph(problem, spare=0))
        yield Offer(
            name="stationary, no spare",
            seconds=_GAP_SECONDS,
            queries=lambda: _FILTER_SHARE * math.sqrt(problem.positions),
            build=lambda: _design(planning, narrow()),
        )
        yield _on_the_choice(
            planning, lambda: _SPARE_GAIN * _FILTER_SHARE * narrow().complexity + 1
        )


def _on_the_choice(planning: Planning, queries: Callable[[], float]) -> Offer:
    return Offer(
        name="stationary",
        seconds=planning.choice.seconds + _GAP_SECONDS,
        queries=queries,
        build=lambda: _design(planning, planning.choice.graph),
    )


def _design(planning: Planning, graph: AnyGraph) -> Design:
    algorithm = build_stationary(planning.problem, graph, error=planning.options.error)
    return Design(algorithm, "stationary", graph)
