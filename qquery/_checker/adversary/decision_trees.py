"""The adversary bound from above, by a decision tree with costs on its edges.

A positive and a negative input part at exactly one vertex, where they differ in the symbol that it
reads. So give each vertex coordinates of its own. One symbol there is its guess. A positive input
gets a vector of squared length α if it has that symbol, and P if not. A negative one gets β or N.
The inner products between different symbols can all be 1 exactly when

    α·N ≥ 1,   P·β ≥ 1   and   P·N ≥ 1,

because these three pairs form a path, whose angles can be chosen one after another. A condition is
not needed where no two inputs meet it. The objective is √(W1·W0), where W1 and W0 are the dearest
paths to a leaf of each value. Sources: Beigi and Taghavi, arXiv:1905.13095; Cornelissen, Mande and
Patro, arXiv:2203.02968.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError
from qquery._base.types import Arrays, Bools, Floats, Ints
from qquery._checker.graphs.flows import complexity_bound
from qquery._checker.witness import Claim, Proof, Subject, Witness
from qquery._problems.listing import Listed, listed_inputs
from qquery._problems.problem import Problem

NEGATIVE = -1
"""The child that is a leaf with the value 0."""
POSITIVE = -2
"""The child that is a leaf with the value 1."""
UNREACHED = -3
"""The child that no input reaches."""


@dataclass(frozen=True, eq=False)
class Tree:
    """Vertex 0 is the root, and the vertices are numbered level by level."""

    positions: Ints
    children: Ints
    """The vertex that follows each vertex when each symbol is read."""

    @cached_property
    def levels(self) -> list[slice]:
        inner = self.children[self.children >= 0]
        if not len(self.positions) or not np.array_equal(inner, np.arange(1, len(self.positions))):
            raise CheckError("The tree's vertices are not numbered level by level.")
        levels = [slice(0, 1)]
        while count := int((self.children[levels[-1]] >= 0).sum()):
            levels.append(slice(levels[-1].stop, levels[-1].stop + count))
        if levels[-1].stop != len(self.positions):
            raise CheckError("Some of the tree's vertices are not below its root.")
        return levels

    def dearest_below(self, costs: Floats, leaf: int) -> Floats:
        """Find the dearest path from each vertex and symbol to such a leaf, or −∞."""
        dearest = np.where(self.children == leaf, costs, -np.inf)
        for level, below in reversed(list(zip(self.levels, self.levels[1:], strict=False))):
            inner = self.children[level] >= 0
            dearest[level][inner] = costs[level][inner] + dearest[below].max(1)
        return dearest

    def leads_to(self, leaf: int) -> Bools:
        return np.asarray(self.dearest_below(np.zeros(self.children.shape), leaf) == 0)


def check_tree(tree: Tree, listed: Listed) -> None:
    """Check that the tree computes the function."""
    words = listed.words
    values = listed.values
    q = tree.children.shape[1]
    rows = np.arange(len(words))
    at = np.zeros(len(words), int)
    read = np.zeros(words.shape, bool)
    ends = np.zeros(len(words), int)
    for _ in tree.levels:
        positions = tree.positions[at]
        read[rows, positions] = True
        ends[rows] = at * q + words[rows, positions]
        at = tree.children.ravel()[ends[rows]]
        rows = rows[at >= 0]
        at = at[at >= 0]
    if (tree.children.ravel()[ends] != np.where(values, POSITIVE, NEGATIVE)).any():
        raise CheckError("The tree gives a wrong value on some input.")
    if listed.others_positive:
        _, first, counts = np.unique(ends[~values], return_index=True, return_counts=True)
        whole = float(q) ** (~read[~values][first]).sum(1) == counts
        if not whole.all() or np.isin(tree.children, (NEGATIVE, UNREACHED)).sum() != len(counts):
            raise CheckError("A positive input does not reach a leaf with the value 1.")


@dataclass(frozen=True)
class Meetings:
    """Which of the three conditions some pair of inputs needs, at each vertex."""

    guessing_positive: Bools
    guessing_negative: Bools
    neither_guessing: Bools

    @classmethod
    def of(cls, positive: Bools, negative: Bools, guessed: Bools) -> "Meetings":
        """Derive them from the values below each vertex and symbol, and from each vertex's guess."""
        ones = (positive & ~guessed).sum(1)
        zeros = (negative & ~guessed).sum(1)
        pairs = ones * zeros - (positive & negative & ~guessed).sum(1)
        return cls(positive[guessed] & (zeros > 0), negative[guessed] & (ones > 0), pairs > 0)


def tree_bound(tree: Tree, guesses: Ints, costs: Floats) -> float:
    """Prove the upper end of a weighted decision tree.

    `costs` has the row (α, P, β, N) for each vertex.
    """
    guessed = np.arange(tree.children.shape[1]) == guesses[:, None]
    meet = Meetings.of(tree.leads_to(POSITIVE), tree.leads_to(NEGATIVE), guessed)
    alpha, p, beta, n = costs.T
    conditions = (
        (meet.guessing_positive, alpha * n),
        (meet.guessing_negative, p * beta),
        (meet.neither_guessing, p * n),
    )
    if (costs < 0).any() or any((product[needed] <= 1).any() for needed, product in conditions):
        raise CheckError("At some vertex of the tree, two costs multiply to less than 1.")
    rounding = 1 + (len(tree.levels) + 1) * 2.0**-52
    dearest = (
        tree.dearest_below(np.where(guessed, this_side[:, None], other[:, None]), leaf)[0].max()
        for this_side, other, leaf in ((alpha, p, POSITIVE), (beta, n, NEGATIVE))
    )
    return complexity_bound(*(max(0.0, float(total)) * rounding for total in dearest))


@dataclass(frozen=True, eq=False)
class WeightedTree(Witness):
    """A decision tree, with a guess and the costs (α, P, β, N) at each vertex."""

    end = "upper"
    since = 3
    marker = "tree_positions"

    problem: Problem
    tree: Tree
    guesses: Ints
    costs: Floats

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        problem = subject.problem
        positions = archive.integers("tree_positions", None, below=problem.positions)
        size = len(positions)
        children = archive.integers(
            "tree_children", size, problem.alphabet, least=UNREACHED, below=size
        )
        guesses = archive.integers("tree_guesses", size, below=problem.alphabet)
        costs = archive.reals("tree_costs", size, 4)
        return cls(problem, Tree(positions, children), guesses, costs)

    def arrays(self) -> Arrays:
        return {
            "tree_positions": self.tree.positions,
            "tree_children": self.tree.children,
            "tree_guesses": self.guesses,
            "tree_costs": self.costs,
        }

    def prove(self, claim: Claim) -> Proof:
        claim.require_floats("A decision tree")
        check_tree(self.tree, listed_inputs(self.problem))
        return Proof(tree_bound(self.tree, self.guesses, self.costs))
