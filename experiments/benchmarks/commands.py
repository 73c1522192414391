"""Whole commands, from the start of Python to its exit, each as the least of three runs.

SDPA needs `pip install cvxpy sdpa-python`, here or in the environment given by --rivals-python.
"""

import argparse
import os
import sys
import tempfile
from unittest.mock import patch

from harness import (
    QQUERY,
    RIVALS_SCRIPT,
    Measured,
    header,
    measure,
    quickest,
    random_bits,
    row,
    yardstick_seconds,
)

TABLE = [*QQUERY, "run", "associativity", "010112022", "--json"]


def first_and_cached_run() -> tuple[Measured, Measured]:
    """Run a table of order 3 with an empty cache of designs, and then again."""
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, XDG_CACHE_HOME=cache):
        return measure(TABLE), measure(TABLE)


def main(rivals_python: str) -> None:
    unit = yardstick_seconds()

    def report(name: str, run: Measured) -> None:
        row(name, run.seconds, run.seconds / unit, run.megabytes)

    header("command", "seconds", "in B", "MB")
    report("`--help`", quickest([*QQUERY, "--help"]))

    six_bits = quickest([*QQUERY, "adv", f"bits:{random_bits(6)}", "--json"])
    sdpa = quickest([rivals_python, RIVALS_SCRIPT, "SDPA", random_bits(6)])
    assert six_bits.data["converged"]
    report("`adv` on 6 random bits", six_bits)
    if sdpa.data is not None:
        assert abs(sdpa.data["value"] / six_bits.data["upper"] - 1) < 1e-4
        report("SDPA on the same", sdpa)

    seven_bits = quickest([*QQUERY, "adv", f"bits:{random_bits(7)}", "--json"])
    assert seven_bits.data["converged"]
    report("`adv` on 7 random bits", seven_bits)

    firsts, cached = zip(*(first_and_cached_run() for _ in range(3)), strict=True)
    assert all(run.data for run in firsts + cached)
    report("`run` on a table of order 3", min(firsts, key=lambda run: run.seconds))
    report("the same again, from the cache", min(cached, key=lambda run: run.seconds))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rivals-python", default=sys.executable)
    main(parser.parse_args().rivals_python)
