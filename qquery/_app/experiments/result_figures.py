"""Figures of results. A config's are made here too, so both look the same."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qquery._app.experiments.columns import (
    Row,
    Rows,
    as_rows,
    check_columns,
    ends_of,
    is_only_an_upper_end,
    with_sizes,
)
from qquery._base.errors import InputError
from qquery._base.library_types import Figure
from qquery._base.mathematics import as_text
from qquery._base.paths import PathName
from qquery._base.progress import notice
from qquery._pictures.figures import save_figure
from qquery._pictures.plots import PlotStyle, Point, Series, plot


def results_figure(
    results: Iterable[Any],
    x: str,
    y: str | Sequence[str],
    *,
    by: str | None = None,
    labels: Sequence[str] | None = None,
    title: str = "",
    x_label: str | None = None,
    y_label: str | None = None,
    kind: str = "line",
    log: str = "",
    level: float | None = None,
    diagonal: bool = False,
    fit: bool = False,
    path: PathName | None = None,
    panels: str | None = None,
) -> Figure:
    """Plot results as a config's [[figure]] does.

    Args:
        results: Rows as `compare` returns them, or mappings.
        x: The field along the horizontal axis.
        y: The field or fields to plot. `adv_shared`, `lg_shared` and `lg_over_adv` are intervals, and
            are drawn as bands.
        by: A field whose values split each of them into several series. "family" is the problem's
            name with n for its size.
        labels: A name in the legend for each of `y`.
        title: The figure's title.
        x_label: The horizontal axis's label, by default the field's name.
        y_label: The vertical axis's label, by default the fields' names.
        kind: "line", "scatter" or "bar".
        log: The logarithmic axes: "x", "y" or "xy".
        level: The height of a dotted horizontal line.
        diagonal: Whether to draw the line y = x.
        fit: Whether to draw the law c·n^a that fits each series, dashed and named as a fit.
        path: A .png, .pdf or .svg file to save the figure to.
        panels: A field, such as "family", each of whose values gets a panel of its own.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: A field does not exist or holds text, or an option has no such value.

    >>> rows = qquery.compare(*map(qquery.or_, (2, 3, 4)), bounds_only=True)
    >>> figure = qquery.results_figure(rows, "positions", "adv_upper", log="xy", fit=True)
    """
    rows = as_rows(results)
    ys = [y] if isinstance(y, str) else list(y)
    titles = [column.removesuffix("_shared").replace("_", " ") for column in ys]
    names = list(labels or titles)
    if kind not in ("line", "scatter", "bar") or set(log) - set("xy") or len(names) != len(ys):
        raise InputError(
            "kind is line, scatter or bar, log is x, y or xy, and each y has one label."
        )
    if {x, by, panels} & {"n", "family"}:
        rows = with_sizes(rows)
    check_columns([x, *ys, *filter(None, [by, panels])], rows)
    if unplaced := [row for row in rows if row.get(x) is None]:
        first = unplaced[0].get("problem", "the first")
        notice(f"the figure leaves out {len(unplaced):,} rows that have no {x}, such as {first}")
    placed = [row for row in rows if row.get(x) is not None]
    for k, column in enumerate(ys):
        if any(is_only_an_upper_end(column, row) for row in placed):
            names[k] += ", at most"
            titles[k] += " at most"
    grouped: dict[str, list[Row]] = {}
    for row in placed:
        grouped.setdefault(_group(row, panels), []).append(row)
    style = PlotStyle(
        x_label=x if x_label is None else x_label,
        y_label=", ".join(titles) if y_label is None else y_label,
        title=title,
        kind=kind,
        log=log,
        level=level,
        diagonal=diagonal,
        fit=fit,
    )
    columns = dict(zip(ys, names, strict=True))
    drawn = {name: _panel(part, x, columns, by) for name, part in grouped.items()}
    return save_figure(plot(drawn or {"": {}}, style), path)


def _group(row: Row, column: str | None) -> str:
    value = row.get(column) if column else ""
    return value if isinstance(value, str) else f"{column} = {value}"


def _panel(rows: Rows, x: str, labels: Mapping[str, str], by: str | None) -> Series:
    """Make a series for each column and value of `by`. A column that is the same for all is one."""
    panel: dict[str, list[Point]] = {}
    is_alone = len(labels) == 1
    for column, label in labels.items():
        series: dict[str, list[Point]] = {}
        for row in rows:
            if point := _point(row, x, column):
                parts = [as_text(_group(row, by)), "" if is_alone and by else label]
                series.setdefault(": ".join(filter(None, parts)), []).append(point)
        first, *others = [*series.values()] or [[]]
        is_shared = others and not is_alone and all(other == first for other in others)
        panel |= {label: first} if is_shared else series
    return panel


def _point(row: Row, x: str, column: str) -> Point | None:
    if isinstance(row.get(column), str):
        raise InputError(f"A figure cannot plot {column}, which is text.")
    lower, upper = ends_of(column, row) or (None, row.get(column))
    return None if upper is None else Point(row[x], upper, lower)
