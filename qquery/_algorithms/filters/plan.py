"""The steps of an algorithm, which the circuits and the simulators both follow."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple, Protocol, TypeVar

import numpy as np

from qquery._algorithms.filters.filters import (
    accepting_branch,
    angles_for,
    averaging_angles,
    cosines_of,
    step_filter,
)
from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.types import Floats
from qquery._checker.measures import proven_queries

LEAST_ERROR = 1e-9
Choice = TypeVar("Choice")


class Step(NamedTuple):
    """`turn` rotates the clock; `reflect` and `query` are R_Λ and R_Π where the clock is 0.

    Amplification adds an outer clock. `outer` rotates it, and where it is 0, `mark` reflects about
    the accepting branch and `home` about the start state.
    """

    kind: Literal["turn", "reflect", "query", "outer", "mark", "home"]
    angle: float = 0.0


class AnyPlan(Protocol):
    """What the circuits and the simulators need of a plan."""

    @property
    def angles(self) -> Floats: ...
    @property
    def outer(self) -> Floats | None: ...
    @property
    def steps(self) -> list[Step]: ...
    @property
    def counts(self) -> Counter[str]: ...


class FilterPlan(ABC):
    """A filter, and perhaps an outer filter that runs it forwards and backwards to cut its error."""

    angles: Floats
    outer: Floats | None
    is_tuned: ClassVar[bool] = False
    """Whether a search found it, so that it is worth keeping."""

    @property
    @abstractmethod
    def cosines(self) -> Floats:
        """The coefficients of the filter F, of which there are as many as angles."""

    @property
    def turns(self) -> int:
        return len(self.cosines)

    @property
    def passes(self) -> int:
        """How often the inner filter is run."""
        return 1 if self.outer is None else len(self.outer) - 1

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each kind of step comes."""
        turns = self.turns
        passes = self.passes
        counts = Counter(turn=turns, reflect=turns // 2, query=(turns - 1) // 2)
        if self.outer is not None:
            counts = Counter({kind: count * passes for kind, count in counts.items()})
            counts.update(outer=passes + 1, mark=passes // 2 + 1, home=passes // 2)
        return +counts

    @property
    def steps(self) -> list[Step]:
        forward = [Step("turn", self.angles[0])]
        for i, angle in enumerate(self.angles[1:]):
            forward += [Step("query" if i % 2 else "reflect"), Step("turn", angle)]
        if self.outer is None:
            return forward
        backward = [Step(kind, -angle) for kind, angle in reversed(forward)]
        steps = [Step("outer", self.outer[0])]
        for i, angle in enumerate(self.outer[1:-1]):
            steps += [Step("home")] if i % 2 else [*forward, Step("mark"), *backward]
            steps.append(Step("outer", angle))
        return [*steps, *forward, Step("mark"), Step("outer", self.outer[-1])]


@dataclass(frozen=True)
class Plan(FilterPlan):
    """A filter that is given by its angles."""

    is_tuned = True

    angles: Floats
    outer: Floats | None = None

    @cached_property
    def cosines(self) -> Floats:
        return cosines_of(accepting_branch(self.angles))


class AveragingPlan(FilterPlan):
    """A filter that averages powers of U. Its angles are slow to find, and are found on demand."""

    def __init__(self, sharp: "SharpFilter", outer: Floats | None) -> None:
        self._sharp = sharp
        self.outer = outer

    @property
    def turns(self) -> int:
        return 2 * self._sharp.queries + 2

    @cached_property
    def cosines(self) -> Floats:
        return cosines_of(self._sharp.weights)

    @cached_property
    def angles(self) -> Floats:  # type: ignore[override]
        queries = self._sharp.queries
        require("steps", 100 * queries**2, f"The angles of a filter of {queries:,} queries")
        return averaging_angles(self._sharp.weights)


def constant_plan(value: bool) -> Plan:
    return Plan(np.array([math.pi / 2 * value]))


def check_error(error: float) -> None:
    if not LEAST_ERROR <= error < 0.5:
        raise InputError(f"The error must be at least {LEAST_ERROR:g} and below 0.5, not {error}.")


@dataclass(frozen=True)
class SharpFilter:
    """The filter with the least proven error for a witness size W and T queries.

    Heavier ends give the error W/(W + K), where K = 2T + 1.

    Only the two witness sizes enter, so this holds for every span program and for the root walk.
    With φ = θ/2, √F = A·cos(Kφ) + (1 − A)·sin(Kφ)·cot(φ)/K, so F ≤ A² + (1 − A)²·cot²(φ)/K² by
    Cauchy–Schwarz. A negative input has ∫ cot²φ dμ ≤ W²/a. Take a = W/K and A = a/(1 + a).
    """

    size: float
    queries: int

    @property
    def balance(self) -> float:
        """The a = |ψ|² − 1 that it needs."""
        return self.size / (2 * self.queries + 1)

    @property
    def error(self) -> float:
        return self.balance / (1 + self.balance)

    @property
    def weights(self) -> Floats:
        require("memory", 1000 * self.queries, f"A filter of {self.queries:,} queries")
        letters = 2 * self.queries + 1
        weights = np.full(letters + 1, (1 - self.error) / letters)
        weights[[0, -1]] = (self.error + weights[0]) / 2
        return weights


def cheapest(
    counts: Iterable[int], attempt: Callable[[int], tuple[float, Choice]], target: float
) -> tuple[Choice, Floats | None]:
    """Return the base algorithm and outer filter that reach the target error with the fewest queries.

    `counts` rise, and `attempt` gives the error of the best algorithm with that many queries.
    """
    best: tuple[Choice, Floats | None] | None = None
    cost = math.inf
    for queries in counts:
        if queries >= cost:
            break
        error, choice = attempt(queries)
        if error <= target:
            return choice, None
        cosines = step_filter(error, target)
        if cosines is not None and queries * (len(cosines) - 1) < cost:
            best = (choice, cosines)
            cost = queries * (len(cosines) - 1)
    assert best is not None and best[1] is not None, "the proven count has error at most 1/3"
    return best[0], angles_for(best[1], target / 16)


@dataclass(frozen=True)
class ProvenPlan:
    plan: FilterPlan
    balance: float
    error: float


def proven_plan(size: float, target: float) -> ProvenPlan:
    """Return a plan whose error follows from the witness size alone."""
    least = proven_queries(size)

    def attempt(queries: int) -> tuple[float, SharpFilter]:
        sharp = SharpFilter(size, queries)
        return sharp.error, sharp

    chosen = attempt(least)[1]
    outer = None
    if target < 1 / 3:
        chosen, outer = cheapest(range(least, 5 * least + 5, 1 + least // 20), attempt, target)
    plan = AveragingPlan(chosen, outer)
    return ProvenPlan(plan, chosen.balance, chosen.error if outer is None else target)
