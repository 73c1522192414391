"""A table of stages at one n: its best sizes, and its value there."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np

from qquery._base.descent import descended, stride
from qquery._base.errors import InputError
from qquery._base.expressions import evaluated
from qquery._base.limits import LARGEST_SIZE
from qquery._base.types import Floats
from qquery._checker.graphs.stages import Stage, sum_of_costs
from qquery._learning_graphs.tables.table import Expressions, StageTable, expressions_of

_FAR = 200.0
"""No parameter's logarithm goes past this."""
_UNDEFINED = 1e4
"""Stands for the logarithm of the cost where a count has no value."""
_MARGIN = 1e-10
_STARTS = 12
_WINDOW = 700
_WINDOW_WITH_REALS = 30
"""About so many whole sizes around a point are tried."""


@dataclass(frozen=True)
class TableValue:
    """A table of stages at one n, if its counts are right.

    >>> table = qquery.StageTable([qquery.StageFormulas("search", "1", "n")])
    >>> qquery.table_value(table, 16).value
    4.0
    """

    n: int
    """The size."""
    sizes: Mapping[str, int | float]
    """The value of each parameter."""
    stages: tuple[Stage, ...]
    """The stages, as numbers."""
    value: float
    """The sum of their costs, which bounds the graph's complexity."""


def table_value(table: StageTable, n: int, sizes: Mapping[str, float] | None = None) -> TableValue:
    """Cost a table of stages at one size, with the best parameters that a local search finds.

    Args:
        table: The stages, from `read_stages` or made in Python.
        n: The size.
        sizes: Some of the parameters, by name. The others are chosen for the least value.

    Returns:
        The parameters, the stages and the value.

    Raises:
        InputError: No sizes were found that meet the constraints, or the cost falls without end.

    >>> stages = [qquery.StageFormulas("load r", "r", "1"), qquery.StageFormulas("find", "1", "n^2/r")]
    >>> qquery.table_value(qquery.StageTable(stages, whole=["r"]), 1000).sizes
    {'r': 63}
    """
    if not 1 <= n <= LARGEST_SIZE:
        raise InputError(f"n must be from 1 to 10^15, not {n}.")
    for name, size in (sizes or {}).items():
        if name not in table.parameters:
            raise InputError(f"The table has no parameter {name}.")
        if not 0 < size < math.inf or (name in table.whole and size % 1):
            raise InputError(f"The parameter {name} cannot be {size}.")
    expressions = expressions_of(table)
    found = _TableSearch(expressions, {"n": n, **(sizes or {})}).best()
    exact = {name: Fraction(value) for name, value in found.items()}
    try:
        stages = tuple(expressions.stages(exact))
        if _violation(expressions, exact):
            raise ArithmeticError("a constraint is broken")
    except ArithmeticError as error:
        raise InputError(f"The table has no feasible sizes at n = {n:,}: {error}.") from None
    for name in table.parameters:
        if abs(math.log(found[name])) > _FAR / 2:
            raise InputError(f"The table is unbounded: at n = {n:,} nothing limits {name}.")
    chosen = {
        name: int(found[name]) if name in table.whole else found[name] for name in table.parameters
    }
    if (value := sum_of_costs(stages)) == math.inf:
        raise InputError(f"At n = {n:,} the table's value is above 10^150.")
    return TableValue(n, chosen, stages, value)


def _rooms(expressions: Expressions, values: Mapping[str, Fraction | float]) -> Floats:
    """Say by what share each inequality holds."""
    rooms = []
    for inequality in expressions.inequalities:
        smaller = evaluated(inequality.smaller, values)
        larger = evaluated(inequality.larger, values)
        room = float((larger - smaller) / (max(larger, -larger, smaller, -smaller) or 1))
        rooms.append(-_MARGIN if inequality.is_strict and not room else room)
    return np.array(rooms)


def _violation(expressions: Expressions, values: Mapping[str, Fraction | float]) -> float:
    return sum(-float(room) for room in _rooms(expressions, values) if room < 0)


