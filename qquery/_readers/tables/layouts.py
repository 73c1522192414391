"""The ways in which a file lays out the cells of operation tables."""

import json
import math
import re
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._limits import require
from ..grid import (
    Row,
    check_widths,
    is_integer,
    read_grid,
    skipped,
    square_size,
    tidy,
    title_count,
    usual_width,
    without_margin,
)
from ..nested import looks_nested, nested_grids
from ..text import Reading, check_nesting, counted


@dataclass(frozen=True)
class Square:
    """Cells, with the elements of their rows and columns where the file gives them."""

    rows: list[Row]
    columns: list[str] | None = None
    labels: list[str] | None = None


def find_layouts(text: str, form: str | None, operation: str | None) -> dict[str, Reading[Square]]:
    if form == "mace4" or (not form and re.search(r"interpretation\s*\(", text, re.I)):
        return {"": Reading("Mace4", _mace4(text, operation))}
    if form == "json" or (not form and re.search(r'^\s*(\[\s*)?\{\s*"[^"]*"\s*:', text, re.M)):
        return {"": Reading("JSON", _json(text))}
    if form == "nested" or (not form and looks_nested(text)):
        grids = nested_grids(text)
        if len(grids) > 1:
            return {"": Reading("nested lists", list(map(_plain, grids)))}
        return {
            o: replace(r, format="nested list") for o, r in _grid_layouts(grids[0], None).items()
        }
    require("positions", square_size(text) ** 2, "The table")
    rows = read_grid(text)
    try:
        return _grid_layouts(rows, form)
    except InputError as error:  # perhaps several tables, with blank lines between them
        lines = text.split("\n")
        blanks = np.cumsum([not line.strip(" \t,;") for line in lines])
        blocks = [list(block) for _, block in groupby(rows, lambda row: blanks[row.line - 1])]
        if len(blocks) == 1 or min(map(len, blocks)) == 1:
            raise
        try:
            parts = [next(iter(_grid_layouts(block, form).values())) for block in blocks]
        except InputError:
            raise error from None
        return {"": Reading("rows", [square for part in parts for square in part.items])}


def _plain(rows: list[Row]) -> Square:
    check_widths(rows, usual_width(rows))
    if len(rows) != len(rows[0].cells):
        raise InputError(
            f"The table from line {rows[0].line} has {counted(len(rows), 'row')} of "
            f"{len(rows[0].cells)} entries: it is not square."
        )
    return Square(rows)


def _folded(row: Row) -> Square:
    n = math.isqrt(len(row.cells))
    if n * n != len(row.cells):
        raise InputError(
            f"Line {row.line} has {len(row.cells)} entries, which is not a square number."
        )
    check_widths([row], n * n)
    return Square([Row(row.line, row.cells[a * n : (a + 1) * n]) for a in range(n)])


def _headed(rows: list[Row], forced: bool) -> Square | None:
    """A header row, with or without a corner and a header column."""
    top, *rest = rows
    n = len(rest)
    columns = top.cells[-n:]
    names = {name.casefold() for name in columns}
    if not n or len(top.cells) > n + 1 or len(names) != n:
        return None
    if usual_width(rest) == n == len(top.cells) and n > 1:
        check_widths(rest, n)
        return Square(rest, columns)
    corner = top.cells[0] if len(top.cells) > n else ""
    is_element = is_integer(corner) or any(corner in row.cells for row in rest if corner)
    if not forced and (is_element or usual_width(rest) != n + 1):
        return None
    labels = [row.cells[0].rstrip(":") for row in rest]
    if not forced and names.isdisjoint(label.casefold() for label in labels):
        return None
    check_widths(rest, n + 1)
    return Square([Row(row.line, row.cells[1:]) for row in rest], columns, labels)


def _title_count(rows: list[Row]) -> int:
    """A header whose names are hardly used below is still no title."""
    titles = title_count(rows)
    for start in range(titles):
        top, *rest = data = without_margin(rows[start:])
        below = {cell.casefold() for row in rest for cell in row.cells}
        related = not below.isdisjoint(cell.casefold() for cell in top.cells[1:])
        if related and usual_width(rest) == len(data) and _headed(data, False):
            return start
    return titles


def _size_line(rows: list[Row]) -> int | None:
    """The order, if the first row gives it."""
    if len(rows) < 2 or len(rows[0].cells) > 1 or not is_integer(size := rows[0].cells[0]):
        return None
    if len(rows[1].cells) == 1 and len(size) >= len(rows[1].cells[0]):
        return None
    if int(size) not in (len(rows) - 1, len(rows) - 2) and int(size) ** 2 != len(rows[1].cells):
        raise InputError(
            f"Line {rows[0].line} gives the order {size}, but {len(rows) - 1} rows follow."
        )
    return int(size)


