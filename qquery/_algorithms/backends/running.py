"""Running bound circuits on qiskit: its Statevector, a sampler, or a backend."""

import math
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from qquery._algorithms.backends.devices import device_behind
from qquery._algorithms.backends.noise import delays, noise_warning, with_waits
from qquery._algorithms.gates.layout import BASIS
from qquery._algorithms.gates.uses import ORACLE
from qquery._base.choices import BACKENDS
from qquery._base.errors import InputError
from qquery._base.library_types import Circuit, Device
from qquery._base.limits import require
from qquery._base.time_limits import check_time, now, seconds_until_stop
from qquery._base.types import Floats

CONFIDENCE = 0.95
_MOST_SAMPLED_SHOTS = 10**8
_GROWTH = 8
_SEEDS = 2**31
"""Simulators take seeds of a fixed width."""
MOST_IN_A_JOB = 10**7
"""IBM's service takes up to so many circuits times shots in one job."""


def check_run(shots: int, seed: int, backend: Any) -> None:
    if not 1 <= shots <= 10**12 or seed < 0:
        raise InputError("The shots must be from 1 to 10^12, and the seed at least 0.")
    if not isinstance(backend, str) and shots > _MOST_SAMPLED_SHOTS:
        raise InputError("A backend that samples takes at most 10^8 shots.")
    if backend not in BACKENDS and (isinstance(backend, type) or not hasattr(backend, "run")):
        raise InputError(
            f"The backend must be {', '.join(BACKENDS)}, a BackendV2 or a V2 sampler, not {backend!r}."
        )


def noisy_backend(noise: float) -> Device:
    """Make Aer's simulator, with depolarising noise of this probability after every cx gate.

    The oracle's own gates are noisy too. It needs the extra `aer`.

    Args:
        noise: The probability, from 0 to 1.

    Returns:
        A qiskit backend, for `Algorithm.run(backend=...)`.

    Raises:
        InputError: The number is no probability, or the extra is not installed.

    >>> algorithm = qquery.design(qquery.triangle(3)).algorithm
    >>> abs(algorithm.run("111", backend=qquery.noisy_backend(0.5)).p_one - 0.5) < 0.06
    True
    """
    if not 0 <= noise <= 1:
        raise InputError(f"The noise is a probability from 0 to 1, not {noise}.")
    try:
        from qiskit_aer import AerSimulator
        from qiskit_aer.noise import NoiseModel, depolarizing_error
    except ImportError:
        raise InputError("Noise needs qiskit-aer: install qquery with the extra [aer].") from None
    model = NoiseModel(**BASIS)
    if noise:
        model.add_all_qubit_quantum_error(depolarizing_error(noise, 2), "cx")
    return AerSimulator(noise_model=model)


def statevector_distribution(bound: Any) -> Floats:
    """Return the probability of each answer, by qiskit's Statevector.

    A gate without a matrix of its own gets one once, which is far faster than its decomposition.
    """
    from qiskit.quantum_info import Operator, Statevector

    state = Statevector.from_int(0, (2,) * bound.num_qubits)
    measured: dict[int, int] = {}
    matrices: dict[tuple[str, int], Any] = {}
    for instruction in bound.data:
        gate = instruction.operation
        qubits = [bound.find_bit(q).index for q in instruction.qubits]
        is_known_by_its_name = gate.name in (ORACLE, "mcx") or instruction.is_standard_gate()
        if gate.name == "measure":
            measured[bound.find_bit(instruction.clbits[0]).index] = qubits[0]
        elif gate.name == "barrier":
            continue
        elif hasattr(gate, "applied"):
            state = Statevector(gate.applied(state.data, qubits))
        elif len(qubits) <= 9 and is_known_by_its_name and not gate.params:
            if (gate.name, len(qubits)) not in matrices:
                matrices[gate.name, len(qubits)] = Operator(gate)
            state = state.evolve(matrices[gate.name, len(qubits)], qubits)
        else:
            state = state.evolve(gate, qubits)
    shares = np.zeros(2**bound.num_clbits)
    seen = np.arange(2 ** len(measured))
    outcomes = sum((seen >> k & 1) << clbit for k, clbit in enumerate(measured))
    shares[outcomes] = state.probabilities(list(measured.values()))
    return shares


