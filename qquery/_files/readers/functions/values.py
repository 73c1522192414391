"""Functions given by their values alone: bit strings, lists, and values beside an index."""

import re
from collections.abc import Sequence
from itertools import islice, product

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._files.readers.grid import (
    Row,
    column_number,
    is_integer,
    read_grid,
    separator_of,
    title_count,
    truth,
)
from qquery._files.readers.text import Reading, unused
from qquery._files.readers.words import Word

ANY = ("-", "*", "x", "X", "?")
EITHER = "\u00a6"
"""Stands for the bar in a value such as a|b, so that it is not taken for a ruled line."""
Value = int | str | frozenset[int | str]
Table = dict[Word, Value]
_ORDER = "order assumed: the first value is that on 0...00, the next on 0...01"


def with_answers_joined(text: str) -> str:
    """Mark the bars of values such as a|b. A bar that every row has, or that splits a row, is a rule."""
    values = r"(?m)(?<=[ \t,;])\w+(\|\w+)+(?=[ \t]*$)"
    joined = re.sub(values, lambda found: found[0].replace("|", EITHER), text)
    if joined == text:
        return text
    rows = read_grid(joined)
    rows = rows[title_count(rows) :]
    is_ruled = not separator_of(text) and all(EITHER in row.cells[-1] for row in rows)
    return text if is_ruled or len({len(row.cells) for row in rows}) > 1 else joined


def values_of(rows: list[Row]) -> Sequence[Value | None]:
    """Read the values from rows of one cell. If one allows several answers, each is a set."""
    parts = [Row(line, [part]) for line, (cell,) in rows for part in cell.split(EITHER)]
    if len(parts) == len(rows):
        return _single_values(rows)
    answers = iter(_single_values(parts))
    groups = (islice(answers, cell.count(EITHER) + 1) for _, (cell,) in rows)
    return [frozenset(each for each in group if each is not None) or None for group in groups]


def _single_values(rows: list[Row]) -> Sequence[int | str | None]:
    """Read truth values, whole numbers or names.

    None is outside the promise.
    """
    cells = {row.cells[0] for row in rows} - {*ANY, "None"}
    if all(truth(cell) is not None for cell in cells - {"d"}):
        return [truth(row.cells[0]) for row in rows]
    if any(" " in cell or not re.search(r"\w", cell) for cell in cells):
        raise InputError("Its last column does not hold values: truth values, numbers or names.")
    numbers = any(map(is_integer, cells))
    truths = any(len(cell) > 1 and truth(cell) is not None for cell in cells)
    for line, (cell,) in rows:
        if cell in cells and (not is_integer(cell) if numbers else truths and truth(cell) is None):
            raise InputError(f"Line {line}: the value {shown(cell)} is not like the others.")
    values = {cell: int(cell) if numbers else cell for cell in cells}
    return [values.get(cell) for _, (cell,) in rows]


def bit_string_table(bits: str) -> Table:
    """Read a truth table from a string of bits.

    Character i is the value on i written in binary. A don't-care is outside the promise.
    """
    require("domain", len(bits), "The bit string")
    positions = len(bits).bit_length() - 1
    if len(bits) < 2 or len(bits) != 2**positions or set(bits) - {"0", "1", *ANY}:
        raise InputError(
            f"A bit string needs 2, 4, 8, ... characters 0, 1 or -, not {shown(bits)} ({len(bits)})."
        )
    words = product((0, 1), repeat=positions)
    return {word: int(bit) for word, bit in zip(words, bits, strict=True) if bit in "01"}


def value_list(rows: list[Row]) -> Reading[Table]:
    values = values_of([Row(row.line, [cell]) for row in rows for cell in row.cells])
    require("domain", len(values), "The list")
    if len(values) < 2 or len(values).bit_count() != 1:
        raise InputError(f"A list of values needs 2, 4, 8, ... entries, not {len(values)}.")
    words = product((0, 1), repeat=len(values).bit_length() - 1)
    table = {word: value for word, value in zip(words, values, strict=True) if value is not None}
    return Reading("list of values", [table], [_ORDER])


def counts_all_inputs(cells: list[str]) -> int | None:
    """Return the first number, if the cells number 4, 8, 16, ... inputs from 0 or from 1."""
    if len(cells) < 4 or len(cells).bit_count() != 1:
        return None
    fitting = (
        first for first in (0, 1) if {str(first + i) for i in range(len(cells))} == set(cells)
    )
    return next(fitting, None)


def indexed_values(rows: list[Row]) -> Reading[Table]:
    """Read rows that each hold an input as a decimal number, and its value."""
    first = counts_all_inputs([row.cells[0] for row in rows]) or 0
    values = values_of([Row(row.line, row.cells[1:]) for row in rows])
    seen: set[int] = set()
    for line, (cell, _) in rows:
        if not is_integer(cell) or int(cell) < 0 or int(cell) in seen:
            raise InputError(f"Line {line}: {shown(cell)} is not the number of a new input.")
        seen.add(int(cell))
    bits = max(1, (max(seen) - first).bit_length())
    table = {
        tuple(map(int, format(int(row.cells[0]) - first, f"0{bits}b"))): value
        for row, value in zip(rows, values, strict=True)
        if value is not None
    }
    note = f"the first column counts the inputs from {first}, and its highest bit is the first position"
    return Reading("index and value", [table], [note])


def is_bit_string(rows: list[Row]) -> bool:
    """Tell whether the text is one word, one line of equal groups, or one bit a line."""
    lengths = [len(cell) for row in rows for cell in row.cells]
    if len(rows) > 1:
        return sum(lengths) == len(rows)
    return len(lengths) == 1 or (
        len(set(lengths)) == 1 and sum(lengths).bit_count() == 1 < sum(lengths) / 2
    )


def has_a_line_for_each_output(rows: list[Row]) -> bool:
    first = rows[0].cells[0]
    alike = all(len(row.cells) == 1 and len(row.cells[0]) == len(first) for row in rows)
    return (
        len(rows) > 1
        and alike
        and (first.startswith("0x") or len(first).bit_count() == 1 < len(first))
    )


def bit_string(rows: list[Row], output: str | None) -> Reading[Table]:
    notes = []
    if has_a_line_for_each_output(rows):
        if not output:
            raise InputError(
                f"Its {len(rows)} lines are one output each. Choose one with --output."
            )
        notes = [f"output {output} of {len(rows)}"]
        rows = [rows[column_number(output, None, len(rows))]]
    else:
        notes = unused("one bit string", output=output)
    bits = "".join(cell for row in rows for cell in row.cells).replace("_", "")
    order = "order assumed: the first character is the value on 0...00, the next on 0...01"
    if re.fullmatch("0x[0-9a-f]+", bits, re.I):
        bits = format(int(bits, 16), f"0{4 * len(bits) - 8}b")[::-1]
        order = (
            "order assumed: the least significant bit is the value on 0...00, the next on 0...01"
        )
    return Reading("bit string", [bit_string_table(bits.removeprefix("0b"))], [*notes, order])
