"""The costs of reading a problem's positions."""

from collections.abc import Iterable

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._problems.problem import Problem

LEAST_COST = 1e-30
MOST_COST = 1e30
"""Squares and products of costs within this range neither overflow nor underflow."""


def checked_costs(costs: Iterable[float | str], problem: Problem) -> tuple[float, ...]:
    """Take one positive number for each position."""
    try:
        numbers = tuple(map(float, costs))
    except (TypeError, ValueError):
        raise InputError(
            "The costs must be numbers, one for each position, such as 1,1,2."
        ) from None
    if len(numbers) != problem.positions:
        raise InputError(
            f"{shown(problem.name)} has {problem.positions:,} positions, and there are "
            f"{len(numbers):,} costs."
        )
    for j, cost in enumerate(numbers):
        if not LEAST_COST <= cost <= MOST_COST:
            raise InputError(
                f"Cost number {j + 1} is {cost:g}. A cost must be positive, from {LEAST_COST:g} to "
                f"{MOST_COST:g}."
            )
    return numbers
