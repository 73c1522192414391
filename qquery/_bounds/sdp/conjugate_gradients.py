"""Preconditioned conjugate gradients, as a generator that each caller stops by its own rule.

scipy's version can stop neither on one entry, nor on the preconditioned residual, nor on time.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from qquery._base.types import Floats

Operator: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Approximation:
    solution: Floats
    residual: Floats
    precondition: Operator

    @cached_property
    def smoothed(self) -> Floats:
        return self.precondition(self.residual)

    @property
    def size(self) -> float:
        """The squared length of the residual in the preconditioner's metric."""
        return float(self.residual @ self.smoothed)


def conjugate_gradients(
    operator: Operator, precondition: Operator, right: Floats
) -> Iterator[Approximation]:
    """Yield 0 and then better and better solutions, until rounding spoils the curvature."""
    current = Approximation(0 * right, right, precondition)
    direction = 0 * right
    last_size = 1.0
    while True:
        yield current
        size = current.size
        direction = current.smoothed + size / last_size * direction
        image = operator(direction)
        curvature = direction @ image
        if not curvature > 0:
            return
        length = size / curvature
        last_size = size
        current = Approximation(
            current.solution + length * direction, current.residual - length * image, precondition
        )
