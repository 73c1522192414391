"""Reading truth tables."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from ..._errors import InputError
from ..._limits import require
from ..._problems.problem import Problem
from ..._types import word_text
from ..grid import (
    Row,
    check_widths,
    column_number,
    read_grid,
    skipped,
    title_count,
    truth,
    usual_width,
    without_margin,
)
from ..text import PathName, Reading, choose_format, counted, naming, read_text, shown
from ..words import Word
from .pla import read_pla

FORMATS = ("rows", "pla", "bits")
_ANY = ("-", "*", "x", "X", "?")
_INDEX = ("", "#", "index", "row", "no", "no.", "n", "id", "minterm", "decimal", "dec")
Table = dict[Word, int]


def read_truth_table(
    path: PathName,
    *,
    format: str | None = None,
    encoding: str | None = None,
    inputs: Sequence[str] | None = None,
    output: str | None = None,
) -> Reading[Problem]:
    """The function in a file, or on standard input for "-", as the reading's one item.

    `inputs` and `output` pick columns by name, or by number from 1.
    """
    form = choose_format(format, FORMATS)
    with naming(path):
        text, notes = read_text(path, encoding)
        if form == "pla" or (not form and re.search(r"^\W*\.i\b", text, re.I | re.M)):
            reading = Reading("PLA", [read_pla(text, output)])
        else:
            reading = _grid(text, form, inputs, output)
        problem = Problem.from_table(
            reading.items[0], name="standard input" if str(path) == "-" else str(path)
        )
    whole = problem.domain_size == problem.alphabet**problem.positions
    summary = (
        f"a {'total' if whole else 'partial'} function on {counted(problem.domain_size, 'input')} of "
        f"{counted(problem.positions, 'bit' if problem.alphabet == 2 else 'symbol')}"
    )
    return Reading(reading.format, [problem], notes + reading.notes, summary)


def bit_string_table(bits: str) -> Table:
    """Character i is the value on i written in binary. A don't-care is outside the promise."""
    require("domain", len(bits), "The bit string")
    positions = len(bits).bit_length() - 1
    if len(bits) < 2 or len(bits) != 2**positions or set(bits) - {"0", "1", *_ANY}:
        raise InputError(
            f"A bit string needs 2, 4, 8, ... characters 0, 1 or -, not {shown(bits)} ({len(bits)})."
        )
    words = product((0, 1), repeat=positions)
    return {word: int(bit) for word, bit in zip(words, bits, strict=True) if bit in "01"}


