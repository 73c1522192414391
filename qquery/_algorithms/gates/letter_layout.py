"""The registers and the query of a span program's circuit, whatever its reflection about Λ."""

from collections.abc import Mapping

import numpy as np

from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.gates.instructions import Gates, holding
from qquery._algorithms.gates.layout import Layout, Resources, elementary_size
from qquery._algorithms.gates.multiplexers import preparation, undone
from qquery._base.types import Floats
from qquery._problems.problem import Problem


def householder(gates: Gates, qubits: list[int], vector: Floats, idle: list[int]) -> None:
    """Change the sign of one unit vector, where the qubits `idle` are 0."""
    making = preparation(qubits, np.flatnonzero(vector), vector[vector != 0])
    gates.extend(undone(making))
    gates.negate(dict.fromkeys([*qubits, *idle], 0))
    gates.extend(making)


class LetterLayout(Layout):
    """The top qubit of `index` is the clock: where it is 1 the index is idle, and so is the oracle.

    The start state has the idle index N, the direction |+>, and over bits the value |−>.
    """

    def __init__(self, problem: Problem, plan: FilterPlan, *, work: int, inverts: bool) -> None:
        """Make room for `work` work states. With `inverts`, the answer is negated at the end."""
        self.problem = problem
        self.keeps_minus = problem.alphabet == 2
        self._inverts = inverts
        super().__init__(
            plan,
            index=problem.positions.bit_length() + 1,
            value=(problem.alphabet - 1).bit_length(),
            direction=1,
            work=(work - 1).bit_length(),
        )
        registers = self.registers
        self.clock = registers["index"][-1]
        self.direction = registers["direction"][0]
        letter = [*registers["value"], self.direction] if problem.alphabet > 2 else [self.direction]
        self.system = [*letter, *registers["work"], *registers["index"][:-1]]

    def prepare(self, gates: Gates) -> None:
        for qubit, bit in holding(self.registers["index"], self.problem.positions).items():
            if bit:
                gates.flip(qubit, {})
        gates.add("h", [self.direction])
        if self.problem.alphabet == 2:  # Z·H·Z is its own inverse and makes |−>
            for name in "zhz":
                gates.add(name, self.registers["value"])

    def query(self, gates: Gates) -> None:
        """Add x_j in one direction and subtract it in the other, then turn round."""
        value = self.registers["value"]
        q = self.problem.alphabet
        gates.mirror(value, q, 0, {self.direction: 1})
        gates.add("oracle", [*self.registers["index"], *value])
        gates.mirror(value, q, 0, {self.direction: 1})
        gates.flip(self.direction, {self.clock: 0})

    def conclude(self, gates: Gates) -> None:
        if self._inverts:
            gates.flip(self.measured, {})

    def placed(self, states: Floats) -> Floats:
        """Pad states to whole registers. Their axes are state, position, work, direction and value."""
        registers = self.registers
        values = 1 if self.problem.alphabet == 2 else 2 ** len(registers["value"])
        sizes = 2 ** (len(registers["index"]) - 1), 2 ** len(registers["work"]), 2, values
        padded = np.zeros((len(states), *sizes))
        padded[tuple(map(slice, states.shape))] = states
        return padded

    def dense_resources(self, mirrors: Mapping[int, int]) -> Resources:
        """Bound the gates if a reflection has so many dense mirrors on each number of qubits."""
        rest = self.resources_of([(k, n) for k, n in self.counts.items() if k != "reflect"])
        two_qubit_gates = rest.two_qubit_gates
        depth = rest.depth + 4
        for qubits, count in mirrors.items():
            sign = elementary_size("x", qubits + 1, self.width)
            copies = count * self.counts["reflect"]
            two_qubit_gates += copies * (2 * 2**qubits + sign.two_qubit_gates)
            depth += copies * (4 * 2**qubits + sign.depth + 4)
        return Resources(two_qubit_gates, depth, as_if_dense=True)
