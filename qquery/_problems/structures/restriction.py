"""A tree of gates with some of its positions fixed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qquery._base.types import SYMBOL, UNREAD, Words
from qquery._problems.problem import Problem
from qquery._problems.structures.composition import Composition
from qquery._problems.structures.gates import Gate, Kind, applied, joined, negated
from qquery._problems.words import all_words


@dataclass(frozen=True)
class Term:
    """A part of a formula, with the position that each of its leaves reads."""

    gate: Gate
    reads: list[int]


def negated_term(term: Term | bool) -> Term | bool:
    return not term if isinstance(term, bool) else Term(negated(term.gate), term.reads)


def joined_terms(kind: Kind, parts: Sequence[Term | bool]) -> Term | bool:
    """Join the parts by AND, OR or XOR, and work out what the constants among them do."""
    terms = [part for part in parts if isinstance(part, Term)]
    constants = [part for part in parts if isinstance(part, bool)]
    if kind != "xor" and (kind == "or") in constants:
        return kind == "or"
    result: Term | bool = kind == "and"
    if terms:
        reads = [position for term in terms for position in term.reads]
        result = Term(joined(kind, [term.gate for term in terms]), reads)
    return negated_term(result) if kind == "xor" and sum(constants) % 2 else result


def restricted(composition: Composition, fixed: Words) -> Composition | None:
    """Fix each position that is not UNREAD to its bit. None means that a constant is left."""
    bits = fixed.tolist()

    def term_of(gate: Gate, reads: list[int]) -> Term | bool:
        if all(bits[position] == UNREAD for position in reads):
            return Term(gate, reads)
        if not gate.children:
            return bool(bits[reads[0]])
        parts = list(map(term_of, gate.children, (reads[block] for block in gate.blocks)))
        if gate.function:
            return _applied_to_terms(gate.function, parts)
        return negated_term(parts[0]) if gate.kind == "not" else joined_terms(gate.kind, parts)

    whole = term_of(composition.root, composition.reads.tolist())
    if isinstance(whole, bool):
        return None
    return Composition(whole.gate, np.array(whole.reads), composition.positions)


def _applied_to_terms(function: Problem, parts: list[Term | bool]) -> Term | bool:
    terms = [part for part in parts if isinstance(part, Term)]
    free = all_words(function.name, len(terms), 2) if terms else np.zeros((1, 0), SYMBOL)
    words = np.tile(np.array([part is True for part in parts], SYMBOL), (len(free), 1))
    words[:, [isinstance(part, Term) for part in parts]] = free
    values = function.domain.values(words)
    if values.all() or not values.any():
        return bool(values[0])
    rest = Problem(function.name, len(terms), 2, _table=(free, values))
    reads = [position for term in terms for position in term.reads]
    return Term(applied(rest, [term.gate for term in terms]), reads)
