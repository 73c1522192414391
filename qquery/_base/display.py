"""Numbers and tables for people: in a terminal and in a notebook."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any, TypeVar

from qquery._base.types import word_text

Row = TypeVar("Row")
_SHOWN_ROWS = 40
_SIMPLE_PROMISE = 12
_MOST_DIGITS = 9


def rounded(column: str, value: float, digits: int = 6) -> str:
    """Round a lower bound down, and an upper bound, an error or a cost up.

    An error gets more digits where it would otherwise pass a simple fraction, such as the promised 1/3.
    """
    exact = Decimal(repr(float(value)))
    if "lower" in column:
        mode = ROUND_FLOOR
    else:
        above = any(word in column for word in ("upper", "error", "lg")) or column in (
            "value",
            "tree",
        )
        mode = ROUND_CEILING if above else ROUND_HALF_EVEN
    if not exact.is_finite():
        return str(value)
    if abs(value) >= 1e7 or (0 < abs(value) < 10.0**-digits and column != "p_one"):
        return f"{Context(max(digits, 4) if value > 1 else 2, mode).plus(exact):e}"
    places = min(digits, max(0, digits + 2 - exact.adjusted()))  # fewer for large numbers
    shown = exact.quantize(Decimal(1).scaleb(-places), mode)
    promise = Fraction(value).limit_denominator(_SIMPLE_PROMISE)
    if "error" in column and value <= float(promise) and promise < Fraction(shown):
        is_near = digits >= _MOST_DIGITS or value == float(promise)
        return str(promise) if is_near else rounded(column, value, digits + 1)
    return f"{shown:f}"


def gap_text(gap: float) -> str:
    """Write a relative gap, or another small upper bound, to two digits and rounded up."""
    if not math.isfinite(gap):
        return str(gap)
    return f"{float(Context(2, ROUND_CEILING).plus(Decimal(repr(float(gap))))):.1e}"


def interval(lower: float | None, upper: float, digits: int = 6) -> str:
    high = rounded("upper", upper, digits)
    return f"at most {high}" if lower is None else f"[{rounded('lower', lower, digits)}, {high}]"


def shared_digits(lower: float | None, upper: float | None, digits: int) -> str:
    """Return the value to as many digits as both ends round to alike.

    Ends that differ early are both shown.
    """
    if upper is None:
        return "" if lower is None else f"at least {cell_text('lower', lower, digits)}"
    if lower is None:
        return f"at most {cell_text('upper', upper, digits)}"
    if isinstance(lower, int) and isinstance(upper, int):
        return str(upper) if lower == upper else f"{lower} to {upper}"
    for places in range(digits, min(digits, 2) - 1, -1):
        if (text := f"{lower:.{places}f}") == f"{upper:.{places}f}":
            return text
    return f"{rounded('lower', lower, min(digits, 2))} to {rounded('upper', upper, min(digits, 2))}"


def cell_text(column: str, value: Any, digits: int = 6) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return rounded(column, value, digits)
    if isinstance(value, tuple | list) and all(isinstance(s, int) for s in value):
        return word_text(value)
    if isinstance(value, tuple | list) and "_over_" in column and len(value) == 2:
        return shared_digits(value[0], value[1], digits)
    if isinstance(value, tuple | list) and all(isinstance(s, float) for s in value):
        return ", ".join(rounded(column, s, digits) for s in value)
    return "".join(c if c.isprintable() else " " for c in str(value))


def text_table(
    rows: Sequence[Mapping[str, object]], titles: Mapping[str, str] | None = None
) -> str:
    """Write the rows in aligned columns. `titles` picks and names them."""
    titles = titles or {key: key.replace("_", " ") for row in rows for key in row}
    lines: list[list[str]] = [[] for _ in range(len(rows) + 1)]
    for key, title in titles.items():
        cells = [title, *(cell_text(key, row.get(key)) for row in rows)]
        numeric = any(type(row.get(key)) in (int, float) for row in rows)
        width = max(map(len, cells))
        for line, cell in zip(lines, cells, strict=True):
            line.append(cell.rjust(width) if numeric else cell.ljust(width))
    return "\n".join("  ".join(line).rstrip() for line in lines)


def as_dict(value: Any) -> dict[str, object]:
    return {field.name: getattr(value, field.name) for field in fields(value)}


def html_table(rows: Sequence[Mapping[str, object]]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    columns = list(dict.fromkeys(key for row in rows for key in row))
    body = "".join(line("td", (cell_text(key, row.get(key)) for key in columns)) for row in rows)
    return f'<table class="tex2jax_ignore">{line("th", columns)}{body}</table>'


def html_facts(title: str, facts: Mapping[str, object]) -> str:
    """Return a card for a notebook. Facts without a value are left out."""
    rows = "".join(
        f'<tr><th style="text-align:left">{html.escape(name)}</th>'
        f'<td style="text-align:left">{html.escape(cell_text(name, value))}</td></tr>'
        for name, value in facts.items()
        if value not in (None, "")
    )
    return f'<table class="tex2jax_ignore"><caption>{html.escape(title)}</caption>{rows}</table>'


class Rows(list[Row]):
    """A list of results that prints as a table. Columns that no row fills are left out.

    >>> qquery.Rows([qquery.Cost(1.0, 4.0)])
          c0        c1
    1.000000  4.000000
    """

    def _shown(self) -> list[dict[str, object]]:
        rows = list(map(as_dict, self[:_SHOWN_ROWS]))
        filled = {key for row in rows for key, value in row.items() if value is not None}
        return [{key: value for key, value in row.items() if key in filled} for row in rows]

    def _rest(self) -> str:
        return f"\n... and {len(self) - _SHOWN_ROWS:,} more" if len(self) > _SHOWN_ROWS else ""

    def __repr__(self) -> str:
        return text_table(self._shown()) + self._rest()

    def _repr_html_(self) -> str:
        return html_table(self._shown()) + self._rest()
