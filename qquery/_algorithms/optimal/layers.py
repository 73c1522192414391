"""Compact algorithms with few cx gates: each step is a short chain of them between rotations."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from qquery._base.library_types import Circuit
from qquery._base.time_limits import time_is_up
from qquery._base.types import Floats
from qquery._bounds.least_error.compact import Chart, Complexes, Stage, descend

MOST_QUBITS = 5
_TRIES = 4


@dataclass(frozen=True)
class Chain:
    """A free gate on each qubit, and after each cx a free gate on both of its qubits."""

    qubits: int
    links: list[tuple[int, int]]
    cut: frozenset[int] = frozenset()
    """The numbers of the links whose cx is left out."""

    @property
    def targets(self) -> list[int]:
        return [*range(self.qubits), *(qubit for link in self.links for qubit in link)]

    def circuit(self, angles: Floats) -> Circuit:
        from qiskit import QuantumCircuit

        circuit = QuantumCircuit(self.qubits)
        for k, (qubit, qubit_angles) in enumerate(zip(self.targets, angles.tolist(), strict=True)):
            link, is_second = divmod(k - self.qubits, 2)
            if link >= 0 and not is_second and link not in self.cut:
                circuit.cx(*self.links[link])
            circuit.u(*qubit_angles, qubit)
        return circuit


def _gates(angles: Floats) -> tuple[Complexes, Complexes]:
    """Compute qiskit's U(θ, φ, λ) for each row, and its three derivatives."""
    theta, phi, lam = angles.T
    cos = np.cos(theta / 2)
    sin = np.sin(theta / 2)
    phases = np.exp(1j * np.array([[0 * phi, lam], [phi, phi + lam]]))
    gates = np.array([[cos, -sin], [sin, cos]]) * phases
    slopes = [np.array([[-sin, -cos], [cos, -sin]]) * phases / 2]
    slopes += [1j * gates * np.array(mask)[:, :, None] for mask in ([[0], [1]], [[0, 1]])]
    return gates.transpose(2, 0, 1), np.array(slopes).transpose(3, 0, 1, 2)


def chain_chart(chains: list[Chain]) -> Chart:
    """Make the map from the chains' angles to their matrices.

    All chains have one length, so their matrices are multiplied side by side.
    """
    qubits = chains[0].qubits
    size = 2 ** chains[0].qubits
    count = len(chains)
    states = np.arange(size)
    targets = np.array([chain.targets for chain in chains])
    bits = states >> targets[:, :, None] & 1
    sources = np.broadcast_to(states, bits.shape).copy()
    for c, chain in enumerate(chains):
        for k, (control, target) in enumerate(chain.links):
            if k not in chain.cut:
                sources[c, qubits + 2 * k] = states ^ (states >> control & 1) << target
    partners = np.take_along_axis(sources, states ^ 1 << targets[:, :, None], 2)
    chain_of, gate_of = np.indices(bits.shape)[:2]

    def chart(parameters: Floats) -> tuple[list[Complexes], Callable[[list[Complexes]], Floats]]:
        gates, slopes = _gates(parameters.reshape(-1, 3))
        gates = gates.reshape(count, -1, 2, 2)
        factors = np.zeros((*bits.shape, size), complex)
        factors[chain_of, gate_of, states, sources] = gates[chain_of, gate_of, bits, bits]
        factors[chain_of, gate_of, states, partners] = gates[chain_of, gate_of, bits, 1 - bits]
        products = [np.broadcast_to(np.eye(size, dtype=complex), (count, size, size))]
        for k in range(targets.shape[1]):
            products.append(factors[:, k] @ products[-1])

        def back(given: list[Complexes]) -> Floats:
            pull = np.array([np.pad(given[0], [(0, size - 1), (0, 0)]), *given[1:]]).swapaxes(1, 2)
            stacked = np.stack(products, 1)
            whole = (
                stacked[:, 1:]
                @ (products[-1].conj().swapaxes(1, 2) @ pull)[:, None]
                @ stacked[:, :-1].conj().swapaxes(2, 3)
            )
            local = np.zeros(gates.shape, complex)
            np.add.at(
                local, (chain_of, gate_of, bits, bits), whole[chain_of, gate_of, states, sources]
            )
            np.add.at(
                local,
                (chain_of, gate_of, bits, 1 - bits),
                whole[chain_of, gate_of, states, partners],
            )
            return np.asarray(
                np.einsum("gab,gkab->gk", local.reshape(-1, 2, 2).conj(), slopes).real.ravel()
            )

        steps = list(products[-1].swapaxes(1, 2))
        return [steps[0][:1], *steps[1:]], back

    return chart


def short_circuits(stage: Stage, queries: int, error: float, seed: int) -> list[Any] | None:
    """Return a circuit for each step, with as few cx gates as a seeded search finds for this error.

    It gives up at half of what synthesising a whole unitary takes.
    """
    rng = np.random.default_rng([seed, queries])
    pairs = list(combinations(range(stage.qubits), 2))
    lengths = np.unique(
        np.geomspace(1, 4**stage.qubits / 5, 4 * stage.qubits - 4).round().astype(int)
    )
    for length in [0, *lengths[lengths <= 60]] if pairs else [0]:
        for _ in range(_TRIES):
            orders = (
                np.concatenate([rng.permutation(len(pairs)) for _ in range(length + 1)])
                for _ in range(queries + 1)
            )
            chains = [Chain(stage.qubits, [pairs[k] for k in order[:length]]) for order in orders]
            start = rng.uniform(-np.pi, np.pi, 3 * sum(len(chain.targets) for chain in chains))
            descended = descend(stage, chain_chart(chains), start, 480)
            if descended.error <= error - 1e-6:
                angles = descended.parameters.reshape(len(chains), -1, 3)
                return [
                    chain.circuit(chain_angles)
                    for chain, chain_angles in zip(chains, angles, strict=True)
                ]
            if time_is_up():
                return None
            if descended.error > error + 0.04:
                break
    return None
