"""A plain learning graph as an adaptive one, with a vertex for each label and its symbols."""

from dataclasses import replace

import numpy as np

from qquery._base.limits import require
from qquery._base.types import SYMBOL, UNREAD, Ints, row_keys
from qquery._checker.graphs.adaptive import SINK
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph, empty_graph, vouched
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.units import unit_graph
from qquery._problems.problem import Problem

_ADVICE = "Use fewer spare positions, or the certificate tree."


def unfolded(graph: LearningGraph, problem: Problem) -> AdaptiveLearningGraph:
    """Unfold the graph.

    Each flow carries over, and no input agrees with two vertices of one label, so the cost holds.
    """
    graph.validate(problem)
    if not graph.complexity:
        return empty_graph(problem, "adaptive")
    units = unit_graph(graph)
    q = problem.alphabet
    sizes = np.bincount(units.labels.sum(1)[units.tails])
    estimate = sum(int(count) * q ** (size + 1) for size, count in enumerate(sizes))
    require("graph_edges", estimate, "Unfolding this graph", _ADVICE)
    require("memory", 4 * estimate * problem.positions, "Unfolding this graph", _ADVICE)
    order = np.argsort(units.tails, kind="stable")
    starts = np.searchsorted(units.tails[order], np.arange(len(units.labels) + 1))
    words = np.full((1, problem.positions), UNREAD, SYMBOL)
    label = np.zeros(1, int)
    first = 0
    parts: list[tuple[Ints, ...]] = []
    while (degrees := np.diff(starts)[label]).any():
        tails = np.arange(len(label)).repeat(degrees)
        edges = order[starts[label][tails] + np.arange(len(tails)) - np.searchsorted(tails, tails)]
        tails = tails.repeat(q)
        edges = edges.repeat(q)
        symbols = np.arange(len(edges)) % q
        reached = words[tails]
        reached[np.arange(len(edges)), units.loads[edges]] = symbols
        _, kept, head = np.unique(row_keys(reached), return_index=True, return_inverse=True)
        held = problem.certificates.holds(reached[kept])
        number = np.where(held, SINK, first + len(label) + np.cumsum(~held) - 1)
        parts.append((first + tails, number[head], edges, symbols))
        first += len(label)
        words = reached[kept[~held]]
        label = units.heads[edges[kept[~held]]]
    tails, heads, edges, symbols = map(np.concatenate, zip(*parts, strict=True))
    whole = AdaptiveLearningGraph(
        problem, "adaptive", tails, heads, units.loads[edges], symbols, units.weights[edges]
    )
    return vouched(replace(pruned(whole), description=graph.description), graph.cost)


def pruned(graph: AdaptiveLearningGraph) -> AdaptiveLearningGraph:
    """Drop the edges that the root does not reach, and those that lead to a dead end."""
    keep = graph.stages >= 0
    size = graph.vertices + 1
    while True:
        ends = np.concatenate([graph.tails[keep], graph.heads[keep] % size])
        dead = keep & (np.bincount(ends, minlength=size)[graph.heads] == 1) & (graph.heads != SINK)
        if not dead.any():
            break
        keep = keep & ~dead
    number = np.append(np.cumsum(np.isin(np.arange(size - 1), [0, *ends])) - 1, SINK)
    return replace(
        graph,
        tails=number[graph.tails[keep]],
        heads=number[graph.heads[keep]],
        loads=graph.loads[keep],
        symbols=graph.symbols[keep],
        weights=graph.weights[keep],
    )
