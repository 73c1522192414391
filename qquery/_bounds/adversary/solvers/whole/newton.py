"""A barrier method for the small-side form, with Newton steps found by conjugate gradients.

The values are f_t = 1ᵀ·M_t⁻¹·1, and the room is ρ_s = 1 − Σ_j A_j[s, s]. The Hessian is never formed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
from scipy.linalg import LinAlgError
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs

from qquery._base.threads import blas_threads
from qquery._base.time_limits import check_time, time_is_up
from qquery._base.types import Floats
from qquery._bounds.adversary.bound import Candidate
from qquery._bounds.adversary.solvers.barrier import (
    FIRST_NORM,
    BarrierPath,
    BarrierPoint,
    Multipliers,
    metric_of,
)
from qquery._bounds.adversary.solvers.whole.small_side import WORKING_ORBITS, SmallSide
from qquery._bounds.sdp.conjugate_gradients import Operator, conjugate_gradients

_STIFF_ROWS = 500
"""The constraints that the preconditioner treats exactly. More of them mean fewer, dearer iterations."""
_STEPS = 400
_STALL_STEPS = 10
"""The number of steps over which a stall is judged."""
_STALL_GAIN = 0.9
"""Steps have stalled if they have not cut the gap to this share."""
_STALL_GAP = 1e-2
"""A stall ends the solve only below this gap."""
_LEAST_BARRIER = 1e-11
"""Below this share of the value, the barrier's weight is lost in rounding."""
_HEAVY = 20
"""An orbit with this many times the median multiplier stays in the working set."""
_SPARE_ORBITS = 1.3
"""The working set has this many times the orbits that the barrier could lift above the worst."""
_CENTRED = 0.1
"""The barrier's weight falls once Newton's decrement is this share of the barrier's own gap."""
_CENTRED_WHILE_LAGGING = 1e-5
"""While the proof lags, the weight waits for this far better centre, which gives a better Γ."""
_LAG = 6
"""The proof lags if its gap is this many times the barrier's."""
_LONG_STEP = 0.5
"""After a shorter step the point is not taken to be centred."""
_LEAST_KEPT = 0.1
"""The multipliers from which Γ is made keep this share of their size, and so stay positive."""
_MOST_ITERATIONS = 300
"""The most iterations of conjugate gradients in one step."""
_ACCURACY = 1e-3
"""Conjugate gradients stop at this share of the first squared residual. Less means more steps."""


@dataclass(frozen=True)
class SmallSidePoint:
    """The best matrices so far with their value, and the best Γ in the form that `prove` takes."""

    value: float
    gap: float
    vector: Floats
    rows: Floats
    masses: Floats


@dataclass(frozen=True, kw_only=True)
class _Primal(BarrierPoint):
    factors: Floats
    """The Cholesky factor of each M_t."""
    solved: Floats
    """Each g_t = M_t⁻¹·1."""


def small_side_candidates(model: SmallSide) -> Iterator[Candidate]:
    for at in small_side_points(model):
        yield Candidate(at.value, at.gap, partial(model.prove, at.vector, at.rows, at.masses))


def small_side_points(model: SmallSide) -> Iterator[SmallSidePoint]:
    model.prepare()
    method = _SmallSidePath(model)
    best = method.point.vector
    upper = np.inf
    rows = model.solved(best)
    masses = method.dual.small
    lower = 0.0
    gaps: list[float] = []
    for step in range(_STEPS):
        try:
            new_rows, new_masses = method.step(1 - lower / upper)
            value, new_masses = method.lower(new_rows, new_masses)
            if value > lower:
                rows = np.zeros(rows.shape)
                masses = new_masses
                lower = value
                rows[model.working] = new_rows
            if len(rows) <= 2 * WORKING_ORBITS:
                largest = method.point.values.max()
            else:
                largest = method.refocus() if step % 2 == 0 else np.inf
        except LinAlgError:
            return
        point = method.point
        if (value := np.sqrt(largest * (1 - point.room.min()))) < upper:
            best = point.vector
            upper = value
        yield SmallSidePoint(upper, 1 - lower / upper, best, rows, masses)
        gaps.append(1 - lower / upper)
        stalled = (
            len(gaps) > _STALL_STEPS and _STALL_GAIN * gaps[-_STALL_STEPS] < gaps[-1] < _STALL_GAP
        )
        if stalled or method.eta * method.degree < _LEAST_BARRIER * upper**2:
            return


