"""A user's circuit as an algorithm."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.circuits.engine import CircuitEngine, Decision, deciding
from qquery._algorithms.circuits.steps import MEASURED
from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.gates.oracle import makes_no_query
from qquery._algorithms.gates.uses import ORACLE, Use, Uses
from qquery._algorithms.planner.offers import Offer, Planning
from qquery._algorithms.planner.request import Design
from qquery._base.errors import CheckError, InputError, LimitError
from qquery._base.library_types import Circuit, Sparse
from qquery._base.limits import require
from qquery._base.types import Ints
from qquery._problems.problem import Problem

_ANSWER = "answer"
_NEGLIGIBLE = 1e-13
_BATCH = 64


class UsersEngine(CircuitEngine):
    def __init__(self, problem: Problem, circuit: Circuit, decision: Decision) -> None:
        super().__init__(problem, circuit.copy, decision)

    @property
    def decision(self) -> str:
        return "register" if self._circuit.cregs[0].name == _ANSWER else "best"


def circuit_algorithm(problem: Problem, circuit: Circuit, *, oracle: str = ORACLE) -> Algorithm:
    """Take a qiskit circuit of your own as an algorithm, so that its error can be found on every input.

    Args:
        problem: The function or relation that it is meant to compute.
        circuit: Each use of the oracle's gate is one query, wherever it stands, and whatever its
            definition. On as many qubits as an index needs, lowest bit first, it is the sign
            (−1)^(x_j). With the value's qubits after those, it adds x_j. A classical register named
            `answer` holds the value. Without one, all measured bits are decided by the rule with the
            least worst error.
        oracle: The name of that gate.

    Returns:
        The algorithm. Nothing is promised of it, so its `error` is 1. See its `worst_error`.

    Raises:
        InputError: The circuit has no such gate or no measurement, or does not fit the problem.

    >>> from qiskit.circuit import Gate, QuantumCircuit
    >>> deutsch = QuantumCircuit(1, 1)
    >>> _ = deutsch.h(0), deutsch.append(Gate("oracle", 1, []), [0]), deutsch.h(0), deutsch.measure(0, 0)
    >>> algorithm = qquery.circuit_algorithm("parity:2", deutsch)
    >>> algorithm.queries, round(algorithm.worst_error, 9)
    (1, 0.0)
    """
    problem.domain.require_holdable()
    plain = _with_plain_calls(circuit, oracle)
    undecided = UsersEngine(problem, plain, sparse.csr_array)
    if not undecided.steps.measured:
        raise InputError("The circuit measures nothing. Measure into a register named answer.")
    has_an_answer = plain.cregs[0].name == _ANSWER
    decision = _from_the_register(problem, plain) if has_an_answer else _best_decision(undecided)
    engine = UsersEngine(problem, plain, decision)
    engine.steps = undecided.steps
    return Algorithm(problem, 1.0, engine)


def users_offers(planning: Planning) -> Iterator[Offer]:
    options = planning.options
    if options.circuit is None:
        raise InputError("--algorithm yours and --oracle need a --circuit.")
    if not planning.choice.is_open:
        raise InputError("A circuit of your own takes no learning graph.")
    make = partial(
        circuit_algorithm, planning.problem, options.circuit, oracle=options.oracle or ORACLE
    )
    yield Offer(name="yours", seconds=0.0, build=lambda: Design(make(), "yours"))


def _with_plain_calls(circuit: Circuit, name: str) -> Circuit:
    """Write each call as the opaque gate `oracle` at the top, and measure into one register."""
    from qiskit.circuit import ClassicalRegister, Gate, QuantumCircuit, QuantumRegister
    from qiskit.transpiler.passes import UnrollForLoops

    if not isinstance(circuit, QuantumCircuit):
        raise InputError(
            f"The circuit must be a qiskit QuantumCircuit, not {type(circuit).__name__}."
        )
    metadata = circuit.metadata
    if "for_loop" in circuit.count_ops():
        circuit = UnrollForLoops()(circuit)
    if circuit.parameters:
        raise InputError(f"The circuit's parameter {circuit.parameters[0]} has no value.")
    uses = list(Uses(name).of(circuit))
    if not (any(use.is_query for use in uses) or makes_no_query(circuit)):
        raise InputError(f"The circuit has no gate named {name}. {_candidates(circuit)}")
    answer = next((each for each in circuit.cregs if each.name == _ANSWER), None)
    measured = sorted({use.clbits[0] for use in uses if use.operation.name == "measure"})
    kept = [circuit.find_bit(bit).index for bit in answer] if answer else measured
    registers = circuit.qregs
    if [qubit for register in registers for qubit in register] != circuit.qubits:
        registers = [QuantumRegister(circuit.num_qubits, "q")]
    bits = ClassicalRegister(len(kept), _ANSWER if answer else "outcome")
    plain = QuantumCircuit(*filter(len, registers), bits, metadata=metadata)
    for use in uses:
        if use.is_query:
            use.append_to(plain, Gate(ORACLE, len(use.qubits), []))
        elif use.operation.name == "measure":
            _measure(plain, use, kept)
        elif use.clbits:
            raise InputError(
                f"The circuit has {use.operation.name}. It may measure only at its end."
            )
        else:
            use.append_to(plain, use.operation)
    return plain


def _measure(plain: Circuit, use: Use, kept: list[int]) -> None:
    """Keep a measurement. One whose bit is not read still ends its qubit's life, which this marks."""
    if use.clbits[0] in kept:
        plain.measure(use.qubits[0], kept.index(use.clbits[0]))
    else:
        plain.barrier(use.qubits[0], label=MEASURED)


