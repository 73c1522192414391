"""Experiment configs: checked whole, and expanded into tasks."""

import base64
import hashlib
import math
import os
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from qquery._algorithms.backends.running import check_run
from qquery._algorithms.filters.plan import check_error
from qquery._algorithms.methods import METHODS
from qquery._app.commands.registry import TASK_COMMANDS
from qquery._app.commands.shared.inputs import is_literal
from qquery._app.experiments.families import expand
from qquery._app.experiments.task import FILE_OPTIONS, SweepTask, possible_paths, task_key
from qquery._base.errors import InputError, LimitError, suggestion
from qquery._base.limits import DEFAULTS, changed_limits, limits, require
from qquery._base.options import Option
from qquery._base.paths import PathName, naming, read_bytes, serving, shown
from qquery._base.version import __version__
from qquery._bounds.least_error.least import intended
from qquery._files.readers import names, sizes
from qquery._files.saved.documents import FORMAT_VERSION, check_version, known_keys, read_toml

_NUMBER = (int, float)
_TOP = {"format_version": int, "name": str, "seed": int, "timeout": _NUMBER, "limits": dict}
_TOP |= {"task": list, "table": list, "figure": list}
_TABLE = {"name": str, "columns": list, "headers": list, "digits": int, "fit": (bool, str)}
_FIGURE = {
    "name": str,
    "table": str,
    "x": str,
    "y": (str, list),
    "by": str,
    "panels": str,
    "labels": list,
    "title": str,
}
_FIGURE |= {
    "x_label": str,
    "y_label": str,
    "kind": str,
    "log": str,
    "level": _NUMBER,
    "diagonal": bool,
    "fit": bool,
}


@dataclass
class Config:
    name: str
    timeout: float | None
    tasks: dict[str, SweepTask] = field(default_factory=dict)
    """Each task, under the hash that is its key."""
    members: dict[str, list[tuple[str, dict[str, Any]]]] = field(default_factory=dict)
    """For each table, the keys of its tasks, each with the values that tell it from the others."""
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)
    figures: list[dict[str, Any]] = field(default_factory=list)
    contents: dict[str, str] = field(default_factory=dict)
    """The base64 content of each file, by its hash."""


def _typed(table: Any, kinds: dict[str, Any], where: str) -> dict[str, Any]:
    fields = known_keys(table, kinds, where)
    for key, value in fields.items():
        texts = key in ("columns", "headers", "labels", "y") and isinstance(value, list)
        if not isinstance(value, kinds[key]) or (
            texts and not (value and all(isinstance(v, str) for v in value))
        ):
            raise InputError(f"{where}: {key} cannot be {shown(value)}.")
    return fields


def _file_name(name: Any, where: str) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]{0,80}", name):
        raise InputError(
            f"{where}: {shown(name)} names a file, so it may hold only letters, digits, - and _."
        )
    if re.fullmatch(r"(?i)(con|prn|aux|nul|(com|lpt)[0-9¹²³])(\..*)?", name):
        raise InputError(f"{where}: {shown(name)} names a file, and Windows reserves that name.")
    return name


def _check_distinct(names: Iterable[str], kind: str) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (folded := unicodedata.normalize("NFC", name).casefold()) in seen:
            raise InputError(
                f"The {kind} {shown(seen[folded])} and {shown(name)} would be one file on some systems."
            )
        seen[folded] = name


def read_config(path: PathName) -> Config:
    with naming(path):
        top = _typed(read_toml(path), _TOP, "The config")
        check_version(top.get("format_version", FORMAT_VERSION))
        if not top.get("task"):
            raise InputError("It has no [[task]].")
        if top.get("seed", 0) < 0 or not 0 < top.get("timeout", 1) < 1e9:
            raise InputError(
                "The seed must be at least 0, and the timeout a positive number of seconds."
            )
        config = Config(top.get("name", Path(path).stem), top.get("timeout"))
        with limits(**_typed(top.get("limits", {}), dict.fromkeys(DEFAULTS, _NUMBER), "[limits]")):
            for number, table in enumerate(top["task"], 1):
                _add_tasks(config, table, f"Task {number}", top.get("seed", 0), Path(path).parent)
        for number, table in enumerate(top.get("table", ()), 1):
            fields = _typed(table, _TABLE, where := f"Table {number}")
            _check_lengths(fields, "headers", "columns", where)
            if not 0 <= fields.get("digits", 0) <= 12:
                raise InputError(f"{where}: digits must be from 0 to 12.")
            config.tables[_table_name(config, fields.get("name"), where)] = fields
        for number, table in enumerate(top.get("figure", ()), 1):
            config.figures.append(_figure(config, table, f"Figure {number}"))
        _check_distinct(config.members, "tables")
        _check_distinct((figure["name"] for figure in config.figures), "figures")
    return config


def _table_name(config: Config, name: str | None, where: str) -> str:
    name = next(iter(config.members)) if name is None else name
    if name not in config.members:
        raise InputError(
            f"{where}: no task fills the table {shown(name)}. The tables are {', '.join(config.members)}."
        )
    return name


def _check_lengths(fields: dict[str, Any], titles: str, columns: str, where: str) -> None:
    if titles in fields and len(fields[titles]) != len(fields.get(columns, ())):
        raise InputError(f"{where}: {titles} must be as long as {columns}.")


