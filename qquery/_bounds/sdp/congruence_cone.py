"""Many matrices X_j of one size, which enter the constraints as entries of sums Σ_j T_j·X_j·T_jᵀ.

Writing each constraint's matrix out would take the fourth power of the size for every j. Here the
Schur complement comes from one matrix product over j, followed by one gathering of its entries.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints


@dataclass(frozen=True)
class Congruence:
    """The upper triangle of sign·Σ_j T_j·X_j·T_jᵀ, with √2 on each entry off the diagonal."""

    constraints: Ints
    maps: Floats
    sign: float = 1.0

    @cached_property
    def cells(self) -> tuple[Ints, Ints]:
        rows, columns = np.triu_indices(self.maps.shape[1])
        return rows, columns

    @cached_property
    def factors(self) -> Floats:
        return self.sign * np.where(np.equal(*self.cells), 1, 2**0.5)


@dataclass(frozen=True)
class Squares:
    """Each constraint is rowᵀ·X·row, for the one matrix X that owns it."""

    constraints: Ints
    rows: Floats
    owners: Ints


@dataclass(frozen=True)
class CongruenceCone:
    """The constraints of `sums`, and then those of `squares`, must be numbered in ascending order."""

    constraints: int
    sums: list[Congruence]
    squares: Squares | None = None

    @property
    def sizes(self) -> list[int]:
        count, _, size = self.sums[0].maps.shape
        return [size] * count

    def apply(self, blocks: Sequence[Floats]) -> Floats:
        values = np.zeros(self.constraints)
        stack = np.array(blocks)
        for congruences in self.sums:
            total = (congruences.maps @ stack @ congruences.maps.swapaxes(1, 2)).sum(0)
            values[congruences.constraints] += congruences.factors * total[congruences.cells]
        if squares := self.squares:
            values[squares.constraints] += (self._images(stack) * squares.rows).sum(1)
        return values

    def _images(self, stack: Floats) -> Floats:
        assert self.squares
        return np.asarray(np.einsum("zab,zb->za", stack[self.squares.owners], self.squares.rows))

    def adjoint(self, multipliers: Floats) -> list[Floats]:
        stack = np.zeros((len(self.sizes), self.sizes[0], self.sizes[0]))
        for congruences in self.sums:
            half = np.zeros((congruences.maps.shape[1],) * 2)
            half[congruences.cells] = congruences.factors * multipliers[congruences.constraints] / 2
            stack += congruences.maps.swapaxes(1, 2) @ (half + half.T) @ congruences.maps
        if squares := self.squares:
            weighted = squares.rows * multipliers[squares.constraints, None]
            np.add.at(stack, squares.owners, weighted[:, :, None] * squares.rows[:, None])
        return list(stack)

    def symmetrised(self, blocks: Sequence[Floats]) -> list[Floats]:
        return [(block + block.T) / 2 for block in blocks]

    def add_schur(self, schur: Floats, scalings: Sequence[Floats]) -> None:
        stack = np.array(scalings)
        for first, second in combinations_with_replacement(self.sums, 2):
            check_time()
            schur[_block(first.constraints, second.constraints)] += _between(first, second, stack)
        if not (squares := self.squares):
            return
        images = self._images(stack)
        together = squares.owners[:, None] == squares.owners
        schur[_block(squares.constraints, squares.constraints)] += (
            together * (images @ squares.rows.T) ** 2
        )
        for congruences in self.sums:
            moved = np.einsum("zab,zb->az", congruences.maps[squares.owners], images)
            rows, columns = congruences.cells
            products = congruences.factors[:, None] * moved[rows] * moved[columns]
            schur[_block(congruences.constraints, squares.constraints)] += products


def _block(rows: Ints, columns: Ints) -> tuple[slice, slice]:
    """Add one block of the Schur matrix.

    Each set of constraints is a run of consecutive numbers.
    """
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


def _between(first: Congruence, second: Congruence, scalings: Floats) -> Floats:
    """Compute the Schur matrix between two sets of constraints.

    With U_j = T_j·W_j·T'_jᵀ, the entry for (a, b) and (c, d) is Σ_j (U_ac·U_bd + U_ad·U_bc)/2.
    """
    mixed = first.maps @ scalings @ second.maps.swapaxes(1, 2)
    count, size, width = mixed.shape
    c, d = second.cells
    parts = []
    for a in range(size):
        products = mixed[:, a].T @ mixed[:, a:].reshape(count, -1)
        by_b = products.reshape(width, size - a, width).swapaxes(0, 1)
        parts.append(by_b[:, c, d] + by_b[:, d, c])
    return np.asarray(np.vstack(parts) * np.outer(first.factors / 2, second.factors))
