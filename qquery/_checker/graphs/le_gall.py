"""Triangles in n^(5/4), as an adaptive learning graph.

The idea is Le Gall's (arXiv:1407.0085), and Carette, Laurière and Magniez made it a learning graph
(arXiv:1609.07786). This form is rebuilt from that idea, and its constants are our own.

Every set X of x vertices gets the same flow. If the triangle meets X, the flow takes the branch H: it
reads zu for z in X, then zv if zu is an edge, and then uv if both are. Otherwise it takes the branch F,
and no two vertices of the triangle have a common neighbour in X, or else there is a triangle that meets
X. F loads X × A for a set A of a other vertices, two of which are the triangle's. Then it chooses a
vertex w, and loads w × B for b vertices B of A. At last it reads uv in B, but only if wu and wv are
edges and u and v have no common neighbour in X.

For the three stages with a condition, the speciality bounds the mean over X on every negative input.
Those of H use Mantel's theorem, and that deg u + deg v ≤ n on every edge. Let F and H be the sums of
their stages' costs, and scale each branch to C1 = 1. Then C0 ≤ F² + H².
"""

import math
from fractions import Fraction
from functools import cached_property

from qquery._checker.balls import float_above, root_above
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.stages import Stage, sum_of_costs
from qquery._checker.witness import Claim, Proof
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import is_triangle

F_STAGES = 7
"""The branch F has the first so many stages."""


class LeGallGraph(Construction):
    name = "le-gall"
    marker = "le_gall"
    phrase = "Le Gall's graph, rebuilt with our own constants,"
    scope = "triangles on 4 or more vertices"
    size_names = ("x", "a", "b")
    rule = "1 ≤ x and 2 ≤ b ≤ a < n − x"
    kind = "adaptive"

    @classmethod
    def serves(cls, problem: Problem) -> bool:
        return is_triangle(problem.certificates.structure) and problem.shape.size >= 4

    def fits(self) -> bool:
        x, a, b = self.chosen
        return x >= 1 and 2 <= b <= a < self.problem.shape.size - x

    def typical_sizes(self) -> tuple[int, ...]:
        n = self.problem.shape.size
        return 1 + math.isqrt(n) // 7, max(2, round(n**0.75) - 1), max(2, math.isqrt(n) // 2)

    def counted(self) -> list[Stage]:
        n = self.problem.shape.size
        x, a, b = self.chosen
        m = n - x
        first = Fraction(math.perm(m, 3), math.perm(m - a + 2, 3))
        triples = Fraction(math.perm(m, 3), 3)
        inner = triples / math.perm(a - b + 2, 2)
        wedges = Fraction(x * (n * n // 4) * (n - 2), n)
        return [
            Stage("F: X × most of A", x * (a - 2), first),
            Stage("F: X × one more", x, first * (m - a + 2) / 3),
            Stage("F: X × the last of A", x, first * math.perm(m - a + 2, 2) / (6 * (a - 1))),
            Stage("F: w × most of B", b - 2, inner),
            Stage("F: w × one more", 1, inner * (a - b + 2) / 2),
            Stage("F: w × the last of B", 1, triples / (2 * (b - 1))),
            Stage("F: uv in B", 1, Fraction(math.comb(n, 2), 3) * _unseen_neighbours(n, x)),
            Stage("H: zu", 1, Fraction(x * (n - 1), 2)),
            Stage("H: zv", 1, wedges),
            Stage("H: uv", 1, wedges / 2),
        ]

    @cached_property
    def value(self) -> float:
        branches = self.stages[:F_STAGES], self.stages[F_STAGES:]
        squares = (Fraction(sum_of_costs(branch)) ** 2 for branch in branches)
        return float_above(root_above(sum(squares, Fraction(0))))

    def prove(self, claim: Claim) -> Proof:
        claim.require_floats("Le Gall's graph")
        return super().prove(claim)


def _unseen_neighbours(n: int, x: int) -> Fraction:
    """Bound t·C(n − 2 − t, x)/C(n, x): a pair's t common neighbours, if X misses them and the pair.

    The ratio is Π (1 − (t + 2)/(n − i)) over i < x, whose logarithm is concave in i.
    """
    t = (n - 1) // (x + 1)
    missed = Fraction(2 * (t + 2), 2 * n - x + 1)
    return (
        t * Fraction(math.exp(x * math.log1p(-missed)) * (1 + 1e-12)) if missed < 1 else Fraction(0)
    )
