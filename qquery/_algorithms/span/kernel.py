"""The subspace Λ of a span program, as the kernel of its sparse matrix. It needs no list of inputs.

A state is |0>, and then a coefficient for each vector. Λ holds the states in which the vectors add up
to √loose times the target times the amplitude of |0>, where loose = a/W1. A query keeps the vectors
whose symbol matches, and negates the others. Then |ψ|² ≤ 1 + a and |φ|² ≤ 1 + W²/a, with W = √(W0·W1).

Over a larger alphabet the vectors of one slot are the letters a(s) of one letter space (see
`letters`). These overlap by g = (q − 2)/(2q − 2), and W gains the factor 2(q − 1)/q.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qquery._algorithms.letters import letters
from qquery._base.library_types import Sparse
from qquery._base.types import Floats, Ints, sibling_ranks
from qquery._checker.graphs.electrical import laplacian_solver
from qquery._problems.problem import Problem
from qquery._span_programs.sparse import SparseProgram


class Kernel(ABC):
    """What the algorithm knows before any query."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.q = problem.alphabet

    def __getstate__(self) -> dict[str, object]:
        """Leave the factorisation out, since scipy cannot pickle it."""
        return {name: value for name, value in vars(self).items() if name != "_solve"}

    @property
    @abstractmethod
    def vectors(self) -> Sparse:
        """A row for each vector. The columns are independent."""

    @property
    @abstractmethod
    def target(self) -> Floats: ...

    @property
    @abstractmethod
    def loads(self) -> Ints:
        """The position that each vector depends on."""

    @property
    @abstractmethod
    def symbols(self) -> Ints:
        """The symbol that makes each vector available."""

    @property
    @abstractmethod
    def slots(self) -> Ints:
        """The part of a state that holds each vector's coefficient."""

    @property
    @abstractmethod
    def dimension(self) -> int:
        """The length of a state."""

    @property
    @abstractmethod
    def positive_size(self) -> float: ...

    @property
    @abstractmethod
    def _passes(self) -> int:
        """How often a projection is repeated to make up for rounding."""

    @abstractmethod
    def _solver(self, gram: Sparse) -> Callable[[Floats], Floats]:
        """Make the function that solves linear systems in the Gram matrix of the columns."""

    @cached_property
    def reads(self) -> Ints:
        """The position of each slot."""
        reads = np.zeros(self.slots.max() + 1, int)
        reads[self.slots] = self.loads
        return reads

    @cached_property
    def _sums(self) -> Sparse:
        return sparse.csr_array(
            (np.ones(len(self.slots)), (self.slots, np.arange(len(self.slots))))
        )

    @cached_property
    def _whitening(self) -> tuple[float, Floats]:
        """α, and β for each slot, such that α·I + β·J is its Gram matrix to the power −1/2."""
        overlap = (self.q - 2) / (2 * self.q - 2)
        sharing = np.bincount(self.slots)
        alone = (1 - overlap) ** -0.5
        return alone, ((1 - overlap + overlap * sharing) ** -0.5 - alone) / sharing

    def whitened(self, amounts: Any) -> Any:
        """Take a column of inner products with the vectors' letters to orthonormal coordinates."""
        if self.q == 2:
            return amounts
        alone, shared = self._whitening
        return alone * amounts + self._sums.T @ (
            sparse.diags_array(shared) @ (self._sums @ amounts)
        )

    @cached_property
    def _columns(self) -> Sparse:
        """The columns of the vectors in those coordinates. For a network they span the cuts."""
        return sparse.csr_array(self.whitened(self.vectors))

    @cached_property
    def _solve(self) -> Callable[[Floats], Floats]:
        return self._solver(self._columns.T @ self._columns)

    def conserved(self, amounts: Floats) -> Floats:
        """Project on the coefficients with which the vectors add up to 0."""
        for _ in range(self._passes):
            amounts = amounts - self._columns @ self._solve(self._columns.T @ amounts)
        return amounts

    @cached_property
    def least_witness(self) -> Floats:
        """The least coefficients that make the target when every vector is available."""
        witness = np.zeros((len(self.slots), 1))
        for _ in range(self._passes):
            witness += self._columns @ self._solve(self.target[:, None] - self._columns.T @ witness)
        return witness.ravel()

    def loose(self, balance: float) -> float:
        return balance / self.positive_size

    @cached_property
    def work(self) -> Ints:
        """A work index for each vector. Over bits the two letters can share one."""
        if self.q == 2:
            return sibling_ranks(2 * self.loads + self.symbols)
        return sibling_ranks(self.reads)[self.slots]

    def orthonormal_states(self, start: Floats, coefficients: Floats) -> tuple[Floats, Floats]:
        """Orthonormalise states in their order, and lay them out as `Span.rows` does.

        Each is an amplitude on |0>, and a column of coefficients.
        """
        own_letters = letters(self.q, 1)[self.symbols]
        width = own_letters[0].size
        shape = self.problem.positions, int(self.work.max()) + 1, *own_letters.shape[1:]
        cells = (self.loads * shape[1] + self.work)[:, None] * width + np.arange(width)
        where = cells.ravel(), np.arange(len(cells)).repeat(width)
        placed = sparse.csr_array((own_letters.ravel(), where), (math.prod(shape), len(cells)))
        states = placed @ coefficients
        used = states.any(1)
        columns = np.linalg.qr(np.vstack([states[used], start]))[0]
        states[used] = columns[:-1]
        return columns[-1], states.T.reshape(-1, *shape)


class ProgramKernel(Kernel):
    """The kernel of any sparse program, in which each vector has a slot of its own."""

    def __init__(self, problem: Problem, program: SparseProgram) -> None:
        super().__init__(problem)
        self.program = program

    @property
    def vectors(self) -> Sparse:
        return self.program.listed.vectors

    @property
    def target(self) -> Floats:
        return self.program.listed.target

    @property
    def loads(self) -> Ints:
        return self.program.listed.reads

    @property
    def symbols(self) -> Ints:
        return self.program.listed.symbols

    @cached_property
    def slots(self) -> Ints:
        return np.arange(len(self.loads))

    @property
    def dimension(self) -> int:
        return 1 + self.program.vector_count * (1 if self.q == 2 else 2 * self.q)

    @property
    def positive_size(self) -> float:
        return self.program.positive_size

    @property
    def _passes(self) -> int:
        return 1 if self.program.is_ordered else 2

    def _solver(self, gram: Sparse) -> Callable[[Floats], Floats]:
        return laplacian_solver(gram, direct=True, is_ordered=self.program.is_ordered)
