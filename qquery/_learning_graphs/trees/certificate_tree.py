"""Certificate trees: read a certificate's positions in turn, while the symbols match."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from qquery._base.limits import require
from qquery._base.types import SYMBOL, UNREAD, Floats, Ints
from qquery._checker.graphs.tree_costs import Levels
from qquery._learning_graphs.adaptive import SINK, AdaptiveLearningGraph, empty_graph, vouched
from qquery._learning_graphs.trees.pattern_tree import ADVICE, DESCRIPTION, PatternTree
from qquery._problems.goals import find_goals
from qquery._problems.problem import Problem
from qquery._problems.structures.identity import Identity
from qquery._problems.structures.pattern import Pattern


def certificate_tree(problem: Problem) -> AdaptiveLearningGraph:
    """The learning graph with a path for each certificate: extended over bits, else adaptive.

    It lists no inputs for a pattern, an identity or declared certificates, and its `cost` is a bound
    that holds for every input. For triangles the complexity is √((N − m)/3) + √(2m(n − 2)/3), where
    N is the number of pairs and m = ⌊n²/4⌋ comes from Mantel's theorem.

    Args:
        problem: The function to compute.

    Returns:
        The tree.

    Raises:
        LimitError: The problem is past a limit.

    >>> round(qquery.certificate_tree(qquery.triangle(8)).complexity, 9)
    10.0
    """
    origin, n = problem.certificates.origin, problem.shape.size
    if isinstance(origin, Pattern):
        fits = n >= origin.order
        return PatternTree.of(problem, origin) if fits else empty_graph(problem, _kind(problem))
    if isinstance(origin, Identity):
        paths = n ** (len(origin.names) + len(origin.products))
        require("graph_edges", 4 * paths, f"The tree of {problem.name}", ADVICE)
        return _path_tree(problem, origin.failures(n))
    return _path_tree(problem, _listed_certificates(problem))


def _kind(problem: Problem) -> str:
    return "extended" if problem.alphabet == 2 else "adaptive"


def _listed_certificates(problem: Problem) -> Ints:
    """Certificates as rows of literals, padded with -1, such that every positive input has one."""
    q, certificates = problem.alphabet, problem.certificates
    if certificates.by_structure:
        sets = [sorted(chosen) for goal in find_goals(problem).goals for chosen in goal]
        fixed = certificates.structure.symbol if certificates.structure else None
        letters = range(q) if fixed is None else [fixed]
        count = sum(len(letters) ** len(chosen) for chosen in sets)
        require("memory", 50 * count * problem.positions, f"The certificates of {problem.name}")
        partial, at = np.full((count, problem.positions), UNREAD, SYMBOL), 0
        for chosen in sets:
            symbols = np.array(list(product(letters, repeat=len(chosen))), SYMBOL)
            partial[at : at + len(symbols), chosen] = symbols
            at += len(symbols)
        partial = partial[certificates.holds(partial)]
    else:
        positives = problem.domain.positives
        partial = np.where(certificates.shrink(positives), positives, UNREAD)
    return np.where(partial == UNREAD, -1, np.arange(problem.positions) * q + partial)


def _path_tree(problem: Problem, literals: Ints) -> AdaptiveLearningGraph:
    """The trie of the rows of literals, in which an input's flow takes one path."""
    q, lengths = problem.alphabet, (literals >= 0).sum(1)
    if not len(literals) or not lengths.all():
        return empty_graph(problem, _kind(problem))
    literals = np.take_along_axis(literals, np.argsort(literals < 0, axis=1, kind="stable"), 1)
    at, count = np.zeros(len(literals), np.int64), 1
    parts: list[tuple[Any, ...]] = []
    while len(literals):
        level = len(parts)
        keys = at * problem.positions * q + literals[:, level]
        found, edge = np.unique(keys, return_inverse=True)
        ends = np.bincount(edge, lengths == level + 1) > 0
        heads = np.where(ends, SINK, count + np.cumsum(~ends) - 1)
        parts.append((*np.divmod(found, problem.positions * q), heads, np.full(len(found), level)))
        going = ~ends[edge]
        at, literals, lengths = heads[edge[going]], literals[going], lengths[going]
        count += int((~ends).sum())
    tails, read, heads, stages = map(np.concatenate, zip(*parts, strict=True))
    shape = AdaptiveLearningGraph(
        problem, _kind(problem), tails, heads, read // q, read % q, 0.0 * tails, DESCRIPTION
    )
    most = [most_paid(shape, 1.0 * (stages == level)) for level in range(len(parts))]
    levels = Levels(most, [1.0] * len(parts), extended=q == 2)
    weights = np.array(levels.weights)[stages]
    return vouched(replace(shape, weights=weights), levels.cost_with(most_paid(shape, weights)))


def most_paid(tree: AdaptiveLearningGraph, weights: Floats) -> float:
    """The most that an input could pay in a tree if it chose each symbol afresh at every read."""
    below, q = np.zeros(tree.vertices + 1), tree.problem.alphabet
    for level in range(tree.stages.max(), -1, -1):
        edges = np.flatnonzero(tree.stages == level)
        _, first, bundle = np.unique(tree.bundles[edges], return_index=True, return_inverse=True)
        onward, own = np.zeros((2, len(first), q))
        onward[bundle, tree.symbols[edges]] = below[tree.heads[edges]]
        own[bundle, tree.symbols[edges]] = weights[edges]
        paid = own[:, ::-1] if tree.kind == "extended" else own.max(1, keepdims=True)
        below += np.bincount(tree.tails[edges[first]], (onward + paid).max(1), len(below))
    return float(below[0]) * (1 + len(weights) * 2.0**-52)
