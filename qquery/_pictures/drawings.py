"""Drawings of a program, and of a small learning graph with a flow."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import LimitError
from .._learning_graphs.graph import LearningGraph
from .._learning_graphs.kinds import AnyGraph
from .._problems.pattern import link
from .._readers.text import PathName
from .._schedules.costs import program_costs
from .._schedules.program import Program
from .._types import UNREAD, Ints
from .figures import COLOURS, new_figure, plain, save_figure

_MOST_VERTICES = 400


def draw_program(program: Program, path: PathName | None = None) -> Any:
    """A matplotlib figure with one panel for each stage: what is loaded, and what it costs.

    It is also saved, if a `path` is given.

    >>> len(qquery.draw_program(qquery.best_program("K3").program).axes) > 5
    True
    """
    stages, names = program_costs(program), program.pattern.vertices
    columns = math.ceil(len(stages) / math.ceil(len(stages) / 5))
    figure = new_figure(2.1 * columns, 2.4 * math.ceil(len(stages) / columns))
    turns = np.pi / 2 - 2 * np.pi * np.arange(len(names)) / len(names)
    at = dict(zip(names, np.column_stack([np.cos(turns), np.sin(turns)]), strict=True))
    for number, stage in enumerate(stages):
        axes = figure.add_subplot(math.ceil(len(stages) / columns), columns, number + 1)
        colour = dict.fromkeys(program.steps, "0.8") | dict.fromkeys(
            program.steps[:number], COLOURS[0]
        )
        colour |= dict.fromkeys(program.steps[max(0, number - 1) : number], COLOURS[1])
        for edge in program.pattern.edges:
            if edge.tail == edge.head:
                axes.plot(
                    *at[edge.tail] * 1.3,
                    "o",
                    markersize=15,
                    fillstyle="none",
                    color=colour[edge.tail],
                )
                continue
            style = {
                "arrowstyle": "-|>" if edge.directed else "-",
                "shrinkA": 11,
                "shrinkB": 11,
                "lw": 2,
            }
            style["color"] = colour[link(edge.tail, edge.head)]
            axes.annotate("", at[edge.head], at[edge.tail], arrowprops=style)
        for name in names:
            box = {"boxstyle": "round,pad=0.35", "fc": "white", "ec": colour[name], "lw": 2}
            axes.text(*at[name], plain(name), ha="center", va="center", bbox=box, fontsize=9)
        cost = f"$n^{{{stage.cost}}}$" if program.n is None else f"{stage.cost:.4g}"
        axes.set_title(f"{plain(stage.name)} {stage.regime}\ncost {cost}", fontsize=10)
        axes.set(xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), aspect="equal")
        axes.axis("off")
    return save_figure(figure, path)


@dataclass(frozen=True)
class _Diagram:
    texts: list[str]
    tails: Ints
    heads: Ints


def _diagram(graph: AnyGraph) -> _Diagram:
    count = len(graph.labels) if isinstance(graph, LearningGraph) else graph.vertices + 1
    if count > _MOST_VERTICES:
        raise LimitError(f"A drawing shows at most {_MOST_VERTICES} vertices, not {count:,}.")
    if isinstance(graph, LearningGraph):
        texts = [",".join(map(str, np.flatnonzero(label))) or "∅" for label in graph.labels]
        return _Diagram(texts, graph.tails, graph.heads)
    labels = graph.head_labels(graph.parents[1:]).tolist()
    texts = [" ".join(f"x{j}={s}" for j, s in enumerate(label) if s != UNREAD) for label in labels]
    return _Diagram(["∅", *texts, "f = 1"], graph.tails, graph.heads % count)


def draw_learning_graph(
    graph: AnyGraph, word: Iterable[int] | str | None = None, path: PathName | None = None
) -> Any:
    """A matplotlib figure of a graph of any kind, with the flow of the positive input `word`.

    It is saved if `path` is a .png, .pdf or .svg file.

    >>> figure = qquery.draw_learning_graph(qquery.certificate_tree(qquery.triangle(3)), "111")
    """
    import networkx
    from matplotlib.collections import LineCollection

    diagram = _diagram(graph)
    shape = networkx.DiGraph(zip(diagram.tails.tolist(), diagram.heads.tolist(), strict=True))
    shape.add_nodes_from(range(len(diagram.texts)))
    layers = [sorted(layer)[::-1] for layer in networkx.topological_generations(shape)]
    at = np.zeros((len(diagram.texts), 2))
    for x, layer in enumerate(layers):
        at[layer, 0], at[layer, 1] = x, 1 - (np.arange(len(layer)) + 0.5) / len(layer)
    tallest = max(map(len, layers))
    figure = new_figure(max(6, 1.5 * len(layers)), min(14, 2.5 + 0.22 * tallest))
    axes, lines = figure.subplots(), np.stack([at[diagram.tails], at[diagram.heads]], axis=1)
    weights = graph.weights.clip(max=graph.cost.c0)  # an edge that nobody pays for may be huge
    widths = 0.3 + 2 * np.sqrt(weights / weights.max(initial=0))
    axes.add_collection(
        LineCollection(list(lines), linewidths=widths, colors="0.8", label="weight")
    )
    if word is not None:
        widths = 5 * np.abs(graph.flow(word)) ** 0.5 * (np.abs(graph.flow(word)) > 1e-6)
        axes.add_collection(
            LineCollection(list(lines), linewidths=widths, colors=COLOURS[1], label="flow")
        )
    for place, text in zip(at, diagram.texts, strict=True):
        box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": COLOURS[0]}
        axes.text(
            *place, text, ha="center", va="center", bbox=box, fontsize=8 if tallest < 50 else 4
        )
    axes.set(xlim=(-0.4, len(layers) - 0.5), ylim=(0, 1))
    axes.set_title(f"{plain(graph.description)}: complexity {graph.complexity:.4f}", fontsize=10)
    axes.legend(loc="lower left", frameon=False)
    axes.axis("off")
    return save_figure(figure, path)
