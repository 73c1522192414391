"""The size from which a family has a proven quantum advantage."""

from contextlib import suppress

from qquery._algorithms.methods import DesignOptions
from qquery._algorithms.planner.offers import Planning
from qquery._algorithms.planner.planner import QUICK, best_of
from qquery._algorithms.planner.request import Design, Request
from qquery._base.errors import InputError, LimitError
from qquery._base.paths import serving
from qquery._base.time_limits import check_time
from qquery._bounds.known import ends_without_graphs, theorem_ends
from qquery._checker.measures import KnownEnds, Measure
from qquery._files.readers import names
from qquery._problems.problem import Problem

_RUN = 3
"""An advantage counts as begun at a size if it also holds at so many next ones."""


def quick_design(problem: Problem) -> Design:
    """Make the problem's own span program, or else the best quick algorithm whose count is proven."""
    request = Request(options=DesignOptions(proven=True), purpose="count")
    offers = Planning(problem, request).offers()
    quick = [offer for offer in offers if offer.seconds <= QUICK and offer.name != "lg"]
    quick = [offer for offer in quick if offer.name == "span"] or quick
    if not problem.domain.boolean or not quick:
        raise LimitError("No algorithm is quick to make.")
    return best_of(quick, request).design


def is_of_a_family(problem: Problem) -> bool:
    """Tell whether the problem is the one that its name gives, in a family with a size."""
    if not (head := names.family(problem.name)) or not names.lacks_size(head):
        return False
    with serving({}), suppress(InputError):
        return names.load_problem(problem.name).domain.same_as(problem.domain)
    return False


def advantage_from(name: str) -> int | None:
    """Return the least size of a problem's family from which the quick design beats the classical bound.

    Sizes are tried upwards, until the advantage holds at a few in a row or up to the problem's own.
    """
    head, given_size, *rest = name.split(":")
    first = None
    with serving({}):
        for size in range(2, int(given_size) + 1):
            check_time()
            holds = _has_advantage(":".join([head, str(size), *rest]))
            first = (first or size) if holds else None
            if first and size == first + _RUN:
                break
    return first


def _has_advantage(name: str) -> bool:
    try:
        problem = names.load_problem(name)
    except InputError:  # the size is too small for the family's other arguments
        return False
    structure = problem.certificates.structure
    is_counted = structure is not None and structure.sensitivity
    ends = theorem_ends(problem) if is_counted else ends_without_graphs(problem)
    classical = KnownEnds(problem, ends).count(Measure.RANDOMISED, "lower")
    return quick_design(problem).algorithm.queries < classical
