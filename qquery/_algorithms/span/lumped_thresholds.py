"""A formula of thresholds on one input, of which only the Hamming weight is read, classically.

Its span program is a series-parallel network, so `impedance.py` gives the answer. The subtree of a
sequence depends only on its length, and on how many of its positions hold the bit that counts.

Each impedance here is scaled as if its program had equal witness sizes. Then a negation inverts it,
and the parts of an AND or an OR count by their shares of W.
"""

import math

import numpy as np

from qquery._algorithms.engine import LumpedRun
from qquery._algorithms.filters.impedance import Impedance, run_on
from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.filters.smooth import Complexes
from qquery._base.time_limits import check_time
from qquery._base.types import Words
from qquery._span_programs.thresholds import Threshold, WeightProgram, threshold_runs


def lumped_run(program: WeightProgram, loose: float, plan: FilterPlan, word: Words) -> LumpedRun:
    weight = int(word.sum())
    runs = threshold_runs(program.profile)

    def at(t: Complexes) -> Complexes:
        conductance = np.zeros_like(t)
        for run in runs:
            square = sum(part.complexity**2 for part in run)
            conductance += square / sum(
                part.complexity * _balanced(part, weight, t) for part in run
            )
        return np.asarray(program.complexity / conductance)

    sizes = [part.k for run in runs for part in run]
    impedance = Impedance(at=at, width=max(sizes), work=sum(5 * k * (k + 1) for k in sizes))
    return run_on(impedance, loose, plan)


def _balanced(threshold: Threshold, weight: int, t: Complexes) -> Complexes:
    """Find the impedance level by level from the sink, in units of each level's own edges."""
    n = threshold.n
    k = threshold.k
    counting = weight if threshold.bit else n - weight
    below = np.zeros((k + 1, len(t)), complex)
    for level in reversed(range(k)):
        check_time()
        held = np.arange(max(0, level - (n - counting)), min(level, counting) + 1)
        matching = (counting - held)[:, None]
        onward = (k - 1 - level) * below[held[0] : held[-1] + 2]
        conductance = matching / (t + onward[1:]) + (n - level - matching) / (1 / t + onward[:-1])
        below[held] = 1 / conductance
    balanced = below[0] * math.sqrt(k * (n - k + 1))
    return np.asarray(1 / balanced if threshold.negated else balanced)
