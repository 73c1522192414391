"""Functions of the Hamming weight, by the interior-point method on their reduced form."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..._conic.interior import Iterate, iterates
from ..._errors import CheckError
from ..._problems.problem import Problem
from ..bound import AdversaryBound, Candidate, consistent
from ..repair import split
from ..solution import TOLERANCE, gram_factor
from ..terwilliger import WeightModel, WeightWitness


def weight_candidates(model: WeightModel, problem: Problem) -> Iterator[Candidate]:
    for point in iterates(model.program):
        yield Candidate(point.value, point.gap, partial(_prove, model, problem, point))


def _prove(model: WeightModel, problem: Problem, point: Iterate) -> AdversaryBound:
    cones, factors = model.program.cones, [gram_factor(gram) for gram in point.grams]
    system = sparse.hstack([cone.coefficients[: model.pairs] for cone in cones], format="csr")
    shortfall = model.program.targets - model.sums(factors)[: model.pairs]
    least = np.append(spsolve((system @ system.T).tocsc(), shortfall), 0 * model.program.masses)
    for i, (cone, (*_, rows, _)) in enumerate(zip(cones, model.parts, strict=True)):
        extra = split(2 * cone.adjoint(least)[: len(rows), len(rows) :])
        factors[i] = np.hstack([factors[i], np.vstack(extra)])
    roots, cut = np.sqrt((-point.multipliers[model.pairs :]).clip(1e-300)), len(model.positives)
    scale = np.repeat(np.outer(roots[:cut], roots[cut:]), model.depth.ravel() + 1)
    witness = WeightWitness(model, point.multipliers[: model.pairs] / scale, factors)
    if not witness.residual <= TOLERANCE:
        raise CheckError(f"The reduced solution is off by {witness.residual:.3g}.")
    lower, upper = witness.lower, witness.upper
    method = "interior point in the Terwilliger algebra"
    return AdversaryBound(problem, consistent(lower, upper), upper, method, reduced=witness)
