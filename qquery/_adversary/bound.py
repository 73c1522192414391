"""A proven interval for the adversary bound, and the loop that narrows it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from .._errors import CheckError
from .._learning_graphs.graph import LearningGraph
from .._problems.problem import Problem
from .._runtime import Deadline, Throttle, progress
from .._types import Floats
from .repair import compressed, repaired
from .solution import AdversarySolution, adversary_lower_bound
from .terwilliger import WeightWitness


@dataclass(frozen=True, eq=False, repr=False)
class AdversaryBound:
    """lower ≤ ADV± ≤ upper (or ADV), with both ends recomputed from their witnesses."""

    problem: Problem
    lower: float
    upper: float
    method: str
    gamma: Any = None
    """The witness of `lower`, positives by negatives. Sparse where it covers part of the domain."""
    solution: AdversarySolution | None = None
    """The witness of `upper`."""
    graph: LearningGraph | None = None
    """The witness of `upper`, where vectors would be too large."""
    reduced: WeightWitness | None = None
    nonnegative: bool = False
    converged: bool = False
    interrupted: bool = False

    @property
    def gap(self) -> float:
        """(upper − lower) / upper."""
        return max(0.0, 1 - self.lower / self.upper) if self.upper else 0.0

    def __repr__(self) -> str:
        name = "ADV" if self.nonnegative else "ADV±"
        return f"<{name}({self.problem.name}) in [{self.lower:.9f}, {self.upper:.9f}]>"


def consistent(lower: float, upper: float) -> float:
    """The lower end, which rounding alone may lift above the upper."""
    if lower > upper * (1 + 1e-7):
        raise CheckError(f"The lower bound {lower} is above the upper bound {upper}.")
    return min(lower, upper)


def proven(solution: AdversarySolution, gammas: Iterable[Floats], method: str) -> AdversaryBound:
    """Repair and check a solver's vectors, and keep the best of its matrices Γ."""
    problem, nonnegative = solution.problem, solution.nonnegative
    solution = compressed(repaired(solution))
    solution.check()
    signed = (gamma.clip(0) if nonnegative else gamma for gamma in gammas)
    lower, gamma = max(((adversary_lower_bound(problem, g), g) for g in signed), key=lambda p: p[0])
    upper = solution.objective
    return AdversaryBound(
        problem, consistent(lower, upper), upper, method, gamma, solution, nonnegative=nonnegative
    )


def combined(old: AdversaryBound | None, new: AdversaryBound) -> AdversaryBound:
    """The better end of each."""
    if old is None:
        return new
    low, high = max(old, new, key=lambda b: b.lower), min(old, new, key=lambda b: b.upper)
    if high.reduced and low.reduced:
        high = replace(high, reduced=replace(high.reduced, gamma=low.reduced.gamma))
    return replace(
        high, lower=consistent(low.lower, high.upper), gamma=low.gamma, method=old.method
    )


@dataclass(frozen=True)
class Candidate:
    """What a solver has reached: its own estimates, and a way to prove an interval from there."""

    value: float
    gap: float
    prove: Callable[[], AdversaryBound]


def narrow(
    candidates: Iterable[Candidate], gap: float, deadline: Deadline
) -> tuple[AdversaryBound | None, bool]:
    """Follow a solver until the gap is proven, time is up, it stalls, or Ctrl-C is pressed.

    Returns the best interval, if any, and whether Ctrl-C ended the work.
    """
    best, pending, interrupted = None, None, False
    tried, throttle = math.inf, Throttle()
    try:
        for candidate in candidates:
            if pending is None or candidate.gap <= pending.gap:
                pending = candidate
            reached = f"near {candidate.value:.6f}, gap about {candidate.gap:.1e}"
            throttle.report(f"adversary bound: {reached}", left=deadline.left)
            if pending.gap <= min(0.8 * gap, tried / 2):
                best, tried, pending = combined(best, pending.prove()), pending.gap, None
                if best.gap <= gap:
                    break
            if deadline.passed:
                break
    except KeyboardInterrupt:
        progress("interrupted: proving the interval reached so far")
        interrupted = True
    return (combined(best, pending.prove()) if pending else best), interrupted
