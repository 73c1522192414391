"""From a problem and a graph to the stationary walk."""

from collections.abc import Callable
from functools import partial, singledispatch
from typing import TypeAlias

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.constant import always_positive, constant_algorithm
from qquery._algorithms.filters.chebyshev import ChebyshevPlan, stationary_queries
from qquery._algorithms.filters.plan import check_error
from qquery._algorithms.stationary.engine import Stationary
from qquery._algorithms.stationary.graphs.from_graphs import walk_on
from qquery._algorithms.stationary.graphs.gap import QueryCount
from qquery._algorithms.stationary.graphs.identity import identity_walk
from qquery._algorithms.stationary.graphs.paper import paper_walk
from qquery._algorithms.stationary.graphs.walk import Walk
from qquery._base.errors import InputError
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import is_triangle
from qquery._problems.structures.failures import IdentityFailures
from qquery._problems.structures.structure import Structure

WalkMaker: TypeAlias = Callable[[int | None, QueryCount], Walk]
"""Makes the walk with the fewest queries that holds this many cells, or as many as suit it."""


@singledispatch
def own_walk(structure: Structure | None) -> WalkMaker | None:
    """Find the walk that a structure has without any learning graph, if it has one."""
    return None


@own_walk.register
def _(structure: IdentityFailures) -> WalkMaker:
    return partial(identity_walk, structure.law, structure.n)


def plan_for(walk: Walk, error: float) -> ChebyshevPlan:
    return ChebyshevPlan.for_error(error, walk.setup, walk.angle, walk.bipartite)


def _algorithm(problem: Problem, walk: Walk, error: float) -> Algorithm:
    plan = plan_for(walk, error)
    return Algorithm(problem, min(error, plan.error), Stationary(problem, walk, plan))


def build_stationary(
    problem: Problem,
    graph: AnyGraph | None = None,
    *,
    error: float = 1 / 3,
    held: int | None = None,
) -> Algorithm:
    """Return the walk that starts in its stationary state, and is filtered by its proven spectral gap.

    No input is listed: the count and the error follow from one certificate of each orbit.

    Args:
        problem: A Boolean function.
        graph: A learning graph of any kind, whose weights are then tuned for the gap. The default
            is the identity's own graph for `associativity` and `identity`, and else the best plain
            graph.
        error: The largest error allowed on any input.
        held: On an identity's own graph, the number of cells that are held at once. The default
            makes the fewest queries among the walks that simulate quickly on every table.

    Returns:
        The algorithm. Its `error` is the proven bound, which is at most the one asked for.

    Raises:
        InputError: If `held` does not apply, or the function is not Boolean.
        CheckError: If the graph is not a learning graph for the problem.
        LimitError: If the graph is too large.

    >>> algorithm = qquery.build_stationary(qquery.associativity(8))
    >>> sums = numpy.add.outer(range(8), range(8)) % 8
    >>> algorithm.queries, algorithm.run(sums).answer, algorithm.run(sums[::-1]).answer
    (52, 0, 1)
    """
    check_error(error)
    problem.domain.require_boolean("The stationary walk")
    count = partial(stationary_queries, error)
    if graph is None and (make := own_walk(problem.certificates.structure)):
        return _algorithm(problem, make(held, count), error)
    if held is not None:
        raise InputError("Held cells are for an identity's own graph, of an order from 2 on.")
    graph = graph or best_plain_graph(problem)
    graph.validate(problem)
    if always_positive(problem) or not graph.complexity:
        return constant_algorithm(problem, always_positive(problem), error)
    return _algorithm(problem, walk_on(graph, problem, count), error)


def build_paper_walk(
    problem: Problem,
    r1: int | None = None,
    r2: int | None = None,
    lam: int | None = None,
    *,
    error: float = 1 / 3,
) -> Algorithm:
    """Return the stationary walk on the paper's triangle graph, which is never listed for its count.

    Source: Lee, Magniez and Santha, arXiv:1210.1014, section 3.

    Args:
        problem: `triangle(n)`, for n from 4 on.
        r1: The size of the first set of vertices. Each size that is left out is chosen for the
            fewest queries of this walk.
        r2: The size of the second set.
        lam: The number of neighbours of the third corner that are loaded at once.
        error: The largest error allowed on any input.

    Returns:
        The algorithm. Beyond about ten vertices it runs only on graphs with at most one triangle.

    Raises:
        InputError: If the problem is not a triangle problem, or the sizes do not fit in n.

    >>> algorithm = qquery.build_paper_walk(qquery.triangle(34))
    >>> algorithm.queries <= 110, algorithm.run(networkx.cycle_graph(34)).answer
    (True, 0)
    """
    check_error(error)
    if not is_triangle(problem.certificates.structure):
        raise InputError(f"The paper's graph is for triangle:n, and not for {problem.name}.")
    walk = paper_walk(problem.shape.size, r1, r2, lam, partial(stationary_queries, error))
    return _algorithm(problem, walk, error)
