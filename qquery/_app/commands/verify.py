"""The command verify."""

from types import SimpleNamespace as Options

from qquery._app.commands.shared.report import Report, facts
from qquery._base.display import as_dict, interval, rounded
from qquery._files.readers import names
from qquery._files.saved.verification import verify


def verify_file(o: Options) -> Report:
    problem = names.load_problem(o.problem) if o.problem else None
    found = verify(o.file, problem=problem, exact=o.exact)
    data, lines = as_dict(found), [("valid", "yes" if found.valid else f"no. {found.reason}")]
    if found.quantity == "error":
        data |= {"error_lower": found.lower, "error_upper": found.upper}
        lines.append(
            (
                f"error with {found.lower_queries} queries",
                f"at least {rounded('lower', found.lower or 0, 8)}",
            )
        )
        lines.append(
            (
                f"error with {found.upper_queries} queries",
                f"at most {rounded('upper', found.upper, 8)}",
            )
        )
    elif found.valid:
        lines.append(
            ("ADV" if found.nonnegative else "ADV±", interval(found.lower, found.upper, 7))
        )
        lines.append(("residual", f"at most {rounded('upper', found.residual)}"))
    if found.valid:
        lines.append(
            (
                "about",
                problem.name if problem else "the function in the file (--problem checks which)",
            )
        )
        lines.append(
            (
                "arithmetic",
                "integers" if found.exact else "floating point, with its rounding bounded",
            )
        )
    return Report(data, facts(*lines), [{"file": o.file} | data], ok=found.valid)
