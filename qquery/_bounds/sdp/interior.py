"""A primal-dual interior-point method: Nesterov–Todd scaling, and Mehrotra's corrector, repeated."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError
from scipy.linalg.lapack import dpotrf, dsyevd

from qquery._base.threads import blas_threads
from qquery._base.time_limits import OutOfTime, check_time
from qquery._base.types import Floats
from qquery._bounds.sdp.program import ConicProgram, by_cone
from qquery._bounds.sdp.schur import SchurSystem

_MOST_STEPS = 100
_LEAST_GAP = 1e-13
_LEAST_LENGTH = 1e-3
"""Below this gap, or after a step this short, rounding decides the next step."""
_THREADED_BLOCK = 300
"""On smaller blocks, more threads slow the products down."""
_CORRECTORS = {0: 2, 300: 4, 2000: 8}
"""The most corrections of a step, from each number of constraints on. One costs a solution with the
step's factor, which is little beside a large factorisation. Four save a third of the steps."""
_LONG_ENOUGH = 0.95
"""A step of this length is not corrected again."""
_AMBITION = 3
"""The gap aimed at falls with this power of what the predictor reached. More needs more correctors."""
_NEAREST = 0.9
"""The share of the way to the boundary that a step goes after a short predictor."""
_FARTHEST = 0.99
"""The share of the way to the boundary that a step goes after a full predictor."""
_TRIAL_ACCURACY = 1e-2
"""The share of its residual that a direction may leave while it is only being tried."""
_INFEASIBILITY = 1e-2
"""What the step taken may leave in a constraint, as a share of the gap that it aims at."""
_ROUNDING = 1e-14
_REFINEMENTS = 2
"""An exact solution is refined this often, unless it leaves less than `_ROUNDING`."""


@dataclass(frozen=True)
class Iterate:
    """A point on the way. Nothing in it is proven until it is turned into witnesses."""

    grams: list[list[Floats]]
    """The blocks of each cone."""
    multipliers: Floats
    value: float
    gap: float


@dataclass(frozen=True)
class _PrimalDual:
    """Primal matrices and scalars, multipliers, and dual matrices and scalars; or a step in them."""

    xs: list[Floats]
    x: Floats
    y: Floats
    zs: list[Floats]
    z: Floats

    @property
    def gap(self) -> float:
        return float(sum(map(np.vdot, self.xs, self.zs)) + self.x @ self.z)

    def moved(self, step: "_PrimalDual", lengths: "_Lengths") -> "_PrimalDual":
        a = lengths.primal
        b = lengths.dual
        xs = [m + a * d for m, d in zip(self.xs, step.xs, strict=True)]
        zs = [m + b * d for m, d in zip(self.zs, step.zs, strict=True)]
        return _PrimalDual(xs, self.x + a * step.x, self.y + b * step.y, zs, self.z + b * step.z)


@dataclass(frozen=True)
class _Lengths:
    primal: float
    dual: float

    @property
    def shorter(self) -> float:
        return min(self.primal, self.dual)


def iterates(program: ConicProgram) -> Iterator[Iterate]:
    """Yield better and better points until rounding stops the progress."""
    system = SchurSystem(program)
    point = _start(program)
    threads = 1 if max(map(len, point.xs)) < _THREADED_BLOCK else None
    for _ in range(_MOST_STEPS):
        try:
            with blas_threads(threads):
                point, lengths = _NewtonStep(program, system, point).taken()
        except (LinAlgError, OutOfTime):
            return
        infeasible = np.abs(program.targets - program.apply(point.xs, point.x)).max()
        gap = _relative_gap(program, point)
        grams = by_cone(program.cones, point.xs)
        yield Iterate(grams, point.y, float(point.x[0]), max(gap, infeasible))
        if gap < _LEAST_GAP or max(lengths.primal, lengths.dual) < _LEAST_LENGTH:
            return


def _start(program: ConicProgram) -> _PrimalDual:
    start = program.start
    z = program.cost - program.scalar_adjoint(start.multipliers)
    z[z == 0] = 1 / len(program.targets)
    zs = program.adjoint(-start.multipliers)
    return _PrimalDual(start.blocks, start.scalars, start.multipliers, zs, z)


def _relative_gap(program: ConicProgram, point: _PrimalDual) -> float:
    return point.gap / max(float(point.x[0]), program.least_scale)


