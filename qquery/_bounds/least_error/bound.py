"""Proven intervals for the least error and the least number of queries."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from qquery._base.closed_forms import closed_form
from qquery._base.display import html_facts, interval
from qquery._base.errors import CheckError
from qquery._checker.error_witnesses import DualSolution, Interrogation, QuerySteps
from qquery._checker.exact.queries import ExactAlgorithm, ExactDual
from qquery._checker.witness import Ends
from qquery._problems.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class ErrorBound:
    """lower ≤ the least worst-case error of any quantum algorithm with this many queries ≤ upper.

    >>> bound = qquery.least_error(qquery.triangle(3), 2)
    >>> bound.lower <= 0.02 <= bound.upper
    True
    """

    problem: Problem
    """The function that it is about."""
    queries: int
    """The number of queries."""
    lower: float
    """No algorithm with so many has a smaller error."""
    upper: float
    """Some algorithm with so many has at most this error."""
    method: str
    """Where the ends come from, in words."""
    below: DualSolution | ExactDual | None = None
    above: QuerySteps | ExactAlgorithm | None = None
    """The algorithm. Without one, `upper` is the error of learning the whole input."""

    def __post_init__(self) -> None:
        if self.lower > self.upper:
            raise CheckError(f"The lower bound {self.lower} is above the upper bound {self.upper}.")

    @property
    def ends(self) -> Ends:
        """The witness of each end, as it is saved."""
        return Ends(lower=self.below, upper=self.above or Interrogation(self.problem, self.queries))

    @property
    def witnesses(self) -> Mapping[str, ArrayLike]:
        """The arrays of both ends, under the names that they have in a saved file."""
        return _arrays_of(self.ends)

    def _repr_html_(self) -> str:
        facts = {"queries": self.queries, "interval": interval(self.lower, self.upper, 8)}
        guess = {"a guess": closed_form(self.lower, self.upper), "method": self.method}
        return html_facts(f"Least error of {self.problem.name}", facts | guess)

    def __repr__(self) -> str:
        ends = interval(self.lower, self.upper, 9)
        return f"<Least error of {self.problem.name} with {self.queries} queries in {ends}>"


@dataclass(frozen=True, eq=False, repr=False)
class QueryBound:
    """lower ≤ the least number of quantum queries that reach `error` ≤ upper.

    >>> bound = qquery.least_queries(qquery.triangle(4))
    >>> bound.lower, bound.upper, bound.optimal
    (2, 2, True)
    """

    problem: Problem
    """The function that it is about."""
    error: float
    """The error that is allowed."""
    lower: int
    """No algorithm makes fewer queries."""
    upper: int
    """Some algorithm makes this many."""
    too_few: ErrorBound | None
    """It proves that `lower` − 1 queries err more."""
    enough: ErrorBound
    """It proves that `upper` queries do not."""
    note: str = ""
    """Why the count is not settled, or what else a reader should know."""

    @property
    def optimal(self) -> bool:
        """Whether the count is settled."""
        return self.lower == self.upper

    @property
    def exact(self) -> bool:
        """Whether the count is settled, and neither end rests on a tolerance."""
        return self.optimal and (self.error > 0 or self.enough.upper == 0)

    @property
    def ends(self) -> Ends:
        """The witness of each end, as it is saved."""
        return replace(self.enough.ends, lower=self.too_few.below if self.too_few else None)

    @property
    def witnesses(self) -> Mapping[str, ArrayLike]:
        """The arrays of both ends, under the names that they have in a saved file."""
        return _arrays_of(self.ends)

    def _repr_html_(self) -> str:
        facts = {
            "error": self.error,
            "at least": self.lower,
            "at most": self.upper,
            "note": self.note,
        }
        return html_facts(f"Least quantum queries for {self.problem.name}", facts)

    def __repr__(self) -> str:
        count = self.lower if self.optimal else f"{self.lower} to {self.upper}"
        return f"<Least queries for {self.problem.name} with error {self.error:.4g}: {count}>"


def _arrays_of(ends: Ends) -> Mapping[str, ArrayLike]:
    parts = (witness.arrays() for witness in (ends.lower, ends.upper) if witness)
    return {name: np.asarray(array) for part in parts for name, array in part.items()}
