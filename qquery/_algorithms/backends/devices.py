"""Devices: IBM's calibration snapshots by name, the best line of qubits, and its noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from qquery._base.errors import InputError, suggestion
from qquery._base.library_types import Circuit, Device
from qquery._base.types import Floats

_GATES_ON_A_LINK = 15
"""About how many two-qubit gates a compact circuit puts on each link, when lines are compared."""


@dataclass(frozen=True)
class Placement:
    """A device's qubits for `index` and then `work`, of which each is coupled to the next."""

    device: str
    line: tuple[int, ...]


def load_device(name: str) -> Device:
    """Load a calibration snapshot of an IBM device, which runs locally on Aer with that device's noise.

    It needs the extra `devices`. No service is contacted.

    Args:
        name: The snapshot's name in qiskit-ibm-runtime, such as "fake_torino" or "fake_manila".

    Returns:
        A qiskit BackendV2, for `design(device=...)` and `Algorithm.run(backend=...)`.

    Raises:
        InputError: There is no such snapshot, or the extra is not installed.

    >>> qquery.load_device("fake_manila").num_qubits
    5
    """
    snapshots = _snapshots()
    wanted = name.lower().replace("-", "_")
    for known in (wanted, f"fake_{wanted}", wanted.replace("ibm_", "fake_")):
        if known in snapshots:
            return _made(snapshots[known])
    raise InputError(f"There is no device snapshot {name!r}. {suggestion(wanted, snapshots)}")


def _snapshots() -> dict[str, Any]:
    try:
        import qiskit_aer  # noqa: F401  (without it a snapshot would run with no noise)
        from qiskit_ibm_runtime import fake_provider
    except ImportError:
        raise InputError(
            "Devices need qiskit-ibm-runtime and qiskit-aer: install qquery with the extra [devices]."
        ) from None
    kinds = (kind for kind in vars(fake_provider).values() if isinstance(kind, type))
    return {kind.backend_name: kind for kind in kinds if getattr(kind, "backend_name", None)}  # type: ignore[attr-defined]


@cache
def _made(kind: Any) -> Device:
    return kind()


def device_behind(backend: Any) -> Device:
    """Return the BackendV2 that will run the circuits, if there is one.

    Aer's sampler has no public name for it.
    """
    from qiskit.providers import BackendV2

    wrapped = [backend, getattr(backend, "backend", None), getattr(backend, "_backend", None)]
    devices = (item() if callable(item) else item for item in wrapped)
    return next((device for device in devices if isinstance(device, BackendV2)), None)


def as_device(device: Device) -> Device:
    """Find the device behind a snapshot's name, a BackendV2, or a sampler that has one."""
    loaded = load_device(device) if isinstance(device, str) else device_behind(device)
    if loaded is None:
        raise InputError(f"A device is a snapshot's name or a qiskit BackendV2, not {device!r}.")
    return loaded


def calibration(device: Device) -> list[Any]:
    """Collect all that a design depends on, as plain values."""
    target = device.target
    gates = [
        [name, qubits, properties.error, properties.duration]
        for name in sorted(target.operation_names)
        for qubits, properties in target[name].items()
        if properties is not None
    ]
    return [
        device.name,
        gates,
        [
            qubit_facts and [qubit_facts.t1, qubit_facts.t2]
            for qubit_facts in target.qubit_properties or ()
        ],
    ]


def link_errors(device: Device) -> dict[tuple[int, int], float]:
    """Return the error of the best two-qubit gate between each pair of coupled qubits, in both orders."""
    errors: dict[tuple[int, int], float] = {}
    for name in device.target.operation_names:
        for qubits, properties in device.target[name].items():
            if qubits and len(qubits) == 2:
                for a, b in (qubits, qubits[::-1]):
                    errors[a, b] = min(
                        errors.get((a, b), 1.0), (properties and properties.error) or 0.0
                    )
    return errors


def readout_errors(device: Device, qubit: int) -> Floats:
    """Return the probabilities of misreading a 0 and a 1."""
    properties = device.properties() if callable(getattr(device, "properties", None)) else None
    known = properties.qubit_property(qubit) if properties else {}
    if {"prob_meas1_prep0", "prob_meas0_prep1"} <= known.keys():
        return np.array([known["prob_meas1_prep0"][0], known["prob_meas0_prep1"][0]])
    readout = device.target["measure"].get((qubit,))
    return np.full(2, (readout and readout.error) or 0.0)


def best_line(device: Device, length: int) -> tuple[int, ...] | None:
    """Return the path of qubits with the least error. The last one is measured."""
    errors = link_errors(device)
    neighbours: dict[int, list[int]] = {}
    for a, b in errors:
        neighbours.setdefault(a, []).append(b)
    misread = {qubit: float(readout_errors(device, qubit).max()) for qubit in neighbours}
    costs: dict[tuple[int, ...], float] = {(qubit,): cost for qubit, cost in misread.items()}
    for _ in range(length - 1):
        costs = {
            (qubit, *line): cost + _GATES_ON_A_LINK * errors[qubit, line[0]]
            for line, cost in sorted(costs.items(), key=lambda item: item[1])[:2000]
            for qubit in neighbours[line[0]]
            if qubit not in line
        }
    return min(costs, key=lambda line: (costs[line], line), default=None)


class NoisyLine:
    """The exact probability of the answer 1 under the calibrated noise of a few qubits."""

    def __init__(self, device: Device, line: Sequence[int]) -> None:
        try:
            from qiskit_aer import AerSimulator
            from qiskit_aer.noise import NoiseModel
            from qiskit_aer.noise.device import basic_device_gate_errors
        except ImportError:
            raise InputError(
                "Designing for a device needs qiskit-aer: install qquery with the extra [devices]."
            ) from None
        self.target = _restricted(device.target, line)
        self.misread = readout_errors(device, line[-1])
        errors = link_errors(device)
        self.link_error = float(np.mean([errors[link] for link in pairwise(line)] or [0]))
        noise = NoiseModel(basis_gates=list(self.target.operation_names))
        for name, qubits, error in basic_device_gate_errors(target=self.target):
            noise.add_quantum_error(error, name, qubits)
        self.simulator = AerSimulator(method="density_matrix", noise_model=noise)

    def compiled(self, circuit: Circuit) -> Circuit:
        from qiskit import transpile

        layout = list(range(circuit.num_qubits))
        settings = {"optimization_level": 2, "seed_transpiler": 0, "qubits_initially_zero": False}
        return transpile(circuit, target=self.target, initial_layout=layout, **settings)

    def p_one(self, circuits: list[Circuit]) -> Floats:
        """Compute P(1) of compiled circuits, which are left with an instruction that saves their result."""
        for circuit in circuits:
            circuit.save_probabilities([circuit.num_qubits - 1])
        result = self.simulator.run(circuits, shots=1).result()
        exact = np.array([result.data(k)["probabilities"][1] for k in range(len(circuits))])
        return np.asarray((1 - exact) * self.misread[0] + exact * (1 - self.misread[1]))


def _restricted(target: Any, line: Sequence[int]) -> Any:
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
