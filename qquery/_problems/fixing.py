"""Choosing bits for a formula's repeated variables, so that a large read-once formula is left."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from qquery._base.time_limits import time_is_up
from qquery._base.types import SYMBOL, UNREAD, Ints, Words
from qquery._problems.structures.composition import Composition
from qquery._problems.structures.gates import Gate
from qquery._problems.structures.restriction import restricted

_GREEDY_WORK = 200_000
"""The most leaves times repeated variables for which the variables are fixed one at a time."""


@dataclass(frozen=True)
class Fixing:
    fixed: Words
    """A bit for some positions, and UNREAD for the others."""
    left: Composition

    def sensitive_words(self) -> Iterator[Ints]:
        for word in self.left.sensitive_words():
            yield np.where(self.fixed == UNREAD, word, self.fixed)


def best_fixing(composition: Composition) -> Fixing | None:
    """Give the best of some tries, unless no position is repeated or each try leaves a constant."""
    if composition.is_read_once:
        return None
    tries = ((fixed, restricted(composition, fixed)) for fixed in _fixings(composition))
    fixings = (Fixing(fixed, left) for fixed, left in tries if left)
    return max(fixings, key=lambda fixing: _worth(fixing.left), default=None)


def _fixings(composition: Composition) -> Iterator[Words]:
    is_repeated = _uses(composition) > 1
    if is_repeated.sum() * len(composition.reads) <= _GREEDY_WORK:
        yield from (_greedy(composition, bits) for bits in ([0, 1], [0], [1]))
    for word in composition.sensitive_guesses():
        yield np.where(is_repeated, word, UNREAD).astype(SYMBOL)
        if time_is_up():
            return


def _greedy(composition: Composition, bits: list[int]) -> Words:
    """Fix the commonest variable to the better of these bits, until none is repeated."""
    fixed = np.full(composition.positions, UNREAD, SYMBOL)
    left: Composition | None = composition
    while left and not left.is_read_once:
        position = _uses(left).argmax()
        is_it = np.arange(composition.positions) == position
        tried = {bit: restricted(left, np.where(is_it, bit, UNREAD)) for bit in bits}
        fixed[position], left = max(tried.items(), key=lambda pair: _worth(pair[1]))
    return fixed


def _uses(composition: Composition) -> Ints:
    return np.bincount(composition.reads, minlength=composition.positions)


def _worth(composition: Composition | None) -> float:
    """Estimate the bound, as if every gate with a table were an OR and repeated leaves counted less."""
    if composition is None:
        return 0.0

    @cache
    def bound(gate: Gate) -> float:
        below = list(map(bound, gate.children)) or [1.0]
        return sum(below) if gate.kind == "xor" else math.hypot(*below)

    distinct_share = (_uses(composition) > 0).sum() / len(composition.reads)
    return bound(composition.root) * math.sqrt(distinct_share)
