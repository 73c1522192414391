"""Words: parsing one, and listing all."""

import reprlib
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from qquery._base.errors import InputError, LimitError
from qquery._base.limits import power, require
from qquery._base.types import SYMBOL, Words

MAX_ALPHABET = 2**15 - 1
_NO_INPUT_NEEDED = "`adv`, `lg` and `compare` hold no input, and take any size."


def check_size(name: str, positions: int, alphabet: int) -> None:
    if positions < 1 or alphabet < 2:
        raise InputError(f"{name} needs at least 1 position and at least 2 symbols.")


def require_words(name: str, positions: int, alphabet: int, limit: str = "positions") -> None:
    """Refuse to hold an input that is too long, or whose symbols do not fit in a word."""
    check_size(name, positions, alphabet)
    require(limit, positions, f"An input of {name}", _NO_INPUT_NEEDED)
    if alphabet > MAX_ALPHABET:
        raise LimitError(
            f"An input of {name} has {alphabet:,} symbols, and qquery holds inputs of up to "
            f"{MAX_ALPHABET:,} symbols. {_NO_INPUT_NEEDED}"
        )


def parse_word(word: Iterable[Hashable] | str) -> tuple[int, ...]:
    """Return a word from "0110", "0 1 11" or a sequence of integers."""
    try:
        parts: list[Any] = word.split() if isinstance(word, str) and " " in word else list(word)
        symbols = tuple(int(s) for s in parts)
        if all(s >= 0 and s == float(part) for s, part in zip(symbols, parts, strict=True)):
            return symbols
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{reprlib.repr(word)} is not a word of symbols 0, 1, 2, ...")


def all_words(name: str, positions: int, alphabet: int) -> Words:
    """Return every word, in lexicographic order."""
    require(
        "domain",
        power(alphabet, positions),
        name,
        "Choose a smaller size. `adv`, `lg`, `compare`, and `run` on an input file, list no inputs "
        "for a catalogue problem.",
    )
    require_words(name, positions, alphabet)
    places = alphabet ** np.arange(positions - 1, -1, -1)
    return (np.arange(alphabet**positions)[:, None] // places % alphabet).astype(SYMBOL)
