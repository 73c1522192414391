"""Families of labels, closed under subsets, with the orbits of their edges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qquery._base.types import Bools, Ints, RowIndex, row_keys
from qquery._problems.symmetry.permutations import orbit_numbers


@dataclass(frozen=True)
class Lattice:
    """Labels in order of size, and every edge that adds one position, in order of its head."""

    labels: Bools
    index: RowIndex
    tails: Ints
    heads: Ints
    orbits: Ints
    """The orbit of each edge."""

    def permute(self, positions: Ints, chosen: Ints | slice = slice(None)) -> Ints:
        """Find where a permutation of the positions takes the chosen labels."""
        return self.index.find(self.labels[chosen].take(np.argsort(positions), axis=1))


def _distinct(rows: Bools) -> Bools:
    return rows[np.unique(row_keys(rows), return_index=True)[1]]


def _toggled(rows: Bools, which: Bools) -> Bools:
    """Give, for each true cell of `which`, that row with that cell flipped."""
    at, column = np.nonzero(which)
    result = rows[at]
    result[np.arange(len(at)), column] ^= True
    return result


def all_labels(positions: int) -> list[Bools]:
    """Return every subset, by size."""
    numbers = np.arange(2**positions, dtype=">u4")
    rows = np.unpackbits(numbers.view(np.uint8).reshape(-1, 4), axis=1)[:, -positions:].view(bool)
    sizes = np.bitwise_count(numbers)
    return [rows[sizes == size] for size in range(positions + 1)]


def labels_near(sets: Bools, spare: int, budget: int) -> list[Bools] | None:
    """List by size the labels with at most `spare` positions outside one of the sets.

    Returns None as soon as they are known to have more than `budget` edges.
    """
    positions = sets.shape[1]
    top = sets
    for _ in range(spare):
        if (~top).sum() > 2 * budget:
            return None
        top = _distinct(np.vstack([_toggled(top, ~top), top[top.all(1)]]))
    sizes = top.sum(1)
    if 2 ** int(sizes.max()) > budget:
        return None
    levels = [np.zeros((0, positions), bool)]
    edges = 0
    for size in range(sizes.max(), -1, -1):
        levels.append(_distinct(np.vstack([top[sizes == size], _toggled(levels[-1], levels[-1])])))
        edges += size * len(levels[-1])
        if edges > budget:
            return None
    return levels[:0:-1]


def build_lattice(levels: list[Bools], generators: Sequence[Ints]) -> Lattice:
    starts = np.cumsum([0, *map(len, levels)])
    empty = np.zeros(0, np.int32)
    tails = [empty]
    heads = [empty]
    orbits = [empty]
    below = RowIndex(levels[0])
    count = 0
    for size, rows in enumerate(levels[1:], 1):
        index = RowIndex(rows)
        head, load = np.nonzero(rows)
        edge = (np.cumsum(rows, dtype=np.int32) - 1).reshape(rows.shape)
        images = (
            edge[index.find(rows.take(np.argsort(g), axis=1))[head], g[load]] for g in generators
        )
        orbits.append(orbit_numbers(len(head), images) + np.int32(count))
        count = int(orbits[-1].max()) + 1
        tails.append((starts[size - 1] + below.find(_toggled(rows, rows))).astype(np.int32))
        heads.append((starts[size] + head).astype(np.int32))
        below = index
    labels = np.vstack(levels)
    return Lattice(labels, RowIndex(labels), *map(np.concatenate, (tails, heads, orbits)))
