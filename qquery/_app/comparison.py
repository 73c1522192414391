"""One problem from every side: reading everything, the best counts, ours, and the bounds."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from qquery._algorithms.planner.design import reading_note
from qquery._algorithms.planner.planner import planned
from qquery._algorithms.planner.request import Request
from qquery._app.counts import ERROR, advantage_from, counts_at_any_size
from qquery._base.choices import DESIGN_SECONDS
from qquery._base.display import Rows
from qquery._base.errors import InputError, LimitError
from qquery._base.limits import limit, limits
from qquery._base.progress import progress
from qquery._base.time_limits import GRACE, TimeLimit, seconds_left, stopped_after
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solve import adversary_bound, can_close
from qquery._bounds.classical.measures import randomised_bounds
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
"""The seconds from which a compact circuit is searched for, where the SDP is out of reach."""
_PLAIN_POSITIONS = 100
_CLOSING_SHARE = 0.7
_OPEN_SHARE = 0.1
"""The shares of the time for ADV±, where its gap can be closed and where it cannot."""
_FAMILY_SECONDS = 3.0
_STEP_SECONDS = 2.0
"""Quick parts may start during the grace after the time limit, and then get this long to finish."""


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
    bound: AdversaryBound
    """It proves the row's interval."""


@dataclass(frozen=True)
class Wanted:
    gap: float
    bounds_only: bool
    negation: bool