class _TableSearch:
    """First all parameters are real. Then the whole ones are rounded, and moved while that pays."""

    def __init__(self, expressions: Expressions, given: Mapping[str, float]) -> None:
        self._expressions = expressions
        self._given = {name: float(value) for name, value in given.items()}
        self._whole = [name for name in expressions.table.whole if name not in given]
        self._real = [name for name in expressions.table.real if name not in given]

    def best(self) -> dict[str, float]:
        free = [*self._whole, *self._real]
        log_n = math.log(self._given["n"])
        random = np.random.default_rng(0).uniform(-0.3, 1, (_STARTS, len(free)))
        starts = [np.full(len(free), share) for share in (0, 0.3, 0.6)] + list(random)
        tries = [self._relaxed(self._given, free, start * log_n) for start in starts]
        relaxed = min(tries, key=self._standing)
        reals = np.log([relaxed[name] for name in self._real])

        @cache
        def completed(sizes: tuple[int, ...]) -> dict[str, float]:
            fixed = self._given | dict(zip(self._whole, map(float, sizes), strict=True))
            return self._relaxed(fixed, self._real, reals)

        standing = cache(lambda sizes: self._standing(completed(sizes)))
        start = tuple(round(relaxed[name]) for name in self._whole)
        if any(abs(math.log(relaxed[name])) > _FAR / 2 for name in free):
            return relaxed
        return completed(descended(start, standing, self._neighbours, [0.0]))

    def _neighbours(self, sizes: tuple[int, ...], scale: float) -> Iterator[tuple[int, ...]]:
        window = _WINDOW_WITH_REALS if self._real else _WINDOW
        moving = min(len(sizes), 2 if self._real or len(sizes) > 5 else 5)
        reach = max(1, int(window ** (1 / max(1, moving)) / 2))
        for moved in combinations(range(len(sizes)), moving):
            for steps in product(range(-reach, reach + 1), repeat=moving):
                step = dict(zip(moved, steps, strict=True))
                near = (size + step.get(k, 0) * stride(size, 1e-4) for k, size in enumerate(sizes))
                yield tuple(max(1, size) for size in near)

    def _standing(self, values: Mapping[str, float]) -> float:
        """Give a number that puts all feasible sizes first, by their cost."""
        try:
            violation = _violation(self._expressions, values)
        except ArithmeticError:
            return math.inf
        return _UNDEFINED * (2 + violation) if violation else self._log_cost(values)

    def _log_cost(self, values: Mapping[str, float]) -> float:
        try:
            total = 0.0
            for stage in self._expressions.stages(values):
                used = stage.length if stage.used_length is None else stage.used_length
                total += math.sqrt(stage.length * used * stage.speciality)
            return min(_UNDEFINED, math.log(total + 1e-300))
        except ArithmeticError:
            return _UNDEFINED

    def _relaxed(
        self, fixed: Mapping[str, float], free: list[str], start: Floats
    ) -> dict[str, float]:
        from scipy.optimize import minimize

        def values(point: Floats) -> dict[str, float]:
            return {**fixed, **dict(zip(free, np.exp(point).tolist(), strict=True))}

        def rooms(point: Floats) -> Floats:
            try:
                return np.asarray(_rooms(self._expressions, values(point)) - margins)
            except ArithmeticError:
                return -np.ones(len(margins))

        if not free:
            return dict(fixed)
        margins = np.zeros(len(self._expressions.inequalities))
        # An inequality that the free parameters do not change may hold with no room at all.
        margins += _MARGIN * (rooms(start) != rooms(start + np.linspace(0.1, 0.3, len(free))))
        bounds = [(0 if name in self._whole else -_FAR, _FAR) for name in free]
        found = minimize(
            lambda point: self._log_cost(values(point)),
            start.clip(*np.transpose(bounds)),
            method="SLSQP",
            bounds=bounds,
            constraints=[{"type": "ineq", "fun": rooms}] if len(margins) else [],
            tol=1e-12,
        )
        return values(np.nan_to_num(found.x))
