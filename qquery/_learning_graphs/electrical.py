"""Electrical networks: potentials from conductances."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg, splu

from .._errors import CheckError
from .._types import Bools, Floats, Ints

_DIRECT_NODES = 3000


def laplacian_solver(laplacian: Any, direct: bool) -> Callable[[Floats], Floats]:
    """Solves with a positive definite matrix: by its sparse factors, or by conjugate gradients."""
    scaling = sparse.diags_array(laplacian.diagonal() ** -0.5)
    scaled = (scaling @ laplacian @ scaling).tocsc()
    if direct:
        options = {"SymmetricMode": True}
        solve = splu(scaled, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve
        return lambda current: scaling @ solve(scaling @ current)

    def iterate(current: Floats) -> Floats:
        return np.asarray(cg(scaled.T, current, rtol=1e-14)[0])

    return lambda current: scaling @ np.apply_along_axis(iterate, 0, scaling @ current)


def _network_solver(
    tails: Ints, heads: Ints, conductances: Floats, sources: Ints, grounded: Bools
) -> Callable[[Floats], Floats]:
    """From the currents that enter the nodes to their potentials."""
    size, live = len(grounded), conductances > 0
    links = sparse.csr_array((conductances[live], (tails[live], heads[live])), shape=(size, size))
    links = links + links.T
    _, part = connected_components(links, directed=False)
    if not np.isin(part[sources], part[grounded]).all():
        raise CheckError("No path leads from the root to a label that holds a certificate.")
    free = np.flatnonzero(~grounded & np.isin(part, part[sources]))
    if not len(free):
        return np.zeros_like
    laplacian = sparse.diags_array(links.sum(1)[free]) - links[free][:, free]
    solve = laplacian_solver(laplacian, np.bincount(part[free]).max() <= _DIRECT_NODES)
    return lambda current: np.bincount(free, solve(current[free]), size).astype(float)


def potentials(
    tails: Ints, heads: Ints, conductances: Floats, sources: Ints, grounded: Bools
) -> Floats:
    """The potentials when a unit current enters at each source and leaves at grounded nodes."""
    current = np.isin(np.arange(len(grounded)), sources).astype(float)
    return _network_solver(tails, heads, conductances, sources, grounded)(current)


def unit_flows(
    tails: Ints, heads: Ints, conductances: Floats, sources: Ints, grounded: Bools
) -> Floats:
    """The currents on the edges, corrected twice for what rounding leaves at the nodes."""
    solve = _network_solver(tails, heads, conductances, sources, grounded)
    size, flow = len(grounded), np.zeros(len(tails))
    entering = np.isin(np.arange(size), sources).astype(float)
    for _ in range(3):
        voltage = solve(entering + np.bincount(heads, flow, size) - np.bincount(tails, flow, size))
        flow += conductances * (voltage[tails] - voltage[heads])
    return flow
