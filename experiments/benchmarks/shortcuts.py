"""What three shortcuts save, each against the same work with the shortcut switched off."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any
from unittest.mock import patch

from harness import header, random_bits, row, timed

import qquery
from qquery._algorithms.network import engine
from qquery._base.time_limits import TimeLimit
from qquery._bounds.least_error import compact
from qquery._bounds.sdp import schur

SEARCH_SECONDS = 20
SEARCH_SEEDS = range(3)


def solve_seven_bits() -> str:
    bound = qquery.adversary_bound(qquery.load_problem(f"bits:{random_bits(7)}"))
    return f"a gap of {bound.gap:.0e}"


def run_a_network_on_qiskit() -> str:
    algorithm = qquery.design(qquery.distinctness(3, 3), "network").algorithm
    algorithm.run([0, 1, 2], backend="qiskit")
    return f"{algorithm.resources().two_qubit_gates:,} cx gates"


def search_for_a_circuit() -> str:
    errors = []
    for seed in SEARCH_SEEDS:
        with TimeLimit(SEARCH_SECONDS):
            errors.append(compact.compact_search(qquery.associativity(3), 4, 0, seed).error)
    return f"a mean error of {sum(errors) / len(errors):.3f}"


def compare(
    name: str, work: Callable[[], str], switched_off: AbstractContextManager[Any], repeats: int = 3
) -> None:
    with_shortcut = min(timed(work) for _ in range(repeats))
    with switched_off:
        without = min(timed(work) for _ in range(repeats))
    row(name, *with_shortcut, *without)


if __name__ == "__main__":
    header("shortcut", "seconds", "result", "seconds without it", "result without it")
    compare("a guessed inverse", solve_seven_bits, patch.object(schur, "_GUESSED_ORDER", math.inf))
    compare("the reached part", run_a_network_on_qiskit, patch.object(engine, "_REACHING_WORK", 0))
    compare("Adam", search_for_a_circuit, patch.object(compact, "MANY_INPUTS", math.inf), repeats=1)
