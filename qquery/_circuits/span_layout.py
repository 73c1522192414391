"""The gates of the algorithm that comes from an adversary solution."""

import math

import numpy as np

from .._problems.problem import Problem
from .._types import Floats
from .gates import Gates, holding
from .layout import Layout
from .plan import Plan
from .subspace import Subspace

_DENSE_QUBITS = 9
"""Up to here the change of basis is one matrix. Beyond, it is a tree of smaller ones."""


class SpanLayout(Layout):
    """The top qubit of `index` is the clock: where it is 1 the index is idle, and so is the oracle.

    The start state has the idle index N, the direction |+>, and over bits the value |−>.
    """

    def __init__(
        self, problem: Problem, plan: Plan, subspace: Subspace | None, tilt: float
    ) -> None:
        self.problem, self.subspace, self.tilt = problem, subspace, tilt
        self.rank, _, work = subspace.basis.shape[:3] if subspace else (1, 0, 1)
        index, value = problem.positions.bit_length(), (problem.alphabet - 1).bit_length()
        self.inner = value * (problem.alphabet > 2) + 1 + (work - 1).bit_length()
        total = self.inner + index
        self.low = min(total - 1, max((self.rank - 1).bit_length(), 6))
        self.low = total - 1 if total <= _DENSE_QUBITS else self.low
        flag = int(self.low < total - 1)
        super().__init__(
            plan, index=index + 1, value=value, direction=1, work=(work - 1).bit_length(), flag=flag
        )
        r = self.registers
        self.clock, self.direction = r["index"][-1], r["direction"][0]
        self.system = [
            *r["value"][: value * (problem.alphabet > 2)],
            self.direction,
            *r["work"],
            *r["index"][:-1],
        ]

    def estimate(self) -> tuple[int, int]:
        merges = math.ceil(((self.problem.positions + 1) << self.inner) / 2**self.low) - 1
        merges = merges if self.registers["flag"] else 1
        return 40 * merges, 32 * merges * 4 ** (self.low + 1 + len(self.registers["flag"]))

    def prepare(self, gates: Gates) -> None:
        for qubit, bit in holding(self.registers["index"], self.problem.positions).items():
            if bit:
                gates.flip(qubit, {})
        gates.add("h", [self.direction])
        if self.problem.alphabet == 2:  # Z·H·Z is its own inverse and makes |−>
            for name in "zhz":
                gates.add(name, self.registers["value"])

    def query(self, gates: Gates) -> None:
        """Adds x_j in one direction and subtracts it in the other, then turns round."""
        value, q = self.registers["value"], self.problem.alphabet
        gates.mirror(value, q, 0, {self.direction: 1})
        gates.add("oracle", [*self.registers["index"], *value])
        gates.mirror(value, q, 0, {self.direction: 1})
        gates.flip(self.direction, {self.clock: 0})

    def _columns(self) -> Floats:
        """The orthonormal basis of the span, on the system qubits."""
        assert self.subspace is not None
        basis, r = self.subspace.basis, self.registers
        values = 1 if self.problem.alphabet == 2 else 2 ** len(r["value"])
        padded = np.zeros((self.rank, 2 ** (len(r["index"]) - 1), 2 ** len(r["work"]), 2, values))
        padded[tuple(map(slice, basis.shape))] = basis
        padded[0] *= math.sin(self.tilt)
        padded[0, self.problem.positions, 0, :, 0] = math.cos(self.tilt) / math.sqrt(2)
        return padded.reshape(self.rank, -1).T

    def _merges(self) -> list[tuple[list[int], dict[int, int], Floats]]:
        """A tall QR decomposition: merge blocks of rows in pairs until the first holds the span."""
        size, low, high = 2**self.low, self.system[: self.low], self.system[self.low :]
        parts = dict(enumerate(self._columns().reshape(-1, size, self.rank)))
        merges = []
        for level, qubit in enumerate(high):
            for first in range(0, 2 ** len(high), 2 << level):
                second = parts.pop(first + (1 << level))
                if second.any() or len(high) == 1:
                    rotation, triangle = np.linalg.qr(np.vstack([parts[first], second]), "complete")
                    parts[first] = triangle[:size]
                    controls = {k: bit for k, bit in holding(high, first).items() if k != qubit}
                    merges.append(([*low, qubit], controls, rotation.T))
        return merges

    def _apply(
        self, gates: Gates, qubits: list[int], controls: dict[int, int], matrix: Floats
    ) -> None:
        if not controls:
            return gates.add("matrix", qubits, matrix)
        flag, size = self.registers["flag"][0], len(matrix)
        controlled = np.eye(2 * size)
        controlled[size:, size:] = matrix
        gates.flip(flag, controls)
        gates.add("matrix", [*qubits, flag], controlled)
        return gates.flip(flag, controls)

    def reflect(self, gates: Gates) -> None:
        """Rotate the span onto the first basis states, change their sign, and rotate back."""
        assert self.subspace is not None
        merges = self._merges()
        for merge in merges:
            self._apply(gates, *merge)
        for bit in range(self.rank.bit_length()):
            if self.rank >> bit & 1:
                gates.negate({**holding(self.system[bit:], self.rank >> bit ^ 1), self.clock: 0})
        if not self.subspace.complement:
            gates.negate({self.clock: 0})
        for qubits, controls, matrix in reversed(merges):
            self._apply(gates, qubits, controls, matrix.T)
