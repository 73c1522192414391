"""The ways to write one oracle call in standard gates, and the choice of the cheapest.

Flips take multi-controlled gates for each symbol that is not 0, which suits a sparse word. In the
Fourier basis of `value` the oracle is a diagonal. Where `value` provably stays in |−>, that
diagonal is a sign on `index` alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from qquery._algorithms.gates.diagonals import diagonal, diagonal_on_a_line
from qquery._algorithms.gates.instructions import Gates, holding, to_circuit
from qquery._algorithms.gates.layout import BASIS, elementary_size
from qquery._base.library_types import Circuit
from qquery._base.limits import require
from qquery._base.types import Floats, Ints

FORMS = "index_qubits_and_alphabet"
"""The key in an oracle's metadata that shows it to be one of ours."""
_SYNTHESISED = 16
"""For a larger alphabet, a count takes 4^qubits for the Fourier transform and does not build it."""


@dataclass(frozen=True)
class OracleForms:
    alphabet: int
    index_qubits: int
    as_signs: bool = False
    """Whether `value` is |−> at every call."""
    on_a_line: bool = False
    """Whether the signs may join only neighbours among the `index` qubits."""

    @property
    def value_qubits(self) -> int:
        return (self.alphabet - 1).bit_length()

    @property
    def width(self) -> int:
        return self.index_qubits + self.value_qubits

    def cheapest(self, word: Sequence[int]) -> Circuit:
        """Return the circuit with the fewest two-qubit gates."""
        circuit = self._cheapest(word)
        circuit.metadata = {FORMS: [self.index_qubits, self.alphabet]}
        return circuit

    def _cheapest(self, word: Sequence[int]) -> Circuit:
        if self.on_a_line:
            return self.by_diagonal(word)
        flips = self._least_flips(word)
        require("gates", min(flips / 10, self.most_gates), "The oracle of this input")
        if flips >= self.most_gates:
            return self.by_diagonal(word)
        if 4 * flips < self.most_gates:
            return self.by_flips(word)
        return min(self.by_diagonal(word), self.by_flips(word), key=self.gates_in)

    def gates_in(self, oracle: Circuit) -> int:
        sizes = (len(gate.qubits) for gate in oracle.data)
        return sum(elementary_size("x", size, self.width).two_qubit_gates for size in sizes)

    @property
    def most_gates(self) -> int:
        """The most two-qubit gates that the diagonal form takes on any word."""
        states: int = 2**self.index_qubits
        if self.as_signs:
            return 8 if self.on_a_line and states == 8 else states - 2
        if self.alphabet.bit_count() == 1:
            transform = self.value_qubits * (self.value_qubits - 1)
            return (self.value_qubits + 1) * states - 2 + 2 * transform
        large = self.alphabet > _SYNTHESISED
        transform = 4**self.value_qubits if large else self.gates_in(_fourier(self.alphabet))
        return (states << self.value_qubits) - 2 + 2 * transform

    def _least_flips(self, word: Sequence[int]) -> int:
        exchanges = int(np.count_nonzero(word)) * max(1, self.alphabet - 2)
        return exchanges * elementary_size("x", self.width, self.width).two_qubit_gates

    def by_flips(self, word: Sequence[int]) -> Circuit:
        index = range(self.index_qubits)
        value = range(self.index_qubits, self.width)
        gates = Gates()
        for j, symbol in enumerate(word):
            for total in (0, symbol) if symbol else ():  # two mirrors make a shift
                gates.mirror(value, self.alphabet, total, holding(index, j))
        return to_circuit(gates.finish(), self.width)

    def by_diagonal(self, word: Sequence[int]) -> Circuit:
        symbols = np.zeros(2**self.index_qubits, int)
        circuit = to_circuit([], self.width)
        symbols[: len(word)] = word
        if self.as_signs:
            build = diagonal_on_a_line if self.on_a_line else diagonal
            signs = min(build(symbols / 2), build(_by_monomials(symbols) / 2), key=self.gates_in)
            return circuit.compose(signs, range(self.index_qubits))
        value = range(self.index_qubits, self.width)
        transform = _fourier(self.alphabet)
        circuit.compose(transform, value, inplace=True)
        turns = np.outer(_frequencies(self.alphabet), symbols).ravel() / self.alphabet
        circuit.compose(diagonal(turns), inplace=True)
        return circuit.compose(transform.inverse(), value)


def _by_monomials(bits: Ints) -> Floats:
    """Find whole numbers with the parity of the bits: how many terms of their polynomial over GF(2) are 1.

    A polynomial of low degree needs few parities.
    """
    table = bits.copy()
    for operation in (np.bitwise_xor, np.add):
        for bit in range((len(bits) - 1).bit_length()):
            halves = table.reshape(-1, 2, 1 << bit)
            halves[:, 1] = operation(halves[:, 1], halves[:, 0])
    return table.astype(float)


def _frequencies(alphabet: int) -> Ints:
    """Return the frequency that each state of `value` stands for after `_fourier`."""
    qubits = (alphabet - 1).bit_length()
    states = np.arange(2**qubits)
    if alphabet.bit_count() == 1:  # without its swaps, the transform reverses the bits
        return np.array([int(format(state, f"0{qubits}b")[::-1], 2) for state in states])
    return states * (states < alphabet)


@cache
def _fourier(alphabet: int) -> Circuit:
    """Return the Fourier transform on the states below `alphabet`, in u and cx."""
    from qiskit import QuantumCircuit, transpile
    from qiskit.synthesis import synth_qft_full

    qubits = (alphabet - 1).bit_length()
    if alphabet.bit_count() == 1:
        circuit = synth_qft_full(qubits, do_swaps=False)
    else:
        matrix = np.eye(2**qubits, dtype=complex)
        circuit = QuantumCircuit(qubits)
        matrix[:alphabet, :alphabet] = np.fft.ifft(np.eye(alphabet), norm="ortho")
        circuit.unitary(matrix, circuit.qubits)
    return transpile(circuit, **BASIS, optimization_level=0, qubits_initially_zero=False)
