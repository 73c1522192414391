"""Describes the public interface. `make pin` runs this at a release, to record what it offers."""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import tempfile
from pathlib import Path

from reference import MEMBERS

import qquery
from qquery._app.terminal.main import main
from qquery._app.terminal.parser import build_parsers

ROOT = Path(__file__).parents[1]
PINNED = ROOT / "tests" / "released" / "interface.json"
COMMAND_LINES = [
    "adv or:3 --orbits",
    "lg or:3 --orbits",
    "lg triangle:5 --graph paper",
    "lg associativity:9 --graph tree",
    "lg triangle:50 --graph program",
    "lg triangle:50 --graph le-gall",
    "stages {root}/configs/stages/distinctness.toml --n 100",
    "optimum or:3 --queries 1",
    "optimum or:3",
    "measures or:3",
    "compare or:2",
    "run triangle {root}/configs/inputs/paw.edges --find",
    "run search:2 --all",
    "run search:8 --all --circuit {root}/configs/circuits/grover.qasm --polynomial",
    "optimum or:3 --find --queries 1",
    "run or:2 01 --device fake_manila --shots 10",
    "circuit or:2",
    "circuit or:2 --device fake_manila",
    "circuit triangle:4000 --graph paper",
    "acceptance or:2 01",
    "trace or:2",
    "errors or:2 --best",
    "errors or:2 --device fake_manila --queries 1 --shots 10",
    "exponent K3 --n 100",
    "program {root}/configs/programs/edge.toml --n 4 --compile",
    "verify {root}/tests/released/majority-1.npz",
    "verify {root}/tests/released/error-2.npz",
    "experiment {root}/configs/quick.toml --out {folder} --workers 1",
    "problems",
]


def parameters(function):
    """Each public parameter as [name, kind, default], where no default is None."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name == "self" or parameter.name.startswith("_"):
            continue
        default = None
        if parameter.default is not parameter.empty:
            default = "..." if callable(parameter.default) else repr(parameter.default)
        described.append([parameter.name, parameter.kind.name, default])
    return described


def member_parameters(kind, name):
    """The parameters of a method, or None for a field or a property."""
    member = getattr(kind, name, None)
    return parameters(member) if inspect.isroutine(member) and callable(member) else None


def python_interface():
    """The parameters of each public function, class and member."""
    described = {}
    for name in qquery.__all__:
        thing = getattr(qquery, name)
        has_signature = inspect.isfunction(thing) or (
            inspect.isclass(thing) and not issubclass(thing, Exception)
        )
        described[name] = parameters(thing) if has_signature else None
        if dataclasses.is_dataclass(thing):
            described[name] = [each for each in described[name] if each[0] in MEMBERS[name]]
        for member in MEMBERS.get(name, ()):
            described[f"{name}.{member}"] = member_parameters(thing, member)
    return described


def command_options():
    """The type, default, count and choices of each command's arguments."""
    described = {}
    for command, parser in build_parsers()[1].items():
        positionals = 0
        for action in parser._actions:
            positionals += not action.option_strings
            name = action.option_strings[-1] if action.option_strings else f"#{positionals}"
            described[f"{command} {name}"] = {
                "type": getattr(action.type, "__name__", None),
                "default": action.default,
                "count": action.nargs,
                "choices": list(action.choices or ()),
            }
    return described


def key_paths(value, path=""):
    """The paths to every key of a JSON value, such as `results.p_one`."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    if not isinstance(value, dict):
        return set()
    paths = {f"{path}{key}" for key in value}
    return paths.union(*(key_paths(item, f"{path}{key}.") for key, item in value.items()))


def json_keys(command_line):
    with tempfile.TemporaryDirectory() as folder:
        words = [word.format(root=ROOT, folder=folder) for word in shlex.split(command_line)]
        with contextlib.redirect_stdout(io.StringIO()) as output:
            assert main([*words, "--json", "--quiet"]) == 0
    return sorted(key_paths(json.loads(output.getvalue())))


def one_entry_a_line(sections):
    parts = []
    for title, entries in sections.items():
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        parts.append(f'"{title}": {{\n' + ",\n".join(lines) + "\n}")
    return "{\n" + ",\n".join(parts) + "\n}\n"


if __name__ == "__main__":
    interface = {
        "python": python_interface(),
        "options": command_options(),
        "json": {line: json_keys(line) for line in COMMAND_LINES},
    }
    PINNED.write_text(one_entry_a_line(interface), "utf-8")
