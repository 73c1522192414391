"""The least error and the least number of queries, against published values and a second model."""

import numpy as np
import pytest
from support import foreign_probability, random_problem

import qquery


@pytest.mark.parametrize(
    ("name", "queries", "error"),
    [
        # Ambainis and Iraids, arXiv:1701.06942
        *((f"and:{n}", 1, 1 / 2 - n / (n * n + 1)) for n in (2, 3, 5)),
        ("search:8", 1, 7 / 32),  # Grover's algorithm
        ("search:4", 1, 0),
        ("ordered-search:6", 2, 0),  # Childs, Landahl and Parrilo, quant-ph/0608161
        ("interrogation:4", 2, 1 - 11 / 16),  # van Dam, quant-ph/9805006
        # an independent prototype
        ("triangle:3", 2, 0.02),
        ("triangle:4", 1, 0.5),
        ("triangle:4", 2, 0.153562),
        ("triangle:4", 3, 0.014810),
        ("triangle:5", 2, 0.321108),
        ("triangle:6", 1, 0.5),
        ("associativity:2", 1, 1 / 3),
    ],
)
def test_known_errors(name, queries, error, tmp_path):
    problem = qquery.load_problem(name)
    bound = qquery.least_error(problem, queries)
    assert (bound.lower, bound.upper) == pytest.approx((error, error), abs=2e-6)
    qquery.save_witnesses(bound, tmp_path / "f.npz")
    found = qquery.verify(tmp_path / "f.npz", problem=problem)
    assert found.valid and (found.lower, found.upper) == pytest.approx((error, error), abs=2e-6)


@pytest.mark.parametrize(
    ("name", "error", "count"),
    [
        ("triangle:3", 1 / 3, 1),
        ("triangle:4", 1 / 3, 2),
        ("triangle:5", 1 / 3, 2),
        ("ordered-search:7", 0, 3),
        # ⌈n(1 − 1/m)⌉: Cornelissen, Mande, Ozols and de Wolf, arXiv:2112.14682
        ("weight:5:2", 0, 3),
        ("weight:4:3", 0, 3),
        ("weight:4:4", 0, 3),
    ],
)
def test_known_counts(name, error, count):
    bound = qquery.least_queries(qquery.load_problem(name), error)
    assert bound.optimal and bound.upper == count
    assert bound.too_few.queries == count - 1 and bound.too_few.lower > error


@pytest.mark.parametrize("seed", range(6))
def test_the_textbook_model_agrees(seed):
    problem = random_problem(seed, 2 if seed % 3 == 2 else 3)
    bound = qquery.least_error(problem, 1)
    reference = qquery.least_error(problem, 1, solver="scs", time_limit=2)
    assert bound.upper - bound.lower < 1e-6 and reference.upper - reference.lower < 0.1
    assert reference.lower <= bound.upper and bound.lower <= reference.upper


@pytest.mark.parametrize(
    ("name", "options", "qubits", "cx"),
    [
        ("triangle:4", ["--work-qubits", 0], 4, 60),
        ("associativity:2", ["--work-qubits", 0, "--queries", 2], 4, 60),
        ("majority:3", [], 6, None),
    ],
)
def test_saved_optimal_circuits_run_elsewhere(name, options, qubits, cx, cli, tmp_path):
    from qiskit import qpy

    path, problem = tmp_path / "f.qpy", qquery.load_problem(name)
    data = cli("circuit", name, "--algorithm", "optimal", *options, "--out", path, "--json").data
    assert (
        data["queries"] <= 2
        and data["qubits"] <= qubits
        and (cx is None or data["two_qubit_gates"] <= cx)
    )
    with path.open("rb") as saved:
        (circuit,) = qpy.load(saved)
    for row in np.random.default_rng(0).permutation(len(problem.inputs))[:8]:
        p_one = foreign_probability(circuit, problem.inputs[row], problem.alphabet)
        assert abs(p_one - problem.outputs[row]) <= 1 / 3


def test_more_than_two_values(cli):
    data = cli("run", "search:4", "--all", "--algorithm", "optimal", "--json").data
    assert data["queries"] == 1 and data["worst_error"] < 1e-6
    assert sorted(result["answer"] for result in data["results"]) == [0, 1, 2, 3]
    assert cli("adv", "search:4", "--json").data["upper"] == pytest.approx(3**0.5, 1e-5)
    refused = cli("lg", "search:4")
    assert refused.status == 2 and "Boolean" in refused.err


def test_oversized_requests_are_refused_with_an_estimate(cli):
    refused = cli("optimum", "triangle:6", "--queries", 6)
    assert refused.status == 2 and "the limit is" in refused.err


@pytest.mark.slow
@pytest.mark.parametrize("name", ["triangle:6", "associativity:3"])
def test_three_queries_are_optimal(name):
    bound = qquery.least_queries(qquery.load_problem(name))
    assert (bound.lower, bound.upper) == (3, 3)


@pytest.mark.slow
def test_four_queries_suffice_for_tables_of_order_three():
    algorithm = qquery.optimal_algorithm(qquery.associativity(3), queries=4, work_qubits=2)
    assert algorithm.qubits <= 8 and algorithm.worst_error <= 1 / 3


def test_a_compact_circuit_for_many_inputs():
    problem = qquery.Problem.from_function(lambda x: x[0] ^ x[12], 13)
    assert qquery.optimal_algorithm(problem, queries=1, work_qubits=0).worst_error <= 1 / 3


@pytest.mark.parametrize(
    ("size", "queries"), [(24, 2), pytest.param(64, 3, marks=pytest.mark.slow)]
)
def test_search_without_symmetry_agrees_with_grover(size, queries):
    bound = qquery.least_error(qquery.search(size), queries)
    grover = np.cos((2 * queries + 1) * np.arcsin(size**-0.5)) ** 2
    assert bound.lower <= grover <= bound.upper < bound.lower + 1e-7


@pytest.mark.slow
def test_three_queries_search_an_ordered_list_of_56():
    """Childs, Landahl and Parrilo, quant-ph/0608161."""
    assert qquery.least_error(qquery.ordered_search(56), 3).upper < 1e-7


@pytest.mark.parametrize("name", ["search:20", "interrogation:4"])
def test_a_count_is_not_called_close_where_it_is_not(name):
    bound = qquery.least_queries(qquery.load_problem(name))
    assert (bound.lower, bound.upper, bound.note) == (2, 2, "")


def test_many_values_need_no_option(cli):
    assert (
        cli("optimum", "interrogation:10", "--time-limit", 1, "--json").data["queries_upper"] == 6
    )


def test_symmetric_functions_equal_their_tables():
    for bits in ("0110", "10011", "00101", "1111", "000"):
        problem = qquery.symmetric(bits)
        table = qquery.Problem.from_function(
            lambda x, bits=bits: bits[sum(x)] == "1", len(bits) - 1
        )
        assert (problem.outputs == table.outputs).all()
        values = (qquery.best_learning_graph(own).complexity for own in (problem, table))
        assert next(values) == pytest.approx(next(values), abs=1e-5)
