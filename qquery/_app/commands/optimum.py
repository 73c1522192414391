"""The command optimum."""

from dataclasses import dataclass, field

from qquery._app.commands.options import OptimumOptions
from qquery._app.commands.shared.problem import problem_of
from qquery._app.commands.shared.report import PART, Report, facts
from qquery._base.closed_forms import closed_form
from qquery._base.display import interval, rounded
from qquery._base.errors import InputError
from qquery._bounds.least_error.least import least_error, least_queries
from qquery._files.saved.witnesses import save_witnesses
from qquery._problems.problem import Problem
from qquery._problems.relation import Relation


@dataclass(frozen=True, kw_only=True)
class LeastErrorResult:
    problem: str
    positions: int
    queries: int
    error_lower: float
    error_upper: float
    method: str
    guess: str | None


@dataclass(frozen=True, kw_only=True)
class LeastCountResult:
    problem: str
    positions: int
    error: float
    queries_lower: int
    queries_upper: int
    optimal: bool
    exact: bool
    """Whether the count is settled, and neither end rests on a tolerance."""
    fewer_error_lower: float | None
    """The error with one query fewer than `queries_lower` is at least this."""
    error_upper: float
    note: str
    two_weights: "TwoWeights | None" = field(default=None, metadata=PART)


@dataclass(frozen=True, kw_only=True)
class TwoWeights:
    """A function that accepts two Hamming weights, at least 2 apart."""

    accepted_weights: str
    conjectured: int
    """The count without error that Ambainis, Iraids and Nagaj conjecture, in arXiv:1608.02374."""

    @classmethod
    def of(cls, problem: Problem) -> "TwoWeights | None":
        accepted = sorted(
            weight for weight, value in (problem.domain.by_weight or {}).items() if value
        )
        if not problem.domain.total or len(accepted) != 2 or accepted[1] - accepted[0] < 2:
            return None
        low, high = accepted
        return cls(
            accepted_weights=f"{low} and {high}", conjectured=max(problem.positions - low, high) - 1
        )


def optimum_report(options: OptimumOptions) -> Report:
    if options.queries is not None and options.error is not None:
        raise InputError("Give --queries for the least error, or --error for the least count.")
    if options.exact and options.queries is not None:
        raise InputError("--exact goes with --error, since it settles a count.")
    problem = problem_of(options.problem, options.truth_table)
    source = problem.source
    problem = Relation.finding(problem) if options.find else problem
    if options.queries is None:
        report = _least_count(problem, options)
    else:
        report = _least_error(problem, options.queries, options)
    if options.save and report.witness:
        save_witnesses(report.witness, options.save)
    return report.saying(source)


def _least_error(problem: Problem, queries: int, options: OptimumOptions) -> Report:
    bound = least_error(problem, queries, solver=options.solver, time_limit=options.time_limit)
    result = LeastErrorResult(
        problem=problem.name,
        positions=problem.positions,
        queries=queries,
        error_lower=bound.lower,
        error_upper=bound.upper,
        method=bound.method,
        guess=closed_form(bound.lower, bound.upper),
    )
    text = facts(
        ("problem", problem.name),
        ("queries", str(queries)),
        ("least error", interval(bound.lower, bound.upper, 8)),
        ("a guess", result.guess),
        ("method", bound.method),
        ("saved", options.save),
    )
    return Report(result=result, text=text, table=[result], witness=bound)


def _least_count(problem: Problem, options: OptimumOptions) -> Report:
    if options.solver != "auto":
        raise InputError("--solver goes with --queries.")
    error = 1 / 3 if options.error is None else options.error
    bound = least_queries(problem, error, time_limit=options.time_limit, exact=options.exact)
    too_few = bound.too_few
    result = LeastCountResult(
        problem=problem.name,
        positions=problem.positions,
        error=bound.error,
        queries_lower=bound.lower,
        queries_upper=bound.upper,
        optimal=bound.optimal,
        exact=bound.exact,
        fewer_error_lower=too_few.lower if too_few else None,
        error_upper=bound.enough.upper,
        note=bound.note,
        two_weights=None if error else TwoWeights.of(problem),
    )
    count = (
        f"{bound.upper}, which is optimal" if bound.optimal else f"{bound.lower} to {bound.upper}"
    )
    lines = [("problem", problem.name), ("least queries", count)]
    if too_few:
        lines.append(
            (f"error with {too_few.queries}", f"at least {rounded('lower', too_few.lower)}")
        )
    error_text = (
        f"at most {rounded('upper', result.error_upper)}" if result.error_upper else "exactly 0"
    )
    lines.append((f"error with {bound.upper}", error_text))
    if result.two_weights:
        lines.append(
            ("conjectured", f"{result.two_weights.conjectured}, by Ambainis, Iraids and Nagaj")
        )
    text = facts(*lines, ("note", bound.note), ("saved", options.save))
    return Report(result=result, text=text, table=[result], witness=bound)
