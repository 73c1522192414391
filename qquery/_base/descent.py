"""The search for the whole-number sizes with which a graph or a walk costs least."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Sizes = TypeVar("Sizes")


def descended(
    start: Sizes,
    cost: Callable[[Sizes], float],
    neighbours: Callable[[Sizes, float], Iterable[Sizes]],
    scales: Sequence[float],
) -> Sizes:
    """Run a pattern search. At each scale, the neighbours differ by about that share of a size."""
    point = start
    for scale in scales:
        while (best := min([point, *neighbours(point, scale)], key=cost)) != point:
            point = best
    return point


def stride(size: int, scale: float) -> int:
    return max(1, round(scale * size))
