"""Changes of one input: disjoint blocks of its positions, with a new symbol for each position."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qquery._base.limits import require
from qquery._base.time_limits import check_time
from qquery._base.types import SYMBOL, Bools, Ints, Outputs, Words

_BATCH_CELLS = 2**22


@dataclass(frozen=True)
class Changes:
    """An input, and disjoint blocks of its positions with a new symbol for each position."""

    word: Words
    positions: Ints
    symbols: Ints
    blocks: Ints
    """The number of each position's block, from 0 up."""

    @classmethod
    def single(cls, word: Words, positions: Ints, symbols: Ints) -> "Changes":
        """Make each position a block of its own."""
        return cls(word, positions, symbols, np.arange(len(positions)))

    @property
    def count(self) -> int:
        return int(self.blocks.max(initial=-1)) + 1

    def changed_words(self, first: int = 0, count: int | None = None) -> Words:
        count = self.count - first if count is None else min(count, self.count - first)
        chosen = np.flatnonzero((self.blocks >= first) & (self.blocks < first + count))
        words = np.tile(self.word.astype(SYMBOL), (count, 1))
        words[self.blocks[chosen] - first, self.positions[chosen]] = self.symbols[chosen]
        return words

    def flipping(self, evaluate: Callable[[Words], Outputs]) -> Bools:
        """Say for each block whether it changes the value, by evaluating the whole changed word."""
        length = len(self.word)
        require("steps", 10 * self.count * length, "Evaluating an input's neighbours")
        value = evaluate(self.word[None])[0]
        step = max(1, _BATCH_CELLS // length)
        parts = [np.zeros(0, bool)]
        for first in range(0, self.count, step):
            check_time()
            parts.append(evaluate(self.changed_words(first, step)) != value)
        return np.concatenate(parts)
