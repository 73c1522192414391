"""Writing circuits in a device's own gates, on its own qubits."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from qquery._algorithms.backends.devices import device_behind, link_gates
from qquery._algorithms.gates.layout import BASIS
from qquery._base.errors import InputError
from qquery._base.library_types import Circuit, Device
from qquery._base.limits import require
from qquery._base.time_limits import check_time


def require_room(qubits: int, backend: Any) -> None:
    device = None if isinstance(backend, str) else device_behind(backend)
    if device is not None and device.num_qubits is not None and device.num_qubits < qubits:
        raise InputError(
            f"The circuit has {qubits} qubits, and {device.name} only {device.num_qubits}. "
            "`--algorithm optimal --work-qubits 0` gives the narrowest circuits."
        )
    if device is None or device.coupling_map is None:
        require("qubits", qubits, "This circuit", "The structured backend has no such limit.")


def routed(
    circuits: Sequence[Circuit], device: Device, layout: Sequence[int] | None
) -> list[Circuit]:
    """Write the circuits in the device's own gates, or in u and cx if there is none.

    They pass through u and cx, so that no dense gate can slip past a noise model. The transpiler's
    seed is fixed, so the gates that are counted are those that run.
    """
    from qiskit import transpile
    from qiskit.exceptions import QiskitError

    settings = {"seed_transpiler": 0, "num_processes": 1}
    try:
        flat = transpile(list(circuits), **BASIS, optimization_level=0, **settings)
        if device is not None:
            check_time()
            level = 1 if device.coupling_map is None else 2
            flat = transpiled(
                flat, device.target, optimization_level=level, initial_layout=layout, **settings
            )
    except QiskitError as error:
        raise InputError(f"The backend cannot run this circuit: {error.message}") from None
    return list(flat)


def transpiled(circuits: list[Circuit], target: Any, **settings: Any) -> list[Circuit]:
    """Transpile for a target, also one whose links have different gates.

    On those, qiskit cannot turn a gate that works one way only. So the circuits are routed as if
    every link had cx in both directions, and each cx is then written in its own link's gate.
    """
    from qiskit import QuantumCircuit, transpile

    target = _with_one_gate_a_link(target)
    if not _has_mixed_links(target):
        return list(transpile(circuits, target=target, **settings))

    @cache
    def native(control: int, flipped: int) -> Circuit:
        gate = QuantumCircuit(2)
        gate.cx(0, 1)
        link = restricted(target, (control, flipped))
        options = {"optimization_level": 1, "qubits_initially_zero": False}
        return transpile(gate, target=link, initial_layout=[0, 1], **options)

    written = []
    for circuit in transpile(circuits, target=_with_cx_everywhere(target), **settings):
        instructions = list(circuit.data)
        circuit.clear()  # its layout stays
        for instruction in instructions:
            if instruction.name == "cx":
                qubits = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
                circuit.compose(native(*qubits), qubits, inplace=True)
            else:
                circuit.append(instruction)
        written.append(circuit)
    return written


def _with_one_gate_a_link(target: Any) -> Any:
    from qiskit.circuit import Instruction
    from qiskit.transpiler import Target

    chosen = link_gates(target)
    if sum(len(_links(target, name)) for name in target.operation_names) == len(chosen):
        return target
    narrow = Target(
        num_qubits=target.num_qubits, dt=target.dt, qubit_properties=target.qubit_properties
    )
    for name in sorted(target.operation_names):
        kept = {
            qubits: properties
            for qubits, properties in target[name].items()
            if chosen.get(frozenset(qubits or ()), name) == name
        }
        if kept and isinstance(operation := target.operation_from_name(name), Instruction):
            narrow.add_instruction(operation, kept, name)
    return narrow


def _links(target: Any, name: str) -> set[frozenset[int]]:
    return {frozenset(qubits) for qubits in target[name] if qubits and len(qubits) == 2}


def _has_mixed_links(target: Any) -> bool:
    """Tell whether no one gate works on every link."""
    each = [_links(target, name) for name in target.operation_names]
    return set().union(*each) not in each


def _with_cx_everywhere(target: Any) -> Any:
    from qiskit.circuit import Instruction
    from qiskit.circuit.library import CXGate
    from qiskit.transpiler import Target

    uniform = Target(num_qubits=target.num_qubits, dt=target.dt)
    links: dict[tuple[int, int], Any] = {}
    for name in sorted(target.operation_names):
        operation = target.operation_from_name(name)
        if _links(target, name):
            for (first, second), properties in target[name].items():
                links |= {(first, second): properties, (second, first): properties}
        elif isinstance(operation, Instruction):
            uniform.add_instruction(operation, dict(target[name]), name)
    uniform.add_instruction(CXGate(), links)
    return uniform


def two_qubit_gates_in(circuit: Circuit) -> int:
    return sum(len(gate.qubits) == 2 and gate.name != "barrier" for gate in circuit.data)


def restricted(target: Any, line: Sequence[int]) -> Any:
    """Return the gates of these qubits alone, numbered along the line."""
    from qiskit.circuit import Gate
    from qiskit.transpiler import Target

    place = {qubit: k for k, qubit in enumerate(line)}
    qubits = target.qubit_properties and [target.qubit_properties[qubit] for qubit in line]
    small = Target(num_qubits=len(line), dt=target.dt, qubit_properties=qubits)
    for name in sorted(target.operation_names):
        inside = {
            tuple(map(place.get, acted_on)): properties
            for acted_on, properties in target[name].items()
            if acted_on and set(acted_on) <= place.keys()
        }
        if inside and isinstance(gate := target.operation_from_name(name), Gate):
            small.add_instruction(gate, inside, name)
    return small
