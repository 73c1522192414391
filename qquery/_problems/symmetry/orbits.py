"""The orbits of a group on all words, found without listing the words.

A word's code is its value in base q, and an orbit is named by its least code.
"""

from collections.abc import Callable, Sequence

import numpy as np

from qquery._base.types import SYMBOL, Bools, Ints, RowIndex, Words
from qquery._problems.symmetry.permutations import (
    small_subgroup,
)
from qquery._problems.symmetry.symmetry import permute_words


class WordOrbits:
    """The action of a listed group, given as permutations of literals, on whole words."""

    def __init__(self, elements: Ints, positions: int, alphabet: int) -> None:
        self.elements = elements
        self.positions = positions
        self.alphabet = alphabet
        kind = np.int32 if alphabet**positions < 2**31 else np.int64
        self._places = alphabet ** np.arange(positions - 1, -1, -1)
        worth = (self._places[:, None] * np.arange(alphabet)).ravel().astype(kind)
        self._worth = np.ascontiguousarray(worth[elements].T).reshape(positions, alphabet, -1)

    @classmethod
    def of_positions(cls, elements: Ints) -> "WordOrbits":
        """Make the action on words of bits of a group that permutes their positions."""
        literals = (2 * elements[:, :, None] + np.arange(2)).reshape(len(elements), -1)
        return cls(literals, elements.shape[1], 2)

    def restricted(self, elements: Ints) -> "WordOrbits":
        """Return the action of a subgroup, with the same codes."""
        return WordOrbits(elements, self.positions, self.alphabet)

    def pulled(self, element: Ints, words: Words) -> Ints:
        """Return the codes of the words that the element takes to these."""
        back = np.argsort(element).reshape(self.positions, self.alphabet)
        worth = self._places[back // self.alphabet] * (back % self.alphabet)
        if self.alphabet == 2:
            return np.asarray(words @ (worth[:, 1] - worth[:, 0]) + worth[:, 0].sum())
        return np.asarray(
            sum(
                position_worth.take(column)
                for position_worth, column in zip(worth, words.T, strict=True)
            )
        )

    def codes(self, words: Words) -> Ints:
        return np.asarray(words @ self._places)

    def words(self, codes: Ints) -> Words:
        return (codes[:, None] // self._places % self.alphabet).astype(SYMBOL)

    def images(self, word: Words) -> Ints:
        """Return the code of the word's image under each element."""
        parts = self._worth[np.arange(self.positions), word]
        return np.asarray(parts.sum(0, dtype=parts.dtype))

    def size(self, word: Words) -> int:
        images = self.images(word)
        return len(images) // int((images == images[0]).sum())

    def neighbours(self, word: Words) -> Ints:
        """Name the orbit of the word with each other symbol at each position."""
        word_worth = self._worth[np.arange(self.positions), word]
        rest = self.images(word) - word_worth
        shifts = range(1, self.alphabet)
        others = (
            self._worth[np.arange(self.positions), (word + s) % self.alphabet] for s in shifts
        )
        return np.column_stack([(rest + other).min(1) for other in others])

    def representatives(
        self, most: int, keep: Callable[[Words], Bools] | None = None
    ) -> Words | None:
        """Return one word of every orbit, or None if there are more than `most`.

        With `keep`, only the orbits that single changes reach from 0…0 through words that it keeps.
        """
        seen = {0}
        queue = [0]
        for code in queue:
            near = np.unique(self.neighbours(self.words(np.array([code]))[0]))
            new = set((near[keep(self.words(near))] if keep else near).tolist()) - seen
            seen |= new
            queue += sorted(new)
            if len(seen) > most:
                return None
        return self.words(np.array(sorted(seen)))


class TableOrbits(WordOrbits):
    """Orbits of words whose values do not fit in 62 bits. A code is then the number of a row of a table."""

    def __init__(self, elements: Ints, table: Words, alphabet: int) -> None:
        self.elements = elements
        self.positions = table.shape[1]
        self.alphabet = alphabet
        self._table = table
        self._index = RowIndex(table)

    def restricted(self, elements: Ints) -> "TableOrbits":
        return TableOrbits(elements, self._table, self.alphabet)

    def pulled(self, element: Ints, words: Words) -> Ints:
        return self.codes(permute_words(np.argsort(element), self.alphabet, words))

    def codes(self, words: Words) -> Ints:
        return self._index.find(words)

    def words(self, codes: Ints) -> Words:
        return self._table[codes]

    def images(self, word: Words) -> Ints:
        literals = self.elements[:, np.arange(self.positions) * self.alphabet + word]
        return self.codes((np.sort(literals) % self.alphabet).astype(self._table.dtype))


def table_orbits(table: Words, alphabet: int, generators: Sequence[Ints]) -> WordOrbits:
    """Return the action on a table's words of their group, or of a subgroup if that is large."""
    positions = table.shape[1]
    elements = small_subgroup(generators, positions * alphabet)
    if alphabet**positions < 2**62:
        return WordOrbits(elements, positions, alphabet)
    return TableOrbits(elements, table, alphabet)
