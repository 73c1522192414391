"""The structure of a formula or a composition: a tree of gates, and the position of each leaf."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

import numpy as np

from qquery._base.errors import LimitError
from qquery._base.limits import power
from qquery._base.types import SYMBOL, UNREAD, Bools, Ints, Words
from qquery._problems.structures.gates import Gate
from qquery._problems.structures.structure import Structure, shrunk

_BATCH_CELLS = 2**28
_NOT_LISTED = (
    "A formula or a composition that is too large to list has no learning graph here. "
    "`adv` and `--algorithm span` work from its gates."
)
_RANDOM_GUESSES = 11
"""Where variables repeat, so many seeded words are tried too, from all zeros to all ones."""


@dataclass(frozen=True)
class _Sensitive:
    """Leaves on which a tree has some value, and how many of them change it."""

    count: int
    leaves: Ints


class Composition(Structure):
    """Its certificates are far too many to list, so only what follows from the gates is known."""

    exact = False

    def __init__(self, root: Gate, reads: Ints, positions: int) -> None:
        self.root = root
        self.reads = reads
        """The position that each leaf reads."""
        self.positions = positions
        self.count = power(2, positions)
        self.is_read_once = len(np.unique(reads)) == len(reads)
        self.knows_every_certificate = self.is_read_once

    @cached_property
    def key(self) -> str:
        """Text that only this tree on these positions has."""
        return sha256(
            repr((self.root.key, self.reads.tolist(), self.positions)).encode()
        ).hexdigest()

    def sets(self) -> Iterator[list[int]]:
        raise LimitError(_NOT_LISTED)

    def require_sets(self, name: str) -> None:
        raise LimitError(_NOT_LISTED)

    def holds(self, partial: Words) -> Bools:
        step = max(1, _BATCH_CELLS // len(self.reads))
        parts = [np.zeros(0, bool)]
        for first in range(0, len(partial), step):
            parts.append(self.root.values(partial[first : first + step], self.reads) == 1)
        return np.concatenate(parts)

    def certificates_in(self, words: Words) -> Bools:
        marks = np.zeros(words.shape, bool)
        for marked, word in zip(marks, words, strict=True):
            marked[self.reads[_deciding_leaves(self.root, word[self.reads])[1]]] = True
        return marks if self.is_read_once else shrunk(np.where(marks, words, UNREAD), self.holds)

    @cached_property
    def _sensitive_leaves(self) -> list[_Sensitive]:
        most: dict[Gate, list[_Sensitive]] = {}
        for gate in self.root.distinct_gates():
            most[gate] = _most_sensitive(gate, [most[child] for child in gate.children])
        return sorted(most[self.root], key=lambda each: -each.count)

    @property
    def sensitivity(self) -> int:
        return self._sensitive_leaves[0].count if self.is_read_once else 0

    def sensitive_words(self) -> Iterator[Ints]:
        """Give the most sensitive leaves of each value. At a repeated position the last leaf wins."""
        for sensitive in self._sensitive_leaves:
            word = np.zeros(self.positions, int)
            word[self.reads] = sensitive.leaves
            yield word

    def sensitive_guesses(self) -> Iterator[Ints]:
        if self.is_read_once:
            return
        yield from self.sensitive_words()
        shares = np.linspace(0, 1, _RANDOM_GUESSES)[:, None]
        yield from 1 * (np.random.default_rng(0).random((len(shares), self.positions)) < shares)


def _deciding_leaves(gate: Gate, leaves: Words) -> tuple[int, Ints]:
    """Find the tree's value, and a minimal set of leaves that decides it."""
    if not gate.children:
        return int(leaves[0]), np.zeros(1, int)
    pairs = zip(gate.children, gate.blocks, strict=True)
    below = [_deciding_leaves(child, leaves[block]) for child, block in pairs]
    inputs = np.array([[value for value, _ in below]], SYMBOL)
    value = int(gate.output(inputs)[0])
    needed = list(range(len(below)))
    if gate.function:
        needed = np.flatnonzero(shrunk(inputs, lambda rows: gate.output(rows) == value)).tolist()
    elif (gate.kind, value) in (("and", 0), ("or", 1)):
        needed = [inputs[0].tolist().index(value)]
    return value, np.concatenate([gate.blocks[j].start + below[j][1] for j in needed])


def _most_sensitive(gate: Gate, below: list[list[_Sensitive]]) -> list[_Sensitive]:
    """Find the most sensitive leaves with the value 0 and with the value 1, from the children's."""
    if not below:
        return [_Sensitive(1, np.array([value])) for value in (0, 1)]
    counts = np.array([[each.count for each in child] for child in below])
    inputs = _promising_inputs(gate, counts)
    values = gate.output(inputs)
    totals = (counts[np.arange(len(counts)), inputs] * _deciding(gate, inputs)).sum(1)
    most = []
    for value in (0, 1):
        row = np.where(values == value, totals, -1).argmax()
        leaves = [child[bit].leaves for child, bit in zip(below, inputs[row], strict=True)]
        most.append(_Sensitive(int(totals[row]), np.concatenate(leaves)))
    return most


def _deciding(gate: Gate, inputs: Words) -> Bools:
    """Mark the children whose change alone would change the gate's value on each input."""
    if gate.function:
        flips = np.eye(inputs.shape[1], dtype=SYMBOL)
        return np.array([gate.output(inputs ^ flip) != gate.output(inputs) for flip in flips]).T
    settling = (inputs == (gate.kind == "or")) & (gate.kind in ("and", "or"))
    return np.asarray(settling.sum(1, keepdims=True) == settling)


def _promising_inputs(gate: Gate, counts: Ints) -> Words:
    """List inputs of one gate among which the most sensitive are, or are likely to be."""
    size = len(counts)
    if gate.function and gate.function.domain.listable:
        return gate.function.inputs
    if gate.function:
        steps = gate.function.domain.weight_steps
        weights = {0, size, *steps[:1], *(step + 1 for step in steps[-1:])}
        return np.array([np.arange(size) < weight for weight in weights], SYMBOL)
    gain = counts[:, 1] - counts[:, 0]
    if gate.kind == "or":
        usual = np.zeros(size, SYMBOL)
        exception = counts[:, 1].argmax()
    elif gate.kind == "and":
        usual = np.ones(size, SYMBOL)
        exception = counts[:, 0].argmax()
    else:
        usual = (gain > 0).astype(SYMBOL)
        exception = np.abs(gain).argmin()
    return np.array([usual, usual ^ (np.arange(size) == exception)], SYMBOL)
