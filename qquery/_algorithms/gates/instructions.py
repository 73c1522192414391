"""Lists of standard gates: multi-controlled flips and phases, and small permutations."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from qquery._base.library_types import Circuit

Controls = Mapping[int, int]
"""The bit that each control qubit must hold."""


class Instruction(NamedTuple):
    name: str
    qubits: tuple[int, ...]
    argument: Any = None


def holding(register: Sequence[int], value: int) -> dict[int, int]:
    """Return the controls for a register, lowest bit first, to hold a value."""
    return {qubit: value >> i & 1 for i, qubit in enumerate(register)}


class Gates:
    """Collects gates. The X gates around a control on 0 are emitted only where they do not cancel."""

    def __init__(self) -> None:
        self._done: list[Instruction] = []
        self._inverted: set[int] = set()

    def _frame(self, controls: Controls) -> None:
        for qubit, bit in controls.items():
            if (qubit in self._inverted) == bool(bit):
                self._done.append(Instruction("x", (qubit,)))
                self._inverted ^= {qubit}

    def add(self, name: str, qubits: Sequence[int], argument: Any = None) -> None:
        self._frame(dict.fromkeys(qubits, 1))
        self._done.append(Instruction(name, tuple(qubits), argument))

    def extend(self, instructions: Sequence[Instruction]) -> None:
        self.finish()
        self._done += instructions

    def flip(self, target: int, controls: Controls) -> None:
        self._frame(controls)
        self._done.append(Instruction("x", (*controls, target)))

    def negate(self, controls: Controls) -> None:
        """Apply the phase −1 where every control holds its bit."""
        *others, target = controls
        self._frame(controls)
        if len(others) < 2:
            self._done.append(Instruction("z", tuple(controls)))
        else:
            turn = Instruction("h", (target,))
            self._done += [turn, Instruction("x", tuple(controls)), turn]

    def exchange(self, register: Sequence[int], a: int, b: int, controls: Controls) -> None:
        """Swap two values of a register."""
        pivot, *others = (qubit for i, qubit in enumerate(register) if (a ^ b) >> i & 1)
        wanted = holding(register, b if holding(register, a)[pivot] else a)
        del wanted[pivot]
        for qubit in others:
            self.flip(qubit, {pivot: 1})
        self.flip(pivot, {**controls, **wanted})
        for qubit in others:
            self.flip(qubit, {pivot: 1})

    def mirror(self, register: Sequence[int], q: int, total: int, controls: Controls) -> None:
        """Map b -> (total − b) mod q, for b < q."""
        for b in range(q):
            if b < (total - b) % q:
                self.exchange(register, b, (total - b) % q, controls)

    def finish(self) -> list[Instruction]:
        self._frame(dict.fromkeys(sorted(self._inverted), 1))
        return self._done


_CONTROLLED = {("x", 2): "cx", ("x", 3): "ccx", ("z", 2): "cz"}


@cache
def _standard(name: str, width: int) -> Any:
    from qiskit.circuit import Gate, library

    if name == "oracle":
        return Gate("oracle", width, [])
    if name == "x" and width > 3:
        return library.MCXGate(width - 1)
    return library.get_standard_gate_name_mapping()[_CONTROLLED.get((name, width), name)]


def operation(instruction: Instruction) -> Any:
    """Return the qiskit gate."""
    from qiskit.circuit import library

    name, qubits, argument = instruction
    if name == "ry":
        return library.RYGate(float(argument))
    if name == "rz":
        return library.RZGate(float(argument))
    if name == "gate":
        return argument
    return _standard(name, len(qubits))


def to_circuit(instructions: Sequence[Instruction], width: int) -> Circuit:
    from qiskit import QuantumCircuit
    from qiskit.circuit import CircuitInstruction

    circuit = QuantumCircuit(width)
    wires = circuit.qubits
    for instruction in instructions:
        qubits = [wires[qubit] for qubit in instruction.qubits]
        circuit._append(CircuitInstruction(operation(instruction), qubits))
    return circuit
