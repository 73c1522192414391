"""The matrix M(θ) of the margins that the checker tests, and solving with it.

M(θ) is positive definite exactly below the gap (see `_checker.gaps`). Nearly all of a large graph
is far from the certificate, and there the eigenvector f is nearly constant. So the heaviest class
is pinned at 1, and the others are solved for their deficit 1 − f. That keeps the digits even where
1 − cos θ is below 10⁻¹⁶.

Where some edges conduct far better than others, f also differs across them by less than its own
rounding. The unknowns are then the differences along a spanning tree of the best conductors.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from qquery._base.types import Floats
from qquery._checker.graphs.classes import ClassGraph
from qquery._checker.graphs.electrical import laplacian_solver
from qquery._checker.graphs.gaps import CUT

_DENSE_CLASSES = 220
"""Up to this many classes, a dense solve is faster than setting up a sparse one."""
_FACTORED_CLASSES = 4000
"""Beyond this many, the factors fill in, and conjugate gradients are faster."""
_TREE_SPREAD = 1e10
"""From this ratio of the best conductance to the worst, a small graph is solved along a tree."""


class SpanningTree:
    """The edges that conduct best. Each class but the pinned one has the edge to its parent."""

    def __init__(self, graph: ClassGraph) -> None:
        size = graph.size
        heads = np.where(graph.heads == CUT, graph.tails, graph.heads)
        ends_of_links = (
            graph.tails.astype(np.int32),
            heads.astype(np.int32),
        )  # as scipy < 1.17.1 needs
        links = sparse.csr_array((-graph.weights / graph.lengths, ends_of_links), (size,) * 2)
        pinned = int(np.argmax(graph.degrees))
        order, parents = breadth_first_order(minimum_spanning_tree(links), pinned, directed=False)
        paths = np.eye(size)
        ends = np.eye(size)
        for child in order[1:]:
            paths[child] += paths[parents[child]]
            ends[parents[child], child] = 1
        self.ends = np.delete(ends, pinned, 1)
        """A row for each class, which marks the tree's edges that meet it."""
        self.paths = np.delete(paths, pinned, 1)
        """A row for each class, which marks the tree's edges that lead to it."""
        self.drops = self.paths[graph.tails] - self.paths[heads]

    @classmethod
    def if_needed(cls, graph: ClassGraph) -> "SpanningTree | None":
        conductances = graph.weights / graph.lengths
        is_spread = conductances.max() > _TREE_SPREAD * conductances.min()
        return cls(graph) if is_spread and 1 < graph.size <= _DENSE_CLASSES else None


@dataclass(frozen=True)
class Deficits:
    values: Floats
    """1 − f, for each class."""
    drops: Floats
    """For each edge, the value at its tail less that at its head."""
    along_the_tree: Floats | None = None


