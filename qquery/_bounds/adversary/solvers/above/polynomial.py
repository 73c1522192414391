"""Upper bounds whose vectors are polynomials of low degree, for a monotone function.

This is the small-side form on monomials (see `_checker.monotone`): minimise the largest
f_x = e_0ᵀ·M_x⁻¹·e_0 with M_x = Σ_j N_jᵀ·A·N_j, over matrices A ⪰ 0 that keep every negative input's
norm at most 1. The unknowns are the orbits of A's cells, few enough to write the Hessian out. A
primal-dual barrier method runs on the positive inputs that are nearly worst, and takes in others as
they become so.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_factor, cho_solve, solve_triangular
from scipy.linalg.blas import dsyrk

from qquery._base.time_limits import check_time
from qquery._base.types import SYMBOL, UNREAD, Floats, Ints, Words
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
from qquery._bounds.sdp.estimate import Estimate
from qquery._bounds.sdp.interior import nt_scaling
from qquery._bounds.sdp.invariant_cone import InvariantCone
from qquery._bounds.sdp.program import by_cone
from qquery._checker.adversary.monotone import Monotone, Polynomials
from qquery._problems.symmetry.orbits import generating_set
from qquery._problems.symmetry.permutations import first_members, orbit_numbers

_WORKING = 30
"""The positive inputs that are taken in at a time. More mean dearer steps and fewer reviews."""
_STEPS = 400
_BETWEEN_REVIEWS = 3
"""Every case is evaluated when the gap has fallen by this factor. A review may undo as much."""
_KEPT_WITHIN, _TAKEN_WITHIN = 30, 5
"""A case stays in the working set, and may enter it, within this many gaps of the worst."""
_CURVED = 1e-3
"""A case with less than this share of the gap as its weight is left out of the Hessian."""
_CENTRED, _LONG_STEP = 0.3, 0.4
"""The barrier's weight falls after a step this long, whose decrement is this share of its gap."""


def polynomial_estimate(polynomials: Polynomials, bits: int) -> Estimate:
    function, count = polynomials.function, polynomials.count
    order = len(function.elements)
    cells = sum(len(b.plain) ** 2 for b in polynomials.blocks)
    unknowns = cells * function.positions / len(function.typical_positions) / order / 1.5 + 50
    if bits == 1:
        size = count * len(function.certificates) / order * 3
        return Estimate(
            60 * (size * unknowns**2 + unknowns**3),
            30 * unknowns**2 + 100 * cells,
            60 * cells * order / function.positions,
        )
    cases = 2.0**function.positions / order + 100
    evaluation = count**3 / 8 + 200 * count * cells**0.5 * function.positions
    step = 2 * _WORKING * (count / 4 * unknowns * (unknowns + count) + evaluation) + unknowns**3 / 3
    return Estimate(
        15 * step + 2 * cases * evaluation, 40 * unknowns**2 + 300 * count**2, cases * evaluation
    )


@dataclass(frozen=True)
class _Case:
    """A positive input, on the polynomials that its stabiliser fixes."""

    labels: Ints
    reads: list[tuple[int, int, Any]]
    """For one position of each orbit: its block, the orbit's size, and N_j."""
    stacked: Any


@dataclass(frozen=True)
class _Point:
    unknowns: Floats
    blocks: list[Floats]
    room: Floats
    factors: list[Floats]
    solved: list[Floats]

    @property
    def values(self) -> Floats:
        return np.array([g[0] for g in self.solved])


@dataclass(frozen=True)
class Reached:
    """A solution, its value on every case, and the multipliers of the inputs."""

    value: float
    gap: float
    grams: list[Floats]
    solved: Floats
    weights: dict[bytes, float]
    """The weight of each orbit, under the bytes of its least word."""


