"""Reading operation tables."""

import json
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from .._errors import InputError
from .._limits import require
from .._types import Ints
from .grid import (
    Row,
    check_widths,
    is_integer,
    read_grid,
    skipped,
    tidy,
    title_count,
    usual_width,
    without_margin,
)
from .nested import looks_nested, nested_grids
from .text import (
    PathName,
    Reading,
    check_nesting,
    choose_format,
    counted,
    naming,
    read_text,
    settle,
    shown,
)

FORMATS = ("rows", "headed", "flat", "nested", "mace4", "json")


@dataclass(frozen=True, eq=False)
class OperationTable:
    """`elements[table[a, b]]` is elements[a] ∘ elements[b]. It converts to a numpy array."""

    table: Ints
    elements: tuple[str, ...]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.table, dtype)


@dataclass(frozen=True)
class _Square:
    """Cells, with the elements of their rows and columns where the file gives them."""

    rows: list[Row]
    columns: list[str] | None = None
    labels: list[str] | None = None


def _is_associative(item: OperationTable) -> bool:
    return bool((item.table[item.table] == item.table[:, item.table]).all())


def read_tables(
    path: PathName,
    *,
    format: str | None = None,
    encoding: str | None = None,
    base: int | None = None,
    elements: Sequence[str] | None = None,
    operation: str | None = None,
    judge: Callable[[OperationTable], Any] = _is_associative,
) -> Reading[OperationTable]:
    """The operation tables in a file, or on standard input for "-".

    `base` (0 or 1) or `elements` says what the rows stand for where the file does not. A file that
    can be read in several ways is refused if `judge`, by default associativity, differs between them.
    """
    form = choose_format(format, FORMATS)
    if base not in (None, 0, 1):
        raise InputError(f"The base must be 0 or 1, not {base}.")
    with naming(path):
        text, notes = read_text(path, encoding)
        readings: dict[str, Reading[OperationTable]] = {}
        failures = []
        for option, layout in _layouts(text, form, operation).items():
            for more, order in _orders(layout.items, base, elements).items():
                try:
                    tables = [_table(square, order(square)) for square in layout.items]
                except InputError as error:
                    failures.append(error)
                    continue
                assumed = [f"rows and columns taken in the order {', '.join(tables[0].elements)}"]
                all_notes = notes + layout.notes + assumed * (layout.items[0].columns is None)
                readings[f"{option} {more}".strip()] = Reading(layout.format, tables, all_notes)
        if not readings:
            raise failures[0]
        chosen = settle(readings, judge)
    orders = ", ".join(map(str, sorted({len(item.table) for item in chosen.items})))
    return replace(chosen, summary=f"{counted(len(chosen.items), 'table')} of order {orders}")


def _layouts(text: str, form: str | None, operation: str | None) -> dict[str, Reading[_Square]]:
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


def _plain(rows: list[Row]) -> _Square:
    check_widths(rows, usual_width(rows))
    if len(rows) != len(rows[0].cells):
        raise InputError(
            f"The table from line {rows[0].line} has {counted(len(rows), 'row')} of "
            f"{len(rows[0].cells)} entries: it is not square."
        )
    return _Square(rows)


def _folded(row: Row) -> _Square:
    n = math.isqrt(len(row.cells))
    if n * n != len(row.cells):
        raise InputError(
            f"Line {row.line} has {len(row.cells)} entries, which is not a square number."
        )
    check_widths([row], n * n)
    return _Square([Row(row.line, row.cells[a * n : (a + 1) * n]) for a in range(n)])


def _headed(rows: list[Row], forced: bool) -> _Square | None:
    """A header row, with or without a corner and a header column."""
    top, *rest = rows
    n = len(rest)
    columns = top.cells[-n:]
    names = {name.casefold() for name in columns}
    if not n or len(top.cells) > n + 1 or len(names) != n:
        return None
    if usual_width(rest) == n == len(top.cells) and n > 1:
        check_widths(rest, n)
        return _Square(rest, columns)
    corner = top.cells[0] if len(top.cells) > n else ""
    is_element = is_integer(corner) or any(corner in row.cells for row in rest if corner)
    if not forced and (is_element or usual_width(rest) != n + 1):
        return None
    labels = [row.cells[0].rstrip(":") for row in rest]
    if not forced and names.isdisjoint(label.casefold() for label in labels):
        return None
    check_widths(rest, n + 1)
    return _Square([Row(row.line, row.cells[1:]) for row in rest], columns, labels)


