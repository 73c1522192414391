"""The one shape that every solver of the adversary bound has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from qquery._base.errors import LimitError
from qquery._base.failures import surviving
from qquery._base.time_limits import GRACE, enforced
from qquery._base.types import Ints
from qquery._bounds.adversary.bound import AdversaryBound, Candidate, combined, narrow
from qquery._bounds.sdp.estimate import Estimate
from qquery._checker.balls import float_above
from qquery._checker.witness import Witness
from qquery._problems.problem import Problem

MARGIN = 5.0
"""A solver that closes the gap is still tried if it is of use this many seconds after the limit."""
PLAIN_PAIRS = 300
"""Up to here the whole SDP is solved sooner than a symmetry is searched for."""


@dataclass
class Task:
    """What is asked, and the best interval that any solver has proven so far."""

    problem: Problem
    gap: float
    nonnegative: bool
    vectors: bool
    """Whether the upper end must come with explicit vectors."""
    best: AdversaryBound = field(init=False)
    below: str = "nothing"
    above: str = "reading every position"
    """Where each end comes from."""

    def __post_init__(self) -> None:
        self.best = AdversaryBound(self.problem, 0.0, math.inf, "")

    @property
    def closed(self) -> bool:
        is_explicit = self.vectors or self.problem.domain.listable
        upper = self.best.upper if is_explicit else min(self.best.upper, self.reading)
        return self.best.lower >= upper * (1 - self.gap)

    @property
    def reading(self) -> float:
        """What reading every position costs, which is an upper end too."""
        return float_above(Fraction(self.problem.positions))

    @cached_property
    def generators(self) -> list[Ints]:
        """The symmetries that are worth using on the listed function."""
        group = self.problem.group
        return group.generators if self.problem.domain.pairs > PLAIN_PAIRS or group.given else []


class Solver(ABC):
    useful_share = 1 / 3
    """The share of its estimate after which it has something to show. Estimates are rough."""
    hopeful = False
    """Whether its estimate rests on a guess, so that it may give up and hand over to the next."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.problem = task.problem

    @property
    def name(self) -> str:
        return f"The solver {type(self).__name__}"

    @abstractmethod
    def estimate(self) -> Estimate | None:
        """Estimate what it would need, from the problem's shape. None if it does not apply."""

    @abstractmethod
    def witnesses(self) -> Iterator[AdversaryBound]:
        """Yield proven intervals, as it reaches them. An end that it does not work on is 0 or infinite."""

    def bound_from(
        self, witness: Witness, method: str, proven: float | None = None
    ) -> AdversaryBound:
        """Make the interval of one witness. A solver may give what the checker has just `proven`."""
        value = (
            witness.proven_value(nonnegative=self.task.nonnegative) if proven is None else proven
        )
        if witness.end == "lower":
            return AdversaryBound(self.problem, value, math.inf, method, below=witness)
        return AdversaryBound(self.problem, 0.0, value, method, above=witness)


class WholeSolver(Solver):
    """A solver that follows both ends towards the optimum, and proves a point only when it pays."""

    @abstractmethod
    def candidates(self) -> Iterator[Candidate]: ...

    def witnesses(self) -> Iterator[AdversaryBound]:
        if bound := narrow(self.candidates(), self.task.gap):
            yield bound


class EndSolver(Solver):
    """A solver that gives one end in one go."""

    @abstractmethod
    def end(self) -> AdversaryBound: ...

    def witnesses(self) -> Iterator[AdversaryBound]:
        with enforced(GRACE):
            bound = self.end()
        yield bound


@dataclass(frozen=True)
class SolverOffer:
    solver: Solver
    needs: Estimate

    @property
    def useful_after(self) -> float:
        """The seconds until its interval is narrower than that of the two ends alone."""
        return self.solver.useful_share * self.needs.seconds


def solver_offers(task: Task, kinds: Iterable[type[Solver]]) -> list[SolverOffer]:
    """List the solvers that apply and fit in the limits."""
    offers = []
    for solver in (kind(task) for kind in kinds):
        with suppress(LimitError), surviving(solver.name):
            if (needs := solver.estimate()) and needs.fits:
                offers.append(SolverOffer(solver, needs))
    return offers


def keep_better(task: Task, bound: AdversaryBound) -> None:
    """Keep the better of each end. Where their sources differ, the method names both."""
    if bound.lower > task.best.lower:
        task.below = bound.method
    if bound.upper < min(task.best.upper, task.reading):
        task.above = bound.method
    method = f"{task.below} below, {task.above} above"
    if task.below == task.above or (task.below == bound.method and bound.solution):
        method = task.below
    interrupted = bound.interrupted or task.best.interrupted
    task.best = replace(combined(bound, task.best), method=method, interrupted=interrupted)
