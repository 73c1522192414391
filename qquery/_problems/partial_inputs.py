"""All partial inputs as one array: decision trees and certificates by dynamic programming.

The array has an axis for each position, with the symbols and then "unread" along it.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qquery._base.limits import require
from qquery._base.progress import progress
from qquery._base.time_limits import check_time
from qquery._base.types import Bools, Ints
from qquery._problems.problem import Problem

Costs: TypeAlias = NDArray[Any]


class PartialInputs:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.n = problem.positions
        self.q = problem.alphabet
        subject = f"The partial inputs of {problem.name}"
        require("domain", problem.domain.size, subject, "Choose a smaller size.")
        require("steps", 4 * self.n**2 * (self.q + 1) ** self.n, subject, "Choose a smaller size.")
        self.shape = (self.q + 1,) * self.n

    def along(self, array: Any, j: int) -> Any:
        """Return a view with the axes earlier positions, position j, later positions."""
        return array.reshape(-1, self.q + 1, (self.q + 1) ** (self.n - 1 - j))

    def gathered(self, values: Any, combine: np.ufunc, neutral: int) -> Any:
        """Combine, for each partial input, the values of the inputs that extend it."""
        array = np.full(self.shape, neutral, values.dtype)
        array[tuple(self.problem.inputs.T)] = values
        for j in range(self.n):
            view = self.along(array, j)
            view[:, -1] = combine.reduce(view[:, :-1], 1)
        return array

    @cached_property
    def sizes(self) -> Any:
        """The number of positions read."""
        sizes = np.zeros(self.shape, np.int8)
        for j in range(self.n):
            self.along(sizes, j)[:, :-1] += 1
        return sizes

    @property
    def _values(self) -> Ints:
        return self.problem.outputs.astype(np.min_scalar_type(len(self.problem.values)))

    @cached_property
    def highest(self) -> Ints:
        """The largest value of the inputs that extend each partial input."""
        return np.asarray(self.gathered(self._values, np.maximum, 0))

    @cached_property
    def settled(self) -> Bools:
        """Whether all inputs that extend it have one value."""
        lowest = self.gathered(self._values, np.minimum, len(self.problem.values))
        return np.asarray(lowest >= self.highest)

    def tree_costs(self, vertex_cost: Callable[[Costs], Costs], most: np.generic) -> Costs:
        """Find the cost of the best decision tree from each partial input.

        `vertex_cost` takes the costs of a vertex's children along the first axis. `most` is at least
        every cost, and gives their type. Sweeps lower the costs until nothing changes.
        """
        costs = np.where(self.settled, type(most)(0), most)
        for sweep in range(self.n):
            progress(f"finding the best decision tree: sweep {sweep + 1}")
            before = costs.sum(dtype=float)
            for j in range(self.n):
                by_symbol = np.moveaxis(self.along(costs, j), 1, 0)
                np.minimum(by_symbol[-1], vertex_cost(by_symbol[:-1]), out=by_symbol[-1])
            if costs.sum(dtype=float) == before:
                break
        return costs

    @cached_property
    def certificate_sizes(self) -> Ints:
        """The smallest certificate of each input."""
        least = np.where(self.settled, self.sizes, np.int8(self.n))
        for j in range(self.n):
            view = self.along(least, j)
            np.minimum(view[:, :-1], view[:, -1:], out=view[:, :-1])
        return np.asarray(least[tuple(self.problem.inputs.T)])

    def restrictions(self, word: Ints) -> Ints:
        """Return the flat cell of each subset of a word's positions, with position j as bit j."""
        cells = np.zeros(1, np.int64)
        for j, symbol in enumerate(word.tolist()):
            place = (self.q + 1) ** (self.n - 1 - j)
            cells = np.concatenate([cells + self.q * place, cells + symbol * place])
        return cells

    def smallest_certificate(self, word: Ints) -> tuple[int, ...]:
        cells = self.restrictions(word)
        subset = int(
            np.where(self.settled.ravel()[cells], self.sizes.ravel()[cells], self.n + 1).argmin()
        )
        return tuple(j for j in range(self.n) if subset >> j & 1)

    def best_success(self, weights: Ints, depth: int) -> int:
        """Return the most weight that any tree of this depth answers rightly."""
        outputs = self.problem.outputs
        best = np.zeros(self.shape, np.int64)
        for value in np.unique(outputs):
            np.maximum(best, self.gathered(weights * (outputs == value), np.add, 0), out=best)
        for _ in range(depth):
            check_time()
            deeper = best.copy()
            for j in range(self.n):
                unread = self.along(deeper, j)[:, -1]
                np.maximum(unread, self.along(best, j)[:, :-1].sum(1), out=unread)
            best = deeper
        return int(best.ravel()[-1])
