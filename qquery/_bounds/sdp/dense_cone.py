"""A cone whose blocks are small, with each constraint's matrices written out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints


@dataclass(frozen=True)
class DenseCone:
    constraints: int
    used: Ints
    """The constraints that it has a part in."""
    matrices: list[Floats]
    """For each block, a symmetric matrix for each of those."""

    @property
    def sizes(self) -> list[int]:
        return [stack.shape[1] for stack in self.matrices]

    def apply(self, blocks: Sequence[Floats]) -> Floats:
        values = np.zeros(self.constraints)
        for stack, block in zip(self.matrices, blocks, strict=True):
            values[self.used] += stack.reshape(len(stack), -1) @ block.ravel()
        return values

    def adjoint(self, multipliers: Floats) -> list[Floats]:
        used_multipliers = multipliers[self.used]
        return [
            (used_multipliers @ stack.reshape(len(stack), -1)).reshape(stack.shape[1:])
            for stack in self.matrices
        ]

    def symmetrised(self, blocks: Sequence[Floats]) -> list[Floats]:
        return [(block + block.T) / 2 for block in blocks]

    def add_schur(self, schur: Floats, scalings: Sequence[Floats]) -> None:
        """Add the Gram matrix of the matrices Rᵀ·A_i·R, where W = R·Rᵀ."""
        total = np.zeros((len(self.used), len(self.used)))
        for stack, scaling in zip(self.matrices, scalings, strict=True):
            check_time()
            values, vectors = np.linalg.eigh(scaling)
            root = vectors * np.sqrt(values.clip(0))
            size = len(scaling)
            half = (stack.reshape(-1, size) @ root).reshape(stack.shape).swapaxes(1, 2)
            rows, columns = np.triu_indices(size)
            scaled = (half.reshape(-1, size) @ root).reshape(len(stack), -1)
            scaled = scaled.take(rows * size + columns, 1)
            scaled *= np.where(rows == columns, 1, 2**0.5)
            total += scaled @ scaled.T
        schur[np.ix_(self.used, self.used)] += total
