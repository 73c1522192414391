"""A semidefinite program in standard form, as the interior-point method takes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Protocol, runtime_checkable

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.types import Floats

_FIRST_DIAGONAL = 0.4
"""A start that is too large costs a step or two, and one that is too small costs many short ones."""


class Cone(Protocol):
    """A positive semidefinite matrix, held as diagonal blocks, and its part in the constraints."""

    @property
    def sizes(self) -> list[int]: ...
    def apply(self, blocks: Sequence[Floats]) -> Floats: ...
    def adjoint(self, multipliers: Floats) -> list[Floats]: ...
    def symmetrised(self, blocks: Sequence[Floats]) -> list[Floats]:
        """Remove what rounding has added outside the invariant matrices."""

    def add_schur(self, schur: Floats, scalings: Sequence[Floats]) -> None:
        """Add the upper triangle of A·(W ⊗ W)·Aᵀ for the scaling matrix W."""


@runtime_checkable
class SoleCone(Protocol):
    """A cone that is a program's only one, and so knows the whole Schur complement."""

    def write_schur(self, schur: Floats, scalings: Sequence[Floats]) -> None:
        """Do as `add_schur`, but over whatever the matrix held, which saves two passes over it."""

    def guessed_inverse(
        self, scalings: Sequence[Floats], diagonal: Floats
    ) -> Callable[[Floats], Floats]:
        """Return a cheap guess at the inverse of the complement with this diagonal added."""


@dataclass(frozen=True)
class Start:
    """Positive blocks and scalars, and multipliers whose dual matrices are positive definite."""

    blocks: list[Floats]
    scalars: Floats
    multipliers: Floats


@dataclass(frozen=True)
class ConicProgram:
    """Minimise the first scalar, such that the cones' parts and `linear`·scalars equal `targets`."""

    cones: Sequence[Cone]
    linear: Sparse
    targets: Floats
    start: Start
    least_scale: float = 0.0
    """The gap is relative to the value, or to this if that is larger."""

    @cached_property
    def cost(self) -> Floats:
        return np.asarray(np.arange(self.linear.shape[1]) == 0, float)

    @cached_property
    def _transposed(self) -> Sparse:
        return self.linear.T.tocsr()

    def apply(self, blocks: Sequence[Floats], scalars: Floats) -> Floats:
        parts = zip(self.cones, by_cone(self.cones, blocks), strict=True)
        return np.asarray(
            sum(cone.apply(cone_blocks) for cone, cone_blocks in parts) + self.linear @ scalars
        )

    def adjoint(self, multipliers: Floats) -> list[Floats]:
        return [block for cone in self.cones for block in cone.adjoint(multipliers)]

    def scalar_adjoint(self, multipliers: Floats) -> Floats:
        return np.asarray(self._transposed @ multipliers)


def by_cone(cones: Sequence[Cone], blocks: Sequence[Floats]) -> list[list[Floats]]:
    left = iter(blocks)
    return [list(islice(left, len(cone.sizes))) for cone in cones]


def minimax_program(
    cones: Sequence[Cone],
    targets: Floats,
    masses: Floats,
    at_least: bool = False,
    multiplicities: Sequence[int] | None = None,
) -> ConicProgram:
    """Minimise t such that the first constraints equal `targets` and the rest are at most t.

    `masses` are positive guesses at the multipliers of the rest. With `at_least`, the first
    constraints may exceed their targets. A block starts in proportion to its multiplicity.
    """
    pairs = len(targets)
    total = len(targets) + len(masses)
    columns = [sparse.csr_array(-1.0 * (np.arange(total) >= pairs)[:, None])]
    columns.append(sparse.eye_array(total, len(masses), k=-pairs))
    if at_least:
        columns.append(-sparse.eye_array(total, pairs))
    linear = sparse.hstack(columns, format="csr")
    sizes = [size for cone in cones for size in cone.sizes]
    blocks = [
        _FIRST_DIAGONAL * k * np.eye(size)
        for size, k in zip(sizes, multiplicities or [1] * len(sizes), strict=True)
    ]
    parts = zip(cones, by_cone(cones, blocks), strict=True)
    load = np.sum([cone.apply(cone_blocks) for cone, cone_blocks in parts], axis=0)[pairs:]
    scalars = np.ones(linear.shape[1])
    scalars[0] = 1.5 * load.max() + _FIRST_DIAGONAL / 2
    scalars[1 : 1 + len(load)] = scalars[0] - load
    start = Start(blocks, scalars, np.concatenate([0 * targets, -masses / (2 * masses.sum())]))
    return ConicProgram(cones, linear, np.concatenate([targets, 0 * masses]), start)


def interior_memory(constraints: float, sizes: Sequence[float]) -> float:
    """Return an estimate of the bytes that the interior-point method needs."""
    return 8 * (2 * constraints**2 + 30 * sum(size**2 for size in sizes))
