"""Rotations whose angle depends on other qubits, from RY and CX gates alone.

A table on k controls takes 2^k of each (Möttönen, Vartiainen, Bergholm and Salomaa,
quant-ph/0407010). Only the values that the controls can hold matter, so every control that is not
needed to tell those apart is dropped first.
"""

import math
from collections.abc import Sequence

import numpy as np

from qquery._algorithms.gates.instructions import Controls, Gates, Instruction
from qquery._base.limits import require
from qquery._base.types import Floats, Ints

_TINY = 1e-12
_ROTATED_CONTROLS = 4
"""Up to this many controls, a rotation takes fewer cx gates than a multi-controlled X."""


def multiplexed(
    target: int,
    controls: Sequence[int],
    codes: Ints,
    angles: Floats,
    conditions: Controls | None = None,
) -> list[Instruction]:
    """Apply RY(angles[i]) where the controls hold codes[i], lowest bit first, and the conditions hold.

    Where the conditions hold, other codes get any angle.
    """
    if not (np.abs(angles) > _TINY).any():
        return []
    needed = _needed_bits(codes, np.rint(angles / _TINY), len(controls))
    conditions = conditions or {}
    qubits = [*(controls[bit] for bit in needed), *conditions]
    require("gates", 2 ** len(qubits), "One rotation of this circuit")
    cells = np.zeros(len(codes), int)
    for place, bit in enumerate(needed):
        cells |= (codes >> bit & 1) << place
    table = np.zeros(2 ** len(qubits))
    table[cells + sum(bit << k for k, bit in enumerate(conditions.values(), len(needed)))] = angles
    return gray_walk(target, qubits, table)


def _needed_bits(codes: Ints, labels: Floats, width: int) -> list[int]:
    if np.ptp(labels) == 0:
        return []
    needed = []
    codes = codes.astype(np.int64)
    for bit in reversed(range(width)):
        kept, first, group = np.unique(codes & ~(1 << bit), return_index=True, return_inverse=True)
        if (labels[first][group] == labels).all():
            codes = kept
            labels = labels[first]
        else:
            needed.append(bit)
    return needed


def walsh_transform(table: Floats) -> Floats:
    """Return the coefficient of each parity of the bits, where a parity is a function with values ±1."""
    for bit in range((len(table) - 1).bit_length()):
        low, high = table.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
        table = np.stack([low + high, low - high], 1).ravel() / 2
    return table


def gray_walk(
    target: int, qubits: Sequence[int], table: Floats, axis: str = "ry"
) -> list[Instruction]:
    """Apply one rotation for each parity of the controls that the table's Walsh transform holds."""
    table = walsh_transform(table)
    parities = np.arange(len(table)) ^ np.arange(len(table)) >> 1
    parities = parities[np.abs(table[parities]) > _TINY / len(table)]
    flips = [Instruction("x", (qubit, target)) for qubit in qubits]
    gates = []
    current = 0
    for parity, angle in [*zip(parities.tolist(), table[parities].tolist(), strict=True), (0, 0)]:
        change = current ^ parity
        current = parity
        while change:
            gates.append(flips[(change & -change).bit_length() - 1])
            change &= change - 1
        if angle:
            gates.append(Instruction(axis, (target,), angle))
    return gates


def conditional(target: int, angle: float, conditions: Controls) -> list[Instruction]:
    """Apply RY(angle) where the conditions hold. The angle π sets a clean qubit, and 2π is the sign −1."""
    return multiplexed(target, [], np.zeros(1, int), np.array([angle]), conditions)


def setting(target: int, controls: Controls) -> list[Instruction]:
    """Set a clean qubit where the controls hold. Only `undone` clears it again without a sign."""
    if len(controls) <= _ROTATED_CONTROLS:
        return conditional(target, math.pi, controls)
    gates = Gates()
    gates.flip(target, controls)
    return gates.finish()


def preparation(
    register: Sequence[int],
    values: Ints,
    amplitudes: Floats,
    context: Sequence[int] = (),
    codes: Ints | None = None,
) -> list[Instruction]:
    """Take a clean register to Σ amplitudes[i]·|values[i]>, over the i whose code the context holds."""
    whole = values if codes is None else values + (codes.astype(np.int64) << len(register))
    gates = []
    for bit in reversed(range(len(register))):
        above, group = np.unique(whole >> bit + 1, return_inverse=True)
        halves = np.zeros((2, len(above)))
        np.add.at(halves, (whole >> bit & 1, group), amplitudes**2 if bit else amplitudes)
        halves = np.sqrt(halves) if bit else halves
        controls = [*register[bit + 1 :], *context]
        gates += multiplexed(register[bit], controls, above, 2 * np.arctan2(halves[1], halves[0]))
    return gates


def undone(gates: Sequence[Instruction]) -> list[Instruction]:
    """Return the inverse of RY gates and gates that are their own inverses."""
    return [
        Instruction("ry", gate.qubits, -gate.argument) if gate.name == "ry" else gate
        for gate in reversed(gates)
    ]
