"""Reading truth tables."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import PathName, naming
from qquery._files.readers.comments import content_lines
from qquery._files.readers.functions.logic import read_blif, read_cnf
from qquery._files.readers.functions.pla import read_pla
from qquery._files.readers.functions.rows import ColumnChoices, outputs_after_bar, read_rows
from qquery._files.readers.functions.sboxes import looks_sbox, read_sbox
from qquery._files.readers.functions.statements import looks_algebraic, read_algebra
from qquery._files.readers.functions.values import (
    ANY,
    Table,
    bit_string,
    has_a_line_for_each_output,
    is_bit_string,
    value_list,
    with_answers_joined,
)
from qquery._files.readers.grid import (
    Row,
    read_grid,
    skipped,
    title_count,
    truth,
    usual_width,
    without_margin,
)
from qquery._files.readers.literals import MAPPING, read_literals
from qquery._files.readers.nested import nested_grids
from qquery._files.readers.text import (
    Reading,
    as_typed,
    choose_format,
    counted,
    read_text,
    unused,
    with_plain_digits,
)
from qquery._files.readers.typeset import untypeset
from qquery._problems.problem import Problem, Shape
from qquery._problems.relation import Relation

_MARKS = {
    "cnf": r"^[^\w\n]{0,40}p\W+cnf\b",
    "blif": r"^[^\w\n]{0,40}\.(names|inputs)\b",
    "pla": r"^[^\w\n]{0,40}\.[io]\b",
    "json": MAPPING,
    "list": r"\A[^][{}]*+[\[{][^][{}]*+[]}](?:[^][{}\d]|(?<=int)\d+)*+\Z|\A\s*\([\w\s,]*\)\s*\Z",
}
_EXTENSIONS = {".cnf": "cnf", ".blif": "blif", ".pla": "pla", ".anf": "anf"}
FORMATS = ("rows", "index", "bits", "sbox", "anf", "formula", *_MARKS)


def read_truth_table(
    path: PathName,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    inputs: Sequence[str] | None = None,
    output: str | None = None,
) -> Reading[Problem]:
    """Read the function in a file, or on standard input for "-", as the reading's one item.

    Args:
        path: The file, which may be packed, or a workbook or a numpy array.
        format: The format's name, in place of recognising it.
        encoding: The text encoding, where it is not UTF-8 and the file does not say.
        sheet: The name of a workbook's sheet, where several have cells.
        inputs: The columns that hold the input, by name or by number from 1.
        output: The column, line or bit that holds the value, by name or by number from 1.

    Returns:
        The function as the one entry of `items`, with notes on all that was assumed or left out.

    Raises:
        InputError: The file is damaged or ambiguous.

    >>> _ = open("xor.txt", "w").write("00 0\\n01 1\\n10 1\\n11 0")
    >>> print(qquery.read_truth_table("xor.txt"))
    truth table: a total function on 4 inputs of 2 bits
    """
    form = choose_format(format, FORMATS)
    with naming(path):
        file = read_text(path, encoding, sheet)
        notes = file.notes
        text = as_typed(file.text)
        form = form or _recognised(text, file.extension)
        if form not in _MARKS:
            text = untypeset(text, notes)
        text = file.text if form == "json" else text
        reading = _read(text, ColumnChoices(form, inputs, output), notes)
        name = "standard input" if str(path) == "-" else str(path)
        function = reading.items[0]
        if isinstance(function, Problem):
            problem = function
            problem.name = name
        elif isinstance(next(iter(function.values()), None), frozenset):
            problem = Relation.from_answers(cast(Any, function), name=name)
        else:
            problem = Problem.from_table(cast(Any, function), name=name)
        if len(set(filter(None, reading.variables))) == len(reading.variables) == problem.positions:
            problem.shape = Shape(variables=tuple(reading.variables))
    inputs_text = counted(problem.domain_size, "input") if problem.domain.listable else "all inputs"
    noun = "relation" if isinstance(problem, Relation) else "function"
    summary = (
        f"a {'total' if problem.domain.total else 'partial'} {noun} on {inputs_text} of "
        f"{counted(problem.positions, 'bit' if problem.alphabet == 2 else 'symbol')}"
    )
    if problem.values != (0, 1):
        summary += f", with {counted(len(problem.values), 'value')}"
    return Reading(reading.format, [problem], notes + reading.notes, summary)


def _recognised(text: str, extension: str) -> str | None:
    """Recognise a format by a keyword outside the comments, or else by an extension that only it has."""
    content = "\n".join(line for _, line in content_lines(text))
    marked = (name for name, mark in _MARKS.items() if re.search(mark, content, re.I | re.M))
    form = next(marked, None)
    if form in (None, "list") and extension in _EXTENSIONS:
        return _EXTENSIONS[extension]
    is_other = form == "list" and ("\\begin" in content or "|" in content or looks_algebraic(text))
    return None if is_other else form


def _read(text: str, choices: ColumnChoices, notes: list[str]) -> Reading[Table] | Reading[Problem]:
    form = choices.form
    if form == "json":
        return _mapping(read_literals(text), choices, notes)
    if form == "sbox" or (form in (None, "list") and looks_sbox(text, choices)):
        notes += unused("an S-box", inputs=choices.inputs)
        return read_sbox(text, choices.output)
    is_algebra = form in ("anf", "formula") or (not form and looks_algebraic(text))
    if form not in _MARKS and not is_algebra:
        return _grid(with_answers_joined(with_plain_digits(text)), choices, notes)
    notes += unused(form or "a formula", inputs=choices.inputs)
    if is_algebra:
        return read_algebra(text, form, choices.output)
    if form == "pla":
        return read_pla(text, choices.output)
    if form == "blif":
        return read_blif(text, choices.output)
    notes += unused("a file with one output", output=choices.output)
    if form == "cnf":
        return read_cnf(text)
    text = text if re.search(r"[\[{]", text) else f"[{text.strip().strip('()')}]"
    return value_list([row for rows in nested_grids(text, []) for row in rows])


def _mapping(
    values: list[Any], choices: ColumnChoices, notes: list[str]
) -> Reading[Table] | Reading[Problem]:
    """Read {"01": 1, ...}, or the one such mapping or list of values inside a wrapper."""
    if len(values) == 1 and isinstance(value := values[0], dict):
        inner = [
            item
            for key, item in value.items()
            if isinstance(item, dict | list) and not re.search("(?i)input|var|name", key)
        ]
        if inner and choices.output in value:
            return _mapping([value[choices.output]], replace(choices, output=None), notes)
        if inner:
            return _mapping(inner, choices, notes)
        notes += unused("a map from inputs to values", inputs=choices.inputs, output=choices.output)
        rows = [Row(at, [key, str(item)]) for at, (key, item) in enumerate(value.items(), 1)]
        if rows and all(re.fullmatch(r"[\d\s,\[\]]+", row.cells[0]) for row in rows):
            return read_rows([], rows, 0, ColumnChoices(None, None, None))
    elif len(values) == 1 and not any(isinstance(item, dict | list) for item in values[0]):
        return _read(f"[{', '.join(map(str, values[0]))}]", replace(choices, form="list"), notes)
    raise InputError(
        "JSON needs one map from inputs to values, or one list of values. If it has several, "
        "choose one with --output."
    )


def _heads_a_whole_table(rows: list[Row]) -> bool:
    """Tell whether the first row is no row of bits, and those below list every input of bits once."""
    top, *rest = rows
    width = len([cell for cell in top.cells if cell])
    inputs = {tuple(row.cells[-width:-1]) for row in rest}
    is_whole = len(rest) == len(inputs) == 2 ** (width - 1) > 2
    bits = all(truth(cell) is not None for row in rest for cell in row.cells[-width:])
    return is_whole and bits and any(truth(cell) is None for cell in top.cells)


def _title_count(rows: list[Row]) -> int:
    """Count the rows above the data: a header, and any lines about the function above that."""
    of_bits = [all(_is_bits(cell) for cell in row.cells) for row in rows]
    start = of_bits.index(True) if True in of_bits else 0
    is_worded = not any(re.fullmatch(r"[-*?xX\d]+", row.cells[0]) for row in rows[:start])
    is_worded = is_worded and not any(_is_bits(row.cells[-1]) for row in rows[start - 1 : start])
    is_table = len(rows) - start > 3 and len(rows[start].cells) > 1 and all(of_bits[start:])
    if start and is_worded and is_table:
        return start
    titles = title_count(rows)
    last = rows[titles - 1].cells
    if titles and len(last) == usual_width(rows) and truth(last[-1]) is not None:
        titles -= last[-1].lower() not in ("f", "y")  # a row of rare symbols, and no header
    while (
        titles
        and re.fullmatch(r"[01]+|0x\w+", rows[titles - 1].cells[0])
        and (rows[titles - 1].cells[0] != "0" or len(rows[titles - 1].cells) == usual_width(rows))
    ):
        titles -= 1  # a row whose value is a name
    return titles or int(_heads_a_whole_table(rows))


def _is_bits(cell: str) -> bool:
    return re.fullmatch("[01]+|true|false", cell, re.I) is not None


def _is_only_a_header(data: list[Row]) -> bool:
    """Tell whether the data is one row of names, of which no two are alike."""
    cells = data[0].cells
    is_named = any(cell[:1].isalpha() and truth(cell) is None and cell not in ANY for cell in cells)
    return len(data) == 1 and is_named and len(set(cells)) == len(cells) > 1


def _grid(text: str, choices: ColumnChoices, notes: list[str]) -> Reading[Table]:
    require("domain", text.count("\n") // 2, "The table")  # every other line may be blank
    if re.search(r"\[\s*\[", text):
        passed_over: list[str] = []
        rows, *others = nested_grids(text, passed_over)
        if others or passed_over:
            raise InputError(
                "It holds several lists. A function is one list of values, or of rows."
            )
    else:
        rows = read_grid(re.sub(r"(?m)(?<=[\w)\]]) ?(->|=>|→|:|=) ?(?=\w+[ \t]*$)", " ", text))
    titles = _title_count(rows)
    data = without_margin(rows[titles:])
    if not choices.form and _is_only_a_header(data):
        raise InputError(
            f"Line {data[0].line} looks like a header, and no row follows it. If it lists the "
            "values, give --format bits."
        )
    bits = is_bit_string(data) or has_a_line_for_each_output(data)
    if choices.form == "bits" or (not choices.form and bits):
        flat = [cell for row in data for cell in row.cells]
        worded = len(flat) > 1 and any(cell not in "01-*xX?" for cell in flat if len(cell) == 1)
        notes += unused(
            "a list of values", inputs=choices.inputs, output=choices.output if worded else None
        )
        reading = value_list(data) if worded else bit_string(data, choices.output)
    elif not choices.form and (len(data) == 1 < len(data[0].cells) - 2 or usual_width(data) == 1):
        if any(truth(row.cells[0]) is None for row in data):
            raise InputError("It is neither rows of an input and its value, nor a list of values.")
        notes += unused("a list of values", inputs=choices.inputs, output=choices.output)
        reading = value_list(data)
    else:
        lines = text.split("\n")
        barred = outputs_after_bar([lines[row.line - 1] for row in data])
        reading = read_rows(rows[titles - 1].cells if titles else [], data, barred, choices)
    reading.notes[:0] = skipped(rows[:titles])
    return reading
