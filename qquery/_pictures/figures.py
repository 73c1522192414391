"""Figures: the shared style, saving, and plots of rows."""

import re
import warnings
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from qquery._base.choices import FIGURE_SUFFIXES
from qquery._base.library_types import Figure
from qquery._base.output import atomic, check_output
from qquery._base.paths import PathName
from qquery._pictures.growth import can_fit, fit_growth

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's palette, which is safe for colour-blind readers."""
_MARKERS = "os^Dv<>P"


def plain(text: object) -> str:
    """Escape users' text, which matplotlib must not read as mathematics or hide from a legend."""
    return re.sub("^_", " _", str(text).replace("$", r"\$"))


def new_figure(width: float = 6, height: float = 3.8) -> Figure:
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=150, layout="constrained")


def save_figure(figure: Figure, path: PathName | None) -> Figure:
    """Save a figure without dates or random names, so that the same data gives the same file."""
    if path is not None:
        check_output(path, FIGURE_SUFFIXES)
        kind = Path(path).suffix[1:].lower()
        metadata = {"png": None, "pdf": {"CreationDate": None}, "svg": {"Date": None}}[kind]
        from matplotlib import rc_context

        with (
            atomic(path) as file,
            warnings.catch_warnings(),
            rc_context({"svg.hashsalt": "qquery"}),
        ):
            warnings.filterwarnings("ignore", "Glyph")
            figure.savefig(file, format=kind, metadata=metadata)
    return figure


def plot(
    series: Mapping[str, Sequence[tuple[Any, float]]],
    x_label: str,
    y_label: str,
    *,
    title: str = "",
    kind: str = "line",
    log: str = "",
    level: float | None = None,
    diagonal: bool = False,
    fit: bool = False,
) -> Figure:
    """Plot points (x, y) under each name. `log` holds "x", "y" or both; `level` draws a dotted line.

    With `fit`, each series of positive numbers gets the power law that fits it, as a dashed line.
    """
    from matplotlib.ticker import MaxNLocator

    figure = new_figure(6, 3.8 + 0.2 * len(series) * fit)
    axes = figure.subplots()
    every = [x for points in series.values() for x, _ in points]
    named = any(isinstance(x, str) for x in every)
    places = {x: i for i, x in enumerate(dict.fromkeys(every))}
    for at, ((name, points), colour, marker) in enumerate(
        zip(series.items(), cycle(COLOURS), cycle(_MARKERS))
    ):
        xs = [places[x] if named else x for x, _ in points]
        ys = [y for _, y in points]
        if fit and can_fit(points):
            law = fit_growth(xs, ys)
            span = np.geomspace(min(xs), max(xs), 50)
            axes.plot(
                span, law.coefficient * span**law.exponent, color=colour, linestyle="--", lw=0.9
            )
            name = f"{name} (dashed fit: {law})"
        if kind == "bar":
            width = 0.8 / len(series)
            axes.bar(
                [x - 0.4 + (at + 0.5) * width for x in xs],
                ys,
                width,
                color=colour,
                label=plain(name),
            )
        else:
            line = "-" if kind == "line" and not fit else ""
            style = {"color": colour, "marker": marker, "markersize": 4.5, "fillstyle": "none"}
            axes.plot(xs, ys, linestyle=line, label=plain(name), **style)
    if named:
        ticks = list(places)[:: 1 + len(places) // 30]
        axes.set_xticks(
            [places[x] for x in ticks], [plain(str(x)[:30]) for x in ticks], rotation=35, ha="right"
        )
    elif all(isinstance(x, int) for x in every):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    for name in log:
        axes.set(**{f"{name}scale": "log"})
    if level is not None:
        axes.axhline(level, color="0.4", linestyle=":")
    if diagonal:
        axes.axline((1, 1), (2, 2), color="0.4", linestyle=":")
    axes.set(xlabel=plain(x_label), ylabel=plain(y_label), title=plain(title))
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    if len(series) > 1 or fit:
        columns = 3 if max(map(len, series), default=0) < 24 and not fit else 2 - fit
        figure.legend(
            loc="outside lower center",
            ncols=max(1, min(len(series), columns)),
            frameon=False,
            fontsize=9,
        )
    return figure
