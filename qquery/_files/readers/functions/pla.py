"""Espresso's PLA format."""

import re
from collections.abc import Iterator
from itertools import product

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._base.types import word_text
from qquery._files.readers.comments import content_lines
from qquery._files.readers.grid import column_number, is_integer
from qquery._files.readers.words import Word


def _cube(line: int, text: str) -> Iterator[Word]:
    if set(text) - set("01-2"):
        raise InputError(f"Line {line}: {shown(text)} is not made of 0, 1 and -.")
    return product(*((int(c),) if c in "01" else (0, 1) for c in text))


def read_pla(text: str, output: str | None) -> dict[Word, int]:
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
    require("positions", positions, "The table")
    require("domain", 2**positions, "The table")
    if promised != len(cubes):
        raise InputError(f"`.p` promises {promised} rows, but there are {len(cubes)}.")
    if outputs > 1 and not output:
        raise InputError(f"It has {outputs} outputs. Choose one with --output.")
    column = column_number(output, keys.get(".ob", [])[:outputs], outputs) if output else 0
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
