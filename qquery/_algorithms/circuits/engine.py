"""The engine of an algorithm that is given as a circuit, with a rule that turns outcomes into answers."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from qquery._algorithms.backends.routing import two_qubit_gates_in
from qquery._algorithms.circuits.simulator import Measured, measured
from qquery._algorithms.circuits.steps import Steps, steps_of
from qquery._algorithms.engine import Engine
from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.gates.layout import BASIS, Resources
from qquery._algorithms.gates.uses import Uses
from qquery._base.library_types import Circuit, Sparse
from qquery._base.limits import require
from qquery._base.types import Floats, Ints, Words
from qquery._problems.problem import Problem

Decision: TypeAlias = Callable[[Ints], Sparse]
"""Gives each outcome a row with the probability of each answer. A last column may stand for no answer."""
_GATES_A_QUERY = 20
_TYPICAL_QUBITS = 12
"""A wider circuit's state is taken to be about as large, when inputs are put into batches."""


def deciding(answer_of: Callable[[Ints], Ints], answers: int, *, always: bool) -> Decision:
    """Make a rule without chance. Unless it `always` answers, a number past the last is no answer."""
    table = sparse.eye_array(max(2, answers + (not always)), format="csr")
    return lambda outcomes: table[np.minimum(answer_of(outcomes), answers)]


class CircuitEngine(Engine):
    """Its circuit calls an opaque gate named `oracle`, and has one classical register."""

    def __init__(self, problem: Problem, make: Callable[[], Circuit], decision: Decision) -> None:
        self.problem = problem
        self._make = make
        self._decision = decision

    @cached_property
    def _circuit(self) -> Circuit:
        return self._make()

    @cached_property
    def steps(self) -> Steps:
        return steps_of(self._circuit, self.problem)

    @property
    def queries(self) -> int:
        return self.steps.queries

    @cached_property
    def registers(self) -> dict[str, range]:
        circuit = self._circuit
        starts = {each.name: circuit.find_bit(each[0]).index for each in circuit.qregs}
        return {
            each.name: range(starts[each.name], starts[each.name] + len(each))
            for each in circuit.qregs
        }

    @property
    def index_qubits(self) -> int:
        return self.steps.index_qubits

    @property
    def keeps_minus(self) -> bool:
        return not any(step.shift for step in self.steps.steps) and self.problem.alphabet == 2

    @property
    def dimension(self) -> int:
        return 1 << min(sum(map(len, self.registers.values())), _TYPICAL_QUBITS)

    def measured(self, oracle: Oracle) -> Measured:
        return measured(self.steps, self.problem, oracle)

    def distributions(self, oracle: Oracle) -> Floats:
        found = self.measured(oracle)
        return np.asarray(found.shares @ self._decision(found.outcomes))

    def decided(self, shares: Floats) -> Floats:
        outcomes = np.flatnonzero(shares.any(0))
        return np.asarray(shares[:, outcomes] @ self._decision(outcomes))

    def telling_inputs(self) -> Words | None:
        return self.problem.inputs if self.problem.domain.listable else None

    def circuit(self, elementary: bool) -> Circuit:
        return self._circuit.copy()

    def require_gates(self, whole: bool) -> None:
        require("gates", _GATES_A_QUERY * self.queries, "This circuit")

    def resources(self) -> Resources:
        from qiskit import transpile

        self.require_gates(whole=True)
        outside = self._circuit.copy_empty_like()
        for use in Uses().of(self._circuit):
            if use.is_query:
                outside.barrier(use.qubits)
            else:
                use.append_to(outside, use.operation)
        basic = transpile(outside, **BASIS, optimization_level=0, qubits_initially_zero=False)
        return Resources(two_qubit_gates_in(basic), basic.depth() + self.queries)
