"""Saved circuits: QPY and OpenQASM 3."""

import re
from pathlib import Path
from typing import Any

from .._circuits.algorithm import Algorithm
from .._circuits.oracle import bind_oracle
from .._limits import require
from .._problems.encoding import encode
from .._readers.text import PathName
from .documents import FORMAT_VERSION
from .output import atomic, check_output, write_text

SUFFIXES = (".qpy", ".qasm")


def save_circuit(algorithm: Algorithm, path: PathName, item: Any = None) -> None:
    """Write a .qpy or .qasm file, with the oracle of `item` bound if one is given.

    OpenQASM 3 has no opaque gates, so without `item` its `oracle` is that of the all-zero word.
    """
    from qiskit import qasm3, qpy

    check_output(path, SUFFIXES)
    layout, advice = algorithm.layout, algorithm.advice
    require(
        "circuit_bytes", layout.estimate()[1] * layout.counts["reflect"], "This circuit", advice
    )
    word = None if item is None else encode(algorithm.problem, item)
    if Path(path).suffix.lower() == ".qasm":
        oracle = algorithm.oracle_of([0] * algorithm.problem.positions if word is None else word)
        oracle.id(0)  # so that its body is never empty
        bound = bind_oracle(layout.circuit(advice, elementary=True), oracle)
        text = qasm3.dumps(bound, disable_constants=True, basis_gates=("U", "mcx"))
        # The language's own controls load far faster than a decomposition of each gate.
        text = re.sub(r"\bmcx (.*);", lambda m: f"ctrl({m[1].count(',')}) @ x {m[1]};", text)
        return write_text(
            path, text.replace("\n", f"\n// qquery format_version {FORMAT_VERSION}\n", 1)
        )
    circuit = algorithm.circuit if word is None else algorithm.bind(word)
    with atomic(path) as file:
        qpy.dump(circuit, file)
    return None
