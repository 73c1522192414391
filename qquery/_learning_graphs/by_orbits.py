"""A learning graph's weights by orbits, stage by stage."""

from dataclasses import dataclass

import numpy as np

from qquery._base.display import Rows
from qquery._base.limits import require
from qquery._base.types import SYMBOL, UNREAD, RowIndex, Words, row_keys
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.plain import LearningGraph
from qquery._problems.encoding import position_name
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members, orbit_numbers
from qquery._problems.symmetry.symmetry import permute_words

_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class EdgeOrbit:
    """Edges of a learning graph that a symmetry maps to each other, as `graph_orbits` lists them.

    >>> problem = qquery.or_(4)
    >>> orbit = qquery.graph_orbits(qquery.best_learning_graph(problem), problem)[0]
    >>> orbit.stage, orbit.has_read, orbit.edges
    (0, '', 4)
    """

    stage: int
    """The stage of its edges."""
    has_read: str
    """What the tail of one edge has read: positions, or for an adaptive graph positions with their symbols.
    """
    reads: str
    """What one of its edges reads."""
    edges: int
    """The number of its edges."""
    weight: float
    """The mean weight of an edge of the orbit."""
    share: float
    """The orbit's share of the total weight of its stage."""


def _ends(graph: AnyGraph) -> tuple[Words, Words]:
    """Return the labels of each edge's ends as partial words. A plain graph has 0 for any symbol."""
    require("memory", 40 * len(graph.tails) * graph.positions, "Listing this graph by orbits")
    if isinstance(graph, LearningGraph):
        labels = graph.labels.astype(SYMBOL) - 1
        return labels[graph.tails], labels[graph.heads]
    heads = graph.head_labels()
    return np.where(
        np.arange(graph.positions) == graph.loads[:, None], SYMBOL(UNREAD), heads
    ), heads


def graph_orbits(graph: AnyGraph, problem: Problem) -> Rows[EdgeOrbit]:
    """Summarise a learning graph by the orbits of its edges under the problem's symmetries.

    Args:
        graph: A learning graph of any kind for the problem.
        problem: The function to compute.

    Returns:
        An `EdgeOrbit` for each, by stage and heaviest first. Those of negligible weight are left
        out.

    Raises:
        LimitError: The problem is past a limit.

    >>> problem = qquery.triangle(4)
    >>> orbits = qquery.graph_orbits(qquery.certificate_tree(problem), problem)
    >>> [(orbit.stage, orbit.edges) for orbit in orbits]
    [(0, 12), (1, 24), (2, 24)]
    """
    graph.validate(problem)
    plain = isinstance(graph, LearningGraph)
    q = problem.alphabet
    ends = _ends(graph)
    if not len(graph.tails):
        return Rows()
    _, first, copy_of = np.unique(row_keys(np.hstack(ends)), return_index=True, return_inverse=True)
    index = RowIndex(np.hstack(ends)[first])
    images = []
    for g in problem.group.generators:
        moved = [permute_words(g, q, end[first].clip(0)) * (not plain) for end in ends]
        read = [(end[first] != UNREAD).take(np.argsort(g[::q] // q), 1) for end in ends]
        moved_labels = index.find(np.where(np.hstack(read), np.hstack(moved), UNREAD))
        images.append(np.where(moved_labels < 0, np.arange(len(moved_labels)), moved_labels))
    orbits = orbit_numbers(len(first), images)[copy_of]
    orbits = np.unique(
        orbits * (graph.stages.max() + np.int64(1)) + graph.stages, return_inverse=True
    )[1]
    weights = graph.weights.clip(max=graph.cost.c0)  # an edge that nobody pays for may be huge
    totals = np.bincount(orbits, weights)
    counts = np.bincount(orbits)
    typical = first_members(orbits)
    stages = graph.stages[typical]
    shares = totals / np.bincount(stages, totals)[stages]

    def text(label: Words) -> str:
        pairs = ((j, s) for j, s in enumerate(label.tolist()) if s != UNREAD)
        return " ".join(position_name(problem, j) + ("" if plain else f"={s}") for j, s in pairs)

    rows = Rows[EdgeOrbit]()
    for k in np.lexsort([-shares, stages]):
        tail, head = (end[typical[k]] for end in ends)
        if totals[k] >= _NEGLIGIBLE * weights.sum():
            new = np.where(tail == UNREAD, head, UNREAD)
            rows.append(
                EdgeOrbit(
                    int(stages[k]),
                    text(tail),
                    text(new),
                    int(counts[k]),
                    float(totals[k] / counts[k]),
                    float(shares[k]),
                )
            )
    return rows
