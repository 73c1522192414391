"""The span programs of three graph properties. The checker describes them, with their sizes."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import helmert

from qquery._base.library_types import Sparse
from qquery._base.types import Floats
from qquery._checker.theorems.graph_programs import graph_program_sizes
from qquery._problems.structures.graph_properties import (
    Bipartiteness,
    GraphProperty,
    StConnectivity,
)
from qquery._span_programs.sparse import LabelledVectors, SparseProgram


class CompleteGraphs(SparseProgram):
    """Copies of the complete graph, in each of which an edge offers one vector."""

    def __init__(self, structure: GraphProperty) -> None:
        self.structure = structure
        self.tests_odd_cycles = isinstance(structure, Bipartiteness)
        n = structure.n
        self.copies = n if self.tests_odd_cycles else n - 1
        if isinstance(structure, StConnectivity):
            self.copies = 1
        sizes = graph_program_sizes(structure)
        super().__init__(negative_size=float(sizes.negative), positive_size=float(sizes.positive))

    def _counts(self) -> Floats:
        return np.tile([0.0, self.copies], (len(self.structure.tails), 1))

    @property
    def dimension(self) -> int:
        return self.copies * (self.structure.n - 1) + self.tests_odd_cycles

    @cached_property
    def one_copy(self) -> Sparse:
        """The vectors of one copy. Where they sum to 0, the last vertex needs no coordinate."""
        vertices = sparse.eye_array(self.structure.n, format="csr")
        tails = vertices[self.structure.tails]
        heads = vertices[self.structure.heads]
        return tails + heads if self.tests_odd_cycles else (tails - heads)[:, :-1]

    def _list(self) -> LabelledVectors:
        structure = self.structure
        n = structure.n
        vectors = sparse.kron(sparse.eye_array(self.copies), self.one_copy, format="csc")
        if self.tests_odd_cycles:
            is_shared = np.eye(n, dtype=bool).ravel()
            shared = sparse.csc_array(vectors @ (1.0 * is_shared[:, None]))
            vectors = sparse.hstack([vectors[:, ~is_shared], shared])
            target = np.append(np.zeros(n * n - n), 1)
        elif isinstance(structure, StConnectivity):
            target = (1.0 * (np.arange(n) == structure.s) - (np.arange(n) == structure.t))[:-1]
        else:
            target = helmert(n)[:, :-1].ravel()
        reads = np.tile(np.arange(len(structure.tails)), self.copies)
        return LabelledVectors(
            vectors=vectors.tocsr(), target=target, reads=reads, symbols=np.ones_like(reads)
        )


def graph_program(structure: GraphProperty) -> SparseProgram:
    """Make the program that accepts the graphs with the property."""
    program = CompleteGraphs(structure)
    return program.dual if program.tests_odd_cycles else program
