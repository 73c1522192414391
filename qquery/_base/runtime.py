"""Progress messages, deadlines and BLAS threads."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from qquery._base.errors import InputError, LimitError

Item = TypeVar("Item")
_LOGGER = logging.getLogger("qquery")


def progress(message: str, done: float | None = None, left: float | None = None) -> None:
    """Name the stage of long work, perhaps with the share that is done or the seconds left."""
    check_time()
    _LOGGER.info(message, extra={"done": done, "left": left, "passing": True})


def notice(message: str) -> None:
    """Say something that the user should see however short the work is."""
    _LOGGER.info(message)


class Throttle:
    """Lets through one report in half a second, from a loop that could make many."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def report(self, message: str, done: float | None = None, left: float | None = None) -> None:
        check_time()
        if time.monotonic() - self._last > 0.5:
            progress(message, done, left)
            self._last = time.monotonic()


class Deadline:
    """A time limit in seconds that starts now. None is no limit."""

    def __init__(self, seconds: float | None) -> None:
        if seconds is not None and not seconds >= 0:
            raise InputError(f"The time limit must be at least 0 seconds, not {seconds}.")
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def passed(self) -> bool:
        """Whoever asks this stops when it is so, and so the work counts as cut short."""
        if self.left == 0:
            cut_short()
        return self.left == 0

    def part(self, share: float, least: float = 0.0) -> "Deadline":
        """A deadline after this share of the time that is left, but at least `least` seconds."""
        return Deadline(max(least, share * self.left))

    def next_of(self, items: Iterator[Item], grace: float) -> Item | None:
        """The next item, made under this deadline. A generator must not hold one across a yield."""
        with self.enforced(grace):
            return next(items, None)

    @contextmanager
    def enforced(self, grace: float = 0.0) -> Iterator[None]:
        """Inside the block, work raises OutOfTime once it is more than `grace` seconds late."""
        token = _cut_off.set(min(_cut_off.get(), self._end + grace))
        try:
            yield
        finally:
            _cut_off.reset(token)


class OutOfTime(LimitError):
    """Raised between two steps of long work, to whoever set the deadline."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        cut_short()


@dataclass
class Watch:
    cut: bool = False
    """Whether a deadline ended some of the work."""


_watches: ContextVar[tuple[Watch, ...]] = ContextVar("watches", default=())


@contextmanager
def watching_deadlines() -> Iterator[Watch]:
    """Notice whether any work in the block, however deep, stops for lack of time."""
    token = _watches.set((*_watches.get(), watch := Watch()))
    try:
        yield watch
    finally:
        _watches.reset(token)


def cut_short() -> None:
    for watch in _watches.get():
        watch.cut = True


_cut_off: ContextVar[float] = ContextVar("cut_off", default=math.inf)


def seconds_left() -> float:
    """Until the enforced deadline, for a library that keeps its own time."""
    return max(0.0, _cut_off.get() - time.monotonic())


def check_time(seconds: float = 0.0) -> None:
    """Stop if work that needs this long would pass an enforced deadline."""
    if time.monotonic() + seconds > _cut_off.get():
        raise OutOfTime("It does not fit in the time limit. To allow more, use --time-limit.")


@cache
def product_rate() -> float:
    """This machine's operations a second in a dense matrix product on one core."""
    import numpy as np

    matrix, times = np.ones((200, 200)), []
    with blas_threads(1):
        for _ in range(5):
            start = time.perf_counter()
            matrix @ matrix
            times.append(time.perf_counter() - start)
    return 2 * 200**3 / min(times)


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (so that its BLAS is loaded and found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def blas_threads(count: int | None) -> AbstractContextManager[Any]:
    """Limit BLAS in a block. numpy and scipy each own a pool, and on small matrices they fight."""
    manager: AbstractContextManager[Any] = _controller().limit(limits=count, user_api="blas")
    return manager


def blas_thread_count() -> int:
    """The number of threads that BLAS may use now."""
    pools = _controller().select(user_api="blas").info()
    return max((int(pool["num_threads"]) for pool in pools), default=1)
