"""The threads of BLAS, and how fast it multiplies on this machine."""

import time
from contextlib import AbstractContextManager
from functools import cache
from typing import Any


@cache
def product_rate() -> float:
    """Measure this machine's operations a second in a dense matrix product on one core."""
    import numpy as np

    matrix = np.ones((200, 200))
    times = []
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
    """Return the number of threads that BLAS may use now."""
    pools = _controller().select(user_api="blas").info()
    return max((int(pool["num_threads"]) for pool in pools), default=1)
