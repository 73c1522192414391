"""The witness sizes of the span programs for three properties of graphs on n vertices.

Each program is some copies of the complete graph, and an edge offers its vector in every copy.

**s-t connectivity** has one copy, the vectors e_u − e_v and the target e_s − e_t. A path has at most
n − 1 edges, and a cut at most ⌊n²/4⌋ (Belovs and Reichardt, arXiv:1203.2603).

**Connectivity** has n − 1 such copies, whose targets are an orthonormal basis of the vectors that
sum to 0. The positive size is the trace of the Laplacian's pseudo-inverse. That is at most a spanning
tree's sum of distances over n, and so at most a path's (n² − 1)/6. For a negative input take the unit
vector f that sums to 0 and is constant on both sides of a cut. Its size is fᵀ·L·f = n.

**An odd cycle** has n copies and the vectors e_u + e_v. In copy k, e_k is one coordinate that all
copies share, and that is the target (after Āriņš). A cycle of odd length L makes it in each of L
copies with the coefficients ±1/2, so the positive size is at most 1/4. A bipartite graph colours k's
component with ±1 in copy k. The pairs inside its sides cost 4 each, and those that leave it 1, which
is at most 4·C(n − 1, 2) in all for n ≥ 3.
"""

from dataclasses import dataclass
from fractions import Fraction

from qquery._checker.balls import float_above, root_above
from qquery._checker.measures import Measure
from qquery._checker.theorems.theorem import Theorem
from qquery._problems.structures.graph_properties import (
    Bipartiteness,
    Connectivity,
    GraphProperty,
    StConnectivity,
)


@dataclass(frozen=True)
class WitnessSizes:
    negative: Fraction
    positive: Fraction


def graph_program_sizes(structure: GraphProperty) -> WitnessSizes:
    """Bound the witness sizes. For bipartiteness they are those of the program for an odd cycle."""
    n = structure.n
    if isinstance(structure, StConnectivity):
        return WitnessSizes(negative=Fraction(n * n // 4), positive=Fraction(n - 1))
    if isinstance(structure, Connectivity):
        return WitnessSizes(negative=Fraction(n), positive=Fraction(n * n - 1, 6))
    assert isinstance(structure, Bipartiteness)
    return WitnessSizes(negative=Fraction(2 * n * (n - 1) * (n - 2)), positive=Fraction(1, 4))


class GraphProgramBound(Theorem):
    end = "upper"
    since = 5
    marker = "graph_program"
    measure = Measure.ADVERSARY
    source = "the span program of the graph property"

    def value(self) -> float | None:
        structure = self.problem.certificates.structure
        if not isinstance(structure, GraphProperty):
            return None
        sizes = graph_program_sizes(structure)
        return float_above(root_above(sizes.negative * sizes.positive))
