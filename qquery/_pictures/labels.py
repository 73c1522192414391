"""A label, the positions that a vertex has read, drawn as a small graph, table or word."""

from collections.abc import Collection, Mapping

import numpy as np

from qquery._base.library_types import Axes
from qquery._base.types import UNREAD, Floats, Words
from qquery._pictures.figures import COLOURS, plain
from qquery._problems.problem import Shape

MOST_DRAWN_ELEMENTS = 8
"""A graph or table on more vertices or elements is not legible at this size."""
SET_COLOURS = (COLOURS[0], COLOURS[2], COLOURS[3], COLOURS[4], COLOURS[5])


def draw_label(
    axes: Axes,
    centre: Floats,
    size: float,
    shape: Shape,
    symbols: Words,
    shows_symbols: bool,
    sets: Mapping[str, Collection[int]],
) -> None:
    """Draw what a vertex has read.

    `symbols` has UNREAD where a position is not loaded. Each of the `sets` colours its members.
    """
    from matplotlib.patches import Rectangle

    axes.add_patch(
        Rectangle(tuple(centre - size / 2), size, size, fc="white", ec="0.6", lw=0.5, zorder=3)
    )
    if shape.kind in ("graph", "digraph"):
        _draw_graph(axes, centre, size, shape, symbols, sets)
        return
    columns = shape.size if shape.kind == "table" else int(np.ceil(np.sqrt(len(symbols))))
    cell = size / columns
    for j in np.flatnonzero(symbols != UNREAD).tolist():
        corner = centre + np.array(
            [j % columns * cell - size / 2, size / 2 - (j // columns + 1) * cell]
        )
        axes.add_patch(Rectangle(corner, cell, cell, fc="#CFE3F2", ec="white", lw=0.5, zorder=4))
        name = "" if shape.kind == "table" else plain(shape.variable(j))
        text = "=".join(filter(None, [name, str(symbols[j]) * shows_symbols]))
        fontsize = min(9, 55 * cell / max(2, len(text)))
        axes.text(*(corner + cell / 2), text, ha="center", va="center", fontsize=fontsize, zorder=5)


def _draw_graph(
    axes: Axes,
    centre: Floats,
    size: float,
    shape: Shape,
    symbols: Words,
    sets: Mapping[str, Collection[int]],
) -> None:
    """Draw the slots that are read as a graph.

    A slot that is known to be empty is dotted.
    """
    n = shape.size
    turns = np.pi / 2 + np.pi / n - 2 * np.pi * np.arange(n) / n
    at = centre + 0.4 * size * np.column_stack([np.cos(turns), np.sin(turns)])
    slots = (
        np.transpose(np.triu_indices(n, 1))
        if shape.kind == "graph"
        else np.argwhere(np.ones((n, n)))
    )
    for ends, symbol in zip(slots, symbols, strict=True):
        if symbol != UNREAD:
            style = {"lw": 1.2} if symbol else {"lw": 0.6, "linestyle": ":"}
            axes.plot(*at[ends].T, color="black", zorder=4, **style)
    colours = ["0.7"] * n
    for number, members in enumerate(sets.values()):
        for vertex in members:
            colours[vertex] = SET_COLOURS[number % len(SET_COLOURS)]
    axes.scatter(*at.T, s=22 * size, c=colours, zorder=5, linewidths=0)
