"""The fewest queries whose worst error over the listed inputs meets a target.

The search looks at the problem, never at the input being run. For each choice of Λ and of its balance,
a linear program finds the filter of least worst error.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.filtered import Filtered, Reflections
from qquery._algorithms.filters.filters import angles_for
from qquery._algorithms.filters.plan import Plan, cheapest
from qquery._algorithms.filters.simulation import Oracle, moments
from qquery._base.progress import progress
from qquery._base.types import Bools, Floats, Words
from qquery._problems.problem import Problem

_BALANCES = np.geomspace(0.02, 20, 81)
_SCANNED = 400
"""The balance is chosen on about this many inputs, and the filter on all."""
_CLOSE = 0.05
"""A second choice of Λ is followed up if the scan finds its error within this of the first's."""
_ALLOWANCE = 1e-4
"""What making a filter exactly realisable may add to its error."""


@dataclass(frozen=True)
class Tuned:
    reflections: Reflections
    balance: float
    cosines: Floats

    def engine(self, outer: Floats | None = None) -> Filtered:
        return self.reflections.engine(self.balance, Plan(angles_for(self.cosines), outer))


def _best_filter(table: Floats, positive: Bools, density: int) -> tuple[float, Floats]:
    """Minimise the worst error over filters that lie in [0, 1] on a grid of phases.

    Few inputs decide the optimum, so the program starts with some and adds those that it gets wrong.
    """
    from scipy.optimize import linprog

    degree = table.shape[1]
    grid = np.cos(np.outer(np.linspace(0, np.pi, density * degree), np.arange(degree)))
    grid = np.pad(grid, [(0, 0), (0, 1)])
    rows = np.column_stack([np.where(positive, -1, 1)[:, None] * table, -np.ones(len(table))])
    limits = -1.0 * positive
    chosen = np.arange(len(rows)) % (1 + len(rows) // 100) == 0
    while True:
        optimum = linprog(
            np.arange(degree + 1) == degree,
            np.vstack([rows[chosen], grid, -grid]),
            np.concatenate([limits[chosen], np.ones(len(grid)), np.zeros(len(grid))]),
            bounds=(-1, 1),
            options={"presolve": False},
        )
        if optimum.x is None:
            return 0.5, np.eye(degree)[0] / 2
        excess = np.where(chosen, 0, rows @ optimum.x - limits)
        if excess.max() < 1e-6:
            return optimum.x[-1], optimum.x[:-1]
        chosen[np.argsort(-excess)[:60]] = True


class Tuner:
    def __init__(
        self, choices: Sequence[Reflections], words: Words, positive: Bools, proven: int
    ) -> None:
        self.choices = choices
        self.words = words
        self.positive = positive
        self.proven = proven
        self._tables: dict[tuple[int, int], Floats] = {}
        self._best: dict[int, tuple[float, Tuned]] = {}
        self._scanner = self
        if len(words) > 2 * _SCANNED:
            sides = (np.flatnonzero(positive == side) for side in (False, True))
            few = np.concatenate([side[:: 1 + 2 * len(side) // _SCANNED] for side in sides])
            self._scanner = Tuner(choices, words[few], positive[few], proven)
        self._errors: dict[tuple[int, int, int], float] = {}

    def _table(self, choice: int, balance: int, queries: int) -> Floats:
        if len(self._tables.get((choice, balance), ())) < 2 * queries + 2:
            machine = self.choices[choice].machine(_BALANCES[balance], Oracle(self.words))
            self._tables[choice, balance] = moments(machine, queries)
        return self._tables[choice, balance][: 2 * queries + 2].T

    def _error(self, queries: int, at: tuple[int, int]) -> float:
        """Find the least error with this many queries.

        `at` numbers a choice of Λ and a balance.
        """
        if (queries, *at) not in self._errors:
            table = self._table(*at, queries)
            self._errors[queries, *at] = _best_filter(table, self.positive, 8)[0]
        return self._errors[queries, *at]

    def _refined(self, queries: int, at: tuple[int, int]) -> tuple[int, int]:
        for stride in (4, 2, 1):
            near = [(at[0], at[1] + step) for step in (0, -stride, stride)]
            at = min(near, key=partial(self._error, queries))
        return at

    def best(self, queries: int) -> tuple[float, Tuned]:
        """Return the least error with this many queries: a coarse scan of the balance, then a local one."""
        if queries not in self._best:
            scanner = self._scanner
            rough = partial(self._scanner._error, queries)
            choices = range(len(self.choices))
            scanned = [min(((c, i) for i in range(8, 73, 8)), key=rough) for c in choices]
            leads = [scanner._refined(queries, at) for at in sorted(scanned, key=rough)[:2]]
            leads = [at for at in leads if rough(at) < min(map(rough, leads)) + _CLOSE]
            choice, balance = min(leads, key=partial(self._error, queries))
            value, cosines = _best_filter(self._table(choice, balance, queries), self.positive, 100)
            tuned = Tuned(self.choices[choice], _BALANCES[balance], cosines)
            self._best[queries] = value + _ALLOWANCE, tuned
            progress(f"tuning: {queries} queries reach the error {value:.4f}")
        return self._best[queries]

    def plan(self, target: float) -> Filtered:
        queries = max(1, round(0.5 * self.proven))
        while queries < 2 * self.proven and self.best(queries)[0] > max(target, 1 / 3):
            queries += 1
        while queries > 1 and self.best(queries - 1)[0] <= max(target, 1 / 3):
            queries -= 1
        counts = range(queries, 3 * queries + 3, 1 + queries // 4)
        tuned, outer = cheapest(counts, self.best, target)
        return tuned.engine(outer)


def tuning_inputs(problem: Problem) -> Words:
    """Return every input if they are few, and else one of each orbit."""
    typical = None if len(problem.inputs) <= 256 else problem.group.representatives()
    return problem.inputs if typical is None else typical


def tuned_algorithm(
    problem: Problem,
    choices: Sequence[Reflections],
    proven: int,
    error: float,
    typical: Words | None = None,
) -> Algorithm | None:
    """Tune on some inputs, and add those on which the result errs too often.

    The result is simulated on every input, or on the `typical` ones if the rest behave as they do.
    """
    chosen = tuning_inputs(problem) if typical is None else typical
    every = problem.inputs if typical is None else typical
    for _ in range(6):
        tuner = Tuner(choices, chosen, problem.domain.values(chosen), proven)
        algorithm = Algorithm(problem, error, tuner.plan(error))
        errors = algorithm.errors_on(every)
        if errors.max() <= error:
            return algorithm
        if len(chosen) >= len(every):
            break
        chosen = np.unique(np.vstack([chosen, every[np.argsort(-errors)[:500]]]), axis=0)
    return None
