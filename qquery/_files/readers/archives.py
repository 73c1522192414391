"""Files that are packed with gzip, bzip2 or xz."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from qquery._base.errors import InputError
from qquery._base.limits import limit, require

_PACKERS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_SUFFIXES = (".gz", ".bz2", ".xz")


def unpacked(data: bytes, notes: list[str]) -> bytes:
    """Unpack a compressed file.

    No more than the limit is ever unpacked, so a small archive cannot fill the memory.
    """
    for name, (start, opened) in _PACKERS.items():
        if re.match(start, data):
            try:
                with opened(io.BytesIO(data)) as file:
                    content: bytes = file.read(limit("file_bytes") + 1)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"It is a damaged {name} file: {error}.") from None
            require("file_bytes", len(content), "Unpacked, the file")
            notes.append(f"unpacked from {name}")
            return content
    return data


def extension_of(path: Any) -> str:
    """Give a file's extension in lower case, without that of a packer."""
    name = PurePath(str(path).lower())
    return (PurePath(name.stem) if name.suffix in _SUFFIXES else name).suffix
