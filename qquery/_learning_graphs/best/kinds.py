"""The best learning graph of each kind."""

from contextlib import suppress
from typing import Literal, TypeAlias, overload

from qquery._base.choices import GRAPH_KINDS
from qquery._base.errors import InputError, LimitError
from qquery._base.time_limits import OutOfTime, seconds_until_stop, stopped_after
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph
from qquery._learning_graphs.best.adaptive import best_adaptive_graph
from qquery._learning_graphs.best.plain import best_plain_graph, reading_graph
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._learning_graphs.trees.elimination import elimination_tree
from qquery._learning_graphs.trees.tree_weights import decision_tree_graph
from qquery._learning_graphs.unfolding import unfolded
from qquery._problems.problem import Problem

AnyGraph: TypeAlias = LearningGraph | AdaptiveLearningGraph
_EXACT_SHARE = 0.7
"""The share of a time limit for the exact solver. The rest is kept for the trees."""


@overload
def best_learning_graph(
    problem: Problem, *, spare: int | None = ..., symmetry: bool = ..., kind: Literal["plain"] = ...
) -> LearningGraph: ...
@overload
def best_learning_graph(
    problem: Problem, *, spare: int | None = ..., symmetry: bool = ..., kind: str
) -> AnyGraph: ...
def best_learning_graph(
    problem: Problem, *, spare: int | None = None, symmetry: bool = True, kind: str = "plain"
) -> AnyGraph:
    """Find the learning graph of least complexity, or the best of a restricted family.

    Where all labels are in reach, the graph's `lower` proves how close its value is to the least.
    Its `description` says what it is the best of.

    Args:
        problem: A Boolean function.
        spare: For a plain graph, the most positions that a flow may read outside its certificate.
            The default is as many as are in reach.
        symmetry: False solves the cone program without reducing it by the problem's symmetries.
        kind: "plain" (Belovs, arXiv:1105.4024), "adaptive" or "extended". Where the best graph of
            the last two kinds is out of reach, the best of the trees is returned.

    Returns:
        A `LearningGraph` for the plain kind, and else an `AdaptiveLearningGraph`.

    Raises:
        InputError: If the kind does not suit the problem.
        LimitError: If no graph of that kind is within the limits.

    >>> [round(qquery.best_learning_graph(qquery.triangle(4), kind=kind).complexity, 3)
    ...  for kind in ("plain", "adaptive", "extended")]
    [4.824, 3.753, 3.081]
    """
    if kind not in GRAPH_KINDS:
        raise InputError(f"The kind must be one of {', '.join(GRAPH_KINDS)}, not {kind!r}.")
    if kind == "plain":
        return best_plain_graph(problem, spare, symmetry)
    if spare is not None:
        raise InputError("Spare positions are for plain graphs.")
    if kind == "extended" and problem.alphabet > 2:
        raise InputError(f"Extended graphs are over bits, and {problem.name} is not. Try adaptive.")
    try:
        with stopped_after(_EXACT_SHARE * seconds_until_stop()):
            return best_adaptive_graph(problem, kind, symmetry)
    except LimitError:
        if tree := _best_tree(problem, kind):
            return tree
        raise


def _best_tree(problem: Problem, kind: str) -> AdaptiveLearningGraph | None:
    """Find the best of the trees.

    Over bits the trees are extended graphs, and otherwise adaptive. So is a plain graph.
    """

    def plain(problem: Problem) -> AdaptiveLearningGraph | None:
        wanted = problem.domain.listable and kind == "adaptive"
        return unfolded(best_plain_graph(problem), problem) if wanted else None

    trees = []
    for make in (certificate_tree, decision_tree_graph, elimination_tree, plain):
        with suppress(LimitError):
            trees.append(make(problem))
    fitting = (tree for tree in trees if tree and tree.kind == kind)
    return min(fitting, key=lambda tree: tree.complexity, default=None)


def timely_plain_graph(problem: Problem) -> LearningGraph:
    """Return the best plain graph, or a quicker one where that does not fit in the enforced time limit."""
    for spare in (None, 0):
        with suppress(OutOfTime), stopped_after(_EXACT_SHARE * seconds_until_stop()):
            graph = best_plain_graph(problem, spare)
            if spare is None or graph.complexity < problem.positions:
                return graph
    return reading_graph(problem.positions)


def other_kinds(problem: Problem) -> dict[str, AnyGraph]:
    """Find the best graph in reach of each kind but the plain one, with an even share of the time."""
    kinds = ["adaptive", "extended"][: 1 + (problem.alphabet == 2)]
    graphs = {}
    for number, kind in enumerate(kinds):
        with suppress(LimitError), stopped_after(seconds_until_stop() / (len(kinds) - number)):
            graphs[kind] = best_learning_graph(problem, kind=kind)
    return graphs
