"""The short circuits of a first course, with named blocks."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial, singledispatch

import numpy as np

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.circuits.engine import CircuitEngine, Decision, deciding
from qquery._algorithms.circuits.simon import simon_algorithm
from qquery._algorithms.gates.oracle import index_width
from qquery._algorithms.gates.uses import ORACLE
from qquery._algorithms.planner.offers import Offer, Planning
from qquery._algorithms.planner.request import Design
from qquery._base.errors import InputError
from qquery._base.library_types import Circuit
from qquery._problems.problem import Problem
from qquery._problems.promises import (
    ConstantOrBalanced,
    InnerProducts,
    MarkedPositions,
    Periods,
    Promise,
)
from qquery._problems.structures.subsets import OfWeight

_SOLVED_POSITIONS = 16
"""Up to here a search is left to the best circuit found, which may err less with as many queries."""
_ROUNDING = 1e-12


class TextbookEngine(CircuitEngine):
    """It knows its count and its registers before any gate is made. The qubit `value` stays |−>."""

    def __init__(
        self,
        problem: Problem,
        body: Callable[[Circuit], None],
        decision: Decision,
        queries: int,
        title: str,
    ) -> None:
        super().__init__(problem, partial(_around, problem, body), decision)
        self._queries = queries
        self._title = title

    @property
    def queries(self) -> int:
        return self._queries

    @cached_property
    def registers(self) -> dict[str, range]:
        width = self.index_qubits
        return {"index": range(width), "value": range(width, width + 1)}

    @property
    def index_qubits(self) -> int:
        return index_width(self.problem.positions)

    @property
    def keeps_minus(self) -> bool:
        return True

    @property
    def graph_description(self) -> str:
        return self._title


def _around(problem: Problem, body: Callable[[Circuit], None]) -> Circuit:
    from qiskit import QuantumCircuit, QuantumRegister

    index = QuantumRegister(index_width(problem.positions), "index")
    value = QuantumRegister(1, "value")
    circuit = QuantumCircuit(index, value, name="qquery", metadata={"format_version": 1})
    circuit.x(value)
    circuit.h(value)
    body(circuit)
    return circuit


def _query(circuit: Circuit) -> None:
    from qiskit.circuit import Gate

    circuit.append(Gate(ORACLE, circuit.num_qubits, []), circuit.qubits)


def _measure(circuit: Circuit, qubits: int, name: str = "answer") -> None:
    from qiskit import ClassicalRegister

    circuit.add_register(ClassicalRegister(qubits, name))
    circuit.measure(range(qubits), range(qubits))


def _as_measured(problem: Problem, bits: int) -> Decision:
    answers = len(problem.values)
    return deciding(np.asarray, answers, always=2**bits == answers)


def _between_hadamards(register: str, circuit: Circuit) -> None:
    index = circuit.qregs[0]
    circuit.h(index)
    _query(circuit)
    circuit.h(index)
    _measure(circuit, len(index), register)


@singledispatch
def _for_a_promise(promise: Promise | None, problem: Problem, error: float) -> Algorithm | None:
    return None


@_for_a_promise.register
def _(promise: ConstantOrBalanced, problem: Problem, error: float) -> Algorithm:
    body = partial(_between_hadamards, "outcome")
    decision = deciding(np.sign, 2, always=True)
    return Algorithm(problem, 0.0, TextbookEngine(problem, body, decision, 1, "Deutsch and Jozsa"))


@_for_a_promise.register
def _(promise: InnerProducts, problem: Problem, error: float) -> Algorithm:
    body = partial(_between_hadamards, "answer")
    decision = _as_measured(problem, promise.n)
    return Algorithm(
        problem, 0.0, TextbookEngine(problem, body, decision, 1, "Bernstein and Vazirani")
    )


@_for_a_promise.register
def _(promise: Periods, problem: Problem, error: float) -> Algorithm | None:
    return simon_algorithm(problem, promise.n, error) if error else None


@_for_a_promise.register
def _(promise: MarkedPositions, problem: Problem, error: float) -> Algorithm | None:
    """With sin θ = √(k/n), t rounds find a 1 with the probability sin²((2t + 1)θ)."""
    angle = math.asin(math.sqrt(promise.k / promise.n))
    rounds = max(0, math.ceil((math.acos(math.sqrt(error)) / angle - 1) / 2 - _ROUNDING))
    missed = math.cos((2 * rounds + 1) * angle) ** 2
    if missed > error + _ROUNDING:
        return None
    decision = _as_measured(problem, index_width(promise.n))
    body = partial(_grover, promise.n, rounds)
    return Algorithm(
        problem,
        min(error, missed + _ROUNDING),
        TextbookEngine(problem, body, decision, rounds, "Grover"),
    )


def _grover(n: int, rounds: int, circuit: Circuit) -> None:
    from qiskit import QuantumCircuit
    from qiskit.circuit.library.data_preparation import UniformSuperpositionGate

    index = circuit.qregs[0]
    uniform = QuantumCircuit(len(index), name="uniform")
    if n == 2 ** len(index):
        uniform.h(uniform.qubits)
    elif n > 1:
        uniform.compose(UniformSuperpositionGate(n, len(index)).definition, inplace=True)
    diffusion = QuantumCircuit(len(index), name="diffusion", global_phase=math.pi)
    diffusion.compose(uniform.inverse(), inplace=True)
    diffusion.x(diffusion.qubits)
    diffusion.h(0)
    if len(index) > 1:
        diffusion.mcx(list(range(1, len(index))), 0)
    else:
        diffusion.x(0)
    diffusion.h(0)
    diffusion.x(diffusion.qubits)
    diffusion.compose(uniform, inplace=True)
    block = diffusion.to_gate()
    circuit.append(uniform.to_gate(), index)
    for _ in range(rounds):
        _query(circuit)
        circuit.append(block, index, copy=False)
    _measure(circuit, len(index))


def _parity_by_pairs(n: int, is_negated: bool, circuit: Circuit) -> None:
    """The lowest qubit of the index is |+>, and each query adds one pair's parity to its phase."""
    circuit.h(0)
    for pair in range((n + 1) // 2):
        changed = pair ^ max(0, pair - 1)
        for bit in range(changed.bit_length()):
            circuit.x(1 + bit)
        _query(circuit)
    circuit.h(0)
    if is_negated:
        circuit.x(0)
    _measure(circuit, 1)


def textbook_algorithm(problem: Problem, error: float) -> Algorithm | None:
    """Make the problem's circuit from the books, if it has one that reaches this error."""
    n = problem.positions
    structure = problem.certificates.structure
    if isinstance(structure, OfWeight) and len(structure.profile.steps) == n:
        body = partial(_parity_by_pairs, n, structure.profile.first)
        engine = TextbookEngine(
            problem, body, _as_measured(problem, 1), (n + 1) // 2, "parity by pairs"
        )
        return Algorithm(problem, 0.0, engine)
    return _for_a_promise(problem.domain.promise, problem, error)


def is_textbook(planning: Planning) -> bool:
    """Say whether the circuit from the books is to serve a request that names no algorithm."""
    problem = planning.problem
    options = planning.options
    promise = problem.domain.promise
    asks_for_the_best = options.queries is not None or options.work_qubits is not None
    is_small_search = type(promise) is MarkedPositions and problem.positions <= _SOLVED_POSITIONS
    if asks_for_the_best or is_small_search or not planning.choice.is_open:
        return False
    has_no_rival = promise is not None or not options.error
    return has_no_rival and textbook_algorithm(problem, options.error) is not None


def textbook_offers(planning: Planning) -> Iterator[Offer]:
    algorithm = textbook_algorithm(planning.problem, planning.options.error)
    if algorithm and planning.choice.is_open:
        yield Offer(name="textbook", seconds=0.0, build=lambda: Design(algorithm, "textbook"))
    elif planning.method:
        raise InputError(
            "--algorithm textbook is for deutsch-jozsa, bernstein-vazirani, simon, parity, search and "
            "marked, and takes no learning graph. Simon's and Grover's circuits do not reach every error."
        )
