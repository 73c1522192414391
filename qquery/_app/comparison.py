"""One problem from every side: reading everything, the best counts, ours, and the bounds."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

from qquery._algorithms.planner.design import reading_note
from qquery._algorithms.planner.planner import planned
from qquery._algorithms.planner.request import Request
from qquery._app.advantage import advantage_from, is_of_a_family
from qquery._base.choices import DESIGN_SECONDS
from qquery._base.display import Rows, gap_text
from qquery._base.errors import InputError, LimitError
from qquery._base.limits import limit, limits
from qquery._base.progress import progress
from qquery._base.time_limits import (
    GRACE,
    OutOfTime,
    TimeLimit,
    cut_short,
    seconds_left,
    stopped_after,
    watching_time,
)
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solve import adversary_bound, can_close
from qquery._bounds.classical.measures import randomised_bounds
from qquery._bounds.known import known_ends
from qquery._bounds.least_error.least import least_queries
from qquery._checker.graphs.construction import Construction
from qquery._checker.least_error import learning_queries
from qquery._checker.measures import ERROR, KnownEnd, KnownEnds, Measure
from qquery._checker.witness import End
from qquery._learning_graphs.best.adaptive import adaptive_work, best_adaptive_graph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._learning_graphs.constructions import is_worth_searching
from qquery._learning_graphs.plain import LearningGraph
from qquery._problems.problem import Problem

_GRAPH_EDGES = 3_000_000
_ADAPTIVE_WORK = 200_000
_CLASSICAL_STEPS = 2_000_000_000
"""These three keep a comparison quick. The commands `lg` and `measures` go further."""
_AMPLE = 900
"""The seconds from which a compact circuit is searched for, where the SDP is out of reach."""
_CLOSING_SHARE = 0.7
_OPEN_SHARE = 0.1
"""The shares of the time for ADV±, where its gap can be closed and where it cannot."""
_CLOSED = 1e-5
_NEARLY_CLOSED = 1e-3
"""The gaps within which LG is not searched for again, and within which it needs no note."""
_BOTH: tuple[End, End] = ("lower", "upper")
_CUT_SHORT = "a time limit cut short"
_FIRST_SIZE = "the search for the size from which the advantage holds"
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
        lg: The complexity of the best plain learning graph that is known.
        lg_negated: The same for the negated function.
        queries: The fewest queries of the algorithms that the planner can make.
        worst_error: That algorithm's error: measured where possible, and else the proven bound.
        algorithm: Its method.
        note: What is missing, and what else a reader should know.
        lg_adaptive: The complexity of the best adaptive learning graph that is known.
        lg_extended: The same for extended ones.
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
        finished: False if a time limit cut some part short. The note then says which.
        lg_over_adv: The two ends of the ratio LG/ADV±.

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
    finished: bool = True
    lg_over_adv: tuple[float, float] | None = None


@dataclass(frozen=True)
class Compared:
    row: Comparison
    bound: AdversaryBound
    """It proves the row's interval of ADV±."""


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


def compared(
    problems: Sequence[Problem], wanted: Wanted, time_limit: float | None
) -> list[Compared]:
    """Compare the problems, giving each an equal share of the time that is left."""
    if not 0 < wanted.gap < 1:
        raise InputError(f"The gap must lie between 0 and 1, not {wanted.gap}.")
    for problem in problems:
        problem.domain.require_function("A comparison")
    results = []
    with TimeLimit(time_limit):
        last = TimeLimit(0, least=seconds_left() + GRACE)
        for number, problem in enumerate(problems):
            with TimeLimit.share(1 / (len(problems) - number)):
                results.append(_Comparer(problem, wanted, last).result())
    return results


