"""A decision tree for a Boolean function, chosen to be cheap for a quantum algorithm.

With the best costs on its edges, a vertex whose two dearest children cost L and R costs
(L + R + √((L − R)² + 4))/2 (Cornelissen, Mande and Patro, arXiv:2203.02968). Where the partial
inputs are few enough, the best tree under that rule is found exactly. Otherwise each vertex reads
the position that splits the rarer value's inputs most evenly, after those on which they agree.
"""

from collections.abc import Callable

import numpy as np

from qquery._base.limits import require
from qquery._base.progress import progress
from qquery._base.types import Floats, Ints, Words
from qquery._checker.adversary.decision_trees import NEGATIVE, POSITIVE, UNREACHED, Tree
from qquery._problems.listing import Listed
from qquery._problems.partial_inputs import PartialInputs
from qquery._problems.problem import Problem

_EXACT_PARTIAL_INPUTS = 15_000_000
"""Up to this many, which is 15 bits, the best tree takes some seconds."""
_CELLS_A_SECOND = 2e7
Choice = Callable[[Words, Ints], Ints]
"""From the partial input at each vertex of a level, and the counts of the rarer value's inputs by
vertex, position and symbol, to the position that each vertex reads. The symbol q stands for unread."""


def tree_seconds(problem: Problem, exact: bool = False) -> float | None:
    """Estimate how long a tree takes, or None if there is none."""
    if not problem.domain.listable:
        return problem.certificates.negatives_seconds
    cells = problem.positions * problem.domain.size * 10
    return (cells + exact * problem.positions * partial_inputs(problem)) / _CELLS_A_SECOND


def partial_inputs(problem: Problem) -> int:
    """Count the partial inputs if the best tree is in reach, and else return 0."""
    count = (problem.alphabet + 1) ** min(problem.positions, 30)
    return int(count) if count <= _EXACT_PARTIAL_INPUTS and problem.domain.listable else 0


def decision_tree(problem: Problem, listed: Listed, exact: bool = True) -> Tree:
    """Find a decision tree.

    The function must not be constant. With `exact`, it is the best tree where that is in reach.
    """
    q = problem.alphabet
    positions = problem.positions
    words = listed.words
    values = listed.values
    choose = _best_choice(problem) if exact and partial_inputs(problem) else _even_choice
    rarer = not listed.others_positive and 2 * values.sum() < len(values)
    labels = np.full((1, positions), q, np.int16)
    node = np.zeros(len(words), int)
    reads: list[Ints] = []
    children: list[Ints] = []
    size = 1
    while len(labels):
        progress(f"growing a decision tree: {size:,} vertices")
        require("memory", 24 * (labels.size * q + words.size), "This decision tree")
        cells = (node[:, None] * positions + np.arange(positions))[values == rarer] * q
        counts = np.bincount((cells + words[values == rarer]).ravel(), minlength=labels.size * q)
        read = choose(labels, counts.reshape(*labels.shape, q))
        edge = node * q + words[np.arange(len(words)), read[node]]
        zeros, ones = (np.bincount(edge[values == v], minlength=len(labels) * q) for v in (0, 1))
        if listed.others_positive:
            ones = (zeros < float(q) ** (positions - len(reads) - 1)).astype(int)
        mixed = (zeros > 0) & (ones > 0)
        number = np.cumsum(mixed) - 1
        leaves = np.select([zeros > 0, ones > 0], [NEGATIVE, POSITIVE], UNREACHED)
        reads.append(read)
        children.append(np.where(mixed, size + number, leaves).reshape(-1, q))
        parents, symbols = np.divmod(np.flatnonzero(mixed), q)
        labels = labels[parents]
        labels[np.arange(len(labels)), read[parents]] = symbols
        words = words[mixed[edge]]
        values = values[mixed[edge]]
        node = number[edge[mixed[edge]]]
        size += len(labels)
    return Tree(np.concatenate(reads), np.vstack(children))


def _even_choice(labels: Words, counts: Ints) -> Ints:
    unevenness = np.where((counts > 0).sum(2) == 1, 0, (counts**3.0).sum(2))
    return np.asarray(np.where(labels == counts.shape[2], unevenness, np.inf).argmin(1))


def _vertex_cost(children: Floats) -> Floats:
    """Cost a vertex from its children.

    The children lie along the first axis.
    """
    left, right = (children[0], children[1]) if len(children) == 2 else np.sort(children, 0)[-2:]
    return np.asarray((left + right + np.sqrt((left - right) ** 2 + 4)) / 2)


def _best_choice(problem: Problem) -> Choice:
    q = problem.alphabet
    strides = (q + 1) ** np.arange(problem.positions - 1, -1, -1)
    costs = (
        PartialInputs(problem).tree_costs(_vertex_cost, np.float32(2 * problem.positions)).ravel()
    )

    def choose(labels: Words, counts: Ints) -> Ints:
        steps = (np.arange(q) - q)[:, None, None] * strides * (labels == q)
        options = _vertex_cost(costs[(labels @ strides)[:, None] + steps])
        return np.asarray(np.where(labels == q, options, np.inf).argmin(1))

    return choose
