"""A qiskit circuit as the steps that the simulator takes: small matrices, queries, and a measurement."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qquery._algorithms.filters.smooth import Complexes
from qquery._algorithms.gates.oracle import index_width
from qquery._algorithms.gates.uses import Use, Uses
from qquery._base.errors import InputError, LimitError
from qquery._base.library_types import Circuit
from qquery._base.limits import require
from qquery._base.types import Floats
from qquery._problems.problem import Problem

MOST_QUBITS = 62
"""A basis state is one machine integer."""
MEASURED = "measured"
"""The label of a barrier that stands for a measurement whose bit nobody reads."""
_MATRIX_QUBITS = 10
_FEW_QUBITS = 2


@dataclass(frozen=True)
class CircuitStep:
    qubits: tuple[int, ...]
    controls: tuple[tuple[int, int], ...]
    matrix: Floats | Complexes | None
    """None for a query."""
    shift: int = 0
    """For a query, 1 adds the symbol to its last qubits, −1 subtracts it, and 0 is a sign."""


@dataclass(frozen=True)
class Steps:
    steps: list[CircuitStep]
    index_qubits: int
    measured: dict[int, int]
    """The qubit that each classical bit receives."""

    @property
    def queries(self) -> int:
        return sum(step.matrix is None for step in self.steps)


def _is_a_matrix(operation: Any) -> bool:
    has_a_matrix = hasattr(operation, "__array__") and not hasattr(operation, "base_gate")
    if operation.num_qubits <= _FEW_QUBITS and hasattr(operation, "__array__"):
        return True
    return (
        has_a_matrix
        and operation.num_qubits <= _MATRIX_QUBITS
        and not hasattr(operation, "applied")
    )


def steps_of(circuit: Circuit, problem: Problem) -> Steps:
    if circuit.num_qubits > MOST_QUBITS:
        raise LimitError(
            f"The circuit has {circuit.num_qubits} qubits, and may have {MOST_QUBITS}."
        )
    steps = []
    measured: dict[int, int] = {}
    touched: set[int] = set()
    ended: set[int] = set()
    widths = set()
    matrices: dict[tuple[object, ...], Floats | Complexes] = {}
    for use in Uses(is_whole=_is_a_matrix).of(circuit):
        kind = use.operation.name
        wires = {*use.qubits, *(qubit for qubit, _ in use.controls)}
        if kind == "measure":
            measured[use.clbits[0]] = use.qubits[0]
            ended |= wires
        elif kind == "barrier" and use.operation.label == MEASURED:
            ended |= wires
        elif kind in ("barrier", "delay") or (kind == "reset" and not wires & touched):
            continue
        elif late := wires & ended:
            raise InputError(
                f"The circuit uses qubit {min(late)} after measuring it. Measure at the end."
            )
        elif use.is_query:
            index, shift = _query_form(use, problem)
            widths.add(index)
            steps.append(CircuitStep(use.qubits, use.controls, None, shift))
        else:
            steps.append(_gate_step(use, matrices))
        touched |= wires
        require("gates", len(steps), "This circuit", unfinished=True)
    if len(widths) > 1:
        raise InputError("The calls of the oracle have indices of different widths.")
    return Steps(steps, max(widths, default=index_width(problem.positions)), measured)


def _query_form(use: Use, problem: Problem) -> tuple[int, int]:
    """Give the width of a call's index, and its shift."""
    index = index_width(problem.positions)
    value = (problem.alphabet - 1).bit_length()
    if len(use.qubits) >= index + value:
        return len(use.qubits) - value, -1 if use.is_inverse else 1
    if len(use.qubits) == index and problem.alphabet == 2:
        return index, 0
    as_a_sign = f", or {index} as a sign" if problem.alphabet == 2 else ""
    raise InputError(
        f"The oracle acts on {len(use.qubits)} qubits. For {problem.name} it needs {index + value}, "
        f"of which {index} hold the index{as_a_sign}."
    )


def _gate_step(use: Use, matrices: dict[tuple[object, ...], Floats | Complexes]) -> CircuitStep:
    """Make a gate's step. Those without arrays as parameters share their matrices."""
    from qiskit.exceptions import QiskitError
    from qiskit.quantum_info import Operator

    operation = use.operation
    if operation.name in ("cx", "ccx"):
        use = replace(use.controlled(operation.num_ctrl_qubits, -1), operation=operation.base_gate)
        operation = use.operation
    is_shared = getattr(operation, "_standard_gate", None) is not None and not operation.params
    key = type(operation), operation.name, use.is_inverse
    if not is_shared or key not in matrices:
        try:
            require("qubits", 2 * operation.num_qubits, f"The matrix of the gate {operation.name}")
            matrix = Operator(operation).data
        except QiskitError:
            raise InputError(
                f"The circuit has {operation.name}, which is no gate with a definition. Only gates, and "
                "measurements at the end, can be simulated."
            ) from None
        matrix = matrix.conj().T if use.is_inverse else matrix
        matrices[key] = matrix if np.any(matrix.imag) else matrix.real
    return CircuitStep(use.qubits, use.controls, matrices[key])
