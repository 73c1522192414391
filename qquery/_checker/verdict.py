"""What the two ends of a file prove together."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from qquery._base.errors import CheckError
from qquery._checker.balls import FloatBall, IntegerBall, float_above
from qquery._checker.witness import Claim, Ends, Form, Proof, total_cost

_HUGE = 1e300
"""Stands for infinity in a result, which JSON lacks."""


@dataclass(frozen=True)
class Verification:
    """What a file proves, as `verify` returns it. Its bounds count only if it is `valid`.

    >>> qquery.save_witnesses(qquery.least_error(qquery.and_(3), 1), "and.npz")
    >>> found = qquery.verify("and.npz")
    >>> found.quantity, found.lower <= 0.2 <= found.upper
    ('error', True)
    """

    valid: bool
    """Whether the witnesses pass every check."""
    lower: float | None
    """The lower end, or None if the file holds vectors alone."""
    upper: float
    """The upper end."""
    residual: float
    """An upper bound on the largest violation of a constraint. The upper end allows for it."""
    nonnegative: bool = False
    """Whether the ends bound ADV, and not ADV±."""
    reason: str = ""
    """Why the file is not valid."""
    exact: bool = False
    """Whether it was proven in integer arithmetic."""
    quantity: str = "adversary"
    """What the ends bound: "adversary", "error" for the least error of a quantum algorithm, or "degree"."""
    lower_queries: int | None = None
    """For an error, the number of queries that `lower` is about."""
    upper_queries: int | None = None
    """For an error, the number of queries that `upper` is about."""
    costs: tuple[float, ...] | None = None
    """What reading each position costs in this bound, if that is not 1 for all."""
    assumes: str | None = None
    """A published theorem that the ends rest on, if any."""
    approximate_lower: int | None = None
    """For a degree, the lower end of the approximate degree."""
    approximate_upper: int | None = None
    """Its upper end."""
    approximation_error: str | None = None
    """The error that those two are about, as a fraction."""
    lg_lower: float | None = None
    """Where a learning graph was saved with its dual, the lower end of LG that this proves."""


def verdict_on(ends: Ends, *, exact: bool) -> Verification:
    """Prove both ends for one claim. Raises CheckError where a witness proves nothing at all."""
    ball = IntegerBall if exact else FloatBall
    claim = Claim(nonnegative=ends.nonnegative, ball=ball, costs=ends.costs)
    if ends.costs and not all(each.takes_costs for each in (ends.lower, ends.upper) if each):
        raise CheckError("The file gives costs, and one of its witnesses does not allow for them.")
    reading = _HUGE if ends.reading is None else float_above(Fraction(ends.reading))
    below = ends.lower.prove(claim) if ends.lower else Proof(0.0)
    above = ends.upper.prove(claim) if ends.upper else Proof(math.inf)
    reason = below.objection or above.objection
    upper_form = ends.upper.form if ends.upper else Form.LISTED
    is_a_bare_solution = ends.lower is None and ends.reading is None and upper_form == Form.LISTED
    verdict = Verification(
        valid=not reason,
        lower=None if is_a_bare_solution else below.value,
        upper=min(above.value, total_cost(ends.costs) if ends.costs else reading),
        residual=min(above.residual, _HUGE),
        nonnegative=ends.nonnegative,
        reason=reason,
        exact=exact and not reason,
        costs=ends.costs,
        lg_lower=above.least_graph,
        assumes="; ".join(dict.fromkeys(filter(None, [below.assumes, above.assumes]))) or None,
    )
    is_in_integers = all(each.is_in_integers for each in (ends.lower, ends.upper) if each)
    verdict = replace(
        verdict, exact=verdict.exact or (verdict.valid and bool(ends.upper) and is_in_integers)
    )
    if upper_form == Form.DEGREE:
        return _with_approximate_degree(replace(verdict, quantity="degree"), below, above)
    if upper_form != Form.LEAST_ERROR:
        return verdict
    lower_queries = below.queries if ends.lower else above.queries
    return replace(
        verdict, quantity="error", lower_queries=lower_queries, upper_queries=above.queries
    )


def _with_approximate_degree(verdict: Verification, below: Proof, above: Proof) -> Verification:
    if above.approximate is None:
        if below.approximate:
            raise CheckError("The approximate degree has a lower end and no upper end.")
        return verdict
    if below.approximate and below.approximate.error != above.approximate.error:
        raise CheckError("The two ends of the approximate degree are about different errors.")
    return replace(
        verdict,
        approximate_lower=below.approximate.degree if below.approximate else 0,
        approximate_upper=above.approximate.degree,
        approximation_error=str(above.approximate.error),
    )
