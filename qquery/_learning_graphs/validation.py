"""The conditions on a learning graph for a function."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._errors import CheckError
from .._problems.problem import Problem
from .._types import SYMBOL, UNREAD, Bools, row_keys, word_text
from .graph import LearningGraph

TOLERANCE = 1e-10


def check_shape(graph: LearningGraph, problem: Problem) -> None:
    """The conditions that do not concern flows."""

    def edge(bad: Bools) -> str:
        e = np.flatnonzero(bad)[0]
        return f"{graph._name(graph.tails[e])!r} -> {graph._name(graph.heads[e])!r}"

    if graph.positions != problem.positions:
        raise CheckError(
            f"Labels: the graph has {graph.positions} positions, {problem.name} has {problem.positions}."
        )
    if graph.labels[0].any():
        raise CheckError("Root: its label must be empty.")
    if (bad := ~(np.isfinite(graph.weights) & (graph.weights > 0))).any():
        raise CheckError(f"Weights: the edge {edge(bad)} needs a positive, finite weight.")
    packed = np.packbits(graph.labels, axis=1)
    if (bad := (packed[graph.tails] & ~packed[graph.heads]).max(1) > 0).any():
        raise CheckError(f"Labels: the edge {edge(bad)} forgets a position.")
    if (wire := graph.lengths == 0).any():  # labels grow, so only these edges can form a cycle
        part = connected_components(graph._adjacency(wire), connection="strong")[1]
        if (bad := part[graph.tails] == part[graph.heads]).any():
            raise CheckError(f"Acyclic: the edge {edge(bad)} lies on a cycle.")


def checked_sinks(graph: LearningGraph, row: int, owner: str) -> Bools:
    """The sinks of a unit flow whose only source is the root."""
    excess = graph._excess(graph._flows.row(row))
    if not (abs(excess[0]) <= TOLERANCE or abs(excess[0] - 1) <= TOLERANCE):  # a constant's stays
        raise CheckError(f"Unit flow: {owner} sends {1 - excess[0]:.6g} from the root, not 1.")
    if (bad := ~(excess >= -TOLERANCE)).any():
        v = np.flatnonzero(bad)[0]
        raise CheckError(
            f"Conservation: {owner} takes {-excess[v]:.6g} more out of the vertex "
            f"{graph._name(v)!r} than it brings in."
        )
    return excess > TOLERANCE


def validate(graph: LearningGraph, problem: Problem) -> None:
    """Check the flow of every positive input.

    Where inputs cannot be listed, check one flow of each symmetry class instead: its sinks must
    all contain an index set of the problem's certificates.
    """
    check_shape(graph, problem)
    if not problem._listable:
        return _validate_by_structure(graph, problem)
    rows = graph._rows_of(problem._positives)
    for row in np.unique(rows):
        words = problem._positives[rows == row]
        sinks = np.flatnonzero(checked_sinks(graph, row, f"the flow of {word_text(words[0])}"))
        while len(sinks):  # check the smallest label; that settles every label above it
            v = sinks[graph.labels[sinks].sum(1).argmin()]
            partial = np.where(graph.labels[v], words, SYMBOL(UNREAD))
            first = np.unique(row_keys(partial), return_index=True)[1]
            if (bad := ~problem._holds(partial[first])).any():
                raise CheckError(
                    f"Sinks: flow of {word_text(words[first[bad][0]])} ends at the vertex "
                    f"{graph._name(v)!r}, whose label holds no 1-certificate for it."
                )
            sinks = sinks[~graph.labels[sinks][:, graph.labels[v]].all(1)]
    return None


def _validate_by_structure(graph: LearningGraph, problem: Problem) -> None:
    from .._problems.certificates import find_goals

    sets = [chosen for goal in find_goals(problem).goals for chosen in goal]
    if sets and not graph._flows.typical:
        raise CheckError("Flows: the graph has none.")
    for row in graph._flows.typical:
        sinks = checked_sinks(graph, row, f"flow {row}")
        common = frozenset(np.flatnonzero(graph.labels[sinks].all(0)).tolist())
        if not any(chosen <= common for chosen in sets):
            raise CheckError(f"Sinks: the labels where flow {row} ends share no certificate.")
