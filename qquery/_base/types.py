"""Array types, and sortable keys for the rows of an array."""

import math
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Words: TypeAlias = NDArray[np.integer[Any]]
"""One word a row. In a partial word, UNREAD stands where nothing was read."""
Outputs: TypeAlias = NDArray[Any]
"""Truth values, or for more than two values their numbers."""

Arrays: TypeAlias = dict[str, ArrayLike]
"""The content of an .npz file, by name."""

UNREAD = -1
SYMBOL = np.int16
Array = TypeVar("Array", bound=NDArray[Any])


def frozen(array: Array) -> Array:
    """Return a read-only copy, which nobody can make writable again."""
    if isinstance(array.base, bytes):
        return array
    return cast(Array, np.ndarray(array.shape, array.dtype, array.tobytes()))


def row_keys(rows: NDArray[Any]) -> NDArray[Any]:
    """Return one sortable scalar for each row, equal exactly where the rows are equal."""
    rows = np.packbits(rows, axis=1) if rows.dtype == bool else rows.astype(">i2")
    raw = np.ascontiguousarray(rows).view(np.uint8)
    if raw.shape[1] > 8:
        return raw.view(f"V{raw.shape[1]}").ravel()
    padded = np.zeros((len(raw), 8), np.uint8)
    padded[:, : raw.shape[1]] = raw
    return padded.view(">u8").ravel().astype(np.uint64)


class RowIndex:
    """Finds rows in a fixed array."""

    def __init__(self, rows: NDArray[Any]) -> None:
        keys = row_keys(rows)
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]

    def find(self, rows: NDArray[Any]) -> Ints:
        """Return the number of each row in the array, or -1."""
        if not len(self._keys):
            return np.full(len(rows), -1)
        keys = row_keys(rows)
        at = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        return np.where(self._keys[at] == keys, self._order[at], -1)


def word_text(word: Any) -> str:
    """Return a word as a truth table spells it."""
    return ("" if max(word, default=0) < 10 else " ").join(str(int(s)) for s in word)


def sibling_ranks(keys: Ints) -> Ints:
    """Count how many earlier entries are equal to each."""
    order = np.argsort(keys, kind="stable")
    ranks = np.empty(len(keys), int)
    ranks[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return ranks


def distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    """Return the different rows of non-negative integers, and for each row its number among them."""
    sizes = [int(largest) + 1 for largest in rows.max(0)] if rows.shape[1] < 32 else [2**63]
    if math.prod(sizes) < 2**63:
        keys: NDArray[Any] = np.ravel_multi_index(tuple(rows.T), sizes)
    else:
        keys = np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}").ravel()
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], numbers
