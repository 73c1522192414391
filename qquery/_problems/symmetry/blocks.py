"""Block diagonalisation of the matrices that commute with a group, found numerically.

Every eigenspace of a random symmetric element of the group algebra is invariant under those
matrices. A second element links the eigenspaces that belong to one irreducible representation, and
aligns their bases. So each matrix becomes copies of one block for each representation (after
Murota, Kanno, Kojima and Kojima, 2010). For a representation of complex or quaternionic type the
block is real, two or four times as large, and commutes with that many units.

This only speeds up a search. No proof uses it.
"""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qquery._base.library_types import Sparse
from qquery._base.types import Floats, Ints
from qquery._problems.symmetry.permutations import mixed_elements

_ELEMENTS = 16


@dataclass(frozen=True)
class IsotypicBlock:
    size: int
    copies: int
    columns: slice
    """The block's columns in the basis, with one copy after the other."""
    units: list[Floats]
    """Orthogonal matrices, beside the identity, that an invariant matrix's block commutes with."""

    def structured(self, matrix: Floats) -> Floats:
        """Return the nearest block of an invariant symmetric matrix. Leading axes are kept."""
        total = matrix + sum(unit.T @ matrix @ unit for unit in self.units)
        return np.asarray((total + total.swapaxes(-1, -2)) / (2 + 2 * len(self.units)))

    def by_copy(self, rows: Floats) -> Floats:
        """Arrange rows in the whole basis as (row, copy, index)."""
        return rows[:, self.columns].reshape(len(rows), self.copies, self.size)


@dataclass(frozen=True)
class Decomposition:
    basis: Any
    """Sparse and orthogonal."""
    blocks: list[IsotypicBlock]


def permutation_matrix(image: Ints) -> Sparse:
    return sparse.csr_array((np.ones(len(image)), (image, np.arange(len(image)))))


def _mixtures(generators: Sequence[Any], count: int) -> list[Any]:
    """Make random combinations of random elements."""
    rng = np.random.default_rng(0)
    pool = [generators[k % len(generators)] for k in range(max(_ELEMENTS, len(generators)))]
    pool = [*mixed_elements(pool, 4, operator.matmul, rng), *generators]
    return [
        sum(rng.normal() * element for element in pool) / len(pool) ** 0.5 for _ in range(count)
    ]


def _dense(matrix: Any, part: Ints) -> Floats:
    submatrix = matrix[part][:, part]
    return np.asarray(submatrix.toarray() if sparse.issparse(submatrix) else submatrix)


def decompose(size: int, generators: Sequence[Any], parts: Ints | None = None) -> Decomposition:
    """Decompose orthogonal matrices, dense or sparse, that keep each part of the coordinates to itself."""
    if not generators:
        return Decomposition(
            sparse.eye_array(size, format="csr"), [IsotypicBlock(size, 1, slice(0, size), [])]
        )
    first, second, link, *others = _mixtures(generators, 6)
    labels = np.zeros(size, int) if parts is None else parts
    pieces = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    spectra = []
    for piece in pieces:
        a = _dense(first, piece)
        b = _dense(second, piece)
        spectra.append(np.linalg.eigh(a + a.T + b @ b.T / 2))
    every = np.sort(np.concatenate([values for values, _ in spectra]))
    starts = np.append(-np.inf, every[1:][np.diff(every) > 1e-9] - 5e-10)
    spaces = [np.searchsorted(starts, values) - 1 for values, _ in spectra]
    links = [v.T @ _dense(link, piece) @ v for piece, (_, v) in zip(pieces, spectra, strict=True)]
    strength = np.zeros((len(starts), len(starts)))
    for space, matrix in zip(spaces, links, strict=True):
        np.add.at(strength, np.ix_(space, space), matrix**2)
    count, kinds = connected_components(strength > 1e-12, directed=False)
    columns = []
    blocks = []
    at = 0
    for kind in range(count):
        of_kind = np.flatnonzero(kinds == kind).tolist()
        copies = [
            list(_aligned(pieces, spectra, spaces, links, of_kind[0], copy)) for copy in of_kind
        ]
        width = sum(vectors.shape[1] for _, vectors in copies[0])
        columns += [item for copy in copies for item in copy]
        units = _units(_assembled(size, copies[0]), [link, *others])
        blocks.append(
            IsotypicBlock(width, len(of_kind), slice(at, at + width * len(of_kind)), units)
        )
        at += width * len(of_kind)
    return Decomposition(_assembled(size, columns), blocks)


def _aligned(
    pieces: Sequence[Ints],
    spectra: list[Any],
    spaces: Sequence[Ints],
    links: list[Floats],
    first: int,
    copy: int,
) -> Iterator[tuple[Ints, Floats]]:
    """Yield the basis of one eigenspace that matches the first one's, piece by piece."""
    for piece, (_, vectors), space, link in zip(pieces, spectra, spaces, links, strict=True):
        if (in_copy := space == copy).any():
            left, _, right = np.linalg.svd(link[in_copy][:, space == first])
            yield (
                piece,
                vectors[:, in_copy] if copy == first else vectors[:, in_copy] @ left @ right,
            )


def _assembled(size: int, columns: list[tuple[Ints, Floats]]) -> Sparse:
    rows = np.concatenate([np.tile(piece, vectors.shape[1]) for piece, vectors in columns])
    values = np.concatenate([vectors.T.ravel() for _, vectors in columns])
    lengths = [len(piece) for piece, vectors in columns for _ in range(vectors.shape[1])]
    return sparse.csc_array((values, rows, np.cumsum([0, *lengths])), (size, len(lengths))).tocsr()


def _units(basis: Any, mixtures: list[Any]) -> list[Floats]:
    """Return the imaginary units of the algebra that the group induces on one eigenspace."""
    units: list[Floats] = []
    for mixture in mixtures:
        induced = basis.T @ (mixture @ basis)
        skew = induced.toarray() if sparse.issparse(induced) else induced
        skew = skew - skew.T
        for unit in units:
            skew = skew - unit * np.vdot(unit, skew) / len(unit)
        if (length := np.linalg.norm(skew) / len(skew) ** 0.5) < 1e-7:
            break
        units.append(skew / length)
    return units
