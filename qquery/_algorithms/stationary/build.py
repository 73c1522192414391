"""From a problem and a graph to the stationary walk."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, singledispatch

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.constant import always_positive, constant_algorithm
from qquery._algorithms.filters.chebyshev import ChebyshevPlan, stationary_queries
from qquery._algorithms.filters.plan import check_error
from qquery._algorithms.methods import GraphOptions
from qquery._algorithms.stationary.engine import Stationary
from qquery._algorithms.stationary.graphs.associativity import (
    associativity_walk,
    fewest_conceivable,
)
from qquery._algorithms.stationary.graphs.from_graphs import walk_on
from qquery._algorithms.stationary.graphs.gap import QueryCount
from qquery._algorithms.stationary.graphs.identity import identity_walk, shortest_identity_walk
from qquery._algorithms.stationary.graphs.paper import paper_walk
from qquery._algorithms.stationary.graphs.search_trees import own_search_tree
from qquery._algorithms.stationary.graphs.sets import set_walk
from qquery._algorithms.stationary.graphs.tree_walk import TreeWalk
from qquery._algorithms.stationary.graphs.walk import Walk
from qquery._base.errors import InputError
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import PatternCopies, is_triangle
from qquery._problems.structures.failures import IdentityFailures, is_associativity
from qquery._problems.structures.structure import Structure

_PAPER_FROM = 50
"""On fewer vertices, the paper's graph never beats the tree."""


@dataclass(frozen=True, kw_only=True)
class OwnWalk:
    """The walks that a structure has without any learning graph."""

    holding: Callable[[int | None, QueryCount], Walk]
    """Makes the one that holds so many cells, or else the shortest that simulates on any input."""
    shortest: Callable[[QueryCount], Walk]
    """Makes the one with the fewest queries, whether or not it can be simulated."""


@singledispatch
def own_walk(structure: Structure | None) -> OwnWalk | None:
    """Find the walk that a structure has without any learning graph, if it has one."""
    return None


@own_walk.register
def _(structure: IdentityFailures) -> OwnWalk:
    return OwnWalk(
        holding=partial(identity_walk, structure.law, structure.n),
        shortest=partial(shortest_identity_walk, structure.law, structure.n),
    )


def pattern_walk(structure: Structure | None) -> Walk | None:
    """Make the walk on the tree of a pattern, if the structure has one."""
    tree = own_search_tree(structure) if isinstance(structure, PatternCopies) else None
    return TreeWalk(tree) if tree else None


@dataclass(frozen=True, kw_only=True)
class PapersWalk:
    """The paper's walk for a structure, which is not yet made."""

    make: Callable[[GraphOptions, QueryCount], Walk]
    fewest: Callable[[float], float]
    """A hopeful estimate of its queries at an error."""
    has_no_rival: bool
    """Whether no other algorithm can run the paper's graph."""


def papers_walk(structure: Structure | None) -> PapersWalk | None:
    """Find the paper's walk, which is for triangles and for associativity."""
    if is_associativity(structure):
        return PapersWalk(
            make=partial(_for_associativity, structure.n),
            fewest=partial(fewest_conceivable, structure.n),
            has_no_rival=True,
        )
    if is_triangle(structure):
        return PapersWalk(
            make=partial(_for_triangles, structure.n),
            fewest=lambda _: 0.0 if structure.n >= _PAPER_FROM else math.inf,
            has_no_rival=False,
        )
    return None


def _for_associativity(n: int, sizes: GraphOptions, count: QueryCount) -> Walk:
    if {sizes.r1, sizes.r2, sizes.lam} != {None}:
        raise InputError("--r1, --r2 and --lambda are for triangles. Associativity takes --sizes.")
    return associativity_walk(n, sizes.set_sizes, count)


def _for_triangles(n: int, sizes: GraphOptions, count: QueryCount) -> Walk:
    if sizes.sizes is not None:
        raise InputError("--sizes is for associativity. Triangles take --r1, --r2 and --lambda.")
    return paper_walk(n, sizes.r1, sizes.r2, sizes.lam, count)


