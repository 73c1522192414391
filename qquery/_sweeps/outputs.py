"""An experiment's tables and figures, made from its records."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .._errors import InputError, suggestion
from .._pictures.figures import plot, save_figure
from .._saved.output import write_text
from .config import Config
from .tabulate import Rows, columns_of, csv_table, latex_table, markdown_table
from .task import Record

_FIGURE_SUFFIXES = (".pdf", ".png")
_PROSE = (
    "guess",
    "assumes",
    "note",
    "method",
    "description",
    "graph",
    "reason",
    "status",
    "message",
)
_PLOTTED = (
    "lower",
    "upper",
    "adv_lower",
    "adv_upper",
    "lg",
    "value",
    "queries",
    "exponent_value",
    "cost_value",
)


def write_outputs(config: Config, records: dict[str, Record], folder: Path) -> None:
    tables = {
        name: [row for key, swept in members for row in _rows(records[key], swept)]
        for name, members in config.members.items()
    }
    every = [
        {"experiment": config.name, "table": name} | row
        for name, rows in tables.items()
        for row in rows
    ]
    write_text(folder / "results.csv", csv_table(every))
    for name, rows in tables.items():
        style = config.tables.get(name, {})
        failed = ["status"] * any(row["status"] != "done" for row in rows)
        columns = style.get("columns") or [c for c in columns_of(rows) if c not in _PROSE]
        _check_columns(columns, rows, f"The table {name}")
        headers = style.get("headers") or [column.replace("_", " ") for column in columns]
        for suffix, writer in ((".tex", latex_table), (".md", markdown_table)):
            write_text(
                folder / (name + suffix),
                writer(rows, columns + failed, headers + failed, style.get("digits", 4)),
            )
    for figure in config.figures or [
        _default_figure(name, rows, config.name) for name, rows in tables.items()
    ]:
        _write_figure(
            figure, [row for row in tables[figure["table"]] if row["status"] == "done"], folder
        )


def _rows(record: Record, swept: dict[str, Any]) -> list[dict[str, Any]]:
    """A swept option comes first. If a result has the same name but another value, both are kept."""
    rows = record["rows"] if record["status"] == "done" else [{"message": record.get("error")}]
    return [
        {
            (k if row.get(k, v) == v or k == "problem" else f"{k}_option"): v
            for k, v in swept.items()
        }
        | row
        | {"status": record["status"]}
        for row in rows
    ]


def _check_columns(columns: Iterable[str], rows: Rows, where: str) -> None:
    known = list(dict.fromkeys(key for row in rows for key in row))
    for column in columns:
        if column not in known and all(row["status"] == "done" for row in rows):
            hint = suggestion(column, known)
            raise InputError(
                f"{where} has no column {column!r}. {hint} The results are kept for a rerun."
            )


def _default_figure(name: str, rows: Rows, title: str) -> dict[str, Any]:
    columns = columns_of(rows)
    figure = {"name": name, "table": name, "title": title}
    for curve in ("p_one", "worst_error"):
        if curve in columns and "positions" not in columns:
            return figure | {"x": "queries", "y": [curve], "by": "problem"}
    x = "stage" if "stage" in columns else columns[0]
    return figure | {
        "x": x,
        "y": [c for c in columns if c in _PLOTTED],
        "y_label": "value",
        "kind": "scatter",
    }


def _series_name(row: Mapping[str, Any], by: str | None, label: str) -> str:
    value = row.get(by) if by else ""
    group = value if isinstance(value, str) else f"{by} = {value}"
    return ": ".join(filter(None, [group, label]))


def _write_figure(figure: dict[str, Any], rows: Rows, folder: Path) -> None:
    x, ys, by = figure["x"], figure["y"], figure.get("by")
    if not rows or not ys:
        for suffix in _FIGURE_SUFFIXES:  # an earlier run's figure would show results that are gone
            (folder / (figure["name"] + suffix)).unlink(missing_ok=True)
        return
    _check_columns([x, *ys, *filter(None, [by])], rows, f"The table of the figure {figure['name']}")
    series: dict[str, list[tuple[Any, float]]] = {}
    for y, label in zip(ys, figure.get("labels") or [y.replace("_", " ") for y in ys], strict=True):
        for row in rows:
            if isinstance(row.get(y), str):
                raise InputError(f"The figure {figure['name']} cannot plot {y}, which is text.")
            if row.get(x) is not None and row.get(y) is not None:
                name = _series_name(row, by, label if len(ys) > 1 or not by else "")
                series.setdefault(name, []).append((row[x], row[y]))
    style = {
        key: figure[key] for key in ("title", "kind", "log", "level", "diagonal") if key in figure
    }
    drawn = plot(
        series,
        figure.get("x_label", x),
        figure.get("y_label", ", ".join(ys).replace("_", " ")),
        **style,
    )
    for suffix in _FIGURE_SUFFIXES:
        save_figure(drawn, folder / (figure["name"] + suffix))
