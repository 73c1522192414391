"""The errors that qquery raises on purpose."""

from collections.abc import Collection
from difflib import get_close_matches


class QQueryError(Exception):
    """The base of every error below.

    >>> issubclass(qquery.InputError, qquery.QQueryError)
    True
    """


class InputError(QQueryError, ValueError):
    """The request or a file is wrong or ambiguous. The command exits with status 2.

    >>> try:
    ...     qquery.load_problem("triangle:many")
    ... except qquery.InputError as error:
    ...     print(error)
    Write triangle:n with whole numbers, not 'triangle:many'.
    """


class LimitError(InputError):
    """The request is past a limit. The message gives the estimate and what would work.

    >>> try:
    ...     qquery.triangle(12).inputs
    ... except qquery.LimitError:
    ...     print("too many to list")
    too many to list
    """


class CheckError(QQueryError):
    """A graph, solution or circuit fails its check. The command exits with status 1.

    >>> try:
    ...     qquery.AdversarySolution(qquery.or_(1), [numpy.zeros((2, 1))]).check()
    ... except qquery.CheckError:
    ...     print("infeasible")
    infeasible
    """


def suggestion(name: str, known: Collection[str]) -> str:
    close = get_close_matches(name, known, 1)
    return f"Did you mean {close[0]}?" if close else f"The choices are {', '.join(known)}."
