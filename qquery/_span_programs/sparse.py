"""Span programs in the form that an algorithm needs: sparse, with bounds on their witness sizes.

The sizes are known before any vector is made, so queries can be counted where the vectors would
not fit. No vector is free, and the coordinates are independent.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.limits import amount, require
from qquery._base.types import Floats, Ints

_BYTES_A_VECTOR = 600
"""What a vector takes while its program is assembled and simulated."""


@dataclass(frozen=True, kw_only=True)
class LabelledVectors:
    """Row i of `vectors` is available where the position `reads[i]` holds `symbols[i]`."""

    vectors: Sparse
    target: Floats
    reads: Ints
    symbols: Ints

    @cached_property
    def split_at_the_target(self) -> tuple[Sparse, Sparse]:
        """The vectors in a basis that starts with the target: its coordinate, and all the others."""
        pivot = int(np.abs(self.target).argmax())
        others = np.arange(len(self.target)) != pivot
        columns = self.vectors.tocsc()
        along = columns[:, [pivot]] / self.target[pivot]
        return along, columns[:, others] - along @ sparse.csr_array(self.target[None, others])


class SparseProgram(ABC):
    """A span program with a bound on each of its two witness sizes."""

    is_ordered = True
    """Whether eliminating its coordinates in their order keeps the factors sparse."""

    def __init__(self, *, negative_size: float, positive_size: float) -> None:
        self.negative_size = negative_size
        self.positive_size = positive_size

    @cached_property
    def counts(self) -> Floats:
        """The number of vectors for each position and symbol, which can be past any integer type."""
        return self._counts()

    @abstractmethod
    def _counts(self) -> Floats: ...

    @property
    def complexity(self) -> float:
        return math.sqrt(self.negative_size * self.positive_size)

    @property
    def vector_count(self) -> int:
        return int(self.counts.sum())

    @property
    @abstractmethod
    def dimension(self) -> int:
        """The number of coordinates."""

    @cached_property
    def listed(self) -> LabelledVectors:
        subject = f"A span program of {amount(self.vector_count)} vectors"
        require("memory", _BYTES_A_VECTOR * self.vector_count, subject)
        return self._list()

    @abstractmethod
    def _list(self) -> LabelledVectors: ...

    @cached_property
    def dual(self) -> "SparseProgram":
        """A program over bits for the negated function, with the two kinds of witness exchanged."""
        return self._dual()

    def _dual(self) -> "SparseProgram":
        return DualProgram(self)


class ListedProgram(SparseProgram):
    """A program that is given by its vectors."""

    is_ordered = False

    def __init__(
        self,
        listed: LabelledVectors,
        shape: tuple[int, int],
        *,
        negative_size: float,
        positive_size: float,
    ) -> None:
        """Take the vectors, with the numbers of positions and of symbols as `shape`."""
        super().__init__(negative_size=negative_size, positive_size=positive_size)
        self._given = listed
        self._shape = shape

    def _counts(self) -> Floats:
        counts = np.zeros(self._shape)
        np.add.at(counts, (self._given.reads, self._given.symbols), 1)
        return counts

    @property
    def dimension(self) -> int:
        return len(self._given.target)

    def _list(self) -> LabelledVectors:
        return self._given


class DualProgram(SparseProgram):
    """The coefficients that it allows are the inner products of the original's negative witnesses.

    Its vectors are dense, so an algorithm runs the original and negates the answer.
    """

    def __init__(self, original: SparseProgram) -> None:
        super().__init__(negative_size=original.positive_size, positive_size=original.negative_size)
        self.original = original

    def _counts(self) -> Floats:
        return self.original.counts[:, ::-1]

    @property
    def dimension(self) -> int:
        return self.vector_count - self.original.dimension + 1

    def _list(self) -> LabelledVectors:
        require("memory", 40 * self.vector_count**2, "The negation of this span program")
        listed = self.original.listed
        dimension = len(listed.target)
        basis, triangle = np.linalg.qr(listed.vectors.toarray(), mode="complete")
        least = basis[:, :dimension] @ np.linalg.solve(triangle[:dimension].T, listed.target)
        vectors = np.column_stack([basis[:, dimension:], least])
        return LabelledVectors(
            vectors=sparse.csr_array(vectors),
            target=np.eye(vectors.shape[1])[-1],
            reads=listed.reads,
            symbols=1 - listed.symbols,
        )

    def _dual(self) -> SparseProgram:
        return self.original


class ComposedProgram(SparseProgram):
    """Each outer vector with the label (j, b) is the target of a copy of the program for g_j = b.

    The inner programs read successive blocks of positions. A coefficient c of an outer vector then
    costs c² times the inner positive size, and an inner product likewise times the negative one.
    """

    def __init__(
        self,
        outer: SparseProgram,
        inners: Sequence[SparseProgram],
        *,
        scales: Floats,
        negative_size: float,
        positive_size: float,
    ) -> None:
        """Scale inner program j to the positive size `scales[j]`. The sizes must allow for that."""
        super().__init__(negative_size=negative_size, positive_size=positive_size)
        self._outer = outer
        self._inners = inners
        self._scales = scales
        self.is_ordered = all(inner.is_ordered or inner.vector_count < 100 for inner in inners)

    def _counts(self) -> Floats:
        pairs = zip(self._outer.counts, self._inners, strict=True)
        return np.vstack(
            [zeros * g.counts[:, ::-1] + ones * g.counts for (zeros, ones), g in pairs]
        )

    @cached_property
    def dimension(self) -> int:
        total = self._outer.dimension
        for (zeros, ones), inner in zip(self._outer.counts, self._inners, strict=True):
            if zeros:
                total += int(zeros) * (inner.dual.dimension - 1)
            if ones:
                total += int(ones) * (inner.dimension - 1)
        return total

    def _list(self) -> LabelledVectors:
        outer = self._outer.listed
        starts = np.cumsum([0, *(len(inner.counts) for inner in self._inners)])
        rows_served_by: dict[SparseProgram, list[int]] = {}
        for row, (j, bit) in enumerate(zip(outer.reads, outer.symbols, strict=True)):
            inner = self._inners[j] if bit else self._inners[j].dual
            rows_served_by.setdefault(inner, []).append(row)
        inside = []
        outside = []
        reads = []
        symbols = []
        for inner, rows in rows_served_by.items():
            along, across = inner.listed.split_at_the_target
            stretch = np.sqrt(inner.positive_size / self._scales[outer.reads[rows]])
            targets = sparse.diags_array(stretch) @ outer.vectors[rows]
            inside.append(sparse.kron(sparse.eye_array(len(rows)), across, format="coo"))
            outside.append(sparse.kron(targets, along, format="coo"))
            reads.append((starts[outer.reads[rows], None] + inner.listed.reads).ravel())
            symbols.append(np.tile(inner.listed.symbols, len(rows)))
        vectors = sparse.hstack([sparse.block_diag(inside), sparse.vstack(outside)], format="csr")
        return LabelledVectors(
            vectors=vectors,
            target=np.pad(outer.target, (vectors.shape[1] - len(outer.target), 0)),
            reads=np.concatenate(reads),
            symbols=np.concatenate(symbols),
        )

    def _dual(self) -> SparseProgram:
        squares = np.array([inner.complexity**2 for inner in self._inners])
        return ComposedProgram(
            self._outer.dual,
            self._inners,
            scales=squares / self._scales,
            negative_size=self.positive_size,
            positive_size=self.negative_size,
        )


class RewiredProgram(SparseProgram):
    """A program whose position i reads the position `reads[i]` of an input. Several may read one."""

    def __init__(self, original: SparseProgram, reads: Ints, positions: int) -> None:
        super().__init__(negative_size=original.negative_size, positive_size=original.positive_size)
        self._original = original
        self._reads = reads
        self._positions = positions
        self.is_ordered = original.is_ordered

    def _counts(self) -> Floats:
        counts = np.zeros((self._positions, 2))
        np.add.at(counts, self._reads, self._original.counts)
        return counts

    @property
    def dimension(self) -> int:
        return self._original.dimension

    def _list(self) -> LabelledVectors:
        listed = self._original.listed
        return replace(listed, reads=self._reads[listed.reads])

    def _dual(self) -> SparseProgram:
        return RewiredProgram(self._original.dual, self._reads, self._positions)
