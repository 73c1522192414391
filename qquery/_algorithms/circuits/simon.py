"""Simon's algorithm: independent rounds, each of which gives a number that is orthogonal to the period.

If those span all n bits, the answer is 0. If they span all but one, it is the one number that is
orthogonal to them. Otherwise there is no answer.
"""

import math
from functools import cached_property, partial
from itertools import count

import numpy as np

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.circuits.engine import CircuitEngine, deciding
from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.gates.uses import ORACLE
from qquery._base.library_types import Circuit
from qquery._base.types import Floats, Ints
from qquery._problems.problem import Problem


def _spanning(dimension: int, rounds: int) -> float:
    """Give the probability that so many uniform vectors span their space."""
    return math.prod(1 - 2.0 ** (i - rounds) for i in range(dimension))


def _rounds_side_by_side(n: int, rounds: int) -> Circuit:
    from qiskit.circuit import ClassicalRegister, Gate, QuantumCircuit, QuantumRegister

    outcome = ClassicalRegister(n * rounds, "outcome")
    circuit = QuantumCircuit(outcome, name="qquery", metadata={"format_version": 1})
    for number in range(rounds):
        index, value = (QuantumRegister(n, f"{name}{number or ''}") for name in ("index", "value"))
        circuit.add_register(index, value)
        circuit.h(index)
        circuit.append(Gate(ORACLE, 2 * n, []), [*index, *value])
        circuit.h(index)
        circuit.measure(index, outcome[n * number : n * (number + 1)])
    return circuit


def _periods(n: int, rounds: int, outcomes: Ints) -> Ints:
    periods = np.arange(2**n)
    numbers = outcomes[:, None, None] >> n * np.arange(rounds)[:, None] & periods
    is_possible = ~(np.bitwise_count(numbers) % 2).any(1)
    return np.where(is_possible.sum(1) <= 2, is_possible @ periods, len(periods))


class SimonEngine(CircuitEngine):
    graph_description = "Simon"
    keeps_minus = False

    def __init__(self, problem: Problem, n: int, rounds: int) -> None:
        decision = deciding(partial(_periods, n, rounds), 2**n, always=False)
        super().__init__(problem, partial(_rounds_side_by_side, n, rounds), decision)
        self._n = n
        self._rounds = rounds

    @property
    def queries(self) -> int:
        return self._rounds

    @property
    def index_qubits(self) -> int:
        return self._n

    @property
    def dimension(self) -> int:
        return int(4**self._n)

    @cached_property
    def _one_round(self) -> CircuitEngine:
        return SimonEngine(self.problem, self._n, 1)

    def distributions(self, oracle: Oracle) -> Floats:
        """Simulate one round. Its outcome is uniform on a subspace, and the rest is counting."""
        n = self._n
        rounds = self._rounds
        found = self._one_round.measured(oracle)
        oracle.count_repeats(rounds)
        periods = np.arange(2**n)
        is_odd = np.bitwise_count(found.outcomes[:, None] & periods) % 2
        staying = 1 - found.shares @ is_odd
        shares = staying**rounds * _spanning(n - 1, rounds)
        is_periodic = staying[:, 1:].max(1) > 3 / 4
        shares[is_periodic] *= staying[is_periodic] > 3 / 4
        shares[:, 0] = ~is_periodic * _spanning(n, rounds)
        return np.column_stack([shares, 1 - shares.sum(1)])


def simon_algorithm(problem: Problem, n: int, error: float) -> Algorithm:
    rounds = next(rounds for rounds in count(n) if 1 - _spanning(n, rounds) <= error)
    promised = min(error, 1 - _spanning(n, rounds) + 1e-12)
    return Algorithm(problem, promised, SimonEngine(problem, n, rounds))
