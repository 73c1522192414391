"""The sizes with which the paper's walk for associativity makes the fewest queries.

The sizes and the masses of the stages are first tuned together as real numbers. Whole sizes are
then compared under fixed masses, which change little, and those are tuned again in turn.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qquery._algorithms.stationary.graphs.associativity_moves import SetSizes, associativity_moves
from qquery._algorithms.stationary.graphs.gap import (
    QueryCount,
    estimated_gap,
    widest_gap,
)
from qquery._base.descent import descended, stride
from qquery._base.types import Floats
from qquery._checker.graphs.classes import ClassGraph

_FIRST_MASSES = (0.1, 0.1, 0.2, 0.2, 0.05, 0.35)
"""About the shares of the stationary state that the best weights give the stages."""
_LEAST_MASS = 0.003
"""While sizes are compared, no stage is so light that a neighbour which needs it looks hopeless."""
_SMALL_ORDER = 500
"""Up to here a block of one place, with one column or with several, can be the best."""
_LARGE_BLOCK = 12
"""From this k on, rounding the real sizes loses nothing that a search would find."""
_SECOND_VALLEY = 10**8
"""From this order on, a small A with many cells in each row can be better."""
_SIZES = 5
_STEP = 1e-4


@dataclass(frozen=True)
class _Start:
    sizes: SetSizes
    masses: Floats
    scales: tuple[float, ...]


def best_sizes(order: int, count: QueryCount) -> SetSizes:
    searches = [_WholeSizes(order, count, start) for start in _starts(order, count)]
    return min(searches, key=lambda search: search.queries(search.best)).best


def best_masses(order: int, sizes: SetSizes) -> Floats:
    graph = associativity_moves(order, sizes).classes()
    masses = widest_gap([graph], np.array(_FIRST_MASSES), 200).factors
    masses *= np.isin(range(len(masses)), graph.stages)  # with k = 1 no edges can be rejoined
    return np.asarray(masses / masses.sum())


def _starts(n: int, count: QueryCount) -> Iterator[_Start]:
    powers = 2 * n ** (4 / 7), n ** (6 / 7) / 3, n ** (6 / 7) / 5, n ** (1 / 7), n ** (5 / 7) / 2
    if n <= _SMALL_ORDER:
        rows, degree, middle, _, columns = powers
        for sizes in (
            _fitted(min(n, rows), degree, middle, 1, columns),
            _fitted(min(n, rows), degree, middle, 2, columns),
            _fitted(n**0.55, n / 2, n**0.4, 1, 1),
        ):
            yield _Start(sizes, np.array(_FIRST_MASSES), (0.5, 0.2, 0.06, 0.02))
        return
    guesses = [(*powers, *_FIRST_MASSES)]
    if n >= _SECOND_VALLEY:
        wide = (
            n ** (4 / 7) / 4,
            2.5 * n ** (6 / 7),
            n ** (6 / 7),
            4 * n ** (1 / 7),
            n ** (5 / 7) / 2,
        )
        guesses.append((*wide, 0.08, 0.005, 0.3, 0.1, 0.01, 0.5))
    best = min((_real_optimum(n, count, guess) for guess in guesses), key=lambda each: each.queries)
    (rows, degree, middle, block, columns), masses = np.split(best.point, [_SIZES])
    is_large = block >= _LARGE_BLOCK
    for k in {round(block)} if is_large else {math.floor(block), math.ceil(block)}:
        scales = () if is_large else (0.1, 0.03, 0.01)
        yield _Start(_fitted(rows, degree, middle, k, columns), masses, scales)


@dataclass(frozen=True)
class _RealOptimum:
    point: Floats
    """|A|, d, |B|, k and |C| as real numbers, and after them the masses."""
    queries: float


def _real_optimum(order: int, count: QueryCount, guess: tuple[float, ...]) -> _RealOptimum:
    from scipy.optimize import minimize

    start = np.array(guess)
    angle = None

    def objective(logarithms: Floats) -> tuple[float, Floats]:
        nonlocal angle
        point = start * np.exp(logarithms)
        cells, graph = _real_walk(order, point)
        estimate = estimated_gap(graph, angle)
        angle = estimate.angle
        queries = count(cells, angle, False)
        slopes = []
        for factors in np.exp(_STEP * np.eye(_SIZES, len(point))):
            other_cells, other = _real_walk(order, point * factors)
            changed = count(other_cells, estimated_gap(other, angle).angle, False)
            slopes.append(math.log(changed / queries) / _STEP)
        by_masses = np.bincount(graph.stages, estimate.sensitivities) * (cells / queries - 1)
        return math.log(queries), np.append(slopes, by_masses)

    bounds = [(math.log(1.1 / size), math.log(order / 2 / size)) for size in guess[:_SIZES]]
    bounds += [(-6.0, 3.0)] * len(_FIRST_MASSES)
    options = {"maxfun": 60, "ftol": 1e-7}
    result = minimize(
        objective, 0 * start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return _RealOptimum(start * np.exp(result.x), math.exp(result.fun))


def _real_walk(order: int, point: Floats) -> tuple[int, ClassGraph]:
    rows, degree, middle, block, columns, *masses = point.tolist()
    sizes = SetSizes(rows, degree, middle / block, block, columns)
    return sizes.cells, associativity_moves(order, sizes).classes().scaled(np.array(masses))


class _WholeSizes:
    """The search from one start."""

    def __init__(self, order: int, count: QueryCount, start: _Start) -> None:
        self.order = order
        self.count = count
        self.best = start.sizes
        self._masses = start.masses
        self._angle: float | None = None
        self._known: dict[SetSizes, float] = {}
        for scale in start.scales:
            graph = associativity_moves(order, self.best).classes()
            widest = widest_gap([graph], self._masses, 10, self._angle)
            self._angle = widest.angle
            self._masses = np.maximum(widest.factors / widest.factors.sum(), _LEAST_MASS)
            self._known = {}
            self.best = descended(self.best, self.queries, self._neighbours, [scale])

    def queries(self, sizes: SetSizes) -> float:
        if sizes not in self._known:
            graph = associativity_moves(self.order, sizes).classes().scaled(self._masses)
            self._known[sizes] = self.count(
                sizes.cells, estimated_gap(graph, self._angle).angle, False
            )
        return self._known[sizes]

    def _neighbours(self, sizes: SetSizes, scale: float) -> Iterator[SetSizes]:
        """Change one size other than k. If none of that helps and the strides are least, change two."""
        k = sizes.block
        point = np.array([sizes.rows, sizes.degree, sizes.blocks, sizes.columns // k])
        steps = [
            sign * step
            for step in np.diag([stride(size, scale) for size in point])
            for sign in (1, -1)
        ]
        for changes in (steps, [one + other for one, other in combinations(steps, 2)]):
            moved = ((point + change).tolist() for change in changes)
            every = (SetSizes(rows, d, h, k, k * each) for rows, d, h, each in moved)
            fitting = [each for each in every if each.fit(self.order)]
            yield from fitting
            if scale * point.min() > 1 or any(
                self.queries(each) < self.queries(sizes) for each in fitting
            ):
                return


def _fitted(rows: float, degree: float, middle: float, block: int, columns: float) -> SetSizes:
    """Round to sizes in which k divides |B| and |C|."""

    def whole(size: float) -> int:
        return max(1, round(size))

    k = int(block)
    return SetSizes(whole(rows), whole(degree), whole(middle / k), k, k * whole(columns / k))
