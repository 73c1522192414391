"""An interior-point method for the cone program of networks with some hundred nodes.

Each edge has a primal matrix X = [[energy, flow/2], [flow/2, mass]] and a dual one
Z = [[its goal's share, its drop in potential], [that drop, its part of its orbit's price]]. Both are
positive semidefinite, and held as arrays of the shape (2, 2, edges). The masses and the prices are
eliminated orbit by orbit, which leaves one dense system in the multipliers y: the potentials, the
goals' shares and the payers' shares. The direction is that of Helmberg, Kojima and Monteiro, with
Mehrotra's corrector.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError
from scipy.linalg.lapack import dpotrf, dpotrs

from qquery._base.runtime import blas_threads, check_time
from qquery._base.types import Floats
from qquery._learning_graphs.best.networks import Networks

_MOST_STEPS = 60
_GAP = 1e-9
"""The relative gap at which it stops. Rounding allows little less."""
_NEAREST, _FARTHEST = 0.9, 0.99
"""The share of the way to the boundary that a step goes, after a short and a full predictor."""
_FIRST_VALUE = 5.0
"""About the value at the start. One that is far off costs a step or two."""
_SHIFTS = (1e-15, 1e-12, 1e-9)
"""The diagonal is raised by these shares in turn until a factor exists."""


@dataclass(frozen=True)
class ConeSolution:
    masses: Floats
    """One for each orbit of edges."""
    potentials: Floats
    """One for each node that is not grounded, at any scale."""
    payers: Floats
    """The share of each negative input."""


@dataclass(frozen=True)
class _Point:
    """A point, or a direction."""

    x: Floats
    slacks: Floats
    """How far each goal's energy and each payment stay below their bound."""
    bounds: Floats
    """The bound on the energies, and that on the payments."""
    z: Floats
    y: Floats

    @property
    def shares(self) -> Floats:
        """The multipliers of the slacks."""
        return self.y[-len(self.slacks) :]

    @property
    def gap(self) -> float:
        return float(np.vdot(self.x, self.z) + self.slacks @ self.shares)

    def moved(self, step: "_Point", share: float) -> tuple["_Point", float]:
        """After the step, or this share of the way to the boundary; and the shorter length."""
        a = _length(self.x, step.x, step.slacks / self.slacks, share)
        b = _length(self.z, step.z, step.shares / self.shares, share)
        primal = self.x + a * step.x, self.slacks + a * step.slacks, self.bounds + a * step.bounds
        return _Point(*primal, self.z + b * step.z, self.y + b * step.y), min(a, b)


def solved_densely(networks: Networks) -> ConeSolution:
    program = _Program(networks)
    point = program.start()
    with blas_threads(1):
        for _ in range(_MOST_STEPS):
            check_time()
            try:
                point = _Step(program, point).taken()
            except LinAlgError:
                break
            if point.gap < _GAP * point.bounds.sum():
                break
    masses = np.zeros(len(networks.orbit_sizes))
    masses[networks.orbits] = point.x[1, 1]
    return ConeSolution(masses, point.y[: program.nodes], point.y[program.first_payer :])


