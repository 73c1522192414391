"""Circuits that people write: the simulator against qiskit's, and every way to mark the oracle."""

from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, qpy
from qiskit.circuit import Gate
from qiskit.circuit.library import DiagonalGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, Statevector

import qquery

CIRCUITS = Path(__file__).parents[2] / "configs" / "circuits"


def answering(qubits, bits=1):
    return QuantumCircuit(QuantumRegister(qubits, "q"), ClassicalRegister(bits, "answer"))


def by_definition(word, alphabet, index, value):
    """The oracle's matrix, with the index in the low qubits."""
    if not value:
        return np.diag([(-1.0) ** (word[j] if j < len(word) else 0) for j in range(2**index)])
    matrix = np.zeros((2 ** (index + value),) * 2)
    for j, b in product(range(2**index), range(2**value)):
        after = (b + word[j]) % alphabet if j < len(word) and b < alphabet else b
        matrix[j + (after << index), j + (b << index)] = 1
    return matrix


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("name", "value"), [("or:3", 0), ("or:3", 1), ("distinctness:3:3", 2)])
def test_random_circuits_agree_with_matrices_and_with_the_bound_oracle(name, value, seed):
    problem, rng, width = qquery.load_problem(name), np.random.default_rng(seed), 2 + value
    oracle = Gate("oracle", width, [])
    layers = [random_circuit(5, 3, seed=10 * seed + k) for k in range(3)]
    calls = [(rng.permutation(5).tolist(), rng.integers(2), rng.integers(2)) for _ in layers[1:]]
    circuit = answering(5).compose(layers[0])
    for (wires, is_inverted, is_controlled), layer in zip(calls, layers[1:], strict=True):
        gate = oracle.inverse(annotated=True) if is_inverted else oracle
        gate = gate.control(1, annotated=True) if is_controlled else gate
        circuit.append(gate, wires[: gate.num_qubits])
        circuit.compose(layer, inplace=True)
    circuit.measure(1, 0)
    algorithm = qquery.circuit_algorithm(problem, circuit)
    assert algorithm.queries == 2
    for word in problem.inputs[rng.choice(len(problem.inputs), 2)].tolist():
        state = Statevector(layers[0])
        for (wires, is_inverted, is_controlled), layer in zip(calls, layers[1:], strict=True):
            matrix = by_definition(word, problem.alphabet, 2, value)
            matrix = matrix.T if is_inverted else matrix
            if is_controlled:
                matrix = np.kron(np.eye(2**width), np.diag([1, 0])) + np.kron(
                    matrix, np.diag([0, 1])
                )
            state = state.evolve(Operator(matrix), wires[: width + is_controlled]).evolve(layer)
        expected = state.probabilities([1])[1]
        assert algorithm.run(word).p_one == pytest.approx(expected, abs=1e-9)
        bound = algorithm.bind(word).remove_final_measurements(inplace=False)
        assert Statevector(bound).probabilities([1])[1] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("problem", "name", "queries", "error", "decision"),
    [
        ("search:8", "grover", 2, 1 - np.sin(5 * np.arcsin(8**-0.5)) ** 2, "register"),
        ("search:8", "grover-with-a-slip", 2, 0.6171875, "register"),
        ("deutsch-jozsa:3", "deutsch-jozsa", 1, 0, "best"),
    ],
)
def test_the_shipped_circuits(cli, problem, name, queries, error, decision):
    found = cli("run", problem, "--all", "--circuit", CIRCUITS / f"{name}.qasm", "--json").data
    assert (found["algorithm"], found["queries"], found["decision"]) == ("yours", queries, decision)
    assert found["worst_error"] == pytest.approx(error, abs=1e-6)
    assert len(found["worst_input"]) == 8


