"""The stationary walk on the paper's graph, which is counted without making the problem."""

from functools import partial

from qquery._algorithms.filters.chebyshev import ChebyshevPlan, stationary_queries
from qquery._algorithms.methods import GraphOptions
from qquery._algorithms.planner.graph_choice import NOT_A_TRIANGLE
from qquery._algorithms.stationary.build import plan_for
from qquery._algorithms.stationary.graphs.paper import PaperWalk, paper_walk
from qquery._base.errors import InputError
from qquery._files.readers.names import catalogue_arguments, family


def triangle_size(name: str) -> int:
    """Read the n of triangle:n without making the problem, which may be past the limits."""
    if family(name) != "triangle":
        raise InputError(NOT_A_TRIANGLE)
    return int(catalogue_arguments(name)[0])


def counted_walk(n: int, sizes: GraphOptions, error: float) -> tuple[PaperWalk, ChebyshevPlan]:
    walk = paper_walk(n, sizes.r1, sizes.r2, sizes.lam, partial(stationary_queries, error))
    return walk, plan_for(walk, error)
