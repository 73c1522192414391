"""The best weights as a cone program: each edge has a flow p and an energy t with p² ≤ t·mass.

It minimises the largest energy of a goal plus the largest payment. An orbit's mass is its weight
times its size. Flows and energies are scaled by the edge's part of its orbit, which keeps the cones
balanced. Clarabel gets its matrices directly, because on small networks cvxpy takes as long to make
them as Clarabel takes to solve them.
"""

from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from qquery._base.time_limits import check_time, seconds_until_stop
from qquery._base.types import Floats
from qquery._learning_graphs.best.networks import Networks, Weighting

_TOLERANCE = 1e-10
_LEAST_MASS = 1e-14


def cone_weighting(networks: Networks) -> Weighting | None:
    """Solve the cone program for the best weights.

    None if the solver fails. Whatever its status, the bound is recomputed from its multipliers.
    """
    matrix = _constraints(networks)
    source = networks.source()
    height, width = matrix.shape
    first_payer = len(source) + len(networks.roots)
    first_cone = first_payer + networks.payments.shape[0]
    cones = [clarabel.ZeroConeT(len(source)), clarabel.NonnegativeConeT(first_cone - len(source))]
    cones += [clarabel.SecondOrderConeT(3)] * len(networks.tails)
    no_squares = sparse.csc_matrix((width, width))
    cost = 1.0 * (np.arange(width) >= width - 2)
    targets = np.pad(source, (0, height - len(source)))
    optimum = clarabel.DefaultSolver(no_squares, cost, matrix, targets, cones, _settings()).solve()
    check_time()
    masses = np.array(optimum.x[: len(networks.orbit_sizes)])
    multipliers = np.array(optimum.z[:first_cone])
    if not (np.isfinite(masses).all() and np.isfinite(multipliers).all() and masses.max() > 0):
        return None
    lower = _lower_bound(networks, multipliers[: len(source)], multipliers[first_payer:])
    return Weighting(masses.clip(_LEAST_MASS) / networks.orbit_sizes, lower)


def _lower_bound(networks: Networks, potentials: Floats, payers: Floats) -> float:
    """Prove a bound from the multipliers of the conservation at each node, and of the payments."""
    voltage = np.zeros(len(networks.goal))
    voltage[~networks.grounded] = potentials
    at_root = voltage[networks.roots]
    at_root[at_root == 0] = 1e-300
    goal_shares = np.abs(at_root) / np.abs(at_root).sum()
    payer_shares = np.abs(payers) / np.abs(payers).sum()
    return networks.lower_bound(voltage / at_root[networks.goal], goal_shares, payer_shares)


def _settings() -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.iterative_refinement_enable = False  # It doubles the time, and tightens no gap.
    settings.time_limit = seconds_until_stop()
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    return settings


def _constraints(networks: Networks) -> Any:
    """Write the constraints of the cone program.

    Its columns are the masses, the flows, the energies, and the two largest values.

    Its rows are the conservation at each node, each goal's energy and each payment against the
    largest, and for each edge the negative of (t + mass, 2p, t − mass). An orbit without edges is in
    no row, so its mass stays 0.
    """
    sizes = networks.orbit_sizes
    edges = np.arange(len(networks.tails))
    has_edges = np.bincount(networks.orbits, minlength=len(sizes)) > 0
    signs = networks.incidence().tocoo()
    paid = networks.payments.tocoo()
    goals = np.arange(len(networks.roots))
    payers = np.arange(paid.shape[0])
    first_goal, first_payer, first_cone = np.cumsum([signs.shape[0], len(goals), len(payers)])
    flows = len(sizes) + edges
    energies = len(sizes) + len(edges) + edges
    cones = first_cone + 3 * edges
    largest = len(sizes) + 2 * len(edges)
    scales = np.sqrt(networks.copies / sizes[networks.orbits])
    entries: list[tuple[Any, Any, Any]] = [
        (signs.row, flows[signs.col], signs.data * scales[signs.col]),
        (first_goal + networks.goal[networks.tails], energies, 1.0),
        (first_goal + goals, largest, -1.0),
        (first_payer + paid.row, paid.col, (has_edges / sizes)[paid.col] * paid.data),
        (first_payer + payers, largest + 1, -1.0),
        (cones, energies, -1.0),
        (cones, networks.orbits, -1.0),
        (cones + 1, flows, -2.0),
        (cones + 2, energies, -1.0),
        (cones + 2, networks.orbits, 1.0),
    ]
    rows, columns, values = zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
    return sparse.csc_matrix((np.hstack(values), (np.hstack(rows), np.hstack(columns))))
