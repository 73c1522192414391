"""Files by name: which ones may be read, and errors that say which one is at fault."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from qquery._base.errors import InputError
from qquery._base.limits import limit, require

PathName: TypeAlias = str | PathLike[str]


def shown(text: object) -> str:
    """Quote users' text inside a message."""
    return repr(text if len(text := str(text)) <= 40 else text[:37] + "...")


_served: ContextVar[Mapping[str, bytes] | None] = ContextVar("served", default=None)


@contextmanager
def serving(files: Mapping[str, bytes]) -> Iterator[None]:
    """Make these the only files inside the block, so that a task reads exactly what it was keyed by."""
    token = _served.set(files)
    try:
        yield
    finally:
        _served.reset(token)


def is_file(path: PathName) -> bool:
    files = _served.get()
    return os.path.isfile(path) if files is None else str(path) in files


def exists(path: PathName) -> bool:
    return os.path.exists(path) if _served.get() is None else is_file(path)


def served(path: PathName) -> bytes | None:
    """Return the file's content, inside `serving`."""
    files = _served.get()
    if files is not None and str(path) not in files:
        raise InputError("There is no such file beside the config.")
    return None if files is None else files[str(path)]


def read_bytes(path: PathName) -> bytes:
    if (data := served(path)) is not None:
        return data
    most = limit("file_bytes")
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(most + 1)
        else:
            require("file_bytes", Path(path).stat().st_size, "The file")
            with open(path, "rb") as file:
                data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"Cannot read it: {error.strerror}.") from None
    require("file_bytes", len(data), "The file")
    return data


@contextmanager
def naming(path: PathName) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{'standard input' if str(path) == '-' else path}: {error}") from None
