"""The command optimum."""

from types import SimpleNamespace as Options
from typing import Any

from qquery._app.commands.shared.choices import problem_of
from qquery._app.commands.shared.report import Report, facts
from qquery._base.closed_forms import closed_form
from qquery._base.display import interval, rounded
from qquery._base.errors import InputError
from qquery._bounds.least_error.least import least_error, least_queries
from qquery._files.saved.witnesses import save_witnesses
from qquery._problems.problem import Problem


def optimum(o: Options) -> Report:
    if o.queries is not None and o.error is not None:
        raise InputError("Give --queries for the least error, or --error for the least count.")
    problem = problem_of(o)
    report = _least_count(o, problem) if o.queries is None else _least_error(o, problem)
    if o.save and report.witness:
        save_witnesses(report.witness, o.save)
    return report.saying(problem.source)


def _least_error(o: Options, problem: Problem) -> Report:
    bound = least_error(problem, o.queries, solver=o.solver, time_limit=o.time_limit)
    data: dict[str, Any] = {
        "problem": problem.name,
        "positions": problem.positions,
        "queries": o.queries,
    }
    data |= {"error_lower": bound.lower, "error_upper": bound.upper, "method": bound.method}
    data["guess"] = closed_form(bound.lower, bound.upper)
    text = facts(
        ("problem", problem.name),
        ("queries", str(o.queries)),
        ("least error", interval(bound.lower, bound.upper, 8)),
        ("a guess", data["guess"]),
        ("method", bound.method),
        ("saved", o.save),
    )
    return Report(data, text, [data], bound)


def _least_count(o: Options, problem: Problem) -> Report:
    if o.solver != "auto":
        raise InputError("--solver goes with --queries.")
    bound = least_queries(problem, 1 / 3 if o.error is None else o.error, time_limit=o.time_limit)
    data: dict[str, Any] = {
        "problem": problem.name,
        "positions": problem.positions,
        "error": bound.error,
    }
    data |= {"queries_lower": bound.lower, "queries_upper": bound.upper, "optimal": bound.optimal}
    data |= {
        "fewer_error_lower": bound.too_few and bound.too_few.lower,
        "error_upper": bound.enough.upper,
    }
    data["note"] = bound.note
    lines = [
        ("problem", problem.name),
        (
            "least queries",
            f"{bound.upper}, which is optimal"
            if bound.optimal
            else f"{bound.lower} to {bound.upper}",
        ),
    ]
    if bound.too_few:
        lines.append(
            (
                f"error with {bound.too_few.queries}",
                f"at least {rounded('lower', bound.too_few.lower)}",
            )
        )
    lines.append((f"error with {bound.upper}", f"at most {rounded('upper', bound.enough.upper)}"))
    return Report(data, facts(*lines, ("note", bound.note), ("saved", o.save)), [data], bound)
