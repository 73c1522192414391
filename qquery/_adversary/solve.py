"""The adversary bound: choosing a method from the shape of the problem."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._learning_graphs.graph import LearningGraph
from .._learning_graphs.kinds import best_learning_graph
from .._learning_graphs.skeleton import Flows
from .._limits import limit, require
from .._problems.problem import Problem
from .._runtime import Deadline, progress
from .bound import AdversaryBound, Candidate, combined, narrow
from .compiler import compile_learning_graph, require_vectors
from .solution import adversary_lower_bound, from_factors
from .solvers.hamming import weight_candidates
from .solvers.orbit_model import OrbitModel
from .solvers.small_side import SmallSide
from .terwilliger import WeightModel

SOLVERS = ("auto", "scs")
TIME_LIMIT = 600.0
_LISTED_WEIGHT_INPUTS = 1024
_PLAIN_PAIRS = 300
"""Up to here the whole SDP is solved sooner than a symmetry is searched for."""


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
    explicit `solution`, which large problems otherwise do without.
    """
    if solver not in SOLVERS:
        raise InputError(f"The solver must be {' or '.join(SOLVERS)}, not {solver!r}.")
    if not 0 < gap < 1:
        raise InputError(f"The gap must lie between 0 and 1, not {gap}.")
    deadline = Deadline(time_limit)
    listed = (
        vectors or nonnegative or solver == "scs" or problem.domain_size <= _LISTED_WEIGHT_INPUTS
    )
    if not listed and (profile := problem.domain.by_weight):
        bound = _of_weight(problem, profile, gap, deadline)
    else:
        bound = _of_listed(problem, solver, gap, deadline, nonnegative, vectors)
    return replace(bound, nonnegative=nonnegative, converged=bound.gap <= gap)


def _of_weight(
    problem: Problem, profile: Mapping[int, bool], gap: float, deadline: Deadline
) -> AdversaryBound:
    if len(set(profile.values())) == 1:
        return AdversaryBound(problem, 0.0, 0.0, "the function is constant")
    model = WeightModel(problem.positions, profile)
    bound, interrupted = narrow(weight_candidates(model, problem), gap, deadline)
    if bound is None:
        raise KeyboardInterrupt
    return replace(bound, interrupted=interrupted)


def _of_listed(
    problem: Problem, solver: str, gap: float, deadline: Deadline, nonnegative: bool, vectors: bool
) -> AdversaryBound:
    if not problem.domain.pairs:
        gamma = np.zeros((len(problem.domain.positives), len(problem.domain.negatives)))
        solution = from_factors(problem, [], nonnegative)
        return AdversaryBound(problem, 0.0, 0.0, "the function is constant", gamma, solution)
    if vectors or solver == "scs":
        require_vectors(problem)
    if solver == "scs":
        from .solvers.scs_model import scs_candidates

        candidates: Iterator[Candidate] | None = scs_candidates(problem, nonnegative, deadline)
    else:
        candidates = _best_method(problem, deadline, nonnegative)
    if candidates is None:
        return _from_parts(problem, gap, deadline, nonnegative, vectors)
    bound, interrupted = narrow(candidates, gap, deadline)
    if bound is None or (
        bound.gap > gap and not 1 <= bound.lower <= bound.upper <= problem.positions
    ):
        bound = combined(bound, _trivial(problem))
    return replace(bound, interrupted=interrupted)


def _best_method(
    problem: Problem, deadline: Deadline, nonnegative: bool
) -> Iterator[Candidate] | None:
    """The interior-point method while its dense systems are small, else the small-side form."""
    if problem.domain.pairs > limit("pairs"):
        return None
    require_vectors(problem)
    worthwhile = problem.domain.pairs > _PLAIN_PAIRS or problem.group.given
    generators = problem.group.generators if worthwhile else []
    model = OrbitModel(problem, generators, nonnegative)
    small = SmallSide(problem, generators)
    small_fits = not nonnegative and small.size <= 600
    most_constraints, most_size = (6000, 1200) if small_fits else (14_000, 2500)
    if model.constraints <= most_constraints and max(model.sizes) <= most_size:
        require("memory", model.memory, f"The SDP of {problem.name}")
        return model.candidates()
    if not small_fits:
        return None
    from .solvers.newton import small_side_candidates

    require("memory", small.memory, f"The SDP of {problem.name}")
    return small_side_candidates(small, deadline)


def _trivial(problem: Problem) -> AdversaryBound:
    """One pair gives 1, and reading everything gives the number of positions."""
    flows = Flows(lambda _: np.ones(1), lambda words: np.zeros(len(words), int), [0])
    labels = np.array([[False], [True]]).repeat(problem.positions, 1)
    graph = LearningGraph(labels, np.array([0]), np.array([1]), np.ones(1), flows)
    solution = compile_learning_graph(graph, problem)
    gamma = np.zeros((len(problem.domain.positives), len(problem.domain.negatives)))
    gamma[0, 0] = 1
    lower = adversary_lower_bound(problem, gamma)
    return AdversaryBound(
        problem, lower, solution.objective, "reading every position", gamma, solution
    )


def _from_parts(
    problem: Problem, gap: float, deadline: Deadline, nonnegative: bool, vectors: bool
) -> AdversaryBound:
    from .solvers.partial import subset_bounds

    graph = best_learning_graph(problem)
    graph.validate(problem)
    method = "too large to solve whole: a subset of the inputs below, a learning graph above"
    bound = AdversaryBound(problem, 0.0, graph.complexity, method, graph=graph)
    if vectors:
        solution = compile_learning_graph(graph, problem)
        bound = replace(bound, upper=solution.objective, solution=solution, graph=None)

    def solve(part: Problem) -> AdversaryBound:
        return _of_listed(part, "auto", max(gap, 1e-3), deadline, nonnegative, False)

    try:
        for found in subset_bounds(problem, solve):
            bound = replace(combined(bound, found), interrupted=found.interrupted)
            progress(f"adversary bound: between {bound.lower:.6f} and {bound.upper:.6f}")
            if deadline.passed or found.interrupted or bound.gap <= gap:
                break
    except KeyboardInterrupt:
        return replace(bound, interrupted=True)
    return bound
