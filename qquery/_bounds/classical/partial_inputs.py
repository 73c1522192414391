"""All partial inputs as one array: decision trees and certificates by dynamic programming.

The array has an axis for each position, with the symbols and then "unread" along it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qquery._base.limits import require
from qquery._base.time_limits import check_time
from qquery._base.types import Ints
from qquery._problems.problem import Problem


@dataclass(frozen=True)
class DecisionTree:
    """A leaf with an `answer`, or a query of `position` with a branch for each symbol.

    >>> tree = qquery.measures(qquery.or_(2)).tree
    >>> tree.depth, tree("01")
    (2, 1)
    """

    answer: int | None = None
    """The value at a leaf, or None."""
    position: int | None = None
    """The position that is read, or None at a leaf."""
    branches: tuple["DecisionTree", ...] = ()
    """The tree that follows each symbol."""

    def __call__(self, word: Any) -> int | None:
        return (
            self.answer if self.position is None else self.branches[int(word[self.position])](word)
        )

    @cached_property
    def depth(self) -> int:
        """The most queries on any path."""
        return max((1 + branch.depth for branch in self.branches), default=0)


class PartialInputs:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.n, self.q = problem, problem.positions, problem.alphabet
        subject = f"The partial inputs of {problem.name}"
        require("domain", problem.domain.size, subject, "Choose a smaller size.")
        require("steps", 4 * self.n**2 * (self.q + 1) ** self.n, subject, "Choose a smaller size.")
        self.shape = (self.q + 1,) * self.n

    def along(self, array: Any, j: int) -> Any:
        """A view with the axes earlier positions, position j, later positions."""
        return array.reshape(-1, self.q + 1, (self.q + 1) ** (self.n - 1 - j))

    def gathered(self, values: Any, combine: np.ufunc, neutral: int) -> Any:
        """For each partial input, the values of the inputs that extend it, combined."""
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

    @cached_property
    def _highest(self) -> Any:
        return self.gathered(self.problem.outputs.astype(np.int32), np.maximum, 0)

    @cached_property
    def settled(self) -> Any:
        """Whether all inputs that extend it have one value."""
        return (
            self.gathered(self.problem.outputs.astype(np.int32), np.minimum, 2**30) >= self._highest
        )

    def best_tree(self) -> DecisionTree:
        depths = np.where(self.settled, np.int8(0), np.int8(self.n))
        for _ in range(self.n):
            check_time()
            for j in range(self.n):
                view = self.along(depths, j)
                np.minimum(view[:, -1], view[:, :-1].max(1) + 1, out=view[:, -1])
        built: dict[tuple[int, ...], DecisionTree] = {}

        def tree(cell: tuple[int, ...]) -> DecisionTree:
            if cell not in built:
                built[cell] = DecisionTree(int(self._highest[cell]))
                for j in (j for j in range(self.n) if depths[cell] and cell[j] == self.q):
                    children = [(*cell[:j], s, *cell[j + 1 :]) for s in range(self.q)]
                    if max(depths[child] for child in children) < depths[cell]:
                        built[cell] = DecisionTree(None, j, tuple(map(tree, children)))
                        break
            return built[cell]

        return tree((self.q,) * self.n)

    @cached_property
    def certificate_sizes(self) -> Ints:
        """The smallest certificate of each input."""
        least = np.where(self.settled, self.sizes, np.int8(self.n))
        for j in range(self.n):
            view = self.along(least, j)
            np.minimum(view[:, :-1], view[:, -1:], out=view[:, :-1])
        return np.asarray(least[tuple(self.problem.inputs.T)])

    def restrictions(self, word: Ints) -> Ints:
        """The flat cell of each subset of a word's positions, where bit j of the subset is position j."""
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
        """The most weight that any tree of this depth answers rightly."""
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
