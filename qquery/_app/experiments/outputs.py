"""An experiment's tables and figures, made from its records."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qquery._app.experiments.columns import Rows, columns_of, usual_columns
from qquery._app.experiments.config import Config
from qquery._app.experiments.result_figures import results_figure
from qquery._app.experiments.result_tables import results_table
from qquery._app.experiments.tabulate import csv_table
from qquery._app.experiments.task import Record
from qquery._base.errors import InputError
from qquery._base.output import write_text
from qquery._pictures.figures import save_figure

_FIGURE_SUFFIXES = (".pdf", ".png")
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
        columns = style.get("columns") or usual_columns(rows)
        headers = style.get("headers") or [column.replace("_", " ") for column in columns]
        options = {key: style[key] for key in ("digits", "fit") if key in style}
        for suffix, form in ((".tex", "latex"), (".md", "markdown")):
            with _making(f"The table {name}"):
                text = results_table(
                    rows, columns + failed, headers + failed, format=form, **options
                )
            write_text(folder / (name + suffix), text)
    for figure in config.figures or [
        _default_figure(name, rows, config.name) for name, rows in tables.items()
    ]:
        _write_figure(
            figure, [row for row in tables[figure["table"]] if row["status"] == "done"], folder
        )


def _rows(record: Record, swept: dict[str, Any]) -> list[dict[str, Any]]:
    """Turn a record into the rows of a table.

    A swept option comes first. If a result has the same name but another value, both are kept.
    """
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


@contextmanager
def _making(what: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{what}: {error} The results are kept for a rerun.") from None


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


def _write_figure(figure: dict[str, Any], rows: Rows, folder: Path) -> None:
    paths = [folder / (figure["name"] + suffix) for suffix in _FIGURE_SUFFIXES]
    if not rows or not figure["y"]:
        for path in paths:  # an earlier run's figure would show results that are gone
            path.unlink(missing_ok=True)
        return
    style = {key: value for key, value in figure.items() if key not in ("name", "table")}
    with _making(f"The figure {figure['name']}"):
        drawn = results_figure(rows, **style)
    for path in paths:
        save_figure(drawn, path)
