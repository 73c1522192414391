"""Each family's sizes by factors of 1.5, under a cap on memory. None may cost far more than a larger one."""

import resource
import sys
import tempfile
from pathlib import Path

from harness import QQUERY, Measured, header, measure, row

CAP = 4 * 2**30
MUCH_MORE = 3
FAMILIES = {
    "or:{n}": 200_000,
    "and:{n}": 4000,
    "threshold:{n}:2": 20_000,
    "threshold:{n}:3": 2000,
    "exact:{n}:2": 2000,
    "majority:{n}": 500,
    "distinctness:{n}:{n}": 2000,
    "k-sum:{n}:{n}:2": 500,
    "triangle:{n}": 1000,
    "subgraph:{n}:C4": 300,
    "associativity:{n}": 120,
    "connectivity:{n}": 80,
}


def sizes(largest: int) -> list[int]:
    """Go down to about 20, below which the inputs are listed and a solver runs."""
    found = [largest]
    while found[-1] >= 30:
        found.append(round(found[-1] / 1.5))
    return found[::-1]


def an_input(family: str, n: int) -> str:
    if family.startswith(("triangle", "subgraph", "connectivity")):
        return "".join(f"{v} {v + 1}\n" for v in range(n - 1))
    if family.startswith("associativity"):
        return "".join(" ".join(str((a + b) % n) for b in range(n)) + "\n" for a in range(n))
    symbols = range(n) if family.startswith("distinctness") else [1] + [0] * (n - 1)
    return " ".join(map(str, symbols))


def run(family: str, n: int) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "input.txt")).write_text(an_input(family, n))
        return measure([*QQUERY, "run", family.format(n=n), path, "--json", "--no-cache"], 120)


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    header("`run`", "sizes", "most MB", "at n", "most seconds", "at n", "failed or far dearer")
    for family in sys.argv[1:] or FAMILIES:
        runs = {n: run(family, n) for n in sizes(FAMILIES[family])}
        odd = [
            f"{n} ({own.megabytes} MB, {own.seconds:.0f} s)"
            for n, own in runs.items()
            if own.data is None
            or any(
                own.megabytes > MUCH_MORE * other.megabytes or own.seconds > 10 * other.seconds
                for larger, other in runs.items()
                if larger > n
            )
        ]
        fullest = max(runs, key=lambda n: runs[n].megabytes)
        slowest = max(runs, key=lambda n: runs[n].seconds)
        peaks = runs[fullest].megabytes, fullest, runs[slowest].seconds, slowest
        row(f"`{family}`", f"{min(runs)} to {max(runs)}", *peaks, ", ".join(odd) or "none")
