"""The one place that chooses among the solvers.

If some solver can close the gap in about the time allowed, the cheapest does. Otherwise each end is
narrowed alone: the solvers that take a known time go first, quickest first, and then one that can
use all the time that is left.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from qquery._base.errors import LimitError
from qquery._base.progress import progress
from qquery._base.time_limits import TimeLimit, seconds_left, time_is_up
from qquery._bounds.adversary.bound import AdversaryBound, combined
from qquery._bounds.adversary.solvers.above import solvers as above
from qquery._bounds.adversary.solvers.below import solvers as below
from qquery._bounds.adversary.solvers.monotone import ByMonotoneOrbits
from qquery._bounds.adversary.solvers.solver import Solver, Task
from qquery._bounds.adversary.solvers.whole import solvers as whole
from qquery._bounds.sdp.estimate import Estimate

_WHOLE = (
    whole.ByAllOrbits,
    whole.BySmallSide,
    whole.ByActiveOrbits,
    whole.ByPairsOfValues,
    whole.BySignedPairsOfValues,
)
_ENDS = (
    below.BySensitiveInput,
    below.ByAdjacentWeights,
    above.ByCertificateTree,
    above.ByPapersGraph,
    above.ByDecisionTree,
    above.ByBestDecisionTree,
    above.ByPlainGraph,
    above.ByAdaptiveGraph,
)
_OPEN_ENDED = (ByMonotoneOrbits, below.ByChosenOrbits, below.ByNeighbours)
"""The solvers that can use any amount of time. Only the first that applies is run."""
_MARGIN = 5.0
"""A solver that closes the gap is still tried if it is of use this many seconds after the limit."""
_PROOF_OVERTIME = 2.0
"""The seconds by which the last proof may pass the time limit. The solver stops early for the rest."""
_SECOND_TRY = 10
"""After a solver stalls, the next may take up to this many times as long."""
_ENDS_SHARE = 0.3
"""The share of the time left that one end's solver may take, where an open-ended one is waiting."""
_INSTANT = 0.5
"""A solver that takes at most this many seconds runs even when the time is up."""


@dataclass(frozen=True)
class _Offer:
    solver: Solver
    needs: Estimate

    @property
    def useful_after(self) -> float:
        """The seconds until its interval is narrower than that of the two ends alone."""
        return self.solver.useful_share * self.needs.seconds


def _offers(task: Task, kinds: Iterable[type[Solver]]) -> list[_Offer]:
    """Those that apply and fit in the limits."""
    offers = []
    for solver in (kind(task) for kind in kinds):
        with suppress(LimitError):
            if (needs := solver.estimate()) and needs.fits:
                offers.append(_Offer(solver, needs))
    return offers


def whole_solvers(task: Task, seconds: float) -> list[_Offer]:
    """The solvers that might close the gap in this time, cheapest first."""
    offers = _offers(task, [whole.ByWeight]) or _offers(task, _WHOLE)
    offers.sort(key=lambda offer: offer.needs.work)
    return [offer for offer in offers if task.vectors or offer.useful_after <= seconds + _MARGIN]


def solved(task: Task, reference: bool) -> AdversaryBound:
    """After Ctrl-C, the interval so far is returned."""
    if reference:
        offers = [_Offer(solver := whole.OnScs(task), solver.estimate() or Estimate(0, 0))]
    else:
        offers = whole_solvers(task, seconds_left())
    if task.vectors and not offers:
        raise LimitError(f"The SDP of {task.problem.name} does not fit in the limit memory.")
    try:
        if offers:
            proving = replace(offers[0].needs, work=0).seconds
            with TimeLimit(max(0, seconds_left() - max(0, proving - _PROOF_OVERTIME))):
                _close(task, offers)
        gave_up = all(offer.solver.hopeful for offer in offers) and not (
            task.closed or task.best.interrupted
        )
        if not offers or (gave_up and seconds_left() and not task.vectors):
            _narrow_each_end(task)
    except KeyboardInterrupt:
        task.best = replace(task.best, interrupted=True)
    if not task.closed and (offers or not task.best.lower):
        with TimeLimit(0, least=_INSTANT):
            _run(task, below.BySensitiveInput(task), apart=False)
    return task.best


def _close(task: Task, offers: list[_Offer]) -> None:
    for before, offer in zip([None, *offers], offers, strict=False):
        if before is not None:
            allowed = min(seconds_left(), _SECOND_TRY * before.needs.seconds)
            if task.closed or task.best.interrupted or time_is_up():
                return
            if not before.solver.hopeful and offer.needs.seconds > allowed:
                continue
        for bound in offer.solver.witnesses():
            _keep(task, bound, apart=False)
            if task.closed:
                return


def _narrow_each_end(task: Task) -> None:
    last = next((offer for kind in _OPEN_ENDED for offer in _offers(task, [kind])), None)
    for offer in sorted(_offers(task, _ENDS), key=lambda offer: offer.needs.seconds):
        with TimeLimit.share(_ENDS_SHARE if last else 1, least=_INSTANT):
            if not task.closed and offer.needs.seconds <= max(_INSTANT, seconds_left()):
                _run(task, offer.solver)
    if last and not task.closed:
        _run(task, last.solver)


def _run(task: Task, solver: Solver, apart: bool = True) -> None:
    """A solver that meets a limit or runs out of time keeps what it has proven."""
    with suppress(LimitError):
        for bound in solver.witnesses():
            _keep(task, bound, apart)
            if math.isfinite(task.best.upper):
                reached = f"between {task.best.lower:.6f} and {task.best.upper:.6f}"
                progress(f"adversary bound: {reached}", left=seconds_left())
            if task.closed:
                return


def _keep(task: Task, bound: AdversaryBound, apart: bool) -> None:
    """Keep the better of each end. If they are narrowed `apart`, the method names both sources."""
    if bound.lower > task.best.lower:
        task.below = bound.method
    if bound.upper < min(task.best.upper, task.problem.positions):
        task.above = bound.method
    method = task.best.method or bound.method
    if apart:
        method = f"too large to solve whole: {task.below} below, {task.above} above"
    interrupted = bound.interrupted or task.best.interrupted
    task.best = replace(combined(bound, task.best), method=method, interrupted=interrupted)
