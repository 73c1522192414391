"""Exact simulation of any circuit on a batch of inputs, which it sees only through the counting oracle.

Only the basis states that some input reaches are held. So a gate that permutes them moves no
amplitude, and a wide circuit is simulated as long as its state stays sparse.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qquery._algorithms.circuits.steps import CircuitStep, Steps
from qquery._algorithms.filters.simulation import Oracle
from qquery._base.library_types import Sparse
from qquery._base.limits import require
from qquery._base.time_limits import check_time
from qquery._base.types import Bools, Floats, Ints
from qquery._problems.problem import Problem

_DUST = 1e-14
"""An amplitude that is smaller on every input is what rounding has left of a 0."""
_BYTES_AN_AMPLITUDE = 64


@dataclass(frozen=True)
class Measured:
    outcomes: Ints
    """The values of the classical bits that can occur."""
    shares: Floats
    """Their probabilities, with a row for each input."""


def measured(steps: Steps, problem: Problem, oracle: Oracle) -> Measured:
    state = _Amplitudes()
    work = 0
    for step in steps.steps:
        check_time()
        if step.matrix is None:
            state.query(step, steps.index_qubits, problem, oracle)
        else:
            state.apply(step, step.matrix)
        work += state.amplitudes.size
        require("steps", work, "Simulating this circuit", unfinished=True)
    bits = (_field(state.basis, [qubit]) << clbit for clbit, qubit in steps.measured.items())
    outcomes, outcome_of = np.unique(sum(bits, 0 * state.basis), return_inverse=True)
    shares = _merging(outcome_of, np.ones(len(outcome_of))) @ np.abs(state.amplitudes) ** 2
    return Measured(outcomes, np.broadcast_to(shares.T, (oracle.batch, len(outcomes))))


def _field(basis: Ints, qubits: Sequence[int]) -> Ints:
    """Read the number that these qubits hold, lowest bit first."""
    return sum(((basis >> qubit & 1) << k for k, qubit in enumerate(qubits)), 0 * basis)


def _with_field(basis: Ints, qubits: Sequence[int], numbers: Ints) -> Ints:
    cleared = basis & ~sum(1 << qubit for qubit in qubits)
    return sum(
        ((numbers >> k & 1) << qubit for k, qubit in enumerate(qubits)), cleared + 0 * numbers
    )


def _merging(targets: Ints, factors: NDArray[np.inexact], sources: Ints | None = None) -> Sparse:
    sources = np.arange(len(targets)) if sources is None else sources
    return sparse.csr_array((factors, (targets, sources)))


class _Amplitudes:
    def __init__(self) -> None:
        self.basis: Ints = np.zeros(1, np.int64)
        self.amplitudes: NDArray[np.inexact] = np.ones((1, 1))
        """A row for each basis state. Until the first query, one column stands for all inputs."""

    def _is_active(self, step: CircuitStep) -> Bools:
        mask = sum(1 << qubit for qubit, _ in step.controls)
        return np.asarray(self.basis & mask == sum(bit << qubit for qubit, bit in step.controls))

    def apply(self, step: CircuitStep, matrix: NDArray[np.inexact]) -> None:
        is_active = self._is_active(step)
        active = np.flatnonzero(is_active)
        old = _field(self.basis[active], step.qubits)
        if np.count_nonzero(matrix) == len(matrix):  # it permutes the basis, with phases
            new = np.abs(matrix).argmax(0)[old]
            self.basis[active] = _with_field(self.basis[active], step.qubits, new)
            factors = np.ones(len(self.basis), matrix.dtype)
            factors[active] = matrix[new, old]
            if (factors != 1).any():
                self.amplitudes = self.amplitudes * factors[:, None]
        elif len(active):
            require(
                "memory", _BYTES_AN_AMPLITUDE * len(matrix) * len(active), "This circuit's state"
            )
            new, entry = np.nonzero(matrix[:, old])
            idle = np.flatnonzero(~is_active)
            reached = _with_field(self.basis[active[entry]], step.qubits, new)
            self.basis, targets = np.unique(
                np.append(reached, self.basis[idle]), return_inverse=True
            )
            self._require_room(self.amplitudes.shape[1])
            factors = np.append(matrix[new, old[entry]], np.ones(len(idle)))
            self._keep(_merging(targets, factors, np.append(active[entry], idle)) @ self.amplitudes)

    def query(self, step: CircuitStep, index_qubits: int, problem: Problem, oracle: Oracle) -> None:
        self._require_room(oracle.batch)
        index = _field(self.basis, step.qubits[:index_qubits])
        value_qubits = step.qubits[index_qubits:]
        values = _field(self.basis, value_qubits)[:, None]
        is_read = (
            self._is_active(step) & (index < problem.positions) & (values[:, 0] < problem.alphabet)
        )
        symbols = oracle(index * is_read) * is_read[:, None]
        if not step.shift:
            self.amplitudes = self.amplitudes * (1 - 2 * symbols)
            return
        added = np.where(
            is_read[:, None], (values + step.shift * symbols) % problem.alphabet, values
        )
        reached = _with_field(self.basis[:, None], value_qubits, added)
        self.basis, targets = np.unique(reached, return_inverse=True)
        self._require_room(oracle.batch)
        moved = np.zeros((len(self.basis), oracle.batch), self.amplitudes.dtype)
        moved[targets.reshape(reached.shape), np.arange(oracle.batch)] = self.amplitudes
        self._keep(moved)

    def _require_room(self, batch: int) -> None:
        require("memory", _BYTES_AN_AMPLITUDE * len(self.basis) * batch, "This circuit's state")

    def _keep(self, amplitudes: NDArray[np.inexact]) -> None:
        parts = amplitudes.view(float)
        is_kept = np.einsum("ij,ij->i", parts, parts) > _DUST**2
        self.amplitudes = amplitudes if is_kept.all() else amplitudes[is_kept]
        self.basis = self.basis[is_kept]
