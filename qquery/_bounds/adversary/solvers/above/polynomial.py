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
    FIRST_NORM,
    BarrierPath,
    BarrierPoint,
    Multipliers,
    metric_of,
)
from qquery._bounds.sdp.estimate import Estimate
from qquery._bounds.sdp.invariant_cone import InvariantCone
from qquery._bounds.sdp.program import by_cone
from qquery._checker.adversary.monotone import Monotone, Polynomials
from qquery._problems.symmetry.permutations import first_members, generating_set, orbit_numbers

_WORKING = 30
"""The positive inputs that are taken in at a time. More mean dearer steps and fewer reviews."""
_STEPS = 400
_BETWEEN_REVIEWS = 3
"""Every case is evaluated when the gap has fallen by this factor. A review may undo as much."""
_KEPT_WITHIN = 30
"""A case stays in the working set while it is within this many gaps of the worst."""
_TAKEN_WITHIN = 5
"""A case may enter the working set once it is within this many gaps of the worst."""
_CURVED = 1e-3
"""A case with less than this share of the gap as its weight is left out of the Hessian."""
_CENTRED = 0.3
"""The barrier's weight falls only once Newton's decrement is this share of the barrier's gap."""
_LONG_STEP = 0.4
"""The barrier's weight falls only after a step of this length."""


def polynomial_estimate(polynomials: Polynomials, bits: int) -> Estimate:
    function = polynomials.function
    count = polynomials.count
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
class _PositiveCase:
    """A positive input, on the polynomials that its stabiliser fixes."""

    labels: Ints
    reads: list[tuple[int, int, Any]]
    """For one position of each orbit: its block, the orbit's size, and N_j."""
    stacked: Any


@dataclass(frozen=True, kw_only=True)
class _PolynomialPoint(BarrierPoint):
    factors: list[Floats]
    """The Cholesky factor of M_x for each case in the working set."""
    solved: list[Floats]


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
    """The solutions whose vectors are polynomials of one degree.

    With one bit, only the positions of a certificate have vectors, so its orbits are the cases.
    """

    def __init__(self, function: Monotone, polynomials: Polynomials, bits: int) -> None:
        self.function = function
        self.polynomials = polynomials
        self.bits = bits
        self.copies = [polynomials.copies(block) for block in polynomials.blocks]
        self.cells: list[Ints] = []
        self.cones: list[InvariantCone] = []
        self.count = 0
        for block in polynomials.blocks:
            distinct_cells, numbers = np.unique(polynomials.first_cells(block), return_inverse=True)
            self.cells.append(self.count + numbers.reshape(len(block.plain), -1))
            self.count += len(distinct_cells)
        for block, cells in zip(polynomials.blocks, self.cells, strict=True):
            fixing = polynomials.stabiliser(block, generators_only=True)
            entries = np.arange(cells.size)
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
        self._cases: dict[int, _PositiveCase] = {}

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

    def case(self, number: int) -> _PositiveCase:
        if number not in self._cases:
            word = self.words[number]
            elements = self.function.elements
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
            self._cases[number] = _PositiveCase(labels, reads, stacked)
        return self._cases[number]

    def solve(self, number: int, grams: list[Floats]) -> tuple[Floats, Floats]:
        """Return the Cholesky factor of M_x, and g = M_x⁻¹·e_0."""
        check_time()
        case = self.case(number)
        system = case.stacked @ np.vstack([grams[k] @ matrix for k, _, matrix in case.reads])
        if self.bits == 1:  # many monomials then meet no vector
            np.fill_diagonal(system, system.diagonal() * (1 + 1e-13) + 1e-14 * system[0, 0])
        factor = cho_factor(system.T, lower=True, overwrite_a=True, check_finite=False)[0]
        return factor, cho_solve((factor, True), np.eye(len(factor), 1)[:, 0], check_finite=False)

    def slopes(self, number: int, solved: Floats) -> Floats:
        """Compute ∂M_x/∂A times g, with a column for each unknown."""
        case = self.case(number)
        parts = []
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
    """Yield solutions that hold on every case, until the barrier's own gap is this small."""
    method = _PolynomialPath(model)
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


