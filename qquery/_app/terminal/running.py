"""From the words of a command line to its output and exit status."""

import json
import os
import sys

from qquery._app.commands.registry import COMMANDS
from qquery._app.terminal.glossary import explanations
from qquery._app.terminal.parser import build_parsers
from qquery._app.terminal.progress import accept_any_encoding, reporting
from qquery._base.errors import CheckError, InputError
from qquery._base.limits import limits
from qquery._base.version import __version__


def _limits(settings: list[str]) -> dict[str, float]:
    try:
        return {name: float(value) for name, value in (setting.split("=") for setting in settings)}
    except ValueError:
        raise InputError("Write --limit NAME=NUMBER, such as --limit domain=1e6.") from None


def _with_version(data: object) -> object:
    if isinstance(data, list):
        return list(map(_with_version, data))
    return data | {"qquery_version": __version__} if isinstance(data, dict) else data


def _fail(message: object, status: int) -> int:
    print(f"qquery: {message}", file=sys.stderr)
    return status


def run_command(words: list[str]) -> int:
    """Run the command, and return 0 when done, 1 when a check failed, and 2 for bad input or a size limit."""
    accept_any_encoding()
    parser, parsers = build_parsers()
    if not words or words[0] not in parsers:
        parser.parse_args(words)  # prints the help, the version or an error, and exits
    arguments = parsers[words[0]].parse_intermixed_args(words[1:])
    try:
        with limits(**_limits(arguments.limit)), reporting(arguments.quiet) as reporter:
            report = COMMANDS[words[0]](vars(arguments))
            reporter.finish("" if arguments.json else report.text)
        print(json.dumps(_with_version(report.data)) if arguments.json else report.text, flush=True)
        if arguments.explain and not arguments.json and (terms := explanations(report.text)):
            print(f"\n{terms}", flush=True)
    except InputError as error:
        return _fail(error, 2)
    except CheckError as error:
        return _fail(error, 1)
    except MemoryError:
        return _fail("This machine ran out of memory. Try a smaller problem.", 2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return 0 if report.ok else 1
