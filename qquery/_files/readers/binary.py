"""Workbooks and numpy arrays as lines of cells, and formats that are not read."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import joined_within_limit
from qquery._files.readers.archives import Content, is_workbook, zip_members
from qquery._files.readers.workbooks import sheet_cells


@dataclass(frozen=True)
class _Unread:
    name: str
    start: bytes
    """A pattern for the start of the file."""
    remedy: str


_TO_BLIF = "Convert it to BLIF, as with `{}`."
_BY_ABC = _TO_BLIF.format("abc -c 'read FILE; write_blif out.blif'")
_AS_GATES = "Write each gate on a line, as `top := a | (b & c)`."
_TO_CSV = "In Python, `numpy.savetxt('out.csv', {}, delimiter=',')` converts it."
_MATLAB = _Unread(
    "a MATLAB .mat file",
    rb"MATLAB \d\.\d MAT-file",
    "In MATLAB, `writematrix(full(A), 'out.csv')` converts it. For a sparse matrix in Python, use "
    "`scipy.io.mmwrite('out.mtx', scipy.io.loadmat(FILE)['A'])`.",
)
_UNREAD = (
    _Unread(
        "Verilog",
        rb"(?s)(?:\s|//[^\n]*|`[^\n]*|/\*.*?\*/|\(\*.*?\*\))*+module\s+[^\s(;]+\s*[#(;]",
        _TO_BLIF.format("yosys -p 'synth -flatten; write_blif out.blif' FILE"),
    ),
    _Unread("a .bench netlist", rb"(?i)(?:\s|#[^\n]*)*+(IN|OUT)PUT\s*\([^()\s]+\)", _BY_ABC),
    _Unread("AIGER", rb"a[ai]g( \d+){5,9} *\r?\n", _TO_BLIF.format("aigtoblif FILE out.blif")),
    _Unread(
        "a fault tree in Galileo's format", rb"(?i)(?:\s|//[^\n]*)*+toplevel\s+\S+\s*;", _AS_GATES
    ),
    _Unread("a fault tree in Open-PSA's format", rb"(?s)\s*<.{0,2000}?opsa-mef\b", _AS_GATES),
    _MATLAB,
    _Unread("an old Excel file (.xls)", rb"\xd0\xcf\x11\xe0", "Save it as .xlsx or as CSV."),
    _Unread("a tar archive", rb"(?s).{257}ustar(\0|  \0)", "Unpack the file to read."),
    _Unread("HDF5", rb"\x89HDF", _TO_CSV.format("h5py.File(FILE)[NAME]")),
    _Unread("Parquet", rb"PAR1[\0-\x1f]", "`pandas.read_parquet(FILE).to_csv(...)` converts it."),
)


def refuse_unread(content: Content) -> None:
    """Refuse a format that is known and not read, and say how to convert it."""
    head = content.data[: 2**16].removeprefix(b"\xef\xbb\xbf")
    found = [form for form in _UNREAD if re.match(form.start, head)]
    if content.extension == ".mat" and head.startswith((b"\0\0\0", b"\2\0\0\0")):
        found.append(_MATLAB)  # version 4 has no mark
    if found:
        raise InputError(f"It is {found[0].name}, which is not read. {found[0].remedy}")


def as_lines(data: bytes, notes: list[str], encoding: str | None, sheet: str | None) -> str | None:
    """Write a workbook or an array as text, and return None for any other file."""
    if data.startswith(b"\x93NUMPY"):
        return _lines(_array_rows(data, notes, encoding))
    if not is_workbook(data):
        return None
    require("file_bytes", sum(m.file_size for m in zip_members(data)), "Unpacked, the workbook")
    return _lines(sheet_cells(data, sheet, notes))


def _lines(rows: Iterable[Sequence[object]]) -> str:
    """Write the cells so that each is read back as one: between tabs, and in quotes if it could be split.

    A single column may hold pasted lines, so its cells are left to be split at spaces.
    """

    def written(cell: object, marks: str) -> str:
        text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
        text = " ".join(text.split())
        is_whole = re.search(marks, text) and not re.match("[#%] ", text)
        return '"' + text.replace('"', '""') + '"' if is_whole else text

    def line(row: Sequence[object]) -> bytes:
        cells = (written(cell, '[,;" ]' if len(row) > 1 else '[,"]') for cell in row)
        return ("\t".join(cells) + "\n").encode("utf-8", "replace")

    return joined_within_limit(map(line, rows), "As text, the file").decode()


def _decoded(names: np.ndarray, encoding: str | None, notes: list[str]) -> np.ndarray:
    try:
        return np.char.decode(names, encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise InputError(f"Its names are not text in {encoding}: {error}.") from None
    notes.append("not UTF-8, so read as Latin-1 (--encoding changes that)")
    return np.char.decode(names, "latin-1")


def _array_rows(data: bytes, notes: list[str], encoding: str | None) -> Iterator[Sequence[object]]:
    """Give the rows of a .npy file. A stack of matrices has a blank row below each."""
    array = _array(data)
    notes.append(f"a numpy array of shape {' × '.join(map(str, array.shape))}")
    if array.dtype.kind == "S":
        array = _decoded(array, encoding, notes)
    elif encoding:
        notes.append("--encoding does not apply to an array without bytes, and is ignored")
    if array.dtype.kind == "b":
        array = array.astype(np.uint8)
    for matrix in array if array.ndim == 3 else [np.atleast_2d(array)]:
        yield from chain((row.tolist() for row in matrix), [[]])


def _array(data: bytes) -> np.ndarray:
    """Read an array, once its header is known to describe the bytes that follow."""
    file = io.BytesIO(data)
    formats = np.lib.format
    try:
        is_first = formats.read_magic(file) == (1, 0)
        read = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
        shape, by_columns, kind = read(file)
    except Exception as error:  # the header is Python source, and fails in as many ways
        raise InputError(f"It is a damaged .npy file: {str(error)[:200]}.") from None
    if kind.hasobject:
        raise InputError("The array holds pickled objects, which are never loaded. Save numbers.")
    if kind.kind not in "biufUS" or not 1 <= len(shape) <= 3 or min(*shape, kind.itemsize) < 1:
        raise InputError(
            f"It is an array of {kind} with the shape {shape}. Only numbers or names are read, in "
            "one to three dimensions."
        )
    promised = math.prod(shape) * kind.itemsize
    if promised != len(data) - file.tell():
        raise InputError(
            f"The array's header promises {promised:,} bytes, and {len(data) - file.tell():,} "
            "follow. The file is damaged, or holds several arrays."
        )
    entries = np.frombuffer(data, kind, offset=file.tell())
    if kind.kind == "U" and entries.view(kind.str[0] + "u4").max() > 0x10FFFF:
        raise InputError("It is a damaged .npy file: a name holds a character that does not exist.")
    return entries.reshape(shape, order="F" if by_columns else "C")
