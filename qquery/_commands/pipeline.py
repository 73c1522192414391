"""From a problem to an algorithm in one call, and the comparison of its bounds."""

from dataclasses import dataclass

import numpy as np

from .._adversary.bound import AdversaryBound, consistent
from .._adversary.compiler import compile_learning_graph, require_vectors
from .._adversary.low_rank import low_rank_solution
from .._adversary.solve import adversary_bound
from .._circuits.algorithm import Algorithm
from .._circuits.build import build_algorithm
from .._circuits.plan import check_error
from .._circuits.walk import build_walk
from .._display import Rows
from .._errors import InputError, LimitError
from .._learning_graphs.best import best_learning_graph
from .._learning_graphs.graph import LearningGraph
from .._limits import limit
from .._problems.permutations import first_members
from .._problems.problem import Problem

ALGORITHMS = ("lg", "sdp", "walk")
TIME_LIMIT = 120.0
_SPAN_SIDE = 500
"""The largest smaller side for which the span-program route is the default."""


@dataclass(frozen=True)
class Design:
    """An algorithm, and what it was made from."""

    algorithm: Algorithm
    method: str
    graph: LearningGraph | None = None
    bound: AdversaryBound | None = None


def _fits_span_program(problem: Problem) -> bool:
    if not problem.domain.listable or problem.domain.pairs > limit("pairs"):
        return False
    return min(len(problem.domain.positives), len(problem.domain.negatives)) <= _SPAN_SIDE


def design(
    problem: Problem,
    method: str | None = None,
    *,
    error: float = 1 / 3,
    tuned: bool = True,
    graph: LearningGraph | None = None,
    time_limit: float | None = TIME_LIMIT,
) -> Design:
    """The algorithm that `qquery run` runs.

    "lg" compiles a learning graph (by default the best) to a span program, "sdp" starts from the
    SDP's optimum, and "walk" walks on the graph. The default is "lg" where that fits, else "walk".
    """
    check_error(error)
    if method not in (None, *ALGORITHMS):
        raise InputError(f"The algorithm must be one of {', '.join(ALGORITHMS)}, not {method!r}.")
    if method in ("lg", "sdp"):
        require_vectors(problem)
    if method == "sdp":
        bound = adversary_bound(problem, gap=1e-5, time_limit=time_limit, vectors=True)
        assert bound.solution is not None
        return Design(
            build_algorithm(low_rank_solution(bound.solution), error=error, tuned=tuned),
            "sdp",
            bound=bound,
        )
    graph = graph or best_learning_graph(problem)
    if method == "lg" or (method is None and _fits_span_program(problem)):
        try:
            solution = compile_learning_graph(graph, problem)
            return Design(build_algorithm(solution, error=error, tuned=tuned), "lg", graph)
        except LimitError:
            if method:
                raise
    return Design(build_walk(graph, problem, error=error), "walk", graph)


@dataclass(frozen=True)
class Comparison:
    """One problem's bounds beside its algorithm. What is out of reach, or was not asked for, is None."""

    problem: str
    positions: int
    adv_lower: float | None
    adv_upper: float
    lg: float
    lg_negated: float | None
    queries: int | None
    worst_error: float | None
    algorithm: str | None
    note: str


def compare(
    *problems: Problem,
    gap: float = 1e-6,
    time_limit: float | None = TIME_LIMIT,
    bounds_only: bool = False,
    negation: bool = False,
) -> Rows[Comparison]:
    """ADV±, LG, the queries made and the worst error of each problem.

    `time_limit` is for each adversary SDP. With `negation`, also LG of the negated function.
    """
    return Rows(
        compare_one(problem, gap, time_limit, bounds_only, negation)[0] for problem in problems
    )


def compare_one(
    problem: Problem, gap: float, time_limit: float | None, bounds_only: bool, negation: bool
) -> tuple[Comparison, AdversaryBound | None]:
    notes, bound, made, error = [], None, None, None
    negated = best_learning_graph(problem.negation()).complexity if negation else None
    try:
        bound = adversary_bound(problem, gap=gap, time_limit=time_limit)
        if not bound.converged:
            notes.append(f"ADV± is proven only to a gap of {bound.gap:.1e}")
    except LimitError:
        notes.append("the SDP is out of reach, so ADV± has only the upper bound min(LG, positions)")
    graph = best_learning_graph(problem)
    if graph.lower is None:
        notes.append(f"LG is an upper bound, from {graph.description}")
    if not bounds_only:
        made = design(problem, graph=graph)
        error, measured = _worst_error(made)
        notes += [] if measured else ["the error is the walk's proven bound"]
        notes += filter(None, [reading_note(made.algorithm.queries, problem.positions)])
    upper = min(bound.upper if bound else np.inf, graph.complexity, float(problem.positions))
    row = Comparison(
        problem.name,
        problem.positions,
        consistent(bound.lower, upper) if bound else None,
        upper,
        graph.complexity,
        negated,
        made.algorithm.queries if made else None,
        error,
        made.method if made else None,
        "; ".join(notes),
    )
    return row, bound


def _worst_error(made: Design) -> tuple[float, bool]:
    """Measured where that is in reach. A walk on the best graph treats a whole orbit alike."""
    algorithm, problem = made.algorithm, made.algorithm.problem
    if made.method != "walk":
        return algorithm.worst_error, True
    if problem.domain.listable and made.graph and made.graph.lower is not None:
        typical = first_members(problem.group.input_orbits)
        if len(typical) * algorithm.dimension * algorithm.queries <= limit("steps") / 10:
            p_one = algorithm.simulate(problem.inputs[typical])[0]
            return float(np.abs(p_one - problem.outputs[typical]).max()), True
    return algorithm.error, False


def reading_note(queries: int, positions: int) -> str:
    return f"{queries} queries are not fewer than reading all {positions} positions" * (
        queries >= positions
    )
