"""Proven query counts, classical and quantum, that need no list of inputs. The error is 1/3."""

import math
from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from qquery._algorithms.methods import DesignOptions
from qquery._algorithms.planner.offers import Planning
from qquery._algorithms.planner.planner import QUICK, best_of
from qquery._algorithms.planner.request import Design, Request
from qquery._base.errors import InputError, LimitError
from qquery._base.paths import serving
from qquery._checker.adversary.neighbours import quantum_queries, randomised_queries
from qquery._checker.least_error import learning_bound
from qquery._files.readers import names
from qquery._problems.problem import Problem
from qquery._problems.sensitive_inputs import sensitive_input

ERROR = Fraction(1, 3)
_LEARNED_POSITIONS = 1000
"""Up to here the count of learning the whole input is worked out, in exact fractions."""
_RUN = 3
"""An advantage counts as begun at a size if it also holds at so many next ones."""


@dataclass(frozen=True)
class Counts:
    randomised_lower: int
    randomised_upper: int
    quantum_lower: int
    quantum_upper: int


def counts_at_any_size(problem: Problem) -> Counts:
    """Bound the counts of a problem that is too large to list.

    Below, from a sensitive input. Above, from sampling and from learning the whole input.
    """
    blocks = sensitive_input(problem).count
    sampled = _sampled(problem)
    return Counts(
        randomised_queries(blocks, ERROR),
        sampled,
        quantum_queries(blocks, ERROR),
        min(sampled, _learned(problem)),
    )


def _sampled(problem: Problem) -> int:
    """Read t random positions, and answer 1 if they hold a certificate, or else with the chance ε.

    That is enough once they hold a given certificate with probability (1 − 2ε)/(1 − ε).
    """
    positions = problem.positions
    size = problem.certificates.largest_size
    needed = (1 - 2 * ERROR) / (1 - ERROR) * math.comb(positions, size)
    return bisect_left(range(positions), True, key=lambda t: math.comb(t, size) >= needed)


def _learned(problem: Problem) -> int:
    """Count the queries that learn the whole input.

    Source: van Dam, quant-ph/9805006.
    """
    positions = problem.positions
    q = problem.alphabet
    if positions > _LEARNED_POSITIONS:
        return positions
    return bisect_left(
        range(positions), True, key=lambda t: learning_bound(positions, q, t) <= ERROR
    )


def quick_design(problem: Problem) -> Design:
    """Return the best algorithm whose count follows from a theorem, among those that are quick to make."""
    request = Request(options=DesignOptions(proven=True), purpose="count")
    offers = Planning(problem, request).offers()
    quick = [offer for offer in offers if offer.seconds <= QUICK and offer.name != "lg"]
    if not problem.domain.boolean or not quick:
        raise LimitError("No algorithm is quick to make.")
    return best_of(quick, request).design


def advantage_from(problem: Problem) -> int | None:
    """Return the least size of the problem's family from which the quick design beats the classical bound.

    Sizes are tried upwards, until the advantage holds at a few in a row or up to the problem's own.
    """
    if not (head := names.family(problem.name)) or not names.lacks_size(head):
        return None
    with serving({}), suppress(InputError):
        if not names.load_problem(problem.name).domain.same_as(problem.domain):
            return None
        given_size = names.catalogue_arguments(problem.name)[0]
        _, _, *rest = problem.name.split(":")
        first = None
        for size in range(2, given_size + 1):
            holds = _has_advantage(":".join([head, str(size), *rest]))
            first = (first or size) if holds else None
            if first and size == first + _RUN:
                break
        return first
    return None


def _has_advantage(name: str) -> bool:
    try:
        problem = names.load_problem(name)
    except InputError:  # the size is too small for the family's other arguments
        return False
    return quick_design(problem).algorithm.queries < counts_at_any_size(problem).randomised_lower