class _PolynomialPath(BarrierPath[_PolynomialPoint]):
    """The barrier's path for polynomials, whose multipliers and η are set by the first `review`."""

    def __init__(self, model: PolynomialModel) -> None:
        self.model = model
        self.working: list[int] = []
        self.centred = False
        start = np.zeros(model.count)
        for cells in model.cells:
            start[cells.diagonal()] = 1
        self.point = self.evaluate(start * FIRST_NORM / self.norms_of(start).max())
        self.copies = [1] * len(self.point.blocks)
        self._order = sum(size for cone in model.cones for size in cone.sizes)
        self.kappa = max(1.0, self._order / (2 * (_WORKING + len(model.norms))))
        self.eta = 0.0
        self.dual = Multipliers(np.zeros(0), np.zeros(0), [])

    @property
    def degree(self) -> float:
        return self._order + self.kappa * (len(self.working) + len(self.model.norms))

    @property
    def gap(self) -> float:
        return float(self.eta * self.degree / self.point.values.max() / 2)

    def blocks_of(self, vector: Floats) -> list[Floats]:
        return [block for cone in self.model.cones for block in cone.adjoint(vector)]

    def norms_of(self, vector: Floats) -> Floats:
        return np.asarray(self.model.norms @ vector)

    def evaluate(self, vector: Floats) -> _PolynomialPoint:
        grams = self.model.grams(vector)
        solutions = [self.model.solve(number, grams) for number in self.working]
        return _PolynomialPoint(
            vector=vector,
            blocks=self.blocks_of(vector),
            room=1 - self.norms_of(vector),
            values=np.array([solved[0] for _, solved in solutions]),
            factors=[factor for factor, _ in solutions],
            solved=[solved for _, solved in solutions],
        )

    def review(self) -> Reached:
        """Evaluate every case, and make the worst ones the working set."""
        model = self.model
        grams = model.grams(self.point.vector)
        solved = np.array(
            [model.solve(k, grams)[1][model.case(k).labels] for k in range(len(model.words))]
        )
        values = solved[:, 0]
        known = dict(zip(self.working, self.dual.large, strict=True))
        excess = values.max() / max(values[self.working], default=values.max()) - 1
        self.working = self._nearly_worst(values)
        self.point = self.evaluate(self.point.vector)
        if not self.eta:
            self.eta = values.max() / self.degree / 5
            self.dual = self.central()
        elif excess > self.gap:  # the point is far from the path of the larger set
            self.eta *= min(excess / self.gap, _BETWEEN_REVIEWS)
        central = zip(self.working, self.central().large, strict=True)
        self.carry_over(np.array([known.get(number, usual) for number, usual in central]))
        words = [*model.words[self.working], *model.function.negatives]
        shares = [*self.dual.large, *self.dual.small / self.dual.small.sum()]
        weights = {word.tobytes(): share for word, share in zip(words, shares, strict=True)}
        value = float(np.sqrt(values.max() * (1 - self.point.room.min())))
        return Reached(value, self.gap + excess, grams, solved, weights)

    def _nearly_worst(self, values: Floats) -> list[int]:
        """Choose the cases of the working set that stay, and the worst of the others."""
        by_value = np.argsort(-values).tolist()
        if not self.working:
            return list(by_value[:_WORKING])
        worst = values[self.working].max()
        kept = [k for k in self.working if values[k] > worst * (1 - _KEPT_WITHIN * self.gap)]
        others = [k for k in by_value if k not in kept][:_WORKING]
        return kept + [k for k in others if values[k] > worst * (1 - _TAKEN_WITHIN * self.gap)]

    def _collect(self, blocks: list[Floats]) -> Floats:
        parts = zip(self.model.cones, by_cone(self.model.cones, blocks), strict=True)
        return np.asarray(sum(cone.apply(part) for cone, part in parts))

    def step(self) -> None:
        norms = self.model.norms
        central = self.central()
        metrics = list(map(metric_of, self.scalings()))
        hessian, gradients = self._curvature(metrics)
        stiff, tight = self.stiffness()
        centred = gradients - stiff @ gradients / stiff.sum()
        rows = np.vstack([np.sqrt(stiff)[:, None] * centred, np.sqrt(tight)[:, None] * norms])
        dsyrk(1.0, rows, 1.0, hessian.T, trans=1, lower=1, overwrite_c=1)
        slope = central.large @ gradients + central.small @ norms - self._collect(central.blocks)
        np.fill_diagonal(hessian, hessian.diagonal() * (1 + 1e-13))
        factor = cho_factor(hessian.T, lower=True, overwrite_a=True, check_finite=False)
        move = -cho_solve(factor, slope)
        by_block = zip(central.blocks, metrics, self.blocks_of(move), strict=True)
        aim = Multipliers(
            large=central.large + stiff * (centred @ move),
            small=central.small + tight * (norms @ move),
            blocks=[inverse - metric @ change @ metric for inverse, metric, change in by_block],
        )
        self.centred = self.advance(
            move, -float(slope @ move), aim, centred=_CENTRED, long=_LONG_STEP
        )

    def _curvature(self, metrics: list[Floats]) -> tuple[Floats, Floats]:
        """Find the Hessian of the matrices' barrier and of the values, and each value's gradient."""
        model = self.model
        hessian = np.zeros((model.count, model.count))
        for cone, part in zip(model.cones, by_cone(model.cones, metrics), strict=True):
            cone.add_schur(hessian, part)
        gradients = []
        cases = zip(
            self.working, self.dual.large, self.point.factors, self.point.solved, strict=True
        )
        for number, weight, factor, solved in cases:
            check_time()
            slopes = model.slopes(number, solved)
            gradients.append(-solved @ slopes)
            if weight > _CURVED * self.gap:
                half = solve_triangular(factor, slopes, lower=True, check_finite=False)
                dsyrk(2 * weight, half, 1.0, hessian.T, trans=1, lower=1, overwrite_c=1)
        return hessian, np.array(gradients)
