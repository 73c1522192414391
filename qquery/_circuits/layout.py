"""From the steps of a plan to a qiskit circuit, given the gates of the two reflections."""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from .._limits import require
from .gates import Gates, Instruction, operation, to_circuit
from .plan import Plan, Step


@dataclass(frozen=True)
class Resources:
    """The size of a circuit outside its oracle, with each gate decomposed alone into u and cx."""

    two_qubit_gates: int
    depth: int
    """An upper bound: a gate holds all its qubits for its whole depth, and steps do not overlap."""


class Layout(ABC):
    """Named registers, the qubit that serves as the clock, and the gates of each kind of step."""

    clock: int

    def __init__(self, plan: Plan, **sizes: int) -> None:
        self.plan, self.width = plan, 0
        self.registers: dict[str, range] = {}
        for name, size in (sizes | {"amplifier": int(plan.outer is not None)}).items():
            self.registers[name] = range(self.width, self.width + size)
            self.width += size
        self._blocks: dict[str, list[Instruction]] = {}

    @abstractmethod
    def prepare(self, gates: Gates) -> None:
        """Makes the start state. It must be its own inverse."""

    @abstractmethod
    def reflect(self, gates: Gates) -> None: ...

    @abstractmethod
    def query(self, gates: Gates) -> None: ...

    @abstractmethod
    def estimate(self) -> tuple[int, int]:
        """The gates and the bytes of one `reflect`, known before it is built."""

    def mark(self, gates: Gates) -> None:
        gates.negate({self.registers["amplifier"][0]: 0, self.clock: 0})

    def home(self, gates: Gates) -> None:
        self.prepare(gates)
        gates.negate(dict.fromkeys(range(self.width), 0))
        gates.negate({self.registers["amplifier"][0]: 0})
        self.prepare(gates)

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(step.kind for step in self.plan.steps)

    def block(self, kind: str) -> list[Instruction]:
        if kind not in self._blocks:
            getattr(self, kind)(gates := Gates())
            self._blocks[kind] = gates.finish()
        return self._blocks[kind]

    def _rotation(self, step: Step) -> Instruction:
        qubit = self.clock if step.kind == "turn" else self.registers["amplifier"][0]
        return Instruction("ry", (qubit,), 2 * step.angle)

    def require_size(self, advice: str, whole: bool) -> None:
        """Refuse to build the whole circuit, or one copy of each step."""
        (gates, size), copies = self.estimate(), self.counts["reflect"] if whole else 1
        subject = "This circuit" if whole else "One step of this circuit"
        require("gates", gates * copies, subject, advice)
        require("memory", 3 * size + 100 * gates * copies, subject, advice)  # copies share matrices

    def circuit(self, advice: str, elementary: bool = False) -> Any:
        """With `elementary`, dense matrices are synthesised from u and cx gates."""
        from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile

        self.require_size(advice, whole=True)

        @cache
        def part(kind: str) -> Any:
            block = self.block(kind)
            dense = sum(4 ** len(i.qubits) for i in block if i.name == "matrix")
            if elementary and dense:
                require("gates", 2 * dense * self.counts[kind], "Synthesising this circuit", advice)
                basis = {"basis_gates": ["u", "cx"], "optimization_level": 0}
                return transpile(
                    to_circuit(block, self.width), qubits_initially_zero=False, **basis
                )
            return to_circuit(block, self.width)

        registers = [QuantumRegister(len(r), name) for name, r in self.registers.items() if r]
        circuit = QuantumCircuit(*registers, ClassicalRegister(1, "answer"), name="qquery")
        circuit.metadata = {"format_version": 1}
        circuit.compose(part("prepare"), inplace=True)
        for step in self.plan.steps:
            if step.kind in ("turn", "outer"):
                rotation = self._rotation(step)
                circuit.append(operation(rotation), rotation.qubits)
            else:
                circuit.compose(part(step.kind), inplace=True, copy=False)
        circuit.measure(
            self.clock if self.plan.outer is None else self.registers["amplifier"][0], 0
        )
        return circuit

    def resources(self, advice: str) -> Resources:
        """Counted from one copy of each kind of step, so the whole circuit is never built."""
        self.require_size(advice, whole=False)
        total, depth = 0, 0
        for kind, count in [("prepare", 1), *self.counts.items()]:
            block = (
                [Instruction("ry", (0,), 1.0)] if kind in ("turn", "outer") else self.block(kind)
            )
            busy = [0] * self.width
            for name, qubits, _ in block:
                pairs, layers = _elementary_size(name, len(qubits))
                total += pairs * count
                end = max(busy[qubit] for qubit in qubits) + layers
                for qubit in qubits:
                    busy[qubit] = end
            depth += count * max(busy)
        return Resources(total, depth)


@cache
def _elementary_size(name: str, width: int) -> tuple[int, int]:
    """The cx gates and the depth of one gate."""
    from qiskit import transpile

    if name == "oracle" or width == 1:
        return 0, 1
    if name == "matrix":  # the count of the quantum Shannon decomposition, without its savings
        return (pairs := 3 * 4 ** (width - 1) - 3 * 2 ** (width - 1)), 2 * pairs + 1
    alone = to_circuit([Instruction(name, tuple(range(width)))], width)
    basic = transpile(alone, basis_gates=["u", "cx"], optimization_level=0)
    return basic.count_ops().get("cx", 0), basic.depth()
