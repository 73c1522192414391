"""Truth tables with a row for each input: which columns are inputs, and which is the value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._base.types import word_text
from qquery._files.readers.functions.values import (
    ANY,
    Table,
    counts_all_inputs,
    indexed_values,
    values_of,
)
from qquery._files.readers.grid import Row, check_widths, column_number, truth, usual_width
from qquery._files.readers.text import Reading
from qquery._files.readers.words import Word

_NUMBERS = ("index", "minterm", "decimal", "dec")
_INDEX = ("", "#", "row", "no", "no.", "n", "m", "i", "id", *_NUMBERS)
_OUTPUT = ("out", "output", "result")


@dataclass(frozen=True)
class ColumnChoices:
    """What the user has said about the file."""

    form: str | None
    inputs: Sequence[str] | None
    output: str | None


def outputs_after_bar(lines: list[str]) -> int:
    """Count how many columns follow the one bar, or the double bar, that divides each of these lines."""
    counts = set()
    for line in lines:
        inner = line.strip().strip("|│║")
        parts = re.split(r"\|\||║|\t\t", inner)
        parts = parts if len(parts) == 2 else re.split("[|│]", inner)
        counts.add(len(re.findall(r"[^\s|│,]+", parts[1])) if len(parts) == 2 else 0)
    return counts.pop() if len(counts) == 1 else 0


def read_rows(
    above: list[str], data: list[Row], barred: int, choices: ColumnChoices
) -> Reading[Table]:
    """Read a truth table with one input a row.

    `above` is the row over the data, and `barred` the number of columns set off as outputs.
    """
    data = [Row(r.line, [part for cell in r.cells for part in _parts(cell)]) for r in data]
    check_widths(data, width := max(2, usual_width(data)))
    counts_rows = [row.cells[0] for row in data] == [str(k) for k in range(len(data))]
    if len(above) == width - 1 and counts_rows:  # pandas heads no column of row numbers
        above = ["", *above]
    header = above[-width:] if len(above) >= width else None
    output = choices.output
    notes: list[str] = []
    if all(re.fullmatch("[01]{2,}", row.cells[-1]) for row in data) and not choices.inputs:
        data = _one_bit_of_the_value(data, output)
        output = None
    if barred > 1 and not output:
        raise InputError(f"It has {barred} output columns. Choose one with --output.")
    value = _value_column(header, width, output)
    if choices.inputs:
        columns = [column_number(name, header, width) for name in choices.inputs]
    else:
        if value < width - (barred or width):
            raise InputError(f"The outputs are the columns {width - barred + 1} to {width}.")
        columns = [i for i in range(width - barred) if i != value]
        columns = _without_index(data, header, columns, notes)
        if header and not barred:
            columns = _without_outputs(data, header, columns, value, bool(output))
    if unused := [i for i in range(len(notes), width) if i != value and i not in columns]:
        names = [shown(header[i]) if header else str(i + 1) for i in unused]
        notes.append(f"columns left out: {', '.join(names)}")
    first = [row.cells[columns[0]] for row in data]
    said = header is not None and header[columns[0]].lower() in _NUMBERS
    decimal = counts_all_inputs(first) is not None or (said and set("".join(first)) - {"0", "1"})
    if choices.form == "index" or (not choices.form and len(columns) == 1 and decimal):
        reading = indexed_values([Row(r.line, [r.cells[columns[0]], r.cells[value]]) for r in data])
    else:
        reading = _rows(data, columns, value)
        reading.variables = [header[i] for i in columns] if header else ()
    reading.notes[:0] = notes
    return reading


def _one_bit_of_the_value(data: list[Row], output: str | None) -> list[Row]:
    """Take one output from values such as 01, which hold several. `all` keeps them together."""
    outputs = min(len(row.cells[-1]) for row in data)
    if output == "all":
        return [Row(line, [*cells[:-1], f"({cells[-1]})"]) for line, cells in data]
    if not output:
        raise InputError(f"Its values hold {outputs} outputs. Give --output a number, or `all`.")
    bit = column_number(output, None, outputs)
    return [Row(line, [*cells[:-1], cells[-1][bit]]) for line, cells in data]


def _parts(cell: str) -> list[str]:
    """Split a cell into its symbols.

    A cell such as `(0 1 1)` holds several symbols.
    """
    return (re.fullmatch(r"[\d\s,()\[\]*|-]+", cell) and re.findall(r"[\d*-]+", cell)) or [cell]


def _value_column(header: list[str] | None, width: int, output: str | None) -> int:
    if output:
        return column_number(output, header, width)
    named = [i for i, name in enumerate(header or ()) if name.lower() in _OUTPUT]
    return named[0] if len(named) == 1 else width - 1


def _without_index(
    rows: list[Row], header: list[str] | None, columns: list[int], notes: list[str]
) -> list[int]:
    """Leave out a column of row numbers.

    A column that numbers the rows would give the answer away in one query.
    """
    first, *others = columns
    counting = [[str(start + i) for i in range(len(rows))] for start in (0, 1)]
    if not others or len(rows) < 4 or [row.cells[first] for row in rows] not in counting:
        return columns
    if header and header[first].lower() in _INDEX:
        if len({tuple(row.cells[i] for i in others) for row in rows}) < len(rows) / 2:
            raise InputError("Several columns may be outputs. Give --inputs and --output.")
        notes.append("the first column numbers the rows")
        return others
    if len({symbol for row in rows for i in others for symbol in row.cells[i]}) == 2:
        raise InputError("The first column may number the rows. Name the inputs with --inputs.")
    return columns


def _without_outputs(
    rows: list[Row], header: list[str], columns: list[int], value: int, chosen: bool
) -> list[int]:
    """Leave out other outputs, which as inputs would give the answer away. The header must name them."""
    bits = len(rows).bit_length() - 1
    leading = {tuple(row.cells[i] for i in columns[:bits]) for row in rows}
    whole = len(leading) == 2**bits == len(rows) and len(set().union(*leading)) == 2
    if not (2 <= bits < len(columns) and whole):
        return columns
    inputs = [header[i] for i in columns[:bits]]
    others = [header[i] for i in columns[bits:]]
    series = all(map(_follows, [inputs[-1], *others], others))
    if series and header[value].lower() in (*_OUTPUT, "f", "value"):
        return columns
    if chosen and (value < columns[bits] or not (series or header[value].lower() in _OUTPUT)):
        return columns[:bits]
    raise InputError(
        f"The first {bits} columns determine all the others, so there may be several outputs. "
        + ("Name" if chosen else "Choose one with --output, or name")
        + " every input with --inputs."
    )


def _follows(before: str, name: str) -> bool:
    """Tell whether one name follows another, as c follows b, and x3 follows x2 or x4."""
    if len(before) == len(name) == 1:
        return abs(ord(name) - ord(before)) == 1
    stem = name.rstrip("0123456789")
    return stem != name and stem == before.rstrip("0123456789")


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
    values = values_of([Row(row.line, [row.cells[value]]) for row in data])
    cells = [cell for word in words for cell in word]
    if notes and len(set(cells)) == len(cells) and not set(values) <= {0, 1}:
        raise InputError("It seems to be text: no symbol occurs twice, and no value is 0 or 1.")
    for row, word, result in zip(data, words, values, strict=True):
        if len(word) != len(words[-1]):
            raise InputError(
                f"Line {row.line} has an input of {len(word)} symbols, line {data[-1].line} one of "
                f"{len(words[-1])}. A spreadsheet may have dropped leading zeros."
            )
        if result is None:
            continue
        total += alphabet ** sum(cell not in symbols for cell in word)
        require("domain", total, "The table")
        for whole in product(*([symbols[c]] if c in symbols else range(alphabet) for c in word)):
            if table.setdefault(whole, result) != result:
                raise InputError(
                    f"The input {word_text(whole)} has the value {table[whole]} on line {origin[whole]} "
                    f"and {result} on line {row.line}."
                )
            origin.setdefault(whole, row.line)
    return Reading("truth table", [table], notes)


def _symbols(data: list[Row], words: list[list[str]]) -> tuple[dict[str, int], list[str]]:
    """Return the number of each symbol. Don't-cares are left out."""
    cells = {cell for word in words for cell in word}
    fixed = cells - set(ANY)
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
    if len(names) > max(2, len(words)) or not all(re.fullmatch(r"\w+|\W", name) for name in names):
        raise InputError(
            "Its rows do not look like inputs: too many different symbols, or odd ones."
        )
    return {name: i for i, name in enumerate(names)}, [
        f"the symbols {', '.join(names)} are numbered from 0"
    ]
