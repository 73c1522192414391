"""Compact algorithms: the unitaries between the queries, optimised directly.

The value register is in its Fourier basis, where a query is the phase ω^(m·z_j), and over bits it
stays in |−>. L-BFGS minimises a soft maximum of the errors, with each unitary the polar factor of a
free matrix. Where the inputs are many, Adam does it on samples of them. The top qubits of the state
are the answer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.progress import Throttle
from qquery._base.threads import blas_threads
from qquery._base.time_limits import check_time, seconds_left, time_is_up
from qquery._base.types import Floats, Ints, sibling_ranks
from qquery._checker.error_witnesses import QuerySteps
from qquery._problems.problem import Problem

Complexes: TypeAlias = NDArray[np.complex128]
Chart: TypeAlias = Callable[[Floats], tuple[list[Complexes], Callable[[list[Complexes]], Floats]]]
"""From parameters to the steps, with the map that takes their gradients back."""

_SHARPNESS = (10, 40, 200, 1500)
_WORK = 4e11
"""The operations that the restarts of one search share."""
_RESTARTS = 12
MANY_INPUTS = 5000
_SAMPLE = 512
_SAMPLED_STEPS = 6000
_IDLE = 16
"""A large space keeps only this many of the states on which a query does nothing."""


def least_work_qubits(problem: Problem) -> int:
    """Count the work qubits with which the answer fits into the registers."""
    value = 0 if problem.alphabet == 2 else (problem.alphabet - 1).bit_length()
    return max(0, (len(problem.values) - 1).bit_length() - value - problem.positions.bit_length())


class Stage:
    """The states of the registers, lowest first: value (not over bits), index and work."""

    def __init__(self, problem: Problem, work_qubits: int) -> None:
        n = problem.positions
        q = problem.alphabet
        self.problem = problem
        self.work_qubits = work_qubits
        self.value_qubits = 0 if q == 2 else (q - 1).bit_length()
        self.index_qubits = n.bit_length()
        self.qubits = self.value_qubits + self.index_qubits + work_qubits
        self.answer_qubits = (len(problem.values) - 1).bit_length()
        if work_qubits < (least := least_work_qubits(problem)):
            raise InputError(f"{problem.name} needs at least {least} work qubits.")
        require("memory", 200 * 4**self.qubits, "This compact circuit", "Use fewer work qubits.")
        states = np.arange(2**self.qubits)
        self.frequency = states % 2**self.value_qubits if q > 2 else 1 + 0 * states
        self.position = (states >> self.value_qubits) % 2**self.index_qubits
        self.active = (self.position < n) & (self.frequency > 0) & (self.frequency < q)
        self.answers = states >> self.qubits - self.answer_qubits
        self.used = states
        self.handicap: Floats | None = None
        """What a device's noise adds to the error of each input, as far as a search knows it."""
        if len(states) > 64:
            idle = np.flatnonzero(~self.active)
            spread = idle[
                np.unique(
                    np.linspace(0, len(idle) - 1, max(_IDLE, 2 * len(problem.values))).astype(int)
                )
            ]
            self.used = np.union1d(np.flatnonzero(self.active), spread)

    @cached_property
    def phases(self) -> Complexes:
        """The phase that a query gives each state in use, with a row for each input."""
        problem = self.problem
        used = self.used
        require(
            "memory",
            200 * len(problem.inputs) * len(used),
            "This compact circuit",
            "Use fewer work qubits.",
        )
        symbols = problem.inputs[:, self.position[used].clip(max=problem.positions - 1)]
        turns = symbols * (self.frequency * self.active)[used] / problem.alphabet
        return np.asarray(
            np.exp(2j * np.pi * turns), np.complex64 if turns.size > 10**5 else complex
        )

    @cached_property
    def right(self) -> Any:
        return self.answers[self.used] == self.problem.outputs[:, None]

    def work(self, queries: int) -> float:
        """Return the operations of one evaluation."""
        size = len(self.used)
        return queries * (size * len(self.problem.inputs) * (24 * size + 600) + 300 * size**3 + 3e6)

    def _forward(
        self, steps: Sequence[Complexes], sample: Ints | slice
    ) -> tuple[Complexes, list[Complexes]]:
        """Return the part of each final state that answers rightly, and the states that enter each step."""
        phases = self.phases[sample]
        state = np.broadcast_to(steps[0], phases.shape)
        entering = []
        for step in steps[1:]:
            entering.append(state * phases)
            state = entering[-1] @ step
        return state * self.right[sample], entering

    def errors(self, steps: Sequence[Complexes]) -> Floats:
        unitaries = [step.astype(self.phases.dtype) for step in steps]
        return _errors(self._forward(unitaries, slice(None))[0])

    def loss(
        self,
        steps: Sequence[Complexes],
        sharpness: float,
        sample: Ints | slice = slice(None),
        emphasis: Floats | float = 1.0,
    ) -> tuple[float, float, list[Complexes]]:
        """Return the soft maximum of the errors, the worst error, and the gradient for each step.

        The first step is the start state, as one row. `emphasis` weights the inputs of the `sample`.
        """
        phases = self.phases[sample]
        unitaries = [step.astype(self.phases.dtype) for step in steps]
        kept, entering = self._forward(unitaries, sample)
        errors = _errors(kept) + (0 if self.handicap is None else self.handicap[sample])
        weights = emphasis * np.exp(sharpness * (errors - errors.max()))
        back = kept.conj() * (-2 * weights / weights.sum())[:, None].astype(kept.real.dtype)
        slopes = []
        for step, entered in zip(unitaries[:0:-1], entering[::-1], strict=True):
            slopes.append((entered.T @ back).conj())
            back = back @ step.T * phases
        slopes.append(back.sum(0, keepdims=True).conj())
        return errors.max() + np.log(weights.sum()) / sharpness, float(errors.max()), slopes[::-1]


