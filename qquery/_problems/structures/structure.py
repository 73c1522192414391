"""The one shape of what is known about a problem without listing its inputs.

A structure must say which sets of positions can certify an input, and test partial inputs. All the
rest has a default, which a family overrides where it knows a quicker way. Higher floors register
what they can build for a family's class, with `functools.singledispatch`.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from qquery._base.errors import LimitError
from qquery._base.limits import require
from qquery._base.types import UNREAD, Bools, Ints, Words
from qquery._problems.changes import Changes

_LONG_WORD = 500
"""From this many positions for each word, a certificate is found sooner by halving."""


class Structure(ABC):
    """The 1-certificates of a problem, known without listing its inputs."""

    count: float
    """An upper bound on the number of index sets, which is infinite if they are astronomically many."""
    certificate_size: int | None = None
    """An upper bound on the size of every index set, where one is known without listing them."""
    exact: bool = True
    """Whether there are no other certificates, and each set is some input's only one."""
    knows_every_certificate: bool = True
    """Whether the certificates that it finds are as small as those from a list of inputs."""
    symbol: int | None = None
    """The symbol, if f is 1 exactly where all the positions of some set hold it."""
    declared: bool = False
    """Whether a user gave the certificates, so that they are taken on trust."""
    has_quick_changes: bool = False
    """Whether `flipping_changes` is much quicker than evaluating each changed word."""
    negatives_seconds: float | None = None
    """About how long `negatives` takes, or None if they are out of reach."""

    @property
    def meanings(self) -> tuple[str, str] | None:
        """What the values 0 and 1 say about an input, in words."""
        return None

    @property
    def size_limit(self) -> str:
        """The name of the limit on the positions of an input."""
        return "positions"

    @property
    def sensitivity(self) -> int:
        """The positions of one input that can each change its value, counted without holding it.

        It is 0 where no such count is known.
        """
        return 0

    @abstractmethod
    def sets(self) -> Iterable[Iterable[int]]:
        """List index sets such that every positive input is certified on one of them."""

    def require_sets(self, name: str) -> None:
        """Refuse the problem of this name if its index sets cannot be listed."""
        require("certificates", self.count, name, "Choose a smaller size.")

    @abstractmethod
    def holds(self, partial: Words) -> Bools:
        """Say which partial words hold one of these certificates."""

    def certificates_in(self, words: Words) -> Bools:
        """Mark the positions of one minimal certificate in each positive word."""
        return shrunk(words, self.holds)

    def certificate_literals(self) -> Ints | None:
        """List every certificate as a row of literals, in the order in which to read them.

        A literal is position·alphabet + symbol, and −1 pads a row. None means that the
        certificates must be found from the index sets.
        """
        return None

    def sensitive_guesses(self) -> Iterator[Ints] | None:
        """Guess inputs that are more sensitive than is known. None leaves the guessing to the words."""
        return iter(()) if self.sensitivity else None

    def flipping_changes(self, changes: Changes) -> Bools:
        """Say which changes of single positions are confirmed to change the value."""
        return changes.flipping(self.holds)

    def negatives(self) -> Words:
        """List every negative input, where `negatives_seconds` says that this is in reach."""
        raise LimitError("The negative inputs are too many to list.")


class IndexSets(Structure):
    """A structure that is given by two functions, and has no shortcut."""

    def __init__(
        self,
        *,
        count: float,
        sets: Callable[[], Iterable[Iterable[int]]],
        holds: Callable[[Words], Bools],
        certificate_size: int | None = None,
        exact: bool = True,
        symbol: int | None = None,
        declared: bool = False,
    ) -> None:
        self._sets = sets
        self._holds = holds
        self.count = count
        self.certificate_size = certificate_size
        self.exact = exact
        self.symbol = symbol
        self.declared = declared

    def sets(self) -> Iterable[Iterable[int]]:
        return self._sets()

    def holds(self, partial: Words) -> Bools:
        return self._holds(partial)


def shrunk(words: Words, holds: Callable[[Words], Bools]) -> Bools:
    """Find one minimal certificate in each word, by dropping its positions in turn from the last."""
    if len(words) * _LONG_WORD < words.shape[1]:
        return np.array([_shrunk_by_halves(word, holds) for word in words]).reshape(words.shape)
    partial = words.copy()
    for j in np.flatnonzero((words != UNREAD).any(0))[::-1]:
        partial[:, j] = UNREAD
        partial[:, j] = np.where(holds(partial), UNREAD, words[:, j])
    return np.asarray(partial != UNREAD)


def _shrunk_by_halves(word: Words, holds: Callable[[Words], Bools]) -> Bools:
    """Find the same certificate with few tests: each of its positions ends the shortest start that holds."""
    read = np.flatnonzero(word != UNREAD)
    kept = np.full_like(word, UNREAD)

    def is_enough(count: int) -> bool:
        partial = kept.copy()
        partial[read[:count]] = word[read[:count]]
        return bool(holds(partial[None])[0])

    while len(read):
        needed = len(read)
        if is_enough(needed - 1):
            needed = bisect_left(range(needed - 1), True, key=is_enough)
        if not needed:
            break
        kept[read[needed - 1]] = word[read[needed - 1]]
        read = read[: needed - 1]
    return np.asarray(kept != UNREAD)


def is_only_certificate(word: Words, chosen: Ints, holds: Callable[[Words], Bools]) -> bool:
    """Tell whether every certificate in a word contains these positions."""
    without_each = np.tile(word, (len(chosen), 1))
    without_each[np.arange(len(chosen)), chosen] = UNREAD
    return not holds(without_each).any()
