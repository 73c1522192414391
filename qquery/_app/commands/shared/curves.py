"""The report of a curve against the number of queries, with its plot."""

from types import SimpleNamespace as Options
from typing import Any

from qquery._app.commands.shared.report import Report
from qquery._base.display import text_table
from qquery._pictures.figures import plot, save_figure


def curve_report(
    o: Options, rows: list[dict[str, Any]], column: str, label: str, level: float
) -> Report:
    if o.plot:
        names = {
            "classical_error": "best classical",
            column: "ours",
            "quantum_error": "best quantum",
            "device_error": f"on {rows[0].get('device')}",
        }
        series = {
            name: [(row["queries"], row[key]) for row in rows if row[key] is not None]
            for key, name in names.items()
            if key in rows[0]
        }
        save_figure(plot(series, "queries", label, title=rows[0]["problem"], level=level), o.plot)
    return Report(rows, text_table(rows), rows)
