"""One cycle against two: the lower end for connectivity, s-t connectivity and bipartiteness.

It follows Dürr, Heiligman, Høyer and Mhalla (quant-ph/0401091). The rows of Γ are the Hamiltonian
cycles on n ≥ 6 vertices, and its columns are two cycles of the lengths k and n − k. They are joined
where two edges are exchanged for two, with the entry √c_k. Here c_k = c_(n−k), and c_k = 0 outside
3..n − 3. Then

    ADV² ≥ n·Σ c_k·k(n − k) / max(4·Σ c_k, max over d of 2·[(n − d − 1)·c_(d+1) + (d − 1)·c_(d−1)]).

For bipartiteness n is even and k is odd, and one vertex is left alone if need be. For s-t
connectivity only the columns that part s from t are kept, which gives each term of the numerator the
factor 2k(n − k)/(n(n − 1)).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy import sparse

from qquery._checker.measures import Measure, star_bound
from qquery._checker.theorems.theorem import Theorem
from qquery._problems.structures.graph_properties import (
    Bipartiteness,
    GraphProperty,
    StConnectivity,
)

_SOLVED_VERTICES = 2000
"""Up to here the c_k come from a linear program. Beyond it, equal ones lose under a thousandth."""


@dataclass(frozen=True)
class TwoCycles:
    n: int
    lengths: range
    """The k that may have a weight."""
    parts_two_vertices: bool

    def gain(self, k: int) -> Fraction:
        n = self.n
        parted = Fraction(2 * k * (n - k), n * (n - 1)) if self.parts_two_vertices else Fraction(1)
        return n * k * (n - k) * parted

    def square(self, weights: Mapping[int, Fraction]) -> Fraction:
        """Give the bound on ADV² for weights that are symmetric and not negative."""
        n = self.n
        at_a_pair = (
            (n - d - 1) * weights.get(d + 1, 0) + (d - 1) * weights.get(d - 1, 0) for d in range(n)
        )
        gain = sum((weight * self.gain(k) for k, weight in weights.items()), Fraction(0))
        return gain / max(4 * sum(weights.values()), 2 * max(at_a_pair))

    def best_weights(self) -> dict[int, Fraction]:
        """Solve the linear program. Its solution is only a hint."""
        from scipy.optimize import linprog

        n = self.n
        lengths = np.array(self.lengths)
        placed = sparse.eye_array(n, format="csc")
        pairs = placed[:, lengths - 1] * (n - lengths) + placed[:, lengths + 1] * lengths
        rows = sparse.vstack([2 * pairs / n, np.full((1, len(lengths)), 4 / n)])
        losses = [-float(self.gain(k)) / n**3 for k in self.lengths]
        found = linprog(losses, A_ub=rows, b_ub=np.ones(n + 1)).x.clip(0)
        return dict(zip(self.lengths, map(Fraction, found + found[::-1]), strict=True))

    def square_with_equal_weights(self) -> Fraction:
        """Give the weight 1 to about n/2 lengths in the middle."""
        spare = max(0, len(self.lengths) - self.n // 2 + 1) // 2
        middle = self.lengths[spare : len(self.lengths) - spare]
        return _polynomial_sum(self.gain, middle) / max(4 * len(middle), 2 * (self.n - 2))


def _polynomial_sum(polynomial: Callable[[int], Fraction], over: range) -> Fraction:
    """Sum a polynomial of a degree up to 4 by its forward differences."""
    differences = [polynomial(over.start + j * over.step) for j in range(5)]
    total = Fraction(0)
    for order in range(5):
        total += differences[0] * math.comb(len(over), order + 1)
        differences = [after - before for before, after in pairwise(differences)]
    return total


class OneCycleAgainstTwo(Theorem):
    end = "lower"
    marker = "two_cycles"
    measure = Measure.NONNEGATIVE
    source = "one cycle against two"
    assumes = "the matrix of Dürr, Heiligman, Høyer and Mhalla (quant-ph/0401091), with weights of our own"

    def value(self) -> float | None:
        structure = self.problem.certificates.structure
        if not isinstance(structure, GraphProperty) or structure.n < 6:
            return None
        step = 2 if isinstance(structure, Bipartiteness) else 1
        n = structure.n - structure.n % step
        cycles = TwoCycles(n, range(3, n - 2, step), isinstance(structure, StConnectivity))
        if n > _SOLVED_VERTICES:
            return star_bound(cycles.square_with_equal_weights())
        return star_bound(cycles.square(cycles.best_weights()))
