"""Rows of cells, however they are separated, quoted, ruled or titled."""

import csv
import re
from collections import Counter
from functools import lru_cache
from itertools import accumulate, groupby
from typing import NamedTuple, Self

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines

_RULE = re.compile(r"[-+=|:_ \t\u2500-\u257f]{3,}|[~*^.\u2013\u2014]{3}[-+|~*^. \u2013\u2014]*")
_QUOTED = re.compile(r'"[^"]*"|\([\d,]*\)')
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_WORD = re.compile(r"\"((?:[^\"]|\"\")*)\"|'([^']*)'(?!\S)|(\S+)")
_WHOLE = re.compile(r"[+-]?\d{1,15}[.,]0*|\d(\.\d+)?e\+\d\d?|\+\d{1,15}", re.IGNORECASE)
_INTEGER = re.compile("-?[0-9]{1,18}")
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
_BARS = re.compile(r"[|\u2500-\u257f]")
_LOOSE_WORD = re.compile(r'"[^"]*"|[^\s,;"|]+')
REMEMBERED = 2**15
"""What a cell is, is remembered for so many cells, since a large file repeats a few thousand."""
MISSING = re.compile(r"NA|N/A|n/a|NaN|nan|NULL|null|None|<NA>|#N/A|#[A-Z/0]+[!?]")
"""How programs write an entry that is not there."""
DEFAULT_NAMES = "R's default names of the rows and columns are not data"
_TRUTH = dict.fromkeys(
    ["1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero"], 1
) | dict.fromkeys(["0", "false", "f", "no", "n", "falsch", "faux", "falso"], 0)


class Row(NamedTuple):
    line: int
    cells: list[str]


class _Numeral(str):
    """A whole number in its plain form, which remembers how the file spells it."""

    spelled: str

    def __new__(cls, value: int, spelled: str) -> Self:
        numeral = super().__new__(cls, value)
        numeral.spelled = spelled
        return numeral


def spelling(cell: str) -> str:
    return cell.spelled if isinstance(cell, _Numeral) else cell


def truth(cell: str) -> int | None:
    return _TRUTH.get(cell.lower())


@lru_cache(REMEMBERED)
def is_integer(cell: str) -> bool:
    return _INTEGER.fullmatch(cell) is not None


@lru_cache(REMEMBERED)
def number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


@lru_cache(REMEMBERED, typed=True)
def tidy(cell: str) -> str:
    """Strip a cell of its padding and quotes, and write 1.0 as 1."""
    cell = cell.strip()
    if len(cell) > 1 and cell[0] + cell[-1] in ("''", '""', "“”", "‘’"):
        cell = cell[1:-1].strip()
    elif re.fullmatch(r"'\d+|=\"\d+\"", cell):  # how spreadsheets keep digits as text
        cell = cell.strip("'=\"")
    if _WHOLE.fullmatch(cell) and (value := float(cell.replace(",", "."))).is_integer():
        return _Numeral(int(value), cell)
    return cell


@lru_cache(2)
def word_rows(text: str) -> list[Row]:
    """Return the words of each line, for formats in which no cell is empty. Several readers share them."""
    content = content_lines(text, marks_are_certain=True)
    lines = ((at, _LOOSE_WORD.findall(line)) for at, line in content)
    return [Row(at, list(map(tidy, words))) for at, words in lines if words]


def separator_of(text: str) -> str | None:
    """Return the mark between a grid's cells, or None for spaces."""
    return _separator(
        [line for _, line in content_lines(text) if not _RULE.fullmatch(line)] or [""]
    )


def _separator(lines: list[str]) -> str | None:
    if declared := _DECLARED.fullmatch(lines[0]):
        return declared[1]
    bare = [_QUOTED.sub("x", line) for line in lines[-200:]]
    for mark in "\t;,":
        having = [mark in line.strip().rstrip(mark) for line in bare]
        if sum(having) > len(bare) / 2 or (having[-1] and 2 * sum(having) == len(bare)):
            if mark == "\t" and any(re.search(r"(^|\t)\d+ +\d", line) for line in bare):
                return None  # tabs and spaces mixed
            return mark
    return None


def read_grid(text: str) -> list[Row]:
    """Split a text into rows of cells.

    Empty cells are kept only between others, or where a whole column is not empty.
    """
    lines = [(at, line) for at, line in content_lines(text) if not _RULE.fullmatch(line)]
    mark = separator_of(text)
    lines = lines[bool(lines and _DECLARED.fullmatch(lines[0][1])) :]
    if not lines:
        raise InputError("The file holds only comments.")
    ended = 2 * sum(line.rstrip()[-1:] in ",;" for _, line in lines) >= len(lines)
    rows = []
    for at, line in lines:
        cells = list(map(tidy, _between_marks(at, line, mark) if mark else _words(line, ended)))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(at, cells))
    if not rows:
        raise InputError("The file holds no data.")
    return rows