def compare(
    *problems: Problem,
    gap: float = 1e-6,
    time_limit: float | None = DESIGN_SECONDS,
    bounds_only: bool = False,
    negation: bool = False,
) -> Rows[Comparison]:
    """Put the bounds of each problem beside its best classical count, its best quantum count, and ours.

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
        for each in compared(
            list(problems), Wanted(gap=gap, bounds_only=bounds_only, negation=negation), time_limit
        )
    )


def compared(problems: list[Problem], wanted: Wanted, time_limit: float | None) -> list[Compared]:
    """Compare the problems, giving each an equal share of the time that is left."""
    if not 0 < wanted.gap < 1:
        raise InputError(f"The gap must lie between 0 and 1, not {wanted.gap}.")
    results = []
    with TimeLimit(time_limit):
        last = TimeLimit(0, least=seconds_left() + GRACE)
        for number, problem in enumerate(problems):
            with TimeLimit.share(1 / (len(problems) - number)):
                results.append(_Comparer(problem, wanted, last).result())
    return results


class _Comparer:
    """The parts that are quick at any size come first, then ADV±, and then the slow ones.

    Each part fills its fields of `row`.
    """

    def __init__(self, problem: Problem, wanted: Wanted, last: TimeLimit) -> None:
        self.problem = problem
        self.wanted = wanted
        self.last = last
        """The limit of the whole comparison, with its grace."""
        self.row = Comparison(
            problem=problem.name,
            positions=problem.positions,
            adv_lower=None,
            adv_upper=float(problem.positions),
            lg=None,
        )
        self.notes: list[str] = []
        self.missing: list[str] = []
        self.graph: LearningGraph | None = None

    def result(self) -> Compared:
        problem = self.problem
        counts = not self.wanted.bounds_only
        boolean = problem.domain.boolean
        listed = problem.domain.listable
        if counts:
            self._part("the bounds on the counts", self._counts)
        bound = self._adversary()
        if counts:
            self._part("ours", self._ours)
        if boolean:
            self._part("LG", self._plain)
        if boolean and self.wanted.negation:
            self._part("LG of not f", self._negated)
        if counts and listed:
            self._part("the exact quantum count", self._quantum)
            self._part("the exact classical count", self._classical)
        if boolean and listed:
            self._part("the adaptive graph", self._adaptive)
        if boolean and listed and problem.alphabet == 2:
            self._part("the extended graph", self._extended)
        self._settle_counts()
        bound = self._settled_bound(bound)
        if assumes := problem.certificates.assumption:
            self.notes.append(f"it assumes {assumes}")
        if self.missing:
            self.notes.append("out of reach: " + ", ".join(self.missing))
        row = replace(
            self.row,
            adv_lower=bound.lower,
            adv_upper=bound.upper,
            note="; ".join(self.notes),
            assumes=assumes,
        )
        return Compared(row, bound)

    def _part(self, name: str, part: Callable[[], Comparison]) -> None:
        """Run one part of the comparison, in at most half of the time that is left."""
        seconds = min(self.last.left, seconds_left() / 2 + GRACE)
        try:
            with stopped_after(seconds + _STEP_SECONDS):
                progress(f"{self.problem.name[:30]}: {name}")
                self.row = part()
        except LimitError:
            self.missing.append(name)

    def _counts(self) -> Comparison:
        counts = counts_at_any_size(self.problem)
        return replace(
            self.row,
            randomised_lower=counts.randomised_lower,
            randomised_upper=counts.randomised_upper,
            quantum_lower=counts.quantum_lower,
            quantum_upper=counts.quantum_upper,
        )

    def _adversary(self) -> AdversaryBound:
        gap = self.wanted.gap
        share = _CLOSING_SHARE if can_close(self.problem, gap, seconds_left()) else _OPEN_SHARE
        return adversary_bound(self.problem, gap=gap, time_limit=share * seconds_left())

    def _ours(self) -> Comparison:
        with TimeLimit.share(0.5, least=_STEP_SECONDS):
            made = planned(self.problem, Request(purpose="count")).design
        algorithm = made.algorithm
        if note := reading_note(algorithm.queries, self.problem.positions):
            self.notes.append(note)
        measured = None
        with suppress(LimitError):
            measured = algorithm.measured_error()
        error = algorithm.error if measured is None else measured
        return replace(
            self.row, queries=algorithm.queries, algorithm=made.method, worst_error=error
        )

    def _plain(self) -> Comparison:
        """Find the best plain graph, where that is worth the time.

        Far beyond listing, only a graph without spare positions is in reach, and it says little.
        """
        if self.problem.positions > _PLAIN_POSITIONS and self.problem.certificates.has_own_graphs:
            raise LimitError
        with limits(graph_edges=min(limit("graph_edges"), _GRAPH_EDGES)):
            self.graph = best_plain_graph(self.problem)
        if self.graph.lower is None:
            self.notes.append("LG is only an upper bound")
        return replace(self.row, lg=self.graph.complexity, lg_lower=self.graph.lower)

    def _negated(self) -> Comparison:
        return replace(self.row, lg_negated=best_plain_graph(self.problem.negation()).complexity)

    def _adaptive(self) -> Comparison:
        return replace(self.row, lg_adaptive=self._best("adaptive", self.row.lg))

    def _extended(self) -> Comparison:
        return replace(self.row, lg_extended=self._best("extended", self.row.lg_adaptive))

    def _best(self, kind: str, of_the_kind_before: float | None) -> float:
        """Give the least complexity up to this kind of graph.

        A graph of one kind is also one of the next, so a solver's last digits cannot upset the order.
        """
        if adaptive_work(self.problem) > _ADAPTIVE_WORK:
            raise LimitError
        value = best_adaptive_graph(self.problem, kind, quick=True).complexity
        return min(value, of_the_kind_before or value)

    def _quantum(self) -> Comparison:
        left = seconds_left()
        least = least_queries(self.problem, time_limit=left / 3, compact=left > _AMPLE)
        return replace(
            self.row,
            quantum_lower=max(least.lower, self.row.quantum_lower or 0),
            quantum_upper=_least(least.upper, self.row.quantum_upper),
        )

    def _classical(self) -> Comparison:
        with limits(steps=min(limit("steps"), _CLASSICAL_STEPS)):
            bounds = randomised_bounds(self.problem, ERROR, self.notes)
        too_few = [bound.queries + 1 for bound in bounds if bound.exact_lower > ERROR]
        lower = max([self.row.randomised_lower or 0, *too_few])
        count = len(bounds) - 1
        return replace(self.row, randomised=count, randomised_lower=lower, randomised_upper=count)

    def _settle_counts(self) -> None:
        """Bound the classical and the quantum count by each other.

        A classical algorithm is also a quantum one, so each kind bounds the other.
        """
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
            with (
                suppress(LimitError),
                self.last,
                stopped_after(min(self.last.left, _FAMILY_SECONDS)),
            ):
                self.row = replace(self.row, advantage_from=advantage_from(self.problem))

    def _settled_bound(self, bound: AdversaryBound) -> AdversaryBound:
        """Take the plain graph as the upper end, if it is better."""
        graph = self.graph
        gap = self.wanted.gap
        if graph and graph.complexity < bound.upper * (1 - gap) and self.problem.domain.listable:
            graph.validate(self.problem)
            bound = replace(bound, upper=graph.complexity, graph=graph, solution=None, above=None)
        if bound.gap > gap and self.problem.domain.listable:
            self.notes.append(f"ADV± is proven only to a gap of {bound.gap:.1e}")
        return bound


def _least(*counts: int | None) -> int:
    return min(count for count in counts if count is not None)
