"""Inputs that are plain lists: one in a column, or one in each row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.grid import (
    MISSING,
    Row,
    check_widths,
    column_number,
    number,
    read_grid,
    skipped,
    tidy,
    title_count,
    truth,
    usual_width,
    without_margin,
)
from qquery._files.readers.literals import MAPPING, read_literals
from qquery._files.readers.nested import nested_grids
from qquery._files.readers.text import (
    Reading,
    TextFile,
    a_few,
    as_typed,
    counted,
    with_plain_digits,
)
from qquery._files.readers.typeset import untypeset

Word = tuple[int, ...]
_MOST_TITLES = 8


@dataclass(frozen=True)
class ListChoices:
    """What the problem and the user have said about the lists. None is left open."""

    length: int | None = None
    alphabet: int | None = None
    variables: Sequence[str] = ()
    only_compares: bool = False
    """Whether the problem asks only which entries are equal, so that any entries can be numbered."""
    is_modular: bool = False
    column: str | None = None
    header: bool | None = None


def read_words(file: TextFile, choices: ListChoices) -> Reading[Word]:
    notes = file.notes
    rows = _rows(untypeset(with_plain_digits(as_typed(file.text)), notes))
    if len(choices.variables) > 1 and all(len(row.cells) == 2 for row in rows):
        names, values = zip(*(row.cells for row in rows), strict=True)
        if set(choices.variables) <= set(names):
            rows = [Row(rows[0].line, list(names)), Row(rows[-1].line, list(values))]
    titles = _title_count(rows, choices)
    if titles == len(rows):
        raise InputError("Nothing follows the header.")
    notes += skipped([row for row in rows[:titles] if row.line])
    data = without_margin(rows[titles:])
    above = rows[titles - 1].cells if titles else []
    width = usual_width(data)
    header = ["", *above][-width:] if len(above) >= max(width - 1, 1) else []
    data = _chosen_columns(data, header, choices, notes)
    if _is_one_list(data, choices):
        notes.append("its column is one list")
        lists = [data]
    else:
        lists = [[Row(row.line, _spelled_out(row))] for row in data]
    words = [_symbols(each, choices, notes) for each in lists]
    lengths = " or ".join(map(str, sorted(set(map(len, words)))[:3]))
    summary = f"{counted(len(words), 'input')} of length {lengths}"
    return Reading("words", words, list(dict.fromkeys(notes)), summary)


def _rows(text: str) -> list[Row]:
    if re.search(MAPPING, text, re.M) and len(values := read_literals(text)) == 1:
        return _records(values[0])
    if re.search(r"(?m)^\s*\[", text):
        return [row for grid in nested_grids(text, []) for row in grid]
    return read_grid(text)


def _records(value: Any) -> list[Row]:
    """Lay out a list of records, one record, or a map of columns. The keys are a header on line 0."""
    records = value if isinstance(value, list) else [value]
    columns = {k: v for k, v in value.items() if isinstance(v, list)} if records != value else {}
    if len(set(map(len, columns.values()))) == 1:
        entries = zip(*columns.values(), strict=True)
        records = [dict(zip(columns, each, strict=True)) for each in entries]
    are_alike = all(isinstance(each, dict) and each.keys() == records[0].keys() for each in records)
    cells = [[each[key] for key in records[0]] for each in records] if are_alike else []
    if not any(cells) or any(isinstance(c, dict | list | None) for row in cells for c in row):
        raise InputError(
            "JSON needs a list of entries, records with the same keys, or columns of one length."
        )
    rows = [list(records[0]), *cells]
    return [Row(at, [tidy(str(cell)) for cell in row]) for at, row in enumerate(rows)]


def _title_count(rows: list[Row], choices: ListChoices) -> int:
    """Count the rows above the data: words above numbers. Among words, something else must say so."""
    if choices.header is False and rows[0].line:
        return 0
    wanted = set(map(str.casefold, [choices.column] if choices.column else choices.variables))
    for at, row in enumerate(rows[:_MOST_TITLES]):
        names = {cell.casefold() for cell in row.cells if number(cell) is None}
        if (wanted and wanted <= names) or not row.line:
            return at + 1
    width = usual_width(rows)
    for column in range(min(width, _MOST_TITLES)):
        are_numbers = [len(row.cells) > column and _is_a_number(row.cells[column]) for row in rows]
        titles = are_numbers.count(False)
        is_headed = 0 < titles <= min(_MOST_TITLES, len(rows) - titles) and all(
            are_numbers[titles:]
        )
        if is_headed:
            return titles
    is_worded = not any(map(_is_a_number, rows[0].cells))
    has_one_more = width == 1 and len(rows) - 1 == choices.length
    if choices.only_compares:
        return int(bool(choices.header) or (is_worded and has_one_more))
    return max(title_count(rows), int(bool(choices.header)))


def _is_a_number(cell: str) -> bool:
    return number(cell) is not None or truth(cell) is not None or bool(MISSING.fullmatch(cell))


def _chosen_columns(
    data: list[Row], header: list[str], choices: ListChoices, notes: list[str]
) -> list[Row]:
    width = usual_width(data)
    folded = set(map(str.casefold, header))
    counting = [[str(first + k) for k in range(len(data))] for first in (0, 1)]
    is_numbered = width > 1 and [row.cells[0] for row in data] in counting
    columns = list(range(width))
    if choices.column:
        columns = [column_number(choices.column, header or None, width)]
        notes.append(f"the column {shown(header[columns[0]]) if header else columns[0] + 1}")
    elif any(name.casefold() in folded for name in choices.variables):
        columns = [column_number(name, header, width) for name in choices.variables]
        notes.append("its columns are matched to the variables by name")
    elif is_numbered and width != choices.length and len(data) > 2:
        columns = columns[1:]
        notes.append("the first column numbers the rows")
    is_a_table = header and len(columns) not in (1, choices.length) and len(data) > 1
    if is_a_table and (choices.length or choices.alphabet != 2):
        raise InputError(f"It has the columns {a_few(header)}. Choose the list with --column.")
    if columns == list(range(width)):
        return data
    padded = (Row(line, cells + [""] * width) for line, cells in data)
    picked = [Row(line, [cells[k] for k in columns]) for line, cells in padded]
    check_widths(picked, len(columns))
    return picked


def _is_one_list(rows: list[Row], choices: ListChoices) -> bool:
    """Tell a column of entries from a column of inputs that are written as digits, such as 0110."""
    if len(rows) < 2 or any(len(row.cells) > 1 for row in rows):
        return False
    cells = [row.cells[0] for row in rows]
    lengths = set(map(len, cells))
    are_short = 1 in lengths if choices.length is None else max(lengths) < choices.length
    if are_short or not all(re.fullmatch("[0-9]+", cell) for cell in cells):
        return True
    size = choices.alphabet
    are_symbols = size is None or all(len(cell) < 19 and int(cell) < size for cell in cells)
    are_no_inputs = choices.length not in (None, *lengths)
    return choices.length in (None, len(rows)) and (are_symbols or are_no_inputs)


def _spelled_out(row: Row) -> list[str]:
    """Take a single cell apart into its digits."""
    if len(row.cells) > 1 or truth(row.cells[0]) is not None:
        return row.cells
    if not re.fullmatch("[0-9]+", row.cells[0]):
        raise InputError(f"Line {row.line} is not a word of symbols 0, 1, 2, ...")
    return list(row.cells[0])


def _symbols(rows: list[Row], choices: ListChoices, notes: list[str]) -> Word:
    cells = [cell for row in rows for cell in row.cells]
    known = {cell: _symbol(cell, choices) for cell in dict.fromkeys(cells)}
    absent = set(filter(MISSING.fullmatch, known))
    if absent and all(map(_is_a_number, known.keys() - absent)):
        raise InputError(f"It has {shown(min(absent))} where a number is missing.")
    odd = [cell for cell, symbol in known.items() if symbol is None]
    is_outside = max(filter(None, known.values()), default=0) >= (choices.alphabet or len(cells))
    are_plain = all(map(str.isdecimal, known)) and not (odd or is_outside)
    is_free = choices.alphabet is None or not all(map(_is_a_number, known))
    if choices.only_compares and is_free and "" not in known and not are_plain:
        numbers: dict[object, int] = {}
        known = {cell: numbers.setdefault(_exact(cell), len(numbers)) for cell in known}
        notes.append("the different entries are numbered from 0, as they appear")
    elif odd:
        line = next(row.line for row in rows if odd[0] in row.cells)
        raise InputError(
            f"Line {line} is not a word of symbols 0, 1, 2, ...: it has {shown(odd[0])}."
        )
    return tuple(known[cell] or 0 for cell in cells)


def _exact(cell: str) -> Decimal | str:
    """Give what an entry is compared by, so that 1.50 equals 1.5 and long numbers keep their digits."""
    is_text = number(cell) is None or re.search("[eE][-+]?[0-9]{9}", cell)
    return cell if is_text else Decimal(cell.replace(",", "."))


def _symbol(cell: str, choices: ListChoices) -> int | None:
    if choices.is_modular and choices.alphabet and re.fullmatch("-?[0-9]{1,4000}", cell):
        return int(cell) % choices.alphabet
    return int(cell) if re.fullmatch("[0-9]{1,18}", cell) else truth(cell)
