"""The adversary bound of any problem, as an interval with a witness for each end."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from qquery._base.choices import BOUND_SECONDS, SOLVERS
from qquery._base.errors import CheckError, InputError, LimitError
from qquery._base.limits import limit, limits
from qquery._base.time_limits import TimeLimit
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.repair import compressed
from qquery._bounds.adversary.solution import from_factors, require_vectors
from qquery._bounds.adversary.solvers.choice import solved, whole_solvers
from qquery._bounds.adversary.solvers.solver import Task
from qquery._checker.adversary.listed import sides
from qquery._checker.adversary.neighbours import SensitiveInput
from qquery._checker.balls import float_above
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.sets import Reading
from qquery._checker.theorems.theorem import Constant
from qquery._checker.witness import total_cost
from qquery._problems.catalogue.composition import as_composition
from qquery._problems.costs import checked_costs
from qquery._problems.problem import Problem
from qquery._problems.sensitive_inputs import sensitive_input

_WHOLE_POSITIONS = 6
"""With costs, a formula of up to so many variables is solved whole."""
_WIDE_COSTS = 1e6
"""Where costs lie further apart and the SDP fails, the ends that need no solver stand in for it."""
_UNSOLVED = "a sensitive input below, reading every position above"
_WRITTEN_PAIRS = 300_000
_WRITTEN_EDGES = 20_000
"""Up to here a graph in closed form is compiled into vectors when it is the best upper end."""


def adversary_bound(
    problem: Problem,
    *,
    solver: str = "auto",
    gap: float = 1e-6,
    time_limit: float | None = BOUND_SECONDS,
    nonnegative: bool = False,
    vectors: bool = False,
    costs: Sequence[float] | None = None,
) -> AdversaryBound:
    """Prove an interval for ADV±, or for ADV if `nonnegative`.

    There is one for every problem. Where the SDP is too large to solve, the two ends are narrowed
    apart, and `method` says where each comes from. Source: Høyer, Lee and Špalek, quant-ph/0611054.

    Args:
        problem: The function.
        solver: "scs" is the slower reference, for Boolean functions.
        gap: The interval is narrowed until (upper − lower) / upper is at most this.
        time_limit: The seconds after which the interval so far is proven and returned, as it is
            after Ctrl-C. None is no limit.
        nonnegative: Whether to bound ADV, whose matrices Γ have no negative entry.
        vectors: Whether to insist on an explicit `solution`, which large problems do without.
        costs: What reading each position costs. The function must be Boolean, and either small
            enough for the whole SDP or a formula or composition.

    Returns:
        The interval and its witnesses. `converged` says whether the gap was reached.

    Raises:
        InputError: If the solver, the gap or the costs cannot be used.
        LimitError: If explicit vectors are asked for, and are too large or were not found in time.

    >>> bound = qquery.adversary_bound(qquery.ambainis())
    >>> round(bound.lower, 4), round(bound.upper, 4)
    (2.5135, 2.5135)
    """
    if solver not in SOLVERS:
        raise InputError(f"The solver must be {' or '.join(SOLVERS)}, not {solver!r}.")
    if not 0 < gap < 1:
        raise InputError(f"The gap must lie between 0 and 1, not {gap}.")
    problem.domain.require_function("The adversary bound")
    allowed = TimeLimit(time_limit)
    explicit = vectors or solver == "scs"
    if costs is not None:
        if solver != "auto":
            raise InputError(f"The solver {solver} takes no costs.")
        with allowed:
            bound = _with_costs(problem, checked_costs(costs, problem), gap, nonnegative, vectors)
        return _finished(bound, gap, nonnegative, vectors)
    if constant := _of_constant(problem, nonnegative):
        return _finished(constant, gap, nonnegative, vectors)
    if explicit and problem.domain.boolean:
        require_vectors(problem)
    with allowed:
        bound = solved(Task(problem, gap, nonnegative, explicit), reference=solver == "scs")
    if explicit and bound.solution and problem.domain.boolean:
        with suppress(CheckError):
            smaller = compressed(bound.solution)
            smaller.check()
            bound = replace(bound, solution=smaller, upper=smaller.upper)
    if bound.upper > problem.positions:
        everything = float_above(Fraction(problem.positions))
        reading = replace(bound, upper=everything, solution=None, graph=None, above=None)
        reading = _written_out(reading, vectors)
        bound = bound if vectors and bound.solution and not reading.solution else reading
    elif isinstance(bound.above, Construction):
        bound = _written_out(bound, vectors)
    return _finished(bound, gap, nonnegative, vectors)


def _finished(
    bound: AdversaryBound, gap: float, nonnegative: bool, vectors: bool
) -> AdversaryBound:
    if vectors and bound.solution is None:
        raise LimitError(
            f"No vectors for {bound.problem.name} were found within the limits of size and time."
        )
    return replace(bound, nonnegative=nonnegative, converged=bound.gap <= gap)


def _with_costs(
    problem: Problem, costs: tuple[float, ...], gap: float, nonnegative: bool, vectors: bool
) -> AdversaryBound:
    """Compose a large tree from its gates, and solve anything else whole."""
    from qquery._bounds.adversary.composed import bound_of_tree
    from qquery._bounds.adversary.costed import costed_bound

    problem.domain.require_boolean("A bound with costs", "")
    if constant := _of_constant(problem, nonnegative):
        return replace(constant, costs=costs)
    is_large = problem.positions > _WHOLE_POSITIONS and not vectors
    tree = as_composition(problem) if is_large else None
    if tree and (tree.root.depth > 1 or not tree.root.function):
        bound = bound_of_tree(problem, tree, gap, nonnegative=nonnegative, costs=costs)
    else:
        require_vectors(problem)
        bound = AdversaryBound(problem, 0.0, total_cost(costs), _UNSOLVED, costs=costs)
        with suppress(*[LimitError] * (max(costs) > _WIDE_COSTS * min(costs) and not vectors)):
            bound = costed_bound(problem, costs, gap, nonnegative)
    if bound.gap > gap and (changes := sensitive_input(problem)):
        star = SensitiveInput(problem, changes)
        if (lower := star.proven_value(costs=costs)) > bound.lower:
            bound = replace(bound, lower=lower, gamma=None, below=star)
    reading = total_cost(costs)
    if bound.upper > reading and not vectors:
        return replace(bound, upper=reading, solution=None, above=None)
    return bound


def can_close(problem: Problem, gap: float, seconds: float) -> bool:
    """Tell whether some solver might reach the gap, or the interval can only be narrowed from both sides."""
    is_constant = problem.certificates.constant is not None
    return is_constant or bool(whole_solvers(Task(problem, gap, False, False), seconds))


def _of_constant(problem: Problem, nonnegative: bool) -> AdversaryBound | None:
    """Give the interval of a constant function, with its empty vectors where they can be listed."""
    if problem.certificates.constant is None:
        return None
    if not problem.domain.listable:
        return AdversaryBound(problem, 0.0, 0.0, Constant.source, above=Constant(problem))
    gamma = np.zeros(tuple(map(len, sides(problem.outputs))))
    solution = from_factors(problem, [], nonnegative)
    return AdversaryBound(problem, 0.0, 0.0, Constant.source, gamma, solution)


def _written_out(bound: AdversaryBound, vectors: bool) -> AdversaryBound:
    """Give vectors for an upper end in closed form, where they are few or are asked for."""
    from qquery._bounds.adversary.compiler import compile_learning_graph
    from qquery._learning_graphs.constructions import list_construction

    problem = bound.problem
    domain = problem.domain
    if not (domain.listable and domain.boolean and (vectors or domain.pairs <= _WRITTEN_PAIRS)):
        return bound
    graph = bound.above if isinstance(bound.above, Construction) else Reading(problem)
    with suppress(LimitError), limits(listed_edges=min(limit("listed_edges"), _WRITTEN_EDGES)):
        solution = compile_learning_graph(list_construction(graph), problem)
        return replace(
            bound,
            upper=solution.upper if bound.above else bound.upper,
            solution=solution,
            above=None,
        )
    return bound