class _SmallSidePath(BarrierPath[_Primal]):
    def __init__(self, model: SmallSide) -> None:
        self.model = model
        self.copies = [block.copies for block in model.blocks]
        self._order = model.problem.positions * model.size
        self._bounds = min(model.count, 2 * WORKING_ORBITS) + int(model.small_orbits.max()) + 1
        self.kappa = max(1.0, self._order / (2 * self._bounds))
        start = model.collect_blocks([np.eye(len(b.members)) for b in model.blocks]) / model.cells
        self.point = self.evaluate(start * FIRST_NORM / model.problem.positions)
        self.eta = float(self.point.values.max()) / self.degree / 10
        self.dual = self.central()

    @property
    def degree(self) -> float:
        return self._order + self.kappa * self._bounds

    def blocks_of(self, vector: Floats) -> list[Floats]:
        return [vector[block.variables] for block in self.model.blocks]

    def norms_of(self, vector: Floats) -> Floats:
        return self.model.norms(vector)

    def evaluate(self, vector: Floats) -> _Primal:
        model = self.model
        check_time()
        factors = model.systems(vector)
        ones = np.ones(model.size)
        solved = np.empty((model.count, model.size))
        with blas_threads(1):
            for t, matrix in enumerate(factors):
                if dpotrf(matrix.T, lower=True, overwrite_a=True)[1]:
                    raise LinAlgError
                solved[t] = dpotrs(matrix.T, ones, lower=True)[0]
        return _Primal(
            vector=vector,
            blocks=self.blocks_of(vector),
            room=1 - self.norms_of(vector),
            values=solved.sum(1),
            factors=factors,
            solved=solved,
        )

    def refocus(self) -> float:
        """Work on the orbits that are worst now, and return the worst value of all."""
        model = self.model
        vector = self.point.vector
        values = model.solved(vector).sum(1)
        old = np.zeros(len(model.typical))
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
        self.point = self.evaluate(vector)
        known = old[model.working]
        self.carry_over(np.where(known > 0, known, self.central().large))
        return float(values.max())

    def _outer(self, left: Floats, masked: Floats) -> Floats:
        """Compute Σ_t (D·left_t)(D·g_t)ᵀ at each position, collected."""
        return self.model.collect((self.model.differ * left).swapaxes(1, 2) @ masked)

    def lower(self, rows: Floats, masses: Floats) -> tuple[float, Floats]:
        """Return a lower bound from Γ[t, s] = rows[t, s] / √mass[s], and the masses that give it.

        An input of nearly no mass magnifies its errors, so several floors are tried.
        """
        model = self.model
        counts = np.bincount(self.model.small_orbits)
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
        model = self.model
        point = self.point
        dual = self.dual
        g = point.solved
        masked = model.differ * point.solved
        inverses = _inverted(point.factors)
        central = self.central()
        stiff, tight = self.stiffness()
        scalings = self.scalings()
        metrics = list(map(metric_of, scalings))

        def changes(move: Floats) -> tuple[Floats, Multipliers]:
            """Return the fall in g, and the change in the multipliers, that a move of A causes."""
            pushed = np.einsum("jts,jts->ts", masked @ model.matrices(move), model.differ)
            fall = np.einsum("ts,ts->t", pushed, g)
            large = stiff * (stiff @ fall / stiff.sum() - fall)
            blocks = [
                -w @ move[b.variables] @ w for b, w in zip(model.blocks, metrics, strict=True)
            ]
            small = tight * model.norms(move)
            return (inverses @ pushed[:, :, None])[..., 0], Multipliers(large, small, blocks)

        def gradient(weights: Multipliers, extra: Floats | float) -> Floats:
            total = model.on_diagonal(weights.small) - model.collect_blocks(weights.blocks)
            return total + self._outer(extra - weights.large[:, None] * g, masked)

        def hessian(move: Floats) -> Floats:
            fall, change = changes(move)
            return gradient(change, 2 * dual.large[:, None] * fall)

        slope = gradient(central, 0.0)
        precondition = self._preconditioner(scalings, inverses, masked, stiff, tight)
        move = _newton_move(hessian, precondition, -slope)
        fall, change = changes(move)
        aim = Multipliers(
            central.large + change.large,
            central.small + change.small,
            list(map(np.add, central.blocks, change.blocks)),
        )
        lagging = gap * point.values.max() > _LAG * self.eta * self.degree
        centred = _CENTRED_WHILE_LAGGING if lagging else _CENTRED
        self.advance(move, -float(slope @ move), aim, centred=centred, long=_LONG_STEP)
        large = np.maximum(aim.large, _LEAST_KEPT * dual.large)
        small = np.maximum(aim.small, _LEAST_KEPT * dual.small)
        return np.sqrt(large)[:, None] * (g - fall), small

    def _preconditioner(
        self, scalings: list[Floats], inverses: Floats, masked: Floats, stiff: Floats, tight: Floats
    ) -> Callable[[Floats], Floats]:
        """Model each block's Hessian as a Kronecker product, and the stiffest constraints exactly."""
        model = self.model
        weights = self.dual.large
        curvature = model.spread(weights, inverses) / model.cells
        gram = self._outer(weights[:, None] * self.point.solved, masked) / model.cells
        bases = []
        divisors = []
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
            size = len(r)
            upper = np.triu_indices(len(r))
            half = (rows / model.cells).take(block.variables, 1).reshape(-1, size) @ r
            turned = r.T @ half.reshape(-1, size, size)
            scale = np.sqrt(block.copies * (2 - np.eye(size)) / divisor)[upper]
            flat = turned.reshape(len(rows), -1).take(upper[0] * size + upper[1], 1) * scale
            gram += flat @ flat.T
        values, vectors = np.linalg.eigh(gram)
        inverse = vectors / (1 + values.clip(0)) @ vectors.T
        return lambda vector: smooth(vector - inverse @ (rows @ smooth(vector)) @ rows)


def _inverted(factors: Floats) -> Floats:
    """Return the inverses, written over the Cholesky factors."""
    with blas_threads(1):
        for matrix in factors:
            dpotri(matrix.T, lower=True, overwrite_c=True)
            matrix += np.triu(matrix, 1).T
    return factors


def _newton_move(hessian: Operator, precondition: Operator, right: Floats) -> Floats:
    approximations = conjugate_gradients(hessian, precondition, right)
    best = next(approximations)
    enough = _ACCURACY * best.size
    for best in islice(approximations, _MOST_ITERATIONS):
        if best.size < enough or time_is_up():
            break
    return best.solution
