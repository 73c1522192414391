"""Files that are packed with gzip, bzip2, xz or zip."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import PurePath
from typing import Any

from qquery._base.errors import InputError
from qquery._base.limits import limit, require
from qquery._base.paths import PIECE, joined_within_limit, read_within_limit, shown

try:
    from lzma import LZMAError
except ImportError:
    LZMAError = OSError  # type: ignore[assignment, misc]

_MOST_LAYERS = 3
_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_FEED = 2**14
"""So many packed bytes are handed over at a time. gzip makes at most 1,032 times as many of them."""
_NOT_PADDING = re.compile(rb"[^\0]")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, OSError, ValueError)


@dataclass(frozen=True)
class _Packer:
    name: str
    start: bytes
    """A pattern for the first bytes of each stream."""
    decompressor: Callable[[], Any]


def _optional(module: str) -> Any:
    """Import one of the modules that Python can be built without."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"This Python has no module {module}. Unpack the file first.") from None


_PACKERS = (
    _Packer("gzip", rb"\x1f\x8b", lambda: zlib.decompressobj(wbits=31)),
    _Packer("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", lambda: _optional("bz2").BZ2Decompressor()),
    _Packer(
        "xz", rb"\xfd7zXZ\x00", lambda: _optional("lzma").LZMADecompressor(memlimit=limit("memory"))
    ),
)


@dataclass(frozen=True)
class Content:
    """The bytes of a file, with its name or the name that it has in an archive."""

    data: bytes
    name: str

    @property
    def extension(self) -> str:
        """The extension in lower case, without that of a packer."""
        name = PurePath(self.name.lower())
        return (PurePath(name.stem) if name.suffix in _SUFFIXES else name).suffix


def unpacked(content: Content, notes: list[str]) -> Content:
    """Unpack a file, all of it or not at all. A workbook stays as it is.

    Little more than the limit is ever unpacked, so a small archive cannot fill the memory.
    """
    for _ in range(_MOST_LAYERS):
        packer = next((p for p in _PACKERS if re.match(p.start, content.data)), None)
        if packer:
            data = joined_within_limit(_streams(content.data, packer), "Unpacked, the file")
            content = Content(data, content.name)
            notes.append(f"unpacked from {packer.name}")
        elif is_zip(content.data) and not is_workbook(content.data):
            content = _only_member(content.data)
            notes.append(f"{shown(content.name)} unpacked from zip")
    return content


def _streams(data: bytes, packer: _Packer) -> Iterator[bytes]:
    """Unpack every stream in pieces.

    Only zeros may stand between streams, or after the last. The library's own readers stop without
    a word at the first thing that is no stream.
    """
    at = 0
    while start := _NOT_PADDING.search(data, at):
        at = start.start()
        stream = packer.decompressor()
        try:
            while not stream.eof:
                fed = data[at : at + _FEED]
                if not fed:
                    raise EOFError("it ends in the middle of a stream")
                at += len(fed)
                yield from _pieces(stream, fed)
        except (OSError, EOFError, zlib.error, LZMAError) as error:
            raise InputError(
                f"It is a damaged {packer.name} file, from byte {start.start():,} on: {error}."
            ) from None
        at -= len(stream.unused_data)


def _pieces(stream: Any, fed: bytes) -> Iterator[bytes]:
    if not hasattr(stream, "needs_input"):  # zlib
        yield stream.decompress(fed)
        return
    yield stream.decompress(fed, PIECE)
    while not (stream.eof or stream.needs_input):
        yield stream.decompress(b"", PIECE)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(data: bytes) -> bool:
    names = {member.filename for member in zip_members(data)} if is_zip(data) else set()
    return "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= names


def zip_members(data: bytes) -> list[zipfile.ZipInfo]:
    """List the files of a zip archive, without those that a desktop adds to it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except (*_ZIP_FAULTS, NotImplementedError) as error:
        raise InputError(f"It is a damaged zip file: {error}.") from None
    added = re.compile(r"/$|^__MACOSX/|(^|/)\.DS_Store$")
    return [member for member in members if not added.search(member.filename)]


def _only_member(data: bytes) -> Content:
    members = zip_members(data)
    names = [member.filename for member in members]
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise InputError("It is an office document other than .xlsx. Save it as .xlsx or as CSV.")
    if len(members) != 1:
        some = "".join(f", {shown(name)}" for name in names[:3]).replace(",", ", among them", 1)
        raise InputError(f"The zip file holds {len(members)} files{some}. Unpack the one to read.")
    require("file_bytes", members[0].file_size, "Unpacked, the file")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(members[0]) as file:
            return Content(read_within_limit(file, "Unpacked, the file"), names[0])
    except InputError:
        raise
    except (*_ZIP_FAULTS, RuntimeError) as error:  # a password, or a method that Python lacks
        raise InputError(f"The zip file is damaged or cannot be unpacked: {error}.") from None
