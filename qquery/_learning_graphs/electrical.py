"""Electrical networks: potentials from conductances."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg, splu

from .._errors import CheckError
from .._types import Bools, Floats, Ints

_DIRECT_NODES = 3000


def potentials(
    tails: Ints,
    heads: Ints,
    conductances: Floats,
    sources: Ints,
    grounded: Bools,
) -> Floats:
    """The potentials when a unit current enters at each source and leaves at grounded nodes."""
    size, live = len(grounded), conductances > 0
    links = sparse.csr_array((conductances[live], (tails[live], heads[live])), shape=(size, size))
    links = links + links.T
    _, part = connected_components(links, directed=False)
    if not np.isin(part[sources], part[grounded]).all():
        raise CheckError("No path leads from the root to a label that holds a certificate.")
    free = np.flatnonzero(~grounded & np.isin(part, part[sources]))
    result = np.zeros(size)
    if not len(free):
        return result
    scale = links.sum(1)[free] ** -0.5
    scaling = sparse.diags_array(scale)
    laplacian = sparse.eye_array(len(free)) - scaling @ links[free][:, free] @ scaling
    current = np.isin(free, sources) * scale
    if np.bincount(part[free]).max() <= _DIRECT_NODES:
        result[free] = scale * splu(laplacian.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(current)
    else:
        result[free] = scale * cg(laplacian.tocsr(), current, rtol=1e-14)[0]
    return result
