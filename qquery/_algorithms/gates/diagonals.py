"""Diagonal unitaries from RZ and CX gates.

A diagonal is a product of rotations about parities of the qubits. CX gates bring each parity onto
a qubit in turn (Bullock and Markov, quant-ph/0303039).
"""

from collections import deque
from functools import cache
from typing import Any

import numpy as np

from qquery._algorithms.gates.instructions import Instruction, to_circuit
from qquery._algorithms.gates.multiplexers import gray_walk, walsh_transform
from qquery._base.library_types import Circuit
from qquery._base.types import Floats

LINE_QUBITS = 3
"""Up to this width, the shortest circuit between neighbours on a line is found by search."""


def diagonal(turns: Floats) -> Circuit:
    """Return the circuit that multiplies state j by exp(2πi·turns[j]). It has at most len(turns) − 2 cx."""
    width = (len(turns) - 1).bit_length()
    gates = []
    for target in reversed(range(width)):
        low, high = turns.reshape(2, -1)
        gates += gray_walk(target, range(target), 2 * np.pi * (high - low), "rz")
        turns = (low + high) / 2
    circuit = to_circuit(gates, width)
    circuit.global_phase = 2 * np.pi * float(turns[0])
    return circuit


def diagonal_on_a_line(turns: Floats) -> Circuit:
    """Make the same circuit with cx gates only between neighbours, and as few of them as are possible."""
    width = (len(turns) - 1).bit_length()
    coefficients = walsh_transform(turns)
    waiting = {parity for parity in range(1, len(turns)) if abs(coefficients[parity]) > 1e-12}
    held = [1 << qubit for qubit in range(width)]
    gates = []
    for link in (None, *_shortest_tour(width, frozenset(waiting))):
        if link:
            held[link[1]] ^= held[link[0]]
            gates.append(Instruction("x", link))
        for qubit, parity in enumerate(held):
            if parity in waiting:
                waiting.remove(parity)
                gates.append(Instruction("rz", (qubit,), -4 * np.pi * coefficients[parity]))
    circuit = to_circuit(gates, width)
    circuit.global_phase = 2 * np.pi * float(coefficients[0])
    return circuit


@cache
def _shortest_tour(width: int, parities: frozenset[int]) -> tuple[tuple[int, int], ...]:
    """Return the cx gates that put each parity on some qubit, and end with every qubit as it was."""
    home = tuple(1 << qubit for qubit in range(width))
    links = [(a, b) for a in range(width) for b in (a - 1, a + 1) if 0 <= b < width]
    start = home, parities - set(home)
    tours: dict[Any, tuple[tuple[int, int], ...]] = {start: ()}
    queue = deque([start])
    while (state := queue.popleft()) != (home, frozenset()):
        held, waiting = state
        for control, target in links:
            parity = held[target] ^ held[control]
            reached = (*held[:target], parity, *held[target + 1 :]), waiting - {parity}
            if reached not in tours:
                tours[reached] = (*tours[state], (control, target))
                queue.append(reached)
    return tours[state]