class Margins:
    """M(θ) as a Laplacian of conductances, plus what leaks from each class."""

    def __init__(self, graph: ClassGraph, angle: float, tree: SpanningTree | None) -> None:
        self.graph = graph
        self.tree = tree
        self.phases = graph.lengths * angle
        self.cut = graph.heads == CUT
        self.heads = np.where(self.cut, graph.tails, graph.heads)
        self.conductances = graph.weights / np.sin(self.phases) * (graph.tails != self.heads)
        at_each_end = np.where(self.cut, 0.5 / np.tan(self.phases), -np.tan(self.phases / 2))
        self.edge_leaks = graph.weights * at_each_end
        self.leaks = self._at_both_ends(self.edge_leaks)

    def _at_both_ends(self, values: Floats) -> Floats:
        size = self.graph.size
        return np.asarray(
            np.bincount(self.graph.tails, values, size) + np.bincount(self.heads, values, size)
        )

    def solve(self, right: Floats) -> Deficits | None:
        """Solve with M on the classes that are not pinned. None if M is not positive there."""
        try:
            if self.tree:
                return self._solve_along(self.tree, right)
            values = self._solve_by_classes(right)
        except (np.linalg.LinAlgError, RuntimeError):  # the matrix is not positive definite
            return None
        return Deficits(values, values[self.graph.tails] - values[self.heads])

    def _solve_along(self, tree: SpanningTree, right: Floats) -> Deficits:
        matrix = tree.drops.T * self.conductances @ tree.drops
        matrix += tree.paths.T * self.leaks @ tree.paths
        steps = _positive_solve(matrix, right @ tree.paths)
        return Deficits(tree.paths @ steps, tree.drops @ steps, steps)

    def _solve_by_classes(self, right: Floats) -> Floats:
        size = self.graph.size
        tails = self.graph.tails
        free = np.arange(size) != np.argmax(self.graph.degrees)
        diagonal = self._at_both_ends(self.conductances) + self.leaks
        values = np.zeros(size)
        if size <= _DENSE_CLASSES:
            links = np.bincount(tails * size + self.heads, self.conductances, size * size)
            links = links.reshape(size, size)
            matrix = np.diag(diagonal) - links - links.T
            values[free] = _positive_solve(matrix[free][:, free], right[free])
        else:
            if (diagonal[free] <= 0).any():
                raise np.linalg.LinAlgError
            edges = sparse.csr_array((self.conductances, (tails, self.heads)), (size, size))
            whole = (sparse.diags_array(diagonal) - edges - edges.T).tocsr()
            solver = laplacian_solver(whole[free][:, free], size <= _FACTORED_CLASSES)
            values[free] = solver(right[free])
        return values

    def _squares_at_both_ends(self, deficits: Deficits) -> Floats:
        squares = (1 - deficits.values) ** 2
        return np.asarray(squares[self.graph.tails] + squares[self.heads])

    def energies(self, deficits: Deficits) -> Floats:
        """Find what each edge adds to fᵀ·M·f."""
        leaking = self.edge_leaks * self._squares_at_both_ends(deficits)
        return np.asarray(self.conductances * deficits.drops**2 + leaking)

    def decline(self, deficits: Deficits) -> float:
        """Find how fast fᵀ·M·f falls as the angle grows."""
        slopes = 0.5 / np.where(self.cut, np.sin(self.phases), np.cos(self.phases / 2)) ** 2
        leaking = self.graph.weights * slopes * self._squares_at_both_ends(deficits)
        crossing = self.conductances / np.tan(self.phases) * deficits.drops**2
        return float(self.graph.lengths @ (leaking + crossing))

    def _rounded_in_solving(self, deficits: Deficits) -> Floats:
        """Sum the sizes of the terms whose rounding a solve leaves in each class's margin."""
        tree = self.tree
        if tree is None or deficits.along_the_tree is None:
            stored = np.abs(deficits.values[self.graph.tails]) + np.abs(deficits.values[self.heads])
            return self._at_both_ends(self.conductances * stored)
        crossing = np.abs(tree.drops)
        flows = self.conductances * (crossing @ np.abs(deficits.along_the_tree))
        return np.asarray(tree.ends @ (flows @ crossing + np.abs(self.leaks) @ tree.paths))

    def witness(self) -> NDArray[Any] | None:
        """Find deficits that leave every class a margin somewhat above the rounding of its terms.

        Along a tree they are fractions, which keep the smallest differences.
        """
        if (rough := self.solve(self.leaks)) is None:
            return None
        terms = self.conductances * np.abs(rough.drops) + np.abs(self.edge_leaks)
        slack = 1e-11 * self._at_both_ends(terms) + 2e-15 * self._rounded_in_solving(rough)
        deficits = self.solve(self.leaks - slack)
        if deficits is None or not np.isfinite(deficits.values).all():
            return None
        if self.tree is None or deficits.along_the_tree is None:
            return deficits.values
        steps = np.array(list(map(Fraction, deficits.along_the_tree)))
        return np.array([sum(steps[path > 0], Fraction(0)) for path in self.tree.paths])


def _positive_solve(matrix: Floats, right: Floats) -> Floats:
    """Solve by Cholesky's factors, which need no pivoting and so keep the digits of small unknowns."""
    return np.asarray(cho_solve(cho_factor(matrix, check_finite=False), right, check_finite=False))
