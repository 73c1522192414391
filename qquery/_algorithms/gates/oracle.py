"""The oracle as standard gates, and binding it into a circuit."""

from typing import Any

import numpy as np

from qquery._algorithms.gates.oracle_forms import FORMS, OracleForms
from qquery._algorithms.gates.uses import ORACLE, Use, Uses
from qquery._base.errors import InputError
from qquery._base.library_types import Circuit
from qquery._problems.catalogue.identities import identity
from qquery._problems.catalogue.subgraphs import subgraph
from qquery._problems.encoding import encode
from qquery._problems.problem import Problem
from qquery._problems.words import parse_word


def oracle_circuit(
    word: Any,
    alphabet: int | None = None,
    index_qubits: int | None = None,
    *,
    problem: Problem | None = None,
) -> Circuit:
    """Build the circuit |j>|b> -> |j>|(b + word[j]) mod alphabet>, and the identity for other j and b.

    Args:
        word: The input, as its symbols or as text such as "0100". It can also be a networkx graph
            or a square table, as for `Algorithm.run`.
        alphabet: The number of symbols. The default is the problem's, or the least that fits.
        index_qubits: The number of qubits for j, after which those for b follow. The default is as
            many as an index needs. For a circuit of ours, give the length of its register `index`.
        problem: The problem that the input is for, which settles how a graph or an array is read.

    Returns:
        A qiskit circuit of standard gates, in whichever form takes the fewest two-qubit gates.

    Raises:
        InputError: The word is too long for the index, or has a symbol outside the alphabet.

    >>> qquery.oracle_circuit("0100", 2, 2).num_qubits
    3
    >>> qquery.oracle_circuit(networkx.path_graph(4)).num_qubits
    4
    """
    problem = problem or _problem_that_takes(word)
    symbols = parse_word(word) if problem is None else tuple(encode(problem, word).tolist())
    alphabet = alphabet or max(2, problem.alphabet if problem else max(symbols, default=0) + 1)
    index_qubits = index_width(len(symbols)) if index_qubits is None else index_qubits
    if len(symbols) > 2**index_qubits or max(symbols, default=0) >= alphabet:
        raise InputError(
            f"The word does not fit {index_qubits} index qubits and {alphabet} symbols."
        )
    return OracleForms(alphabet, index_qubits).cheapest(list(symbols))


def index_width(positions: int) -> int:
    return max(1, (positions - 1).bit_length())


def _problem_that_takes(item: Any) -> Problem | None:
    """Give a problem whose inputs are such graphs or tables, if the item is one."""
    if hasattr(item, "nodes"):
        return subgraph(len(item), "1>2" if item.is_directed() else "1-2")
    is_a_table = isinstance(item, np.ndarray | list | tuple) and len(item) and np.ndim(item[0])
    return identity(len(item), "x*y=y*x") if is_a_table else None


def makes_no_query(circuit: Circuit) -> bool:
    facts = circuit.metadata or {}
    is_trivial = all(len(instruction.qubits) < 2 for instruction in circuit.data)
    return "format_version" in facts and (facts.get("queries") == 0 or is_trivial)


