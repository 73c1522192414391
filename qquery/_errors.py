"""The errors that qquery raises on purpose."""

from collections.abc import Collection
from difflib import get_close_matches


class QQueryError(Exception):
    """The base of every error below."""


class InputError(QQueryError, ValueError):
    """The request or a file is wrong or ambiguous. The command exits with status 2."""


class LimitError(InputError):
    """The request is past a limit. The message gives the estimate and what would work."""


class CheckError(QQueryError):
    """A graph, solution or circuit fails its check. The command exits with status 1."""


def suggestion(name: str, known: Collection[str]) -> str:
    close = get_close_matches(name, known, 1)
    return f"Did you mean {close[0]}?" if close else f"The choices are {', '.join(known)}."
