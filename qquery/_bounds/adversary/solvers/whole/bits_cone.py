"""All the Gram blocks of a function of bits that has no symmetry, as one cone.

Its constraints are the pairs, row after row, and then the inputs. Two pairs (x, y) and (x', y') meet
in the Schur complement in ½ Σ_blocks W[x, x']·W[y, y'] + W[x, y']·W[x', y], which is a matrix product
over the blocks.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from qquery._base.types import Floats
from qquery._bounds.adversary.blocks import PositionBlock, side_ranks
from qquery._problems.problem import Problem


class BitsCone:
    def __init__(self, problem: Problem, blocks: list[PositionBlock]) -> None:
        self.blocks = blocks
        self.positive = problem.outputs
        self.pairs = problem.domain.pairs
        self.sizes = [len(block.members) for block in blocks]
        self._order = self.pairs + len(self.positive)
        rank = side_ranks(problem)
        width = len(problem.domain.negatives)
        owners = []
        for block, size in zip(blocks, self.sizes, strict=True):
            owner = np.full((size, size), self._order)
            cut = len(block.positives)
            owner[:cut, cut:] = rank[block.positives, None] * width + rank[block.negatives]
            owner[cut:, :cut] = owner[:cut, cut:].T
            np.fill_diagonal(owner, self.pairs + block.members)
            owners.append(owner.ravel())
        self._owners = np.concatenate(owners)
        """The constraint of each cell of each block, or one past the last."""
        self._weights = np.where(np.arange(self._order) < self.pairs, 0.5, 1.0)
        self._ends = list(pairwise(np.cumsum([0, *map(len, owners)]).tolist()))

    def apply(self, blocks: Sequence[Floats]) -> Floats:
        sums = np.bincount(self._owners, np.concatenate(blocks, axis=None), self._order + 1)
        return np.asarray(self._weights * sums[:-1])

    def adjoint(self, multipliers: Floats) -> list[Floats]:
        cells = np.append(self._weights * multipliers, 0.0).take(self._owners)
        places = zip(self._ends, self.sizes, strict=True)
        return [cells[start:end].reshape(size, size) for (start, end), size in places]

    def symmetrised(self, blocks: Sequence[Floats]) -> list[Floats]:
        return [(block + block.T) / 2 for block in blocks]

    def _padded(self, scalings: Sequence[Floats], number: np.dtype) -> Floats:
        """Return each block as a matrix on all the inputs."""
        whole = np.zeros((len(scalings), len(self.positive), len(self.positive)), number)
        for padded, block, scaling in zip(whole, self.blocks, scalings, strict=True):
            padded[np.ix_(block.members, block.members)] = scaling
        return whole

    def add_schur(self, schur: Floats, scalings: Sequence[Floats]) -> None:
        self.write_schur(contribution := np.zeros_like(schur), scalings)
        schur += contribution

    def write_schur(self, schur: Floats, scalings: Sequence[Floats]) -> None:
        positive = self.positive
        pairs = self.pairs
        whole = self._padded(scalings, schur.dtype)
        of_x = whole[:, positive]
        of_y = whole[:, ~positive]
        xx = of_x[:, :, positive]
        xy = of_x[:, :, ~positive]
        yy = of_y[:, :, ~positive]
        count, height, width = xy.shape
        left = np.empty((width, height, 2 * count), schur.dtype)
        right = np.empty((width, 2 * count, width), schur.dtype)
        left[:, :, count:] = xy.T / 2
        right[:, :count] = yy.swapaxes(0, 1) / 2
        for x in range(height):
            left[:, x:, :count] = xx[:, x, x:].T
            right[:, count:] = xy[:, x]
            rows = schur[x * width : (x + 1) * width]
            np.matmul(left[:, x:], right, out=rows[:, x * width : pairs].reshape(width, -1, width))
        by_input = of_x.transpose(2, 1, 0) @ of_y.transpose(2, 0, 1)
        schur[:pairs, pairs:] = by_input.reshape(-1, pairs).T
        schur[pairs:, pairs:] = np.einsum("bij,bij->ij", whole, whole)

    def guessed_inverse(
        self, scalings: Sequence[Floats], diagonal: Floats
    ) -> Callable[[Floats], Floats]:
        """Guess the inverse of the Schur matrix.

        Among the pairs, the sum of Kronecker products is taken for the product of the sums.
        """
        positive = self.positive
        pairs = self.pairs
        whole = self._padded(scalings, np.dtype(float))
        total = whole.sum(0)
        diagonals = np.einsum("bii->bi", whole)
        rows, columns = (total[np.ix_(side, side)] for side in (positive, ~positive))
        true = diagonals[:, positive].T @ diagonals[:, ~positive] / 2
        scale = np.median(np.outer(rows.diagonal(), columns.diagonal()) / true)
        left = scale * np.linalg.inv(rows)
        right = np.linalg.inv(columns)
        inputs = np.linalg.inv(np.einsum("bij,bij->ij", whole, whole) + np.diag(diagonal[pairs:]))

        def inverse(vector: Floats) -> Floats:
            on_pairs = left @ vector[:pairs].reshape(len(left), -1) @ right
            return np.append(on_pairs, inputs @ vector[pairs:])

        return inverse
