"""Progress messages, deadlines and BLAS threads."""

import logging
import math
import time
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from ._errors import InputError

_LOGGER = logging.getLogger("qquery")


def progress(message: str, done: float | None = None, left: float | None = None) -> None:
    """Name the stage of long work, perhaps with the share that is done or the seconds left."""
    _LOGGER.info(message, extra={"done": done, "left": left, "passing": True})


def notice(message: str) -> None:
    """Say something that the user should see however short the work is."""
    _LOGGER.info(message)


class Throttle:
    """Lets through one report in half a second, from a loop that could make many."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def report(self, message: str, done: float | None = None, left: float | None = None) -> None:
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
        return self.left == 0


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
    return max((int(pool["num_threads"]) for pool in _controller().info()), default=1)
