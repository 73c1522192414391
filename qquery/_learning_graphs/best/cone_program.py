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

from qquery._base.runtime import check_time, seconds_left
from qquery._learning_graphs.best.dense_interior import ConeSolution, solved_densely
from qquery._learning_graphs.best.networks import Networks, Weighting

_TOLERANCE = 1e-10
_DENSE_NODES = range(150, 1500)
"""Here the factor is nearly full, and a dense method is faster than Clarabel."""
_DENSE_GAP = 1e-6
"""If the dense method ends further from its lower bound, Clarabel is asked after all."""
_LEAST_MASS = 1e-14


def cone_weighting(networks: Networks) -> Weighting | None:
    """None if the solver fails. Whatever its status, the bound is recomputed from its multipliers."""
    if len(networks.source()) in _DENSE_NODES:
        found = _weighting(networks, solved_densely(networks))
        if found and networks.value(found.weights) <= found.lower * (1 + _DENSE_GAP):
            return found
    return _weighting(networks, solved_on_clarabel(networks))


def _weighting(networks: Networks, found: ConeSolution) -> Weighting | None:
    numbers = np.concatenate([found.masses, found.potentials, found.payers])
    if not (np.isfinite(numbers).all() and found.masses.max() > 0):
        return None
    voltage = np.zeros(len(networks.goal))
    voltage[~networks.grounded] = found.potentials
    at_root = voltage[networks.roots]
    at_root[at_root == 0] = 1e-300
    shares, payers = (np.abs(own) / np.abs(own).sum() for own in (at_root, found.payers))
    lower = networks.lower_bound(voltage / at_root[networks.goal], shares, payers)
    return Weighting(found.masses.clip(_LEAST_MASS) / networks.orbit_sizes, lower)


def solved_on_clarabel(networks: Networks) -> ConeSolution:
    matrix, source = _constraints(networks), networks.source()
    (height, width), nodes, goals = matrix.shape, len(source), len(networks.roots)
    bounded = goals + networks.payments.shape[0]
    cones = [clarabel.ZeroConeT(nodes), clarabel.NonnegativeConeT(bounded)]
    cones += [clarabel.SecondOrderConeT(3)] * len(networks.tails)
    cost, targets = 1.0 * (np.arange(width) >= width - 2), np.pad(source, (0, height - nodes))
    no_squares, settings = sparse.csc_matrix((width, width)), _settings()
    found = clarabel.DefaultSolver(no_squares, cost, matrix, targets, cones, settings).solve()
    check_time()
    masses, duals = found.x[: len(networks.orbit_sizes)], np.array(found.z[: nodes + bounded])
    return ConeSolution(np.array(masses), duals[:nodes], duals[nodes + goals :])


def _settings() -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, seconds_left()
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    return settings


def _constraints(networks: Networks) -> Any:
    """Its columns are the masses, the flows, the energies, and the two largest values.

    Its rows are the conservation at each node, each goal's energy and each payment against the
    largest, and for each edge the negative of (t + mass, 2p, t − mass). An orbit without edges is in
    no row, so its mass stays 0.
    """
    sizes, edges = networks.orbit_sizes, np.arange(len(networks.tails))
    has_edges = np.bincount(networks.orbits, minlength=len(sizes)) > 0
    signs, paid = networks.incidence().tocoo(), networks.payments.tocoo()
    goals, payers = np.arange(len(networks.roots)), np.arange(paid.shape[0])
    first_goal, first_payer, first_cone = np.cumsum([signs.shape[0], len(goals), len(payers)])
    flows, energies = len(sizes) + edges, len(sizes) + len(edges) + edges
    cones, largest = first_cone + 3 * edges, len(sizes) + 2 * len(edges)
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
    rows, columns, values = zip(*(np.broadcast_arrays(*own) for own in entries), strict=True)
    return sparse.csc_matrix((np.hstack(values), (np.hstack(rows), np.hstack(columns))))
