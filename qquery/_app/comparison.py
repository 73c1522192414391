"""One problem from every side: reading everything, the best counts, ours, and the bounds."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from qquery._algorithms.planner.design import measured_error, reading_note
from qquery._algorithms.planner.planner import planned
from qquery._algorithms.planner.request import TIME_LIMIT, Request
from qquery._app.counts import ERROR, advantage_from, counts_at_any_size
from qquery._base.display import Rows, as_dict
from qquery._base.errors import InputError, LimitError
from qquery._base.limits import limit, limits
from qquery._base.runtime import Deadline, progress
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solve import adversary_bound, can_close
from qquery._bounds.classical.measures import randomised
from qquery._bounds.least_error.least import least_queries
from qquery._learning_graphs.best.adaptive import adaptive_work, best_adaptive_graph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._learning_graphs.plain import LearningGraph
from qquery._problems.problem import Problem

_GRAPH_EDGES = 3_000_000
_ADAPTIVE_WORK = 200_000
_CLASSICAL_STEPS = 2_000_000_000
"""These three keep a comparison quick. The commands `lg` and `measures` go further."""
_AMPLE = 900
"""With this many seconds, a compact circuit is searched for where the SDP is out of reach."""
_PLAIN_POSITIONS = 100
_CLOSING_SHARE = 0.7
_OPEN_SHARE = 0.1
"""The shares of the time for ADV±, where its gap can be closed and where it cannot."""
_FAMILY_SECONDS = 3.0
_LATE = 4.0
"""Quick parts may still run for this many seconds after the time limit."""


@dataclass(frozen=True)
class Comparison:
    """One problem's row of `compare`. Counts are for an error of at most 1/3 on every input.

    What is out of reach, or was not asked for, is None.

    Attributes:
        problem: Its name.
        positions: The queries that reading everything takes.
        adv_lower: A proven lower end of the adversary bound ADV±.
        adv_upper: A proven upper end.
        lg: The complexity of the best plain learning graph.
        lg_negated: The same for the negated function.
        queries: The fewest queries of the algorithms that the planner can make.
        worst_error: That algorithm's error: measured where possible, and else the proven bound.
        algorithm: Its method.
        note: What is missing, and what else a reader should know.
        lg_adaptive: The complexity of the best adaptive learning graph.
        lg_extended: That of the best extended one.
        quantum_lower: No quantum algorithm makes fewer queries.
        quantum_upper: Some quantum algorithm makes this many.
        randomised: The fewest queries of a classical algorithm, where that is settled.
        assumes: What the results take on trust, if anything.
        randomised_lower: No classical algorithm makes fewer queries.
        randomised_upper: Some classical algorithm makes this many.
        advantage: Whether `queries` is below `randomised_lower`, which proves a quantum advantage.
        advantage_from: The size of the problem's family from which the bounds that need no list of
            inputs prove that advantage.
        lg_lower: A proven lower end of the best plain learning graph's complexity.

    >>> (row,) = qquery.compare(qquery.triangle(4))
    >>> row.positions, row.randomised, row.quantum_lower, row.queries
    (6, 3, 2, 2)
    """

    problem: str
    positions: int
    adv_lower: float | None
    adv_upper: float
    lg: float | None
    lg_negated: float | None = None
    queries: int | None = None
    worst_error: float | None = None
    algorithm: str | None = None
    note: str = ""
    lg_adaptive: float | None = None
    lg_extended: float | None = None
    quantum_lower: int | None = None
    quantum_upper: int | None = None
    randomised: int | None = None
    assumes: str | None = None
    randomised_lower: int | None = None
    randomised_upper: int | None = None
    advantage: bool | None = None
    advantage_from: int | None = None
    lg_lower: float | None = None


@dataclass(frozen=True)
class Compared:
    row: Comparison
    bound: AdversaryBound | None
    """It proves the row's interval."""


@dataclass(frozen=True)
class Wanted:
    gap: float
    bounds_only: bool
    negation: bool


