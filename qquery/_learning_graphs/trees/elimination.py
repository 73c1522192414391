"""A learning graph for a problem whose negative inputs can be listed, though its inputs cannot.

A decision tree singles out the one negative input that the input could be. Beside it, a position on
which all remaining negatives agree is read once, to look for a mismatch. A positive input follows
the tree until it meets a mismatch, so C1 ≤ depth + 1/s if those side edges have the weight s.
"""

import numpy as np

from qquery._base.errors import LimitError
from qquery._base.time_limits import OutOfTime
from qquery._base.types import Ints, Words
from qquery._checker.graphs.adaptive import SINK
from qquery._checker.graphs.flows import Cost
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph, vouched
from qquery._problems.problem import Problem


def elimination_tree(problem: Problem) -> AdaptiveLearningGraph | None:
    """Make the graph, if the problem's structure can list two or more negative inputs."""
    structure = problem.certificates.structure
    if not (structure and structure.negatives_seconds):
        return None
    try:
        negatives = structure.negatives()
    except OutOfTime:
        raise
    except LimitError:
        return None
    return _tree(problem, negatives) if len(negatives) >= 2 else None


def _tree(problem: Problem, negatives: Words) -> AdaptiveLearningGraph:
    positions = problem.positions
    q = problem.alphabet
    node = np.zeros(len(negatives), int)
    unread = np.ones((1, positions), bool)
    first = 0
    depth = 0
    count = len(negatives)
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
        tails = splitting.repeat(q)
        symbols = np.tile(np.arange(q), len(splitting))
        heads = np.where(present, first + len(unread) + child[splitting], SINK).ravel()
        parts.append((first + tails, heads, chosen[tails], symbols, 0 * tails + 1))
        node = child[node, negatives[np.arange(len(node)), chosen[node]]]
        negatives = negatives[node != SINK]
        node = node[node != SINK]
        first = first + len(unread)
        depth = depth + 1
        above = tails[present.ravel()]
        unread = ~agreed[above] & (np.arange(positions) != chosen[above, None])
    tails, heads, loads, symbols, in_tree = map(np.concatenate, zip(*parts, strict=True))
    deepest = depth - 1
    side = max(1, positions - deepest) ** -0.5
    c0 = deepest + side * (positions - deepest)  # each position is paid for once, and side ≤ 1
    weights = np.where(in_tree, 1.0, side)
    description = f"the tree that tells {count:,} negatives apart"
    graph = AdaptiveLearningGraph(
        problem, "adaptive", tails, heads, loads, symbols, weights, description
    )
    return vouched(graph, Cost(c0 * (1 + 1e-14), (deepest + 1 / side) * (1 + 1e-14)))
