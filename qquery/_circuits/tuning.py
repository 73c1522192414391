"""The fewest queries whose worst error over the listed inputs meets a target.

The search looks at the problem, never at the input being run. For each choice of Λ and of its tilt,
a linear program finds the filter of least worst error.
"""

from dataclasses import dataclass

import numpy as np

from .._runtime import progress
from .._types import Bools, Floats, Words
from .filters import angles_for
from .plan import Plan, cheapest
from .simulation import Oracle, moments
from .subspace import Subspace, SubspaceMachine

_BALANCES = np.geomspace(0.02, 20, 81)
_ALLOWANCE = 1e-4
"""What making a filter exactly realisable may add to its error."""


@dataclass(frozen=True)
class Tuned:
    subspace: Subspace
    tilt: float
    cosines: Floats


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
        self, subspaces: list[Subspace], words: Words, positive: Bools, proven: int
    ) -> None:
        self.subspaces, self.words, self.positive, self.proven = subspaces, words, positive, proven
        self._tables: dict[tuple[int, int], Floats] = {}
        self._found: dict[int, tuple[float, Tuned]] = {}

    def _table(self, choice: int, balance: int, queries: int) -> Floats:
        if len(self._tables.get((choice, balance), ())) < 2 * queries + 2:
            subspace = self.subspaces[choice]
            machine = SubspaceMachine(
                subspace, subspace.tilt(_BALANCES[balance]), Oracle(self.words)
            )
            self._tables[choice, balance] = moments(machine, queries)
        return self._tables[choice, balance][: 2 * queries + 2].T

    def best(self, queries: int) -> tuple[float, Tuned]:
        """The least error with this many queries: a coarse scan of the tilt, then a local one."""
        if queries not in self._found:
            errors: dict[tuple[int, int], float] = {}

            def error(key: tuple[int, int]) -> float:
                if key not in errors:
                    errors[key] = _best_filter(self._table(*key, queries), self.positive, 8)[0]
                return errors[key]

            choices = range(len(self.subspaces))
            scanned = [min(((c, i) for i in range(8, 73, 8)), key=error) for c in choices]
            for at in sorted(scanned, key=error)[:2]:
                for stride in (4, 2, 1):
                    at = min(at, (at[0], at[1] - stride), (at[0], at[1] + stride), key=error)
            choice, balance = min(errors, key=error)
            value, cosines = _best_filter(self._table(choice, balance, queries), self.positive, 100)
            subspace = self.subspaces[choice]
            tuned = Tuned(subspace, subspace.tilt(_BALANCES[balance]), cosines)
            self._found[queries] = value + _ALLOWANCE, tuned
            progress(f"tuning: {queries} queries reach the error {value:.4f}")
        return self._found[queries]

    def plan(self, target: float) -> tuple[Plan, Subspace, float]:
        queries = max(1, round(0.5 * self.proven))
        while queries < 2 * self.proven and self.best(queries)[0] > max(target, 1 / 3):
            queries += 1
        while queries > 1 and self.best(queries - 1)[0] <= max(target, 1 / 3):
            queries -= 1
        counts = range(queries, 3 * queries + 3, 1 + queries // 4)
        tuned, outer = cheapest(counts, self.best, target)
        return Plan(angles_for(tuned.cosines), outer), tuned.subspace, tuned.tilt
