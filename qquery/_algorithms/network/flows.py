"""A learning graph as an s-t connectivity span program, which needs no list of inputs.

A loose edge of weight a/C1 from the sink to the root is |0>. A flow p is the state Σ p/√w·|edge>,
and Λ holds the flows that are conserved everywhere. A query keeps the edges whose symbol matches,
and negates the others. Then |ψ|² ≤ 1 + a and |φ|² ≤ 1 + W²/a with W = √(C0·C1).

Over a larger alphabet the edges of one bundle are the letters a(s) of one letter space (see
`letters`). These overlap by g = (q − 2)/(2q − 2), and W gains the factor 2(q − 1)/q.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from qquery._algorithms.letters import alphabet_factor, letters
from qquery._base.library_types import Sparse
from qquery._base.types import Floats, Ints, sibling_ranks
from qquery._checker.graphs.electrical import laplacian_solver
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph

_FACTORED_VERTICES = 15_000


class Network:
    """What the algorithm knows before any query. A state is |0>, and then the edges or bundles."""

    def __init__(self, graph: AdaptiveLearningGraph) -> None:
        self.graph = graph
        self.q = graph.problem.alphabet

    @cached_property
    def slots(self) -> Ints:
        """The edge or bundle that holds each edge's amplitude."""
        return np.arange(self.graph.edge_count) if self.q == 2 else self.graph.bundles

    @cached_property
    def reads(self) -> Ints:
        reads = np.zeros(self.slots.max() + 1, int)
        reads[self.slots] = self.graph.loads
        return reads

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

    @cached_property
    def _sums(self) -> Sparse:
        return sparse.csr_array(
            (np.ones(len(self.slots)), (self.slots, np.arange(len(self.slots))))
        )

    @cached_property
    def _whitening(self) -> tuple[float, Floats]:
        """α, and β for each bundle, such that α·I + β·J is its Gram matrix to the power −1/2."""
        overlap = (self.q - 2) / (2 * self.q - 2)
        edges = np.bincount(self.slots)
        alone = (1 - overlap) ** -0.5
        return alone, ((1 - overlap + overlap * edges) ** -0.5 - alone) / edges

    def whitened(self, amounts: Any) -> Any:
        """Take a column of inner products with the edges' letters to orthonormal coordinates."""
        if self.q == 2:
            return amounts
        alone, shared = self._whitening
        return alone * amounts + self._sums.T @ (
            sparse.diags_array(shared) @ (self._sums @ amounts)
        )

    @cached_property
    def stars(self) -> Sparse:
        """Columns that span the cuts, in those coordinates, without the loose edge."""
        return sparse.csr_array(
            self.whitened(sparse.diags_array(self.graph.weights**0.5) @ self.incidence)
        )

    @cached_property
    def solve(self) -> Callable[[Floats], Floats]:
        """Solve a linear system in the Laplacian. A tree's factors are as sparse as the tree."""
        direct = self.graph.is_tree or self.graph.vertices <= _FACTORED_VERTICES
        return laplacian_solver(self.stars.T @ self.stars, direct)

    @cached_property
    def _passes(self) -> int:
        """Weights far apart cost digits, which a second pass brings back."""
        return 1 if self.graph.weights.max() < 1e4 * self.graph.weights.min() else 2

    def conserved(self, amounts: Floats) -> Floats:
        """Return the projection on the flows that are conserved at every vertex."""
        for _ in range(self._passes):
            amounts = amounts - self.stars @ self.solve(self.stars.T @ amounts)
        return amounts

    @cached_property
    def unit_flow(self) -> Floats:
        """The state of the electrical flow when every edge is on."""
        flow = np.zeros((len(self.slots), 1))
        for _ in range(self._passes):
            flow += self.stars @ self.solve(np.eye(self.graph.vertices, 1) - self.stars.T @ flow)
        return flow.ravel()

    def loose(self, balance: float) -> float:
        return balance / self.graph.cost.c1

    @cached_property
    def work(self) -> Ints:
        """A work index for each edge. Over bits the two letters can share one."""
        if self.q == 2:
            return sibling_ranks(2 * self.graph.loads + self.graph.symbols)
        return sibling_ranks(self.reads)[self.slots]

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
        edge_letters = letters(self.q, 1)[graph.symbols] * graph.weights[:, None, None] ** -0.5
        shape = graph.positions, int(self.work.max()) + 1, *edge_letters.shape[1:]
        cells = (graph.loads * shape[1] + self.work)[:, None] * edge_letters[0].size + np.arange(
            edge_letters[0].size
        )
        where = cells.ravel(), np.arange(len(edge_letters)).repeat(edge_letters[0].size)
        states = (
            sparse.csr_array((edge_letters.ravel(), where), (math.prod(shape), len(edge_letters)))
            @ flows
        )
        used = states.any(1)
        columns = np.linalg.qr(
            np.vstack([states[used], np.eye(flows.shape[1])[-1] / math.sqrt(loose)])
        )[0]
        states[used] = columns[:-1]
        return columns[-1], states.T.reshape(-1, *shape)
