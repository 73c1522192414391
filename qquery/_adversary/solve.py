"""The adversary bound: each solver says what it would cost, and the cheapest is taken."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from .._checker.adversary import sides
from .._errors import CheckError, InputError, LimitError
from .._learning_graphs.best import reading_graph
from .._limits import limit, require
from .._problems.problem import Problem
from .._runtime import Deadline
from .bound import AdversaryBound, Candidate, combined, narrow
from .compiler import compile_learning_graph, require_vectors
from .estimate import Estimate
from .repair import compressed
from .solution import adversary_lower_bound, from_factors
from .solvers.hamming import WeightModel, weight_arrays
from .solvers.many_values import ManyValues
from .solvers.orbit_model import OrbitModel, orbit_estimate
from .solvers.small_side import SmallSide

SOLVERS = ("auto", "scs")
TIME_LIMIT = 600.0
_LISTED_WEIGHT_INPUTS = 1024
"""Up to here a function of the weight gets explicit vectors, as other functions do."""
_PLAIN_PAIRS = 300
"""Up to here the whole SDP is solved sooner than a symmetry is searched for."""
_READING_PAIRS = 300_000
"""Up to here the solution that reads everything is written out when it is the best."""
_HOPE = 30
"""A solver that needs this many times the time limit gives nothing of use."""
_ONE_SOLVER = 5e10
"""Below this much work it does not pay to ask the other solvers."""


@dataclass(frozen=True)
class _Method:
    needs: Estimate
    candidates: Callable[[], Iterator[Candidate]]
    hopeful: bool = False
    """Whether its estimate rests on a guess, so that it may hand over to the next."""


def adversary_bound(
    problem: Problem,
    *,
    solver: str = "auto",
    gap: float = 1e-6,
    time_limit: float | None = TIME_LIMIT,
    nonnegative: bool = False,
    vectors: bool = False,
) -> AdversaryBound:
    """A proven interval for ADV±, or for ADV if `nonnegative`.

    It is narrowed until (upper − lower) / upper ≤ `gap`. After `time_limit` seconds or Ctrl-C, the
    interval so far is proven and returned with `converged` false. `vectors=True` insists on an
    explicit `solution`, which large problems otherwise do without. `solver="scs"` is the slower
    reference. Source: Høyer, Lee and Špalek, quant-ph/0611054.

    >>> bound = qquery.adversary_bound(qquery.ambainis())
    >>> round(bound.lower, 4), round(bound.upper, 4)
    (2.5135, 2.5135)
    """
    if solver not in SOLVERS:
        raise InputError(f"The solver must be {' or '.join(SOLVERS)}, not {solver!r}.")
    if not 0 < gap < 1:
        raise InputError(f"The gap must lie between 0 and 1, not {gap}.")
    deadline, domain = Deadline(time_limit), problem.domain
    explicit = vectors or solver == "scs"
    listed = explicit or nonnegative or domain.size <= min(_LISTED_WEIGHT_INPUTS, limit("domain"))
    if not listed and domain.size > _LISTED_WEIGHT_INPUTS and (profile := domain.by_weight):
        bound = _of_weight(problem, profile, gap, deadline)
    elif not domain.listable and not explicit:
        bound = _bracketed(problem, gap, deadline, nonnegative)
    else:
        bound = _of_listed(problem, solver, gap, deadline, nonnegative, explicit)
    if bound.upper > problem.positions:
        bound = _reading_everything(bound, vectors)
    return replace(bound, nonnegative=nonnegative, converged=bound.gap <= gap)


def can_close(problem: Problem, gap: float, seconds: float) -> bool:
    """Whether some solver might reach the gap, or the interval can only be narrowed from both sides."""
    domain = problem.domain
    if domain.by_weight or (domain.listable and not (domain.boolean and domain.pairs)):
        return True
    methods = _methods(problem, gap, Deadline(seconds), False) if domain.listable else []
    return bool(methods) and methods[0].needs.seconds <= _HOPE * (seconds + 5)


def _of_weight(
    problem: Problem, profile: Mapping[int, bool], gap: float, deadline: Deadline
) -> AdversaryBound:
    if len(set(profile.values())) == 1:
        named = weight_arrays(problem.positions, profile)
        return AdversaryBound(problem, 0.0, 0.0, "the function is constant", below=named)
    model = WeightModel(problem, profile)
    simple = model.neighbours()
    try:
        bound = simple if simple.gap <= gap else narrow(model.candidates(), gap, deadline)
    except KeyboardInterrupt:
        return replace(simple, interrupted=True)
    return replace(combined(bound, simple), interrupted=bool(bound and bound.interrupted))


def _of_listed(
    problem: Problem, solver: str, gap: float, deadline: Deadline, nonnegative: bool, explicit: bool
) -> AdversaryBound:
    if problem.outputs.min() == problem.outputs.max():
        gamma = np.zeros(tuple(map(len, sides(problem.outputs))))
        solution = from_factors(problem, [], nonnegative)
        return AdversaryBound(problem, 0.0, 0.0, "the function is constant", gamma, solution)
    if solver == "scs":
        from .solvers.scs_model import scs_candidates

        require_vectors(problem)
        candidates = scs_candidates(problem, nonnegative, deadline)
    elif not problem.domain.boolean:
        candidates = ManyValues(problem, nonnegative).candidates()
    else:
        if explicit:
            require_vectors(problem)
        methods = _methods(problem, gap, deadline, nonnegative)
        if not explicit and (not methods or methods[0].needs.seconds > _HOPE * (deadline.left + 5)):
            return _bracketed(problem, gap, deadline, nonnegative)
        if not methods:
            raise LimitError(f"The SDP of {problem.name} does not fit in the limit memory.")
        proving = replace(methods[0].needs, work=0).seconds
        deadline = Deadline(max(0, deadline.left - max(0, proving - 2)))
        candidates = _in_turn(methods, deadline)
    try:
        bound = narrow(candidates, gap, deadline)
    except KeyboardInterrupt:
        return replace(_one_pair(problem), interrupted=True)
    if bound is None or bound.lower < 1:
        bound = replace(
            combined(bound, _one_pair(problem)), interrupted=bool(bound and bound.interrupted)
        )
    if explicit and bound.solution and problem.domain.boolean:
        with suppress(CheckError):
            smaller = compressed(bound.solution)
            smaller.check()
            bound = replace(bound, solution=smaller, upper=smaller.upper)
    return bound


def _methods(problem: Problem, gap: float, deadline: Deadline, nonnegative: bool) -> list[_Method]:
    """The solvers that can close the gap, cheapest first."""
    if problem.domain.pairs > limit("pairs"):
        return []
    symmetric = problem.domain.pairs > _PLAIN_PAIRS or problem.group.given
    generators = problem.group.generators if symmetric else []
    orbits = problem.group.input_orbits if generators else np.arange(len(problem.inputs))
    whole = orbit_estimate(problem, orbits)
    methods = [_Method(whole, lambda: OrbitModel(problem, generators, nonnegative).candidates())]
    if whole.work > _ONE_SOLVER and not nonnegative:
        from .solvers.active import ActiveOrbits
        from .solvers.newton import small_side_candidates

        small = SmallSide(problem, generators)
        methods.append(
            _Method(small.estimate(gap), partial(small_side_candidates, small, deadline))
        )
        if generators and small.extension.fits:
            active = ActiveOrbits(problem, small)
            rival = min((m.needs.work for m in methods if m.needs.fits), default=np.inf)
            allowed = max(rival / 8, 1.01 * active.estimate().work)
            methods.append(
                _Method(active.estimate(), partial(active.candidates, allowed), hopeful=True)
            )
    return sorted(
        (method for method in methods if method.needs.fits), key=lambda method: method.needs.work
    )


def _in_turn(methods: list[_Method], deadline: Deadline) -> Iterator[Candidate]:
    """If the cheapest stalls, the next takes over, provided that it can finish."""
    yield from methods[0].candidates()
    for before, method in pairwise(methods):
        if before.hopeful or method.needs.seconds <= min(deadline.left, 10 * before.needs.seconds):
            yield from method.candidates()


def _bracketed(
    problem: Problem, gap: float, deadline: Deadline, nonnegative: bool
) -> AdversaryBound:
    from .solvers.bracket import Bracket, compact_function

    function = compact_function(problem)
    if function is None:
        require(
            "domain", problem.domain.size, f"The SDP of {problem.name}", "Choose a smaller size."
        )
    return Bracket(problem, function, nonnegative).narrowed(gap, deadline)


def _one_pair(problem: Problem) -> AdversaryBound:
    """Any one pair shows that the bound is about 1 or more."""
    rows, columns = sides(problem.outputs)
    gamma = np.zeros((len(rows), len(columns)))
    gamma[0, np.argmax(problem.outputs[columns] != problem.outputs[rows[0]])] = 1
    return AdversaryBound(
        problem, adversary_lower_bound(problem, gamma), np.inf, "one pair of inputs", gamma
    )


def _reading_everything(bound: AdversaryBound, vectors: bool) -> AdversaryBound:
    """The number of positions is always an upper end. Its vectors are written out if they are few."""
    problem, solution = bound.problem, None
    if (
        bound.below is None
        and problem.domain.boolean
        and (vectors or problem.domain.pairs <= _READING_PAIRS)
    ):
        with suppress(LimitError):
            solution = compile_learning_graph(reading_graph(problem.positions), problem)
    return replace(bound, upper=float(problem.positions), solution=solution, graph=None, above=None)
