"""Rows as CSV and Markdown. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qquery._app.experiments.columns import Rows, columns_of
from qquery._base.display import cell_text
from qquery._base.mathematics import with_mathematics
from qquery._pictures.growth import Growth


class Interval(str):
    """A cell with an interval's digits, which is aligned as a number."""


@dataclass(frozen=True)
class Fit:
    """A cell with the law that fits its column, or those of its two ends."""

    laws: tuple[Growth, ...]
    label: str

    def __str__(self) -> str:
        return f"{self.label}: {' to '.join(map(str, self.laws))}"


def csv_table(rows: Rows) -> str:
    """Write the rows as CSV.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """

    def cell(value: Any) -> Any:
        return (
            "'" + value
            if isinstance(value, str) and re.match(r"\s*[-=+@]|[\t\r]", value)
            else value
        )

    text = io.StringIO()
    columns = columns_of(rows)
    csv.writer(text, lineterminator="\n").writerows(
        [columns, *([cell(row.get(c)) for c in columns] for row in rows)]
    )
    return text.getvalue()


def is_numeric(rows: Rows, column: str) -> bool:
    return any(type(row.get(column)) in (int, float, Interval) for row in rows)


def _markdown_text(text: str) -> str:
    return re.sub(r"([][\\`*_<>|&$~])", r"\\\1", cell_text("", text))


def markdown_table(rows: Rows, columns: Sequence[str], headers: Sequence[str], digits: int) -> str:
    head = [
        _markdown_text(text) if re.search("[|<>]", text) else with_mathematics(text, _markdown_text)
        for text in headers
    ]
    rule = ["--:" if is_numeric(rows, column) else "---" for column in columns]
    body = ([_markdown_text(cell_text(c, row.get(c), digits)) for c in columns] for row in rows)
    return "".join(f"| {' | '.join(line)} |\n" for line in [head, rule, *body])
