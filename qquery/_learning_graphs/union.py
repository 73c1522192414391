"""One learning graph from several, each of which serves some of the inputs."""

from collections.abc import Sequence

import numpy as np

from qquery._base.errors import InputError
from qquery._base.types import Floats, Ints, Words
from qquery._learning_graphs.flows import Flows, Symmetric
from qquery._learning_graphs.plain import LearningGraph


def union_learning_graph(graphs: Sequence[LearningGraph]) -> LearningGraph:
    """Join a new root to each graph's root. An input's flow enters the first graph that has one.

    Each graph is scaled to C1 = 1, so the complexity is at most √(Σ complexity²).

    Args:
        graphs: Plain learning graphs on the same positions.

    Returns:
        A learning graph for the OR of their functions.

    Raises:
        InputError: There is no graph, or their positions differ.

    >>> graph = qquery.best_learning_graph(qquery.or_(4))
    >>> qquery.union_learning_graph([graph, graph]).complexity < 8**0.5 + 1e-4
    True
    """
    if len({graph.positions for graph in graphs}) != 1:
        raise InputError("A union needs at least one graph, and the same positions in each.")
    count = len(graphs)
    roots = 1 + np.cumsum([0, *(len(g.labels) for g in graphs[:-1])])
    starts = count + np.cumsum([0, *(len(g.tails) for g in graphs)])

    def row(number: int) -> Floats:
        flow_in_part, part = divmod(number, count)
        flow = np.zeros(starts[-1])
        flow[part] = 1
        flow[starts[part] : starts[part + 1]] = graphs[part].flows.row(flow_in_part)
        return flow

    def select(words: Words) -> Ints:
        rows = np.array([graph.flows.select(words) for graph in graphs])
        part = (rows >= 0).argmax(0)
        return np.where(rows.max(0) < 0, -1, rows[part, np.arange(len(words))] * count + part)

    typical = [k * count + part for part, g in enumerate(graphs) for k in g._distinct_flows()]
    every = [k * count + part for part, g in enumerate(graphs) for k in g.flows.every]
    domain = graphs[0].flows.symmetry and graphs[0].flows.symmetry.domain
    shared = domain if domain and all(g._symmetric_for(domain) for g in graphs) else None
    shifted = list(zip(graphs, roots, strict=True))
    return LearningGraph(
        np.vstack([graphs[0].labels[:1], *(g.labels for g in graphs)]),
        np.concatenate([0 * roots, *(g.tails + root for g, root in shifted)]),
        np.concatenate([roots, *(g.heads + root for g, root in shifted)]),
        np.concatenate([np.ones(count), *(g.weights * (g.cost.c1 or 1) for g in graphs)]),
        Flows(row, select, every, Symmetric(typical, shared)),
        f"the union of {count} graphs",
        assumes=next(filter(None, (g.assumes for g in graphs)), None),
    )