def compare(
    *problems: Problem,
    gap: float = 1e-6,
    time_limit: float | None = TIME_LIMIT,
    bounds_only: bool = False,
    negation: bool = False,
) -> Rows[Comparison]:
    """The bounds of each problem beside its best classical count, its best quantum count, and ours.

    Every problem gets proven lower and upper counts, and both ends of ADV±, at any size.

    Args:
        *problems: The functions to compare.
        gap: The relative width to which the interval of ADV± is narrowed.
        time_limit: The seconds for the whole call, shared evenly among the problems.
        bounds_only: Whether to leave out the query counts.
        negation: Whether to give LG of the negated function too.

    Returns:
        A row for each problem. The list prints as a table.

    Raises:
        InputError: If the gap or the time limit is out of range.

    >>> [round(row.adv_upper**2, 3) for row in qquery.compare(qquery.or_(2), qquery.or_(3), bounds_only=True)]
    [2.0, 3.0]
    """
    return Rows(
        each.row
        for each in compared(list(problems), Wanted(gap, bounds_only, negation), time_limit)
    )


def compared(problems: list[Problem], wanted: Wanted, time_limit: float | None) -> list[Compared]:
    """Each problem gets an equal share of the time that is left."""
    if not 0 < wanted.gap < 1:
        raise InputError(f"The gap must lie between 0 and 1, not {wanted.gap}.")
    deadline = Deadline(time_limit)
    last = Deadline(deadline.left + _LATE)
    return [
        _Comparer(problem, wanted, deadline.part(1 / (len(problems) - k)), last).result()
        for k, problem in enumerate(problems)
    ]


