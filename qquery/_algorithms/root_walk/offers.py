"""The walk from the root is a last resort, since the stationary walk on its graph is shorter."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from qquery._algorithms.planner.graph_choice import SLOW_SECONDS
from qquery._algorithms.planner.offers import Offer, Planning
from qquery._algorithms.planner.request import Design
from qquery._algorithms.root_walk.build import build_walk
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._learning_graphs.constructions import is_worth_searching


def walk_offers(planning: Planning) -> Iterator[Offer]:
    problem = planning.problem
    choice = planning.choice

    def offer(name: str, seconds: float, make_graph: Callable[[], AnyGraph]) -> Offer:
        def build() -> Design:
            graph = make_graph()
            return Design(build_walk(graph, problem, error=planning.options.error), "walk", graph)

        return Offer(name=name, seconds=seconds, queries=lambda: math.inf, build=build)

    if planning.method or not choice.is_open or is_worth_searching(problem):
        yield offer("walk", 2 * SLOW_SECONDS, lambda: choice.graph)
    smaller_will_do = choice.options.spare is None and not choice.is_papers
    if planning.request.purpose in ("gates", "circuit") and smaller_will_do and planning.method:
        for spare in (2, 1, 0):
            yield offer(
                f"walk, {spare} spare", 3 * SLOW_SECONDS, partial(best_plain_graph, problem, spare)
            )
