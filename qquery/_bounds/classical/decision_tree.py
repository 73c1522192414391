"""The decision tree of least depth."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from qquery._problems.partial_inputs import PartialInputs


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


def shallowest_tree(space: PartialInputs) -> DecisionTree:
    depths = space.tree_costs(lambda children: children.max(0) + 1, np.int8(space.n))

    @cache
    def tree(cell: tuple[int, ...]) -> DecisionTree:
        unread = [j for j in range(space.n) if cell[j] == space.q]
        for j in unread if depths[cell] else ():
            children = [(*cell[:j], symbol, *cell[j + 1 :]) for symbol in range(space.q)]
            if max(depths[child] for child in children) < depths[cell]:
                return DecisionTree(position=j, branches=tuple(map(tree, children)))
        return DecisionTree(answer=int(space.highest[cell]))

    return tree((space.q,) * space.n)
