"""The command verify."""

from dataclasses import dataclass, field, replace

from qquery._app.commands.options import VerifyOptions
from qquery._app.commands.shared.report import OPTIONAL, PART, Report, costs_text, facts
from qquery._base.display import interval, rounded, shared_digits
from qquery._checker.verdict import Verification
from qquery._files.readers.names import load_problem
from qquery._files.saved.verification import verify
from qquery._problems.problem import Problem


@dataclass(frozen=True, kw_only=True)
class VerifyResult:
    verification: Verification = field(metadata=PART)
    error_lower: float | None = field(default=None, metadata=OPTIONAL)
    error_upper: float | None = field(default=None, metadata=OPTIONAL)
    degree_lower: int | None = field(default=None, metadata=OPTIONAL)
    degree_upper: int | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class VerifyRow:
    file: str
    result: VerifyResult = field(metadata=PART)


def verify_report(options: VerifyOptions) -> Report:
    problem = load_problem(options.problem) if options.problem else None
    verification = verify(options.file, problem=problem, exact=options.exact)
    result = VerifyResult(verification=verification)
    if verification.quantity == "error":
        result = replace(result, error_lower=verification.lower, error_upper=verification.upper)
    if verification.quantity == "degree":
        result = replace(
            result, degree_lower=int(verification.lower or 0), degree_upper=int(verification.upper)
        )
    row = VerifyRow(file=options.file, result=result)
    return Report(
        result=result, text=_text(verification, problem), table=[row], ok=verification.valid
    )


def _text(verification: Verification, problem: Problem | None) -> str:
    if not verification.valid:
        return facts(("valid", f"no. {verification.reason}"))
    if verification.quantity == "error":
        ends = [
            (
                f"error with {verification.lower_queries} queries",
                f"at least {rounded('lower', verification.lower or 0, 8)}",
            ),
            (
                f"error with {verification.upper_queries} queries",
                f"at most {rounded('upper', verification.upper, 8)}"
                if verification.upper
                else "exactly 0",
            ),
        ]
    elif verification.quantity == "degree":
        approximate = shared_digits(
            verification.approximate_lower, verification.approximate_upper, 0
        )
        ends = [
            ("degree", shared_digits(int(verification.lower or 0), int(verification.upper), 0)),
            (f"degree within {verification.approximation_error}", approximate),
        ]
    else:
        ends = [
            (
                "ADV" if verification.nonnegative else "ADV±",
                interval(verification.lower, verification.upper, 7),
            ),
            (
                "LG",
                interval(verification.lg_lower, verification.upper, 7)
                if verification.lg_lower
                else "",
            ),
            ("residual", f"at most {rounded('upper', verification.residual)}"),
        ]
    about = problem.name if problem else "the function in the file (--problem checks which)"
    arithmetic = "integers" if verification.exact else "floating point, with its rounding bounded"
    return facts(
        ("valid", "yes"),
        *ends,
        ("costs", costs_text(verification.costs)),
        ("about", about),
        ("arithmetic", arithmetic),
        ("assumes", verification.assumes),
    )
