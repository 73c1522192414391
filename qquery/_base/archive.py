"""An .npz file that is not trusted: nothing is unpickled, and sizes are checked before reading."""

import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from tokenize import TokenError
from typing import Any

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import PathName, served, shown


class Archive:
    def __init__(self, path: PathName) -> None:
        try:
            with zipfile.ZipFile(
                path if (data := served(path)) is None else io.BytesIO(data)
            ) as file:
                require(
                    "memory",
                    24 * sum(entry.file_size for entry in file.infolist()) // 3,
                    "Checking it",
                )
                names = [entry.filename for entry in file.infolist()]
                for name in names:
                    if (
                        not name.endswith(".npy")
                        or name.endswith(".npy.npy")
                        or names.count(name) > 1
                    ):
                        raise InputError(
                            f"Its member {shown(name)} is not one array with a name of its own."
                        )
                self._arrays = {
                    e.filename.removesuffix(".npy"): _read(file, e) for e in file.infolist()
                }
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"Cannot read it: {error.strerror or error}.") from None
        except (
            zipfile.BadZipFile,
            zlib.error,
            ValueError,
            EOFError,
            RuntimeError,
            OverflowError,
            TokenError,
            SyntaxError,
        ) as error:
            raise InputError(f"It is not a sound .npz file: {error}.") from None

    def part(self, prefix: str) -> "Archive":
        """The arrays with this prefix, without it, and the flag for ADV."""
        part = object.__new__(Archive)
        own = (name for name in self if name.startswith(prefix) or name == "nonnegative")
        part._arrays = {name.removeprefix(prefix): self._arrays[name] for name in own}
        return part

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def number(self, name: str, below: int = 2**31) -> int:
        return int(self.integers(name, below))

    def series(self, prefix: str, *shape: int | None) -> list[Any]:
        """The arrays PREFIX_0, PREFIX_1, and so on."""
        count = sum(bool(re.fullmatch(rf"{prefix}_\d+", name)) for name in self)
        return [self.reals(f"{prefix}_{k}", *shape) for k in range(count)]

    def reals(self, name: str, *shape: int | None) -> Any:
        """A finite array of this shape, where None is any length."""
        if name not in self._arrays:
            raise InputError(f"The array {name} is missing.")
        array = self._arrays[name]
        if array.ndim != len(shape) or any(
            w not in (None, n) for w, n in zip(shape, array.shape, strict=True)
        ):
            wanted = ", ".join("any" if n is None else str(n) for n in shape)
            raise InputError(f"The array {name} has the shape {array.shape}, not ({wanted}).")
        if not (np.abs(array := array.astype(float, copy=False)) < 1e100).all():
            raise InputError(f"The array {name} holds NaN, infinity or a number above 1e100.")
        return array

    def integers(self, name: str, below: int, *shape: int | None, least: int = 0) -> Any:
        array = self.reals(name, *shape)
        if (
            (array < least) | (array >= below) | (array % 1 != 0) | (array != self._arrays[name])
        ).any():
            raise InputError(
                f"The array {name} must hold whole numbers from {least} to {below - 1}."
            )
        return array.astype(np.int64)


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
