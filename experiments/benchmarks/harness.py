"""Shared by the benchmarks: timing a call, and measuring a child process."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

Result = TypeVar("Result")
QQUERY = [sys.executable, "-m", "qquery"]


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: int
    data: Any
    """The JSON on the last line of its output, or None if it failed or ran out of time."""


def timed(call: Callable[..., Result], *arguments: Any, **options: Any) -> tuple[float, Result]:
    start = time.perf_counter()
    result = call(*arguments, **options)
    return time.perf_counter() - start, result


def measure(words: list[Any], timeout: float = 3600) -> Measured:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, words)), stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        output.seek(0)
        data = None if process.returncode else json.loads(output.read().splitlines()[-1])
    return Measured(
        seconds, usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10), data
    )


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells) + " |",
        flush=True,
    )


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))
