"""Nearly the best weights of networks that are too large for the cone program."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from qquery._base.progress import Throttle
from qquery._base.types import Floats
from qquery._learning_graphs.best.networks import Networks, Weighting

_WORK = 20_000_000
"""The edges times the rounds. More of it narrows the gap to the lower bound."""
_BALANCING_STEPS = 30
_FEW_BALANCING_STEPS = 8
_MANY_EDGES = 300_000
"""From here on, a step that balances several payers is slow enough to take fewer of them."""


def reweighted(networks: Networks) -> Weighting:
    """Alternate a few steps towards the electrical flows with a step towards their best weights.

    The weights move multiplicatively and with momentum. The number of rounds depends on the size
    alone, so the result is the same on every run.
    """
    sizes = networks.orbit_sizes
    free = ~networks.grounded
    goals = len(networks.roots)
    rounds = int(np.clip(_WORK // len(networks.tails), 120, 400))
    payers = np.full(networks.payments.shape[0], 1 / networks.payments.shape[0])
    payments_by_orbit = networks.payments.T
    throttle = Throttle()
    alone = goals == len(payers) == 1
    balancing = _balancing_steps(networks)
    incidence = networks.incidence()
    transposed = incidence.T.tocsr()
    touches = abs(incidence)
    weights = np.full(len(sizes), 1 / sizes.sum())
    shares = np.full(goals, 1 / goals)
    voltage = networks.potentials(weights)
    momentum = 0 * weights
    lower = 0.0
    for step in range(rounds):
        conductances = networks.copies * weights[networks.orbits]
        laplacian = LinearOperator(
            (free.sum(),) * 2,
            lambda v, c=conductances: incidence @ (c * (transposed @ v)),
            dtype=float,
        )
        energies = networks.strain(voltage) @ weights
        best_multiples = voltage[networks.roots] / energies
        voltage *= best_multiples[networks.goal]
        jacobi = sparse.diags_array(1 / (touches @ conductances))
        voltage[free] = cg(
            laplacian, networks.source(), voltage[free], rtol=1e-12, maxiter=10, M=jacobi
        )[0]
        strain = networks.strain(voltage)
        strain_by_orbit = strain.T
        for _ in range(balancing):
            best = weights / np.sqrt(strain_by_orbit @ shares / sizes).clip(1e-9)
            shares = _shifted(shares, strain @ best)
            if len(payers) > 1:
                ideal = weights * np.sqrt(strain_by_orbit @ shares / sizes)
                payers = _shifted(payers, networks.payments @ ideal)
                sizes = payments_by_orbit @ payers
        lower = max(lower, networks.lower_bound(voltage, shares, payers))
        throttle.report(f"learning graph: at least {lower:.5f}", step / rounds)
        pull = strain_by_orbit @ shares / sizes
        pull = np.log((pull / (pull @ (sizes * weights))).clip(1e-3)) / 2
        # With several goals, momentum lets a slack one overshoot, so the last rounds do without it.
        inertia = 0.8 if alone else 0.7 * (step < 0.75 * rounds)
        moved = weights * np.exp(np.minimum(inertia * momentum + pull, pull + 0.5).clip(-0.4))
        moved = (moved / (sizes @ moved)).clip(1e-9 / networks.orbit_sizes)
        momentum = np.log(moved / weights)
        weights = moved
    return Weighting(weights, lower)


def _balancing_steps(networks: Networks) -> int:
    """Choose how often in a round the shares of the goals and of the payers are evened out."""
    payers = networks.payments.shape[0]
    if payers == 1 and len(networks.roots) == 1:
        return 0
    if payers > 1 and len(networks.tails) >= _MANY_EDGES:
        return _FEW_BALANCING_STEPS
    return _BALANCING_STEPS


def _shifted(shares: Floats, loads: Floats) -> Floats:
    """Return the shares, moved towards those with the larger loads."""
    moved = (shares * loads / (shares @ loads)).clip(1e-6)
    return np.asarray(moved / moved.sum())
