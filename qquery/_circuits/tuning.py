"""The fewest queries whose worst error over the listed inputs meets a target.

The search looks at the problem, never at the input being run. For each choice of Λ and of its balance,
a linear program finds the filter of least worst error.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._problems.problem import Problem
from .._runtime import progress
from .._types import Bools, Floats, Words
from .algorithm import Algorithm
from .engine import Filtered, Reflections
from .filters import angles_for
from .plan import Plan, cheapest
from .simulation import Oracle, moments

_BALANCES = np.geomspace(0.02, 20, 81)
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
        found = linprog(
            np.arange(degree + 1) == degree,
            np.vstack([rows[chosen], grid, -grid]),
            np.concatenate([limits[chosen], np.ones(len(grid)), np.zeros(len(grid))]),
            bounds=(-1, 1),
            options={"presolve": False},
        )
        if found.x is None:
            return 0.5, np.eye(degree)[0] / 2
        excess = np.where(chosen, 0, rows @ found.x - limits)
        if excess.max() < 1e-6:
            return found.x[-1], found.x[:-1]
        chosen[np.argsort(-excess)[:60]] = True


class Tuner:
    def __init__(
        self, choices: Sequence[Reflections], words: Words, positive: Bools, proven: int
    ) -> None:
        self.choices, self.words, self.positive, self.proven = choices, words, positive, proven
        self._tables: dict[tuple[int, int], Floats] = {}
        self._found: dict[int, tuple[float, Tuned]] = {}

    def _table(self, choice: int, balance: int, queries: int) -> Floats:
        if len(self._tables.get((choice, balance), ())) < 2 * queries + 2:
            machine = self.choices[choice].machine(_BALANCES[balance], Oracle(self.words))
            self._tables[choice, balance] = moments(machine, queries)
        return self._tables[choice, balance][: 2 * queries + 2].T

    def best(self, queries: int) -> tuple[float, Tuned]:
        """The least error with this many queries: a coarse scan of the balance, then a local one."""
        if queries not in self._found:
            errors: dict[tuple[int, int], float] = {}

            def error(key: tuple[int, int]) -> float:
                if key not in errors:
                    errors[key] = _best_filter(self._table(*key, queries), self.positive, 8)[0]
                return errors[key]

            choices = range(len(self.choices))
            scanned = [min(((c, i) for i in range(8, 73, 8)), key=error) for c in choices]
            for at in sorted(scanned, key=error)[:2]:
                for stride in (4, 2, 1):
                    at = min(at, (at[0], at[1] - stride), (at[0], at[1] + stride), key=error)
            choice, balance = min(errors, key=error)
            value, cosines = _best_filter(self._table(choice, balance, queries), self.positive, 100)
            tuned = Tuned(self.choices[choice], _BALANCES[balance], cosines)
            self._found[queries] = value + _ALLOWANCE, tuned
            progress(f"tuning: {queries} queries reach the error {value:.4f}")
        return self._found[queries]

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
    """Every input if they are few, and else one of each orbit."""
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
