"""DIMACS CNF and BLIF. The first variable is the first position."""

import re
from graphlib import CycleError, TopologicalSorter

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._base.types import Bools
from qquery._files.readers.functions.formula import leaf, problem_of_term
from qquery._files.readers.functions.values import Table
from qquery._files.readers.grid import Row, column_number, is_integer, word_rows
from qquery._files.readers.text import Reading, from_match
from qquery._problems.problem import Problem
from qquery._problems.structures.restriction import joined_terms
from qquery._problems.words import all_words


def read_cnf(text: str) -> Reading[Problem]:
    text = re.sub(r"(?im)^[ \t]*c.*", "", text)
    above = re.split(r"(?im)^[^\w\n]{0,40}p\W+cnf", text)[0]
    if lost := [row for row in word_rows(above) if all(map(is_integer, row.cells))]:
        raise InputError(
            f"Line {lost[0].line} holds a clause, but no `p cnf` line stands above it."
        )
    text = re.sub(
        r"(?m)^%\s*^0\s*\Z", "", from_match(text, r"^[^\w\n]{0,40}p\W+cnf")
    )  # as SATLIB ends them
    header, *rows = [row for row in word_rows(text) if row.cells[0][:1] not in "cC"] or [Row(1, [])]
    if len(header.cells) != 4 or not all(is_integer(c) and c.isdecimal() for c in header.cells[2:]):
        raise InputError(f"Line {header.line} should be `p cnf VARIABLES CLAUSES`.")
    variables, promised = map(int, header.cells[2:])
    clauses: list[list[int]] = [[]]
    for line, cells in rows:
        for cell in cells:
            if not is_integer(cell) or abs(int(cell)) > variables:
                raise InputError(
                    f"Line {line}: {shown(cell)} is none of the {variables} variables."
                )
            if int(cell):
                clauses[-1].append(int(cell))
            else:
                clauses.append([])
    if clauses.pop():
        raise InputError("The last clause does not end with 0, so the file seems cut short.")
    if len(clauses) != promised:
        raise InputError(
            f"Line {header.line} promises {promised} clauses, but there are {len(clauses)}."
        )
    require("leaves", variables, "The formula")
    sums = [joined_terms("or", [leaf(abs(k) - 1, k > 0) for k in clause]) for clause in clauses]
    names = [f"x{number}" for number in range(1, variables + 1)]
    problem = problem_of_term("CNF", joined_terms("and", sums), names)
    return Reading("DIMACS CNF", [problem], [f"clauses: {len(clauses)}"])


def read_blif(text: str, output: str | None) -> Reading[Table]:
    """Read one combinational model, made of `.names` covers."""
    text = re.sub(r"\\[ \t]*\n", " ", from_match(text, r"^[^\w\n]{0,40}\.(model|inputs|outputs)\b"))
    ports: dict[str, list[str]] = {".inputs": [], ".outputs": []}
    gates: dict[str, list[Row]] = {}
    cover: list[Row] | None = None
    ended = False
    for row in word_rows(text):
        key, *names = row.cells
        key = key.lower()
        if ended:
            raise InputError(f"Line {row.line} follows `.end`. Only one model is read.")
        if key == ".names" and names and names[-1] not in gates:
            cover = gates[names[-1]] = [Row(row.line, names[:-1])]
        elif key in (*ports, ".model", ".end"):
            ports.get(key, []).extend(names)
            cover = None
            ended = key == ".end"
        elif cover is not None and not key.startswith("."):
            cover.append(row)
        else:
            raise InputError(
                f"Line {row.line} ({shown(key)}) is repeated, or not combinational BLIF."
            )
    inputs = ports[".inputs"]
    outputs = ports[".outputs"]
    if not inputs or not outputs or len({*inputs, *gates}) < len(inputs) + len(gates):
        raise InputError(
            "A BLIF model needs `.inputs`, `.outputs`, and one source for each signal."
        )
    if len(outputs) > 1 and not output:
        raise InputError(f"It has the outputs {', '.join(outputs)}. Choose one with --output.")
    require("positions", len(inputs), "The function")
    words = all_words("The function", len(inputs), 2)
    require("steps", 10 * len(text) * (len(words) + 1000), "Evaluating it")
    require("memory", len(gates) * len(words), "Evaluating it")
    signals = {name: words[:, j] == 1 for j, name in enumerate(inputs)}
    needs = {name: rows[0].cells for name, rows in gates.items()} | {"": outputs}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise InputError(f"The signal {shown(error.args[1][0])} depends on itself.") from None
    for name in filter(None, order):
        if name in gates:
            signals[name] = _cover(gates[name], signals, len(words))
        elif name not in signals:
            raise InputError(f"Nothing defines the signal {shown(name)}.")
    chosen = outputs[column_number(output, outputs, len(outputs)) if output else 0]
    notes = [f"{chosen} of {', '.join(inputs)}"] + ["`.end` is missing"] * (not ended)
    values = signals[chosen].astype(int).tolist()
    table: Table = dict(zip(map(tuple, words.tolist()), values, strict=True))
    return Reading("BLIF", [table], notes, variables=inputs)


def _cover(rows: list[Row], signals: dict[str, Bools], size: int) -> Bools:
    """Evaluate a gate from its cover.

    The rows list where the gate is 1, or all list where it is 0.
    """
    (_, names), *cubes = rows
    covered = np.zeros(size, bool)
    value = cubes[0].cells[-1][-1:] if cubes else "1"
    for line, cells in cubes:
        text = "".join(cells)
        if not re.fullmatch(f"[01-]{{{len(names)}}}[01]", text) or text[-1] != value:
            raise InputError(f"Line {line} should have {len(names)} inputs, and the cover's value.")
        fits = np.ones(size, bool)
        for name, bit in zip(names, text, strict=False):
            if bit != "-":
                fits &= signals[name] == (bit == "1")
        covered |= fits
    return covered if value == "1" else ~covered