class _Comparer:
    """The parts that are quick at any size come first, then ADV±, and then the slow ones."""

    def __init__(
        self, problem: Problem, wanted: Wanted, deadline: Deadline, last: Deadline
    ) -> None:
        self.problem, self.wanted, self.deadline, self.last = problem, wanted, deadline, last
        self.row = Comparison(problem.name, problem.positions, None, float(problem.positions), None)
        self.notes: list[str] = []
        self.missing: list[str] = []
        self.bound: AdversaryBound | None = None
        self.graph: LearningGraph | None = None

    def result(self) -> Compared:
        problem, counts = self.problem, not self.wanted.bounds_only
        boolean, listed = problem.domain.boolean, problem.domain.listable
        self._part(counts, "the bounds on the counts", self._counts)
        self._adversary()
        self._part(counts, "ours", self._ours)
        self._part(boolean, "LG", self._plain)
        self._part(boolean and self.wanted.negation, "LG of not f", self._negated)
        self._part(counts and listed, "the exact quantum count", self._quantum)
        self._part(counts and listed, "the exact classical count", self._classical)
        self._part(boolean and listed, "the adaptive graph", lambda: self._best("adaptive"))
        extended = boolean and listed and problem.alphabet == 2
        self._part(extended, "the extended graph", lambda: self._best("extended"))
        self._settle_counts()
        self._settle_bound()
        assumes = problem.certificates.assumption
        self.notes += [f"it assumes {assumes}"] if assumes else []
        self.notes += ["out of reach: " + ", ".join(self.missing)] if self.missing else []
        return Compared(replace(self.row, note="; ".join(self.notes), assumes=assumes), self.bound)

    def _part(self, wanted: bool, name: str, part: Callable[[], dict[str, Any]]) -> None:
        """Each part may use half of the time that is left."""
        if not wanted:
            return
        try:
            with Deadline(min(self.last.left, self.deadline.left / 2 + _LATE)).enforced(1.0):
                progress(f"{self.problem.name[:30]}: {name}")
                self.row = replace(self.row, **part())
        except LimitError:
            self.missing.append(name)

    def _counts(self) -> dict[str, Any]:
        return as_dict(counts_at_any_size(self.problem))

    def _adversary(self) -> None:
        problem, gap, left = self.problem, self.wanted.gap, self.deadline.left
        seconds = left * _CLOSING_SHARE if can_close(problem, gap, left) else left * _OPEN_SHARE
        self.bound = adversary_bound(problem, gap=gap, time_limit=seconds)

    def _ours(self) -> dict[str, Any]:
        request, deadline = Request(purpose="count"), self.deadline.part(0.5, _LATE / 2)
        made = planned(self.problem, request, deadline).design
        queries, error = made.algorithm.queries, None
        self.notes += filter(None, [reading_note(queries, self.problem.positions)])
        with suppress(LimitError):
            error = measured_error(made)
        error = made.algorithm.error if error is None else error
        return {"queries": queries, "algorithm": made.method, "worst_error": error}

    def _plain(self) -> dict[str, Any]:
        """Far beyond listing, only a graph without spare positions is in reach, and it says little."""
        if self.problem.positions > _PLAIN_POSITIONS and self.problem.certificates.has_own_graphs:
            raise LimitError
        with limits(graph_edges=min(limit("graph_edges"), _GRAPH_EDGES)):
            self.graph = best_plain_graph(self.problem)
        if self.graph.lower is None:
            self.notes.append("LG is only an upper bound")
        return {"lg": self.graph.complexity, "lg_lower": self.graph.lower}

    def _negated(self) -> dict[str, Any]:
        return {"lg_negated": best_plain_graph(self.problem.negation()).complexity}

    def _best(self, kind: str) -> dict[str, Any]:
        """A graph of one kind is also one of the next, so a solver's last digits cannot upset the order."""
        if adaptive_work(self.problem) > _ADAPTIVE_WORK:
            raise LimitError
        value = best_adaptive_graph(self.problem, kind, quick=True).complexity
        wider = self.row.lg if kind == "adaptive" else self.row.lg_adaptive
        return {f"lg_{kind}": min(value, wider or value)}

    def _quantum(self) -> dict[str, Any]:
        left = self.deadline.left
        found = least_queries(self.problem, time_limit=left / 3, compact=left > _AMPLE)
        lower = max(found.lower, self.row.quantum_lower or 0)
        return {
            "quantum_lower": lower,
            "quantum_upper": _least(found.upper, self.row.quantum_upper),
        }

    def _classical(self) -> dict[str, Any]:
        with limits(steps=min(limit("steps"), _CLASSICAL_STEPS)):
            found = randomised(self.problem, ERROR, self.notes)
        too_few = [
            k + 1 for k, bound in enumerate(found["strategies"]) if bound.exact_lower > ERROR
        ]
        lower = max([self.row.randomised_lower or 0, *too_few])
        count = found["randomised"]
        return {"randomised": count, "randomised_lower": lower, "randomised_upper": count}

    def _settle_counts(self) -> None:
        """A classical algorithm is also a quantum one, so each kind bounds the other."""
        row = self.row
        if row.randomised_lower is None:
            return
        lower = max(row.randomised_lower, row.quantum_lower or 0)
        self.row = replace(
            row,
            quantum_upper=_least(row.quantum_upper, row.queries, row.randomised_upper),
            randomised_lower=lower,
            randomised=lower if lower == row.randomised_upper else row.randomised,
            advantage=None if row.queries is None else row.queries < lower,
        )
        if self.row.advantage and not self.problem.domain.listable:
            with suppress(LimitError), Deadline(min(self.last.left, _FAMILY_SECONDS)).enforced():
                self.row = replace(self.row, advantage_from=advantage_from(self.problem))

    def _settle_bound(self) -> None:
        bound, graph, gap = self.bound, self.graph, self.wanted.gap
        assert bound is not None
        if graph and graph.complexity < bound.upper * (1 - gap) and self.problem.domain.listable:
            graph.validate(self.problem)
            bound = replace(bound, upper=graph.complexity, graph=graph, solution=None, above=None)
        if bound.gap > gap and self.problem.domain.listable:
            self.notes.append(f"ADV± is proven only to a gap of {bound.gap:.1e}")
        self.bound = bound
        self.row = replace(self.row, adv_lower=bound.lower, adv_upper=bound.upper)


def _least(*counts: int | None) -> int:
    return min(count for count in counts if count is not None)
