"""The upper ends of a monotone function, from the cheapest to the best."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from qquery._base.errors import CheckError, LimitError
from qquery._base.progress import progress
from qquery._base.time_limits import OutOfTime, TimeLimit, seconds_left, time_is_up
from qquery._bounds.adversary.solvers.above.polynomial import (
    PolynomialModel,
    improving,
    polynomial_estimate,
)
from qquery._bounds.adversary.solvers.solver import Task
from qquery._bounds.adversary.solvers.whole.newton import small_side_points
from qquery._bounds.adversary.solvers.whole.small_side import SmallSide
from qquery._bounds.sdp.estimate import Estimate
from qquery._checker.adversary.monotone import Monotone, Polynomials, PolynomialVectors
from qquery._checker.adversary.spans import Extremes, MonotoneSpans
from qquery._checker.witness import Witness
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import generating_set

_FINER = 20
"""A rung's own gap is this much narrower than the task's, so that it uses little of that."""
_FINEST = {1: 1e-6, 2: 5e-4}
"""The narrowest gap of a rung with vectors for one bit, and for both, whose last steps are dear."""
_ENOUGH = 0.98
"""A rung stops once it is within this share of the task's gap from the lower end."""
_SPAN_SHARE = 0.5
"""The share of the time left that the span program may take, if its estimate was too low."""


@dataclass(frozen=True)
class Above:
    value: float
    method: str
    witness: Witness


@dataclass(frozen=True)
class Climbed:
    above: Above | None = None
    """A proven upper end, if it is better than the task's."""
    weights: dict[bytes, float] = field(default_factory=dict)
    """The multiplier of each orbit, under its least word, where they can steer the lower end."""


class Rung(Protocol):
    @property
    def needs(self) -> Estimate: ...
    def climbed(self, task: Task) -> Climbed: ...


def ladder(function: Monotone) -> list[Rung]:
    """Return the rungs that fit in the limits, cheapest first."""
    rungs: list[Rung] = list(_polynomial_rungs(function))
    with suppress(LimitError):
        if (span := _SpanRung(function)).needs.fits:
            rungs.append(span)
    return sorted(rungs, key=lambda rung: rung.needs.seconds)


def _is_enough(value: float, task: Task) -> bool:
    return value * (1 - _ENOUGH * task.gap) <= task.best.lower


def _polynomial_rungs(function: Monotone) -> Iterator[Rung]:
    least = max(1, int(function.certificates.sum(1).max()) - 1)
    for degree, bits in [(least, 1), *((d, 2) for d in range(least, function.positions))]:
        try:
            needs = polynomial_estimate(Polynomials(function, degree, bits), bits)
        except LimitError:
            return
        if not needs.fits:
            return
        yield _PolynomialRung(function, degree, bits, needs)


@dataclass(frozen=True)
class _PolynomialRung:
    function: Monotone
    degree: int
    bits: int
    """1 if only the positions of a certificate have vectors, else 2."""
    needs: Estimate

    def climbed(self, task: Task) -> Climbed:
        function = self.function
        degree = self.degree
        bits = self.bits
        best = None
        with suppress(LimitError, np.linalg.LinAlgError):
            model = PolynomialModel(function, Polynomials(function, degree, bits), bits)
            for reached in improving(model, max(task.gap / _FINER, _FINEST[bits])):
                best = min(best or reached, reached, key=lambda each: each.value)
                message = f"adversary bound: degree {degree} reaches {best.value:.6f}"
                progress(message, left=seconds_left())
                if _is_enough(best.value, task):
                    break
        above = None
        if best is not None and best.value < task.best.upper:
            with suppress(CheckError, LimitError):
                witness = PolynomialVectors(model.polynomials, best.grams, model.words, best.solved)
                above = Above(witness.proven_value(), "polynomials of low degree", witness)
        return Climbed(above, best.weights if best and bits == 2 else {})


class _SpanRung:
    """The best monotone span program. Its size does not depend on that of a certificate."""

    def __init__(self, function: Monotone) -> None:
        self.extremes = extremes = Extremes.of(function)
        table = extremes.words, extremes.values
        problem = Problem("the extreme inputs", function.positions, 2, _table=table)
        self.model = SmallSide(problem, generating_set(function.orbits.elements), monotone=True)
        self.needs = self.model.estimate(_FINEST[1])

    def climbed(self, task: Task) -> Climbed:
        best = None
        with suppress(OutOfTime), TimeLimit.share(_SPAN_SHARE):
            for best in small_side_points(self.model):
                progress(
                    f"adversary bound: a span program reaches {best.value:.6f}", left=seconds_left()
                )
                hopeless = best.value * (1 - best.gap) >= task.best.upper
                if hopeless or best.gap < task.gap / _FINER or time_is_up():
                    break
        if best is None or best.value >= task.best.upper:
            return Climbed()
        with suppress(CheckError, LimitError):
            vectors = self.model.solution(best.vector).vectors
            extremes = self.extremes
            spans = [u[rows] for u, rows in zip(vectors, extremes.with_vectors, strict=True)]
            witness = MonotoneSpans(extremes, spans)
            return Climbed(Above(witness.proven_value(), "a monotone span program", witness))
        return Climbed()
