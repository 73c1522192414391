"""A barrier method for the small-side form, with Newton steps found by conjugate gradients.

With f_t = 1ᵀ·M_t⁻¹·1 and ρ_s = 1 − Σ_j A_j[s, s], it follows the minimisers of
τ − η·(κ·Σ_t log(τ − f_t) + κ·Σ_s log ρ_s + Σ_j log det A_j) as η falls. The Hessian is scaled by
running estimates μ, ν and Z of the multipliers, as in a primal-dual method, and is never formed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import LinAlgError
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs

from qquery._base.threads import blas_threads
from qquery._base.time_limits import check_time, time_is_up
from qquery._base.types import Floats
from qquery._bounds.adversary.bound import Candidate
from qquery._bounds.adversary.solvers.barrier import (
    BARRIER_FALL,
    FIRST_NORM,
    dual_step,
    least_ratio,
    line_search,
    moved_multipliers,
    near_central,
    slacks,
)
from qquery._bounds.adversary.solvers.whole.small_side import WORKING_ORBITS, SmallSide
from qquery._bounds.sdp.interior import nt_scaling

_STIFF_ROWS = 500
"""The constraints that the preconditioner treats exactly. More of them mean fewer, dearer iterations."""
_STEPS = 400
_STALL_STEPS, _STALL_GAIN, _STALL_GAP = 10, 0.9, 1e-2
"""It gives up below this gap, once this many steps have not cut the gap to this share."""
_LEAST_BARRIER = 1e-11
"""Below this share of the value, the barrier's weight is lost in rounding."""
_HEAVY = 20
"""An orbit with this many times the median multiplier stays in the working set."""
_SPARE_ORBITS = 1.3
"""The working set has this many times the orbits that the barrier could lift above the worst."""
_CENTRED, _CENTRED_WHILE_LAGGING, _LAG = 0.1, 1e-5, 6
"""The barrier's weight falls once Newton's decrement is this share of the barrier's own gap. While
the proven gap is `_LAG` times that, it waits for a far better centre, which gives a better Γ."""
_LONG_STEP = 0.5
"""After a shorter step the point is not taken to be centred."""
_LEAST_KEPT = 0.1
"""The multipliers from which Γ is made keep this share of their size, and so stay positive."""
_MOST_ITERATIONS, _ACCURACY = 300, 1e-3
"""Conjugate gradients stop at this share of the first squared residual. Less means more steps."""


@dataclass(frozen=True)
class SmallSidePoint:
    """The best matrices so far with their value, and the best Γ in the form that `prove` takes."""

    value: float
    gap: float
    vector: Floats
    rows: Floats
    masses: Floats


@dataclass
class _Primal:
    """A point A, with the Cholesky factor of each M_t and g_t = M_t⁻¹·1."""

    vector: Floats
    factors: Floats
    solved: Floats
    room: Floats
    log_det: float

    @property
    def values(self) -> Floats:
        return np.asarray(self.solved.sum(1))


@dataclass
class _Dual:
    large: Floats
    small: Floats
    blocks: list[Floats]


def small_side_candidates(model: SmallSide) -> Iterator[Candidate]:
    for at in small_side_points(model):
        yield Candidate(at.value, at.gap, partial(model.prove, at.vector, at.rows, at.masses))


def small_side_points(model: SmallSide) -> Iterator[SmallSidePoint]:
    model.prepare()
    method = _Barrier(model)
    best, upper = method.point.vector, np.inf
    rows, masses, lower = model.solved(best), method.dual.small, 0.0
    gaps: list[float] = []
    for step in range(_STEPS):
        try:
            new_rows, new_masses = method.step(1 - lower / upper)
            value, new_masses = method.lower(new_rows, new_masses)
            if value > lower:
                rows, masses, lower = np.zeros(rows.shape), new_masses, value
                rows[model.working] = new_rows
            if len(rows) <= 2 * WORKING_ORBITS:
                largest = method.point.values.max()
            else:
                largest = method.refocus() if step % 2 == 0 else np.inf
        except LinAlgError:
            return
        point = method.point
        if (value := np.sqrt(largest * (1 - point.room.min()))) < upper:
            best, upper = point.vector, value
        yield SmallSidePoint(upper, 1 - lower / upper, best, rows, masses)
        gaps.append(1 - lower / upper)
        stalled = (
            len(gaps) > _STALL_STEPS and _STALL_GAIN * gaps[-_STALL_STEPS] < gaps[-1] < _STALL_GAP
        )
        if stalled or method.eta * method.degree < _LEAST_BARRIER * upper**2:
            return


