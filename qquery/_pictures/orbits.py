"""Drawings of an adversary matrix and of a learning graph, by orbits."""

import numpy as np

from qquery._base.library_types import Axes, Figure
from qquery._base.paths import PathName
from qquery._base.types import word_text
from qquery._bounds.adversary.by_orbits import AdversaryOrbits
from qquery._pictures.figures import COLOURS, new_figure, plain, save_figure
from qquery._problems.problem import Problem
from qquery._problems.structures.pattern import slot_table

_MOST = 8


def _draw_input(axes: Axes, problem: Problem, word: tuple[int, ...], colour: str) -> None:
    kind = problem.shape.kind
    n = problem.shape.size
    axes.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), aspect="equal")
    axes.axis("off")
    if kind == "graph":
        turns = np.pi / 2 - 2 * np.pi * np.arange(n) / n
        at = np.column_stack([np.cos(turns), np.sin(turns)])
        for u, v in np.argwhere(np.triu(np.array(word)[slot_table(n, False)], 1)):
            axes.plot(*at[[u, v]].T, color=colour, linewidth=1.5)
        axes.plot(*at.T, "o", color="0.2", markersize=3.5)
        return
    width = n if kind != "word" else 10
    text = "\n".join(word_text(word[at : at + width]) for at in range(0, min(len(word), 60), width))
    shown = text if kind == "word" else "\n".join(" ".join(line) for line in text.split("\n"))
    axes.text(0, 0, shown, ha="center", va="center", family="monospace", color=colour, fontsize=9)


def draw_orbits(orbits: AdversaryOrbits, path: PathName | None = None) -> Figure:
    """Draw the adversary matrix between the heaviest orbits, each as a graph, a table or a word.

    Args:
        orbits: A result of `adversary_orbits`.
        path: A .png, .pdf or .svg file to save the figure to.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: The file cannot be written.

    >>> figure = qquery.draw_orbits(qquery.adversary_orbits(qquery.adversary_bound(qquery.triangle(4))))
    """
    rows = orbits.positives[:_MOST]
    columns = orbits.negatives[:_MOST]
    figure = new_figure(1.25 * len(columns) + 2, 1.25 * len(rows) + 2)
    grid = figure.add_gridspec(len(rows) + 1, len(columns) + 1)
    places = [
        *(grid[i + 1, 0] for i in range(len(rows))),
        *(grid[0, k + 1] for k in range(len(columns))),
    ]
    for place, orbit in zip(places, [*rows, *columns], strict=True):
        axes = figure.add_subplot(place)
        _draw_input(axes, orbits.problem, orbit.input, COLOURS[orbit.value])
        size = f"{orbit.size:,}" if orbit.size < 10**6 else f"{orbit.size:.1e}"
        axes.set_title(f"{size} of these: {orbit.weight:.0%}", fontsize=8, pad=1)
    gamma = orbits.gamma[: len(rows), : len(columns)]
    axes = figure.add_subplot(grid[1:, 1:])
    largest = np.abs(gamma).max()
    axes.imshow(gamma, cmap="PuOr_r", vmin=-1.6 * largest, vmax=1.6 * largest, aspect="auto")
    for (i, k), entry in np.ndenumerate(gamma):
        axes.text(k, i, f"{round(entry, 2) + 0:.2f}", ha="center", va="center", fontsize=10)
    axes.set(xticks=[], yticks=[])
    figure.suptitle(
        f"Γ of {plain(orbits.problem.name[:40])}\nrows: f = 1; columns: f = 0", fontsize=10
    )
    return save_figure(figure, path)
