"""The best costs on a decision tree's edges, and the tree as a learning graph.

Put a distribution on the leaves of each value. The costs that are best on average then follow at
each vertex in closed form, and the leaves whose paths are dearest get more of the distribution.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qquery._base.progress import Throttle
from qquery._base.types import Bools, Floats, Ints
from qquery._checker.adversary.decision_trees import NEGATIVE, POSITIVE, Meetings, Tree, check_tree
from qquery._checker.graphs.adaptive import SINK, strongest_kind
from qquery._checker.graphs.flows import Cost
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph, empty_graph, vouched
from qquery._learning_graphs.trees.decision_trees import decision_tree
from qquery._problems.listing import listed_inputs
from qquery._problems.problem import Problem

_ROUND_WORK = 3e7
"""Edges times rounds. More rounds would gain less than a thousandth on the trees that get them all."""
_MOST_ROUNDS = 400
_STEP = 1.5
"""A leaf's share is multiplied by its path's cost to this power. Above 2 the shares oscillate."""
_LEAST_SHARE = 1e-30
_SAFETY = 1 + 1e-14


@dataclass(frozen=True)
class TreeCosts:
    """The guesses and costs of a weighted decision tree, as `_checker.decision_trees` defines them."""

    guesses: Ints
    costs: Floats

    def by_symbol(self, q: int) -> tuple[Floats, Floats]:
        """Find what a positive input pays for each edge, and what a negative one does."""
        guessed = np.arange(q) == self.guesses[:, None]
        alpha, p, beta, n = self.costs.T[:, :, None]
        return np.where(guessed, alpha, p), np.where(guessed, beta, n)


Rule = Callable[[Floats, Floats], TreeCosts]
"""From the shares of the positive and the negative leaves below each edge, to the best costs."""


def _free_costs(ones: Floats, zeros: Floats) -> TreeCosts:
    """Cost the edges of a vertex that guesses.

    The guess is the symbol with the largest share.
    """
    guesses = (ones + zeros).argmax(1)
    guessed: Bools = np.arange(ones.shape[1]) == guesses[:, None]
    meet = Meetings.of(ones > 0, zeros > 0, guessed)
    one, other_ones, zero, other_zeros = (
        part.clip(_LEAST_SHARE**2)
        for side in (ones, zeros)
        for part in (side[guessed], (side * ~guessed).sum(1))
    )
    n = np.sqrt(one / other_zeros) * meet.guessing_positive
    p = np.sqrt(zero / other_ones) * meet.guessing_negative
    tied = meet.neither_guessing & (p * n < 1)
    level = np.sqrt(
        (other_zeros + zero * meet.guessing_negative) / (other_ones + one * meet.guessing_positive)
    )
    p = np.where(tied, level, p)
    n = np.where(tied, 1 / level, n)
    alpha = meet.guessing_positive / n.clip(1e-300)
    beta = meet.guessing_negative / p.clip(1e-300)
    return TreeCosts(guesses, np.column_stack([alpha, p, beta, n]) * _SAFETY)


def _shared_costs(ones: Floats, zeros: Floats) -> TreeCosts:
    """Cost the tree with one weight for each vertex, as an adaptive learning graph has."""
    weights = np.sqrt(ones.sum(1) / zeros.sum(1))
    return TreeCosts(np.zeros(len(ones), int), np.column_stack([1 / weights] * 2 + [weights] * 2))


def _through(tree: Tree, at_leaves: Floats) -> Floats:
    shares = at_leaves / at_leaves.sum()
    for level, below in reversed(list(zip(tree.levels, tree.levels[1:], strict=False))):
        shares[level][tree.children[level] >= 0] = shares[below].sum(1)
    return np.asarray(shares)


def _from_the_root(tree: Tree, costs: Floats) -> Floats:
    totals = costs.copy()
    for level, below in zip(tree.levels, tree.levels[1:], strict=False):
        totals[below] += totals[level][tree.children[level] >= 0][:, None]
    return totals


def best_costs(tree: Tree, rule: Rule = _free_costs) -> TreeCosts:
    leaves = [tree.children == POSITIVE, tree.children == NEGATIVE]
    shares = [1.0 * side_leaves for side_leaves in leaves]
    throttle = Throttle()
    best = None
    least = np.inf
    for _ in range(int(np.clip(_ROUND_WORK / tree.children.size, 20, _MOST_ROUNDS))):
        level_costs = rule(*(_through(tree, side_shares) for side_shares in shares))
        paid = level_costs.by_symbol(tree.children.shape[1])
        totals = [
            _from_the_root(tree, costs) * side_leaves
            for costs, side_leaves in zip(paid, leaves, strict=True)
        ]
        if (value := np.sqrt(totals[0].max() * totals[1].max())) < least:
            best = level_costs
            least = value
        for side_shares, total, side in zip(shares, totals, leaves, strict=True):
            side_shares *= (total / total.max()) ** _STEP
            side_shares[side] = (side_shares[side] / side_shares.sum()).clip(_LEAST_SHARE)
        throttle.report(f"weighting the decision tree: {least:.4f}")
    assert best is not None
    return best


def decision_tree_graph(problem: Problem) -> AdaptiveLearningGraph:
    """Return a decision tree with the best weights, as a learning graph: extended over bits, else adaptive.

    Source: Cornelissen, Mande and Patro, arXiv:2203.02968.

    Args:
        problem: A Boolean function whose inputs can be listed, or an identity of order up to 5.

    Returns:
        The graph. It can be drawn, compiled, and run by `build_network`.

    Raises:
        LimitError: If the inputs are too many.

    >>> round(qquery.decision_tree_graph(qquery.or_(4)).complexity, 3)
    2.0
    """
    listed = listed_inputs(problem)
    q = problem.alphabet
    kind = strongest_kind(problem)
    if listed.values.all() or not (listed.values.any() or listed.others_positive):
        return empty_graph(problem, kind)
    tree = decision_tree(problem, listed)
    check_tree(tree, listed)
    paid = best_costs(tree, _free_costs if q == 2 else _shared_costs).by_symbol(q)[0]
    useful = tree.leads_to(POSITIVE)
    weights = useful / paid.clip(1e-9)  # a read that no negative input pays for is nearly free
    owed = weights[:, ::-1] if q == 2 else weights.max(1, keepdims=True).repeat(q, 1)
    c0 = tree.dearest_below(owed, NEGATIVE)[0].max()
    c1 = tree.dearest_below(1 / weights.clip(1e-300), POSITIVE)[0].max()
    tails, symbols = np.nonzero(useful)
    heads = np.where(tree.children[useful] >= 0, tree.children[useful], SINK)
    graph = AdaptiveLearningGraph(
        problem,
        kind,
        tails,
        heads,
        tree.positions[tails],
        symbols,
        weights[useful],
        "a decision tree",
    )
    rounding = 1 + (len(tree.levels) + 2) * 2.0**-52
    return vouched(graph, Cost(float(c0) * rounding, float(c1) * rounding))
