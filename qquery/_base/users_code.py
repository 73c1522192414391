"""Errors that come from a user's own Python code, which are shown with its line."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from qquery._base.errors import InputError, QQueryError

USERS_MODULE = "qquery_users_family"


def users_line(error: BaseException) -> str | None:
    """Return the innermost place in a user's file that the error passed through."""
    places = [
        f"{frame.f_code.co_filename}, line {line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__") == USERS_MODULE
    ]
    return places[-1] if places else None


@contextmanager
def users_errors() -> Iterator[None]:
    """Guard a call of a user's code.

    An exception from a user's code becomes an InputError with the line. That code may run late.
    """
    try:
        yield
    except (Exception, SystemExit) as error:
        if (place := users_line(error)) is None:
            raise
        if isinstance(error, QQueryError):
            raise type(error)(f"{place}: {error}") from None
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None
