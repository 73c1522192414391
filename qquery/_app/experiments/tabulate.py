"""Rows as CSV, LaTeX and Markdown. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from qquery._base.display import cell_text
from qquery._base.latex import latex_text

Rows = Sequence[Mapping[str, Any]]
_ONE_PAGE = 40


def columns_of(rows: Rows) -> list[str]:
    """List the columns that some row fills."""
    every = dict.fromkeys(key for row in rows for key in row)
    return [key for key in every if any(row.get(key) not in (None, "") for row in rows)]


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


def _cells(rows: Rows, columns: Sequence[str], digits: int) -> tuple[list[list[str]], list[bool]]:
    numeric = [
        c.endswith("shared") or any(type(row.get(c)) in (int, float) for row in rows)
        for c in columns
    ]
    return [[cell_text(c, row.get(c), digits) for c in columns] for row in rows], numeric


def latex_table(rows: Rows, columns: Sequence[str], headers: Sequence[str], digits: int) -> str:
    """Return a booktabs tabular, or a longtable if it would not fit a page."""
    cells, numeric = _cells(rows, columns, digits)
    kind = "tabular" if len(rows) <= _ONE_PAGE else "longtable"
    head, *body = (" & ".join(map(latex_text, line)) + r" \\" for line in [headers, *cells])
    lines = [f"% Needs \\usepackage{{booktabs{',longtable' * (kind == 'longtable')}}}"]
    lines += [
        f"\\begin{{{kind}}}{{{''.join('lr'[n] for n in numeric)}}}",
        r"\toprule",
        head,
        r"\midrule",
    ]
    lines += [r"\endhead"] * (kind == "longtable")
    return "\n".join([*lines, *body, r"\bottomrule", f"\\end{{{kind}}}", ""])


def markdown_table(rows: Rows, columns: Sequence[str], headers: Sequence[str], digits: int) -> str:
    cells, numeric = _cells(rows, columns, digits)
    head, *body = (
        [re.sub(r"([][\\`*_<>|&$~])", r"\\\1", cell_text("", c)) for c in line]
        for line in [headers, *cells]
    )
    rule = ["--:" if n else "---" for n in numeric]
    return "".join(f"| {' | '.join(line)} |\n" for line in [head, rule, *body])
