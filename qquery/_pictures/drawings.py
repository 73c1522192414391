"""Drawings of a program, and of a small learning graph with a flow."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._errors import LimitError
from .._learning_graphs.graph import LearningGraph
from .._problems.pattern import link
from .._readers.text import PathName
from .._schedules.costs import program_costs
from .._schedules.program import Program
from .figures import COLOURS, new_figure, plain, save_figure

_MOST_VERTICES = 400


def draw_program(program: Program, path: PathName | None = None) -> Any:
    """A matplotlib figure with one panel for each stage: what is loaded, and what it costs."""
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


def draw_learning_graph(
    graph: LearningGraph, word: Iterable[int] | str | None = None, path: PathName | None = None
) -> Any:
    """A matplotlib figure of the graph from left to right, with the flow of a positive input."""
    import networkx
    from matplotlib.collections import LineCollection

    if len(graph.labels) > _MOST_VERTICES:
        raise LimitError(
            f"A drawing shows at most {_MOST_VERTICES} vertices, not {len(graph.labels):,}."
        )
    shape = networkx.DiGraph(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    shape.add_nodes_from(range(len(graph.labels)))
    layers = [sorted(layer)[::-1] for layer in networkx.topological_generations(shape)]
    at = np.zeros((len(graph.labels), 2))
    for x, layer in enumerate(layers):
        at[layer, 0], at[layer, 1] = x, 1 - (np.arange(len(layer)) + 0.5) / len(layer)
    tallest = max(map(len, layers))
    figure = new_figure(max(6, 1.5 * len(layers)), min(14, 2.5 + 0.22 * tallest))
    axes, lines = figure.subplots(), np.stack([at[graph.tails], at[graph.heads]], axis=1)
    widths = 0.3 + 2 * np.sqrt(graph.weights / graph.weights.max(initial=0))
    axes.add_collection(
        LineCollection(list(lines), linewidths=widths, colors="0.8", label="weight")
    )
    if word is not None:
        widths = 5 * np.abs(graph.flow(word)) ** 0.5 * (np.abs(graph.flow(word)) > 1e-6)
        axes.add_collection(
            LineCollection(list(lines), linewidths=widths, colors=COLOURS[1], label="flow")
        )
    for place, label in zip(at, graph.labels, strict=True):
        text = ",".join(map(str, np.flatnonzero(label))) or "∅"
        box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": COLOURS[0]}
        axes.text(
            *place, text, ha="center", va="center", bbox=box, fontsize=8 if tallest < 50 else 4
        )
    axes.set(xlim=(-0.4, len(layers) - 0.5), ylim=(0, 1))
    axes.set_title(f"{plain(graph.description)}: complexity {graph.complexity:.4f}", fontsize=10)
    axes.legend(loc="lower left", frameon=False)
    axes.axis("off")
    return save_figure(figure, path)