def _errors(kept: Complexes) -> Floats:
    parts = kept.view(kept.real.dtype)
    return np.asarray(1 - np.einsum("zk,zk->z", parts, parts), float)


@dataclass(frozen=True)
class Compact:
    stage: Stage
    steps: list[Complexes]
    """On the states in use, acting on rows."""
    error: float
    parameters: Floats

    def protocol(self) -> QuerySteps:
        """Return the same algorithm in real numbers, with the value register in its standard basis."""
        stage = self.stage
        q = self.stage.problem.alphabet
        n = self.stage.problem.positions
        active = stage.active[stage.used]
        letters = 1 if q == 2 else q
        slot = np.where(active, stage.position[stage.used], n)
        frequency = stage.frequency[stage.used] * active
        work = sibling_ranks(slot * q + frequency)
        embedding = np.zeros((len(slot), n + 1, letters, work.max() + 1), complex)
        waves = np.exp(-2j * np.pi * np.outer(frequency, np.arange(letters)) / q) / letters**0.5
        embedding[np.arange(len(slot)), slot, :, work] = waves
        into = embedding.reshape(len(slot), -1)
        steps = [into.conj().T @ step if s else step for s, step in enumerate(self.steps)]
        steps = [*(step @ into for step in steps[:-1]), steps[-1]]
        real = [
            np.kron(step.real, np.eye(2)) + np.kron(step.imag, [[0, 1], [-1, 0]]) for step in steps
        ]
        return QuerySteps(
            stage.problem, [real[0][:1], *real[1:]], stage.answers[stage.used].repeat(2)
        )


def polar_chart(size: int) -> Chart:
    """Make the chart in which each step is the polar factor of a free complex matrix."""

    def chart(parameters: Floats) -> tuple[list[Complexes], Callable[[list[Complexes]], Floats]]:
        free = parameters.view(complex)
        first = free[None, :size]
        length = np.linalg.norm(free[:size])
        left, values, right = np.linalg.svd(free[size:].reshape(-1, size, size))

        def back(slopes: list[Complexes]) -> Floats:
            along = first * np.vdot(first, slopes[0]).real / length**2
            turned = (
                left.conj().swapaxes(1, 2)
                @ np.reshape(slopes[1:], left.shape)
                @ right.conj().swapaxes(1, 2)
            )
            skew = (turned - turned.conj().swapaxes(1, 2)) / (values[:, :, None] + values[:, None])
            return (
                np.append((slopes[0] - along) / length, left @ skew @ right)
                .astype(complex)
                .view(float)
            )

        return [first / length, *left @ right], back

    return chart


