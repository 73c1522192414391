"""From a span program to an algorithm."""

from functools import partial

import numpy as np

from .._adversary.solution import AdversarySolution
from .._errors import CheckError, InputError
from .._problems.permutations import first_members
from .._problems.problem import Problem
from .._span_programs.program import SpanProgram
from .._types import Floats, Ints
from .algorithm import Algorithm
from .plan import Plan, check_error, constant_plan, proven_plan, proven_queries
from .simulation import Oracle
from .span_layout import SpanLayout
from .subspace import Subspace, SubspaceMachine, alphabet_factor
from .tuning import Tuner

_LARGER_SIDE = 256
"""Up to this many inputs, the larger side is tried as the span too."""
_ADVICE = "`--algorithm walk` gives a circuit of standard gates."


def build_algorithm(
    program: SpanProgram | AdversarySolution, *, error: float = 1 / 3, tuned: bool = True
) -> Algorithm:
    """A circuit that errs with probability at most `error` on every input.

    With `tuned=False` the query count is the proven one, ceil(√(3 + 6W²)/2) − 1 at error 1/3, where
    W is the objective times 2(q − 1)/q. Otherwise it is the least that exact simulation on every
    input confirms.
    """
    check_error(error)
    solution = program.solution if isinstance(program, SpanProgram) else program
    problem = solution.problem
    if solution.nonnegative:
        raise InputError("A solution for the non-negative bound gives no algorithm.")
    if not problem.domain.pairs:
        return constant_algorithm(problem, bool(problem.outputs[0]), error)
    solution.check(1e-7)
    size = solution.objective * alphabet_factor(problem.alphabet)
    subspaces = candidate_subspaces(solution, every=tuned)
    plan, balance = proven_plan(size, error)
    proven = span_algorithm(problem, error, plan, subspaces[0], subspaces[0].tilt(balance))
    if not tuned:
        return proven
    found = _tuned(problem, subspaces, proven_queries(size), error)
    best = found if found and found.queries <= proven.queries else proven
    if best.worst_error > error + 1e-9:
        raise CheckError(
            f"The circuit errs with probability {best.worst_error:.6f}, above {error:.6f}."
        )
    return best


def candidate_subspaces(solution: AdversarySolution, every: bool = True) -> list[Subspace]:
    """The choices of Λ. The first accepts the positive inputs, as the proven count needs."""
    sizes = len(solution.problem.domain.positives), len(solution.problem.domain.negatives)
    smaller = sizes[0] <= sizes[1]
    choices = [(side, flag) for side in (smaller, not smaller) for flag in (not smaller, smaller)]
    count = 1 if not every else 4 if max(sizes) <= _LARGER_SIDE else 2
    return [Subspace(solution, side, complement) for side, complement in choices[:count]]


def tuning_inputs(problem: Problem) -> Ints:
    """Every input if they are few, and else one of each orbit."""
    count = len(problem.inputs)
    return np.arange(count) if count <= 256 else first_members(problem.group.input_orbits)


def _tuned(
    problem: Problem, subspaces: list[Subspace], proven: int, error: float
) -> Algorithm | None:
    """Tune on one input of each orbit, and add the inputs on which the result errs too often."""
    chosen = tuning_inputs(problem)
    for _ in range(6):
        tuner = Tuner(subspaces, problem.inputs[chosen], problem.outputs[chosen], proven)
        algorithm = span_algorithm(problem, error, *tuner.plan(error))
        if algorithm.worst_error <= error:
            return algorithm
        errors = np.abs(algorithm._on_every_input[0] - problem.outputs)
        chosen = np.union1d(chosen, np.argsort(-errors)[:500])
    return None


def span_algorithm(
    problem: Problem, error: float, plan: Plan, subspace: Subspace, tilt: float
) -> Algorithm:
    layout, machine = (
        SpanLayout(problem, plan, subspace, tilt),
        partial(SubspaceMachine, subspace, tilt),
    )
    return Algorithm(problem, error, layout, machine, 3 * len(subspace.basis) + 1, _ADVICE)


class _IdleMachine:
    """A one-dimensional system, for a plan that only turns the clock."""

    def __init__(self, oracle: Oracle) -> None:
        self.batch = oracle.batch

    def start(self) -> Floats:
        return np.ones((1, self.batch))

    def reflect(self, states: Floats) -> Floats:
        return states

    query = reflect

    def inner(self, left: Floats, right: Floats) -> Floats:
        return np.asarray((left * right).sum(0))


def constant_algorithm(problem: Problem, value: bool, error: float) -> Algorithm:
    layout = SpanLayout(problem, constant_plan(value), None, 0.0)
    return Algorithm(problem, error, layout, _IdleMachine, 1, _ADVICE)