def _figure(config: Config, table: Any, where: str) -> dict[str, Any]:
    fields = _typed(table, _FIGURE, where)
    if not {"name", "x", "y"} <= fields.keys():
        raise InputError(f"{where} needs name, x and y.")
    if fields.get("kind", "line") not in ("line", "scatter", "bar") or set(
        fields.get("log", "")
    ) - set("xy"):
        raise InputError(f"{where}: kind is line, scatter or bar, and log is x, y or xy.")
    _file_name(fields["name"], where)
    fields["y"] = [fields["y"]] if isinstance(fields["y"], str) else fields["y"]
    _check_lengths(fields, "labels", "y", where)
    return fields | {"table": _table_name(config, fields.get("table"), where)}


def _add_tasks(config: Config, table: Any, where: str, seed: int, folder: Path) -> None:
    given = {key.lower(): value for key, value in table.items()} if isinstance(table, dict) else {}
    if "command" not in given:
        known_keys(
            table,
            ["command", *(known.name for c in TASK_COMMANDS.values() for known in c.options)],
            where,
        )
        raise InputError(f"{where} needs a command.")
    if (command := str(given["command"]).lower()) not in TASK_COMMANDS:
        raise InputError(
            f"{where} has the unknown command {shown(command)}. {suggestion(command, TASK_COMMANDS)}"
        )
    options = {
        option.name: option for option in TASK_COMMANDS[command].options if not option.writes
    }
    fields = known_keys(table, [*options, "command", "table"], where)
    members = config.members.setdefault(_file_name(fields.get("table", command), where), [])
    for option in options.values():
        if option.count in ("1", "+") and option.name not in fields:
            raise InputError(f"{where} needs {option.name}.")
    axes = {
        key: [
            member
            for value in _as_list(fields[key], where)
            for member in _values(options[key], value, where, seed, folder)
        ]
        for key in fields
        if key in options
    }
    takes_any_error = any(METHODS[name].takes_any_error for name in axes.get("algorithm", ()))
    if "algorithm" in options and not takes_any_error:
        with naming(where):
            for error in axes.get("error", ()):
                check_error(error)
    if command == "run" and any(("input" in axes) == every for every in axes.get("all", [False])):
        raise InputError(f"{where} needs either input or all = true.")
    require("tasks", len(config.tasks) + math.prod(map(len, axes.values())), where)
    defaults = {
        name: seed if name == "seed" else declared.default
        for name, declared in options.items()
        if declared.default is not None
    }
    given_problems = _as_list(fields.get("problem", ""), where)
    sized = {
        member.name: {"n": member.n, "family": member.family}
        for name in given_problems
        for member in sizes.members(name)
        if member.family
    }
    digest = cache(lambda name: _keep_file(config, folder, name))
    for values in product(*axes.values()):
        chosen = dict(zip(axes, values, strict=True))
        paths = (
            path for key in FILE_OPTIONS if key in chosen for path in possible_paths(chosen[key])
        )
        files = {name: digest(name) for name in paths if digest(name) is not None}
        task = SweepTask(
            command=command,
            options=defaults | chosen,
            files=files,
            limits=changed_limits(),
            version=__version__,
        )
        config.tasks[key := task_key(task)] = task
        swept = {k: v for k, v in chosen.items() if len(axes[k]) > 1 or k in FILE_OPTIONS}
        members.append((key, swept | sized.get(chosen.get("problem", ""), {})))


def _as_list(value: Any, where: str) -> list[Any]:
    if value == []:
        raise InputError(f"{where} has an empty list.")
    return value if isinstance(value, list) else [value]


def _keep_file(config: Config, folder: Path, name: str) -> Any:
    """Return the hash of the file, if there is one."""
    if not os.path.isfile(folder / name):
        return None
    with naming(name):
        data = read_bytes(folder / name)
    config.contents[digest := hashlib.sha256(data).hexdigest()] = base64.b64encode(data).decode()
    return digest


def _values(option: Option, value: Any, where: str, seed: int, folder: Path) -> list[Any]:
    """Return the checked value, or the members of the family that it names."""
    value = float(value) if option.kind is float and type(value) is int else value
    right_type = type(value) is option.kind
    if not right_type or (option.choices and value not in option.choices):
        wanted = " or ".join(map(str, option.choices)) or f"of type {option.kind.__name__}"
        raise InputError(f"{where}: {option.name} must be {wanted}, not {shown(value)}.")
    if option.kind in _NUMBER and not (
        0 <= value < math.inf and (option.name != "gap" or 0 < value < 1)
    ):
        raise InputError(f"{where}: {option.name} cannot be {value}.")
    with naming(where):
        if option.name == "error":
            intended(value)
        if option.name == "shots":
            check_run(value, 0, "structured")
        is_range = option.name == "problem" and not os.path.isfile(folder / value)
        if is_range and (sized := sizes.members(value))[0].family:
            return [
                member_value
                for member in sized
                for member_value in _values(option, member.name, "A range", seed, folder)
            ]
        if option.name not in FILE_OPTIONS or any(
            os.path.isfile(folder / path) for path in possible_paths(value)
        ):
            return [value]
        members = expand(option.name, value, seed)
        if members == [value]:
            with serving({}):
                _check_name(option.name, value)
        return members


def _check_name(key: str, name: str) -> None:
    """Refuse a problem's name that cannot be loaded.

    A size past a limit is left to fail as a task, since some commands never list the problem.
    """
    try:
        if (
            key in ("file", "program", "circuit")
            or name == "-"
            or (key == "input" and not is_literal(name))
        ):
            raise InputError(f"There is no file {name!r} beside the config.")
        if (
            key == "pattern"
            and "=" not in name
            and name.lower() not in ("associativity", "triangle")
        ):
            names.load_pattern(name)
        if key == "problem" and not names.lacks_size(name):
            names.load_problem(name)
    except LimitError:
        pass