def _grid_layouts(rows: list[Row], form: str | None) -> dict[str, Reading[_Square]]:
    titles = title_count(rows)
    for start in (
        range(titles + 1) if form != "flat" else ()
    ):  # a header of unused names is no title
        data = without_margin(rows[start:])
        cells = {cell.casefold() for row in data[1:] for cell in row.cells}
        related = start == titles or not cells.isdisjoint(c.casefold() for c in data[0].cells[1:])
        if (
            start < titles
            and related
            and usual_width(data[1:]) == len(data)
            and _headed(data, False)
        ):
            titles = start
            break
    notes, data = skipped(rows[:titles]), without_margin(rows[titles:])
    if len(data) > 1 and len(data[0].cells) == 1 and is_integer(size := data[0].cells[0]):
        if len(data[1].cells) > 1 or len(size) < len(data[1].cells[0]):
            line, data = data[0].line, data[1:]
            if int(size) not in (len(data), len(data) - 1) and int(size) ** 2 != len(data[0].cells):
                raise InputError(
                    f"Line {line} gives the order {size}, but {len(data)} rows follow."
                )
            form = form or ("rows" if int(size) == len(data) == len(data[0].cells) else None)
    if all(len(row.cells) == 1 and re.fullmatch("[0-9]+", row.cells[0]) for row in data):
        data = [Row(row.line, list(row.cells[0])) for row in data]
    layouts: dict[str, Reading[_Square]] = {}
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


def _mace4(text: str, operation: str | None) -> list[_Square]:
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


def _json(text: str) -> list[_Square]:
    check_nesting(text)
    start = match.start() if (match := re.search(r"^\s*[\[{]", text, re.M)) else 0
    rest, values = "\n" * text.count("\n", 0, start) + text[start:].rstrip(), []
    at, decoder = 0, json.JSONDecoder()
    try:
        while at < len(rest):  # one value, or JSON Lines
            value, at = decoder.raw_decode(rest, re.compile(r"\s*").match(rest, at).end())  # type: ignore[union-attr]
            values += (
                value
                if isinstance(value, list) and value and isinstance(value[0], dict)
                else [value]
            )
        return list(map(_json_square, values))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"It is not valid JSON: {error}.") from None
    except (TypeError, KeyError, AttributeError, IndexError):
        raise InputError(
            'JSON needs {"elements": [...], "table": [[...], ...]}, or a map of maps.'
        ) from None


def _json_square(value: Any) -> _Square:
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


def _orders(
    squares: list[_Square], base: int | None, elements: Sequence[str] | None
) -> dict[str, Callable[[_Square], list[str]]]:
    """The ways to name the rows of a table that has no header."""

    def counting(first: int) -> Callable[[_Square], list[str]]:
        return lambda square: [str(first + i) for i in range(len(square.rows))]

    cells = list(
        dict.fromkeys(c for s in squares if s.columns is None for r in s.rows for c in r.cells)
    )
    if elements is not None or not cells:
        return {"": lambda _: [tidy(name) for name in elements or ()]}
    if base is not None:
        return {"": counting(base)}
    if 2 * sum(map(is_integer, cells)) >= len(cells):
        return {
            f"--base {b} ({b}-based)": counting(b) for b in ((0, 1) if "0" not in cells else (0,))
        }
    order = max(len(square.rows) for square in squares)
    if len(cells) != order:
        raise InputError(
            f"A table of order {order} uses {len(cells)} names, and no header says which row is "
            "which. Add one, or give --elements."
        )
    choices = dict.fromkeys(
        [tuple(sorted(cells, key=lambda c: (len(c), c.casefold()))), tuple(cells)]
    )
    return {f"--elements {','.join(c)}": lambda _, c=c: list(c) for c in choices}  # type: ignore[misc]


def _table(square: _Square, assumed: list[str]) -> OperationTable:
    names, n = square.columns or assumed, len(square.rows)
    require("positions", n * n, f"A table of order {n}")
    if len(set(names)) != n or len(names) != n:
        raise InputError(
            f"A table of order {n} needs {n} different elements, not {shown(', '.join(names))}."
        )
    index = {name: i for i, name in enumerate(names)}
    folded = {name.casefold(): i for name, i in index.items()}

    def find(cell: str) -> int | None:
        return index.get(cell, folded.get(cell.casefold()) if len(folded) == n else None)

    table = np.full((n, n), -1)
    for at, (row, label) in enumerate(zip(square.rows, square.labels or names, strict=True), 1):
        where = f"line {row.line}, " * bool(row.line)
        if (a := find(label)) is None or table[a, 0] >= 0:
            raise InputError(
                f"The row name {shown(label)} ({where}row {at}) is repeated or not in the header."
            )
        for b, cell in enumerate(row.cells):
            if (value := find(cell)) is None:
                raise InputError(
                    f"The operation is not closed: {where}row {at}, column {b + 1} holds {shown(cell)}, "
                    f"which is not one of the elements {shown(', '.join(names))}."
                )
            table[a, b] = value
    return OperationTable(table, tuple(names))