class _Program:
    def __init__(self, networks: Networks) -> None:
        used, self.first_edges, self.orbit = np.unique(
            networks.orbits, return_index=True, return_inverse=True
        )
        sizes, source = networks.orbit_sizes[used], networks.source()
        self.nodes, self.first_payer = len(source), len(source) + len(networks.roots)
        self.order, edges = self.first_payer + networks.payments.shape[0], len(self.orbit)
        self.targets = np.append(source, np.zeros(self.order - self.nodes))
        kinds = np.searchsorted([self.nodes, self.first_payer], np.arange(self.order), "right")
        self.bounded = 1.0 * (kinds[:, None] == [1, 2])
        """Which constraints each of the two bounds enters."""
        signs, paid = networks.incidence().tocoo(), networks.payments[:, used].tocoo()
        parts = np.sqrt(networks.copies / sizes[self.orbit])
        lines = np.concatenate([np.arange(edges), edges + signs.col, 2 * edges + paid.col])
        goals = self.nodes + networks.goal[networks.tails]
        columns = np.concatenate([goals, signs.row, self.first_payer + paid.row])
        values = [np.ones(edges), signs.data * parts[signs.col], paid.data / sizes[paid.col]]
        shape = 2 * edges + len(used), self.order
        self._reads = sparse.csr_array((np.concatenate(values), (lines, columns)), shape)
        self._writes = self._reads.T.tocsr()
        self._plan_rows()

    def read(self, y: Floats) -> list[Floats]:
        """Each edge's share, each edge's drop, and each orbit's price."""
        values, edges = self._reads @ y, len(self.orbit)
        return [values[:edges], values[edges : 2 * edges], values[2 * edges :]]

    def apply(self, energies: Floats, flows: Floats, masses: Floats, slacks: Floats) -> Floats:
        """The net flow at each node, each goal's energy and each payment, with their slacks."""
        values: Floats = self._writes @ np.concatenate([energies, flows, masses])
        values[self.nodes :] += slacks
        return values

    def by_orbit(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.orbit, values), float)

    def _plan_rows(self) -> None:
        """The system is a sum of squares, with one row for each edge and one for each orbit."""
        entries, edges = self._reads.tocoo(), len(self.orbit)
        own = entries.row < 2 * edges
        orbits = np.concatenate([self.orbit, self.orbit, np.arange(len(self.first_edges))])
        rows = np.concatenate([entries.row[own] % edges, edges + orbits[entries.row]])
        columns = np.concatenate([entries.col[own], entries.col])
        cells, self._cell = np.unique(rows.astype(int) * self.order + columns, return_inverse=True)
        self._line = np.concatenate([entries.row[own], 2 * edges + entries.row])
        self._value = np.concatenate([entries.data[own], entries.data])
        rows, columns = np.divmod(cells, self.order)
        owners = sparse.csr_array((np.ones(len(cells)), (np.arange(len(cells)), rows)))
        self._pairs = np.array(sparse.triu(owners @ owners.T).coords, np.intp)
        self._places = columns[self._pairs[0]] * self.order + columns[self._pairs[1]]

    def squares(self, of_edges: list[Floats], of_orbits: list[Floats]) -> Floats:
        """The lower triangle of the sum of the rows' squares, with these factors on what `read` gives."""
        factors = np.concatenate([*of_edges, *of_orbits])
        entries, (first, second) = (
            np.bincount(self._cell, self._value * factors[self._line]),
            self._pairs,
        )
        sums = np.bincount(self._places, entries.take(first) * entries.take(second), self.order**2)
        return np.asarray(sums, float).reshape(self.order, -1).T

    def start(self) -> _Point:
        """Only the conservation of the flows does not hold yet. Every X·Z is the same."""
        y, edges = self.bounded @ (1 / self.bounded.sum(0)), len(self.orbit)
        shares, zeros, prices = self.read(y)
        prices = (prices / np.bincount(self.orbit))[self.orbit]
        z = _matrices(shares, zeros, prices)
        x = _inverse(z) * _FIRST_VALUE / edges
        loads = self.apply(x[0, 0], zeros, x[1, 1, self.first_edges], 0 * y[self.nodes :])
        bounds = 1.2 * (self.bounded * loads[:, None]).max(0)
        return _Point(x, (self.bounded @ bounds - loads)[self.nodes :], bounds, z, y)


