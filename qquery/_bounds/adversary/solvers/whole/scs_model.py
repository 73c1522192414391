"""The adversary SDP on cvxpy and SCS: the reference that the other solvers are tested against."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.limits import require
from qquery._bounds.adversary.bound import Candidate, proven
from qquery._bounds.adversary.repair import compressed
from qquery._bounds.adversary.solution import from_factors, gram_factor
from qquery._bounds.adversary.solvers.whole.orbit_model import OrbitModel
from qquery._bounds.sdp.entry_cone import EntryCone
from qquery._bounds.sdp.reference import solve_on_scs
from qquery._problems.problem import Problem


def scs_candidates(problem: Problem, nonnegative: bool) -> Iterator[Candidate]:
    """Solve to tighter and tighter tolerances, each from the last point. No symmetry is used."""
    import cvxpy as cp

    entries = problem.inputs.size * len(problem.inputs)
    require("memory", 2000 * entries, f"The SCS model of {problem.name}", "Use --solver auto.")
    model = OrbitModel(problem, [], nonnegative)
    cones = [cone for cone in model.cones if isinstance(cone, EntryCone)]
    grams = [cp.Variable((cone.size, cone.size), PSD=True) for cone in cones]
    chosen = cp.hstack([g[cone.rows, cone.columns] for g, cone in zip(grams, cones, strict=True)])
    sums = sparse.hstack([cone.coefficients for cone in cones], format="csr") @ chosen
    value = cp.Variable()
    pairs = sums[: problem.domain.pairs]
    constraints: list[Any] = [
        pairs >= 1 if nonnegative else pairs == 1,
        sums[problem.domain.pairs :] <= value,
    ]
    program = cp.Problem(cp.Minimize(value), constraints)
    positive = problem.outputs
    for eps in 10.0 ** -np.arange(3, 11):
        if not solve_on_scs(program, eps) or value.value is None:
            return
        parts = [
            (orbit.block.position, orbit.block.members, gram_factor(gram.value))
            for orbit, gram in zip(model.orbits, grams, strict=True)
        ]
        dual = constraints[0].dual_value.reshape(len(problem.domain.positives), -1)
        roots = (np.sqrt(constraints[1].dual_value.clip(0) + eps * f) for f in (1e-3, 0.03, 1))
        gammas = [dual / np.outer(root[positive], root[~positive]) for root in roots]
        solution = from_factors(problem, parts, nonnegative)
        yield Candidate(
            float(value.value), eps, partial(proven, compressed(solution), gammas, "cvxpy on SCS")
        )
