"""Narrowing each end of the interval alone, where no solver can close the gap.

The solvers that take a known time go first, quickest first, and then one that can use all the time
that is left.
"""

import math
from contextlib import suppress

from qquery._base.display import interval
from qquery._base.errors import LimitError
from qquery._base.failures import surviving
from qquery._base.progress import progress
from qquery._base.time_limits import TimeLimit, cut_short, seconds_left
from qquery._bounds.adversary.solvers.above import solvers as above
from qquery._bounds.adversary.solvers.below import solvers as below
from qquery._bounds.adversary.solvers.monotone import ByMonotoneOrbits
from qquery._bounds.adversary.solvers.solver import Solver, Task, keep_better, solver_offers

_ENDS = (
    below.ByDistances,
    above.ByCertificateTree,
    above.ByDecisionTree,
    above.ByBestDecisionTree,
    above.ByPlainGraph,
    above.ByAdaptiveGraph,
)
_OPEN_ENDED = (ByMonotoneOrbits, below.ByChosenOrbits, below.ByNeighbours)
"""The solvers that can use any amount of time. Only the first that applies is run."""
_ENDS_SHARE = 0.3
"""The share of the time left that one end's solver may take, where an open-ended one is waiting."""
_INSTANT = 0.5
"""A solver that takes at most this many seconds runs even when the time is up."""


def narrow_each_end(task: Task) -> None:
    last = next((offer for kind in _OPEN_ENDED for offer in solver_offers(task, [kind])), None)
    for offer in sorted(solver_offers(task, _ENDS), key=lambda offer: offer.needs.seconds):
        with TimeLimit.share(_ENDS_SHARE if last else 1, least=_INSTANT):
            if task.closed:
                return
            if offer.needs.seconds <= max(_INSTANT, seconds_left()):
                _run(task, offer.solver)
            else:
                cut_short()
    if last and not task.closed:
        _run(task, last.solver)


def _run(task: Task, solver: Solver) -> None:
    """Run one solver, and keep what it proves.

    A solver that meets a limit or runs out of time keeps what it has proven.
    """
    with suppress(LimitError), surviving(solver.name):
        for bound in solver.witnesses():
            keep_better(task, bound)
            if math.isfinite(task.best.upper):
                reached = f"within {interval(task.best.lower, task.best.upper)}"
                progress(f"adversary bound: {reached}", left=seconds_left())
            if task.closed:
                return
