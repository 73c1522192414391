"""The gates of a span program that is copies of the complete graph. `work` numbers the copies.

Let C be the span of one copy's columns. Negating C takes a mirror on `index` alone for each vertex,
and serves all copies at once. That negates too much: the least witness w, and for odd cycles each
copy's own part of it. One mirror restores that. A last one negates the state in the plane of |0> and
w that is orthogonal to Λ.
"""

import math

import numpy as np

from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.gates.instructions import Gates
from qquery._algorithms.gates.layout import Resources
from qquery._algorithms.gates.letter_layout import LetterLayout, householder
from qquery._algorithms.gates.multiplexers import preparation, undone
from qquery._algorithms.letters import letters
from qquery._algorithms.span.kernel import Kernel
from qquery._base.limits import limit
from qquery._base.types import Floats
from qquery._span_programs.graph_programs import CompleteGraphs


class CopiesLayout(LetterLayout):
    def __init__(
        self, kernel: Kernel, program: CompleteGraphs, plan: FilterPlan, loose: float
    ) -> None:
        super().__init__(
            kernel.problem, plan, work=program.copies, inverts=program.tests_odd_cycles
        )
        self._kernel = kernel
        self._program = program
        self._loose = loose
        self._index = list(self.registers["index"][:-1])

    @property
    def _mirrors(self) -> dict[int, int]:
        """The number of mirrors on each number of qubits."""
        return {len(self._index): self._program.structure.n, len(self.system): 2}

    def estimate(self) -> int:
        return sum(4 * count << qubits for qubits, count in self._mirrors.items())

    def reflect(self, gates: Gates) -> None:
        witness = self._kernel.least_witness.reshape(self._program.copies, -1)
        length = float(np.linalg.norm(witness))
        tilt = math.atan(length * math.sqrt(self._loose))
        outside = self._state(-math.sin(tilt), math.cos(tilt) * witness / length)
        householder(gates, self.system, outside, [self.clock])
        if self._program.tests_odd_cycles:
            self._negate_each_part(gates, witness)
        else:
            householder(gates, self.system, self._state(0, witness / length), [self.clock])
        for column in np.linalg.qr(self._program.one_copy.toarray())[0].T:
            householder(gates, self._index, column * (np.abs(column) > 1e-13), [self.clock])

    def _state(self, start: float, coefficients: Floats) -> Floats:
        """Lay out an amplitude on |0> and a row of coefficients for each copy on the system qubits."""
        state = self.placed(coefficients.T[None, :, :, None, None] * letters(2, 1)[1])[0]
        state[self.problem.positions, 0] = start / math.sqrt(2)
        return np.asarray((state * (np.abs(state) > 1e-13)).ravel())

    def _negate_each_part(self, gates: Gates, witness: Floats) -> None:
        copy, position = np.nonzero(np.abs(witness) > 1e-13)
        making = preparation(
            self._index, position, witness[copy, position], self.registers["work"], copy
        )
        gates.extend(undone(making))
        gates.negate(dict.fromkeys([*self._index, self.clock], 0))
        gates.extend(making)

    def require_size(self, whole: bool) -> None:
        """Refuse a circuit that is past the limit on gates. It can be counted at any size."""
        if whole:
            super().require_size(whole)

    def resources(self) -> Resources:
        """Count the gates. A reflection that is slow to build is counted as if it were dense."""
        if self.estimate() <= limit("gates") / 10:
            return super().resources()
        return self.dense_resources(self._mirrors)
