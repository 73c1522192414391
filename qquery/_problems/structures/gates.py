"""Formulas as trees of gates. The leaves are not named, so subtrees of one shape are equal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from hashlib import sha256
from typing import Literal, TypeAlias

import numpy as np

from qquery._base.limits import require
from qquery._base.types import SYMBOL, UNREAD, Ints, Words
from qquery._problems.problem import Problem
from qquery._problems.words import all_words

Kind: TypeAlias = Literal["leaf", "not", "and", "or", "xor", "function"]
KINDS: tuple[Kind, ...] = ("leaf", "not", "and", "or", "xor", "function")
_UNDECIDED = 1
_TRUE = 2
"""While a tree is evaluated, false is 0 and true is 2. Then AND is the least, and OR the largest."""
_LEVELS_A_BRACKET = 6
"""The levels of gates that are allowed for each level of brackets."""


@dataclass(frozen=True, eq=False)
class Gate:
    """A gate with all that is below it."""

    kind: Kind
    children: tuple["Gate", ...] = ()
    function: Problem | None = None
    """For the kind "function": a total Boolean function of bits that is not constant."""

    def __post_init__(self) -> None:
        require("nesting", self.depth / _LEVELS_A_BRACKET, "This formula")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Gate) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    @cached_property
    def key(self) -> str:
        """Text that only trees of this shape and these gates have."""
        domain = self.function.domain if self.function else None
        table = domain and (domain.table_key if domain.listable else domain.key or id(domain))
        parts = [self.kind, table, *(child.key for child in self.children)]
        return sha256(repr(parts).encode()).hexdigest()

    @cached_property
    def width(self) -> int:
        """The number of leaves."""
        return sum(child.width for child in self.children) or 1

    @cached_property
    def depth(self) -> int:
        return max((child.depth + 1 for child in self.children), default=0)

    @cached_property
    def blocks(self) -> list[slice]:
        """The leaves of each child."""
        ends = np.cumsum([0, *(child.width for child in self.children)]).tolist()
        return list(map(slice, ends, ends[1:]))

    def distinct_gates(self) -> list["Gate"]:
        """List each shape of subtree once, children before their parents."""
        listed: dict[Gate, None] = {}

        def visit(gate: Gate) -> None:
            if gate not in listed:
                for child in gate.children:
                    visit(child)
                listed[gate] = None

        visit(self)
        return list(listed)

    def values(self, words: Words, reads: Ints) -> Words:
        """Evaluate the tree on each word, if its leaves read these positions.

        The value is UNREAD where the gates, one by one, do not decide it.
        """
        columns = _levels(words)
        return _symbols(self._level(columns[position] for position in reads.tolist()))

    def _level(self, leaves: Iterator[Ints]) -> Ints:
        if not self.children:
            return next(leaves)
        return self._combined([child._level(leaves) for child in self.children])

    def output(self, inputs: Words) -> Words:
        """Evaluate this gate alone on its children's values, of which some may be UNREAD."""
        return _symbols(self._combined(list(_levels(inputs))))

    def _combined(self, levels: list[Ints]) -> Ints:
        if self.function:
            output = _function_output(self.function, _symbols(np.column_stack(levels)))
            return _levels(output[:, None]).ravel()
        if self.kind == "not":
            return _TRUE - levels[0]
        if self.kind == "xor":
            is_open = reduce(np.bitwise_or, levels) & _UNDECIDED
            return np.where(is_open, is_open, reduce(np.bitwise_xor, levels))
        return reduce(np.minimum if self.kind == "and" else np.maximum, levels)


def _levels(words: Words) -> Ints:
    """Give a row for each position, with UNREAD between false and true."""
    return np.ascontiguousarray(np.array([0, _TRUE, _UNDECIDED], np.int8)[words].T)


def _symbols(levels: Ints) -> Words:
    return np.array([0, UNREAD, 1], SYMBOL)[levels]


def _function_output(function: Problem, inputs: Words) -> Words:
    is_whole = (inputs != UNREAD).all(1)
    output = np.full(len(inputs), UNREAD, SYMBOL)
    output[is_whole] = function.domain.values(inputs[is_whole])
    partial = np.flatnonzero(~is_whole)
    if len(partial) and (function.domain.listable or function.certificates.structure):
        output[partial[function.certificates.holds(inputs[partial])]] = 1
    if len(partial) and function.domain.listable:
        output[partial[_negation(function).certificates.holds(inputs[partial])]] = 0
    return output


@lru_cache(maxsize=32)
def _negation(function: Problem) -> Problem:
    return function.negation()


LEAF = Gate("leaf")


def negated(gate: Gate) -> Gate:
    return gate.children[0] if gate.kind == "not" else Gate("not", (gate,))


def joined(kind: Kind, children: Sequence[Gate]) -> Gate:
    """Make an AND, OR or XOR, which takes over the children of its children of the same kind."""
    flat = [g for child in children for g in (child.children if child.kind == kind else [child])]
    return flat[0] if len(flat) == 1 else Gate(kind, tuple(flat))


def applied(function: Problem, children: Sequence[Gate]) -> Gate:
    """Make the gate of a function. AND, OR and XOR are recognised, also with negations."""
    domain = function.domain
    count = function.positions
    if by_weight := domain.by_weight:
        steps = domain.weight_steps
        if len(steps) == count:
            return _negated_if(by_weight[0], joined("xor", children))
        if list(steps) in ([0], [count - 1]):
            return _negated_if(by_weight[0], joined("and" if steps[0] else "or", children))
    for value in (True, False) if domain.listable else ():
        words = function.inputs[function.outputs == value]
        if len(words) == 1:
            literals = list(map(_negated_if, words[0] == 0, children))
            return _negated_if(not value, joined("and", literals))
    if domain.listable:  # a saved tree gives its tables in this order
        words = all_words(function.name, count, 2)
        if not np.array_equal(words, function.inputs):
            function = Problem(function.name, count, 2, _table=(words, domain.values(words)))
    return Gate("function", tuple(children), function)


def _negated_if(condition: bool, gate: Gate) -> Gate:
    return negated(gate) if condition else gate
