"""Devices: IBM's calibration snapshots by name, the best line of qubits, and its noise."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np

from qquery._base.errors import InputError, suggestion
from qquery._base.library_types import Device
from qquery._base.types import Floats

_GATES_ON_A_LINK = 15
"""About how many two-qubit gates a compact circuit puts on each link, when lines are compared."""


@dataclass(frozen=True)
class Placement:
    """A device's qubits for `index` and then `work`, of which each is coupled to the next."""

    device: str
    line: tuple[int, ...]
    spare: int
    """A working qubit for `value`, which meets no other."""

    @classmethod
    def on(cls, device: Device, line: Sequence[int]) -> Self:
        linked = {a for a, b in link_errors(device) if b in line}
        others = [qubit for qubit in working_qubits(device) if qubit not in line]
        return cls(device.name, tuple(line), min(linked.intersection(others) or others))

    def is_for(self, device: Device) -> bool:
        """Tell whether this is the device, or Aer's copy of it."""
        return _plain_name(self.device) == _plain_name(device.name)

    def layout(self, value: int) -> list[int]:
        """Return the device's qubit for each of a circuit's, of which this number is `value`."""
        return [*self.line[:value], self.spare, *self.line[value:]]


def _plain_name(name: str) -> str:
    return re.sub(r"^(aer_simulator_from\()+|\)+$", "", name)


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


def link_gates(target: Any) -> dict[frozenset[int], str]:
    """Choose one gate for each link: the best of those without an angle, if it has any.

    The transpiler is offered no other. It might take a broken one, or an angle that the device refuses.
    """
    ranked: dict[frozenset[int], list[tuple[bool, float, str]]] = {}
    for name in target.operation_names:
        for qubits, properties in target[name].items():
            if qubits and len(qubits) == 2:
                has_angle = bool(target.operation_from_name(name).params)
                error = (properties and properties.error) or 0.0
                ranked.setdefault(frozenset(qubits), []).append((has_angle, error, name))
    return {link: min(gates)[2] for link, gates in ranked.items()}


def link_errors(device: Device) -> dict[tuple[int, int], float]:
    """Return the error of the gate that is used between each pair of coupled qubits, in both orders."""
    errors: dict[tuple[int, int], float] = {}
    for (a, b), name in link_gates(device.target).items():
        gate = device.target[name]
        each = (
            gate[qubits] and gate[qubits].error for qubits in ((a, b), (b, a)) if qubits in gate
        )
        errors[a, b] = errors[b, a] = min(error or 0.0 for error in each)
    return errors


def working_qubits(device: Device) -> list[int]:
    """List the qubits that have every gate on one qubit that a circuit needs. A faulty one has none."""
    target = device.target
    needed = [name for name in ("measure", "rz", "sx", "x", "u") if name in target]
    return [
        qubit
        for qubit in range(device.num_qubits)
        if all(target.instruction_supported(name, (qubit,)) for name in needed)
    ]


def readout_errors(device: Device) -> dict[int, Floats]:
    """Return each working qubit's probabilities of misreading a 0 and a 1."""
    # A snapshot parses its whole calibration at each call.
    properties = device.properties() if callable(getattr(device, "properties", None)) else None
    errors = {}
    for qubit in working_qubits(device):
        known = properties.qubit_property(qubit) if properties else {}
        if {"prob_meas1_prep0", "prob_meas0_prep1"} <= known.keys():
            errors[qubit] = np.array([known["prob_meas1_prep0"][0], known["prob_meas0_prep1"][0]])
        else:
            readout = device.target["measure"].get((qubit,))
            errors[qubit] = np.full(2, (readout and readout.error) or 0.0)
    return errors


def best_line(device: Device, length: int) -> tuple[int, ...] | None:
    """Return the path of qubits with the least error. The last one is measured."""
    errors = link_errors(device)
    neighbours: dict[int, list[int]] = {}
    misread = readout_errors(device)
    for a, b in errors:
        if a in misread and b in misread:
            neighbours.setdefault(a, []).append(b)
    costs: dict[tuple[int, ...], float] = {(q,): float(misread[q].max()) for q in neighbours}
    for _ in range(length - 1):
        costs = {
            (qubit, *line): cost + _GATES_ON_A_LINK * errors[qubit, line[0]]
            for line, cost in sorted(costs.items(), key=lambda item: item[1])[:2000]
            for qubit in neighbours[line[0]]
            if qubit not in line
        }
    return min(costs, key=lambda line: (costs[line], line), default=None)
