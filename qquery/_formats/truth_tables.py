"""Reading truth tables, and lists of words."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from .._errors import InputError
from .._limits import require
from .._problems.problem import Problem
from .._types import word_text
from .grid import (
    Row,
    content_lines,
    is_integer,
    read_grid,
    skipped,
    title_count,
    truth,
    usual_width,
    without_margin,
)
from .text import PathName, Reading, choose_format, counted, naming, read_text, shown

FORMATS = ("rows", "pla", "bits")
_ANY = ("-", "*", "x", "X", "?")
_INDEX = ("", "#", "index", "row", "no", "no.", "n", "id", "minterm", "decimal", "dec")
Word = tuple[int, ...]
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
            reading = Reading("PLA", [_pla(text, output)])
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
    rows = read_grid(
        re.sub(r"(?<=[\w)\]])[ \t]*(->|=>|→|:|=)[ \t]*(?=\w+[ \t]*$)", " ", text, flags=re.M)
        if not text.lower().startswith("sep=")
        else text
    )
    titles = title_count(rows)
    if titles and len(rows[titles - 1].cells) == usual_width(rows):  # named symbols may be rare
        titles -= (
            truth(rows[titles - 1].cells[-1]) is not None
            and rows[titles - 1].cells[-1].lower() not in "fy"
        )
    data, notes = without_margin(rows[titles:]), skipped(rows[:titles])
    joined = "".join(cell for row in data for cell in row.cells).replace("_", "")
    lone = all(len(row.cells) == 1 and len(row.cells[0]) == 1 for row in data)
    if form == "bits" or (
        not form
        and (
            lone
            or (
                len(data) == 1
                and (
                    len(data[0].cells) == 1
                    or (len(joined) in (4, 8, 16, 32, 64)
                    and len(set(map(len, data[0].cells))) == 1)
                )
            )
        )
    ):
        if re.fullmatch("0x[0-9a-f]+", joined, re.I):
            joined = format(int(joined, 16), f"0{4 * len(joined) - 8}b")[::-1]
            order = "bit i of the number, from the least significant, is the value on i in binary"
        else:
            order = "order assumed: the first character is the value on 0...00, the next on 0...01"
        return Reading("bit string", [bit_string_table(joined.removeprefix("0b"))], [*notes, order])
    data = [Row(r.line, [part for c in r.cells for part in _parts(c)]) for r in data]
    width = usual_width(data)
    for row in data:
        if (
            len(row.cells) not in (width, width - 1)
            or width < 2
            or "" in row.cells
            or len(row.cells) < width
        ):
            raise InputError(
                f"Line {row.line} should have {max(width, 2)} entries: an input and its value."
            )
    header = (
        rows[titles - 1].cells[-width:] if titles and len(rows[titles - 1].cells) >= width else None
    )
    reading = _rows(data, *_pick_columns(data, header, inputs, output, notes))
    return replace(reading, notes=notes + reading.notes)


def _parts(cell: str) -> list[str]:
    return (
        re.findall(r"[\d*-]+", cell)
        if re.fullmatch(r"[\d\s,()\[\]*|-]*\d[\d\s,()\[\]*|-]*", cell)
        else [cell]
    )


def _column(name: str, header: list[str] | None, width: int) -> int:
    names = [cell.casefold() for cell in header or ()]
    if name.casefold() in names:
        return names.index(name.casefold())
    if is_integer(name) and 1 <= int(name) <= width:
        return int(name) - 1
    raise InputError(
        f"There is no column {shown(name)}. Give a name from the header, or a number from 1 to {width}."
    )


def _pick_columns(
    data: list[Row],
    header: list[str] | None,
    inputs: Sequence[str] | None,
    output: str | None,
    notes: list[str],
) -> tuple[list[int], int]:
    width, count = len(data[0].cells), len(data)
    value = _column(output, header, width) if output else width - 1
    if inputs:
        return [_column(name, header, width) for name in inputs], value
    columns = [i for i in range(width) if i != value]
    first = [row.cells[columns[0]] for row in data]
    if (
        len(columns) > 1
        and count > 3
        and first in ([str(i + b) for i in range(count)] for b in (0, 1))
    ):
        if header and header[columns[0]].lower() in _INDEX:
            notes.append("the first column numbers the rows")
            columns = columns[1:]
        elif len({row.cells[i] for row in data for i in columns[1:]}) == 2:
            raise InputError(
                "The first column may number the rows. Say which columns are read with --inputs."
            )
    bits = count.bit_length() - 1
    if header and count == 2**bits and 2 <= bits < len(columns):
        leading = [tuple(row.cells[i] for i in columns[:bits]) for row in data]
        if len(set(leading)) == count and len(set().union(*leading)) == 2:
            if not output:
                raise InputError(
                    f"The first {bits} columns determine all the others, so there may be several outputs. "
                    "Choose one with --output, or name every input with --inputs."
                )
            columns = columns[:bits]
    return columns, value


def _rows(data: list[Row], columns: list[int], value: int) -> Reading[Table]:
    packed = len(columns) == 1 and any(
        len(row.cells[columns[0]]) > 1 and truth(row.cells[columns[0]]) is None for row in data
    )
    words = [
        list(row.cells[columns[0]]) if packed else [row.cells[i] for i in columns] for row in data
    ]
    if not packed and all(len({len(word[i]) for word in words}) == 1 for i in range(len(columns))):
        if any(len(c) > 1 and c[0] == "0" for word in words for c in word):  # groups such as 01 10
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


def _cube(line: int, text: str) -> Iterator[Word]:
    if set(text) - set("01-2"):
        raise InputError(f"Line {line}: {shown(text)} is not made of 0, 1 and -.")
    return product(*((int(c),) if c in "01" else (0, 1) for c in text))


def _pla(text: str, output: str | None) -> Table:
    """Espresso's format. In the types f and fd, an input that is not listed has the value 0."""
    keys: dict[str, list[str]] = {}
    cubes = []
    for at, line in content_lines(text):
        key, *rest = re.findall(r'[^\s,;|"]+', line) or [""]
        if key.lower() in (".e", ".end"):
            break
        if key.lower() in (".mv", ".phase", ".symbolic", ".kiss"):
            raise InputError(f"Line {at}: PLA files with {key} are not read.")
        if key.startswith("."):
            keys[key.lower()] = rest
        elif keys:
            cubes.append((at, "".join([key, *rest])))
    sizes = [
        (keys.get(key) or [default])[0]
        for key, default in ((".i", ""), (".o", "1"), (".p", str(len(cubes))))
    ]
    kind = (keys.get(".type") or ["fd"])[0].lower()
    if (
        not all(map(is_integer, sizes))
        or min(map(int, sizes[:2])) < 1
        or kind not in ("f", "fd", "fr", "fdr")
    ):
        raise InputError(
            "A PLA file needs `.i` and `.o` with positive numbers, and the type f, fd, fr or fdr."
        )
    positions, outputs, promised = map(int, sizes)
    require("positions", positions, "The table")
    require("domain", 2**positions, "The table")
    if promised != len(cubes):
        raise InputError(f"`.p` promises {promised} rows, but there are {len(cubes)}.")
    if outputs > 1 and not output:
        raise InputError(f"It has {outputs} outputs. Choose one with --output.")
    column = _column(output, keys.get(".ob", [])[:outputs], outputs) if output else 0
    require(
        "domain",
        sum(2 ** sum(c in "-2" for c in row[:positions]) for _, row in cubes) / 16,
        "Expanding the rows",
    )
    marks: dict[str, dict[Word, int]] = {"f": {}, "r": {}, "d": {}, "": {}}
    for at, row in cubes:
        if len(row) != positions + outputs or set(row[positions:]) - set("01-~234"):
            raise InputError(f"Line {at} should have {positions} inputs and {outputs} outputs.")
        mark = {"1": "f", "4": "f", "0": "r", "-": "d", "2": "d"}.get(row[positions + column], "")
        marks[mark if mark in kind else ""] |= dict.fromkeys(_cube(at, row[:positions]), at)
    for word in sorted(marks["f"].keys() & marks["r"].keys()):
        raise InputError(
            f"The input {word_text(word)} is 1 on line {marks['f'][word]} and 0 on line {marks['r'][word]}."
        )
    words = sorted(marks["f"] | marks["r"]) if "r" in kind else product((0, 1), repeat=positions)
    return {word: int(word in marks["f"]) for word in words if word not in marks["d"]}


def read_words(path: PathName, *, encoding: str | None = None) -> Reading[Word]:
    """One input a line, as `0110` or as separated numbers."""
    with naming(path):
        text, notes = read_text(path, encoding)
        rows = read_grid(text)
        titles, words = title_count(rows), []
        for line, cells in without_margin(rows[titles:]):
            symbols = (
                list(cells[0])
                if len(cells) == 1
                else [str(truth(c)) if truth(c) is not None else c for c in cells]
            )
            if not all(re.fullmatch("[0-9]{1,4}", symbol) for symbol in symbols):
                raise InputError(f"Line {line} is not a word of symbols 0, 1, 2, ...")
            words.append(tuple(map(int, symbols)))
    return Reading("words", words, notes + skipped(rows[:titles]), counted(len(words), "input"))
