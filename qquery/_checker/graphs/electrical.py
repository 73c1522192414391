"""Electrical networks: potentials from conductances. In a proof, their flows are only hints."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg, splu

from qquery._base.errors import CheckError
from qquery._base.library_types import Sparse
from qquery._base.types import Bools, Floats, Ints

_DIRECT_NODES = 3000
_WIRE_RATIO = 1e7
"""Contracting edges that are this much heavier than the rest adds under 1e-7 to the energy."""


def laplacian_solver(
    laplacian: Any, direct: bool, is_ordered: bool = False
) -> Callable[[Floats], Floats]:
    """Solve with a positive definite matrix: by its sparse factors, or by conjugate gradients."""
    scaled = sparse.csc_array(laplacian, copy=True)
    factors = scaled.diagonal() ** -0.5
    scaled.data *= factors[scaled.indices] * factors.repeat(np.diff(scaled.indptr))

    def scale(vectors: Floats) -> Floats:
        return np.asarray((vectors.T * factors).T)

    if direct:
        options = {"SymmetricMode": True}
        ordering = "NATURAL" if is_ordered else "MMD_AT_PLUS_A"
        solve = splu(scaled, ordering, diag_pivot_thresh=0, options=options).solve
        return lambda current: scale(solve(scale(current)))

    def iterate(current: Floats) -> Floats:
        return np.asarray(cg(scaled.T, current, rtol=1e-14)[0])

    return lambda current: scale(np.apply_along_axis(iterate, 0, scale(current)))


def _laplacian(tails: Ints, heads: Ints, conductances: Floats, free: Ints, size: int) -> Sparse:
    """Make the Laplacian's rows and columns at the free nodes."""
    place = np.full(size, -1, np.int32)
    place[free] = free_numbers = np.arange(len(free), dtype=np.int32)
    degrees = np.bincount(tails, conductances, size) + np.bincount(heads, conductances, size)
    inner = (place[tails] >= 0) & (place[heads] >= 0)
    first = place[tails[inner]]
    second = place[heads[inner]]
    between = -conductances[inner]
    cells = (
        np.concatenate([free_numbers, first, second]),
        np.concatenate([free_numbers, second, first]),
    )
    return sparse.csc_array((np.concatenate([degrees[free], between, between]), cells))


def _network_solver(
    tails: Ints, heads: Ints, conductances: Floats, sources: Ints, grounded: Bools
) -> Callable[[Floats], Floats]:
    """Make the function that takes the currents which enter the nodes to their potentials."""
    size = len(grounded)
    live = conductances > 0
    tails = tails[live]
    heads = heads[live]
    conductances = conductances[live]
    links = sparse.csr_array((conductances, (tails, heads)), shape=(size, size))
    _, part = connected_components(links, directed=False)
    if not np.isin(part[sources], part[grounded]).all():
        raise CheckError("No path leads from the root to a label that holds a certificate.")
    free = np.flatnonzero(~grounded & np.isin(part, part[sources]))
    if not len(free):
        return np.zeros_like
    laplacian = _laplacian(tails, heads, conductances, free, size)
    try:
        solve = laplacian_solver(laplacian, np.bincount(part[free]).max() <= _DIRECT_NODES)
    except RuntimeError:  # the factor is singular
        raise CheckError("Weights: they lie too far apart for the flows to be found.") from None
    return lambda current: np.bincount(free, solve(current[free]), size).astype(float)


def potentials(
    tails: Ints, heads: Ints, conductances: Floats, sources: Ints, grounded: Bools
) -> Floats:
    """Return the potentials when a unit current enters at each source and leaves at grounded nodes."""
    current = np.isin(np.arange(len(grounded)), sources).astype(float)
    return _network_solver(tails, heads, conductances, sources, grounded)(current)


def unit_flows(
    tails: Ints, heads: Ints, conductances: Floats, sources: Ints, grounded: Bools
) -> Floats:
    """Return the currents on the edges when a unit enters at each source.

    Edges that are far heavier than all the others would swamp those in the Laplacian. So they are
    contracted first, and then carry whatever the lighter edges leave at their ends.
    """
    size = len(grounded)
    values = np.unique(conductances[conductances > 0])
    entering = np.isin(np.arange(size), sources).astype(float)
    gaps = np.flatnonzero(values[1:] > _WIRE_RATIO * values[:-1])
    if not len(gaps):
        return _currents(tails, heads, conductances, entering, grounded)
    wire = conductances > values[gaps[-1]]
    links = sparse.coo_array((np.ones(wire.sum()), (tails[wire], heads[wire])), (size, size))
    node = connected_components(links, directed=False)[1]
    earthed = np.bincount(node, grounded) > 0
    light = conductances * (node[tails] != node[heads])
    flow = _currents(node[tails], node[heads], light, np.bincount(node, entering), earthed)
    entering += np.bincount(heads, flow, size) - np.bincount(tails, flow, size)
    pinned = grounded.copy()
    pinned[np.unique(node, return_index=True)[1][~earthed]] = True
    return flow + _currents(tails, heads, conductances * wire, entering, pinned)


def _currents(
    tails: Ints, heads: Ints, conductances: Floats, entering: Any, grounded: Bools
) -> Floats:
    """Find the currents, corrected twice for what rounding leaves at the nodes."""
    solve = _network_solver(tails, heads, conductances, np.flatnonzero(entering), grounded)
    size = len(grounded)
    flow = np.zeros(len(tails))
    for _ in range(3):
        voltage = solve(entering + np.bincount(heads, flow, size) - np.bincount(tails, flow, size))
        flow += conductances * (voltage[tails] - voltage[heads])
    return flow
