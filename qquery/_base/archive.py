"""An .npz file that is not trusted: nothing is unpickled, and sizes are checked before reading."""

import io
import math
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from tokenize import TokenError
from typing import IO, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import PathName, served, shown
from qquery._base.types import Arrays, Bools, Floats, Ints

_BYTES_FOR_A_BYTE = 8
"""An array of single bytes is read as floats."""
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ValueError,
    EOFError,
    RuntimeError,
    OverflowError,
    TokenError,
    SyntaxError,
)
"""What zipfile and numpy raise on a damaged file."""


class Archive:
    """Named arrays, each handed out only in a stated shape and range.

    It remembers which arrays were asked for, so that a reader can refuse all the others.
    """

    def __init__(
        self, arrays: Mapping[str, ArrayLike], prefix: str = "", taken: set[str] | None = None
    ) -> None:
        self._arrays = {name: np.asarray(array) for name, array in arrays.items()}
        self._prefix = prefix
        self._taken = set() if taken is None else taken

    @classmethod
    def open(cls, path: PathName) -> Self:
        data = served(path)
        try:
            with zipfile.ZipFile(path if data is None else io.BytesIO(data)) as file:
                return cls(_members(file))
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"Cannot read it: {error.strerror or error}.") from None
        except _DAMAGE as error:
            raise InputError(f"It is not a sound .npz file: {error}.") from None

    def part(self, prefix: str) -> "Archive":
        """View the arrays whose names have this prefix, under their names without it."""
        return Archive(self._arrays, self._prefix + prefix, self._taken)

    def replace(self, name: str, arrays: Arrays) -> None:
        """Put other arrays in the place of one, as the migration of an older file does."""
        del self._arrays[name]
        if clash := arrays.keys() & self._arrays.keys():
            raise InputError(f"It has both the arrays {name} and {min(clash)}.")
        self._arrays |= {key: np.asarray(array) for key, array in arrays.items()}

    def __contains__(self, name: str) -> bool:
        return self._prefix + name in self._arrays

    def refuse_the_rest(self) -> None:
        """Raise InputError if the file holds an array that nobody has asked for."""
        if rest := sorted(self._arrays.keys() - self._taken):
            names = ", ".join(map(shown, rest[:12]))
            raise InputError(f"It holds arrays that are no part of its witnesses: {names}.")

    def reals(self, name: str, *shape: int | None) -> Floats:
        """Take a finite array of this shape, where None is any length."""
        name = self._prefix + name
        if name not in self._arrays:
            raise InputError(f"The array {name} is missing.")
        self._taken.add(name)
        array = self._arrays[name]
        lengths = zip(shape, array.shape, strict=False)
        if array.ndim != len(shape) or any(wanted not in (None, n) for wanted, n in lengths):
            wanted = ", ".join("any" if n is None else str(n) for n in shape)
            raise InputError(f"The array {name} has the shape {array.shape}, not ({wanted}).")
        reals = array.astype(float, copy=False)
        if not (np.abs(reals) < 1e100).all():
            raise InputError(f"The array {name} holds NaN, infinity or a number above 1e100.")
        return reals

    def integers(self, name: str, *shape: int | None, below: int, least: int = 0) -> Ints:
        """Take an array of whole numbers in a range."""
        array = self.reals(name, *shape)
        rounded = array != self._arrays[self._prefix + name]
        if ((array < least) | (array >= below) | (array % 1 != 0) | rounded).any():
            raise InputError(
                f"The array {self._prefix}{name} must hold whole numbers from {least} to {below - 1}."
            )
        return array.astype(np.int64)

    def truths(self, name: str, *shape: int | None) -> Bools:
        """Take an array of zeros and ones."""
        return self.integers(name, *shape, below=2).astype(bool)

    def number(self, name: str, *, below: int = 2**31, least: int = 0) -> int:
        """Take a single whole number."""
        return int(self.integers(name, below=below, least=least))

    def flag(self, name: str) -> bool:
        """Take a single truth value, which is false if it is missing."""
        return name in self and bool(self.truths(name))

    def data(self, name: str) -> bytes:
        """Take an array of bytes."""
        return bytes(self.integers(name, None, below=256).tolist())

    def series_length(self, stem: str) -> int:
        """Count the arrays STEM_0, STEM_1, and so on."""
        pattern = re.compile(re.escape(self._prefix + stem) + r"_\d+")
        return sum(bool(pattern.fullmatch(name)) for name in self._arrays)

    def series(self, stem: str, *shape: int | None) -> list[Floats]:
        """Take the arrays STEM_0, STEM_1, and so on."""
        return [self.reals(f"{stem}_{k}", *shape) for k in range(self.series_length(stem))]


def as_series(stem: str, arrays: Iterable[ArrayLike]) -> Arrays:
    """Name the arrays as `Archive.series` takes them."""
    return {f"{stem}_{k}": array for k, array in enumerate(arrays)}


def as_data(data: bytes) -> ArrayLike:
    """Make the array that `Archive.data` takes."""
    return np.frombuffer(data, np.uint8)


def write_arrays(file: IO[bytes], arrays: Arrays, *, compressed: bool = False) -> None:
    save: Callable[..., None] = np.savez_compressed if compressed else np.savez
    save(file, **arrays)


def _members(file: zipfile.ZipFile) -> Arrays:
    entries = file.infolist()
    require("memory", _BYTES_FOR_A_BYTE * sum(entry.file_size for entry in entries), "Checking it")
    for name, count in Counter(entry.filename for entry in entries).items():
        if count > 1 or not name.endswith(".npy") or name.endswith(".npy.npy"):
            raise InputError(f"Its member {shown(name)} is not one array with a name of its own.")
    return {entry.filename.removesuffix(".npy"): _read(file, entry) for entry in entries}


def _read(file: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Any:
    npy = np.lib.format
    with file.open(entry) as stream:
        first = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
            stream
        )
        if dtype.kind not in "biuf":
            raise InputError(
                f"{shown(entry.filename)} holds {dtype}, not real numbers. Pickles are never loaded."
            )
        if math.prod(shape) * dtype.itemsize > entry.file_size or max(shape, default=0) > 2**31:
            raise InputError(
                f"{shown(entry.filename)} claims the shape {shape}, but is too short for it."
            )
        stream.seek(0)
        return npy.read_array(stream, allow_pickle=False)
