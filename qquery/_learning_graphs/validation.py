"""The conditions on a learning graph for a function."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from qquery._base.errors import CheckError
from qquery._base.limits import require
from qquery._base.types import SYMBOL, UNREAD, Bools, RowIndex, row_keys, word_text
from qquery._checker.graphs.flows import excess as excess_of
from qquery._learning_graphs.skeleton import Skeleton
from qquery._problems.goals import as_rows, find_goals
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import orbit_numbers
from qquery._problems.symmetry.symmetry import position_permutation

TOLERANCE = 1e-10
_MOST_WORK = 10**8


def check_shape(graph: Skeleton, problem: Problem) -> None:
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


def checked_sinks(graph: Skeleton, row: int, owner: str) -> Bools:
    """The sinks of a unit flow whose only source is the root."""
    flow = graph.flows.row(row)
    used = np.flatnonzero(flow)
    left = excess_of(graph.tails[used], graph.heads[used], flow[used], len(graph.labels))
    excess = left.hint()
    if not (abs(excess[0]) <= TOLERANCE or abs(excess[0] - 1) <= TOLERANCE):  # a constant's stays
        raise CheckError(f"Unit flow: {owner} sends {1 - excess[0]:.6g} from the root, not 1.")
    if (bad := ~(excess >= -TOLERANCE)).any():
        v = np.flatnonzero(bad)[0]
        raise CheckError(
            f"Conservation: {owner} takes {-excess[v]:.6g} more out of the vertex "
            f"{graph._name(v)!r} than it brings in."
        )
    if np.max(left.radius) > TOLERANCE:
        raise CheckError(
            f"Conservation: {owner} has entries so large that rounding could hide a leak."
        )
    return excess > TOLERANCE


def validate(graph: Skeleton, problem: Problem) -> None:
    """Check the flow of every positive input.

    Where inputs cannot be listed, check instead that each index set of the problem's certificates
    has a flow whose sinks all contain it. In a graph built for this very problem one set of
    each orbit is enough, and that is also done where the flows are too many to check one by one.
    """
    check_shape(graph, problem)
    problem.domain.require_boolean("A learning graph")
    structure = problem.certificates.structure
    count = structure.count if structure and problem.certificates.by_structure else 0
    symmetric = graph._symmetric_for(problem.domain)
    if not problem.domain.listable or (symmetric and count * len(graph.tails) > _MOST_WORK):
        return _validate_by_structure(graph, problem, symmetric)
    rows = graph.flow_numbers(problem.domain.positives)
    if (unknown := ~np.isin(rows, graph.flows.every)).any():
        word = word_text(problem.domain.positives[unknown][0])
        raise CheckError(f"Flows: the input {word} needs a flow that the graph's cost leaves out.")
    for row in np.unique(rows):
        words = problem.domain.positives[rows == row]
        sinks = np.flatnonzero(checked_sinks(graph, row, f"the flow of {word_text(words[0])}"))
        while len(sinks):  # check the smallest label; that settles every label above it
            v = sinks[graph.labels[sinks].sum(1).argmin()]
            partial = np.where(graph.labels[v], words, SYMBOL(UNREAD))
            first = np.unique(row_keys(partial), return_index=True)[1]
            if (bad := ~problem.certificates.holds(partial[first])).any():
                raise CheckError(
                    f"Sinks: flow of {word_text(words[first[bad][0]])} ends at the vertex "
                    f"{graph._name(v)!r}, whose label holds no 1-certificate for it."
                )
            sinks = sinks[~graph.labels[sinks][:, graph.labels[v]].all(1)]
    return None


def _validate_by_structure(graph: Skeleton, problem: Problem, symmetric: bool) -> None:
    sets = as_rows([tuple(s) for goal in find_goals(problem).goals for s in goal], graph.positions)
    index, generators = RowIndex(sets), problem.group.generators if symmetric else []
    moves = (position_permutation(g, problem.alphabet) for g in generators)
    images = (index.find(sets.take(np.argsort(move), axis=1)) for move in moves)
    orbits = orbit_numbers(len(sets), (image for image in images if (image >= 0).all()))
    served = ~sets.any(1)
    rows = graph._distinct_flows() if symmetric else graph.flows.every
    require("steps", 50 * len(rows) * len(graph.tails), "Checking every flow of this graph")
    for row in rows:
        sinks = checked_sinks(graph, row, f"flow {row}")
        served |= np.isin(orbits, orbits[~sets[:, ~graph.labels[sinks].all(0)].any(1)])
    if not served.all():
        missed = np.flatnonzero(sets[~served][0]).tolist()
        raise CheckError(
            f"Sinks: no flow ends on labels that all hold the certificate on {missed}."
        )