def bind_oracle(circuit: Circuit, oracle: Circuit, *, name: str = ORACLE) -> Circuit:
    """Return a copy of a circuit in which each `oracle` gate is defined by a circuit.

    The calls may stand inside other gates, controlled or inverted. Barriers seal each call, so that a
    transpiler cannot merge it with the gates around it.

    Args:
        circuit: An algorithm's circuit, as `Algorithm.circuit` gives it, as it was saved, or your own.
        oracle: A circuit on the qubits of a call: those of `index`, and then any of `value`. It must
            be the identity for every index past the last position. Further qubits are its work
            qubits, which it must leave in |0>. They become a new register. One from `oracle_circuit`
            also serves a call on the index alone, as a sign.
        name: The name of the gate that stands for the oracle.

    Returns:
        A new circuit that any backend can transpile and run.

    Raises:
        InputError: The oracle is too narrow, or the circuit has lost its `oracle` gates to a transpiler.

    >>> circuit = qquery.design(qquery.or_(4)).algorithm.circuit
    >>> index = next(register for register in circuit.qregs if register.name == "index")
    >>> bound = qquery.bind_oracle(circuit, qquery.oracle_circuit("0100", 2, len(index)))
    >>> bound.num_qubits == circuit.num_qubits
    True
    """
    from qiskit.circuit import AncillaRegister, Gate, QuantumCircuit

    if not (isinstance(circuit, QuantumCircuit) and isinstance(oracle, QuantumCircuit)):
        raise InputError(
            "bind_oracle takes two qiskit QuantumCircuits, such as `Algorithm.circuit`."
        )
    uses = Uses(name)
    parts = [_calls_in(instruction, circuit, uses) for instruction in circuit.data]
    widths = {len(use.qubits) for part in parts for use in part or () if use.is_query}
    if not widths and not makes_no_query(circuit):
        raise InputError(
            f"The circuit has no gate named {name}, so nothing would be bound. Bind the oracle "
            "first, and transpile afterwards."
        )
    gates = {}
    for width in widths:
        definition = _for_a_call(oracle, width)
        gates[width] = Gate(ORACLE, definition.num_qubits, [])
        gates[width].definition = definition
    bound = circuit.copy_empty_like()
    if work := max((gate.num_qubits - width for width, gate in gates.items()), default=0):
        bound.add_register(AncillaRegister(work, "oracle_work"))
    for instruction, part in zip(circuit.data, parts, strict=True):
        if part is None:
            bound._append(instruction)
        for use in part or ():
            if use.is_query:
                _append_sealed(bound, use, gates[len(use.qubits)], circuit.num_qubits)
            else:
                use.append_to(bound, use.operation)
    return bound


def count_calls(circuit: Circuit) -> int:
    uses = Uses()
    parts = (_calls_in(instruction, circuit, uses) or () for instruction in circuit.data)
    return sum(use.is_query for part in parts for use in part)


def _calls_in(instruction: Any, circuit: Circuit, uses: Uses) -> list[Use] | None:
    """Open an instruction if it holds a call."""
    if instruction.is_standard_gate() and not instruction.label:
        return None
    wires = (instruction.qubits, instruction.clbits)
    qubits, clbits = (tuple(circuit.find_bit(bit).index for bit in bits) for bits in wires)
    parts = list(uses.opened(Use(instruction.operation, qubits, clbits)))
    return parts if any(part.is_query for part in parts) else None


def _for_a_call(oracle: Circuit, width: int) -> Circuit:
    """Fit the oracle to a call. One of ours gives a sign if its value qubit is |−>, or is not used."""
    from qiskit.circuit import QuantumCircuit

    forms = (oracle.metadata or {}).get(FORMS)
    is_a_sign = forms == [width, 2]
    if (
        oracle.num_qubits < width
        or oracle.num_clbits
        or (forms and oracle.num_qubits > width + is_a_sign)
    ):
        raise InputError(
            f"The oracle must act on the {width} qubits of a call, its index and value, and then on any "
            f"work qubits, with no classical bits. It has {oracle.num_qubits}."
        )
    if not is_a_sign:
        return oracle
    if all(oracle.qubits[-1] not in instruction.qubits for instruction in oracle.data):
        signs = QuantumCircuit(oracle.qubits[:-1], global_phase=oracle.global_phase)
        for instruction in oracle.data:
            signs._append(instruction)
        return signs
    minus = QuantumCircuit(width + 1)
    minus.x(width)
    minus.h(width)
    return minus.compose(oracle).compose(minus.inverse())


def _append_sealed(bound: Circuit, use: Use, gate: Any, first_work_qubit: int) -> None:
    work = range(first_work_qubit, first_work_qubit + gate.num_qubits - len(use.qubits))
    sealed = [*(qubit for qubit, _ in use.controls), *use.qubits, *work]
    bound.barrier(sealed)
    use.append_to(bound, gate, work)
    bound.barrier(sealed)
