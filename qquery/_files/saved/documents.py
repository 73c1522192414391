"""TOML documents as people save them, and the files of programs and of stages."""

import json
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from qquery._base.errors import InputError, suggestion
from qquery._base.output import check_output, write_text
from qquery._base.paths import PathName, naming, shown
from qquery._files.readers.text import as_typed, check_nesting, read_text
from qquery._learning_graphs.language.program import Program
from qquery._learning_graphs.tables.table import StageFormulas, StageTable

FORMAT_VERSION = 1


def read_toml(path: PathName) -> dict[str, object]:
    """Read a TOML file.

    A title above the first key, typographic quotes and True or FALSE are put right.
    """
    text = as_typed(read_text(path).text)
    check_nesting(text)
    title = re.match(r"([^=\[\n]*\n)*", text)
    assert title is not None
    text = "\n" * title[0].count("\n") + text[title.end() :]
    try:
        return tomllib.loads(text)
    except ValueError as error:
        mended = text.translate(str.maketrans("“”„‘’", '"""\'\''))
        mended = re.sub(r"(?im)=\s*(true|false)\s*$", lambda match: match[0].lower(), mended)
        try:
            return tomllib.loads(mended)
        except ValueError:
            raise InputError(f"It is not valid TOML: {error}.") from None


def known_keys(table: Any, known: Collection[str], where: str) -> dict[str, object]:
    """Return the table with its keys in lower case and with underscores. An unknown key is an error."""
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table of keys and values.")
    result: dict[str, object] = {}
    for key, value in table.items():
        name = key.strip().lower().replace("-", "_")
        if name not in known:
            raise InputError(f"{where} has the unknown key {shown(key)}. {suggestion(name, known)}")
        if name in result:
            raise InputError(f"{where} gives {name} twice.")
        result[name] = value
    return result


def check_version(version: Any) -> None:
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"Its format_version is {shown(version)}; this qquery reads {FORMAT_VERSION}."
        )


def read_program(path: PathName) -> Program:
    """Read a program in the paper's language.

    Args:
        path: Its TOML file.

    Returns:
        The program.

    Raises:
        InputError: The file is malformed, or the program is not admissible.

    >>> qquery.save_program(qquery.best_program("P3").program, "path.toml")
    >>> print(qquery.program_cost(qquery.read_program("path.toml")))
    7/6
    """
    with naming(path):
        keys = ("format_version", "pattern", "schedule", "sizes", "degrees", "n", "admissible")
        fields: dict[str, Any] = known_keys(read_toml(path), keys, "The program")
        check_version(fields.pop("format_version", FORMAT_VERSION))
        fields.setdefault("degrees", {})
        for key, kind in (
            ("pattern", str),
            ("schedule", str | list),
            ("sizes", dict),
            ("degrees", dict),
        ):
            if not isinstance(fields.get(key), kind):
                raise InputError(f"The key {key} is missing or of the wrong type.")
        return Program(**fields)


def read_stages(path: PathName) -> StageTable:
    """Read a learning graph's table of stages.

    Args:
        path: Its TOML file.

    Returns:
        The table, for `best_exponent`, `table_value` and `list_stages`.

    Raises:
        InputError: The file is malformed, or an expression cannot be read.

    >>> _ = open("or.toml", "w").write('[[stage]]\\nname = "search"\\nlength = 1\\nspeciality = "n"')
    >>> print(qquery.best_exponent(qquery.read_stages("or.toml")).exponent)
    1/2
    """
    with naming(path):
        keys = ("format_version", "name", "whole", "real", "constraints", "stage")
        fields: dict[str, Any] = known_keys(read_toml(path), keys, "The table")
        check_version(fields.pop("format_version", FORMAT_VERSION))
        if not isinstance(rows := fields.pop("stage", None), list):
            raise InputError("It has no [[stage]].")
        stages = [_stage(row, f"Stage {number}") for number, row in enumerate(rows, 1)]
        return StageTable(stages, **fields | {"name": str(fields.get("name", Path(path).stem))})


def _stage(row: object, where: str) -> StageFormulas:
    fields = known_keys(row, ("name", "length", "speciality", "used_length"), where)
    for key in ("name", "length", "speciality", *fields):
        if type(fields.get(key)) not in (str, int, float):
            raise InputError(f"{where} needs a {key}, as a text or a number.")
    return StageFormulas(**{key: str(value) for key, value in fields.items()})


def save_program(program: Program, path: PathName) -> None:
    """Write the TOML file that `read_program` reads.

    Args:
        program: A program in the paper's language.
        path: The .toml file.

    Raises:
        InputError: The file cannot be written.

    >>> qquery.save_program(qquery.best_program("K3").program, "triangle.toml")
    >>> "schedule" in open("triangle.toml").read()
    True
    """
    check_output(path, [".toml"])

    def quoted(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    lines = [f"format_version = {FORMAT_VERSION}", f"pattern = {quoted(str(program.pattern))}"]
    lines += [f"schedule = {quoted(program.schedule)}"] + [f"n = {program.n}"] * (
        program.n is not None
    )
    lines += ["admissible = false"] * (not program.admissible)
    for name, values in (("sizes", program.sizes), ("degrees", program.degrees)):
        lines += [
            "",
            f"[{name}]",
            *(f"{quoted(key)} = {quoted(str(v))}" for key, v in values.items()),
        ]
    write_text(path, "\n".join(lines) + "\n")
