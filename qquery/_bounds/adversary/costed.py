"""The adversary bound of a listed Boolean function whose positions have costs."""

import numpy as np

from qquery._base.errors import LimitError
from qquery._base.limits import require
from qquery._base.time_limits import OutOfTime, time_is_up
from qquery._base.types import Floats, Ints
from qquery._bounds.adversary.bound import AdversaryBound, narrow
from qquery._bounds.adversary.solution import require_vectors
from qquery._bounds.adversary.solvers.solver import PLAIN_PAIRS
from qquery._bounds.adversary.solvers.whole.orbit_model import OrbitModel, orbit_estimate
from qquery._problems.catalogue.common import symmetric_group
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import orbit_numbers
from qquery._problems.symmetry.symmetry import Symmetry, literal_permutation, position_permutation


def costed_bound(
    problem: Problem, costs: tuple[float, ...], gap: float, nonnegative: bool = False
) -> AdversaryBound:
    """Solve the whole SDP, under those of the symmetries that keep the costs."""
    require_vectors(problem)
    generators = _keeping(problem, np.array(costs))
    orbits = orbit_numbers(problem.domain_size, map(problem.group.permute_inputs, generators))
    require("memory", orbit_estimate(problem, orbits).memory, "The SDP with these costs")
    bound = narrow(OrbitModel(problem, generators, nonnegative, costs).candidates(), gap)
    if bound is None and time_is_up():
        raise OutOfTime("The SDP with these costs took no step within the time limit.")
    if bound is None:
        spread = f"the largest is {max(costs) / min(costs):.3g} times the smallest"
        raise LimitError(f"The SDP with these costs cannot be solved in floating point: {spread}.")
    return bound


def _keeping(problem: Problem, costs: Floats) -> list[Ints]:
    """Find symmetries that keep the costs. Those of a function of the weight are all found."""
    if problem.domain.by_weight:
        candidates = []
        for cost in np.unique(costs):
            alike = np.flatnonzero(costs == cost)
            for move in symmetric_group(len(alike)):
                positions = np.arange(len(costs))
                positions[alike] = alike[move]
                candidates.append(literal_permutation(Symmetry(positions.tolist()), len(costs), 2))
        return candidates
    if problem.domain.pairs <= PLAIN_PAIRS:
        return []
    q = problem.alphabet
    return [
        g for g in problem.group.generators if (costs[position_permutation(g, q)] == costs).all()
    ]
