"""The central path of the small-side form, which both barrier methods follow.

The form minimises the largest of some values f_t over matrices A_j ⪰ 0, under norms that leave the
room ρ_s > 0. The path holds the minimisers of

    τ − η·(κ·Σ_t log(τ − f_t) + κ·Σ_s log ρ_s + Σ_j log det A_j)

as η falls. A method evaluates points and finds Newton's direction. The Hessian is scaled by running
estimates of the multipliers, as in a primal-dual method.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from scipy.linalg import LinAlgError

from qquery._base.types import Floats
from qquery._bounds.sdp.interior import nt_scaling

FIRST_NORM = 0.8
"""The largest norm on the smaller side at the start. Nearer 1 is a better value, and less central."""
_BARRIER_FALL = 0.4
"""The factor on the barrier's weight at a centre. A smaller one needs more steps to the next."""
_TO_BOUNDARY = 0.9
"""The share of the way to the boundary that a step may go."""
_SHORTER = 0.6
"""The factor by which a step that gains too little is shortened."""
_TRIES = 30
"""How often a step may be shortened."""
_SUFFICIENT = 0.01
"""The share of the gain that it promises which a step must reach."""
_FASTEST_FALL = 5
"""The factor by which a multiplier may fall in one step."""
_BELOW_CENTRAL = 10
"""The factor by which a multiplier may fall short of its central value."""
_ABOVE_CENTRAL = 30
"""The factor by which a multiplier may exceed its central value.

Wider factors allow longer steps, and risk a Hessian that no longer fits the barrier.
"""


def _slacks(values: Floats, unit: float) -> Floats:
    """Compute τ − values at the τ that minimises τ − unit·Σ log(τ − value)."""
    from scipy.optimize import brentq

    below = values.max() - values
    excess = brentq(lambda x: (1 / (below / unit + x)).sum() - 1, 0.5, len(below) + 1, xtol=1e-14)
    return np.asarray(below + excess * unit)


def _least_ratio(change: Floats, matrix: Floats) -> float:
    """Return the least eigenvalue of matrix⁻¹·change."""
    inverse = np.linalg.inv(np.linalg.cholesky(matrix))
    return float(np.linalg.eigvalsh(inverse @ change @ inverse.T)[0])


def _longest(least: float) -> float:
    return float(_TO_BOUNDARY / max(-least, _TO_BOUNDARY))


def _near_central(multipliers: Floats, central: Floats) -> Floats:
    return multipliers.clip(central / _BELOW_CENTRAL, central * _ABOVE_CENTRAL)


@dataclass(frozen=True, kw_only=True)
class BarrierPoint:
    vector: Floats
    """The unknowns."""
    blocks: list[Floats]
    """The matrices A_j."""
    room: Floats
    values: Floats


@dataclass(frozen=True)
class Multipliers:
    """The multipliers of the values, which sum to 1, of the norms, and of the matrices."""

    large: Floats
    small: Floats
    blocks: list[Floats]


Point = TypeVar("Point", bound=BarrierPoint)


class BarrierPath(ABC, Generic[Point]):
    point: Point
    dual: Multipliers
    eta: float
    kappa: float
    """Heavier barriers on the values and the norms keep the steps long."""
    copies: list[int]
    """How many matrices each block stands for."""

    @property
    @abstractmethod
    def degree(self) -> float:
        """The barrier's own gap, divided by η."""

    @abstractmethod
    def evaluate(self, vector: Floats) -> Point: ...

    @abstractmethod
    def blocks_of(self, vector: Floats) -> list[Floats]: ...

    @abstractmethod
    def norms_of(self, vector: Floats) -> Floats: ...

    def slack(self, point: Point) -> Floats:
        return _slacks(point.values, self.kappa * self.eta)

    def central(self) -> Multipliers:
        """Find the multipliers that the point would have on the central path."""
        unit = self.kappa * self.eta
        inverses = [self.eta * np.linalg.inv(block) for block in self.point.blocks]
        return Multipliers(unit / self.slack(self.point), unit / self.point.room, inverses)

    def stiffness(self) -> tuple[Floats, Floats]:
        """Find the weight in the Hessian of each value's constraint, and of each norm's."""
        return self.dual.large / self.slack(self.point), self.dual.small / self.point.room

    def scalings(self) -> list[Floats]:
        pairs = zip(self.point.blocks, self.dual.blocks, strict=True)
        return [nt_scaling(primal, dual)[0] for primal, dual in pairs]

    def carry_over(self, large: Floats) -> None:
        """Take these multipliers for a new set of values, as far as they are near central."""
        large = _near_central(large, self.central().large)
        self.dual = replace(self.dual, large=large / large.sum())

    def advance(
        self, move: Floats, decrement: float, aim: Multipliers, *, centred: float, long: float
    ) -> bool:
        """Take a damped Newton step, and say whether the point was centred so that η fell.

        It was if the step is this `long`, and its decrement below this share of the barrier's gap.
        """
        length = self._move_primal(move, decrement)
        self._move_dual(aim)
        is_centred = decrement < centred * self.eta * self.degree and length > long
        if is_centred:
            self.eta *= _BARRIER_FALL
        return is_centred

    def _merit(self, point: Point) -> float:
        if not point.room.min() > 0:
            return np.inf
        slack = self.slack(point)
        log_dets = [
            2 * np.log(np.linalg.cholesky(block).diagonal()).sum() for block in point.blocks
        ]
        logs = self.kappa * (np.log(slack).sum() + np.log(point.room).sum())
        return float(point.values[0] + slack[0] - self.eta * (logs + np.dot(self.copies, log_dets)))

    def _move_primal(self, move: Floats, decrement: float) -> float:
        """Search along the move for a better point, and return the step's length."""
        point = self.point
        falls = map(_least_ratio, self.blocks_of(move), point.blocks)
        length = _longest(min((-self.norms_of(move) / point.room).min(), *falls))
        before = self._merit(point)
        for _ in range(_TRIES):
            trial = self.evaluate(point.vector + length * move)
            if self._merit(trial) <= before - _SUFFICIENT * length * decrement + 1e-14 * abs(
                before
            ):
                self.point = trial
                return length
            length *= _SHORTER
        raise LinAlgError

    def _move_dual(self, aim: Multipliers) -> None:
        """Move the multipliers as far towards their aims as keeps them positive and near central."""
        dual = self.dual
        central = self.central()
        pairs = list(zip(aim.blocks, dual.blocks, strict=True))
        length = _longest(min(_least_ratio(wanted - block, block) for wanted, block in pairs))
        blocks = [block + length * ((wanted + wanted.T) / 2 - block) for wanted, block in pairs]
        large = _near_central(np.maximum(aim.large, dual.large / _FASTEST_FALL), central.large)
        small = _near_central(np.maximum(aim.small, dual.small / _FASTEST_FALL), central.small)
        self.dual = Multipliers(large / large.sum(), small, blocks)


def metric_of(scaling: Floats) -> Floats:
    """Find the matrix W for which a block's Hessian is W ⊗ W."""
    inverse = np.linalg.inv(scaling)
    return inverse.T @ inverse
