"""The problem type: a total or partial function from words to {0, 1}."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import comb
from typing import Any, Literal

import numpy as np

from .._errors import InputError
from .._limits import limit, require
from .._types import SYMBOL, UNREAD, Bools, Ints, RowIndex, Words, word_text
from .permutations import orbit_numbers
from .symmetry import Symmetry, find_symmetries, literal_permutation, permute_words

MAX_ALPHABET = 2**15 - 1


@dataclass(frozen=True)
class Structure:
    """The 1-certificates of a problem, known without listing its inputs."""

    count: int
    """At least the number of index sets."""
    sets: Callable[[], Iterable[Iterable[int]]]
    """Index sets such that every positive input is certified on one of them."""
    holds: Callable[[Words], Bools]
    """Which partial words hold one of these certificates."""
    exact: bool = True
    """Whether there are no other certificates, and each set is some input's only one."""


@dataclass(frozen=True)
class Shape:
    """What an input stands for."""

    kind: Literal["word", "graph", "digraph", "table"] = "word"
    size: int = 0


class Problem:
    """A function f from words of `positions` symbols in range(`alphabet`) to {0, 1}.

    Make one with `from_function`, `from_table` or a catalogue function such as `triangle`.
    """

    def __init__(
        self,
        name: str,
        positions: int,
        alphabet: int,
        *,
        _evaluate: Callable[[Words], Bools] | None = None,
        _table: tuple[Words, Bools] | None = None,
        _symmetries: Sequence[Symmetry] | None = None,
        _structure: Structure | None = None,
        _shape: Shape = Shape(),
        _by_weight: Mapping[int, bool] | None = None,
    ) -> None:
        _check_size(name, positions, alphabet)
        self.name, self.positions, self.alphabet = name, positions, alphabet
        self._evaluate, self._given_table, self._given_symmetries = _evaluate, _table, _symmetries
        self._source: str | None = None
        self._structure, self._shape, self._given_weights = _structure, _shape, _by_weight

    @classmethod
    def from_function(
        cls,
        function: Callable[[tuple[int, ...]], object],
        positions: int,
        alphabet: int = 2,
        *,
        name: str = "function",
        symmetries: Sequence[Symmetry] | None = None,
        certificates: Iterable[Iterable[int]] | None = None,
        holds_certificate: Callable[[tuple[int | None, ...]], bool] | None = None,
    ) -> "Problem":
        """From a callable on tuples that returns a truth value, or None outside the promise.

        For a total function too large to list, also give `certificates`, index sets such that every
        positive input is certified on one of them, and `holds_certificate`, which is asked about
        tuples with None at the unread positions.
        """
        _check_size(name, positions, alphabet)

        def value(word: Words) -> bool | None:
            result = function(tuple(word.tolist()))
            if result is not None and result not in (0, 1):
                raise InputError(f"{name} gives {result!r} on {word_text(word)}, not 0, 1 or None.")
            return None if result is None else bool(result)

        if certificates is None and holds_certificate is None:
            words = all_words(name, positions, alphabet)
            table = {tuple(w.tolist()): v for w in words if (v := value(w)) is not None}
            return cls.from_table(table, alphabet, name=name, symmetries=symmetries)
        if certificates is None or holds_certificate is None:
            raise InputError("Give both certificates and holds_certificate, or neither.")
        sets = [tuple(positions_) for positions_ in certificates]
        if any(not 0 <= j < positions for chosen in sets for j in chosen):
            raise InputError(
                f"A certificate of {name} names a position outside 0..{positions - 1}."
            )

        def holds(partial: Words) -> Bools:
            rows = (tuple(None if s == UNREAD else s for s in row) for row in partial.tolist())
            return np.array([holds_certificate(row) for row in rows], bool)

        return cls(
            name,
            positions,
            alphabet,
            _evaluate=lambda words: np.array([value(word) for word in words], bool),
            _symmetries=symmetries,
            _structure=Structure(len(sets), lambda: sets, holds, exact=False),
        )

    @classmethod
    def from_table(
        cls,
        table: Mapping[Any, Any],
        alphabet: int | None = None,
        *,
        name: str = "table",
        symmetries: Sequence[Symmetry] | None = None,
    ) -> "Problem":
        """From {word: value}, with words such as "0110" or (0, 1, 1, 0). The rest is unpromised."""
        if not table:
            raise InputError(f"{name} has no inputs.")
        require("domain", len(table), name)
        words = [parse_word(word) for word in table]
        if len({len(word) for word in words}) > 1:
            raise InputError(f"The inputs of {name} differ in length.")
        for word, value in table.items():
            if value not in (0, 1):
                raise InputError(f"{name} gives {value!r} on {word}, not 0 or 1.")
        if len(set(words)) < len(words):
            raise InputError(f"{name} lists an input twice.")
        largest = max(max(word, default=0) for word in words)
        alphabet = max(2, largest + 1) if alphabet is None else alphabet
        if largest >= alphabet:
            raise InputError(f"{name} uses the symbol {largest}, outside 0..{alphabet - 1}.")
        _check_size(name, len(words[0]), alphabet)
        listed = np.array(words, SYMBOL), np.array(list(table.values()), bool)
        return cls(name, len(words[0]), alphabet, _table=listed, _symmetries=symmetries)

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.positions} positions, {self.alphabet} symbols>"

    def __call__(self, word: Iterable[int] | str) -> int:
        """f(word), computed classically."""
        return int(self._values(self._checked(word)[None])[0])

    @property
    def domain_size(self) -> int:
        """The number of inputs, known without listing them."""
        return (
            len(self._given_table[0]) if self._given_table else int(self.alphabet**self.positions)
        )

    @property
    def inputs(self) -> Words:
        """Every input, one a row. Raises LimitError where they are too many."""
        return self._table[0]

    @property
    def outputs(self) -> Bools:
        """f on each row of `inputs`."""
        return self._table[1]

    @property
    def symmetries(self) -> list[Symmetry]:
        """Generators of the symmetry group: given or found, and checked against the function."""
        tables = (g.reshape(self.positions, self.alphabet) for g in self._generators)
        q = self.alphabet
        return [Symmetry((t[:, 0] // q).tolist(), (t % q).tolist()) for t in tables]

    def holds_certificate(self, partial: Sequence[int | None]) -> bool:
        """Whether the symbols read so far (None where unread) prove that f = 1."""
        self._checked([0 if s is None else s for s in partial], promised=False)
        return bool(
            self._holds(np.array([[UNREAD if s is None else s for s in partial]], SYMBOL))[0]
        )

    def certificate(self, word: Iterable[int] | str) -> tuple[int, ...]:
        """The positions of one minimal 1-certificate of a positive input."""
        partial = self._checked(word)
        if not self(partial.tolist()):
            raise InputError(f"{word_text(partial)} is a negative input: it has no 1-certificate.")
        return tuple(np.flatnonzero(self._shrink(partial[None])[0]).tolist())

    def negation(self) -> "Problem":
        """1 − f, on the same inputs."""
        table = self.inputs, ~self.outputs
        name, given = f"not {self.name}", self._given_symmetries
        return Problem(
            name, self.positions, self.alphabet, _table=table, _symmetries=given, _shape=self._shape
        )

    def _shrink(self, words: Words, by_structure: bool = False) -> Bools:
        """One minimal certificate for each positive word, found by dropping positions in turn."""
        holds = self._structure.holds if self._structure and by_structure else self._holds
        partial = words.copy()
        for j in reversed(range(self.positions)):
            partial[:, j] = UNREAD
            partial[:, j] = np.where(holds(partial), UNREAD, words[:, j])
        return np.asarray(partial != UNREAD)

    @property
    def _listable(self) -> bool:
        return self.domain_size <= limit("domain")

    @property
    def _uses_structure(self) -> bool:
        """Whether certificates come from the structure, and not from the list of inputs."""
        return self._structure is not None and (self._structure.exact or not self._listable)

    @cached_property
    def _table(self) -> tuple[Words, Bools]:
        if self._given_table:
            inputs, outputs = self._given_table
        else:
            inputs = all_words(self.name, self.positions, self.alphabet)
            outputs = self._values(inputs)
        inputs.flags.writeable = outputs.flags.writeable = False
        return inputs, outputs

    @cached_property
    def _positives(self) -> Words:
        return self.inputs[self.outputs]

    @cached_property
    def _negatives(self) -> Words:
        return self.inputs[~self.outputs]

    @property
    def _pairs(self) -> int:
        return len(self._positives) * len(self._negatives)

    @cached_property
    def _index(self) -> RowIndex:
        return RowIndex(self.inputs)

    def _checked(self, word: Iterable[int] | str, promised: bool = True) -> Words:
        symbols = parse_word(word)
        if len(symbols) != self.positions or max(symbols) >= self.alphabet:
            raise InputError(
                f"{self.name} takes {self.positions} symbols from 0..{self.alphabet - 1}, "
                f"not {word_text(symbols)}."
            )
        array = np.array(symbols, SYMBOL)
        if promised and self._given_table and self._index.find(array[None])[0] < 0:
            raise InputError(f"{word_text(symbols)} is outside the promise of {self.name}.")
        return array

    def _values(self, words: Words) -> Bools:
        return self._evaluate(words) if self._evaluate else self.outputs[self._index.find(words)]

    def _holds(self, partial: Words) -> Bools:
        """Which partial words hold a 1-certificate."""
        if self._structure and self._uses_structure:
            return self._structure.holds(partial)
        held, agreeing = np.empty(len(partial), bool), self._agreeing_negatives
        step = max(1, 2**20 // max(1, agreeing.shape[2]))
        for at in range(0, len(partial), step):
            sets = (agreeing[j, column] for j, column in enumerate(partial[at : at + step].T))
            held[at : at + step] = ~reduce(np.bitwise_and, sets).any(1)
        return held

    @cached_property
    def _agreeing_negatives(self) -> Ints:
        """For each position and symbol (last: unread), the bit set of the negatives that agree."""
        require(
            "memory", self._negatives.size * (self.alphabet + 1), f"The certificates of {self.name}"
        )
        agree = self._negatives.T[:, None] == np.arange(self.alphabet + 1)[:, None]
        agree[:, UNREAD] = True
        padded = np.pad(agree, [(0, 0), (0, 0), (0, -agree.shape[2] % 64)])
        return np.ascontiguousarray(np.packbits(padded, axis=2)).view(np.uint64)

    @cached_property
    def _generators(self) -> list[Ints]:
        """The symmetries as permutations of literals.

        Each is checked on every input, or on a seeded sample where those cannot be listed.
        """
        q = self.alphabet
        if self._given_symmetries is not None:
            found = [literal_permutation(s, self.positions, q) for s in self._given_symmetries]
        else:
            found = find_symmetries(self.inputs, self.outputs, q) if self._listable else []
        words = self.inputs if self._listable else self._sample()
        values = self.outputs if self._listable else self._values(words)
        for number, generator in enumerate(found, 1):
            images = permute_words(generator, q, words)
            wrong = self._values(images) != values
            if self._given_table:
                wrong |= self._index.find(images) < 0
            if wrong.any():
                raise InputError(
                    f"Symmetry {number} does not preserve {self.name}: it takes "
                    f"{word_text(words[wrong][0])} to {word_text(images[wrong][0])}."
                )
        return found

    def _sample(self) -> Words:
        rng = np.random.default_rng(0)
        shape = (256, self.positions)
        keep = rng.random(shape) < np.linspace(0, 1, 256)[:, None] ** 2
        return (rng.integers(1, self.alphabet, shape) * keep).astype(SYMBOL)

    def _permute_inputs(self, literals: Ints) -> Ints:
        """Where a symmetry takes each row of `inputs`."""
        return self._index.find(permute_words(literals, self.alphabet, self.inputs))

    @cached_property
    def _input_orbits(self) -> Ints:
        return orbit_numbers(len(self.inputs), map(self._permute_inputs, self._generators))

    @cached_property
    def _by_weight(self) -> Mapping[int, bool] | None:
        """The value at each promised Hamming weight, if the problem depends on nothing else."""
        if self._given_weights is not None or self.alphabet != 2 or not self._listable:
            return self._given_weights
        weights = self.inputs.sum(1)
        profile = dict(zip(weights.tolist(), self.outputs.tolist(), strict=True))
        whole = sum(comb(self.positions, w) for w in profile) == len(weights)
        return profile if whole and [profile[w] for w in weights] == self.outputs.tolist() else None


def _check_size(name: str, positions: int, alphabet: int) -> None:
    if positions < 1 or not 2 <= alphabet <= MAX_ALPHABET:
        raise InputError(f"{name} needs at least 1 position and from 2 to {MAX_ALPHABET} symbols.")
    require("positions", positions, name)


def parse_word(word: Iterable[Hashable] | str) -> tuple[int, ...]:
    """A word from "0110", "0 1 11" or a sequence of integers."""
    try:
        parts: list[Any] = word.split() if isinstance(word, str) and " " in word else list(word)
        symbols = tuple(int(s) for s in parts)
        if all(s >= 0 and s == float(part) for s, part in zip(symbols, parts, strict=True)):
            return symbols
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{word!r} is not a word of symbols 0, 1, 2, ...")


def all_words(name: str, positions: int, alphabet: int) -> Words:
    """Every word, in lexicographic order."""
    require(
        "domain",
        alphabet**positions,
        name,
        "Choose a smaller size. `qquery lg`, and `qquery run` on an input file, list no inputs "
        "for a catalogue problem.",
    )
    places = alphabet ** np.arange(positions - 1, -1, -1)
    return (np.arange(alphabet**positions)[:, None] // places % alphabet).astype(SYMBOL)