def _between_marks(at: int, line: str, mark: str) -> list[str]:
    if '"' not in line:
        cells = line.split(mark)
    elif line.count('"') % 2 and re.search(f'(^|{re.escape(mark)}) *"[^"]*$', line):
        raise InputError(f"Line {at} opens a quotation that it does not close.")
    else:
        try:
            cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
        except (csv.Error, ValueError) as error:
            raise InputError(f"Line {at}: {error}.") from None
    return [cell for cell in cells if cell.strip() not in ("|", "||")] if "|" in line else cells


def _words(line: str, ended: bool) -> list[str]:
    """Split a line at spaces. With `ended`, a comma or semicolon at its end is no part of a cell."""
    plain = _BARS.sub(" ", line).strip().rstrip(",;" if ended else "")
    if '"' not in plain and "'" not in plain:
        return plain.split()
    return ["".join(groups) for groups in _WORD.findall(plain)]


def blocks_of(text: str, rows: list[Row]) -> list[list[Row]]:
    """Divide the rows of a text at its blank lines."""
    blanks = list(accumulate(not line.strip(" \t,;") for line in text.split("\n")))
    return [list(block) for _, block in groupby(rows, lambda row: blanks[row.line - 1])]


def without_default_names(rows: list[Row]) -> list[Row] | None:
    """Return the square below R's `V1 V2 ...` or `X1 X2 ...`, and beside its rows `1 2 ...`."""
    order = len(rows[-1].cells) - 1
    if not 1 < order < len(rows) or title_count(rows) < len(rows) - order - 1:
        return None
    top, *rest = rows[-order - 1 :]
    numbers = [str(k) for k in range(1, order + 1)]
    columns = [cell.upper() for cell in top.cells if cell]
    is_headed = any(columns == [mark + k for k in numbers] for mark in "VX")
    if not is_headed or [row.cells[0] for row in rest] != numbers:
        return None
    check_widths(rest, order + 1)
    return [Row(row.line, row.cells[1:]) for row in rest]


def square_size(text: str) -> int:
    """Return a quick guess, or 0, at the order of a large square of cells, so that it is refused unread."""
    lines = text.strip().count("\n")
    cells = len(re.findall(r"[^\s,;]+", text.rstrip().rpartition("\n")[2]))
    return min(lines, cells) if abs(lines - cells) < 10 < lines / 20 else 0


def without_margin(rows: list[Row]) -> list[Row]:
    """Drop the columns on the left that are empty throughout."""
    if any(row.cells[0] for row in rows):
        return rows
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(row.line, row.cells[margin:]) for row in rows]


def usual_width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def title_count(rows: list[Row]) -> int:
    """Count how many leading rows are text about the data: words that the rows below do not use."""
    last_use = {cell.casefold(): i for i, row in enumerate(rows) for cell in row.cells}
    for i, row in enumerate(rows[:-1][:8]):
        cells = [cell for cell in row.cells if cell]
        reused = sum(last_use[cell.casefold()] > i for cell in cells)
        worded = any(re.search(r"[^\W\d_]{3}", cell) and truth(cell) is None for cell in cells)
        lettered = any(re.search(r"[^\W\d_]", c) for c in cells) and not any(map(is_integer, cells))
        if 2 * reused > len(cells) or not (worded or lettered or cells[0] == "n"):
            return i
    return min(len(rows) - 1, 8)


def skipped(rows: list[Row]) -> list[str]:
    """Return a note on each row that was taken as a title or header."""
    return [f"line {row.line} ({shown(' '.join(row.cells).strip())}) is not data" for row in rows]


def check_widths(rows: list[Row], width: int) -> None:
    for row in rows:
        if len(row.cells) != width:
            raise InputError(
                f"Line {row.line} has {len(row.cells)} entries, where {width} are needed."
            )
        if "" in row.cells:
            raise InputError(f"Line {row.line}, cell {row.cells.index('') + 1} is empty.")


def column_number(name: str, header: list[str] | None, width: int) -> int:
    """Find a column by its exact name, by the only name that differs in letter case, or by its number."""
    for spelled in (str, str.casefold):
        places = [k for k, cell in enumerate(header or ()) if spelled(cell) == spelled(name)]
        if len(places) > 1:
            raise InputError(
                f"Several columns are named {shown(name)}. Give a number from 1 to {width}."
            )
        if places:
            return places[0]
    if is_integer(name) and 1 <= int(name) <= width:
        return int(name) - 1
    raise InputError(
        f"There is no column {shown(name)}. Give a name from the header, or a number from 1 to {width}."
    )
