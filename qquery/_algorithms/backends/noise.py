"""A device's noise: the waits of its qubits, exact noisy errors on a line, and hopeless circuits."""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from qquery._algorithms.backends.devices import link_errors, readout_errors
from qquery._algorithms.backends.routing import restricted, transpiled
from qquery._base.errors import InputError
from qquery._base.library_types import Circuit, Device
from qquery._base.types import Floats

Wait: TypeAlias = Callable[[int, float], Any]
"""Makes the instruction, or None, for a qubit that waits so many seconds."""
_HOPELESS = 0.01
"""With a lower chance that no gate fails, the answers say next to nothing."""


def with_waits(circuit: Circuit, target: Any, wait: Wait) -> Circuit:
    """Make explicit each time that a qubit waits between two gates, so that a simulator lets it decay.

    Gates start as late as they can, as on IBM's devices. Qubits that are not used get no waits, so
    a simulator can still leave them out.
    """
    from qiskit.circuit import CircuitInstruction

    numbers = {qubit: number for number, qubit in enumerate(circuit.qubits)}
    backwards: list[CircuitInstruction] = []
    # For each qubit: how long before the end its next instruction starts, and its next real gate.
    free_until: dict[int, float] = {}
    next_gate: dict[int, float] = {}
    for instruction in reversed(circuit.data):
        qubits = tuple(map(numbers.__getitem__, instruction.qubits))
        ends = max((free_until.get(qubit, 0.0) for qubit in qubits), default=0.0)
        starts = ends + _seconds(target, instruction.name, qubits)
        free_until |= dict.fromkeys(qubits, starts)
        for qubit in () if instruction.name == "barrier" else qubits:
            seconds = round(ends - next_gate.get(qubit, ends), 10)
            if seconds > 0 and (operation := wait(qubit, seconds)) is not None:
                backwards.append(CircuitInstruction(operation, [circuit.qubits[qubit]]))
            next_gate[qubit] = starts
        backwards.append(instruction)
    waiting = circuit.copy_empty_like()
    for instruction in reversed(backwards):
        waiting.append(instruction, copy=False)
    return waiting


def _lifetimes(target: Any, qubit: int) -> tuple[float, float] | None:
    known = target.qubit_properties and target.qubit_properties[qubit]
    return (known.t1, known.t2) if known and known.t1 and known.t2 else None


def decays(target: Any) -> Wait:
    """Write each wait as the channel of its decay."""

    @cache
    def decay(qubit: int, seconds: float) -> Any:
        from qiskit_aer.noise import thermal_relaxation_error

        if (lifetimes := _lifetimes(target, qubit)) is None:
            return None
        t1, t2 = lifetimes
        error = thermal_relaxation_error(t1, min(t2, 2 * t1), seconds)
        return error.to_quantumchannel().to_instruction()

    return decay


def delays(target: Any, *, takes_channels: bool) -> Wait:
    """Write each wait as a delay, to which a simulator adds its own noise.

    Aer fails on the delay of a qubit whose calibrated T2 is above 2·T1, which no qubit can have.
    That qubit gets the channel instead, if the backend takes one. So do all qubits of a snapshot that
    ignores its delays, as one does that lacks a lifetime of some qubit or the unit of time.
    """
    from qiskit.circuit import Delay

    decay = decays(target)
    known = [_lifetimes(target, qubit) for qubit in range(target.num_qubits or 0)]
    if any(known) and not (all(known) and "delay" in target and target.dt):
        if takes_channels:
            return decay
        cause = "this snapshot ignores delays, so behind a sampler its waiting qubits do not decay"
        warnings.warn(
            f"{cause}; give the snapshot itself as the backend", RuntimeWarning, stacklevel=1
        )

    def delay(qubit: int, seconds: float) -> Any:
        lifetimes = _lifetimes(target, qubit)
        if lifetimes and lifetimes[1] > 2 * lifetimes[0]:
            return decay(qubit, seconds) if takes_channels else None
        return Delay(round(seconds / target.dt), "dt") if "delay" in target and target.dt else None

    return delay


def _properties(target: Any, name: str, qubits: tuple[int, ...]) -> Any:
    return target[name].get(qubits) if name in target else None


def _seconds(target: Any, name: str, qubits: tuple[int, ...]) -> float:
    properties = _properties(target, name, qubits)
    return (properties and properties.duration) or 0.0


def noise_warning(circuit: Circuit, device: Device) -> str | None:
    """Say so if the device's calibration leaves a routed circuit next to no chance."""
    numbers = {qubit: number for number, qubit in enumerate(circuit.qubits)}
    used = (
        _properties(device.target, gate.name, tuple(map(numbers.__getitem__, gate.qubits)))
        for gate in circuit.data
    )
    errors = [properties.error for properties in used if properties and properties.error]
    if math.prod(1 - min(error, 1) for error in errors) >= _HOPELESS:
        return None
    if max(errors) >= 1:
        cause = f"the calibration of {device.name} marks a gate of this circuit as broken"
    else:
        cause = f"by the calibration of {device.name}, some gate fails in almost every shot"
    return f"{cause}, so expect answers that are close to coin flips"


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
        self.target = restricted(device.target, line)
        self.misread = readout_errors(device)[line[-1]]
        errors = link_errors(device)
        self.link_error = float(np.mean([errors[link] for link in pairwise(line)] or [0]))
        noise = NoiseModel(basis_gates=list(self.target.operation_names))
        for name, qubits, error in basic_device_gate_errors(target=self.target):
            noise.add_quantum_error(error, name, qubits)
        self._decays = decays(self.target)
        self.simulator = AerSimulator(method="density_matrix", noise_model=noise)

    def compiled(self, circuit: Circuit) -> Circuit:
        layout = list(range(circuit.num_qubits))
        settings = {"optimization_level": 2, "seed_transpiler": 0, "qubits_initially_zero": False}
        return transpiled([circuit], self.target, initial_layout=layout, **settings)[0]

    def p_one(self, circuits: list[Circuit]) -> Floats:
        """Compute P(1) of compiled circuits."""
        circuits = [with_waits(circuit, self.target, self._decays) for circuit in circuits]
        for circuit in circuits:
            circuit.save_probabilities([circuit.num_qubits - 1])
        result = self.simulator.run(circuits, shots=1).result()
        exact = np.array([result.data(k)["probabilities"][1] for k in range(len(circuits))])
        return np.asarray((1 - exact) * self.misread[0] + exact * (1 - self.misread[1]))