def named_walk(
    problem: Problem, graph: GraphOptions, held: int | None, error: float
) -> Walk | None:
    """Make the shortest walk in closed form that goes with a graph's name, if there is one."""
    structure = problem.certificates.structure
    count = partial(stationary_queries, error)
    if graph.name == "sets":
        return set_walk(problem, held, count)
    if graph.name == "tree":
        own = own_walk(structure)
        return own.shortest(count) if own else pattern_walk(structure)
    papers = papers_walk(structure) if graph.name == "paper" else None
    return papers.make(graph, count) if papers else None


def plan_for(walk: Walk, error: float) -> ChebyshevPlan:
    return ChebyshevPlan.for_error(error, walk.setup, walk.angle, walk.bipartite)


def walk_algorithm(problem: Problem, walk: Walk, error: float) -> Algorithm:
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
    if graph is None and (own := own_walk(problem.certificates.structure)):
        return walk_algorithm(problem, own.holding(held, count), error)
    if held is not None:
        raise InputError(
            "Held cells are for an identity's own graph, of an order from 2 on. "
            "For sets, see `build_set_walk`."
        )
    graph = graph or best_plain_graph(problem)
    graph.validate(problem)
    if always_positive(problem) or not graph.complexity:
        return constant_algorithm(problem, always_positive(problem), error)
    return walk_algorithm(problem, walk_on(graph, problem, count), error)


def build_paper_walk(
    problem: Problem,
    r1: int | None = None,
    r2: int | None = None,
    lam: int | None = None,
    *,
    error: float = 1 / 3,
    sizes: Sequence[int] | None = None,
) -> Algorithm:
    """Return the stationary walk on the paper's graph for triangles or for associativity.

    The graph is never listed for its count.

    Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        problem: `triangle(n)`, for n from 4 on, or `associativity(n)`.
        r1: For triangles, the size of the first set of vertices. Each size that is left out is chosen for the
            fewest queries of this walk.
        r2: The size of the second set.
        lam: The number of neighbours of the third corner that are loaded at once.
        error: The largest error allowed on any input.
        sizes: For associativity, the five numbers |A|, d, h, k and |C|. The default makes the fewest
            queries.

    Returns:
        The algorithm. Beyond the smallest sizes it runs only on inputs with at most one triangle or
        failing triple.

    Raises:
        InputError: If the problem is neither of the two, or the sizes do not fit in n.

    >>> algorithm = qquery.build_paper_walk(qquery.triangle(34))
    >>> algorithm.queries <= 110, algorithm.run(networkx.cycle_graph(34)).answer
    (True, 0)
    """
    check_error(error)
    text = None if sizes is None else ",".join(map(str, sizes))
    options = GraphOptions(name="paper", r1=r1, r2=r2, lam=lam, sizes=text)
    if (walk := named_walk(problem, options, None, error)) is None:
        raise InputError(
            "The paper's walk is for triangle:n and associativity:n. For other patterns see `qquery program`."
        )
    return walk_algorithm(problem, walk, error)


def build_set_walk(problem: Problem, held: int | None = None, *, error: float = 1 / 3) -> Algorithm:
    """Return the walk that holds a set of positions, and replaces one of them at a time.

    It serves any function whose certificates have at most k positions, with O(N^(k/(k+1))) queries,
    and lists nothing. Source: Ambainis, quant-ph/0311001.

    Args:
        problem: A Boolean function. `Problem.from_function` can declare its k.
        held: The size of the set. The default makes the fewest queries.
        error: The largest error allowed on any input.

    Returns:
        The algorithm. It runs on any input for search, thresholds and distinctness. For other
        functions with many sets, the input may have at most one certificate.

    Raises:
        InputError: If the function is not Boolean, or the set cannot hold a certificate.

    >>> algorithm = qquery.build_set_walk(qquery.distinctness(100, 100))
    >>> algorithm.queries, algorithm.run([*range(99), 7]).answer
    (31, 1)
    """
    check_error(error)
    problem.domain.require_boolean("The stationary walk")
    if always_positive(problem):
        return constant_algorithm(problem, True, error)
    return walk_algorithm(
        problem, set_walk(problem, held, partial(stationary_queries, error)), error
    )
