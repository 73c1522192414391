"""A qiskit gate that holds a reflection's factor. Importing this module imports qiskit."""

from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit import Gate

from qquery._base.types import Floats


class ReflectionGate(Gate):  # type: ignore[misc]
    """±(2·VᵀV − 1) on the lower qubits where the top qubit is 0, for orthonormal rows V."""

    def __init__(self, rows: Floats, complement: bool, define: Callable[[], Any]) -> None:
        super().__init__("reflection", rows.shape[1].bit_length(), [])
        self._rows = rows
        self._sign = -1 if complement else 1
        self._make = define

    def __deepcopy__(self, memo: Any = None) -> "ReflectionGate":
        return self  # it cannot change

    def _define(self) -> None:
        self.definition = self._make()

    def applied(self, amplitudes: Any, qubits: list[int]) -> Any:
        """Return the state vector after the gate, without its definition."""
        width = len(amplitudes).bit_length() - 1
        qubit_axes = [width - 1 - qubit for qubit in reversed(qubits)]
        last = range(-len(qubits), 0)
        tensor = np.moveaxis(amplitudes.reshape((2,) * width), qubit_axes, last)
        halves = tensor.reshape(-1, 2, 2 ** (len(qubits) - 1)).copy()
        halves[:, 0] = self._sign * (2 * (halves[:, 0] @ self._rows.T) @ self._rows - halves[:, 0])
        return np.moveaxis(halves.reshape(tensor.shape), last, qubit_axes).ravel()
