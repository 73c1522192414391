"""The steps of an algorithm, which the circuits and the simulators both follow."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from .._errors import InputError
from .._types import Floats
from .filters import angles_for, step_filter, uniform_angles

LEAST_ERROR = 1e-9
Choice = TypeVar("Choice")


class Step(NamedTuple):
    """`turn` rotates the clock; `reflect` and `query` are R_Λ and R_Π where the clock is 0.

    Amplification adds an outer clock. `outer` rotates it, and where it is 0, `mark` reflects about
    the accepting branch and `home` about the start state.
    """

    kind: Literal["turn", "reflect", "query", "outer", "mark", "home"]
    angle: float = 0.0


@dataclass(frozen=True)
class Plan:
    """A filter, and perhaps an outer filter that runs it forwards and backwards to cut its error."""

    angles: Floats
    outer: Floats | None = None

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


def constant_plan(value: bool) -> Plan:
    return Plan(np.array([math.pi / 2 * value]))


def check_error(error: float) -> None:
    if not LEAST_ERROR <= error < 0.5:
        raise InputError(f"The error must be at least {LEAST_ERROR:g} and below 0.5, not {error}.")


def proven_queries(size: float) -> int:
    """The count that has error at most 1/3 when the witnesses have the size W."""
    return math.ceil(math.sqrt(3 + 6 * size**2) / 2) - 1


def proven_balance(size: float, queries: int) -> tuple[float, float]:
    """The a = |ψ|² − 1 that evens the two errors a/(1 + a) and (1 + W²/a)/(2T + 2)², and that error."""
    square, linear = (2 * queries + 2) ** 2 - 1, 1 + size**2
    a = (linear + math.sqrt(linear**2 + 4 * square * size**2)) / (2 * square)
    return a, a / (1 + a)


def cheapest(
    counts: Iterable[int], attempt: Callable[[int], tuple[float, Choice]], target: float
) -> tuple[Choice, Floats | None]:
    """The base algorithm and outer filter that reach the target error with the fewest queries.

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
            best, cost = (choice, cosines), queries * (len(cosines) - 1)
    assert best is not None and best[1] is not None, "the proven count has error at most 1/3"
    return best[0], angles_for(best[1], target / 16)


def proven_plan(size: float, target: float) -> tuple[Plan, float]:
    """A plan whose error follows from the witness size alone, and the a that it needs."""
    least = proven_queries(size)
    queries, outer = least, None
    if target < 1 / 3:
        counts = range(least, 5 * least + 5, 1 + least // 20)
        queries, outer = cheapest(counts, lambda t: (proven_balance(size, t)[1], t), target)
    return Plan(uniform_angles(queries), outer), proven_balance(size, queries)[0]