def sampled_frequencies(circuits: list[Circuit], backend: Any, shots: int, seed: int) -> Floats:
    """Return the share of the shots that gave each answer. The circuits go in as few jobs as are allowed."""
    from qiskit.exceptions import QiskitError

    device = device_behind(backend)
    if device is not None:
        if warning := noise_warning(max(circuits, key=len), device):
            warnings.warn(warning, RuntimeWarning, stacklevel=1)
        if _is_simulator(device):
            wait = delays(device.target, takes_channels=device is backend)
            circuits = [with_waits(circuit, device.target, wait) for circuit in circuits]
    try:
        if device is backend and not _is_ibm_device(backend):
            counts = _counts_from_backend(circuits, backend, shots, seed)
        else:
            counts = _counts_from_sampler(circuits, backend, shots, seed)
    except InputError:
        raise
    except (QiskitError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"The backend's job failed: {getattr(error, 'message', error)}") from None
    require("memory", 32 * len(circuits) << circuits[0].num_clbits, "Counting the outcomes")
    frequencies = np.zeros((len(circuits), 2 ** circuits[0].num_clbits))
    for row, row_counts in zip(frequencies, counts, strict=True):
        row[list(row_counts)] = list(row_counts.values())
    return np.asarray(frequencies / frequencies.sum(1, keepdims=True))


def _is_ibm_device(device: Device) -> bool:
    runtime = sys.modules.get("qiskit_ibm_runtime")
    return runtime is not None and isinstance(device, runtime.IBMBackend)


def _is_simulator(device: Device) -> bool:
    return not _is_ibm_device(device) and hasattr(device.options, "seed_simulator")


def _counts_from_sampler(
    circuits: list[Circuit], sampler: Any, shots: int, seed: int
) -> list[Counter[int]]:
    """Run a V2 sampler, or one for a real IBM device, which runs nothing by itself."""
    device = device_behind(sampler)
    if seed:
        warnings.warn(
            "the seed does not reach a sampler or a real device; give a simulating sampler its own",
            RuntimeWarning,
            stacklevel=1,
        )
    if device is sampler:
        from qiskit_ibm_runtime import SamplerV2

        sampler = SamplerV2(mode=device)
    most = MOST_IN_A_JOB if _is_ibm_device(device) else len(circuits) * shots
    jobs = []
    for done in range(0, shots, most):
        piece = min(most, shots - done)
        batch = most // piece
        for start in range(0, len(circuits), batch):
            jobs.append((start, sampler.run(circuits[start : start + batch], shots=piece)))
    counts = [Counter[int]() for _ in circuits]
    for start, job in jobs:
        for number, result in enumerate(job.result(), start):
            counts[number].update(result.join_data().get_int_counts())
    return counts


def _counts_from_backend(
    circuits: list[Circuit], backend: Any, shots: int, seed: int
) -> list[Counter[int]]:
    is_simulator = _is_simulator(backend)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        batch = backend.max_circuits or len(circuits)  # some releases of IBM's backends object
    counts = [Counter[int]() for _ in circuits]
    # Aer seeds each shot with the next number, so seeds that lie close would share their noise.
    seeds = np.random.default_rng(seed)
    for piece in _pieces(shots) if is_simulator else [shots]:
        for start in range(0, len(circuits), batch):
            seeded = {"seed_simulator": int(seeds.integers(_SEEDS))} if is_simulator else {}
            result = backend.run(circuits[start : start + batch], shots=piece, **seeded).result()
            if not result.success:
                causes = [
                    experiment.status for experiment in result.results if not experiment.success
                ] or [result.status]
                raise InputError(f"The backend's job failed: {causes[0]}")
            for k in range(len(result.results)):
                counts[start + k].update(result.get_counts(k).int_outcomes())
    return counts


def _pieces(shots: int) -> Iterator[int]:
    """Split the shots into jobs.

    Aer cannot stop a job. Under a time limit the shots go in growing pieces, while the next fits.
    """
    piece = 1 if math.isfinite(seconds_until_stop()) else shots
    last = 0.0
    check_time()
    while shots:
        started = now()
        yield min(piece, shots)
        shots = shots - min(piece, shots)
        took = now() - started
        growth = max(0.0, took - last) if last else 0.0
        if shots:
            check_time(took + growth * min(_GROWTH, shots / piece))
        piece = piece * _GROWTH
        last = took


def confidence_interval(share: float, shots: int, among: int = 1) -> tuple[float, float]:
    """Compute Clopper and Pearson's interval for a sampled probability.

    So many of these intervals, given as `among`, hold all together with probability `CONFIDENCE`.
    """
    from scipy.stats import binomtest

    level = 1 - (1 - CONFIDENCE) / among
    bounds = binomtest(round(share * shots), shots).proportion_ci(level)
    return float(bounds.low), float(bounds.high)
