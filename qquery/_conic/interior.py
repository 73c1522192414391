"""A primal-dual interior-point method: Nesterov–Todd scaling, Mehrotra's predictor-corrector."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpotrf

from .._runtime import OutOfTime, blas_thread_count, blas_threads, check_time, product_rate
from .._types import Floats
from .program import ConicProgram, by_cone

_THREADED_ORDER = 800


@dataclass(frozen=True)
class Iterate:
    """A point on the way. Nothing in it is proven until it is turned into witnesses."""

    grams: list[list[Floats]]
    """The blocks of each cone."""
    multipliers: Floats
    value: float
    gap: float


@dataclass(frozen=True)
class _Point:
    """Primal matrices and scalars, multipliers, and dual matrices and scalars; or a step in them."""

    xs: list[Floats]
    x: Floats
    y: Floats
    zs: list[Floats]
    z: Floats


def iterates(program: ConicProgram) -> Iterator[Iterate]:
    """Yield better and better points until rounding stops the progress."""
    method = _Method(program)
    point = method.start()
    for _ in range(100):
        try:
            with blas_threads(1 if method.largest < 300 else None):
                point, length = method.step(point)
        except (LinAlgError, OutOfTime):
            return
        value = float(point.x[0])
        infeasible = np.abs(method.targets - method.apply(point.xs, point.x)).max()
        gap = method.mean_gap(point) * method.degree / max(value, program.least_scale)
        yield Iterate(by_cone(program.cones, point.xs), point.y, value, max(gap, infeasible))
        if gap < 1e-13 or length < 1e-3:
            return


class _Method:
    def __init__(self, program: ConicProgram) -> None:
        self.program, self.cones = program, program.cones
        self.linear, self.targets = program.linear, program.targets
        self.cost = 1.0 * (np.arange(self.linear.shape[1]) == 0)
        sizes = [size for cone in self.cones for size in cone.sizes]
        self.degree, self.largest = len(self.cost) + sum(sizes), max(sizes)
        self.schur = np.zeros((len(self.targets), len(self.targets)))
        self.threads = blas_thread_count() if len(self.targets) > _THREADED_ORDER else 1

    def apply(self, xs: list[Floats], x: Floats) -> Floats:
        parts = zip(self.cones, by_cone(self.cones, xs), strict=True)
        return np.asarray(sum(cone.apply(blocks) for cone, blocks in parts) + self.linear @ x)

    def adjoint(self, y: Floats) -> list[Floats]:
        return [block for cone in self.cones for block in cone.adjoint(y)]

    def mean_gap(self, p: _Point) -> float:
        return float(sum(map(np.vdot, p.xs, p.zs)) + p.x @ p.z) / self.degree

    def start(self) -> _Point:
        start = self.program.start
        z = self.cost - self.linear.T @ start.multipliers
        z[z == 0] = 1 / len(self.targets)
        zs = self.adjoint(-start.multipliers)
        return _Point(start.blocks, start.scalars, start.multipliers, zs, z)

    def _write_schur(self, scalings: list[Floats]) -> None:
        if self.program.own_schur:
            self.program.own_schur(self.schur, scalings)
            return
        self.schur.fill(0)
        for cone, own in zip(self.cones, by_cone(self.cones, scalings), strict=True):
            check_time()
            cone.add_schur(self.schur, own)

    def _factor(self, scalings: list[Floats], ratio: Floats) -> Callable[[Floats], Floats]:
        schur, scalars = self.schur, ((self.linear * ratio) @ self.linear.T).tocoo()
        for shift in (1e-15, 1e-13, 1e-11, 1e-9):
            self._write_schur([r @ r.T for r in scalings])
            schur[scalars.row, scalars.col] += scalars.data
            np.fill_diagonal(schur, schur.diagonal() * (1 + shift))
            check_time(len(schur) ** 3 / 2 / self.threads / product_rate())
            with blas_threads(self.threads):
                failed = dpotrf(schur.T, lower=True, clean=False, overwrite_a=True)[1]
            if not failed:
                return lambda b: dtrsv(schur.T, dtrsv(schur.T, b, lower=True), lower=True, trans=1)
        raise LinAlgError

    def step(self, p: _Point) -> tuple[_Point, float]:
        """In the scaled space, where X = R·Λ·Rᵀ and Rᵀ·Z·R = Λ, a step has dX + dZ = aim."""
        cones = self.cones
        scalings, spectra = zip(*map(nt_scaling, p.xs, p.zs), strict=True)
        solve = self._factor(list(scalings), p.x / p.z)
        primal = self.targets - self.apply(p.xs, p.x)
        dual = self.cost - self.linear.T @ p.y - p.z  # the dual matrices are feasible throughout

        def direction(aims: list[Floats], aim: Floats, rounds: int) -> tuple[_Point, list[Floats]]:
            xs, y, z = aims, 0 * p.y, dual
            x = aim - p.x / p.z * z
            unscaled = [r @ m @ r.T for r, m in zip(scalings, xs, strict=True)]
            for _ in range(rounds):  # each round after the first refines the last
                change = solve(primal - self.apply(unscaled, x))
                moves = [r.T @ m @ r for m, r in zip(self.adjoint(change), scalings, strict=True)]
                xs = list(map(np.add, xs, moves))
                if rounds > 1:
                    unscaled = [
                        u + r @ m @ r.T for u, r, m in zip(unscaled, scalings, moves, strict=True)
                    ]
                pull = self.linear.T @ change
                x, y, z = x + p.x / p.z * pull, y + change, z - pull
            return _Point(xs, x, y, list(map(np.subtract, aims, xs)), z), unscaled

        def reach(scaled: list[Floats], scalars: Floats, change: Floats) -> float:
            worst = min(
                np.linalg.eigvalsh(m / np.sqrt(np.outer(s, s)))[0]
                for m, s in zip(scaled, spectra, strict=True)
            )
            return float(-1 / min(worst, (change / scalars).min(), -1e-9))

        centres = [np.diag(s) for s in spectra]
        guess, _ = direction([-c for c in centres], -p.x, 1)
        a, b = min(1, reach(guess.xs, p.x, guess.x)), min(1, reach(guess.zs, p.z, guess.z))
        here = _Point(centres, p.x, p.y, centres, p.z)
        gap = self.mean_gap(here)
        aim = gap * (self.mean_gap(_moved(here, guess, a, b)) / gap) ** max(1, 3 * min(a, b) ** 2)
        aims = [
            np.diag(aim / s - s) - (dx @ dz + dz @ dx) / np.add.outer(s, s)
            for s, dx, dz in zip(spectra, guess.xs, guess.zs, strict=True)
        ]
        step, unscaled = direction(aims, (aim - guess.x * guess.z) / p.z - p.x, 2 + (gap < 1e-7))
        fraction = 0.9 + 0.09 * min(a, b)
        a = min(1, fraction * reach(step.xs, p.x, step.x))
        b = min(1, fraction * reach(step.zs, p.z, step.z))
        parts = zip(cones, by_cone(cones, unscaled), strict=True)
        xs = [block for cone, blocks in parts for block in cone.symmetrised(blocks)]
        zs = self.adjoint(-step.y)
        return _moved(p, _Point(xs, step.x, step.y, zs, step.z), a, b), max(a, b)


def _moved(p: _Point, step: _Point, a: float, b: float) -> _Point:
    xs = [m + a * d for m, d in zip(p.xs, step.xs, strict=True)]
    zs = [m + b * d for m, d in zip(p.zs, step.zs, strict=True)]
    return _Point(xs, p.x + a * step.x, p.y + b * step.y, zs, p.z + b * step.z)


def nt_scaling(x: Floats, z: Floats) -> tuple[Floats, Floats]:
    """R and the diagonal of Λ with X = R·Λ·Rᵀ and Rᵀ·Z·R = Λ."""
    lower = np.linalg.cholesky(x)
    squares, vectors = np.linalg.eigh(lower.T @ z @ lower)
    if not squares[0] > 0:
        raise LinAlgError
    return lower @ vectors * squares**-0.25, np.sqrt(squares)
