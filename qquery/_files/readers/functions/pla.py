"""Espresso's PLA format."""

import re
from collections.abc import Iterator
from itertools import product

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._base.types import word_text
from qquery._files.readers.comments import content_lines
from qquery._files.readers.functions.formula import leaf, problem_of_term
from qquery._files.readers.functions.values import Table
from qquery._files.readers.grid import column_number, is_integer
from qquery._files.readers.text import Reading
from qquery._files.readers.words import Word
from qquery._problems.problem import Problem
from qquery._problems.structures.restriction import joined_terms

_LISTED_POSITIONS = 12
"""Past this, a table that gives every input a value is taken as the formula of its rows."""


def _cube(text: str) -> Iterator[Word]:
    return product(*((int(c),) if c in "01" else (0, 1) for c in text))


def read_pla(text: str, output: str | None) -> Reading[Table] | Reading[Problem]:
    """Read a PLA file.

    In the types f and fd, an input that is not listed has the value 0.
    """
    keys: dict[str, list[str]] = {}
    cubes = []
    ended = False
    for at, line in content_lines(text, marks_are_certain=True):
        key, *rest = re.findall(r'[^\s,;|"]+', line) or [""]
        is_cube = re.fullmatch("[01~234-]{2,}", "".join([key, *rest]))
        if (is_cube and (ended or not keys)) or (ended and key.lower() == ".i"):
            raise InputError(f"Line {at} stands outside the table, which runs from `.i` to `.e`.")
        ended = ended or key.lower() in (".e", ".end")
        if ended:
            continue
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
    require("leaves", positions, "The table")
    if promised != len(cubes):
        raise InputError(f"`.p` promises {promised} rows, but there are {len(cubes)}.")
    if outputs > 1 and not output:
        raise InputError(f"It has {outputs} outputs. Choose one with --output.")
    column = column_number(output, keys.get(".ob", [])[:outputs], outputs) if output else 0
    rows: dict[str, list[tuple[int, str]]] = {"f": [], "r": [], "d": [], "": []}
    for at, row in cubes:
        if len(row) != positions + outputs or set(row[positions:]) - set("01-~234"):
            raise InputError(f"Line {at} should have {positions} inputs and {outputs} outputs.")
        if set(row[:positions]) - set("01-2"):
            raise InputError(f"Line {at}: {shown(row[:positions])} is not made of 0, 1 and -.")
        mark = {"1": "f", "4": "f", "0": "r", "-": "d", "2": "d"}.get(row[positions + column], "")
        rows[mark if mark in kind else ""].append((at, row[:positions]))
    names = keys.get(".ilb", [])
    if positions <= _LISTED_POSITIONS or "r" in kind or rows["d"]:
        table = _listed(rows, positions, "r" in kind)
        return Reading[Table]("PLA", [table], variables=names)
    products = [
        joined_terms("and", [leaf(j, c == "1") for j, c in enumerate(row) if c in "01"])
        for _, row in rows["f"]
    ]
    if not len(set(names)) == len(names) == positions:
        names = [f"x{j}" for j in range(positions)]
    return Reading[Problem]("PLA", [problem_of_term("PLA", joined_terms("or", products), names)])


def _listed(rows: dict[str, list[tuple[int, str]]], positions: int, is_partial: bool) -> Table:
    """List the rows that are 1, those that are 0 and those outside the promise, under f, r and d."""
    require("positions", positions, "The table")
    require("domain", 2**positions, "The table")
    free = (sum(c in "-2" for c in row) for mark in "frd" for _, row in rows[mark])
    require("domain", sum(2**count for count in free) / 16, "Expanding the rows")
    ones, zeros, unpromised = (
        {word: at for at, row in rows[mark] for word in _cube(row)} for mark in "frd"
    )
    for word in sorted(ones.keys() & zeros.keys()):
        raise InputError(
            f"The input {word_text(word)} is 1 on line {ones[word]} and 0 on line {zeros[word]}."
        )
    words = sorted(ones | zeros) if is_partial else product((0, 1), repeat=positions)
    return {word: int(word in ones) for word in words if word not in unpromised}
