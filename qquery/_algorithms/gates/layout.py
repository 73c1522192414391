"""From the steps of a plan to a qiskit circuit, given the gates of the two reflections."""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property

from qquery._algorithms.filters.plan import AnyPlan, Step
from qquery._algorithms.gates.instructions import Gates, Instruction, operation, to_circuit
from qquery._base.library_types import Circuit
from qquery._base.limits import require

BASIS = {"basis_gates": ["u", "cx"]}


@dataclass(frozen=True)
class Resources:
    """The size of a circuit outside its oracle, as qiskit's transpiler writes it in u and cx.

    >>> qquery.design(qquery.or_(2)).algorithm.resources().two_qubit_gates > 0
    True
    """

    two_qubit_gates: int
    """The number of cx gates."""
    depth: int
    """An upper bound: a gate holds its qubits for its whole depth, and steps do not overlap."""
    as_if_dense: bool = False
    """Whether a reflection was too large to build, so that the gates too are only an upper bound."""


def empty_circuit(registers: dict[str, range], answer_bits: int) -> Circuit:
    from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

    named = [QuantumRegister(len(qubits), name) for name, qubits in registers.items() if qubits]
    answer = ClassicalRegister(answer_bits, "answer")
    return QuantumCircuit(*named, answer, name="qquery", metadata={"format_version": 1})


class Layout(ABC):
    """Named registers, the qubit that serves as the clock, and the gates of each kind of step."""

    clock: int
    keeps_minus = False
    """Whether `value` is |−> at every oracle call, so that the oracle is a sign on `index`."""
    advice = ""
    """What to try when the circuit is past a limit."""

    def __init__(self, plan: AnyPlan, **sizes: int) -> None:
        self.plan = plan
        self.width = 0
        self.registers: dict[str, range] = {}
        for name, size in (sizes | {"amplifier": int(plan.outer is not None)}).items():
            self.registers[name] = range(self.width, self.width + size)
            self.width += size
        self._blocks: dict[str, list[Instruction]] = {}

    @abstractmethod
    def prepare(self, gates: Gates) -> None:
        """Make the start state. Under an outer filter it must be its own inverse."""

    @abstractmethod
    def reflect(self, gates: Gates) -> None: ...

    @abstractmethod
    def query(self, gates: Gates) -> None: ...

    @abstractmethod
    def estimate(self) -> int:
        """Return the gates of one `reflect` and one `query`, known before they are built."""

    def conclude(self, gates: Gates) -> None:  # noqa: B027
        """Add the gates of whatever must come between the last step and the measurement."""

    @property
    def measured(self) -> int:
        """The qubit that holds the answer."""
        return self.clock if self.plan.outer is None else self.registers["amplifier"][0]

    @property
    def answer(self) -> list[int]:
        """The qubits that are measured, lowest bit first."""
        return [self.measured]

    def mark(self, gates: Gates) -> None:
        gates.negate({self.registers["amplifier"][0]: 0, self.clock: 0})

    def home(self, gates: Gates) -> None:
        self.prepare(gates)
        gates.negate(dict.fromkeys(range(self.width), 0))
        gates.negate({self.registers["amplifier"][0]: 0})
        self.prepare(gates)

    @cached_property
    def counts(self) -> Counter[str]:
        return self.plan.counts

    def steps(self) -> list[Step]:
        return self.plan.steps

    def block(self, kind: str) -> list[Instruction]:
        if kind not in self._blocks:
            getattr(self, kind)(gates := Gates())
            self._blocks[kind] = gates.finish()
        return self._blocks[kind]

    def _rotation(self, step: Step) -> Instruction:
        qubit = self.clock if step.kind == "turn" else self.registers["amplifier"][0]
        return Instruction("ry", (qubit,), 2 * step.angle)

    def require_size(self, whole: bool) -> None:
        """Refuse to build the whole circuit, or one copy of each step."""
        gates = self.estimate() * (self.counts["reflect"] if whole else 1)
        subject = "This circuit" if whole else "One step of this circuit"
        require("gates", gates, subject, self.advice)

    def packed(self) -> dict[str, list[Instruction]]:
        """Return the steps that are held as one gate, which defines itself only when it is asked to."""
        return {}

    def circuit(self, elementary: bool = False) -> Circuit:
        """Build the whole circuit. With `elementary`, every step is written out in standard gates."""
        packed = {} if elementary else self.packed()
        if not packed:
            self.require_size(whole=True)

        @cache
        def part(kind: str) -> Circuit:
            return to_circuit(packed.get(kind) or self.block(kind), self.width)

        circuit = empty_circuit(self.registers, len(self.answer))
        circuit.compose(part("prepare"), inplace=True)
        for step in self.steps():
            if step.kind in ("turn", "outer"):
                rotation = self._rotation(step)
                circuit.append(operation(rotation), rotation.qubits)
            else:
                circuit.compose(part(step.kind), inplace=True, copy=False)
        circuit.compose(part("conclude"), inplace=True)
        circuit.measure(self.answer, range(len(self.answer)))
        return circuit

    def resources(self) -> Resources:
        """Count the gates from one copy of each kind of step, so that the whole circuit is never built."""
        self.require_size(whole=False)
        return self.resources_of([("prepare", 1), ("conclude", 1), *self.counts.items()])

    def resources_of(self, steps: list[tuple[str, int]]) -> Resources:
        total = 0
        depth = 0
        for kind, count in steps:
            block = (
                [Instruction("ry", (0,), 1.0)] if kind in ("turn", "outer") else self.block(kind)
            )
            busy = [0] * self.width
            for name, qubits, _ in block:
                size = elementary_size(name, len(qubits), self.width)
                total += size.two_qubit_gates * count
                held = range(self.width) if len(qubits) > 3 else qubits
                end = max(busy[qubit] for qubit in held) + size.depth
                for qubit in held:
                    busy[qubit] = end
            depth += count * max(busy)
        return Resources(total, depth)


@cache
def elementary_size(name: str, qubits: int, width: int) -> Resources:
    """Return the size of one gate in u and cx. With many controls it borrows the other qubits."""
    from qiskit import transpile

    if name == "oracle" or qubits == 1:
        return Resources(0, 1)
    alone = to_circuit([Instruction(name, tuple(range(qubits)))], width)
    basic = transpile(alone, **BASIS, optimization_level=0, qubits_initially_zero=False)
    return Resources(basic.count_ops().get("cx", 0), basic.depth())
