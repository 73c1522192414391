"""Output files: checked before the work, and written whole or not at all."""

import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from qquery._base.errors import InputError
from qquery._base.paths import PathName


def _temporary(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}.part")


def check_output(path: PathName | None, suffixes: Sequence[str]) -> None:
    """Refuse a path that could not be written."""
    if path is None:
        return
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in {' or '.join(suffixes)}.")
    try:
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        (probe := _temporary(target)).touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


@contextmanager
def atomic(path: PathName) -> Iterator[IO[bytes]]:
    """Yield a file that replaces `path` only once it is complete."""
    temporary = _temporary(Path(path))
    try:
        try:
            with open(temporary, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def write_text(path: PathName, text: str) -> None:
    with atomic(path) as file:
        file.write(text.encode())
