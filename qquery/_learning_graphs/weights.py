"""The best weights: minimise Σ w such that every goal's effective resistance is at most 1."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._runtime import progress
from .._types import Bools, Floats, Ints
from .network import potentials

CONE_EDGES = 12_000
"""Past this many edges the cone solver's factorisations cost more than reweighting."""
_ROUNDS = 400


@dataclass(frozen=True)
class Networks:
    """One network for each orbit of goals, side by side, with symmetric labels merged."""

    tails: Ints
    heads: Ints
    copies: Floats
    """How many edges of the graph each edge stands for."""
    orbits: Ints
    """Which weight each edge has."""
    goal: Ints
    """The network of each node."""
    roots: Ints
    grounded: Bools
    orbit_sizes: Floats

    def potentials(
        self, weights: Floats, guess: Floats | None = None, tolerance: float = 1e-14
    ) -> Floats:
        conductances = self.copies * weights[self.orbits]
        return potentials(
            self.tails, self.heads, conductances, self.roots, self.grounded, guess, tolerance
        )

    def strain(self, voltage: Floats) -> sparse.csr_array:
        """For each goal and orbit of edges, the mean square of the drop in potential."""
        squares = self.copies * (voltage[self.tails] - voltage[self.heads]) ** 2
        where = self.goal[self.tails], self.orbits
        shape = len(self.roots), len(self.orbit_sizes)
        return sparse.csr_array((squares / self.orbit_sizes[self.orbits], where), shape=shape)

    def lower_bound(self, voltage: Floats, shares: Floats) -> float:
        """Weak duality, for any potentials that vanish at the sinks and any shares summing to 1."""
        return float(shares @ voltage[self.roots] / np.sqrt((shares @ self.strain(voltage)).max()))


def best_weights(networks: Networks, cone: bool) -> tuple[Floats, float]:
    """A weight for each orbit of edges, 0 where negligible, and a lower bound on the value."""
    weights, lower = _by_cone_program(networks) if cone else _by_reweighting(networks)
    mass = weights * networks.orbit_sizes
    order = np.argsort(mass)
    weights[order[np.cumsum(mass[order]) < (1e-7 if cone else 1e-4) * mass.sum()]] = 0
    return weights, lower


def _by_cone_program(networks: Networks) -> tuple[Floats, float]:
    """Each edge has a flow p and an energy t with p² ≤ t·conductance."""
    import cvxpy as cp

    count, sizes = len(networks.tails), networks.orbit_sizes
    edges, free = np.arange(count), ~networks.grounded
    ends = np.concatenate([networks.tails, networks.heads]), np.tile(edges, 2)
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], count), ends), (len(free), count))
    by_goal = sparse.csr_array((np.ones(count), (networks.goal[networks.tails], edges)))
    # Flows and energies are scaled by the edge's part of its orbit, to keep the cones balanced.
    part = networks.copies / sizes[networks.orbits]
    mass, flow, energy = cp.Variable(len(sizes), nonneg=True), cp.Variable(count), cp.Variable(count)
    own = mass[networks.orbits]
    source = np.isin(np.arange(len(free)), networks.roots)
    conservation = incidence[free] @ cp.multiply(np.sqrt(part), flow) == source[free].astype(float)
    bound = cp.Variable()
    constraints = [
        conservation,
        cp.SOC(energy + own, cp.vstack([2 * flow, energy - own]), axis=0),
        by_goal @ energy <= bound,
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the value is recomputed, whatever the status
        cp.Problem(cp.Minimize(cp.sum(mass) + bound), constraints).solve(
            cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10
        )
    if mass.value is None:
        return _by_reweighting(networks)
    voltage = np.zeros(len(free))
    voltage[free] = conservation.dual_value
    at_root = voltage[networks.roots]
    at_root[at_root == 0] = 1e-300
    shares = np.abs(at_root) / np.abs(at_root).sum()
    lower = networks.lower_bound(voltage / at_root[networks.goal], shares)
    return mass.value.clip(0) / sizes, lower


def _by_reweighting(networks: Networks) -> tuple[Floats, float]:
    """Alternate electrical flows with the best weights for those flows, over-relaxed."""
    sizes = networks.orbit_sizes
    weights = np.full(len(sizes), 1 / sizes.sum())
    shares = np.full(len(networks.roots), 1 / len(networks.roots))
    voltage = np.zeros(len(networks.goal))
    best, upper, lower = weights, np.inf, 0.0
    for step in range(_ROUNDS):
        voltage = networks.potentials(weights, voltage, 1e-7)
        if (value := np.sqrt(voltage[networks.roots].max())) < upper:
            best, upper = weights, value
        strain = networks.strain(voltage)
        for _ in range(20 if len(shares) > 1 else 0):
            ratio = np.sqrt(shares @ strain).clip(1e-9)
            energies = strain @ (sizes * weights / ratio)
            shares = (shares * energies / (shares @ energies)).clip(1e-9)
            shares /= shares.sum()
        lower = max(lower, networks.lower_bound(voltage, shares))
        if step % 50 == 0:
            progress(f"learning graph: between {lower:.5f} and {upper:.5f}")
        if upper - lower < 1e-5 * upper:
            break
        weights = weights * (shares @ strain) ** (0.9 if len(shares) == 1 else 0.5)
        weights = (weights / (sizes @ weights)).clip(1e-10 / sizes)
    return best.copy(), lower
