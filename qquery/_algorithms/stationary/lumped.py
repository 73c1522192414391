"""The stationary walk's simulator on classes of vertices. It reads the input classically.

It never forms the circuit's state. It applies the filter's polynomial to the start by the
Chebyshev recurrence, in which each product with the walk's matrix stands for one query.
"""

from typing import Any

import numpy as np

from qquery._algorithms.engine import LumpedRun
from qquery._algorithms.filters.chebyshev import ChebyshevPlan
from qquery._algorithms.stationary.graphs.walk import Lumped
from qquery._base.limits import require
from qquery._base.progress import Throttle

_EXTENDED_CLASSES = 3000
"""A long filter magnifies the rounding of the matrix, so small ones are held in long doubles."""


def lumped_run(lumped: Lumped, plan: ChebyshevPlan) -> LumpedRun:
    graph = lumped.graph
    side = lumped.side
    require("steps", 2 * len(graph.tails) * plan.length, "The lumped simulation")
    number: Any = np.longdouble if graph.size <= _EXTENDED_CLASSES else np.float64
    matrix = graph.adjacency(number)
    cosine = np.cos(number(plan.angle))
    if plan.bipartite:  # the state is on one side at a time
        across = matrix[~side][:, side] * (2 / cosine)
        products = [across, across.T.tocsr()]
        shift = 0.0
    else:
        products = [matrix * (4 / (1 + cosine))]
        shift = 2 * (1 - cosine) / (1 + cosine)
    before = None
    state = np.sqrt(lumped.masses[side]).astype(number)
    made = 0
    throttle = Throttle()
    while made < plan.length:
        doubled = products[made % len(products)] @ state
        if shift:
            doubled += shift * state
        before, state = state, doubled / 2 if before is None else doubled - before
        made += 1
        throttle.report(f"simulated {made:,} queries", made / plan.length)
    kept = float(state @ state) / plan.scale**2
    return LumpedRun(min(1.0, max(0.0, 1 - kept)), plan.setup + made)
