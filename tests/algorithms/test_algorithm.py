import math

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Operator, Statevector
from support import compiled, foreign_probability, random_problem

import qquery
from qquery._algorithms.gates import span_layout


@pytest.mark.parametrize(
    ("name", "queries"),
    [
        ("triangle:3", 1),
        ("triangle:4", 2),
        pytest.param("triangle:5", 4, marks=pytest.mark.slow),
        ("associativity:2", 2),
        pytest.param("associativity:3", 5, marks=pytest.mark.slow),
    ],
)
def test_tuned_counts_on_every_input(name, queries):
    outcomes = qquery.build_algorithm(qquery.span_program(compiled(name))).run_all()
    assert {outcome.queries for outcome in outcomes} == {queries}
    assert all(
        outcome.error <= 1 / 3 and outcome.answer == outcome.expected for outcome in outcomes
    )


def test_the_sdp_route():
    algorithm = qquery.design(qquery.triangle(4), "sdp").algorithm
    assert algorithm.queries <= 2 and algorithm.worst_error <= 1 / 3 and algorithm.qubits <= 9


@pytest.mark.parametrize("seed", range(12))
def test_random_functions_keep_the_promise_and_agree_with_qiskit(seed):
    problem = random_problem(seed)
    solution = qquery.compile_learning_graph(qquery.best_learning_graph(problem), problem)
    size = solution.objective * 2 * (problem.alphabet - 1) / problem.alphabet
    proven, tuned = (qquery.build_algorithm(solution, tuned=flag) for flag in (False, True))
    assert tuned.queries <= proven.queries == max(1, math.ceil(size - 0.5))
    for algorithm in (proven, tuned):
        assert algorithm.worst_error <= 1 / 3
        for word in problem.inputs[:2]:
            ours, theirs = algorithm.run(word), algorithm.run(word, backend="qiskit")
            assert (
                ours.p_one == pytest.approx(theirs.p_one, abs=1e-9)
                and ours.queries == theirs.queries
            )


@pytest.mark.parametrize("tuned", [pytest.param(False, marks=pytest.mark.slow), True])
def test_a_small_error_costs_a_logarithm(tuned):
    errors = [1e-2, 1e-4, 1e-8]
    algorithms = [
        qquery.build_algorithm(compiled("associativity:2"), error=e, tuned=tuned) for e in errors
    ]
    assert all(a.worst_error <= e for a, e in zip(algorithms, errors, strict=True))
    assert algorithms[2].queries <= 2.6 * algorithms[1].queries
    for word in ([0, 0, 0, 1], [1, 1, 1, 0]):
        theirs = foreign_probability(algorithms[0].circuit, word, 2)
        assert algorithms[0].run(word).p_one == pytest.approx(theirs, abs=1e-9)


@pytest.mark.parametrize("name", ["ambainis", "distinctness:2:4"])
def test_a_packed_reflection_equals_its_gates(name, monkeypatch):
    monkeypatch.setattr(span_layout, "_UNPACKED_GATES", 0)
    algorithm = qquery.build_algorithm(compiled(name), tuned=False)
    assert "reflection" in algorithm.circuit.count_ops()
    word = algorithm.problem.inputs[6]
    theirs = foreign_probability(algorithm.circuit, word, algorithm.problem.alphabet)
    assert algorithm.run(word).p_one == pytest.approx(theirs, abs=1e-9)
    for word in algorithm.problem.inputs[[6, -1]]:
        assert algorithm.run(word, backend="qiskit").p_one == pytest.approx(
            algorithm.run(word).p_one, abs=1e-9
        )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["triangle:5", "associativity:3"])
def test_the_largest_circuits_on_qiskit(name):
    algorithm = qquery.build_algorithm(compiled(name))
    word = algorithm.problem.inputs[777]
    assert algorithm.run(word, backend="qiskit").p_one == pytest.approx(
        algorithm.run(word).p_one, abs=1e-9
    )


def test_samplers_and_basis_gates():
    algorithm, graph = qquery.build_algorithm(compiled("triangle:3")), nx.complete_graph(3)
    exact = algorithm.run(graph).p_one
    sampled = algorithm.run(graph, shots=4000, backend=StatevectorSampler(seed=1))
    assert sampled.p_one == pytest.approx(exact, abs=0.03) and sampled.answer == 1
    basic = transpile(algorithm.bind(graph), basis_gates=["u", "cx"], optimization_level=1)
    measured = next(basic.find_bit(i.qubits[0]).index for i in basic.data if i.name == "measure")
    state = Statevector(basic.remove_final_measurements(inplace=False))
    assert state.probabilities([measured])[1] == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("alphabet", [2, 3, 5, 6])
def test_the_oracle_adds(alphabet):
    word = [1, 0, alphabet - 1]
    matrix = Operator(qquery.oracle_circuit(word, alphabet, 2)).data
    for column in range(len(matrix)):
        b, j = divmod(column, 4)
        moved = (b + word[j]) % alphabet if j < 3 and b < alphabet else b
        assert matrix[4 * moved + j, column] == pytest.approx(1)


def test_a_users_own_oracle():
    algorithm = qquery.build_algorithm(compiled("triangle:3"))
    oracle = QuantumCircuit(4)
    for j in range(3):
        oracle.mcx([0, 1, 2], 3, ctrl_state=j)
    counts = StatevectorSampler(seed=1).run(
        [qquery.bind_oracle(algorithm.circuit, oracle)], shots=4000
    )
    frequency = counts.result()[0].data.answer.get_counts()["1"] / 4000
    assert frequency == pytest.approx(algorithm.run("111").p_one, abs=0.03)
    with pytest.raises(qquery.InputError, match="4 qubits of a call"):
        qquery.bind_oracle(algorithm.circuit, QuantumCircuit(3))


@pytest.mark.parametrize("method", ["lg", "sdp", "walk", "network"])
@pytest.mark.parametrize(("name", "value"), [("bits:0000", 0), ("bits:1111", 1)])
def test_a_constant_needs_no_query(name, value, method):
    algorithm = qquery.design(qquery.load_problem(name), method).algorithm
    for backend in ("structured", "qiskit"):
        outcome = algorithm.run("01", backend=backend)
        assert (outcome.queries, outcome.p_one) == pytest.approx((0, value))


@pytest.mark.parametrize(
    "item",
    [nx.path_graph(4), np.zeros((2, 2)), [0, 1], [0, 1, 2], [[0, 1, 0], [0, 0, 0], [0, 0, 0]]],
)
def test_a_wrong_input_is_refused(item):
    with pytest.raises(qquery.InputError):
        qquery.build_algorithm(compiled("triangle:3"), tuned=False).run(item)


def test_the_error_falls_with_more_queries():
    curve = qquery.error_curve(compiled("triangle:3"), 3)
    # One query allows a quadratic in the weight, whose least error on AND of 3 is 1/5.
    assert curve[0] == pytest.approx(0.2, abs=1e-3) and curve[0] > curve[1] > curve[2]
