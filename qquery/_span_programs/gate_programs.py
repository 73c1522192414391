"""The span programs of single gates, each made for the costs of its positions.

With the costs c_j, a coefficient or an inner product at position j counts c_j times its square.
"""

import numpy as np
from scipy import sparse

from qquery._base.types import Floats
from qquery._bounds.adversary.blocks import blocks
from qquery._bounds.adversary.low_rank import costed_sizes
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._problems.structures.gates import Kind
from qquery._span_programs.sparse import LabelledVectors, ListedProgram, SparseProgram

_NOISE = 1e-9
"""Singular values up to this share of the largest are rounding."""


class ClosedFormGate(SparseProgram):
    """AND, OR or XOR of the positions, where `bit` is the symbol that counts as true."""

    def __init__(self, kind: Kind, costs: Floats, *, bit: int = 1, odd: bool = True) -> None:
        """Make the gate. For XOR, `odd` is the parity that it accepts."""
        self._kind = kind
        self._costs = costs
        self._bit = bit
        self._odd = odd
        size = float(costs.sum() if kind == "xor" else np.linalg.norm(costs))
        super().__init__(negative_size=size, positive_size=size)

    def _counts(self) -> Floats:
        each = np.ones(2) if self._kind == "xor" else np.eye(2)[self._bit]
        return np.tile(each, (len(self._costs), 1))

    @property
    def dimension(self) -> int:
        return 1 if self._kind == "or" else len(self._costs)

    def _list(self) -> LabelledVectors:
        """Join the positions in parallel for OR, in series for AND, and in a signed ring for XOR."""
        costs = self._costs
        count = len(costs)
        reads = np.arange(count)
        symbols = np.full(count, self._bit)
        here = sparse.eye_array(count, format="csr")
        before = sparse.eye_array(count, k=-1, format="csr")
        if self._kind == "or":
            vectors = sparse.csr_array(np.sqrt(costs / self.complexity)[:, None])
        elif self._kind == "and":
            vectors = sparse.diags_array(np.sqrt(self.complexity / costs)) @ (here - before)
        else:
            closing = sparse.eye_array(count, k=count - 1, format="csr")
            ring = before + closing if self._odd else before - closing
            vectors = sparse.vstack([here - ring, here + ring]) / 2
            reads = np.tile(reads, 2)
            symbols = np.repeat([0, 1], count)
        target = 1.0 * (np.arange(self.dimension) == self.dimension - 1)
        return LabelledVectors(
            vectors=sparse.csr_array(vectors), target=target, reads=reads, symbols=symbols
        )

    def _dual(self) -> SparseProgram:
        if self._kind == "xor":
            return ClosedFormGate("xor", self._costs, odd=not self._odd)
        return ClosedFormGate(
            "or" if self._kind == "and" else "and", self._costs, bit=1 - self._bit
        )


def solution_program(solution: AdversarySolution, costs: Floats) -> SparseProgram:
    """Make the canonical program of a solution over bits, with only the vectors that do something.

    The negative inputs' vectors are the equations that the positive inputs' vectors solve.
    """
    problem = solution.problem
    equations = []
    reads = []
    symbols = []
    for literal, block in blocks(problem).items():
        vectors = solution.vectors[block.position][block.negatives]
        in_use = vectors[:, np.abs(vectors).max(0) > _NOISE]
        part = np.zeros((len(problem.inputs), in_use.shape[1]))
        part[block.negatives] = in_use
        equations.append(part[~problem.outputs])
        reads += [block.position] * in_use.shape[1]
        symbols += [literal % 2] * in_use.shape[1]
    left, values, right = np.linalg.svd(np.hstack(equations), full_matrices=False)
    kept = values > _NOISE * values[0]
    listed = LabelledVectors(
        vectors=sparse.csr_array(right[kept].T),
        target=left[:, kept].sum(0) / values[kept],
        reads=np.array(reads),
        symbols=np.array(symbols),
    )
    negative_size, positive_size = costed_sizes(solution, costs)
    return ListedProgram(
        listed, (problem.positions, 2), negative_size=negative_size, positive_size=positive_size
    )