class PolynomialModel:
    """With one bit, only the positions of a certificate have vectors, so its orbits are the cases."""

    def __init__(self, function: Monotone, polynomials: Polynomials, bits: int) -> None:
        self.function, self.polynomials, self.bits = function, polynomials, bits
        self.copies = [polynomials.copies(block) for block in polynomials.blocks]
        self.cells: list[Ints] = []
        self.cones: list[InvariantCone] = []
        self.count = 0
        for block in polynomials.blocks:
            found, numbers = np.unique(polynomials.first_cells(block), return_inverse=True)
            self.cells.append(self.count + numbers.reshape(len(block.plain), -1))
            self.count += len(found)
        for block, cells in zip(polynomials.blocks, self.cells, strict=True):
            fixing, entries = (
                polynomials.stabiliser(block, generators_only=True),
                np.arange(cells.size),
            )
            coefficients = sparse.csr_array(
                (np.ones(cells.size), (cells.ravel(), entries)), (self.count, cells.size)
            )
            parts = orbit_numbers(len(cells), fixing)
            self.cones.append(
                InvariantCone(
                    len(cells), *np.divmod(entries, len(cells)), coefficients, fixing, parts
                )
            )
        self.norms = np.array([self._norm(word) for word in function.negatives])
        self.words = function.positives if bits == 2 else self._certificates()
        self._cases: dict[int, _Case] = {}

    def _certificates(self) -> Words:
        words = self.function.certificates.astype(SYMBOL)
        names = [self.function.orbits.images(word).min() for word in words]
        chosen = words[np.unique(names, return_index=True)[1]]
        return np.where(chosen == 1, chosen, SYMBOL(UNREAD))

    def _norm(self, word: Words) -> Floats:
        total = np.zeros(self.count)
        for cells, copies in zip(self.cells, self.copies, strict=True):
            for copy in copies:
                on = np.flatnonzero(self.polynomials.features(word[None], copy))
                total += np.bincount(cells[np.ix_(on, on)].ravel(), minlength=self.count)
        return total

    def case(self, number: int) -> _Case:
        if number not in self._cases:
            word, elements = self.words[number], self.function.elements
            fixing = generating_set(elements[(word[elements] == word).all(1)])
            labels: Ints = orbit_numbers(
                self.polynomials.count, map(self.polynomials.moved, fixing)
            )
            labels = np.argsort(np.argsort(first_members(labels)))[
                labels
            ]  # the constant comes first
            positions = orbit_numbers(len(word), fixing)
            shape = self.polynomials.count + 1, int(labels.max()) + 1
            spread = sparse.csr_array(
                (np.ones(len(labels)), (np.arange(len(labels)), labels)), shape
            )
            reads = [
                (
                    k,
                    int((positions == positions[c.position]).sum()),
                    spread[c.raised] if c.bit else spread[c.plain] - spread[c.raised],
                )
                for k, copies in enumerate(self.copies)
                for c in copies
                if word[c.position] == 1 - c.bit and c.position in first_members(positions)
            ]
            stacked = sparse.vstack([count * matrix for _, count, matrix in reads]).T.tocsr()
            self._cases[number] = _Case(labels, reads, stacked)
        return self._cases[number]

    def solve(self, number: int, grams: list[Floats]) -> tuple[Floats, Floats]:
        """The Cholesky factor of M_x, and g = M_x⁻¹·e_0."""
        check_time()
        case = self.case(number)
        system = case.stacked @ np.vstack([grams[k] @ matrix for k, _, matrix in case.reads])
        if self.bits == 1:  # many monomials then meet no vector
            np.fill_diagonal(system, system.diagonal() * (1 + 1e-13) + 1e-14 * system[0, 0])
        factor = cho_factor(system.T, lower=True, overwrite_a=True, check_finite=False)[0]
        return factor, cho_solve((factor, True), np.eye(len(factor), 1)[:, 0], check_finite=False)

    def slopes(self, number: int, solved: Floats) -> Floats:
        """∂M_x/∂A times g, with a column for each unknown."""
        case, parts = self.case(number), []
        for k, _, matrix in case.reads:
            size = len(self.cells[k])
            spread = (
                np.tile(matrix @ solved, size),
                self.cells[k].ravel(),
                np.arange(size + 1) * size,
            )
            parts.append(sparse.csr_array(spread, (size, self.count)))
        return np.asarray((case.stacked @ sparse.vstack(parts, format="csr")).toarray())

    def grams(self, unknowns: Floats) -> list[Floats]:
        return [unknowns[cells] for cells in self.cells]


