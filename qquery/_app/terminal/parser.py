"""The argument parser, made from the table of commands."""

import argparse
import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, NoReturn

from qquery._app.commands.registry import COMMANDS, Option
from qquery._base.version import __version__

EXPERIMENT_HELP = "turn a config into tables and figures"
EXPERIMENT_OPTIONS = [
    Option("config", "the experiment's .toml file", count="1"),
    Option("out", "the folder for the results; a rerun resumes there"),
    Option("workers", "local worker processes (default: one for each core)", int),
    Option("scheduler", "the address of a Dask scheduler to use instead"),
]


class _Parser(argparse.ArgumentParser):
    """Names the nearest command, option or choice to one that is misspelt."""

    options: Sequence[str] = ("--json", "--quiet", "--limit", "--help", "--version")

    def error(self, message: str) -> NoReturn:
        wrong, known = "", self.options
        if unknown := re.search(r"unrecognized arguments:.*? (--[\w-]+)", message):
            wrong = unknown[1]
        elif choice := re.search(r"invalid choice: '(.*)' \(choose from (.*)\)", message):
            wrong, known = choice[1], choice[2].replace("'", "").split(", ")
        close = get_close_matches(wrong, known, 1)
        hint = f"Did you mean {close[0]}?" if close else f"See {self.prog} --help."
        self.exit(2, f"{self.prog}: {message}. {hint}\n")


def _add(parser: argparse.ArgumentParser, option: Option) -> None:
    settings: dict[str, Any] = {"help": option.help}
    if option.kind is bool:
        settings["action"] = "store_true"
    else:
        settings |= {
            "type": option.kind,
            "default": option.default,
            "choices": option.choices or None,
        }
        if option.default is not None:
            shown = f"{option.default:.4g}" if option.kind is float else option.default
            settings["help"] += f" (default: {shown})"
    if option.count:
        settings["nargs"] = None if option.count == "1" else option.count
        parser.add_argument(option.name, metavar=option.name.upper(), **settings)
    else:
        parser.add_argument("--" + option.name.replace("_", "-"), **settings)


def build_parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The main parser, and that of each command."""
    parser = _Parser(
        "qquery",
        description="Quantum query algorithms and their bounds, with numbers that can be checked.",
        epilog="Start with: qquery compare triangle:4",
    )
    parser.add_argument("--version", action="version", version=f"qquery {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    table = {name: (command.help, command.options) for name, command in COMMANDS.items()}
    parsers: dict[str, argparse.ArgumentParser] = {}
    for name, (text, options) in (
        table | {"experiment": (EXPERIMENT_HELP, EXPERIMENT_OPTIONS)}
    ).items():
        parsers[name] = own = commands.add_parser(
            name, help=text, description=text, allow_abbrev=False
        )
        own.options = [
            *own.options,
            *(f"--{o.name.replace('_', '-')}" for o in options if not o.count),
        ]
        for option in options:
            _add(own, option)
        own.add_argument("--json", action="store_true", help="print one JSON value")
        own.add_argument("--quiet", action="store_true", help="print no progress")
        own.add_argument(
            "--limit", action="append", default=[], metavar="NAME=VALUE", help="change a size limit"
        )
    return parser, parsers
