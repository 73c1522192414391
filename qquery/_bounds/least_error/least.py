"""The least error with a number of queries, and the least number for an error."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from qquery._base.choices import BOUND_SECONDS, SOLVERS
from qquery._base.display import interval, rounded
from qquery._base.errors import InputError, LimitError
from qquery._base.failures import surviving
from qquery._base.limits import require
from qquery._base.progress import Throttle, notice
from qquery._base.time_limits import (
    GRACE,
    OutOfTime,
    TimeLimit,
    cut_short,
    enforced,
    seconds_left,
    time_is_up,
)
from qquery._bounds.least_error.bound import ErrorBound, QueryBound
from qquery._bounds.least_error.compact import compact_search, least_work_qubits
from qquery._bounds.least_error.model import ErrorModel, error_estimate
from qquery._checker.error_witnesses import DualSolution, QuerySteps
from qquery._checker.exact.query_program import weight_values
from qquery._checker.least_error import learning_bound
from qquery._problems.problem import Problem

ZERO = 1e-7
"""An algorithm in floating point counts as exact when its error is proven to be at most this."""
_GAP = 2e-10
_CLOSE = 1e-5
"""An interval that is narrower than this, and holds the target, is as good as the solver gets."""
_WIDEST_UNFINISHED = 1500
"""An unfinished solution has full rank. Past this many states its algorithm takes too long to prove."""
_WORK_PER_STEP = 1000
"""The limit `steps` counts slower steps than those of a matrix product."""


def intended(error: float) -> Fraction:
    """Return the fraction that a float such as 1/3 stands for."""
    if not 0 <= error < 1:
        raise InputError(f"The error must be at least 0 and below 1, not {error}.")
    near = Fraction(error).limit_denominator(10**6)
    return near if float(near) == error else Fraction(error)


def _plain(problem: Problem, queries: int) -> ErrorBound:
    upper = learning_bound(problem.positions, problem.alphabet, queries)
    return ErrorBound(problem, queries, 0.0, upper, "learning the whole input")


def _proven(
    problem: Problem, queries: int, dual: DualSolution | None, steps: QuerySteps | None, method: str
) -> ErrorBound:
    bound = replace(_plain(problem, queries), method=method)
    if steps and (upper := steps.proven_value()) < bound.upper + ZERO:
        bound = replace(bound, upper=upper, above=steps)
    if dual:
        bound = replace(bound, lower=dual.proven_value(), below=dual)
    return bound


def solved_error(problem: Problem, queries: int, target: float | None = None) -> ErrorBound:
    """Narrow the least error by the SDP.

    With a `target`, only the side of it on which the error lies is proven.
    """
    require(
        "domain",
        problem.domain.size,
        f"The least error of {problem.name}",
        "Choose a smaller size.",
    )
    needs = error_estimate(problem, queries)
    subject = f"The least error of {problem.name} with {queries} queries"
    advice = "Try fewer queries."
    require("memory", needs.memory, subject, advice)
    require("steps", (needs.work + needs.proof) / _WORK_PER_STEP, subject, advice)
    if target is not None and needs.seconds > 2 * seconds_left() + GRACE:
        raise OutOfTime(f"{subject} needs about {needs.seconds:.0f} seconds.")
    proving = replace(needs, work=0).seconds
    best = None
    throttle = Throttle()
    try:
        with suppress(OutOfTime), TimeLimit(max(0.0, seconds_left() - proving)), enforced(GRACE):
            model = ErrorModel(problem, queries)
            for point in model.iterates():
                best = min(best or point, point, key=lambda each: each.gap)
                throttle.report(
                    f"least error with {queries} queries: near {point.value:.6f}",
                    left=seconds_left(),
                )
                if best.gap < _GAP or (target is not None and best.gap < (best.value - target) / 4):
                    break
    except KeyboardInterrupt:
        if best is None or target is not None:
            raise
        notice("interrupted: proving the interval reached so far")
    if best is None or proving > seconds_left() + 2 * GRACE:
        cut_short()
        return _plain(problem, queries)
    above = target is None or best.value <= target + 1e-6
    widest = (problem.positions + 1) * model.spaces.spaces[max(0, queries - 1)].size
    above = above and (best.gap < _CLOSE or widest <= _WIDEST_UNFINISHED)
    below = target is None or best.value >= target - 1e-6
    method = f"interior point on {model.count:,} constraints"
    return _proven(
        problem,
        queries,
        model.dual(best) if below else None,
        model.protocol(best) if above else None,
        method,
    )


def least_error(
    problem: Problem,
    queries: int,
    *,
    solver: str = "auto",
    time_limit: float | None = BOUND_SECONDS,
) -> ErrorBound:
    """Prove an interval for the least worst-case error of any quantum algorithm with so many queries.

    Source: Barnum, Saks and Szegedy, Quantum query complexity and semi-definite programming (2003).

    Args:
        problem: The function to compute.
        queries: The number of queries.
        solver: "auto", or "scs" for the slower reference.
        time_limit: The seconds after which the best result so far is returned. None is no limit.

    Returns:
        The interval, with a witness for each end.

    Raises:
        InputError: The count or the solver is not valid.
        LimitError: The problem is past a limit.

    >>> round(qquery.least_error(qquery.search(8), 1).upper, 6)  # Grover's 7/32
    0.21875
    """
    if solver not in SOLVERS or queries < 0:
        raise InputError(f"The queries must be at least 0, and the solver {' or '.join(SOLVERS)}.")
    allowed = TimeLimit(time_limit)
    require(
        "domain",
        problem.domain.size,
        f"The least error of {problem.name}",
        "Choose a smaller size.",
    )
    if queries >= problem.positions:
        return _plain(problem, queries)
    with allowed:
        if solver == "auto":
            return solved_error(problem, queries)
        from qquery._bounds.least_error.textbook import textbook_witnesses

        return _proven(
            problem, queries, *textbook_witnesses(problem, queries, 1e-6), "cvxpy on SCS"
        )


def least_queries(
    problem: Problem,
    error: float = 1 / 3,
    *,
    time_limit: float | None = BOUND_SECONDS,
    compact: bool = True,
    exact: bool = False,
) -> QueryBound:
    """Prove an interval for the least number of queries that any quantum algorithm needs.

    Where the SDP is out of reach, the upper end comes from a compact circuit, or from learning the
    whole input (van Dam, quant-ph/9805006). Source: Barnum, Saks and Szegedy (2003).

    Args:
        problem: The function to compute.
        error: The largest error allowed on any input. Without `exact`, 0 counts as reached at 1e-7.
        time_limit: The seconds after which the best result so far is returned. None is no limit.
        compact: Whether to search for a compact circuit where the SDP is out of reach.
        exact: Whether no error must be proven by an algorithm in fractions. Where none is found,
            the interval stays open and its note says why. Any other error never has a tolerance.

    Returns:
        The interval, with the bounds on the error that prove its ends.

    Raises:
        InputError: The error is out of range.
        LimitError: The problem is past a limit.

    >>> qquery.least_queries(qquery.parity(4), 0).upper
    2
    >>> bound = qquery.least_queries(qquery.symmetric("1000001"), 0, exact=True)
    >>> bound.upper, bound.exact, bound.enough.upper
    (5, True, 0.0)
    """
    require(
        "domain",
        problem.domain.size,
        f"The least count for {problem.name}",
        "Choose a smaller size.",
    )
    with TimeLimit(time_limit):
        if exact and not error:
            return _exact_count(problem)
        return _least_queries(problem, error, compact=compact)


def _least_queries(problem: Problem, error: float, *, compact: bool) -> QueryBound:
    wanted = intended(error)
    most = next(t for t in range(problem.positions + 1) if _plain(problem, t).upper <= wanted)
    too_few = None
    enough = _plain(problem, most)
    notes = []
    for queries in range(most):
        try:
            with surviving(f"The SDP for {queries} queries") as attempt:
                bound = solved_error(problem, queries, error)
                if bound.lower <= wanted and bound.upper > (wanted or ZERO) and not time_is_up():
                    bound = solved_error(problem, queries)  # one side alone did not decide it
        except LimitError:
            notes.append(f"the SDP for {queries} queries is out of reach")
            if compact and not problem.domain.is_relation:
                enough = _by_compact_circuit(problem, range(queries, most), error) or enough
            break
        if attempt.failed:
            notes.append(f"the solver failed for {queries} queries")
        elif bound.lower > wanted:
            too_few = bound
        elif bound.upper <= (wanted or ZERO):
            enough = bound
            if not wanted:
                notes.append(
                    f"no error means one of at most {rounded('upper', bound.upper)}; --exact proves 0"
                )
            break
        elif bound.below and (tie := _settled_tie(bound, wanted)):
            enough = tie
            break
        elif bound.below:
            notes.append(_why_undecided(bound, error))
        else:
            notes.append("the time limit passed")
            break
    lower = too_few.queries + 1 if too_few else 0
    return QueryBound(problem, error, lower, enough.queries, too_few, enough, "; ".join(notes))


def _exact_count(problem: Problem) -> QueryBound:
    from qquery._bounds.least_error.exact.counts import exact_count

    if weight_values(problem) is not None:
        return exact_count(problem, None)
    with TimeLimit.share(0.5):
        in_floats = _least_queries(problem, 0.0, compact=False)
    return exact_count(problem, in_floats)


def _settled_tie(bound: ErrorBound, wanted: Fraction) -> ErrorBound | None:
    """Look for an algorithm in fractions, where the least error seems to equal its target."""
    from qquery._bounds.least_error.exact.counts import in_fractions

    if not wanted or bound.upper - bound.lower >= _CLOSE or bound.problem.domain.is_relation:
        return None
    with suppress(LimitError), enforced(GRACE):
        found = in_fractions(bound.problem, bound.queries, wanted)
        if isinstance(found, ErrorBound):
            return replace(found, lower=bound.lower, below=bound.below)
    return None


def _why_undecided(bound: ErrorBound, error: float) -> str:
    subject = f"the least error for t = {bound.queries}"
    if bound.upper - bound.lower < _CLOSE:
        return f"{subject} is too close to {error:.6g} to call"
    return f"{subject} is known only to lie in {interval(bound.lower, bound.upper)}"


def _by_compact_circuit(problem: Problem, counts: range, error: float) -> ErrorBound | None:
    for queries in counts[:3] if error else ():
        with suppress(LimitError):
            work_qubits = max(2, least_work_qubits(problem))
            with TimeLimit.share(0.45):
                circuit = compact_search(problem, queries, work_qubits, enough=0.98 * error)
            if circuit.error <= error:
                bound = _proven(problem, queries, None, circuit.protocol(), "a compact circuit")
                return bound if bound.upper <= intended(error) else None
    return None
