"""A folder of arrays that were slow to compute. Whatever goes wrong with it only costs time.

An entry is one .npz file, named by the hash of its key and of the package's version. It is written
whole or not at all, so several processes can share the folder, and its checksums catch damage.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from time import time

import numpy as np

from qquery._base.archive import Archive, as_data, write_arrays
from qquery._base.errors import InputError
from qquery._base.output import atomic
from qquery._base.types import Arrays
from qquery._base.version import __version__

MOST_BYTES = 2**29
_ABANDONED = 3600
"""After this many seconds, a file that is still being written was left by a process that died."""


def folder() -> Path:
    import platformdirs

    chosen = Path(os.environ.get("XDG_CACHE_HOME", "").strip())
    if chosen.is_absolute():
        return chosen / "qquery"
    usual = platformdirs.user_cache_path("qquery", False)
    # The specification says to ignore a relative path, which platformdirs passes on.
    return usual if usual.is_absolute() else Path.home() / ".cache" / "qquery"


def _digest(key: str) -> bytes:
    return hashlib.sha256(f"{__version__} {key}".encode()).digest()


def fetch(key: str) -> Archive | None:
    path = folder() / f"{_digest(key).hex()[:32]}.npz"
    try:
        archive = Archive.open(path)
        if archive.data("key") != _digest(key):
            return None
    except InputError:
        return None
    with suppress(OSError):
        path.touch()
    return archive


def store(key: str, arrays: Arrays) -> None:
    """Write an entry to the cache.

    Then the entries that were used longest ago go, until the rest fit.
    """
    if sum(np.asarray(array).nbytes for array in arrays.values()) > MOST_BYTES / 2:
        return
    with suppress(OSError, InputError):
        folder().mkdir(parents=True, exist_ok=True)
        with atomic(folder() / f"{_digest(key).hex()[:32]}.npz") as file:
            write_arrays(file, arrays | {"key": as_data(_digest(key))})
        entries = sorted(((p.stat(), p) for p in folder().iterdir()), key=lambda e: -e[0].st_mtime)
        total = 0
        for status, path in entries:
            total += status.st_size
            abandoned = path.suffix == ".part" and status.st_mtime < time() - _ABANDONED
            if abandoned or (path.suffix == ".npz" and total > MOST_BYTES):
                path.unlink(missing_ok=True)
