"""The time limit, which is ambient: work asks for it, and nobody passes it on.

A limit has two ends. At the first, `time_is_up` asks the work to finish with what it has. Inside an
`enforced` block, `check_time` also stops the work some seconds of grace later, by raising OutOfTime.
An inner limit never moves that stop further away. A generator must hold neither across a yield.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, Token
from dataclasses import dataclass
from typing import Self, TypeVar

from qquery._base.errors import InputError, LimitError

Item = TypeVar("Item")
GRACE = 3.0
"""The usual seconds that a step may run past the limit, so that it is not lost."""

clock: Callable[[], float] = time.monotonic
"""Gives the time in seconds. A test can set another."""


def now() -> float:
    return clock()


@dataclass
class Watch:
    cut: bool = False
    """Whether a time limit ended some of the work."""


_end: ContextVar[float] = ContextVar("end", default=math.inf)
_stop: ContextVar[float] = ContextVar("stop", default=math.inf)
_watches: ContextVar[tuple[Watch, ...]] = ContextVar("watches", default=())


@contextmanager
def _set(variable: ContextVar[Item], value: Item) -> Iterator[Item]:
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)


class TimeLimit:
    """A limit that starts now, and holds inside its `with` blocks. It can be entered many times.

    It ends after `seconds` or with the limit around it, but not before `least` seconds.
    """

    def __init__(self, seconds: float | None, *, least: float = 0.0) -> None:
        if seconds is not None and not seconds >= 0:
            raise InputError(f"The time limit must be at least 0 seconds, not {seconds}.")
        self._end = min(_end.get(), math.inf if seconds is None else now() + seconds)
        if least:
            self._end = max(self._end, now() + least)
        self._tokens: list[Token[float]] = []

    @classmethod
    def share(cls, share: float, *, least: float = 0.0) -> Self:
        """Make a limit that takes this share of the time that is left."""
        return cls(share * seconds_left(), least=least)

    def __enter__(self) -> Self:
        self._tokens.append(_end.set(self._end))
        return self

    def __exit__(self, *_: object) -> None:
        _end.reset(self._tokens.pop())

    @property
    def left(self) -> float:
        return max(0.0, self._end - now())

    def over(self, items: Iterator[Item]) -> Iterator[Item]:
        """Make each item of a generator under this limit, and hand it on outside."""
        while True:
            with self:
                try:
                    item = next(items)
                except StopIteration:
                    return
            yield item


def seconds_left() -> float:
    return max(0.0, _end.get() - now())


def time_is_up() -> bool:
    """Say whether to finish. Whoever asks does so, and the work then counts as cut short."""
    if seconds_left() > 0:
        return False
    cut_short()
    return True


def enforced(grace: float = 0.0) -> AbstractContextManager[float]:
    """Stop the work inside the block once it is more than `grace` seconds late."""
    return _set(_stop, min(_stop.get(), _end.get() + grace))


def stopped_after(seconds: float) -> AbstractContextManager[float]:
    """Stop the work inside the block after these seconds, whatever the limit."""
    return _set(_stop, min(_stop.get(), now() + seconds))


def next_in_time(items: Iterator[Item]) -> Item | None:
    """Make the next item with the limit enforced, or return None after the last."""
    with enforced(GRACE):
        return next(items, None)


def seconds_until_stop() -> float:
    """Tell a library that keeps its own time how long it may run."""
    return max(0.0, _stop.get() - now())


class OutOfTime(LimitError):
    """Raised between two steps of long work, to whoever enforces the limit."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        cut_short()


def check_time(seconds: float = 0.0) -> None:
    """Stop if work that needs this long would pass an enforced limit."""
    if now() + seconds > _stop.get():
        raise OutOfTime("It does not fit in the time limit. To allow more, use --time-limit.")


@contextmanager
def watching_time() -> Iterator[Watch]:
    """Notice whether any work in the block, however deep, ends for lack of time."""
    watch = Watch()
    with _set(_watches, (*_watches.get(), watch)):
        yield watch


def cut_short() -> None:
    for watch in _watches.get():
        watch.cut = True
