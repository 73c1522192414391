"""The quantum walk on a learning graph, which needs no list of inputs.

Each edge has two states, its tail and its head, and |0> is a loose half-edge at the root. R_Λ is
1 − 2|s><s| at each vertex whose symbols hold no certificate, with amplitudes s ∝ √weight. R_Π is
minus the swap of each edge's two states, which loads or unloads one symbol. With the loose weight
w0, |ψ|² = 1 + 2·w0·C1 and |φ|² = 1 + 2·C0/w0, so the witness size is W = 2·√(C0·C1).
"""

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.constant import always_positive, constant_algorithm
from qquery._algorithms.filters.plan import check_error, proven_plan
from qquery._algorithms.root_walk.engine import RootWalk
from qquery._base.errors import InputError
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.plain import LearningGraph
from qquery._problems.problem import Problem


def build_walk(graph: AnyGraph, problem: Problem, *, error: float = 1 / 3) -> Algorithm:
    """Run a learning graph as a quantum walk from its root.

    The count of queries and the weights come from the graph's two costs alone. Source: Belovs,
    arXiv:1302.3143.

    Args:
        graph: A plain learning graph for the problem.
        problem: The function to compute.
        error: The largest probability of a wrong answer that any input may have.

    Returns:
        The algorithm, with its circuit and its exact simulator.

    Raises:
        InputError: The graph is not plain, or the error is out of range.
        CheckError: The graph is not valid for the problem.

    >>> problem = qquery.or_(4)
    >>> qquery.build_walk(qquery.best_learning_graph(problem), problem).run("0100").answer
    1
    """
    check_error(error)
    if not isinstance(graph, LearningGraph):
        raise InputError("The walk is for plain graphs. The network runs the other kinds.")
    graph.validate(problem)
    if always_positive(problem):
        return constant_algorithm(problem, True, error)
    if not graph.complexity:
        return constant_algorithm(problem, False, error)
    proven = proven_plan(2 * graph.complexity, error)
    return Algorithm(problem, proven.error, RootWalk(problem, graph, proven))
