"""Shared by the benchmarks: timing a call, and measuring a child process."""

import compileall
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from unittest.mock import patch

from threadpoolctl import threadpool_limits

import qquery

Result = TypeVar("Result")
QQUERY = [sys.executable, "-m", "qquery"]
RIVALS_SCRIPT = Path(__file__).with_name("rivals.py")
UNIT_VARIABLE = "QQUERY_BENCHMARK_UNIT"
YARDSTICK = "01110000000101010011110001000001"


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: int
    data: Any
    """The JSON on the last line of its output, or None if it gave none."""


def timed(call: Callable[..., Result], *arguments: Any, **options: Any) -> tuple[float, Result]:
    start = time.perf_counter()
    result = call(*arguments, **options)
    return time.perf_counter() - start, result


def measure(words: list[Any], timeout: float = 3600) -> Measured:
    """Through a small go-between, because a child's peak memory starts at its parent's."""
    between = [sys.executable, __file__, str(timeout), *map(str, words)]
    return Measured(*json.loads(subprocess.check_output(between)))


def quickest(words: list[Any], timeout: float = 3600) -> Measured:
    """Measure a command three times, and keep the quickest run."""
    return min((measure(words, timeout) for _ in range(3)), key=lambda run: run.seconds)


def random_bits(n: int) -> str:
    """Make the truth table of the benchmarks' random function of n bits."""
    import numpy as np  # not at the top, since the go-between of `measure` must stay small

    return "".join(map(str, np.random.default_rng(0).integers(2, size=2**n)))


def yardstick_seconds() -> float:
    """Find B, the least of three runs of the textbook model on the yardstick.

    Child processes inherit it. The package is compiled first, as `pip install` would leave it.
    """
    if UNIT_VARIABLE not in os.environ:
        compileall.compile_dir(Path(qquery.__file__).parent, quiet=1)
        runs = [measure([sys.executable, RIVALS_SCRIPT, "textbook", YARDSTICK]) for _ in range(3)]
        seconds = min(run.data["seconds"] for run in runs)
        os.environ[UNIT_VARIABLE] = str(seconds)
        print(f"B = {seconds:.1f} s", flush=True)
    return float(os.environ[UNIT_VARIABLE])


@contextmanager
def one_core() -> Iterator[None]:
    """For this process, and for the children that it starts."""
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"], "1")
    with threadpool_limits(1), patch.dict(os.environ, threads):
        yield


def _run(timeout: str, *words: str) -> None:
    start, data = time.perf_counter(), None
    with suppress(subprocess.SubprocessError, json.JSONDecodeError):
        output = subprocess.check_output(words, stderr=subprocess.DEVNULL, timeout=float(timeout))
        data = json.loads(output.splitlines()[-1])
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    megabytes = peak // (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([time.perf_counter() - start, megabytes, data]))


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells) + " |",
        flush=True,
    )


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


if __name__ == "__main__":
    _run(*sys.argv[1:])
