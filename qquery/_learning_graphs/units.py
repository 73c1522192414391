"""A learning graph with one vertex for each label, and edges that read one position each."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.limits import require
from qquery._base.types import Bools, Floats, Ints, row_keys
from qquery._learning_graphs.plain import LearningGraph


@dataclass(frozen=True)
class UnitGraph:
    """Long edges become paths, equal labels merge, and parallel edges add their weights.

    C0 stays the same and C1 cannot grow, because (p + p')² / (w + w') ≤ p²/w + p'²/w'.
    """

    labels: Bools
    tails: Ints
    heads: Ints
    loads: Ints
    weights: Floats
    merge: Sparse
    """The matrix that takes a flow on the original edges to these, or None if they are the same."""

    def carry(self, flow: Floats) -> Floats:
        return flow if self.merge is None else np.asarray(self.merge @ flow)


@dataclass(frozen=True)
class SingleReads:
    """Edges split into one read for each position that they add, in rising order."""

    origins: Ints
    """The edge that each read is a part of."""
    loads: Ints
    labels_after: Bools

    @classmethod
    def of(cls, labels: Bools, tails: Ints, heads: Ints) -> Self:
        origins, loads = np.nonzero(labels[heads] & ~labels[tails])
        so_far = np.arange(labels.shape[1]) <= loads[:, None]
        return cls(origins, loads, labels[tails[origins]] | (labels[heads[origins]] & so_far))


def unit_graph(graph: LearningGraph) -> UnitGraph:
    labels = graph.labels
    lengths = graph.lengths
    require(
        "graph_edges", int(lengths.sum(dtype=np.int64)), "Splitting the graph into single reads"
    )
    if (lengths == 1).all() and len(np.unique(row_keys(labels))) == len(labels):
        sums = np.einsum("vj,j->v", labels, np.arange(graph.positions, dtype=np.int32))
        loads = (sums[graph.heads] - sums[graph.tails]).astype(np.int16)
        return UnitGraph(labels, graph.tails, graph.heads, loads, graph.weights, None)
    reads = SingleReads.of(labels, graph.tails, graph.heads)
    origins = reads.origins
    loads = reads.loads
    before = reads.labels_after & (np.arange(graph.positions) != loads[:, None])
    every = np.vstack([labels[:1], before, reads.labels_after])
    _, first, vertex = np.unique(row_keys(every), return_index=True, return_inverse=True)
    tails, heads = vertex[1:].reshape(2, -1)  # the empty label sorts first, so the root stays 0
    _, kept, edge = np.unique(
        tails * graph.positions + loads, return_index=True, return_inverse=True
    )
    merge = sparse.csr_array((np.ones(len(edge)), (edge, origins)), shape=(len(kept), len(lengths)))
    return UnitGraph(
        every[first], tails[kept], heads[kept], loads[kept], merge @ graph.weights, merge
    )
