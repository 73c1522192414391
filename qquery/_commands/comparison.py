"""A problem's bounds beside its algorithm."""

from dataclasses import dataclass

import numpy as np

from .._adversary.bound import AdversaryBound
from .._adversary.solve import adversary_bound
from .._display import Rows
from .._errors import LimitError
from .._learning_graphs.kinds import best_learning_graph
from .._problems.problem import Problem
from .design import TIME_LIMIT, design, measured_error, reading_note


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
        made = design(problem)
        error = measured_error(made)
        notes += [] if error is not None else ["the error is the proven bound"]
        error = made.algorithm.error if error is None else error
        notes += filter(None, [reading_note(made.algorithm.queries, problem.positions)])
    upper = min(bound.upper if bound else np.inf, graph.complexity, float(problem.positions))
    row = Comparison(
        problem.name,
        problem.positions,
        bound.lower if bound else None,
        upper,
        graph.complexity,
        negated,
        made.algorithm.queries if made else None,
        error,
        made.method if made else None,
        "; ".join(notes),
    )
    return row, bound