class _Step:
    """In an edge, (d energy, d flow, d mass) = aim − K·(d share, d drop, d price)."""

    def __init__(self, program: _Program, point: _Point) -> None:
        self.program, self.point, self.inverse = program, point, _inverse(point.z)
        ((x0, x1), (_, x2)), (w1, w2) = point.x, self.inverse[1]
        self.give = 1 / (x2 * w2)
        """By how much an edge's price falls as its mass rises."""
        self.by_share, self.by_drop = x1 * w1 * self.give, (x1 * w2 + x2 * w1) * self.give
        self.total_give = program.by_orbit(self.give)
        self.factor = self._factor()
        self.along_bounds = dpotrs(self.factor, program.bounded, lower=True)[0]
        masses = x2[program.first_edges]
        self.shortfall = program.targets + program.bounded @ point.bounds
        self.shortfall -= program.apply(x0, 2 * x1, masses, point.slacks)

    def _factor(self) -> Floats:
        """What is left of K without the price is written so that no large terms cancel."""
        program, point = self.program, self.point
        (x1, x2), (w1, w2) = point.x[1], self.inverse[1]
        x_rest, w_rest = _determinant(point.x) / x2, 1 / _determinant(point.z) / w2
        drops = x_rest * w2 + x2 * w_rest
        mixed = x_rest * w1 + x1 * w_rest
        shares = x_rest * w_rest + x_rest * w_rest * x2 * w2 * (x1 / x2 - w1 / w2) ** 2 / drops
        root, scale = np.sqrt(drops), self.total_give**-0.5
        of_orbits = [
            self.by_share * scale[program.orbit],
            self.by_drop * scale[program.orbit],
            scale,
        ]
        diagonal = program.apply(shares, 0 * shares, 0 * scale, point.slacks / point.shares)
        for shift in _SHIFTS:
            system = program.squares([mixed / root, root], of_orbits)
            np.fill_diagonal(system, (system.diagonal() + diagonal) * (1 + shift))
            factor, failed = dpotrf(system, lower=True, clean=False, overwrite_a=True)
            if not failed:
                return np.asarray(factor)
        raise LinAlgError

    def taken(self) -> _Point:
        point = self.point
        guess = self._direction(-point.x, -point.slacks)
        predicted, length = point.moved(guess, 1.0)
        degree = 2 * point.x.shape[2] + len(point.slacks)
        aim = (predicted.gap / point.gap) ** max(1, 3 * length**2) * point.gap / degree
        aims = aim * self.inverse - point.x - _product(guess.x, guess.z, self.inverse)
        of_slacks = (aim - guess.slacks * guess.shares) / point.shares - point.slacks
        share = _NEAREST + (_FARTHEST - _NEAREST) * length
        reached = point.moved(self._direction(aims, of_slacks), share)[0]
        if not min(_determinant(reached.x).min(), _determinant(reached.z).min()) > 0:
            raise LinAlgError
        return reached

    def _direction(self, aims: Floats, of_slacks: Floats) -> _Point:
        program = self.program
        alone = aims[1, 1] * self.give
        masses = program.by_orbit(alone) / self.total_give
        prices = alone - masses[program.orbit] * self.give
        energies = aims[0, 0] - self.by_share * prices / self.give
        flows = 2 * aims[0, 1] - self.by_drop * prices / self.give
        reached = program.apply(energies, flows, masses, of_slacks)
        y = dpotrs(self.factor, reached - self.shortfall, lower=True)[0]
        bounds = np.linalg.solve(program.bounded.T @ self.along_bounds, program.bounded.T @ y)
        return self._following(aims, of_slacks, y - self.along_bounds @ bounds, bounds)

    def _following(self, aims: Floats, of_slacks: Floats, y: Floats, bounds: Floats) -> _Point:
        """The direction in which the multipliers change by y."""
        program, point = self.program, self.point
        shares, drops, prices = program.read(y)
        alone = aims[1, 1] * self.give - self.by_share * shares - self.by_drop * drops
        masses = ((program.by_orbit(alone) - prices) / self.total_give)[program.orbit]
        z = _matrices(shares, drops, alone - masses * self.give)
        x = aims - _product(point.x, z, self.inverse)
        x[1, 1] = masses
        slacks = of_slacks - point.slacks / point.shares * y[program.nodes :]
        return _Point(x, slacks, bounds, z, y)


def _matrices(first: Floats, between: Floats, last: Floats) -> Floats:
    return np.array([[first, between], [between, last]])


def _determinant(m: Floats) -> Any:
    return m[0, 0] * m[1, 1] - m[0, 1] ** 2


def _inverse(m: Floats) -> Floats:
    return np.asarray(_matrices(m[1, 1], -m[0, 1], m[0, 0]) / _determinant(m))


def _product(a: Floats, b: Floats, c: Floats) -> Floats:
    """The symmetric part of A·B·C."""
    product = np.einsum("ije,jke->ike", np.einsum("ije,jke->ike", a, b), c)
    return np.asarray((product + product.swapaxes(0, 1)) / 2)


def _length(m: Floats, change: Floats, growth: Floats, share: float) -> float:
    """At most 1, and at most this share of the way to where a matrix or a scalar reaches 0."""
    size = _determinant(m)
    mean = ((m[0, 0] * change[1, 1] + m[1, 1] * change[0, 0]) / 2 - m[0, 1] * change[0, 1]) / size
    least = mean - np.sqrt(np.maximum(mean**2 - _determinant(change) / size, 0))
    return share / max(share, -float(least.min()), -float(growth.min()))
