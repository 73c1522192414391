"""The same SDP as Barnum, Saks and Szegedy wrote it, on cvxpy and SCS: the reference."""

from typing import Any

import numpy as np

from qquery._base.errors import CheckError
from qquery._base.limits import require
from qquery._base.types import Floats
from qquery._bounds.adversary.solution import gram_factor
from qquery._bounds.least_error.protocol import joined
from qquery._bounds.sdp.reference import solve_on_scs
from qquery._checker.error_witnesses import DualSolution, QuerySteps
from qquery._problems.problem import Problem


def textbook_witnesses(
    problem: Problem, queries: int, eps: float
) -> tuple[DualSolution, QuerySteps]:
    """Solve for Gram matrices over all inputs, and over the values too if those are more than two."""
    import cvxpy as cp

    count = len(problem.inputs)
    q = problem.alphabet
    letters = 1 if q == 2 else q
    size = count * letters
    columns = np.pad(problem.inputs, [(0, 0), (0, 1)]).T
    require(
        "memory",
        3000 * size**2 * (queries * len(columns) + len(problem.values)),
        "The SCS model",
        "Use --solver auto.",
    )

    def amplitudes(column: Any) -> list[Floats]:
        """Map (input, value) to the inputs, for each value after the query."""
        if q == 2:
            return [np.diag(1.0 - 2 * column)]
        return [np.eye(size)[np.arange(count) * q + (a - column) % q] for a in range(q)]

    def gram(parts: list[Any], queried: bool) -> Any:
        pairs = zip(parts, columns * queried, strict=True)
        return sum(t @ part @ t.T for part, column in pairs for t in amplitudes(column))

    steps = [[cp.Variable((size, size), PSD=True) for _ in columns] for _ in range(queries)]
    values = np.unique(problem.outputs)
    error = cp.Variable()
    finals = [cp.Variable((count, count), PSD=True) for _ in values]
    befores = [*(gram(parts, False) for parts in steps), sum(finals)]
    afters = [np.ones((count, count)), *(gram(parts, True) for parts in steps)]
    links: list[Any] = [before == after for before, after in zip(befores, afters, strict=True)]
    right = sum(
        cp.multiply(cp.diag(p), 1.0 * (problem.outputs == v))
        for p, v in zip(finals, values, strict=True)
    )
    success: Any = right >= 1 - error
    if not solve_on_scs(cp.Problem(cp.Minimize(error), [*links, success]), eps):
        raise CheckError("SCS found no solution.")
    duals = [(link.dual_value + link.dual_value.T) / 2 for link in links]
    matrices = [duals[0].sum(keepdims=True), *duals[1:]]
    dual = DualSolution(problem, success.dual_value.clip(0), matrices, by_terms=1)

    def states(parts: list[Any], queried: bool) -> Floats:
        factors = [gram_factor(part.value) for part in parts]
        padded = [np.pad(factor, [(0, 0), (0, size - factor.shape[1])]) for factor in factors]
        return np.hstack(
            [
                t @ f
                for f, column in zip(padded, columns * queried, strict=True)
                for t in amplitudes(column)
            ]
        )

    ends = [gram_factor(part.value) for part in finals]
    answers = values.astype(int).repeat([factor.shape[1] for factor in ends])
    reached = [np.ones((count, 1)), *(states(parts, True) for parts in steps)]
    return dual, joined(
        problem, reached, [*(states(parts, False) for parts in steps), np.hstack(ends)], answers
    )
