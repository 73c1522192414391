"""Inputs that are often highly sensitive. A guess counts only as far as evaluation confirms it."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from qquery._base.types import Ints
from qquery._problems.structures.structure import Structure

_FEW_VERTICES = 20
"""On larger graphs, even the first few certificates take long to list."""


def near_certificates(structure: Structure, positions: int) -> Iterator[Ints]:
    """Yield a few certificates alone, each whole and with one position missing."""
    symbol = 1 if structure.symbol is None else structure.symbol
    background = 1 - min(symbol, 1)
    for chosen in map(list, islice(structure.sets(), 3)):
        for part in (chosen[1:], chosen[:-1], chosen):
            yield np.where(np.isin(range(positions), part), symbol, background)


def saturated_graphs(
    structure: Structure, n: int, *, directed: bool = False, order: int = 3, colour: int = 1
) -> Iterator[Ints]:
    """Yield graphs that just avoid a pattern of this order, and then some near a certificate.

    Sparse saturated graphs are some hubs joined to equal cliques. A dense guess is two halves.
    """
    vertex = np.arange(n)
    tails, heads = np.divmod(range(n * n), n) if directed else np.triu_indices(n, 1)
    for size, hubs in product(range(1, order), range(order - 2, -1, -1)):
        if hubs + size < order:
            clique = np.where(vertex < hubs, -1, (vertex - hubs) // size)
            at_a_hub = np.minimum(clique[tails], clique[heads]) < 0
            joined = (clique[tails] == clique[heads]) | at_a_hub
            yield colour * (joined & (tails != heads))
    yield tails % 2 == heads % 2
    if n <= _FEW_VERTICES:
        yield from near_certificates(structure, len(tails))
