"""The best weights: minimise Σ w such that every goal's effective resistance is at most 1."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from .._errors import CheckError
from .._runtime import progress
from .._types import Bools, Floats, Ints
from .electrical import potentials

_CONE_EDGES = 2000
"""Past this many edges the cone solver's factorisations cost more than reweighting."""
_WORK = 20_000_000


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

    def potentials(self, weights: Floats) -> Floats:
        conductances = self.copies * weights[self.orbits]
        return potentials(self.tails, self.heads, conductances, self.roots, self.grounded)

    def value(self, weights: Floats) -> float:
        try:
            resistance = self.potentials(weights)[self.roots].max()
        except CheckError:
            return np.inf
        return float(np.sqrt(resistance * (weights @ self.orbit_sizes)))

    def incidence(self) -> sparse.csr_array:
        """For each node that is not grounded, the signs of its edges."""
        count = len(self.tails)
        ends = np.concatenate([self.tails, self.heads]), np.tile(np.arange(count), 2)
        signs = sparse.csr_array((np.repeat([1.0, -1.0], count), ends), (len(self.goal), count))
        return signs[~self.grounded]

    def source(self) -> Floats:
        return np.bincount(self.roots, minlength=len(self.goal))[~self.grounded].astype(float)

    def restricted(self, orbits: Bools) -> "Networks":
        """Only the edges of these orbits."""
        keep = orbits[self.orbits]
        tails, heads = self.tails[keep], self.heads[keep]
        unused = np.bincount(np.concatenate([tails, heads]), minlength=len(self.goal)) == 0
        return replace(
            self,
            tails=tails,
            heads=heads,
            copies=self.copies[keep],
            orbits=self.orbits[keep],
            grounded=self.grounded | unused,
        )

    def pruned(self, weights: Floats, share: float) -> Floats:
        """Without the lightest orbits, which have this share of the weight, if that does no harm."""
        mass = weights * self.orbit_sizes
        order = np.argsort(mass)
        kept = np.ones(len(mass), bool)
        kept[order[np.cumsum(mass[order]) < share * mass.sum()]] = False
        used = weights * np.isin(np.arange(len(mass)), self.orbits)
        return used * kept if self.value(used * kept) <= self.value(used) * (1 + share) else used

    def strain(self, voltage: Floats) -> Floats:
        """For each goal and orbit of edges, the mean square of the drop in potential."""
        squares = self.copies * (voltage[self.tails] - voltage[self.heads]) ** 2
        goals, orbits = len(self.roots), len(self.orbit_sizes)
        sums = np.bincount(self.goal[self.tails] * orbits + self.orbits, squares, goals * orbits)
        return sums.reshape(goals, orbits) / self.orbit_sizes

    def lower_bound(self, voltage: Floats, shares: Floats) -> float:
        """Weak duality, for any potentials that vanish at the sinks and any shares summing to 1."""
        return float(shares @ voltage[self.roots] / np.sqrt((shares @ self.strain(voltage)).max()))


def best_weights(networks: Networks, cone_only: bool = False) -> tuple[Floats, float]:
    """A weight for each orbit of edges, 0 where negligible, and a lower bound on the value.

    A large network is first reweighted. Most of its weights then vanish, and the cone program
    finishes on what is left if that is small.
    """
    if cone_only or len(networks.tails) <= _CONE_EDGES:
        weights, lower = _by_cone_program(networks)
        return networks.pruned(weights, 1e-7), lower
    weights, lower = _by_reweighting(networks)
    weights = networks.pruned(weights, 1e-5)
    if (weights > 0)[networks.orbits].sum() <= 2 * _CONE_EDGES:
        polished = networks.pruned(_by_cone_program(networks.restricted(weights > 0))[0], 1e-7)
        weights = min(weights, polished, key=networks.value)
    return weights, lower


def _by_cone_program(networks: Networks) -> tuple[Floats, float]:
    """Each edge has a flow p and an energy t with p² ≤ t·conductance."""
    import cvxpy as cp

    count, sizes = len(networks.tails), networks.orbit_sizes
    edges, free = np.arange(count), ~networks.grounded
    by_goal = sparse.csr_array((np.ones(count), (networks.goal[networks.tails], edges)))
    # Flows and energies are scaled by the edge's part of its orbit, to keep the cones balanced.
    part = networks.copies / sizes[networks.orbits]
    mass, flow, energy = (
        cp.Variable(len(sizes), nonneg=True),
        cp.Variable(count),
        cp.Variable(count),
    )
    own = mass[networks.orbits]
    conservation = networks.incidence() @ cp.multiply(np.sqrt(part), flow) == networks.source()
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
    return mass.value.clip(1e-14) / sizes, lower


def _by_reweighting(networks: Networks) -> tuple[Floats, float]:
    """Alternate a few steps towards the electrical flows with a step towards their best weights.

    The weights move multiplicatively and with momentum. The number of rounds depends on the size
    alone, so the result is the same on every run.
    """
    sizes, free, goals = networks.orbit_sizes, ~networks.grounded, len(networks.roots)
    rounds = int(np.clip(_WORK // len(networks.tails), 120, 400))
    incidence = networks.incidence()
    transposed, touches = incidence.T.tocsr(), abs(incidence)
    weights, shares = np.full(len(sizes), 1 / sizes.sum()), np.full(goals, 1 / goals)
    voltage, momentum, lower = networks.potentials(weights), 0 * weights, 0.0
    for step in range(rounds):
        conductances = networks.copies * weights[networks.orbits]
        laplacian = LinearOperator(
            (free.sum(),) * 2,
            lambda v, c=conductances: incidence @ (c * (transposed @ v)),
            dtype=float,
        )
        energies = networks.strain(voltage) @ (sizes * weights)
        voltage *= (voltage[networks.roots] / energies)[
            networks.goal
        ]  # the best multiple to start from
        jacobi = sparse.diags_array(1 / (touches @ conductances))
        voltage[free] = cg(
            laplacian, networks.source(), voltage[free], rtol=1e-12, maxiter=10, M=jacobi
        )[0]
        strain = networks.strain(voltage)
        for _ in range(30 if goals > 1 else 0):
            energies = strain @ (sizes * weights / np.sqrt(shares @ strain).clip(1e-9))
            shares = (shares * energies / (shares @ energies)).clip(1e-6)
            shares /= shares.sum()
        lower = max(lower, networks.lower_bound(voltage, shares))
        if step % 100 == 99:
            progress(f"learning graph: round {step + 1} of {rounds}, at least {lower:.5f}")
        pull = shares @ strain
        pull = np.log((pull / (pull @ (sizes * weights))).clip(1e-3)) / 2
        # With several goals, momentum lets a slack one overshoot, so the last rounds do without it.
        inertia = 0.8 if goals == 1 else 0.7 * (step < 0.75 * rounds)
        moved = weights * np.exp(np.minimum(inertia * momentum + pull, pull + 0.5).clip(-0.4))
        moved = (moved / (sizes @ moved)).clip(1e-9 / sizes)
        weights, momentum = moved, np.log(moved / weights)
    return weights, lower