class _Comparer:
    """The known ends come first, then ADV±, and then the slow parts. Each adds to `known`."""

    def __init__(self, problem: Problem, wanted: Wanted, last: TimeLimit) -> None:
        self.problem = problem
        self.wanted = wanted
        self.last = last
        """The limit of the whole comparison, with its grace."""
        self.known = KnownEnds(problem)
        self.row = Comparison(problem.name, problem.positions, None, math.inf, None)
        """What is no end of a measure."""
        self.notes: list[str] = []
        self.missing: list[str] = []
        self.cut: list[str] = []
        self.graph: LearningGraph | None = None

    def result(self) -> Compared:
        problem = self.problem
        counts = not self.wanted.bounds_only
        boolean = problem.domain.boolean
        listed = problem.domain.listable
        self._part("the known ends", self._known)
        with self._watching("ADV±"):
            bound = self._adversary()
        if counts:
            self._part("our count", self._ours)
        if boolean and (listed or not self.known.is_closed(Measure.PLAIN, _CLOSED)):
            self._part("LG", self._plain)
        if boolean and self.wanted.negation:
            self._part("LG of not f", self._negated)
        if counts and listed:
            self._part("the exact quantum count", self._quantum)
            self._part("the exact classical count", self._classical)
        for kind in ["adaptive", "extended"][: 1 + (problem.alphabet == 2)] * (boolean and listed):
            self._part(f"the {kind} graph", partial(self._best, kind))
        if counts:
            self._settle_counts()
        if self.row.advantage and not listed and is_of_a_family(problem):
            self._part(_FIRST_SIZE, self._first_size)
        bound = self._settled_bound(bound)
        if boolean:
            self._settle_graphs()
        return Compared(self._finished(bound), bound)

    def _finished(self, bound: AdversaryBound) -> Comparison:
        if assumes := self.problem.certificates.assumption:
            self.notes.append(f"it assumes {assumes}")
        if self.missing:
            self.notes.append("out of reach: " + ", ".join(self.missing))
        if self.cut:
            self.notes.append(
                f"{_CUT_SHORT} {', '.join(self.cut)}, so more time may change the figures"
            )
        return replace(
            self.row,
            finished=not self.cut,
            adv_lower=bound.lower,
            adv_upper=bound.upper,
            note="; ".join(self.notes),
            assumes=assumes,
        )

    def _part(self, name: str, part: Callable[[], None]) -> None:
        """Run one part of the comparison, in at most half of the time that is left."""
        seconds = min(self.last.left, seconds_left() / 2 + GRACE)
        try:
            with self._watching(name), stopped_after(seconds + _STEP_SECONDS):
                progress(f"{self.problem.name[:30]}: {name}")
                part()
        except LimitError as refusal:
            if not isinstance(refusal, OutOfTime):
                self.missing.append(name)

    @contextmanager
    def _watching(self, name: str) -> Iterator[None]:
        with watching_time() as watch:
            try:
                yield
            finally:
                if watch.cut:
                    self.cut.append(name)

    def _add(self, measure: Measure, lower: float | None, upper: float, source: str) -> None:
        self.known.add(KnownEnd(measure, "lower", lower or 0, source))
        self.known.add(KnownEnd(measure, "upper", upper, source))

    def _known(self) -> None:
        for end in known_ends(self.problem):
            self.known.add(end)

    def _first_size(self) -> None:
        with self.last:
            self.row = replace(self.row, advantage_from=advantage_from(self.problem.name))

    def _adversary(self) -> AdversaryBound:
        gap = self.wanted.gap
        share = _CLOSING_SHARE if can_close(self.problem, gap, seconds_left()) else _OPEN_SHARE
        bound = adversary_bound(self.problem, gap=gap, time_limit=share * seconds_left())
        if not bound.converged and share == _OPEN_SHARE and can_close(self.problem, gap, math.inf):
            cut_short()
        self._add(Measure.ADVERSARY, bound.lower, bound.upper, bound.method)
        return bound

    def _ours(self) -> None:
        with TimeLimit.share(0.5, least=_STEP_SECONDS):
            made = planned(self.problem, Request(purpose="count")).design
        algorithm = made.algorithm
        learning = learning_queries(self.problem.positions, self.problem.alphabet, ERROR)
        if note := reading_note(algorithm.queries, self.problem.positions, learning):
            self.notes.append(note)
        measured = None
        with suppress(LimitError):
            measured = algorithm.measured_error() if self.problem.domain.holdable else None
        error = algorithm.error if measured is None else measured
        self._add(Measure.QUANTUM, None, algorithm.queries, "our algorithm")
        self.row = replace(
            self.row, queries=algorithm.queries, algorithm=made.method, worst_error=error
        )

    def _plain(self) -> None:
        """Search for the best plain graph. Beyond listing, those in closed form stand in for it."""
        listed = self.problem.domain.listable
        if is_worth_searching(self.problem):
            edges = min(limit("graph_edges"), _GRAPH_EDGES)
            with suppress(*[LimitError] * (not listed)), limits(graph_edges=edges):
                self.graph = graph = best_plain_graph(self.problem)
                self._add(Measure.PLAIN, graph.lower, graph.complexity, graph.description)

    def _negated(self) -> None:
        self.row = replace(
            self.row, lg_negated=best_plain_graph(self.problem.negation()).complexity
        )

    def _best(self, kind: str) -> None:
        if adaptive_work(self.problem) > _ADAPTIVE_WORK:
            raise LimitError
        graph = best_adaptive_graph(self.problem, kind, quick=True)
        self._add(Measure(kind), graph.lower, graph.complexity, graph.description)

    def _quantum(self) -> None:
        left = seconds_left()
        least = least_queries(self.problem, time_limit=left / 3, compact=left > _AMPLE)
        self._add(Measure.QUANTUM, least.lower, least.upper, "the least error")

    def _classical(self) -> None:
        with limits(steps=min(limit("steps"), _CLASSICAL_STEPS)):
            bounds = randomised_bounds(self.problem, ERROR, self.notes)
        too_few = [bound.queries + 1 for bound in bounds if bound.exact_lower > ERROR]
        self._add(Measure.RANDOMISED, max(too_few, default=0), len(bounds) - 1, "the least error")
        self.row = replace(self.row, randomised=len(bounds) - 1)

    def _settle_counts(self) -> None:
        lower, upper = (self.known.count(Measure.RANDOMISED, end) for end in _BOTH)
        self.row = replace(
            self.row,
            quantum_lower=self.known.count(Measure.QUANTUM, "lower"),
            quantum_upper=self.known.count(Measure.QUANTUM, "upper"),
            randomised_lower=lower,
            randomised_upper=upper,
            randomised=lower if lower == upper else self.row.randomised,
            advantage=None if self.row.queries is None else self.row.queries < lower,
        )
        best = self.known.best(Measure.QUANTUM, "upper")
        if best.value < (self.row.queries or 0) and isinstance(best.witness, Construction):
            self.notes.append(f"the count {best.value:,} is only proven, from {best.source}")

    def _settle_graphs(self) -> None:
        known = self.known
        self.row = replace(
            self.row,
            lg=known.upper(Measure.PLAIN),
            lg_lower=known.lower(Measure.PLAIN),
            lg_adaptive=known.upper(Measure.ADAPTIVE),
            lg_extended=known.upper(Measure.EXTENDED) if self.problem.alphabet == 2 else None,
        )
        self.row = replace(self.row, lg_over_adv=known.ratio(Measure.PLAIN, Measure.ADVERSARY))
        if not known.is_closed(Measure.PLAIN, _NEARLY_CLOSED):
            self.notes.append(f"LG's upper end is from {known.best(Measure.PLAIN, 'upper').source}")

    def _settled_bound(self, bound: AdversaryBound) -> AdversaryBound:
        """Take the plain graph as the upper end, if it is better."""
        graph = self.graph
        gap = self.wanted.gap
        if graph and graph.complexity < bound.upper * (1 - gap):
            graph.validate(self.problem)
            bound = replace(bound, upper=graph.complexity, graph=graph, solution=None, above=None)
        if bound.gap > gap and self.problem.domain.listable:
            self.notes.append(f"ADV± is proven only to a gap of {gap_text(bound.gap)}")
        return bound
