"""An algorithm that is a unitary, a query, a unitary, and so on.

The unitaries act on the qubits `value` (not over bits, where it stays in |−>), `index` and `work`,
lowest first. The top qubits are the answer.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from qquery._algorithms.backends.devices import Placement
from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.gates.layout import BASIS, Resources, empty_circuit
from qquery._base.limits import require
from qquery._base.types import Floats, frozen
from qquery._problems.problem import Problem


class Unitaries:
    """A step is a matrix, or a qiskit circuit of u and cx gates. The first acts on |0> only."""

    lumped = None

    def __init__(
        self,
        problem: Problem,
        work_qubits: int,
        steps: Sequence[Any],
        placement: Placement | None = None,
    ) -> None:
        self.placement, self.keeps_minus = placement, problem.alphabet == 2
        self.problem, self.queries = problem, len(steps) - 1
        self.steps = [frozen(step) if isinstance(step, np.ndarray) else step for step in steps]
        index, value = problem.positions.bit_length(), (problem.alphabet - 1).bit_length()
        ends = index, index + value, index + value + work_qubits
        self.registers = {
            "index": range(ends[0]),
            "value": range(*ends[:2]),
            "work": range(*ends[1:]),
        }
        self.value = self.registers["value"] if problem.alphabet > 2 else range(0)
        self.system = [*self.value, *self.registers["index"], *self.registers["work"]]
        self.dimension = 2 * 2 ** len(self.system)
        self.answer = self.system[len(self.system) - (len(problem.values) - 1).bit_length() :]

    def arrays(self) -> dict[str, Any]:
        """A matrix as its real and imaginary parts, and a circuit as one row for each gate."""

        def rows(circuit: Any) -> list[list[float]]:
            qubits = ([circuit.find_bit(q).index for q in gate.qubits] for gate in circuit.data)
            return [
                [own[0], own[-1], *(gate.params or [0, 0, 0])]
                for gate, own in zip(circuit.data, qubits, strict=True)
            ]

        steps = ([s.real, s.imag] if isinstance(s, np.ndarray) else [rows(s)] for s in self.steps)
        return {f"step_{k}": np.array(step) for k, step in enumerate(steps)} | {
            "work_qubits": len(self.registers["work"])
        }

    @classmethod
    def of(cls, problem: Problem, work_qubits: int, arrays: list[Floats]) -> "Unitaries":
        if len(arrays[0]) == 2:
            return cls(problem, work_qubits, [real + 1j * imaginary for real, imaginary in arrays])
        from qiskit import QuantumCircuit

        circuits = [QuantumCircuit(problem.positions.bit_length() + work_qubits) for _ in arrays]
        for circuit, (rows,) in zip(circuits, arrays, strict=True):
            for first, last, *angles in rows.tolist():
                if first == last:
                    circuit.u(*angles, int(first))
                else:
                    circuit.cx(int(first), int(last))
        return cls(problem, work_qubits, circuits)

    @cached_property
    def matrices(self) -> list[Any]:
        """What the steps of the circuit do, as qiskit computes it."""
        if isinstance(self.steps[0], np.ndarray):
            return self.steps
        from qiskit.quantum_info import Operator

        return [Operator(step).data for step in self.steps]

    def distributions(self, oracle: Oracle) -> Floats:
        n, q, values = self.problem.positions, self.problem.alphabet, 2 ** len(self.value)
        state = np.tile(self.matrices[0][:, 0], (oracle.batch, 1))
        for matrix in self.matrices[1:]:
            read = oracle(np.arange(n)).T[:, None, :, None]
            parts = state.reshape(oracle.batch, -1, 2 ** len(self.registers["index"]), values)
            if q == 2:
                parts[:, :, :n] *= 1 - 2 * read
            else:
                parts[:, :, :n, :q] = np.take_along_axis(
                    parts[:, :, :n, :q], (np.arange(q) - read) % q, 3
                )
            state = parts.reshape(oracle.batch, -1) @ matrix.T
        return np.asarray(
            (np.abs(state) ** 2).reshape(oracle.batch, 2 ** len(self.answer), -1).sum(2)
        )

    def _parts(self) -> list[Any]:
        from qiskit import QuantumCircuit
        from qiskit.circuit.library import UnitaryGate

        parts = []
        for step in self.steps:
            part = QuantumCircuit(len(self.system))
            if isinstance(step, np.ndarray):
                part.append(UnitaryGate(step, check_input=False), part.qubits)
            parts.append(part if isinstance(step, np.ndarray) else step)
        return parts

    @cached_property
    def _synthesised(self) -> list[Any]:
        from qiskit import QuantumCircuit, transpile

        parts = self._parts()
        if not isinstance(self.steps[0], np.ndarray):
            return parts
        self.require_gates(whole=True)
        parts[0] = QuantumCircuit(len(self.system))
        parts[0].prepare_state(self.steps[0][:, 0], normalize=True)
        return [
            transpile(part, **BASIS, optimization_level=1, qubits_initially_zero=False)
            for part in parts
        ]

    def require_gates(self, whole: bool) -> None:
        if isinstance(self.steps[0], np.ndarray):
            gates = 2 * len(self.steps) * 4 ** len(self.system)
            require("gates", gates, "Synthesising this circuit", "Try --work-qubits 0.")

    def circuit(self, elementary: bool) -> Any:
        from qiskit.circuit import Gate

        circuit = empty_circuit(self.registers, len(self.answer))
        circuit.metadata |= {} if self.queries else {"queries": 0}
        oracle = [*self.registers["index"], *self.registers["value"]]
        if self.problem.alphabet == 2:
            circuit.ry(-np.pi / 2, oracle[-1])
        for number, part in enumerate(self._synthesised if elementary else self._parts()):
            if number:
                circuit.append(Gate("oracle", len(oracle), []), oracle)
            circuit.compose(part, self.system, inplace=True)
        circuit.measure(self.answer, range(len(self.answer)))
        return circuit

    def resources(self) -> Resources:
        pairs = sum(part.count_ops().get("cx", 0) for part in self._synthesised)
        return Resources(pairs, 1 + self.queries + sum(part.depth() for part in self._synthesised))
