"""The one place that chooses among the solvers.

A function that is quickly solved whole is, since that gives explicit vectors. Any other starts from
its known ends, and a formula from its gates. If a gap is left and some solver can close it in about
the time allowed, the cheapest does. Otherwise each end is narrowed alone, by the many solvers of
`apart.py`, which are imported only then.
"""

from dataclasses import replace

from qquery._base.choices import BOUND_SECONDS
from qquery._base.errors import LimitError
from qquery._base.failures import surviving
from qquery._base.time_limits import TimeLimit, seconds_left, time_is_up
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solvers.solver import (
    MARGIN,
    SolverOffer,
    Task,
    keep_better,
    solver_offers,
)
from qquery._bounds.adversary.solvers.whole import solvers as whole
from qquery._bounds.sdp.estimate import Estimate

_WHOLE = (
    whole.ByAllOrbits,
    whole.BySmallSide,
    whole.ByActiveOrbits,
    whole.ByPairsOfValues,
    whole.BySignedPairsOfValues,
)
_PROOF_OVERTIME = 2.0
"""The seconds by which the last proof may pass the time limit. The solver stops early for the rest."""
_QUICK_WHOLE = 5.0
"""Up to so many seconds, a function is solved whole whatever is known of it."""
_QUICK_BITS = 24
"""Up to here so is a function of the Hamming weight."""
_SHOWN_GAP = 1e-6
_SECOND_TRY = 10
"""After a solver stalls, the next may take up to this many times as long."""


def whole_solvers(task: Task, seconds: float) -> list[SolverOffer]:
    """Return the solvers that might close the gap in this time, cheapest first."""
    offers = solver_offers(task, [whole.ByWeight]) or solver_offers(task, _WHOLE)
    offers.sort(key=lambda offer: offer.needs.work)
    return [offer for offer in offers if task.vectors or offer.useful_after <= seconds + MARGIN]


def solved(task: Task, reference: bool) -> AdversaryBound:
    """Narrow the task's interval as far as time allows. After Ctrl-C, it is returned as it is."""
    if reference:
        solver = whole.OnScs(task)
        offers = [SolverOffer(solver, solver.estimate() or Estimate(0, 0))]
    else:
        offers = whole_solvers(task, seconds_left())
    if task.vectors and not offers:
        raise LimitError(f"The SDP of {task.problem.name} does not fit in the limit memory.")
    solves_first = task.vectors or (bool(offers) and _is_quick(offers[0]))
    try:
        if not solves_first:
            _take_known_ends(task)
        has_failed = False
        if offers and not task.closed:
            proving = replace(offers[0].needs, work=0).seconds
            with TimeLimit(max(0, seconds_left() - max(0, proving - _PROOF_OVERTIME))):
                has_failed = _close(task, offers)
        has_failed |= bool(offers) and not task.best.lower
        if solves_first and not task.closed:
            _take_known_ends(task)
        gave_up = (has_failed or all(offer.solver.hopeful for offer in offers)) and not (
            task.closed or task.best.interrupted
        )
        is_open = not task.closed and task.problem.domain.holdable
        if is_open and (not offers or (gave_up and seconds_left() and not task.vectors)):
            from qquery._bounds.adversary.solvers.apart import narrow_each_end

            narrow_each_end(task)
    except KeyboardInterrupt:
        task.best = replace(task.best, interrupted=True)
        if not task.best.lower:
            _take_known_ends(task)
    return task.best


def solved_whole(bound: AdversaryBound) -> AdversaryBound | None:
    """Solve the SDP of a bound whose lower end came without a matrix, if that is in reach."""
    task = Task(bound.problem, max(bound.gap, _SHOWN_GAP), bound.nonnegative, vectors=False)
    with TimeLimit(BOUND_SECONDS):
        _close(task, whole_solvers(task, seconds_left()))
    return task.best if task.best.lower else None


def _is_quick(offer: SolverOffer) -> bool:
    problem = offer.solver.problem
    is_small = problem.domain.listable or problem.positions <= _QUICK_BITS
    return is_small and offer.needs.seconds <= _QUICK_WHOLE and not offer.solver.hopeful


def _take_known_ends(task: Task) -> None:
    from qquery._bounds.adversary.solvers.known import take_known_ends

    take_known_ends(task)


def _close(task: Task, offers: list[SolverOffer]) -> bool:
    """Try the solvers in turn until the gap is closed, and say whether one of them failed."""
    has_failed = False
    for before, offer in zip([None, *offers], offers, strict=False):
        if before is not None:
            allowed = min(seconds_left(), _SECOND_TRY * before.needs.seconds)
            if task.closed or task.best.interrupted or time_is_up():
                break
            if not (before.solver.hopeful or has_failed) and offer.needs.seconds > allowed:
                continue
        with surviving(offer.solver.name) as attempt:
            for bound in offer.solver.witnesses():
                keep_better(task, bound)
                if task.closed:
                    break
        has_failed |= attempt.failed
    return has_failed
