"""A learning graph for a problem whose negative inputs can be listed, though its inputs cannot.

A decision tree singles out the one negative input that the input could be. Beside it, a position on
which all remaining negatives agree is read once, to look for a mismatch. A positive input follows
the tree until it meets a mismatch, so C1 ≤ depth + 1/s if those side edges have the weight s.
"""

import numpy as np

from qquery._base.types import Ints, Words
from qquery._checker.graphs.flows import Cost
from qquery._learning_graphs.adaptive import SINK, AdaptiveLearningGraph, vouched
from qquery._problems.problem import Problem
from qquery._problems.structures.identity import Identity

MOST_TABLES = 4_000_000
_SECONDS = {3: 0.2, 4: 2.5, 5: 30.0}
"""The seconds that it takes at each order. At order 6 the search would hold billions of tables."""


def elimination_seconds(problem: Problem) -> float | None:
    """About how long the graph takes to make, or None if there is none."""
    if not isinstance(problem.certificates.origin, Identity):
        return None
    return _SECONDS.get(problem.shape.size)


def elimination_tree(problem: Problem) -> AdaptiveLearningGraph | None:
    """The graph for an identity whose models are few enough to list."""
    origin, n = problem.certificates.origin, problem.shape.size
    if not (isinstance(origin, Identity) and n in _SECONDS):
        return None
    models = origin.models(n, MOST_TABLES)
    return None if models is None or len(models) < 2 else _tree(problem, models)


def _tree(problem: Problem, negatives: Words) -> AdaptiveLearningGraph:
    positions, q = problem.positions, problem.alphabet
    node, unread = np.zeros(len(negatives), int), np.ones((1, positions), bool)
    first, depth, count = 0, 0, len(negatives)
    parts: list[tuple[Ints, ...]] = []
    while len(negatives):
        cells = (node[:, None] * positions + np.arange(positions)) * q + negatives
        counts = np.bincount(cells.ravel(), minlength=unread.size * q).reshape(-1, positions, q)
        agreed = (counts > 0).sum(2) == 1
        vertex, load, symbol = np.nonzero((agreed & unread)[:, :, None] & (counts == 0))
        parts.append((first + vertex, 0 * vertex + SINK, load, symbol, 0 * vertex))
        splitting = np.flatnonzero(~agreed.all(1))
        chosen = (counts.astype(float) ** 3).sum(2).argmin(1)
        present = counts[splitting, chosen[splitting]] > 0
        child = np.full((len(unread), q), SINK)
        child[splitting] = np.where(present, np.cumsum(present).reshape(-1, q) - 1, SINK)
        tails, symbols = splitting.repeat(q), np.tile(np.arange(q), len(splitting))
        heads = np.where(present, first + len(unread) + child[splitting], SINK).ravel()
        parts.append((first + tails, heads, chosen[tails], symbols, 0 * tails + 1))
        node = child[node, negatives[np.arange(len(node)), chosen[node]]]
        negatives, node = negatives[node != SINK], node[node != SINK]
        first, depth = first + len(unread), depth + 1
        above = tails[present.ravel()]
        unread = ~agreed[above] & (np.arange(positions) != chosen[above, None])
    tails, heads, loads, symbols, in_tree = map(np.concatenate, zip(*parts, strict=True))
    deepest = depth - 1
    side = max(1, positions - deepest) ** -0.5
    c0 = deepest + side * (positions - deepest)  # each position is paid for once, and side ≤ 1
    weights, description = (
        np.where(in_tree, 1.0, side),
        f"the tree that tells {count:,} negatives apart",
    )
    graph = AdaptiveLearningGraph(
        problem, "adaptive", tails, heads, loads, symbols, weights, description
    )
    return vouched(graph, Cost(c0 * (1 + 1e-14), (deepest + 1 / side) * (1 + 1e-14)))
