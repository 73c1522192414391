"""From a learning graph to the algorithm of its network, tuned where the inputs can be listed."""

from dataclasses import replace

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.constant import always_positive, constant_algorithm
from qquery._algorithms.filters.plan import check_error, proven_plan
from qquery._algorithms.network.engine import TUNING_WORK, NetworkReflections, checked_inputs
from qquery._algorithms.network.flows import Network
from qquery._algorithms.tuning import tuned_algorithm
from qquery._base.threads import blas_threads
from qquery._checker.measures import proven_queries
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.unfolding import pruned, unfolded
from qquery._problems.problem import Problem


def network_of(graph: AnyGraph, problem: Problem) -> AdaptiveLearningGraph:
    """Return the graph's switching network. Over bits it is paid for as an extended graph."""
    if isinstance(graph, LearningGraph):
        graph = unfolded(graph, problem)
    graph = graph.for_problem(problem)
    if graph.kind == "adaptive" and problem.alphabet == 2 and _few_inputs(graph):
        return replace(pruned(graph), kind="extended")
    return graph


def _few_inputs(graph: AdaptiveLearningGraph) -> bool:
    domain = graph.problem.domain
    return domain.listable and 0 < domain.size * len(graph.tails) <= TUNING_WORK


def build_network(
    graph: AnyGraph, problem: Problem, *, error: float = 1 / 3, tuned: bool = True
) -> Algorithm:
    """Run a learning graph of any kind as a test of whether two vertices of a network are connected.

    Source: Belovs and Reichardt, arXiv:1203.2603.

    Args:
        graph: A learning graph of any kind for the problem.
        problem: The function to compute.
        error: The largest probability of a wrong answer that any input may have.
        tuned: If false, the count is the proven one: ceil(W − 1/2) at the error 1/3, where W is the
            complexity times 2(q − 1)/q. If true, it is the least that simulation confirms on every
            input, or on one of each orbit of a symmetric graph, where those can be listed.

    Returns:
        The algorithm, with its circuit and its exact simulator.

    Raises:
        InputError: The error is out of range, or the graph is for another problem.
        LimitError: The problem is past a limit.

    >>> problem = qquery.triangle(10)
    >>> algorithm = qquery.build_network(qquery.certificate_tree(problem), problem)
    >>> algorithm.queries, algorithm.run(networkx.petersen_graph()).answer
    (14, 0)
    """
    check_error(error)
    if always_positive(problem):
        return constant_algorithm(problem, True, error)
    switching = network_of(graph, problem)
    if not switching.complexity:
        return constant_algorithm(problem, False, error)
    network = Network(switching)
    reflections = NetworkReflections(network)
    rule = proven_plan(network.size, error)
    proven = Algorithm(problem, rule.error, reflections.engine(rule.balance, rule.plan))
    words = checked_inputs(network) if tuned else None
    if words is None:
        return proven
    typical = None if len(words) == problem.domain.size else words
    with blas_threads(1):
        tuned_version = tuned_algorithm(
            problem, [reflections], proven_queries(network.size), error, typical
        )
    return tuned_version if tuned_version and tuned_version.queries <= proven.queries else proven


def tuning_seconds(problem: Problem) -> float | None:
    """Estimate how long tuning a network takes, or None if the inputs to tune on cannot be listed."""
    if problem.domain.listable:
        return 0.3 + problem.domain.size / 10**4
    return 5.0 if problem.alphabet == 2 and problem.group.might_list_orbits else None
