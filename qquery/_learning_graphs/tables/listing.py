"""Checking a table of stages against the graph that it is meant to count."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from qquery._base.errors import CheckError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._base.types import Floats, word_text
from qquery._checker.graphs.stages import Stage
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.tables.table import StageTable
from qquery._learning_graphs.tables.value import table_value
from qquery._problems.problem import Problem

_Node: TypeAlias = tuple[int, Hashable]
"""A vertex, after so many stages."""
_ROUNDING = 1 + 1e-9


def list_stages(
    table: StageTable,
    problem: Problem,
    *,
    n: int,
    sizes: Mapping[str, float],
    successors: Callable[[int, Any], Iterable[Hashable]],
    takes: Callable[[tuple[int, ...], int, Any, Any], bool],
    root: Hashable = frozenset(),
    label: Callable[[Any], Iterable[int]] = frozenset,
) -> LearningGraph:
    """List the graph of a table by your rule at a small n, and check the table's counts against it.

    Args:
        table: The stages.
        problem: The function that the graph is for.
        n: The table's n for this problem.
        sizes: The table's parameters, as the rule uses them.
        successors: Takes a stage's number, from 0, and a vertex. It gives the vertices to which that
            stage can lead from there.
        takes: Takes a positive input, a stage's number, a vertex and one of its successors. It tells
            whether the input's flow goes that way. A flow splits evenly among the ways that it takes.
        root: The first vertex.
        label: Gives the positions that a vertex has read. By default a vertex is that set.

    Returns:
        The learning graph, with the best weight for each stage. It compiles and runs like any other.

    Raises:
        CheckError: The rule gives no learning graph, or a formula of the table is too low.

    >>> table = qquery.StageTable([qquery.StageFormulas("search", "1", "n")])
    >>> singles = lambda stage, vertex: [frozenset([j]) for j in range(4)]
    >>> first_one = lambda word, stage, vertex, successor: word.index(1) in successor
    >>> graph = qquery.list_stages(table, qquery.or_(4), n=4, sizes={}, successors=singles, takes=first_one)
    >>> round(graph.complexity, 6)
    2.0
    """
    import networkx

    problem.domain.require_boolean("A learning graph")
    claimed = table_value(table, n, sizes).stages
    digraph = networkx.DiGraph()
    digraph.add_node((0, root), label=frozenset(label(root)))
    for stage in range(len(claimed)):
        for tail in [node for node in digraph if node[0] == stage]:
            for successor in successors(stage, tail[1]):
                digraph.add_node((stage + 1, successor), label=frozenset(label(successor)))
                digraph.add_edge(tail, (stage + 1, successor), stage=stage)
                require("listed_edges", len(digraph), "Your graph", unfinished=True)
    flows = {}
    for word in map(tuple, problem.domain.positives.tolist()):
        flow: dict[tuple[Hashable, Hashable], float] = {}
        inflow: dict[_Node, float] = {(0, root): 1.0}
        for stage, formulas in enumerate(claimed):
            arrived: dict[_Node, float] = {}
            for tail, amount in inflow.items():
                heads = [head for head in digraph[tail] if takes(word, stage, tail[1], head[1])]
                if not heads:
                    raise CheckError(
                        f"In the stage {shown(formulas.name)}, the flow of {word_text(word)} takes no "
                        f"way on from {tail[1]!r}."
                    )
                for head in heads:
                    flow[tail, head] = amount / len(heads)
                    arrived[head] = arrived.get(head, 0.0) + flow[tail, head]
            inflow = arrived
        flows[word] = flow
    require("memory", 8 * len(flows) * len(digraph.edges), "The flows of your graph")
    graph = LearningGraph.from_networkx(digraph, problem, flows)
    graph.validate(problem)
    _check_counts(graph, np.array(list(map(graph.flow, flows))), claimed)
    return replace(graph.reweighted(), description=table.name)


def _check_counts(graph: LearningGraph, flows: Floats, claimed: Iterable[Stage]) -> None:
    """Count each stage. A flow that is not uniform has the speciality (edges)·Σ p²."""
    slips = []
    for number, stage in enumerate(claimed if len(flows) else ()):
        lengths = graph.lengths[graph.stages == number]
        squares = flows[:, graph.stages == number] ** 2
        used_length = stage.length if stage.used_length is None else stage.used_length
        counts = {
            "length": (stage.length, lengths.mean()),
            "used length": (used_length, (squares @ lengths / squares.sum(1)).max()),
            "speciality": (stage.speciality, len(lengths) * squares.sum(1).max()),
        }
        for name, (formula, counted) in counts.items():
            if counted > formula * _ROUNDING:
                slips.append(
                    f"The {name} of the stage {shown(stage.name)} is {counted:.6g} in the listed "
                    f"graph, but its formula gives only {float(formula):.6g}."
                )
                break
    if slips:
        raise CheckError(" ".join(slips))
