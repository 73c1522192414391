"""Certificate trees: read a certificate's positions in turn, while the symbols match."""

from functools import singledispatch

from qquery._checker.graphs.adaptive import strongest_kind
from qquery._checker.graphs.certificate_trees import certificate_trie
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph, empty_graph, vouched
from qquery._learning_graphs.trees.pattern_tree import DESCRIPTION, PatternTree
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import PatternCopies
from qquery._problems.structures.structure import Structure


def certificate_tree(problem: Problem) -> AdaptiveLearningGraph:
    """Return the learning graph with a path for each certificate: extended over bits, else adaptive.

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
    return tree_of(problem.certificates.structure, problem)


@singledispatch
def tree_of(structure: Structure | None, problem: Problem) -> AdaptiveLearningGraph:
    """Make the trie of the certificates, unless the structure has registered a tree of its own."""
    tree = certificate_trie(problem)
    if tree is None:
        return empty_graph(problem, strongest_kind(problem))
    edges = tree.edges
    graph = AdaptiveLearningGraph(
        problem,
        edges.kind,
        edges.tails,
        edges.heads,
        edges.loads,
        edges.symbols,
        edges.weights,
        DESCRIPTION,
    )
    return vouched(graph, tree.cost)


@tree_of.register
def _(structure: PatternCopies, problem: Problem) -> AdaptiveLearningGraph:
    if not structure.fits:
        return empty_graph(problem, strongest_kind(problem))
    return PatternTree(problem, structure.pattern)
