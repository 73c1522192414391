"""Adding to a register, swapping two, and making uniform states."""

from collections.abc import Sequence

import numpy as np

from qquery._algorithms.gates.instructions import Controls, Gates, Instruction
from qquery._algorithms.gates.multiplexers import preparation


def add_constant(gates: Gates, register: Sequence[int], amount: int, controls: Controls) -> None:
    """Map b -> b + amount modulo the register's size, as one increment for each bit of the amount."""
    for low in range(len(register)):
        if amount >> low & 1:
            for top in reversed(range(low, len(register))):
                gates.flip(register[top], {**controls, **dict.fromkeys(register[low:top], 1)})


def subtract_register(
    gates: Gates, register: Sequence[int], q: int, source: Sequence[int], controls: Controls
) -> None:
    """Map b -> (b − the source's value) mod q. Two mirrors make each shift."""
    for place, qubit in enumerate(source):
        for total in (0, -(2**place) % q):
            gates.mirror(register, q, total, {**controls, qubit: 1})


def uniform(register: Sequence[int], count: int) -> list[Instruction]:
    """Take a clean register to the uniform state on its first `count` values."""
    return preparation(register, np.arange(count), np.full(count, count**-0.5))


def centred(register: Sequence[int], q: int) -> list[Instruction]:
    """Take a clean register to |0> less its mean over q values. Over bits that is |−>."""
    amplitudes = np.eye(q)[0] - 1 / q
    return preparation(register, np.arange(q), amplitudes / np.linalg.norm(amplitudes))


def swapped(first: Sequence[int], second: Sequence[int], *controls: int) -> list[Instruction]:
    """Swap two registers where the controls are 1."""
    return [
        Instruction("x", qubits)
        for a, b in zip(first, second, strict=True)
        for qubits in ((b, a), (*controls, a, b), (b, a))
    ]
