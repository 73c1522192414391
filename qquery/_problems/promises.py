"""Promises that are known by a rule, so that one input can be checked where all cannot be listed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from qquery._base.limits import choices, power
from qquery._base.types import SYMBOL, Bools, Ints, RowIndex, Words

OUTSIDE = -1


class Promise(ABC):
    @property
    @abstractmethod
    def size(self) -> float:
        """The number of inputs. It is infinite if it is astronomical."""

    @abstractmethod
    def listed(self) -> Words: ...

    @abstractmethod
    def values(self, words: Words) -> Ints:
        """Give the number of each word's value, or OUTSIDE. A relation gives its first answer."""


class Answers(Promise):
    """The promise of a relation, which may allow several answers for an input."""

    @abstractmethod
    def allowed(self, words: Words) -> Bools:
        """Mark the answers of each word. Outside the promise there are none."""

    def values(self, words: Words) -> Ints:
        allowed = self.allowed(words)
        return np.where(allowed.any(1), allowed.argmax(1), OUTSIDE)


class ListedAnswers(Answers):
    def __init__(self, words: Words, allowed: Bools) -> None:
        self._words = words
        self._allowed = np.pad(allowed, [(0, 1), (0, 0)])

    @property
    def size(self) -> float:
        return len(self._words)

    def listed(self) -> Words:
        return self._words

    def allowed(self, words: Words) -> Bools:
        return np.asarray(self._allowed[RowIndex(self._words).find(words)])


def _of_weight(n: int, weight: int) -> Words:
    ones = np.array(list(combinations(range(n), weight)), int)
    words = np.zeros((len(ones), n), SYMBOL)
    np.put_along_axis(words, ones, 1, 1)
    return words


@dataclass(frozen=True)
class Weights(Promise):
    """Only some Hamming weights of n bits are promised."""

    n: int
    value_at: Mapping[int, int]

    @property
    def size(self) -> float:
        return sum(choices(self.n, weight) for weight in self.value_at)

    def listed(self) -> Words:
        return np.vstack([_of_weight(self.n, weight) for weight in self.value_at])

    def values(self, words: Words) -> Ints:
        return np.array(
            [self.value_at.get(weight, OUTSIDE) for weight in words.sum(1).tolist()], int
        )


class ConstantOrBalanced(Weights):
    def __init__(self, n: int) -> None:
        super().__init__(n, {0: 0, n // 2: 1, n: 0})


@dataclass(frozen=True)
class MarkedPositions(Promise):
    """Exactly k of n bits are 1, and the value is the first of them."""

    n: int
    k: int

    @property
    def size(self) -> float:
        return choices(self.n, self.k)

    def listed(self) -> Words:
        return _of_weight(self.n, self.k)

    def values(self, words: Words) -> Ints:
        return np.where(words.sum(1) == self.k, words.argmax(1), OUTSIDE)


class AnyMarkedPosition(MarkedPositions, Answers):
    def allowed(self, words: Words) -> Bools:
        return np.asarray((words == 1) & (words.sum(1, keepdims=True) == self.k))


@dataclass(frozen=True)
class InnerProducts(Promise):
    """Position j holds the parity of j & s, for a number s of n bits."""

    n: int

    @property
    def size(self) -> float:
        return power(2, self.n)

    def _words(self, secrets: Ints) -> Words:
        return np.asarray(np.bitwise_count(secrets[:, None] & np.arange(2**self.n)) % 2, SYMBOL)

    def listed(self) -> Words:
        return self._words(np.arange(2**self.n))

    def values(self, words: Words) -> Ints:
        bits = 1 << np.arange(self.n)
        secrets = words[:, bits] @ bits
        return np.where((self._words(secrets) == words).all(1), secrets, OUTSIDE)


@dataclass(frozen=True)
class Periods(Promise):
    """The positions j and k of n bits hold the same symbol exactly if j ⊕ k is 0 or the period."""

    n: int

    @property
    def size(self) -> float:
        count = 2**self.n
        if self.n > 7:
            return math.inf
        return int(math.factorial(count) + (count - 1) * math.perm(count, count // 2))

    def listed(self) -> Words:
        places = np.arange(2**self.n)
        parts = []
        for period in places:
            classes = np.unique(np.minimum(places, places ^ period), return_inverse=True)[1]
            parts.append(
                np.array(list(permutations(places, int(classes.max()) + 1)), SYMBOL)[:, classes]
            )
        return np.vstack(parts)

    def values(self, words: Words) -> Ints:
        places = np.arange(2**self.n)
        periods = ((words == words[:, :1]) * places).max(1)
        repeats = (np.take_along_axis(words, places ^ periods[:, None], 1) == words).all(1)
        symbols = 1 + (np.diff(np.sort(words, axis=1)) > 0).sum(1)
        return np.where(repeats & (symbols << (periods > 0) == len(places)), periods, OUTSIDE)
