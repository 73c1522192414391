"""The problem type: a total or partial function from words to {0, 1}, or to more values."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from qquery._base.display import html_facts
from qquery._base.errors import InputError
from qquery._base.limits import amount, require
from qquery._base.pickling import Portable
from qquery._base.types import SYMBOL, UNREAD, Bools, Outputs, Words, word_text
from qquery._problems.certificates import Certificates
from qquery._problems.declarations import check_declaration, declared_structure
from qquery._problems.domain import Domain
from qquery._problems.promises import Promise
from qquery._problems.structures.structure import Structure
from qquery._problems.symmetry.group import GivenSymmetries, Group
from qquery._problems.symmetry.symmetry import Symmetry
from qquery._problems.words import all_words, check_size, parse_word, require_words


@dataclass(frozen=True)
class Shape:
    """What an input stands for."""

    kind: Literal["word", "graph", "digraph", "table"] = "word"
    size: int = 0
    """The number of vertices or elements."""
    arcs: bool = True
    """Whether the directions of a graph's edges can matter."""
    variables: tuple[str, ...] = field(default=(), compare=False)
    """What a formula or a file calls each position of a word, if it names them."""

    def variable(self, j: int) -> str:
        return self.variables[j] if self.variables else f"x{j}"


class Problem(Portable):
    """A function f from words of `positions` symbols in range(`alphabet`) to {0, 1}, or to more values.

    Make one with `from_function`, `from_table` or a catalogue function such as `triangle`.

    >>> problem = qquery.Problem.from_function(lambda x: x[0] and not x[1], 2)
    >>> problem("10"), problem.domain_size
    (1, 4)
    """

    name: str
    """What results and messages call the problem."""
    source: str | None
    """For a problem from a file or a formula, how that was read."""

    def __init__(
        self,
        name: str,
        positions: int,
        alphabet: int,
        *,
        _evaluate: Callable[[Words], Outputs] | None = None,
        _table: tuple[Words, Outputs] | None = None,
        _symmetries: GivenSymmetries | None = None,
        _structure: Structure | None = None,
        _shape: Shape = Shape(),
        _key: str | None = None,
        _names: Sequence[int | str] = (0, 1),
        _promise: Promise | None = None,
    ) -> None:
        check_size(name, positions, alphabet)
        self.name = name
        self.domain = Domain(
            name, positions, alphabet, _evaluate, _table, _structure, _key, _names, _promise
        )
        self.certificates = Certificates(self.domain, _structure)
        self.group = Group(self.domain, _symmetries)
        self.shape = _shape
        self.source = None

    @classmethod
    def from_function(
        cls,
        function: Callable[[tuple[int, ...]], object],
        positions: int,
        alphabet: int = 2,
        *,
        name: str = "function",
        symmetries: Sequence[Symmetry] | None = None,
        certificates: Iterable[Iterable[int]] | int | None = None,
        holds_certificate: Callable[[tuple[int | None, ...]], bool] | None = None,
    ) -> "Problem":
        """Make a problem from a Python function.

        Args:
            function: Takes a tuple of symbols. It returns a truth value, a whole number or a name,
                or None outside the promise.
            positions: The length of an input.
            alphabet: The number of symbols.
            name: What results and messages call the problem.
            symmetries: Generators of a group that keeps the function's values. They are checked,
                and make the solvers faster.
            certificates: For a total Boolean function that is too large to list: sets of positions
                such that every positive input is certified on one of them. A number k stands for
                every set of k positions.
            holds_certificate: Goes with `certificates`. It takes a tuple with None at the unread
                positions, and says whether that proves the value 1. Both are checked on every
                input, or beyond listing on seeded ones.

        Returns:
            The problem.

        Raises:
            InputError: The values or the certificates are inconsistent, or the size is past a
                limit.
        """
        require_words(name, positions, alphabet)

        def value(word: Words) -> Any:
            return function(tuple(word.tolist()))

        def truth(word: Words) -> bool:
            if (result := value(word)) not in (0, 1):
                raise InputError(f"{name} gives {result!r} on {word_text(word)}, not 0 or 1.")
            return bool(result)

        if certificates is None and holds_certificate is None:
            words = all_words(name, positions, alphabet)
            table = {tuple(w.tolist()): v for w in words if (v := value(w)) is not None}
            return cls.from_table(table, alphabet, name=name, symmetries=symmetries)
        if certificates is None or holds_certificate is None:
            raise InputError("Give both certificates and holds_certificate, or neither.")

        def holds(partial: Words) -> Bools:
            rows = (tuple(None if s == UNREAD else s for s in row) for row in partial.tolist())
            return np.array([holds_certificate(row) for row in rows], bool)

        structure = declared_structure(name, positions, certificates, holds)
        problem = cls(
            name,
            positions,
            alphabet,
            _evaluate=lambda words: np.array([truth(word) for word in words], bool),
            _symmetries=symmetries,
            _structure=structure,
        )
        check_declaration(problem.domain, structure)
        return problem

    @classmethod
    def from_table(
        cls,
        table: Mapping[Any, Any],
        alphabet: int | None = None,
        *,
        name: str = "table",
        symmetries: Sequence[Symmetry] | None = None,
    ) -> "Problem":
        """Make a problem from its truth table.

        Args:
            table: {word: value}, with words such as "0110" or (0, 1, 1, 0). Inputs that are left
                out are outside the promise.
            alphabet: The number of symbols. The default is the least that fits.
            name: What results and messages call the problem.
            symmetries: Generators of a group that keeps the function's values. They are checked,
                and make the solvers faster.

        Returns:
            The problem.

        Raises:
            InputError: The words differ in length, or the table is empty or past a limit.
        """
        if not table:
            raise InputError(f"{name} has no inputs.")
        require("domain", len(table), name)
        words = [parse_word(word) for word in table]
        if len({len(word) for word in words}) > 1:
            raise InputError(f"The inputs of {name} differ in length.")
        values = [plain_value(value, word, name) for word, value in table.items()]
        if len(set(words)) < len(words):
            raise InputError(f"{name} lists an input twice.")
        largest = max(max(word, default=0) for word in words)
        alphabet = max(2, largest + 1) if alphabet is None else alphabet
        if largest >= alphabet:
            raise InputError(f"{name} uses the symbol {largest}, outside 0..{alphabet - 1}.")
        require_words(name, len(words[0]), alphabet)
        names, outputs = numbered(values)
        listed = np.array(words, SYMBOL), outputs
        return cls(
            name, len(words[0]), alphabet, _table=listed, _symmetries=symmetries, _names=names
        )

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.positions} positions, {self.alphabet} symbols>"

    def _repr_html_(self) -> str:
        size = amount(self.domain.size) + ("" if self.domain.total else ", under a promise")
        facts = {"positions": self.positions, "symbols": self.alphabet, "values": len(self.values)}
        return html_facts(f"Problem {self.name}", facts | {"inputs": size, "read": self.source})

    def __call__(self, word: Iterable[int] | str) -> int:
        """Return f(word), computed classically, as its number in `values`."""
        return int(self.domain.values(self.domain.checked(word)[None])[0])

    @property
    def positions(self) -> int:
        """The length of an input."""
        return self.domain.positions

    @property
    def alphabet(self) -> int:
        """The number of symbols."""
        return self.domain.alphabet

    @property
    def values(self) -> tuple[int | str, ...]:
        """The function's values in order: (0, 1) if it is Boolean. An output is a number into these."""
        return self.domain.names

    @property
    def domain_size(self) -> int:
        """The number of inputs, known without listing them."""
        if self.domain.size == math.inf:
            self.domain.require_holdable()
            return int(self.alphabet**self.positions)
        return int(self.domain.size)

    @property
    def inputs(self) -> Words:
        """Every input, one a row. Raises LimitError where they are too many."""
        return self.domain.inputs

    @property
    def outputs(self) -> Outputs:
        """f on each row of `inputs`."""
        return self.domain.outputs

    @property
    def symmetries(self) -> list[Symmetry]:
        """Generators of the symmetry group: given or found, and checked against the function."""
        tables = (g.reshape(self.positions, self.alphabet) for g in self.group.generators)
        q = self.alphabet
        return [Symmetry((t[:, 0] // q).tolist(), (t % q).tolist()) for t in tables]

    def holds_certificate(self, partial: Sequence[int | None]) -> bool:
        """Say whether the symbols that were read so far prove that f = 1.

        Args:
            partial: A symbol for each position, or None where it is unread.

        Returns:
            True if they do.

        Raises:
            InputError: The sequence does not fit the problem.
        """
        self.domain.checked([0 if s is None else s for s in partial], promised=False)
        return bool(
            self.certificates.holds(
                np.array([[UNREAD if s is None else s for s in partial]], SYMBOL)
            )[0]
        )

    def certificate(self, word: Iterable[int] | str) -> tuple[int, ...]:
        """Find a minimal set of positions that proves a positive input's value.

        Args:
            word: An input, as its symbols or as text such as "0110".

        Returns:
            The positions, in order.

        Raises:
            InputError: The word is no positive input.
        """
        partial = self.domain.checked(word)
        if not self(partial.tolist()):
            raise InputError(f"{word_text(partial)} is a negative input: it has no 1-certificate.")
        return tuple(np.flatnonzero(self.certificates.shrink(partial[None])[0]).tolist())

    def negation(self) -> "Problem":
        """Return 1 − f, on the same inputs."""
        self.domain.require_boolean("Negation")
        table = self.inputs, ~self.outputs
        name = f"not {self.name}"
        given = self.group.given
        return Problem(
            name, self.positions, self.alphabet, _table=table, _symmetries=given, _shape=self.shape
        )


def plain_value(value: Any, word: Any, name: str) -> int | str:
    if isinstance(value, str):
        return value
    with suppress(TypeError, ValueError, OverflowError):
        if value == int(value):
            return int(value)
    raise InputError(
        f"{name} gives {value!r} on {word}, not a truth value, a whole number or a name."
    )


def numbered(values: Sequence[int | str]) -> tuple[list[int | str], Outputs]:
    """Return the distinct values, numbers first and in order, and the place of each value among them."""
    distinct = set(values)
    if len(distinct) == 1 or distinct <= {0, 1}:
        distinct |= {0, 1} if distinct <= {0, 1} else {0}
    names = sorted(distinct, key=lambda value: (isinstance(value, str), value))
    place = {value: k for k, value in enumerate(names)}
    return names, np.array(
        [place[value] for value in values], bool if len(names) == 2 else np.int32
    )