class _Barrier:
    def __init__(self, model: SmallSide) -> None:
        self.model = model
        order = model.problem.positions * model.size
        bounds = min(model.count, 2 * WORKING_ORBITS) + int(model.small_orbits.max()) + 1
        self.kappa = max(1.0, order / (2 * bounds))  # heavier barriers keep the steps long
        self.degree = order + self.kappa * bounds
        start = model.collect_blocks([np.eye(len(b.members)) for b in model.blocks]) / model.cells
        self.point = self._evaluate(start * FIRST_NORM / model.problem.positions)
        self.eta = float(self.point.values.max()) / self.degree / 10
        self.dual = self._central(self.point)

    def _evaluate(self, vector: Floats) -> _Primal:
        model = self.model
        roots = (np.linalg.cholesky(vector[b.variables]).diagonal() for b in model.blocks)
        log_det = sum(
            2 * b.copies * np.log(r).sum() for b, r in zip(model.blocks, roots, strict=True)
        )
        check_time()
        factors, ones = model.systems(vector), np.ones(model.size)
        solved = np.empty((model.count, model.size))
        with blas_threads(1):
            for t, matrix in enumerate(factors):
                if dpotrf(matrix.T, lower=True, overwrite_a=True)[1]:
                    raise LinAlgError
                solved[t] = dpotrs(matrix.T, ones, lower=True)[0]
        return _Primal(vector, factors, solved, 1 - model.norms(vector), log_det)

    def refocus(self) -> float:
        """Work on the orbits that are worst now, and return the worst value of all."""
        model, vector = self.model, self.point.vector
        values, old = model.solved(vector).sum(1), np.zeros(len(model.typical))
        old[model.working] = self.dual.large
        heavy = np.flatnonzero(old > _HEAVY * np.median(old[model.working]))
        needed = max(
            WORKING_ORBITS,
            int(
                (values > values[model.working].max() - self.eta * self.degree).sum()
                * _SPARE_ORBITS
            ),
        )
        model.focus(np.union1d(np.argsort(-values)[: min(needed, 2 * WORKING_ORBITS)], heavy))
        self.point = self._evaluate(vector)
        central = self._central(self.point).large
        large = near_central(np.where(old[model.working] > 0, old[model.working], central), central)
        self.dual.large = large / large.sum()
        return float(values.max())

    def _slack(self, point: _Primal) -> Floats:
        """τ − f_t at the best τ."""
        return slacks(point.values, self.kappa * self.eta)

    def _merit(self, point: _Primal) -> float:
        if not point.room.min() > 0:
            return np.inf
        slack = self._slack(point)
        logs = self.kappa * (np.log(slack).sum() + np.log(point.room).sum()) + point.log_det
        return float(point.values[0] + slack[0] - self.eta * logs)

    def _central(self, point: _Primal) -> _Dual:
        """The multipliers that the point would have on the central path."""
        unit = self.kappa * self.eta
        blocks = [self.eta * np.linalg.inv(point.vector[b.variables]) for b in self.model.blocks]
        return _Dual(unit / self._slack(point), unit / point.room, blocks)

    def _outer(self, left: Floats, masked: Floats) -> Floats:
        """Σ_t (D·left_t)(D·g_t)ᵀ at each position, collected."""
        return self.model.collect((self.model.differ * left).swapaxes(1, 2) @ masked)

    def lower(self, rows: Floats, masses: Floats) -> tuple[float, Floats]:
        """A lower bound from Γ[t, s] = rows[t, s] / √mass[s], and the masses that give it.

        An input of nearly no mass magnifies its errors, so several floors are tried.
        """
        model, counts = self.model, np.bincount(self.model.small_orbits)
        gram = self._outer(rows, model.differ * rows) / model.cells

        def value(raised: Floats) -> float:
            root = np.sqrt(raised / counts)[model.small_orbits]
            scaled = (
                gram[b.variables] / np.outer(root[b.members], root[b.members]) for b in model.blocks
            )
            largest = max(np.linalg.eigvalsh(matrix)[-1] for matrix in scaled)
            return float(np.sqrt((rows.sum(1) ** 2).sum() / raised.sum() / largest))

        floors = (share * self.eta * self.degree * counts / counts.sum() for share in (0, 0.3, 3))
        return max(
            ((value(masses + floor), masses + floor) for floor in floors), key=lambda pair: pair[0]
        )

    def step(self, gap: float) -> tuple[Floats, Floats]:
        """Take one damped Newton step, and return the Γ that the full step predicts.

        Γ is good only near the path, so η waits while the proven `gap` lags behind it.
        """
        model, point, dual = self.model, self.point, self.dual
        g, masked = point.solved, model.differ * point.solved
        inverses = _inverted(point.factors)
        central = self._central(point)
        stiff, tight = dual.large / self._slack(point), dual.small / point.room
        scalings = [
            nt_scaling(point.vector[b.variables], z)[0]
            for b, z in zip(model.blocks, dual.blocks, strict=True)
        ]
        metrics = [r.T @ r for r in map(np.linalg.inv, scalings)]

        def changes(move: Floats) -> tuple[Floats, _Dual]:
            """The fall in g, and the change in the multipliers, that a move of A causes."""
            pushed = np.einsum("jts,jts->ts", masked @ model.matrices(move), model.differ)
            fall = np.einsum("ts,ts->t", pushed, g)
            large = stiff * (stiff @ fall / stiff.sum() - fall)
            blocks = [
                -w @ move[b.variables] @ w for b, w in zip(model.blocks, metrics, strict=True)
            ]
            small = tight * model.norms(move)
            return (inverses @ pushed[:, :, None])[..., 0], _Dual(large, small, blocks)

        def gradient(weights: _Dual, extra: Floats | float) -> Floats:
            total = model.on_diagonal(weights.small) - model.collect_blocks(weights.blocks)
            return total + self._outer(extra - weights.large[:, None] * g, masked)

        def hessian(move: Floats) -> Floats:
            fall, change = changes(move)
            return gradient(change, 2 * dual.large[:, None] * fall)

        slope = gradient(central, 0.0)
        precondition = self._preconditioner(scalings, inverses, masked, stiff, tight)
        move = _conjugate_gradients(hessian, precondition, -slope)
        fall, change = changes(move)
        aim = _Dual(
            central.large + change.large,
            central.small + change.small,
            list(map(np.add, central.blocks, change.blocks)),
        )
        decrement = -float(slope @ move)
        length = self._move_primal(move, decrement)
        self._move_dual(aim)
        lagging = gap * point.values.max() > _LAG * self.eta * self.degree
        share = _CENTRED_WHILE_LAGGING if lagging else _CENTRED
        if decrement < share * self.eta * self.degree and length > _LONG_STEP:
            self.eta *= BARRIER_FALL
        large = np.maximum(aim.large, _LEAST_KEPT * dual.large)
        small = np.maximum(aim.small, _LEAST_KEPT * dual.small)
        return np.sqrt(large)[:, None] * (g - fall), small

    def _move_primal(self, move: Floats, decrement: float) -> float:
        point, model = self.point, self.model
        ratios = [(-model.norms(move) / point.room).min()]
        ratios += [least_ratio(move[b.variables], point.vector[b.variables]) for b in model.blocks]
        self.point, length = line_search(
            lambda length: self._evaluate(point.vector + length * move),
            self._merit,
            self._merit(point),
            decrement,
            min(ratios),
        )
        return length

    def _move_dual(self, aim: _Dual) -> None:
        dual, central = self.dual, self._central(self.point)
        blocks = dual_step(dual.blocks, aim.blocks)
        large = moved_multipliers(dual.large, aim.large, central.large)
        small = moved_multipliers(dual.small, aim.small, central.small)
        self.dual = _Dual(large / large.sum(), small, blocks)

    def _preconditioner(
        self, scalings: list[Floats], inverses: Floats, masked: Floats, stiff: Floats, tight: Floats
    ) -> Callable[[Floats], Floats]:
        """Each block's Hessian as a Kronecker product, and the stiffest constraints exactly."""
        model, weights = self.model, self.dual.large
        curvature = model.spread(weights, inverses) / model.cells
        gram = self._outer(weights[:, None] * self.point.solved, masked) / model.cells
        bases, divisors = [], []
        for block, scaling in zip(model.blocks, scalings, strict=True):
            values, rotation = np.linalg.eigh(scaling.T @ gram[block.variables] @ scaling)
            bases.append(basis := scaling @ rotation)
            product = np.outer(
                ((curvature[block.variables] @ basis) * basis).sum(0), values.clip(0)
            )
            divisors.append(1 + product + product.T)

        def smooth(vector: Floats) -> Floats:
            mean = vector / model.cells
            parts = [
                r @ (r.T @ mean[block.variables] @ r / divisor) @ r.T
                for block, r, divisor in zip(model.blocks, bases, divisors, strict=True)
            ]
            return model.collect_blocks(parts) / model.cells

        chosen = np.argsort(-stiff)[:_STIFF_ROWS]
        outer = (masked[:, t, :, None] * masked[:, t, None, :] for t in chosen)
        rows = np.array([*map(model.collect, outer), *map(model.on_diagonal, np.eye(len(tight)))])
        rows[: len(chosen)] -= stiff[chosen] @ rows[: len(chosen)] / stiff[chosen].sum()
        rows *= np.sqrt(np.concatenate([stiff[chosen], tight]))[:, None]
        gram = np.zeros((len(rows), len(rows)))
        for block, r, divisor in zip(model.blocks, bases, divisors, strict=True):
            size, upper = len(r), np.triu_indices(len(r))
            half = (rows / model.cells).take(block.variables, 1).reshape(-1, size) @ r
            turned = r.T @ half.reshape(-1, size, size)
            scale = np.sqrt(block.copies * (2 - np.eye(size)) / divisor)[upper]
            flat = turned.reshape(len(rows), -1).take(upper[0] * size + upper[1], 1) * scale
            gram += flat @ flat.T
        values, vectors = np.linalg.eigh(gram)
        inverse = vectors / (1 + values.clip(0)) @ vectors.T
        return lambda vector: smooth(vector - inverse @ (rows @ smooth(vector)) @ rows)


def _inverted(factors: Floats) -> Floats:
    """The inverses, written over the Cholesky factors."""
    with blas_threads(1):
        for matrix in factors:
            dpotri(matrix.T, lower=True, overwrite_c=True)
            matrix += np.triu(matrix, 1).T
    return factors


def _conjugate_gradients(
    operator: Callable[[Floats], Floats],
    precondition: Callable[[Floats], Floats],
    right: Floats,
) -> Floats:
    """Stops on the preconditioned residual and when the time is up, which scipy's version cannot."""
    solution, residual = 0 * right, right
    direction = precondition(residual)
    size = first = residual @ direction
    for _ in range(_MOST_ITERATIONS):
        image = operator(direction)
        if not (curvature := direction @ image) > 0:
            break
        solution, residual = (
            solution + size / curvature * direction,
            residual - size / curvature * image,
        )
        smoothed = precondition(residual)
        size, last = residual @ smoothed, size
        if size < _ACCURACY * first or time_is_up():
            break
        direction = smoothed + size / last * direction
    return solution
