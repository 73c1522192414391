"""A circuit without its measurement, as one gate."""

from typing import Any

from qiskit.circuit import Gate, QuantumCircuit


class UnitaryPart(Gate):  # type: ignore[misc]
    """Its controlled and inverse forms are annotations, so the oracle calls inside stay as they are."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        super().__init__("qquery", circuit.num_qubits, [])
        inside = QuantumCircuit(circuit.qubits, *circuit.qregs, global_phase=circuit.global_phase)
        for instruction in circuit.data:
            if instruction.name not in ("measure", "barrier"):
                inside._append(instruction)
        self.definition = inside

    def inverse(self, annotated: bool = True) -> Any:
        return super().inverse(annotated=True)

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = True,
    ) -> Any:
        return super().control(num_ctrl_qubits, label, ctrl_state, annotated=True)
