"""A learning graph as an s-t connectivity span program, which needs no list of inputs.

An edge of weight w offers √w·(tail − head), and the target is root − sink. So a flow p is the state
Σ p/√w·|edge>, |0> is a loose edge from the sink to the root, and Λ holds the flows that are conserved
everywhere. Over a larger alphabet the edges of one bundle share a slot.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from qquery._algorithms.span.kernel import Kernel
from qquery._base.library_types import Sparse
from qquery._base.types import Floats, Ints
from qquery._checker.graphs.electrical import laplacian_solver
from qquery._checker.measures import alphabet_factor
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph

_FACTORED_VERTICES = 15_000


class Network(Kernel):
    """What the algorithm knows before any query. A state is |0>, and then the edges or bundles."""

    def __init__(self, graph: AdaptiveLearningGraph) -> None:
        super().__init__(graph.problem)
        self.graph = graph

    @cached_property
    def slots(self) -> Ints:
        """The edge or bundle that holds each edge's amplitude."""
        return np.arange(self.graph.edge_count) if self.q == 2 else self.graph.bundles

    @property
    def loads(self) -> Ints:
        return self.graph.loads

    @property
    def symbols(self) -> Ints:
        return self.graph.symbols

    @property
    def dimension(self) -> int:
        return 1 + (self.graph.edge_count if self.q == 2 else 2 * self.q * len(self.reads))

    @cached_property
    def size(self) -> float:
        return self.graph.complexity * alphabet_factor(self.q)

    @cached_property
    def incidence(self) -> Sparse:
        """A row for each edge, with 1 at its tail and −1 at its head, unless that is the sink."""
        graph = self.graph
        edges = np.arange(len(self.graph.tails))
        ends = np.tile(edges, 2), np.concatenate([graph.tails, graph.heads % (graph.vertices + 1)])
        return sparse.csr_array(
            (np.repeat([1.0, -1.0], len(edges)), ends), (len(edges), graph.vertices + 1)
        )[:, :-1]

    @property
    def vectors(self) -> Sparse:
        return sparse.diags_array(self.graph.weights**0.5) @ self.incidence

    @property
    def target(self) -> Floats:
        return np.eye(1, self.graph.vertices).ravel()

    @property
    def positive_size(self) -> float:
        return self.graph.cost.c1

    def _solver(self, gram: Sparse) -> Callable[[Floats], Floats]:
        """Solve with the Laplacian. A tree's factors are as sparse as the tree."""
        direct = self.graph.is_tree or self.graph.vertices <= _FACTORED_VERTICES
        return laplacian_solver(gram, direct)

    @cached_property
    def _passes(self) -> int:
        """Weights far apart cost digits, which a second pass brings back."""
        return 1 if self.graph.weights.max() < 1e4 * self.graph.weights.min() else 2

    def cycles(self, loose: float) -> tuple[Floats, Floats]:
        """Return an orthonormal basis of Λ from a spanning tree's cycles, deepest first to keep it sparse."""
        graph = self.graph
        size = self.graph.vertices + 1
        ends = (
            np.minimum(graph.tails, graph.heads % size),
            np.maximum(graph.tails, graph.heads % size),
        )
        links = sparse.csr_array((np.ones(len(graph.tails)), ends), (size, size))
        parent = breadth_first_order(links, size - 1, directed=False)[1][:-1]
        keys = np.minimum(parent, np.arange(size - 1)) * size + np.maximum(
            parent, np.arange(size - 1)
        )
        known, first = np.unique(ends[0].astype(np.int64) * size + ends[1], return_index=True)
        spanning = first[np.searchsorted(known, keys)]
        others = np.setdiff1d(np.arange(len(graph.tails)), spanning)
        others = others[np.argsort(-graph.stages[others], kind="stable")]
        currents = np.hstack([-self.incidence[others].T.toarray(), np.eye(size - 1, 1)])
        flows = np.zeros((len(graph.tails), len(others) + 1))
        flows[spanning] = splu(self.incidence[spanning].T.tocsc()).solve(currents)
        flows[others, np.arange(len(others))] = 1
        on_the_loose_edge = np.eye(flows.shape[1])[-1] / math.sqrt(loose)
        return self.orthonormal_states(on_the_loose_edge, flows / graph.weights[:, None] ** 0.5)