def improving(model: PolynomialModel, gap: float) -> Iterator[Reached]:
    """Solutions that hold on every case, until the barrier's own gap is this small."""
    method = _Barrier(model)
    yield method.review()
    reviewed = method.gap
    for _ in range(_STEPS):
        try:
            method.step()
        except LinAlgError:
            break
        if method.gap < reviewed / _BETWEEN_REVIEWS or (method.gap < gap and method.centred):
            reached = method.review()
            reviewed = method.gap
            yield reached
            if reached.gap < gap:
                return
    yield method.review()


class _Barrier:
    def __init__(self, model: PolynomialModel) -> None:
        self.model, self.working, self.centred = model, list[int](), False
        start = np.zeros(model.count)
        for cells in model.cells:
            start[cells.diagonal()] = 1
        self.point = self._evaluate(start * FIRST_NORM / (model.norms @ start).max())
        self.order = sum(size for cone in model.cones for size in cone.sizes)
        self.kappa = max(1.0, self.order / (2 * (_WORKING + len(model.norms))))
        self.eta = 0.0
        self.large: Floats = np.zeros(0)

    @property
    def degree(self) -> float:
        return self.order + self.kappa * (len(self.working) + len(self.model.norms))

    @property
    def gap(self) -> float:
        return float(self.eta * self.degree / self.point.values.max() / 2)

    def _evaluate(self, unknowns: Floats) -> _Point:
        model, grams = self.model, self.model.grams(unknowns)
        found = [model.solve(number, grams) for number in self.working]
        blocks = [block for cone in model.cones for block in cone.adjoint(unknowns)]
        return _Point(
            unknowns,
            blocks,
            1 - model.norms @ unknowns,
            [f for f, _ in found],
            [g for _, g in found],
        )

    def review(self) -> Reached:
        """Evaluate every case, and make the worst ones the working set."""
        model, grams = self.model, self.model.grams(self.point.unknowns)
        solved = np.array(
            [model.solve(k, grams)[1][model.case(k).labels] for k in range(len(model.words))]
        )
        values, old = (
            solved[:, 0],
            dict(zip(self.working, self.large, strict=True)),
        )
        excess = values.max() / max(values[self.working], default=values.max()) - 1
        kept = [
            k
            for k in self.working
            if values[k] > values[self.working].max() * (1 - _KEPT_WITHIN * self.gap)
        ]
        worst = [k for k in np.argsort(-values).tolist() if k not in kept][:_WORKING]
        self.working = kept + [
            k
            for k in worst
            if not kept or values[k] > values[kept].max() * (1 - _TAKEN_WITHIN * self.gap)
        ]
        self.point = self._evaluate(self.point.unknowns)
        if not self.eta:
            self.eta = values.max() / self.degree / 5
            self.large, self.small, self.duals = self._central()
        elif excess > self.gap:  # the point is far from the path of the larger set
            self.eta *= min(excess / self.gap, _BETWEEN_REVIEWS)
        central = self._central()[0]
        self.large = np.array([old.get(k, c) for k, c in zip(self.working, central, strict=True)])
        self.large = near_central(self.large, central)
        self.large /= self.large.sum()
        words = [*model.words[self.working], *model.function.negatives]
        shares = [*self.large, *self.small / self.small.sum()]
        weights = {word.tobytes(): share for word, share in zip(words, shares, strict=True)}
        value = float(np.sqrt(values.max() * (1 - self.point.room.min())))
        return Reached(value, self.gap + excess, grams, solved, weights)

    def _central(self) -> tuple[Floats, Floats, list[Floats]]:
        """The multipliers that the point would have on the central path."""
        unit, point = self.kappa * self.eta, self.point
        inverses = [self.eta * np.linalg.inv(block) for block in point.blocks]
        return unit / slacks(point.values, unit), unit / point.room, inverses

    def _merit(self, point: _Point) -> float:
        slack = slacks(point.values, self.kappa * self.eta)
        log_det = sum(
            2 * np.log(np.linalg.cholesky(block).diagonal()).sum() for block in point.blocks
        )
        logs = self.kappa * (np.log(slack).sum() + np.log(point.room).sum()) + log_det
        return float(point.values[0] + slack[0] - self.eta * logs)

    def _collect(self, blocks: list[Floats]) -> Floats:
        cones = self.model.cones
        return np.asarray(
            sum(c.apply(own) for c, own in zip(cones, by_cone(cones, blocks), strict=True))
        )

    def step(self) -> None:
        model, point = self.model, self.point
        large, small, inverses = self._central()
        scalings = (
            np.linalg.inv(nt_scaling(a, z)[0])
            for a, z in zip(point.blocks, self.duals, strict=True)
        )
        metrics = [r.T @ r for r in scalings]
        hessian, gradients = np.zeros((model.count, model.count)), []
        for cone, own in zip(model.cones, by_cone(model.cones, metrics), strict=True):
            cone.add_schur(hessian, own)
        for number, weight, factor, g in zip(
            self.working, self.large, point.factors, point.solved, strict=True
        ):
            check_time()
            slopes = model.slopes(number, g)
            gradients.append(-g @ slopes)
            if weight > _CURVED * self.gap:
                half = solve_triangular(factor, slopes, lower=True, check_finite=False)
                dsyrk(2 * weight, half, 1.0, hessian.T, trans=1, lower=1, overwrite_c=1)
        stiff, tight = self.large * large / (self.kappa * self.eta), self.small / point.room
        centred = np.array(gradients) - stiff @ np.array(gradients) / stiff.sum()
        rows = np.vstack([np.sqrt(stiff)[:, None] * centred, np.sqrt(tight)[:, None] * model.norms])
        dsyrk(1.0, rows, 1.0, hessian.T, trans=1, lower=1, overwrite_c=1)
        slope = large @ np.array(gradients) + small @ model.norms - self._collect(inverses)
        np.fill_diagonal(hessian, hessian.diagonal() * (1 + 1e-13))
        move = -cho_solve(
            cho_factor(hessian.T, lower=True, overwrite_a=True, check_finite=False), slope
        )
        moves = [block for cone in model.cones for block in cone.adjoint(move)]
        aims = [z - w @ m @ w for z, w, m in zip(inverses, metrics, moves, strict=True)]
        decrement = -float(slope @ move)
        length = self._move(move, moves, decrement)
        now_large, now_small, _ = self._central()
        self.duals = dual_step(self.duals, aims)
        self.large = moved_multipliers(self.large, large + stiff * (centred @ move), now_large)
        self.large /= self.large.sum()
        self.small = moved_multipliers(self.small, small + tight * (model.norms @ move), now_small)
        self.centred = decrement < _CENTRED * self.eta * self.degree and length > _LONG_STEP
        if self.centred:
            self.eta *= BARRIER_FALL

    def _move(self, move: Floats, moves: list[Floats], decrement: float) -> float:
        point = self.point
        ratios = [
            (-self.model.norms @ move / point.room).min(),
            *map(least_ratio, moves, point.blocks),
        ]
        self.point, length = line_search(
            lambda length: self._evaluate(point.unknowns + length * move),
            self._merit,
            self._merit(point),
            decrement,
            min(ratios),
        )
        return length