def descend(
    stage: Stage,
    chart: Chart,
    start: Floats,
    evaluations: int,
    enough: float = 0.0,
) -> Compact:
    """Return the best point met while the soft maximum is made sharper. It stops at the error `enough`."""
    from scipy.optimize import minimize

    best = Compact(stage, [], np.inf, start)
    throttle = Throttle()

    def objective(parameters: Floats, sharpness: float) -> tuple[float, Floats]:
        nonlocal best
        steps, back = chart(parameters)
        value, error, slopes = stage.loss(steps, sharpness)
        if error < best.error:
            best = Compact(stage, steps, error, parameters.copy())
        throttle.report(f"compact circuit: error {best.error:.4f}", left=seconds_left())
        return value, back(slopes)

    def stop(_: Floats) -> None:
        if best.error <= enough or time_is_up():
            raise StopIteration

    with blas_threads(1):
        for sharpness in _SHARPNESS:
            options = {"maxfun": evaluations // len(_SHARPNESS), "maxcor": 20, "ftol": 1e-7}
            start = minimize(
                objective, start, (sharpness,), "L-BFGS-B", True, callback=stop, options=options
            ).x
            if best.error <= enough or time_is_up():
                break
    return best


def descend_on_samples(
    stage: Stage, start: Floats, rng: np.random.Generator, enough: float
) -> Compact:
    """Run Adam on samples that favour the worst inputs. Each value of the function has equal weight."""
    chart = polar_chart(len(stage.used))
    outputs = stage.problem.outputs.astype(int)
    share = 1 / np.bincount(outputs)[outputs]
    best = Compact(stage, [], np.inf, start)
    throttle = Throttle()
    point = start.copy()
    mean = 0 * start
    square = 0 * start
    for at in range(_SAMPLED_STEPS + 1):
        done = at / _SAMPLED_STEPS
        steps, back = chart(point)
        sharpness = 10 * 6**done
        if at % 50 == 0:
            errors = stage.errors(steps)
            if errors.max() < best.error:
                best = Compact(stage, steps, float(errors.max()), point.copy())
            throttle.report(f"compact circuit: error {best.error:.4f}", done)
            if best.error <= enough or time_is_up():
                break
            hard = share * np.exp(sharpness * (errors - errors.max()))
            chance = 0.8 * hard / hard.sum() + 0.2 * share / share.sum()
        sample = rng.choice(len(chance), _SAMPLE, p=chance)
        slope = back(stage.loss(steps, sharpness, sample, (share / chance)[sample])[2])
        mean = 0.9 * mean + 0.1 * slope
        square = 0.99 * square + 0.01 * slope**2
        scale = np.sqrt(square / (1 - 0.99 ** (at + 1))) + 1e-9
        point -= 0.02 * (1 - 0.9 * done) * mean / (1 - 0.9 ** (at + 1)) / scale
    return best


def compact_search(
    problem: Problem,
    queries: int,
    work_qubits: int,
    seed: int = 0,
    enough: float = 0.0,
) -> Compact:
    """Return the best of several seeded restarts. Their number depends on the size alone."""
    stage = Stage(problem, work_qubits)
    size = len(stage.used)
    cost = stage.work(max(1, queries))
    require(
        "steps",
        cost,
        f"One step of the search for a circuit for {problem.name}",
        "Use fewer work qubits.",
    )
    check_time()
    rng = np.random.default_rng([seed, queries])
    restarts = []
    for _ in range(int(np.clip(_WORK / cost / 1200, 1, _RESTARTS))):
        free = rng.normal(size=(queries, size, size)) + 1j * rng.normal(size=(queries, size, size))
        start = np.append(
            np.exp(2j * np.pi * rng.random(size)) / size**0.5, np.linalg.qr(free)[0]
        ).view(float)
        if len(problem.inputs) > MANY_INPUTS:
            restarts.append(descend_on_samples(stage, start, rng, enough))
        else:
            restarts.append(descend(stage, polar_chart(size), start, 1200, enough))
        if restarts[-1].error <= max(enough, 1e-9) or time_is_up():
            break
    return min(restarts, key=lambda each: each.error)
