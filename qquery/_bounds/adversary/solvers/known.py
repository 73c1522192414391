"""Starting an interval from the known ends, and from a formula's gates."""

from contextlib import suppress
from dataclasses import replace
from math import inf, prod

import numpy as np

from qquery._base.errors import LimitError
from qquery._base.failures import surviving
from qquery._base.limits import limit
from qquery._base.time_limits import TimeLimit, seconds_left
from qquery._bounds.adversary.blocks import placed_gamma
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.given import adversary_lower_bound
from qquery._bounds.adversary.solvers.by_gates import ByGates
from qquery._bounds.adversary.solvers.solver import (
    MARGIN,
    Task,
    keep_better,
    solver_offers,
)
from qquery._bounds.known import known_ends
from qquery._checker.adversary.neighbours import SensitiveInput
from qquery._checker.measures import KnownEnds, Measure


def take_known_ends(task: Task) -> None:
    """Keep the known ends until the gap is closed. Where vectors are wanted, only lower ones serve."""
    problem = task.problem
    measure = Measure.NONNEGATIVE if task.nonnegative else Measure.ADVERSARY
    with TimeLimit(seconds_left(), least=MARGIN):
        _compose(task)
        for given in () if task.closed else known_ends(problem):
            known = KnownEnds(problem, [given])
            if given.end == "lower":
                lower = known.lower(measure)
                bound = AdversaryBound(problem, lower, inf, given.source, below=given.witness)
                bound = _with_its_matrix(bound) if lower > task.best.lower else bound
            else:
                upper = known.upper(measure)
                upper = inf if task.vectors or upper >= task.reading else upper
                bound = AdversaryBound(problem, 0.0, upper, given.source, above=given.witness)
            keep_better(task, bound)
            if task.closed:
                return


def _with_its_matrix(bound: AdversaryBound) -> AdversaryBound:
    """Write the star of a sensitive input out as Γ, for a function that is listed."""
    problem = bound.problem
    if not (isinstance(bound.below, SensitiveInput) and problem.domain.listable):
        return bound
    centre = bound.below.changes.word[None]
    others = bound.below.changes.changed_words()
    star = np.ones((1, len(others)))
    if problem.domain.boolean and not problem.domain.values(centre)[0]:
        centre, others, star = others, centre, star.T
    gamma = placed_gamma(problem, centre, others, star)
    gamma = gamma if problem.domain.boolean else gamma + gamma.T
    lower = adversary_lower_bound(problem, gamma)
    gamma = gamma.toarray() if prod(gamma.shape) <= limit("pairs") else gamma
    return replace(bound, lower=lower, gamma=gamma, below=None)


def _compose(task: Task) -> None:
    for offer in solver_offers(task, [ByGates]):
        if offer.useful_after <= seconds_left() + MARGIN:
            with suppress(LimitError), surviving(offer.solver.name):
                for bound in offer.solver.witnesses():
                    keep_better(task, bound)
