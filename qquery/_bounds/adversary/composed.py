"""The adversary bound of a formula or a composition, with one small SDP for each kind of gate."""

import numpy as np

from qquery._base.types import Floats
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.costed import costed_bound
from qquery._checker.adversary.composed import (
    ComposedGammas,
    ComposedVectors,
    FixedGammas,
    composed_bound,
)
from qquery._checker.witness import Witness
from qquery._problems.fixing import best_fixing
from qquery._problems.problem import Problem
from qquery._problems.structures.composition import Composition

_LEAST_GATE_GAP = 2e-9
"""The interior-point method rarely gets below this."""


class GateSolver:
    """Solves gates at given costs. Costs that are in the same proportions share one solution."""

    def __init__(self, gap: float, nonnegative: bool = False) -> None:
        self._gap = max(gap, _LEAST_GATE_GAP)
        self._nonnegative = nonnegative
        self._solved: dict[tuple[str, tuple[float, ...]], AdversaryBound] = {}

    def __call__(self, function: Problem, costs: list[float]) -> AdversaryBound:
        """Solve the gate at these costs divided by the largest."""
        relative = tuple(float(f"{cost / max(costs):.12g}") for cost in costs)
        key = function.domain.table_key, relative
        if key not in self._solved:
            self._solved[key] = costed_bound(function, relative, self._gap, self._nonnegative)
        return self._solved[key]


def bound_of_tree(
    problem: Problem,
    composition: Composition,
    gap: float,
    *,
    nonnegative: bool = False,
    costs: tuple[float, ...] | None = None,
) -> AdversaryBound:
    """Compose both ends. The lower one first fixes the positions that are read twice."""
    solve = GateSolver(gap / (2 * composition.root.depth + 2), nonnegative)

    def solved_gates(tree: Composition) -> list[AdversaryBound]:
        bounds = []

        def gate_bound(function: Problem, gate_costs: list[float]) -> float:
            bounds.append(solve(function, gate_costs))
            return bounds[-1].upper * max(gate_costs)

        composed_bound(tree, costs, "upper", gate_bound)
        return bounds

    bounds = solved_gates(composition)
    above = ComposedVectors(composition, list(map(_padded_vectors, bounds)))
    below: Witness | None = None
    if composition.is_read_once:
        below = ComposedGammas(composition, [bound.gamma for bound in bounds])
    elif fixing := best_fixing(composition):
        gammas = [bound.gamma for bound in solved_gates(fixing.left)]
        below = FixedGammas(ComposedGammas(composition, gammas), fixing.fixed)
    return AdversaryBound(
        problem,
        below.proven_value(nonnegative=nonnegative, costs=costs) if below else 0.0,
        above.proven_value(nonnegative=nonnegative, costs=costs),
        "composed from its gates",
        below=below,
        above=above,
        costs=costs,
    )


def _padded_vectors(bound: AdversaryBound) -> Floats:
    assert bound.solution is not None
    rank = bound.solution.rank
    return np.array([np.pad(u, [(0, 0), (0, rank - u.shape[1])]) for u in bound.solution.vectors])
