"""Colour refinement: splitting the vertices of a graph by the colours of their neighbours.

A colour is a hash, so a step is a few sums over arrays. Equal hashes by chance can only keep apart
fewer vertices, and never tell two vertices apart that a symmetry exchanges.
"""

from collections.abc import Callable

import numpy as np

from qquery._base.types import Ints


def scrambled(values: Ints) -> Ints:
    """Hash unsigned 64-bit numbers, so that sums of hashes stand for multisets."""
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        values = (values ^ values >> 31) * np.uint64(multiplier) + np.uint64(1)
    return values ^ values >> 29


def stable_colours(colours: Ints, refine: Callable[[Ints], Ints]) -> Ints:
    """Refine the colours until a step splits no class."""
    count = len(np.unique(colours))
    while True:
        colours = refine(colours)
        refined_count = len(np.unique(colours))
        if refined_count <= count:
            return colours
        count = refined_count
