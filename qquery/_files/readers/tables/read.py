"""Reading operation tables."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import cell_limit, require
from qquery._base.paths import PathName, naming, shown
from qquery._base.types import Ints
from qquery._files.readers.grid import is_integer, tidy
from qquery._files.readers.tables.layouts import COUNTING, NAMING, find_layouts
from qquery._files.readers.tables.squares import Square
from qquery._files.readers.text import (
    Reading,
    a_few,
    choose_format,
    counted,
    read_text,
    settle,
    unused,
)

FORMATS = ("rows", "headed", "flat", "nested", "mace4", "json")


@dataclass(frozen=True, eq=False)
class OperationTable:
    """An operation table with the names of its elements. It converts to a numpy array.

    >>> numpy.array(qquery.OperationTable(numpy.eye(2, dtype=int), ("e", "a"))).shape
    (2, 2)
    """

    table: Ints
    """`elements[table[a, b]]` is elements[a] ∘ elements[b]."""
    elements: tuple[str, ...]
    """What the file calls each element."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.table, dtype)


def _is_associative(item: OperationTable) -> bool:
    return bool((item.table[item.table] == item.table[:, item.table]).all())


def read_tables(
    path: PathName,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    base: int | None = None,
    elements: Sequence[str] | None = None,
    operation: str | None = None,
    judge: Callable[[OperationTable], Any] = _is_associative,
) -> Reading[OperationTable]:
    """Read the operation tables in a file, or on standard input for "-".

    Args:
        path: The file, which may be packed, or a workbook or a numpy array.
        format: The layout's name, in place of recognising it.
        encoding: The text encoding, where it is not UTF-8 and the file does not say.
        sheet: The name of a workbook's sheet, where several have cells.
        base: 0 or 1, the number of the first row in a table without a header.
        elements: The names of the rows, in order, in a table without a header.
        operation: Which of a Mace4 model's or a JSON file's operations to read.
        judge: A file with several readings is refused if this function of a table differs between
            them. By default it asks for associativity.

    Returns:
        The tables as `items`, with the format and notes on all that was assumed or left out.

    Raises:
        InputError: The file is damaged or ambiguous.

    >>> _ = open("z2.txt", "w").write("0 1\\n1 0")
    >>> qquery.read_tables("z2.txt").items[0].table.tolist()
    [[0, 1], [1, 0]]
    """
    form = choose_format(format, FORMATS)
    if base not in (None, 0, 1):
        raise InputError(f"The base must be 0 or 1, not {base}.")
    with naming(path):
        file = read_text(path, encoding, sheet)
        notes = file.notes
        readings: dict[str, Reading[OperationTable]] = {}
        failures = []
        layouts = find_layouts(file.text, form, operation, notes)
        notes += _unused_naming(layouts, base, elements)
        if base is None and elements is None and re.search(r"(?m)^\s*gap>", file.text):
            base = None if re.search(r"\b0\b", file.text) else 1  # GAP counts from 1
        for option, layout in layouts.items():
            if (option == COUNTING and elements) or (option == NAMING and base is not None):
                continue
            for more, order in _orders(layout.items, base, elements).items():
                try:
                    tables = [_table(square, order(square)) for square in layout.items]
                except InputError as error:
                    failures.append(error)
                    continue
                assumed = [f"rows and columns taken in the order {a_few(tables[0].elements)}"]
                all_notes = notes + layout.notes + assumed * (layout.items[0].columns is None)
                choice = more if option == COUNTING else f"{option} {more}".strip()
                readings[choice] = Reading(layout.format, tables, all_notes)
        if not readings:
            raise failures[0]
        chosen = settle(readings, judge)
    orders = ", ".join(map(str, sorted({len(item.table) for item in chosen.items})))
    return replace(chosen, summary=f"{counted(len(chosen.items), 'table')} of order {orders}")


def _unused_naming(
    layouts: dict[str, Reading[Square]], base: int | None, elements: Sequence[str] | None
) -> list[str]:
    """Return a note on an option that names the elements of a table whose header names others."""
    if base is not None and elements is not None:
        raise InputError("Give --base or --elements, and not both.")
    squares = [square for layout in layouts.values() for square in layout.items]
    if any(square.columns is None for square in squares) or NAMING in layouts:
        return []
    for square in squares:
        counted_from_base = [str((base or 0) + i) for i in range(len(square.rows))]
        if square.columns != (list(map(tidy, elements)) if elements else counted_from_base):
            return unused("a table whose header names other elements", base=base, elements=elements)
    return []


def _orders(
    squares: list[Square], base: int | None, elements: Sequence[str] | None
) -> dict[str, Callable[[Square], list[str]]]:
    """Return the ways to name the rows of a table that has no header."""

    def counting(first: int) -> Callable[[Square], list[str]]:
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
    top, *rest = squares[0].rows
    below = {cell for row in rest for cell in row.cells}
    if len(set(top.cells)) == order > 2 and len(set(top.cells) - below) == 1:
        raise InputError(
            f"Line {top.line} looks like a header, but the first column names no rows. "
            "If it is none, give --elements."
        )
    if pair := _always_together(squares[0]):
        raise InputError(
            f"{shown(pair)} may be one name, since its two words never occur apart. Put quotes "
            "around it, or give --elements."
        )
    if len(cells) != order:
        raise InputError(
            f"A table of order {order} uses {len(cells)} names, and no header says which row is "
            "which. Add one, or give --elements."
        )
    choices = dict.fromkeys(
        [tuple(sorted(cells, key=lambda c: (len(c), c.casefold()))), tuple(cells)]
    )
    return {f"--elements {','.join(c)}": lambda _, c=c: list(c) for c in choices}  # type: ignore[misc]


def _always_together(square: Square) -> str | None:
    """Find two cells that only ever occur side by side, and not in one fixed place."""
    places: dict[str, set[tuple[int, int]]] = {}
    for i, row in enumerate(square.rows):
        for j, cell in enumerate(row.cells):
            places.setdefault(cell, set()).add((i, j))
    for cell, cell_places in places.items():
        i, j = min(cell_places)
        following = "".join(square.rows[i].cells[j + 1 : j + 2])
        moves = len({column for _, column in cell_places}) > 1
        if moves and places.get(following) == {(row, column + 1) for row, column in cell_places}:
            return f"{cell} {following}"
    return None


def _table(square: Square, assumed: list[str]) -> OperationTable:
    names = square.columns or assumed
    n = len(square.rows)
    require(cell_limit(), n * n, f"A table of order {n}")
    if len(set(names)) != n or len(names) != n:
        raise InputError(
            f"A table of order {n} needs {n} different elements, not {shown(', '.join(names))}."
        )
    if n == 1 and square.columns is None and not re.fullmatch(r"\d+|\w", square.rows[0].cells[0]):
        raise InputError("No table was recognised in it.")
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
                    + " If the rows stand for others, give --elements."
                    * (square.columns is None)
                )
            table[a, b] = value
    return OperationTable(table, tuple(square.names or names))
