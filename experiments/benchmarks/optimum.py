"""The least error, the optimal circuits, and the classical measures."""

import os
import tempfile

from harness import QQUERY, header, measure, random_bits, row, timed, yardstick_seconds

import qquery

EIGHT_BITS = f"bits:{random_bits(8)}"
COMMANDS = [
    "optimum triangle:5 --queries 2",
    "optimum triangle:6 --queries 3",
    "optimum ordered-search:56 --queries 3",
    "optimum search:64 --queries 3",
    "optimum symmetric:0110100101101 --queries 4",
    "measures triangle:5",
    f"measures {EIGHT_BITS}",
]
CIRCUITS = [
    "triangle:4 --work-qubits 0",
    "associativity:2 --work-qubits 0",
    "triangle:5 --work-qubits 0",
    "triangle:5",
    "associativity:3 --work-qubits 2 --queries 4",
]


def against_the_textbook() -> None:
    problem = qquery.load_problem(EIGHT_BITS[: 5 + 16])
    header("solver, on 4 random bits with 2 queries", "least error", "seconds")
    for solver in ("auto", "auto", "scs"):  # the first call also imports
        seconds, bound = timed(qquery.least_error, problem, 2, solver=solver, time_limit=20)
        row(solver, f"[{bound.lower:.7f}, {bound.upper:.7f}]", seconds)


if __name__ == "__main__":
    unit = yardstick_seconds()
    with tempfile.TemporaryDirectory() as os.environ["XDG_CACHE_HOME"]:
        header("command", "seconds", "in B", "MB", "least error")
        for words in COMMANDS:
            run = measure([*QQUERY, *words.split(), "--json"])
            assert run.data
            error = (
                [run.data["error_lower"], run.data["error_upper"]] if "--queries" in words else ""
            )
            row(words[:44], run.seconds, run.seconds / unit, run.megabytes, error)
        against_the_textbook()
        header("--algorithm optimal", "queries", "qubits", "cx gates", "worst error", "seconds")
        for words in CIRCUITS:
            run = measure([*QQUERY, "circuit", *words.split(), "--algorithm", "optimal", "--json"])
            keys = ("queries", "qubits", "two_qubit_gates", "error_bound")
            row(words, *map(run.data.get, keys), run.seconds)
