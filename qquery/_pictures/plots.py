"""Plots of numbers and of intervals, in one panel or in several."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any, TypeAlias

import numpy as np

from qquery._base.library_types import Axes, Figure
from qquery._base.types import Floats
from qquery._pictures.figures import COLOURS, new_figure, plain, typeset
from qquery._pictures.growth import can_fit, fit_growth

_MARKERS = "os^Dv<>P"
_MOST_MARKED = 30
"""A band of more points is drawn without markers."""


@dataclass(frozen=True)
class Point:
    x: float | str
    y: float
    lower: float | None = None
    """With this, y is the upper end of an interval."""


Series: TypeAlias = Mapping[str, Sequence[Point]]


@dataclass(frozen=True, kw_only=True)
class PlotStyle:
    x_label: str
    y_label: str
    title: str = ""
    kind: str = "line"
    log: str = ""
    """The logarithmic axes: "x", "y" or both."""
    level: float | None = None
    """The height of a dotted line."""
    level_label: str = ""
    diagonal: bool = False
    fit: bool = False
    """Whether each series of positive numbers gets the power law that fits it, as a dashed line."""


@dataclass(frozen=True)
class _Pen:
    colour: str
    marker: str


def plot(panels: Mapping[str, Series], style: PlotStyle) -> Figure:
    """Draw each panel under its name. A series has the same colour in all of them."""
    names = dict.fromkeys(name for series in panels.values() for name in series)
    pens = dict(zip(names, map(_Pen, cycle(COLOURS), cycle(_MARKERS)), strict=False))
    columns = 3 if len(panels) > 4 else min(2, max(1, len(panels)))
    rows = max(1, math.ceil(len(panels) / columns))
    height = 0.9 + 2.9 * rows + 0.2 * len(names) * style.fit
    figure = new_figure(max(6, 3.8 * columns), height)
    for place, (name, series) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        _draw_panel(axes, series, pens, style)
        axes.set_title(plain(name) or typeset(style.title))
        if style.fit and len(panels) > 1:  # each panel has laws of its own
            axes.legend(frameon=False, fontsize=7)
    if any(panels) and style.title:
        figure.suptitle(typeset(style.title))
    if not (style.fit and len(panels) > 1):
        _add_legend(figure, style.fit)
    return figure


def _draw_panel(axes: Axes, series: Series, pens: Mapping[str, _Pen], style: PlotStyle) -> None:
    from matplotlib.ticker import MaxNLocator

    every = [point.x for points in series.values() for point in points]
    named = any(isinstance(x, str) for x in every)
    places = {x: i for i, x in enumerate(dict.fromkeys(every))}
    for at, (name, points) in enumerate(series.items()):
        xs = np.array([places[point.x] if named else point.x for point in points], float)
        width = 0.8 / len(series)
        shift = (at + 0.5) * width - 0.4 if style.kind == "bar" else 0
        label = typeset(name + _draw_fits(axes, points, pens[name]) if style.fit else name)
        _draw_series(axes, xs + shift, points, label, pens[name], width, style)
    if named:
        ticks = list(places)[:: 1 + len(places) // 30]
        labels = [plain(str(x)[:30]) for x in ticks]
        axes.set_xticks([places[x] for x in ticks], labels, rotation=35, ha="right")
    elif all(isinstance(x, int) for x in every):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    for name in style.log:
        axes.set(**{f"{name}scale": "log"})
    if style.level is not None:
        label = style.level_label or _level_text(style.level)
        axes.axhline(style.level, color="0.4", linestyle=":", label=label)
    if style.diagonal:
        axes.axline((1, 1), (2, 2), color="0.4", linestyle=":", label="equal")
    for name in style.log:
        _mark_plainly(getattr(axes, f"{name}axis"))
    axes.set(xlabel=typeset(style.x_label), ylabel=typeset(style.y_label))
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)


def _draw_series(
    axes: Axes,
    xs: Floats,
    points: Sequence[Point],
    label: str,
    pen: _Pen,
    bar_width: float,
    style: PlotStyle,
) -> None:
    ys = np.array([point.y for point in points], float)
    lowers = np.array([point.y if point.lower is None else point.lower for point in points], float)
    is_band = any(point.lower is not None for point in points)
    if style.kind == "bar":
        axes.bar(xs, ys, bar_width, color=pen.colour, label=label)
    else:
        line = "-" if style.kind == "line" and not style.fit else ""
        marker = "" if is_band and line and len(points) > _MOST_MARKED else pen.marker
        look = {"color": pen.colour, "marker": marker, "markersize": 4.5, "fillstyle": "none"}
        axes.plot(xs, ys, linestyle=line, label=label, **look)
        if is_band:
            axes.plot(xs, lowers, linestyle=line, **look)
    if is_band and style.kind == "line":
        axes.fill_between(xs, lowers, ys, color=pen.colour, alpha=0.22, linewidth=0)
    elif is_band:
        axes.vlines(xs, lowers, ys, color="black" if style.kind == "bar" else pen.colour)


def _draw_fits(axes: Axes, points: Sequence[Point], pen: _Pen) -> str:
    """Draw the law of each end that has one, and give the words for the legend."""
    laws = {}
    for end in ([(p.x, p.lower) for p in points], [(p.x, p.y) for p in points]):
        if can_fit(end):
            xs, ys = np.array(end, float).T
            law = fit_growth(xs, ys)
            span = np.geomspace(xs.min(), xs.max(), 50)
            axes.plot(span, law.coefficient * span**law.exponent, "--", color=pen.colour, lw=0.9)
            laws[law.latex()] = law
    return f" (dashed fit: {' to '.join(laws)})" if laws else ""


def _add_legend(figure: Figure, has_fits: bool) -> None:
    handles: dict[str, object] = {}
    for axes in figure.axes:
        drawn, labels = axes.get_legend_handles_labels()
        handles.update(zip(labels, drawn, strict=True))
    if handles and (len(handles) > 1 or has_fits):
        longest = max(map(len, handles))
        columns = 1 if has_fits or longest > 44 else 2 if longest >= 24 else 3
        figure.legend(
            handles.values(),
            handles.keys(),
            loc="outside lower center",
            ncols=min(len(handles), columns),
            frameon=False,
            fontsize=9,
        )


def _level_text(level: float) -> str:
    return "1/3" if abs(level - 1 / 3) < 1e-4 else f"{level:g}"


def _mark_plainly(axis: Any) -> None:
    """Mark a logarithmic axis with ordinary numbers, unless it spans so much that powers of ten suit."""
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    if low <= 0 or high / low > 1000:
        axis.set_minor_formatter(ticker.NullFormatter())
        return
    if high / low < 3:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    else:
        steps = (1, 2, 3, 4, 6) if high / low < 12 else (1, 2, 5) if high / low < 300 else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps))
    axis.set_major_formatter(
        lambda value, _: f"{value:,.0f}" if 1000 <= value < 1e7 else f"{value:g}"
    )
    axis.set_minor_formatter(ticker.NullFormatter())
