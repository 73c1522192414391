"""What the columns of results mean to a table or a figure: intervals, sizes and families."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import is_dataclass
from typing import Any, TypeAlias

from qquery._base.display import as_dict
from qquery._base.errors import InputError, suggestion

Row: TypeAlias = Mapping[str, Any]
Rows: TypeAlias = Sequence[Row]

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
    "family",
)
_SETTLED = 1e-3
"""Within this gap, the best known graph's value counts as LG."""
_SIZE = re.compile(r"(?<![^\W_])\d+(?![^\W_])|\d+$")


def as_rows(results: Iterable[Any]) -> list[Row]:
    rows = list(results)
    if odd := [row for row in rows if not (is_dataclass(row) or isinstance(row, Mapping))]:
        raise InputError(f"A result is a mapping or a row such as `compare` gives, not {odd[0]!r}.")
    return [row if isinstance(row, Mapping) else as_dict(row) for row in rows]


def columns_of(rows: Rows) -> list[str]:
    """List the columns that some row fills."""
    every = dict.fromkeys(key for row in rows for key in row)
    return [key for key in every if any(row.get(key) not in (None, "") for row in rows)]


def usual_columns(rows: Rows) -> list[str]:
    return [column for column in columns_of(rows) if column not in _PROSE]


def check_columns(columns: Iterable[str], rows: Rows) -> None:
    """Refuse a column that no row has, unless a failed task may be why it is missing."""
    known = list(dict.fromkeys(key for row in rows for key in row))
    for column in columns:
        is_known = column in known or any(ends_of(column, row) for row in rows)
        if not is_known and all(row.get("status", "done") == "done" for row in rows):
            raise InputError(f"There is no column {column!r}. {suggestion(column, known)}")


def ends_of(column: str, row: Row) -> tuple[float | None, float | None] | None:
    """Give the two ends, if the column is an interval.

    `adv_shared` comes from `adv_lower` and `adv_upper`, and `lg_shared` from `lg_lower` and `lg`.
    """
    stem = column.removesuffix("shared")
    if "_over_" in column and isinstance(row.get(column), tuple | list):
        return row[column][0], row[column][-1]
    if stem == column or f"{stem}lower" not in row:
        return None
    return row[f"{stem}lower"], row.get(f"{stem}upper", row.get(stem.rstrip("_")))


def is_only_an_upper_end(column: str, row: Row) -> bool:
    """Tell whether the cell is the value of some graph, which may be far above LG."""
    if column != "lg" or not isinstance(row.get("lg"), float) or "lg_lower" not in row:
        return False
    return bool((row["lg_lower"] or 0) < row["lg"] * (1 - _SETTLED))


def with_sizes(rows: Rows) -> list[Row]:
    """Fill in `n` and `family` where they are missing, from the first number in a problem's name."""
    names = {str(row.get("problem", "")) for row in rows}
    filled: list[Row] = []
    for row in rows:
        name = str(row.get("problem", ""))
        n = _size(name) if row.get("n") is None else row["n"]
        family = str(row.get("family") or _family(name, names))
        filled.append({**row, "n": n, "family": re.sub(r"^([^:]*):n$", r"\1", family)})
    return filled


def _size(name: str) -> int | None:
    is_a_table = name.split(":")[0] in ("bits", "symmetric")
    return int(size[0]) if not is_a_table and (size := _SIZE.search(name)) else None


def _family(name: str, names: Iterable[str]) -> str:
    """Put n for the size. Later numbers that change with each size are taken to follow from it."""
    head = name.split(":")[0]
    alike = [other for other in names if other.startswith(f"{head}:")]
    sizes = set(map(_size, alike))
    templates = {_SIZE.sub("n", other, count=1) for other in alike}
    if _size(name) is None or 1 < len(alike) == len(sizes) == len(templates):
        return head
    return _SIZE.sub("n", name, count=1)
