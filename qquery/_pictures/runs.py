"""A walk's probability on each stage, query by query, for two inputs side by side."""

from typing import Any

import numpy as np

from qquery._algorithms.root_walk.trace import walk_trace
from qquery._base.library_types import Figure
from qquery._base.paths import PathName
from qquery._base.types import word_text
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._pictures.figures import COLOURS, new_figure, plain, save_figure
from qquery._pictures.learning_graphs import stage_names
from qquery._problems.encoding import encode
from qquery._problems.problem import Problem


def draw_run(
    graph: AnyGraph,
    problem: Problem,
    positive: Any,
    negative: Any,
    *,
    queries: int | None = None,
    path: PathName | None = None,
) -> Figure:
    """Draw how the walk on a learning graph moves for a positive input and for a negative one.

    Args:
        graph: A plain learning graph for the problem.
        problem: The function that it computes.
        positive: An input with the value 1, as a networkx graph, a square array or a word.
        negative: An input with the value 0.
        queries: The number of queries to show. The default is the walk's own count.
        path: A .png, .pdf or .svg file to save the figure to.

    Returns:
        A matplotlib figure with the probability on each stage, and below it that on a certificate.

    Raises:
        InputError: The graph is not plain, or an item is no input of the problem.

    >>> problem = qquery.or_(4)
    >>> len(qquery.draw_run(qquery.best_learning_graph(problem), problem, "0100", "0000").axes)
    4
    """
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator

    figure = new_figure(9, 5)
    names = ["start", *map(plain, stage_names(graph))]
    panels = figure.subplots(2, 2, sharex=True, sharey="row", height_ratios=(2.2, 1)).T
    colours = ["0.8", *colormaps["viridis"](np.linspace(0.1, 0.95, len(names) - 1))]
    for (above, below), item in zip(panels, (positive, negative), strict=True):
        moments = walk_trace(graph, problem, item, queries)
        word = encode(problem, item)
        times = range(len(moments))
        shares = [(moment.start, *moment.stages) for moment in moments]
        above.stackplot(times, np.transpose(shares), labels=names, colors=colours, step="mid")
        kind = "positive" if problem(word) else "negative"
        above.set(title=f"the {kind} input {word_text(word)[:30]}", ylim=(0, 1))
        below.plot(times, [moment.certificate for moment in moments], color=COLOURS[1], marker=".")
        below.set(xlabel="queries", xlim=(0, max(1, len(moments) - 1)))
        below.xaxis.set_major_locator(MaxNLocator(integer=True))
        below.grid(alpha=0.25)
    panels[0, 0].set_ylabel("probability on each stage")
    panels[0, 1].set_ylabel("on a certificate")
    figure.legend(
        *panels[0, 0].get_legend_handles_labels(), loc="outside right upper", frameon=False
    )
    figure.suptitle(plain(f"The walk on {graph.description}"), fontsize=10)
    return save_figure(figure, path)