def _grid_layouts(rows: list[Row], form: str | None) -> dict[str, Reading[Square]]:
    titles = _title_count(rows)
    notes, data = skipped(rows[:titles]), without_margin(rows[titles:])
    if (size := _size_line(data)) is not None:
        data = data[1:]
        form = form or ("rows" if size == len(data) == len(data[0].cells) else None)
    if all(len(row.cells) == 1 and re.fullmatch("[0-9]+", row.cells[0]) for row in data):
        data = [Row(row.line, list(row.cells[0])) for row in data]
    layouts: dict[str, Reading[Square]] = {}
    if form in (None, "headed") and (square := _headed(data, form == "headed")):
        layouts["--format headed"] = Reading("table with headers", [square], notes)
    elif form == "headed":
        raise InputError(
            f"Line {data[0].line} is not a header of {len(data) - 1} different elements."
        )
    width = usual_width(data)
    flat = width > 1 and all(math.isqrt(len(row.cells)) ** 2 == len(row.cells) > 1 for row in data)
    flat = flat and all(len(set(row.cells)) ** 2 <= len(row.cells) for row in data)
    if form == "rows" or (form is None and not layouts and (len(data) == width or not flat)):
        layouts["--format rows"] = Reading("rows", [_plain(data)], notes)
    if form == "flat" or (form is None and flat):
        layouts["--format flat"] = Reading("one table a line", list(map(_folded, data)), notes)
    return layouts if len(layouts) > 1 else {"": next(iter(layouts.values()))}


def _mace4(text: str, operation: str | None) -> list[Square]:
    text, squares = re.sub("%.*", "", text), []
    starts = list(re.finditer(r"interpretation\s*\(\s*(\d{1,9})", text, re.I))
    line, seen = 1, 0
    for start, end in zip(starts, [*(m.start() for m in starts[1:]), len(text)], strict=False):
        line, seen = line + text.count("\n", seen, start.start()), start.start()
        pattern = r"function\s*\(\s*([^\s(]+)\s*\(\s*_\s*,\s*_\s*\)\s*,\s*\[([^][]*)\]"
        found = dict(re.findall(pattern, text[start.end() : end], re.I))
        if (operation not in found) if operation else len(found) != 1:
            raise InputError(
                f"The model on line {line} has the binary operations: {', '.join(found) or 'none'}. "
                "Choose one with --operation."
            )
        cells, n = re.findall(r"[^\s,]+", found[operation or next(iter(found))]), int(start[1])
        if not 0 < len(cells) == n * n:
            raise InputError(f"The model on line {line} has order {n}, but {len(cells)} entries.")
        squares.append(replace(_folded(Row(line, cells)), columns=list(map(str, range(n)))))
    if not squares:
        raise InputError("It holds no Mace4 interpretation.")
    return squares


def _json(text: str) -> list[Square]:
    check_nesting(text)
    start = match.start() if (match := re.search(r"^\s*[\[{]", text, re.M)) else 0
    rest, values = "\n" * text.count("\n", 0, start) + text[start:].rstrip(), list[Any]()
    at, decoder = 0, json.JSONDecoder()
    try:
        while at < len(rest):  # one value, or JSON Lines
            if rest[at].isspace():
                at += 1
                continue
            value, at = decoder.raw_decode(rest, at)
            several = isinstance(value, list) and value and isinstance(value[0], dict)
            values += value if several else [value]
        return list(map(_json_square, values))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"It is not valid JSON: {error}.") from None
    except (TypeError, KeyError, AttributeError, IndexError):
        raise InputError(
            'JSON needs {"elements": [...], "table": [[...], ...]}, or a map of maps.'
        ) from None


def _json_square(value: Any) -> Square:
    fields = {key.lower(): item for key, item in value.items()} if isinstance(value, dict) else {}
    table = next(
        (fields[k] for k in ("table", "cayley_table", "matrix", "rows") if k in fields), value
    )
    names = next((fields[k] for k in ("elements", "names", "labels") if k in fields), None)
    if isinstance(table, dict):
        names = list(table)
        table = [[table[a][b] for b in names] for a in names]
    if not all(isinstance(row, list) for row in table):
        raise TypeError
    square = _plain([Row(0, [tidy(str(cell)) for cell in row]) for row in table])
    if names is None:
        return square
    names = [tidy(str(name)) for name in names]
    if not any(map(is_integer, names)) and all(isinstance(c, int) for row in table for c in row):
        return square  # the entries count the elements, from 0 or from 1
    return replace(square, columns=names)
