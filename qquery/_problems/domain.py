"""The inputs of a problem with their values, listed only on demand."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from hashlib import sha256
from math import comb

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import cell_limit, limit, power, require
from qquery._base.types import SYMBOL, Bools, Ints, Outputs, RowIndex, Words, frozen, word_text
from qquery._problems.promises import Answers, Promise
from qquery._problems.structures.structure import Structure
from qquery._problems.structures.subsets import OfWeight, WeightProfile
from qquery._problems.words import MAX_ALPHABET, all_words, parse_word, require_words

_MANY_VALUES = "`adv`, `optimum`, `measures`, and `--algorithm optimal` or `sdp` take any number."
_SHOWN_SYMBOLS = 40


class Domain:
    """The inputs and their values, given by a table or by a function that is evaluated on all words."""

    def __init__(
        self,
        name: str,
        positions: int,
        alphabet: int,
        evaluate: Callable[[Words], Outputs] | None,
        table: tuple[Words, Outputs] | None,
        structure: Structure | None,
        key: str | None,
        names: Sequence[int | str] = (0, 1),
        promise: Promise | None = None,
    ) -> None:
        self.name = name
        self.positions = positions
        self.alphabet = alphabet
        self._evaluate = evaluate
        self._structure = structure
        self._key = key
        self.promise = promise
        self.names = tuple(names)
        """The function's values. Outputs are truth values if there are two, and else number these."""
        self._given_table = table and (frozen(table[0]), frozen(table[1]))

    @cached_property
    def size(self) -> float:
        """The number of inputs, known without listing them. It is infinite if it is astronomical."""
        if self._given_table:
            return len(self._given_table[0])
        if self.promise:
            return self.promise.size
        return power(self.alphabet, self.positions)

    @property
    def listable(self) -> bool:
        is_long = self.promise is not None and self.positions > limit("positions")
        return self.size <= limit("domain") and self.alphabet <= MAX_ALPHABET and not is_long

    @property
    def _length_limit(self) -> str:
        if self.promise:
            return cell_limit()
        return self._structure.size_limit if self._structure else "positions"

    @property
    def holdable(self) -> bool:
        """Whether a single input is within the limits. Otherwise only closed forms are in reach."""
        return self.positions <= limit(self._length_limit) and self.alphabet <= MAX_ALPHABET

    def require_holdable(self) -> None:
        require_words(self.name, self.positions, self.alphabet, self._length_limit)

    @property
    def total(self) -> bool:
        """Whether every word is an input."""
        if not (self._given_table or self.promise):
            return True
        return math.isfinite(self.size) and self.size == power(self.alphabet, self.positions)

    @cached_property
    def inputs(self) -> Words:
        if self._given_table:
            return self._given_table[0]
        if self.promise:
            require("domain", self.size, self.name, "`run` on one input lists nothing.")
            require("positions", self.positions, f"Listing the inputs of {self.name}")
            return frozen(self.promise.listed())
        return frozen(all_words(self.name, self.positions, self.alphabet))

    @cached_property
    def outputs(self) -> Outputs:
        return self._given_table[1] if self._given_table else frozen(self.values(self.inputs))

    @property
    def boolean(self) -> bool:
        return len(self.names) == 2 and not self.is_relation

    @property
    def is_relation(self) -> bool:
        return isinstance(self.promise, Answers)

    def require_function(self, what: str = "This") -> None:
        if self.is_relation:
            raise InputError(
                f"{what} needs a function, and {self.name} is a relation, which allows several "
                "answers. `optimum` and `run` take relations."
            )

    @property
    def answers(self) -> Ints:
        """The numbers of the answers that are right for some input."""
        return (
            np.arange(len(self.names)) if self.is_relation else np.unique(self.outputs).astype(int)
        )

    def allows(self, words: Words, answers: Ints) -> Bools:
        """Say for each word which of these answers are right. A number past the last never is."""
        if not isinstance(self.promise, Answers):
            return np.asarray(self.values(words)[:, None] == answers)
        allowed = np.pad(self.promise.allowed(words), [(0, 0), (0, 1)])
        return allowed[:, np.minimum(answers, len(self.names))]

    def require_boolean(self, what: str = "This", advice: str = _MANY_VALUES) -> None:
        self.require_function(what)
        if not self.boolean:
            raise InputError(
                f"{what} needs a Boolean function, and {self.name} has {len(self.names):,} values. "
                f"{advice}".rstrip()
            )

    @cached_property
    def positives(self) -> Words:
        self.require_boolean()
        return frozen(self.inputs[self.outputs])

    @cached_property
    def negatives(self) -> Words:
        self.require_boolean()
        return frozen(self.inputs[~self.outputs])

    @property
    def pairs(self) -> int:
        """The number of pairs of a positive and a negative input."""
        return len(self.positives) * len(self.negatives)

    @cached_property
    def key(self) -> str | None:
        """Text that only this function has: the catalogue's name for it, or a hash of its table."""
        if self.promise and self.listable and not self.is_relation:
            return self.table_key
        if self._key or self.is_relation or not (self._given_table or self.listable):
            return self._key
        return self.table_key

    @cached_property
    def table_key(self) -> str:
        head = repr((self.alphabet, self.inputs.shape)).encode()
        return sha256(head + self.inputs.tobytes() + self.outputs.tobytes()).hexdigest()

    def same_as(self, other: "Domain") -> bool:
        return self is other or (self.key is not None and self.key == other.key)

    def has_the_values_of(self, other: "Domain") -> bool:
        """Tell whether the two are one function, also where one is named and the other listed."""
        return self.same_as(other) or (
            self.listable and other.listable and self.table_key == other.table_key
        )

    @cached_property
    def _index(self) -> RowIndex:
        return RowIndex(self.inputs)

    def find(self, words: Words) -> Ints:
        """Return the row of each word in `inputs`, or -1."""
        return self._index.find(words)

    def values(self, words: Words) -> Outputs:
        self.require_function()
        if self.promise:
            return self.promise.values(words).astype(bool if self.boolean else np.int32)
        return self._evaluate(words) if self._evaluate else self.outputs[self.find(words)]

    def checked(self, word: Iterable[int] | str, promised: bool = True) -> Words:
        """Return a user's word as an array, if it is an input."""
        self.require_holdable()
        if self.total and self._fits(word):
            return np.asarray(word, SYMBOL).copy()
        symbols = parse_word(word)
        if len(symbols) != self.positions or max(symbols) >= self.alphabet:
            raise InputError(
                f"{self.name} takes {self.positions} symbols from 0..{self.alphabet - 1}, "
                f"not {self._misfit(symbols)}."
            )
        array = np.array(symbols, SYMBOL)
        place = self.promise.values if self.promise else self.find
        if promised and not self.total and place(array[None])[0] < 0:
            text = word_text(symbols) if len(symbols) <= _SHOWN_SYMBOLS else "The input"
            raise InputError(f"{text} is outside the promise of {self.name}.")
        return array

    def _fits(self, word: object) -> bool:
        """Recognise an array of symbols at once, however long it is."""
        if not (isinstance(word, np.ndarray) and word.dtype.kind in "biu"):
            return False
        if word.shape != (self.positions,):
            return False
        return bool(0 <= word.min() <= word.max() < self.alphabet)

    def _misfit(self, symbols: Sequence[int]) -> str:
        """Say what is wrong with a word. A short one is shown whole."""
        if len(symbols) <= _SHOWN_SYMBOLS:
            return word_text(symbols)
        if len(symbols) != self.positions:
            return f"a list of {len(symbols):,}"
        place = next(j for j, symbol in enumerate(symbols) if symbol >= self.alphabet)
        return f"{symbols[place]}, which is entry {place + 1:,} of the list"

    def sample(self) -> Words:
        """Draw seeded words, from nearly all zeros to none."""
        self.require_holdable()
        rng = np.random.default_rng(0)
        shape = (256, self.positions)
        require("memory", 40 * 256 * self.positions, f"A sample of the inputs of {self.name}")
        keep = rng.random(shape) < np.linspace(0, 1, 256)[:, None] ** 2
        return (rng.integers(1, self.alphabet, shape) * keep).astype(SYMBOL)

    @cached_property
    def by_weight(self) -> Mapping[int, bool] | None:
        """The value at each promised Hamming weight, if the problem depends on nothing else."""
        if isinstance(self._structure, OfWeight):
            return self._structure.profile
        if self.alphabet != 2 or not (self.listable and self.boolean):
            return None
        weights = self.inputs.sum(1)
        profile = dict(zip(weights.tolist(), self.outputs.tolist(), strict=True))
        whole = sum(comb(self.positions, w) for w in profile) == len(weights)
        return profile if whole and [profile[w] for w in weights] == self.outputs.tolist() else None

    @property
    def weight_steps(self) -> Sequence[int]:
        """The Hamming weights whose value differs from that of the next weight."""
        profile = self.by_weight or {}
        if isinstance(profile, WeightProfile):
            return profile.steps
        return [w for w in sorted(profile) if w + 1 in profile and profile[w] != profile[w + 1]]