def _grid(
    text: str, form: str | None, inputs: Sequence[str] | None, output: str | None
) -> Reading[Table]:
    require("domain", text.count("\n") // 2, "The table")  # every other line may be blank
    rows = read_grid(re.sub(r"(?m)(?<=[\w)\]]) ?(->|=>|→|:|=) ?(?=\w+[ \t]*$)", " ", text))
    titles = title_count(rows)
    last = rows[titles - 1].cells
    if titles and len(last) == usual_width(rows) and truth(last[-1]) is not None:
        titles -= last[-1].lower() not in ("f", "y")  # a row of rare symbols, and no header
    data, notes = without_margin(rows[titles:]), skipped(rows[:titles])
    if form == "bits" or (not form and _is_bit_string(data)):
        return _bit_string(data, notes)
    data = [Row(r.line, [part for cell in r.cells for part in _parts(cell)]) for r in data]
    check_widths(data, width := max(2, usual_width(data)))
    above = rows[titles - 1].cells if titles else []
    header = above[-width:] if len(above) >= width else None
    value = _value_column(header, width, output)
    if inputs:
        columns = [column_number(name, header, width) for name in inputs]
    else:
        columns = _without_index(data, header, [i for i in range(width) if i != value], notes)
        columns = _without_outputs(data, columns, bool(output)) if header else columns
    reading = _rows(data, columns, value)
    return replace(reading, notes=notes + reading.notes)


def _is_bit_string(rows: list[Row]) -> bool:
    """One word, one line of equal groups, or one bit a line."""
    lengths = [len(cell) for row in rows for cell in row.cells]
    if len(rows) > 1:
        return sum(lengths) == len(rows)
    return len(lengths) == 1 or (
        len(set(lengths)) == 1 and sum(lengths).bit_count() == 1 < sum(lengths) / 2
    )


def _bit_string(rows: list[Row], notes: list[str]) -> Reading[Table]:
    bits = "".join(cell for row in rows for cell in row.cells).replace("_", "")
    order = "order assumed: the first character is the value on 0...00, the next on 0...01"
    if re.fullmatch("0x[0-9a-f]+", bits, re.I):
        bits = format(int(bits, 16), f"0{4 * len(bits) - 8}b")[::-1]
        order = (
            "order assumed: the least significant bit is the value on 0...00, the next on 0...01"
        )
    return Reading("bit string", [bit_string_table(bits.removeprefix("0b"))], [*notes, order])


def _parts(cell: str) -> list[str]:
    """A cell such as `(0 1 1)` holds several symbols."""
    return (re.fullmatch(r"[\d\s,()\[\]*|-]+", cell) and re.findall(r"[\d*-]+", cell)) or [cell]


def _value_column(header: list[str] | None, width: int, output: str | None) -> int:
    if output:
        return column_number(output, header, width)
    named = [
        i for i, name in enumerate(header or ()) if name.lower() in ("out", "output", "result")
    ]
    return named[0] if len(named) == 1 else width - 1


def _without_index(
    rows: list[Row], header: list[str] | None, columns: list[int], notes: list[str]
) -> list[int]:
    """A column that numbers the rows would give the answer away in one query."""
    first, *others = columns
    counting = [[str(start + i) for i in range(len(rows))] for start in (0, 1)]
    if not others or len(rows) < 4 or [row.cells[first] for row in rows] not in counting:
        return columns
    if header and header[first].lower() in _INDEX:
        notes.append("the first column numbers the rows")
        return others
    if len({symbol for row in rows for i in others for symbol in row.cells[i]}) == 2:
        raise InputError("The first column may number the rows. Name the inputs with --inputs.")
    return columns


def _without_outputs(rows: list[Row], columns: list[int], chosen: bool) -> list[int]:
    """So would a second output that is taken for an input."""
    bits = len(rows).bit_length() - 1
    leading = {tuple(row.cells[i] for i in columns[:bits]) for row in rows}
    if not (2 <= bits < len(columns) and len(leading) == 2**bits == len(rows)):
        return columns
    if not chosen and len(set().union(*leading)) == 2:
        raise InputError(
            f"The first {bits} columns determine all the others, so there may be several outputs. "
            "Choose one with --output, or name every input with --inputs."
        )
    return columns[:bits] if len(set().union(*leading)) == 2 else columns


def _rows(data: list[Row], columns: list[int], value: int) -> Reading[Table]:
    words = [[row.cells[i] for i in columns] for row in data]
    long = [cell for word in words for cell in word if len(cell) > 1 and truth(cell) is None]
    if long and (len(columns) == 1 or any(cell[0] == "0" for cell in long)):  # 0110, or 01 10
        words = [list("".join(word)) for word in words]
    symbols, notes = _symbols(data, words)
    alphabet = max(2, max(symbols.values(), default=0) + 1)
    table: Table = {}
    origin: dict[Word, int] = {}
    total = 0
    for row, word in zip(data, words, strict=True):
        if len(word) != len(words[-1]):
            raise InputError(
                f"Line {row.line} has an input of {len(word)} symbols, line {data[-1].line} one of "
                f"{len(words[-1])}. A spreadsheet may have dropped leading zeros."
            )
        if (bit := truth(row.cells[value])) is None:
            if row.cells[value] in (*_ANY, "d"):
                continue
            raise InputError(f"Line {row.line}: the value {shown(row.cells[value])} is not 0 or 1.")
        total += alphabet ** sum(cell not in symbols for cell in word)
        require("domain", total, "The table")
        for whole in product(*([symbols[c]] if c in symbols else range(alphabet) for c in word)):
            if table.setdefault(whole, bit) != bit:
                raise InputError(
                    f"The input {word_text(whole)} has the value {1 - bit} on line {origin[whole]} "
                    f"and {bit} on line {row.line}."
                )
            origin.setdefault(whole, row.line)
    return Reading("truth table", [table], notes)


def _symbols(data: list[Row], words: list[list[str]]) -> tuple[dict[str, int], list[str]]:
    """The number of each symbol. Don't-cares are left out."""
    cells = {cell for word in words for cell in word}
    fixed = cells - set(_ANY)
    if all(truth(cell) is not None for cell in fixed) and len(fixed) > 1:
        return {cell: truth(cell) or 0 for cell in fixed}, []
    if numbers := {cell: int(cell) for cell in fixed if re.fullmatch("[0-9]{1,4}", cell)}:
        for row, word in zip(data, words, strict=True):
            if odd := [cell for cell in word if cell in fixed and cell not in numbers]:
                raise InputError(
                    f"Line {row.line}: {shown(odd[0])} is not a symbol like the others."
                )
        return numbers, []
    names = sorted(cells - {"-", "*", "?"})
    return {name: i for i, name in enumerate(names)}, [
        f"the symbols {', '.join(names)} are numbered from 0"
    ]
