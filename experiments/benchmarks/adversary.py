"""qquery's adversary solvers beside general solvers and other packages.

Install the others first, here or in the environment given by --rivals-python:
    pip install cvxpy qics sdpa-python query-complexity quantum-query-optimizer termcolor matplotlib
"""

import argparse
import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import (
    QQUERY,
    RIVALS_SCRIPT,
    YARDSTICK,
    header,
    measure,
    one_core,
    quickest,
    random_bits,
    row,
    timed,
    yardstick_seconds,
)

import qquery

RIVALS = ["SDPA", "SCS", "CLARABEL", "QICS", "query-complexity", "quantum-query-optimizer"]


COLLISION = ",".join(f"{i}-{i + step}" for step in (1, 4) for i in range(9 - step))


@dataclass(frozen=True)
class Case:
    name: str
    problem: str
    gap: float
    allowed: float
    """The time that it may take, in B."""
    given: float | None = None
    """Its time limit in seconds, where it will use all of that."""


TARGETS = [
    Case("yardstick (5 bits)", f"bits:{YARDSTICK}", 1e-6, 1 / 100),
    Case("random 5 bits", f"bits:{random_bits(5)}", 1e-6, 1 / 100),
    Case("random 6 bits", f"bits:{random_bits(6)}", 1e-6, 1 / 25),
    Case("random 7 bits", f"bits:{random_bits(7)}", 1e-6, 0.15),
    Case("threshold:40:7", "threshold:40:7", 1e-6, 1),
    Case("triangle:5", "triangle:5", 1e-6, 1 / 4),
    Case("random 8 bits", f"bits:{random_bits(8)}", 1e-3, 10),
    Case("associativity:3", "associativity:3", 1e-4, 4),
    Case("graph collision on 9 vertices", f"graph-collision:{COLLISION}", 1e-4, 4),
]
BY_ENDS = [
    Case("triangle:100", "triangle:100", 1e-6, 1 / 5, given=60),
    Case("associativity:4", "associativity:4", 1e-6, 20, given=90),
    Case("connectivity:6", "connectivity:6", 1e-6, 20, given=45),
    Case("random 10 bits", f"bits:{random_bits(10)}", 1e-6, 20, given=30),
]
RECORDS = [
    Case("triangle:6", "triangle:6", 1e-6, 40, given=1000),
    Case("triangle:7", "triangle:7", 1e-6, 40, given=800),
    Case("triangle:8", "triangle:8", 1e-6, 200, given=1200),
]


def best_of_three(problem: str) -> float:
    """The seconds of the call alone, without starting Python."""
    return min(timed(qquery.adversary_bound, qquery.load_problem(problem))[0] for _ in range(3))


def rivals(python: str, timeout: float) -> None:
    """SDPA, the nearest rival, also gets the best of three runs."""
    header("function", "method", "seconds solving", "whole command", "MB", "relative error")
    for name, bits in (("yardstick", YARDSTICK), ("random 6 bits", random_bits(6))):
        exact = qquery.adversary_bound(qquery.load_problem(f"bits:{bits}"), gap=1e-8).upper
        ours = quickest([*QQUERY, "adv", f"bits:{bits}", "--json"])
        error = abs(ours.data["upper"] / exact - 1)
        row(name, "qquery", best_of_three(f"bits:{bits}"), ours.seconds, ours.megabytes, error)
        for method in RIVALS if bits == YARDSTICK else RIVALS[:4]:
            repeats = range(3 if method == "SDPA" else 1)
            runs = [measure([python, RIVALS_SCRIPT, method, bits], timeout) for _ in repeats]
            run = min(runs, key=lambda run: run.data["seconds"] if run.data else timeout)
            if run.data is None:
                row(name, method, "no answer", run.seconds, run.megabytes, "")
                continue
            error = abs(run.data["value"] / exact - 1)
            row(name, method, run.data["seconds"], run.seconds, run.megabytes, error)
    row("random 7 bits", "qquery", best_of_three(f"bits:{random_bits(7)}"), "", "", "")


def targets(unit: float, cases: list[Case], folder: Path) -> None:
    titles = "interval from the saved witnesses", "gap", "seconds", "in B", "target", "MB"
    header("problem", *titles, "seconds to verify")
    for case in cases:
        saved = folder / (re.sub(r"\W+", "-", case.name) + ".npz")
        limit = case.given or max(60, case.allowed * unit)
        options = "--gap", case.gap, "--time-limit", limit, "--save", saved, "--json"
        run = measure([*QQUERY, "adv", case.problem, *options], 2 * limit)
        checking, found = timed(qquery.verify, saved, problem=qquery.load_problem(case.problem))
        assert found.valid and found.lower is not None
        seconds = run.seconds
        if case.problem.startswith("bits") and case.allowed < 1:  # without starting Python
            seconds = best_of_three(case.problem)
        row(
            case.name,
            f"[{found.lower:.7f}, {found.upper:.7f}]",
            1 - found.lower / found.upper,
            round(seconds) if seconds > 100 else seconds,
            seconds / unit,
            f"{case.allowed:g} B" if case.given else f"{case.gap:g} in {case.allowed:g} B",
            run.megabytes,
            checking,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="without the other packages")
    parser.add_argument(
        "--records", action="store_true", help="also triangle:6 to 8, for 45 minutes"
    )
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the witnesses")
    parser.add_argument("--rivals-python", default=sys.executable)
    parser.add_argument("--timeout", type=float, default=90, help="seconds for each rival")
    given = parser.parse_args()
    unit = yardstick_seconds()
    if not given.quick:
        with one_core():
            rivals(given.rivals_python, given.timeout)
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        targets(unit, TARGETS + BY_ENDS + RECORDS * given.records, folder)