def _candidates(circuit: Circuit) -> str:
    names: dict[str, None] = {}
    waiting = [circuit]
    while waiting:
        for instruction in waiting.pop().data:
            operation = getattr(instruction.operation, "base_op", instruction.operation)
            is_own = type(operation).__name__ in (
                "Gate",
                "Instruction",
                "ControlledGate",
                "_DefinedGate",
            )
            if is_own and operation.name not in names:
                names[operation.name] = None
                waiting += [operation.definition] * (operation.definition is not None)
    if not names:
        return "It has only standard gates, so put the oracle into a gate of its own."
    return f"Name the oracle with --oracle. It might be: {', '.join(list(names)[:12])}."


def _from_the_register(problem: Problem, circuit: Circuit) -> Decision:
    """Read the register as the value. Our own circuits, and all for other values, hold its number."""
    values = problem.values
    size = 2**circuit.num_clbits
    fits = all(isinstance(value, int) and 0 <= value < size for value in values)
    if size < len(values):
        raise InputError(
            f"The register answer is too short for the {len(values):,} values of {problem.name}."
        )
    is_numbered = not fits or "format_version" in circuit.metadata
    number = {value: k for k, value in enumerate(range(len(values)) if is_numbered else values)}

    def answer_of(outcomes: Ints) -> Ints:
        return np.array([number.get(outcome, len(values)) for outcome in outcomes.tolist()])

    return deciding(answer_of, len(values), always=size == len(values))


def _best_decision(engine: CircuitEngine) -> Decision:
    """Solve the linear program for the chance of each answer on each outcome."""
    from scipy.optimize import linprog

    problem = engine.problem
    if not problem.domain.listable:
        raise LimitError(
            f"The best decision needs all the inputs of {problem.name}, which are too many. Measure the "
            "value into a register named answer."
        )
    answers = np.arange(max(2, len(problem.values)))
    outcomes, shares = _on_every_input(engine)
    right = sparse.csr_array(problem.domain.allows(problem.inputs, answers))
    outcome, answer = (shares.T @ right).nonzero()  # any other answer to an outcome is never right
    require("memory", 200 * shares[:, outcome].nnz, "The best decision")
    success = shares[:, outcome] * right[:, answer]
    sums = sparse.csr_array((np.ones(len(outcome)), (outcome, np.arange(len(outcome)))))
    solved = linprog(
        -np.eye(1, 1 + len(outcome)).ravel(),
        A_ub=sparse.hstack([np.ones((success.shape[0], 1)), -success]),
        b_ub=np.zeros(success.shape[0]),
        A_eq=sparse.hstack([np.zeros((sums.shape[0], 1)), sums]),
        b_eq=np.ones(sums.shape[0]),
    )
    if not solved.success:
        raise CheckError(f"The best decision was not found: {solved.message}")
    chances = solved.x[1:].clip(0)
    chances /= (sums @ chances)[outcome]
    cells = np.append(outcome, len(outcomes)), np.append(answer, 0)
    rule = sparse.csr_array((np.append(chances, 1), cells), (len(outcomes) + 1, len(answers)))

    def decision(seen: Ints) -> Sparse:
        """An outcome that no input gives, as noise can, gets the first answer."""
        return rule[
            np.where(np.isin(seen, outcomes), np.searchsorted(outcomes, seen), len(outcomes))
        ]

    return decision


def _on_every_input(engine: CircuitEngine) -> tuple[Ints, Sparse]:
    """List the outcomes that occur, and their probabilities with a row for each input."""
    inputs = engine.problem.inputs
    parts = []
    for first in range(0, len(inputs), _BATCH):
        found = engine.measured(Oracle(inputs[first : first + _BATCH]))
        rows, columns = np.nonzero(found.shares > _NEGLIGIBLE)
        parts.append((first + rows, found.outcomes[columns], found.shares[rows, columns]))
        require("memory", 200 * len(parts) * len(rows), "The best decision", unfinished=True)
    rows, seen, shares = map(np.concatenate, zip(*parts, strict=True))
    outcomes, columns = np.unique(seen, return_inverse=True)
    return outcomes, sparse.csc_array((shares, (rows, columns)))
