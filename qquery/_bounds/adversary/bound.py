"""A proven interval for the adversary bound, and the loop that narrows it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from qquery._base.closed_forms import closed_form
from qquery._base.display import gap_text, html_facts, interval
from qquery._base.errors import CheckError
from qquery._base.failures import surviving
from qquery._base.progress import Throttle, notice
from qquery._base.time_limits import GRACE, OutOfTime, enforced, seconds_left, time_is_up
from qquery._base.types import Floats, frozen
from qquery._bounds.adversary.repair import repaired
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._checker.adversary.matrices import Vectors, gamma_witness
from qquery._checker.witness import Ends, Witness
from qquery._problems.problem import Problem

if TYPE_CHECKING:
    from qquery._learning_graphs.plain import LearningGraph


@dataclass(frozen=True, eq=False, repr=False)
class AdversaryBound:
    """lower ≤ ADV± ≤ upper (or ADV), with both ends proven from their witnesses.

    >>> bound = qquery.adversary_bound(qquery.or_(4))
    >>> bound.lower <= 2 <= bound.upper, bound.gap < 1e-6
    (True, True)
    """

    problem: Problem
    """The function that it is about."""
    lower: float
    """The proven lower end."""
    upper: float
    """The proven upper end."""
    method: str
    """Where the ends come from, in words."""
    gamma: Any = None
    """The witness of `lower`, positives by negatives. Sparse where it covers part of the domain."""
    solution: AdversarySolution | None = None
    """The witness of `upper`. The number of positions is an upper end that needs none."""
    graph: "LearningGraph | None" = None
    """The witness of `upper`, where vectors would be too large."""
    below: Witness | None = None
    """The witness of `lower`, where that is in a form of its own. It comes before `gamma`."""
    nonnegative: bool = False
    """Whether it bounds ADV, and not ADV±."""
    converged: bool = False
    """Whether the gap that was asked for was reached."""
    interrupted: bool = False
    """Whether Ctrl-C ended the work."""
    above: Witness | None = None
    """The witness of `upper`, where that is neither `solution` nor `graph`."""
    costs: tuple[float, ...] | None = None
    """What reading each position costs, if that is not 1 for all."""

    def __post_init__(self) -> None:
        if self.lower > self.upper:
            raise CheckError(f"The lower bound {self.lower} is above the upper bound {self.upper}.")
        if sparse.issparse(gamma := self.gamma):
            gamma = sparse.csr_array(gamma, copy=True)
            gamma.sum_duplicates()
            gamma.data, gamma.indices, gamma.indptr = map(
                frozen, (gamma.data, gamma.indices, gamma.indptr)
            )
        elif gamma is not None:
            gamma = frozen(np.asarray(gamma))
        object.__setattr__(self, "gamma", gamma)

    @property
    def ends(self) -> Ends:
        """The witness of each end, as it is saved."""
        lower = self.below
        if lower is None and self.gamma is not None:
            lower = gamma_witness(self.problem, self.gamma)
        upper = self.above
        if self.solution:
            upper = self.solution.ends.upper
        elif self.graph:
            upper = self.graph.witness(self.problem)
        positions = self.problem.positions
        reading = positions if upper is None or self.upper == float(positions) else None
        return Ends(
            lower=lower,
            upper=upper,
            nonnegative=self.nonnegative,
            costs=self.costs,
            reading=reading,
        )

    @property
    def gap(self) -> float:
        """(upper − lower) / upper."""
        return max(0.0, 1 - self.lower / self.upper) if self.upper else 0.0

    def _repr_html_(self) -> str:
        facts = {"interval": interval(self.lower, self.upper, 7), "gap": gap_text(self.gap)}
        guess = {"a guess": closed_form(self.lower, self.upper), "method": self.method}
        return html_facts(
            f"{'ADV' if self.nonnegative else 'ADV±'} of {self.problem.name}", facts | guess
        )

    def __repr__(self) -> str:
        name = "ADV" if self.nonnegative else "ADV±"
        return f"<{name}({self.problem.name}) in {interval(self.lower, self.upper, 9)}>"


def proven(
    solution: AdversarySolution,
    gammas: Iterable[Floats],
    method: str,
    costs: tuple[float, ...] | None = None,
) -> AdversaryBound:
    """Repair and check a solver's vectors, and keep the best of its matrices Γ."""
    problem = solution.problem
    nonnegative = solution.nonnegative
    solution = repaired(solution)
    solution.check()
    signed = (gamma.clip(0) if nonnegative else gamma for gamma in gammas)
    lowers = ((gamma_witness(problem, g).proven_value(costs=costs), g) for g in signed)
    lower, gamma = max(lowers, key=lambda pair: pair[0])
    upper = solution.upper
    if costs:
        upper = Vectors(problem, solution.vectors).proven_value(
            nonnegative=nonnegative, costs=costs
        )
    return AdversaryBound(
        problem, lower, upper, method, gamma, solution, nonnegative=nonnegative, costs=costs
    )


def combined(old: AdversaryBound | None, new: AdversaryBound) -> AdversaryBound:
    """Return the better end of each, with its witness."""
    if old is None:
        return new
    low = max(old, new, key=lambda b: b.lower)
    high = min(old, new, key=lambda b: b.upper)
    return replace(high, lower=low.lower, gamma=low.gamma, below=low.below, method=old.method)


@dataclass(frozen=True)
class Candidate:
    """What a solver has reached: its own estimates, and a way to prove an interval from there."""

    value: float
    gap: float
    prove: Callable[[], AdversaryBound]


def narrow(candidates: Iterable[Candidate], gap: float) -> AdversaryBound | None:
    """Follow a solver until the gap is proven, time is up, it stalls, or Ctrl-C is pressed."""
    best = None
    pending = None
    interrupted = False
    tried = math.inf
    throttle = Throttle()
    try:
        with enforced(GRACE), surviving("The SDP's solver"):
            for candidate in candidates:
                if pending is None or candidate.gap <= pending.gap:
                    pending = candidate
                reached = f"near {candidate.value:.6f}, gap about {candidate.gap:.1e}"
                throttle.report(f"adversary bound: {reached}", left=seconds_left())
                if pending.gap <= min(0.8 * gap, tried / 2):
                    best = combined(best, pending.prove())
                    tried = pending.gap
                    pending = None
                    if best.gap <= gap:
                        break
                if time_is_up():
                    break
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        if not (best or pending):
            raise
        notice("interrupted: proving the interval reached so far")
        interrupted = True
    with surviving("The proof of the last point"):
        best = combined(best, pending.prove()) if pending else best
    return best and replace(best, interrupted=interrupted)