def grover_with_one_inputs_oracle(nested):
    marked = QuantumCircuit(2, name="f")
    marked.cz(0, 1)
    step = QuantumCircuit(2, name="step")
    step.append(marked.to_gate().inverse() if nested else marked.to_gate(), [0, 1])
    step.h([0, 1])
    step.z([0, 1])
    step.cz(0, 1)
    step.h([0, 1])
    circuit = answering(2, 2)
    circuit.h([0, 1])
    circuit.compose(step.to_gate() if nested else step, [0, 1], inplace=True)
    circuit.measure([0, 1], [0, 1])
    return circuit


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("form", ["2.qasm", "3.qasm", ".qpy"])
def test_a_definition_for_one_input_is_replaced_in_every_format(form, nested, tmp_path):
    circuit, path = grover_with_one_inputs_oracle(nested), tmp_path / f"grover{form}"
    if form == ".qpy":
        with path.open("wb") as file:
            qpy.dump(circuit, file)
    else:
        path.write_text((qasm2 if form == "2.qasm" else qasm3).dumps(circuit))
    algorithm = qquery.circuit_algorithm("search:4", qquery.read_circuit(path), oracle="f")
    assert algorithm.queries == 1 and algorithm.worst_error == pytest.approx(0, abs=1e-9)


def test_a_controlled_oracle_in_openqasm_3(cli, file):
    text = """OPENQASM 3.0; include "stdgates.inc";
    gate oracle a { z a; }
    qubit[2] q; bit[1] answer;
    h q[0]; ctrl @ inv @ oracle q[0], q[1]; h q[0]; answer[0] = measure q[0];"""
    found = cli("run", "bits:0011", "--all", "--circuit", file(text, "c.qasm"), "--json").data
    assert found["queries"] == 1 and found["worst_error"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("problem", "old", "new", "cause"),
    [
        ("search:8", "oracle", "mark", "It might be: round, mark"),
        ("search:8", "measure q -> answer;", "", "measures nothing"),
        ("search:8", "h q;", "h q", "does not parse"),
        ("search:8", "creg answer[3];", "creg answer[3]; measure q -> answer;", "after measuring"),
        ("search:64", "", "", "qubits"),
    ],
)
def test_a_circuit_that_does_not_fit_is_refused(cli, file, problem, old, new, cause):
    path = file((CIRCUITS / "grover.qasm").read_text().replace(old, new), "c.qasm")
    result = cli("run", problem, "--all", "--circuit", path)
    assert result.status == 2 and cause in result.err


@pytest.mark.parametrize("suffix", [".qpy", ".qasm"])
@pytest.mark.parametrize(
    "words", ["or:4", "search:20", "parity:5 --algorithm textbook", "majority:3 --algorithm sdp"]
)
def test_a_saved_circuit_has_the_count_and_error_that_were_reported(cli, tmp_path, words, suffix):
    problem, path = words.split()[0], tmp_path / f"ours{suffix}"
    assert cli("circuit", *words.split(), "--out", path).status == 0
    ours = cli("run", *words.split(), "--all", "--json").data
    again = cli("run", problem, "--all", "--circuit", path, "--json").data
    assert again["queries"] == ours["queries"]
    assert again["worst_error"] == pytest.approx(ours["worst_error"], abs=1e-6)


def test_an_algorithm_as_a_gate_can_be_controlled_inverted_and_bound_later():
    algorithm = qquery.design("search:4", "textbook").algorithm
    gate = algorithm.to_gate()
    assert list(algorithm.registers) == ["index", "value"]
    mine = QuantumCircuit(1 + gate.num_qubits)
    mine.h(0)
    mine.append(gate.control(1), mine.qubits)
    oracle = qquery.oracle_circuit("0010")
    shares = Statevector(qquery.bind_oracle(mine, oracle)).probabilities_dict([0, 1, 2], decimals=9)
    assert shares == {"000": 0.5, "101": 0.5}
    mine.append(gate.inverse().control(1), mine.qubits)
    shares = Statevector(qquery.bind_oracle(mine, oracle)).probabilities_dict(decimals=9)
    assert shares == {"0000": 0.5, "0001": 0.5}


def test_an_oracle_with_a_work_qubit():
    oracle = QuantumCircuit(3)
    oracle.ccx(0, 1, 2)
    oracle.z(2)
    oracle.ccx(0, 1, 2)
    calling = QuantumCircuit(2)
    calling.h([0, 1])
    calling.append(Gate("oracle", 2, []), [0, 1])
    expected = QuantumCircuit(3)
    expected.h([0, 1])
    expected.append(DiagonalGate([1, 1, 1, -1]), [0, 1])
    assert Statevector(qquery.bind_oracle(calling, oracle)) == Statevector(expected)


def test_the_oracle_of_a_graph_is_that_of_its_word():
    assert Operator(qquery.oracle_circuit(nx.path_graph(3))) == Operator(
        qquery.oracle_circuit("101")
    )
