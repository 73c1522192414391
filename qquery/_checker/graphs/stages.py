"""The table of stages, in which papers give a learning graph.

Let all edges of a stage have one weight. If a flow is uniform on the edges that it uses, the stage's
speciality T is the number of its edges over the number of those. With the mean lengths L0 of all its
edges and L1 of the used ones, the stage has C0·C1 = L0·L1·T. Scale each stage so that its two costs
are equal. The graph's complexity is then at most the sum of the √(L0·L1·T).
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from qquery._checker.balls import float_above, root_above


@dataclass(frozen=True)
class Stage:
    """One row of a learning graph's table.

    >>> qquery.construction(qquery.or_(16), "sets").stages[0].cost
    4.0
    """

    name: str
    """What the stage loads."""
    length: Fraction | float
    """The mean number of positions that its edges read."""
    speciality: Fraction | float
    """The number of its edges, over the number that a flow uses."""
    used_length: Fraction | float | None = None
    """The mean length of the edges that a flow uses, if that is not `length`."""
    degree_ratio: Fraction | None = None
    """The part of the speciality that comes from the choices at one vertex, where that is known."""

    @property
    def square(self) -> Fraction:
        used = self.length if self.used_length is None else self.used_length
        return Fraction(self.length) * Fraction(used) * Fraction(self.speciality)

    @property
    def cost(self) -> float:
        """The root of the product of the two lengths and the speciality."""
        square = self.square
        return math.sqrt(square) if square < 1e300 else math.inf


def sum_of_costs(stages: Iterable[Stage]) -> float:
    """Bound the sum of the stages' costs. It is infinite where it overflows."""
    roots = [root_above(stage.square) for stage in stages]
    if max(roots, default=0) > 1e150:
        return math.inf
    return float_above(sum((Fraction(float_above(root)) for root in roots), Fraction(0)))
