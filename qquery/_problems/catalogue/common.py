"""What the problems of the catalogue share: the check of a size, and the usual symmetries."""

import numpy as np

from qquery._base.errors import InputError, LimitError
from qquery._base.limits import LARGEST_SIZE
from qquery._problems.structures.pattern import slot_table
from qquery._problems.symmetry.symmetry import Symmetry


def at_least(name: str, size: int, least: int) -> None:
    if size < least:
        raise InputError(f"The size in {name} must be at least {least}.")
    if size > LARGEST_SIZE:
        raise LimitError(f"The size in {name} must be at most 10^15.")


def symmetric_group(n: int) -> list[list[int]]:
    return [[1, 0, *range(2, n)], [*range(1, n), 0]][: n - 1]


def relabellings(n: int, directed: bool) -> list[Symmetry]:
    """Return what generators of all permutations of the vertices do to the pairs."""
    pairs = np.divmod(np.arange(n * n), n) if directed else np.triu_indices(n, 1)
    moved = (slot_table(n, directed)[np.ix_(g, g)][pairs] for g in symmetric_group(n))
    return [Symmetry(positions.tolist()) for positions in moved]