class _NewtonStep:
    """Directions are held in the scaled space, where X = R·Λ·Rᵀ and Rᵀ·Z·R = Λ.

    There a direction has dX + dZ = aim. The dual matrices stay feasible throughout.
    """

    def __init__(self, program: ConicProgram, system: SchurSystem, point: _PrimalDual) -> None:
        self.program = program
        self.system = system
        self.point = point
        self.scalings, self.spectra = zip(*map(nt_scaling, point.xs, point.zs), strict=True)
        self.ratios = point.x / point.z
        self.gap = _relative_gap(program, point)
        system.prepare([r @ r.T for r in self.scalings], self.ratios, self.gap)
        self.shortfall = program.targets - program.apply(point.xs, point.x)
        self._sums = [np.add.outer(s, s) for s in self.spectra]
        self._whitening = [np.outer(s**-0.5, s**-0.5) for s in self.spectra]

    def taken(self) -> tuple[_PrimalDual, _Lengths]:
        point = self.point
        centres = [np.diag(s) for s in self.spectra]
        here = _PrimalDual(centres, point.x, point.y, centres, point.z)
        dual = self.program.cost - self.program.scalar_adjoint(point.y) - point.z
        still = _PrimalDual([], point.x, 0 * point.y, [0 * c for c in centres], dual)
        direction = self._aimed([-c for c in centres], -point.x, still)
        predicted = self._lengths(direction, 1.0)
        fall = max(0.0, here.moved(direction, predicted).gap / here.gap) ** _AMBITION
        aim = fall * here.gap / (len(point.x) + sum(map(len, centres)))
        share = _NEAREST + (_FARTHEST - _NEAREST) * predicted.shorter
        lengths = _Lengths(0.0, 0.0)
        for _ in range(self._correctors):
            trial = self._corrected(direction, aim)
            reached = self._lengths(trial, share)
            if reached.primal + reached.dual < lengths.primal + lengths.dual:
                break
            direction = trial
            lengths = reached
            if lengths.shorter > _LONG_ENOUGH:
                break
        next_gap = self.gap * max(fall, 1 - lengths.shorter, 1 - _FARTHEST)
        refined, step = self._refined(direction, _INFEASIBILITY * next_gap)
        lengths = lengths if refined is direction else self._lengths(refined, share)
        return point.moved(step, lengths), lengths

    @property
    def _correctors(self) -> int:
        order = self.system.order if self.system.factored else 0
        return max(count for least, count in _CORRECTORS.items() if order >= least)

    def _corrected(self, last: _PrimalDual, aim: float) -> _PrimalDual:
        """Find the direction towards X·Z = aim·I, with the second-order term of the last direction."""
        aims = []
        for s, sums, dx, dz in zip(self.spectra, self._sums, last.xs, last.zs, strict=True):
            product = dx @ dz
            aims.append(np.diag(aim / s - s) - (product + product.T) / sums)
        return self._aimed(aims, (aim - last.x * last.z) / self.point.z - self.point.x, last)

    def _aimed(self, aims: list[Floats], aim: Floats, near: _PrimalDual) -> _PrimalDual:
        """Solve for a direction.

        Only the difference from a direction that is `near` is solved for, which refines that.
        """
        check_time()
        xs = list(map(np.subtract, aims, near.zs))
        x = aim - self.ratios * near.z
        residual = self.shortfall - self.program.apply(self._unscaled(xs), x)
        change = self.system.solve(residual, _TRIAL_ACCURACY * np.abs(residual).max())
        return self._changed(
            _PrimalDual(xs, x, near.y, near.zs, near.z), change, self._moves(change)
        )

    def _refined(self, direction: _PrimalDual, tolerance: float) -> tuple[_PrimalDual, _PrimalDual]:
        """Return the direction once it meets the constraints, and the same in the unscaled space."""
        program = self.program
        xs = self._unscaled(direction.xs)
        for _ in range(_REFINEMENTS):
            residual = self.shortfall - program.apply(xs, direction.x)
            if np.abs(residual).max() <= (_ROUNDING if self.system.exact else tolerance):
                break
            change = self.system.solve(residual, tolerance / 2)
            moves = self._moves(change)
            direction = self._changed(direction, change, moves)
            xs = list(map(np.add, xs, self._unscaled(moves)))
        parts = zip(program.cones, by_cone(program.cones, xs), strict=True)
        xs = [block for cone, blocks in parts for block in cone.symmetrised(blocks)]
        zs = program.adjoint(-direction.y)
        return direction, _PrimalDual(xs, direction.x, direction.y, zs, direction.z)

    def _unscaled(self, blocks: list[Floats]) -> list[Floats]:
        return [r @ m @ r.T for r, m in zip(self.scalings, blocks, strict=True)]

    def _moves(self, change: Floats) -> list[Floats]:
        blocks = self.program.adjoint(change)
        return [r.T @ m @ r for r, m in zip(self.scalings, blocks, strict=True)]

    def _changed(self, direction: _PrimalDual, change: Floats, moves: list[Floats]) -> _PrimalDual:
        pull = self.program.scalar_adjoint(change)
        xs = list(map(np.add, direction.xs, moves))
        zs = list(map(np.subtract, direction.zs, moves))
        x = direction.x + self.ratios * pull
        z = direction.z - pull
        return _PrimalDual(xs, x, direction.y + change, zs, z)

    def _lengths(self, direction: _PrimalDual, share: float) -> _Lengths:
        """Find the step lengths, each at most 1 and at most this share of the way to the boundary."""
        return _Lengths(
            self._length(direction.xs, direction.x / self.point.x, share),
            self._length(direction.zs, direction.z / self.point.z, share),
        )

    def _length(self, blocks: list[Floats], growth: Floats, share: float) -> float:
        """Find how far a step may go.

        A Cholesky factor shows sooner than the eigenvalues that a block sets no new limit.
        """
        steepest = max(share, -float(growth.min()))
        for block, whitening in zip(blocks, self._whitening, strict=True):
            trial = block * whitening
            trial.ravel()[:: len(trial) + 1] += steepest
            if dpotrf(trial.T, lower=True, clean=False)[1]:
                steepest -= min(0.0, dsyevd(trial.T, compute_v=False, lower=True)[0][0])
        return share / steepest


def nt_scaling(x: Floats, z: Floats) -> tuple[Floats, Floats]:
    """Find R and the diagonal of Λ with X = R·Λ·Rᵀ and Rᵀ·Z·R = Λ."""
    lower = np.linalg.cholesky(x)
    squares, vectors = np.linalg.eigh(lower.T @ z @ lower)
    if not squares[0] > 0:
        raise LinAlgError
    return lower @ vectors * squares**-0.25, np.sqrt(squares)
