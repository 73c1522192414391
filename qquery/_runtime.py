"""Progress messages, deadlines and BLAS threads."""

import logging
import math
import time
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from ._errors import InputError

progress = logging.getLogger("qquery").info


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
