"""The graphs on which a network is worth trying."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial, singledispatch

from qquery._algorithms.engine import Engine
from qquery._algorithms.filtered import restored_filter
from qquery._algorithms.network.build import build_network, network_of, tuning_seconds
from qquery._algorithms.network.engine import NetworkReflections
from qquery._algorithms.network.flows import Network
from qquery._algorithms.planner.offers import TUNED_SHARE, Offer, Planning
from qquery._algorithms.planner.request import Design
from qquery._base.archive import Archive
from qquery._base.limits import power
from qquery._checker.graphs.adaptive import strongest_kind
from qquery._checker.measures import alphabet_factor
from qquery._learning_graphs.best.adaptive import adaptive_work, best_adaptive_graph
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._learning_graphs.trees.elimination import elimination_tree
from qquery._problems.structures.failures import IdentityFailures
from qquery._problems.structures.structure import Structure
from qquery._problems.structures.subsets import OfWeight, Repeats, ZeroSums

_QUICK_GRAPH = 3000
"""Up to this much work, the network is also offered on the best adaptive graph."""
_PATHS_A_SECOND = 1e5
_ASSIGNMENTS_A_SECOND = 5e5
_WORDS_A_SECOND = 2e4
_SHARE_OF_READING = 0.8
"""The tree that tells the negative inputs apart costs at least this share of the positions."""


@dataclass(frozen=True, kw_only=True)
class GraphOutlook:
    """A graph that is not yet made."""

    graph: Callable[[], AnyGraph]
    seconds: float
    complexity: Callable[[], float]
    """A hopeful estimate."""


@singledispatch
def tree_outlook(structure: Structure | None, tree: Callable[[], AnyGraph]) -> GraphOutlook:
    """Estimate the certificate tree. Most are made at once, and then know their complexity."""
    return GraphOutlook(graph=tree, seconds=0.0, complexity=lambda: tree().complexity)


@tree_outlook.register
def _(structure: IdentityFailures, tree: Callable[[], AnyGraph]) -> GraphOutlook:
    seconds = structure.paths / _PATHS_A_SECOND
    return GraphOutlook(
        graph=tree, seconds=seconds, complexity=lambda: 2 * structure.assignments**0.5
    )


@tree_outlook.register
def _(structure: Repeats | ZeroSums, tree: Callable[[], AnyGraph]) -> GraphOutlook:
    """Reading the symbols of a certificate in turn costs at least a fifth of the positions."""
    seconds = (
        min(structure.count * structure.alphabet**structure.certificate_size, 10**18)
        / _ASSIGNMENTS_A_SECOND
    )
    return GraphOutlook(graph=tree, seconds=seconds, complexity=lambda: structure.positions / 5)


@tree_outlook.register
def _(structure: OfWeight, tree: Callable[[], AnyGraph]) -> GraphOutlook:
    """No graph beats the threshold at one step."""
    words = structure.count * power(2, structure.certificate_size)
    squares = ((w + 1) * (structure.positions - w) for w in structure.profile.steps[:100])
    least = math.sqrt(max(squares, default=0))
    seconds = min(words, 10**18) / _WORDS_A_SECOND
    return GraphOutlook(graph=tree, seconds=seconds, complexity=lambda: least)


def network_offers(planning: Planning) -> Iterator[Offer]:
    for name, outlook in _graphs(planning):
        yield from _offers_on(planning, name, outlook)


def _graphs(planning: Planning) -> Iterator[tuple[str, GraphOutlook]]:
    problem = planning.problem
    choice = planning.choice
    if not choice.is_open:
        yield (
            "network",
            GraphOutlook(
                graph=lambda: choice.graph, seconds=choice.seconds, complexity=choice.complexity
            ),
        )
        return
    tree = cache(lambda: certificate_tree(problem))
    yield "network", tree_outlook(problem.certificates.structure, tree)
    if seconds := problem.certificates.negatives_seconds:
        by_models = GraphOutlook(
            graph=cache(lambda: elimination_tree(problem) or tree()),
            seconds=seconds,
            complexity=lambda: _SHARE_OF_READING * problem.positions,
        )
        yield "network, by models", by_models
    if problem.shape.kind != "graph" and adaptive_work(problem) <= _QUICK_GRAPH:
        best = cache(lambda: best_adaptive_graph(problem, strongest_kind(problem)))
        yield (
            "network, best",
            GraphOutlook(graph=best, seconds=0.5, complexity=lambda: best().complexity),
        )


def _offers_on(planning: Planning, name: str, outlook: GraphOutlook) -> Iterator[Offer]:
    problem = planning.problem

    def witness_size() -> float:
        return alphabet_factor(problem.alphabet) * outlook.complexity()

    def build(tuned: bool) -> Design:
        algorithm = build_network(
            outlook.graph(), problem, error=planning.options.error, tuned=tuned
        )
        return Design(algorithm, "network", outlook.graph())

    def restore(archive: Archive) -> Engine:
        network = Network(network_of(outlook.graph(), problem))
        return restored_filter(NetworkReflections.read(archive, network), archive)

    if not planning.options.proven and (tuning := tuning_seconds(problem)):
        yield Offer(
            name=f"{name}, tuned",
            seconds=outlook.seconds + tuning,
            queries=lambda: TUNED_SHARE * witness_size(),
            build=partial(build, tuned=True),
            restore=restore,
        )
    yield Offer(
        name=name,
        seconds=outlook.seconds,
        queries=lambda: witness_size() - 0.5,
        build=partial(build, tuned=False),
    )
