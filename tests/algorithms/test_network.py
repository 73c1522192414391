import math

import networkx as nx
import numpy as np
import pytest
from qiskit import qasm2, qpy, transpile
from qiskit.transpiler import Target
from support import (
    OpaqueOracle,
    failing_triples,
    foreign_probability,
    has_triangle,
    random_problem,
    statevector_probability,
)

import qquery
from qquery._algorithms.filters.plan import SharpFilter
from qquery._algorithms.filters.simulation import acceptance


def network(name, **options):
    return qquery.design(qquery.load_problem(name), "network", **options).algorithm


def one_triangle(n):
    graph = nx.path_graph(n)
    graph.add_edge(n - 3, n - 1)
    return graph


def transpiled_cx(circuit, level):
    oracle = next(i.operation for i in circuit.data if i.name == "oracle")
    target = Target.from_configuration(
        ["u", "cx", "measure", "oracle"], custom_name_mapping={"oracle": oracle}
    )
    return transpile(circuit, target=target, optimization_level=level).count_ops()["cx"]


@pytest.mark.parametrize(("n", "queries"), [(4, 2), (5, 3), (6, 4), (7, 5)])
def test_every_isomorphism_class(n, queries):
    graphs = [graph for graph in nx.graph_atlas_g() if len(graph) == n]
    outcomes = network(f"triangle:{n}").run_many(graphs)
    assert {outcome.queries for outcome in outcomes} == {queries}
    for graph, outcome in zip(graphs, outcomes, strict=True):
        assert abs(outcome.p_one - has_triangle(graph)) <= 1 / 3


@pytest.mark.parametrize(("n", "queries"), [(8, 10), (10, 14), (12, 19), (34, 88)])
def test_the_hardest_graphs_at_the_proven_count(n, queries):
    made = qquery.design(qquery.triangle(n))
    lone, nearly = nx.empty_graph(n), nx.turan_graph(n, 2)
    lone.add_edges_from([(0, 1), (1, 2), (0, 2)])
    nearly.add_edge(0, 1)
    graphs = [lone, one_triangle(n), nearly, nx.complete_graph(n)]
    graphs += [nx.turan_graph(n, 2), nx.empty_graph(n), nx.star_graph(n - 1)]
    assert (made.method, made.algorithm.queries) == ("network", queries)
    for graph, outcome in zip(graphs, made.algorithm.run_many(graphs), strict=True):
        assert abs(outcome.p_one - has_triangle(graph)) <= made.algorithm.error <= 1 / 3


@pytest.mark.parametrize(("size", "queries"), [(1, 1), (3.1, 3), (10, 10), (10, 40)])
def test_the_SharpFilter_lies_under_its_envelope(size, queries):
    rule, half = SharpFilter(size, queries), np.linspace(1e-3, np.pi / 2, 2000)
    values = np.abs(np.exp(2j * np.outer(half, np.arange(len(rule.weights)))) @ rule.weights) ** 2
    letters = 2 * queries + 1
    assert rule.error == pytest.approx(
        size / (size + letters)
    ) and rule.weights.sum() == pytest.approx(1)
    assert (
        values <= rule.error**2 + ((1 - rule.error) / np.tan(half) / letters) ** 2 + 1e-12
    ).all()


@pytest.mark.parametrize("seed", range(9))
def test_each_kind_of_graph_keeps_its_promise_and_agrees_with_its_gates(seed):
    problem = random_problem(seed, 3 if seed % 3 < 2 else 2)
    kinds = ["plain", "adaptive", "extended"][: 2 + (problem.alphabet == 2)]
    best = qquery.best_learning_graph(problem, kind=kinds[seed // 3 % len(kinds)])
    for graph in (best, qquery.certificate_tree(problem)):
        algorithm = qquery.build_network(graph, problem, tuned=False)
        size = graph.complexity * 2 * (problem.alphabet - 1) / problem.alphabet
        assert algorithm.worst_error <= algorithm.error + 1e-9 and algorithm.error <= 1 / 3
        assert algorithm.queries <= math.ceil(size - 0.5 + 1e-9)
        word = problem.inputs[seed % 3]
        theirs = foreign_probability(algorithm.circuit, word, problem.alphabet)
        assert algorithm.run(word).p_one == pytest.approx(theirs, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("triangle:4", {}),
        ("subgraph:3:1>1,1-2", {}),
        ("subgraph:3:1>2,2>3", {}),
        ("or:3", {"error": 1e-3, "tuned": False}),
        pytest.param("triangle:5", {}, marks=pytest.mark.slow),
        pytest.param("triangle:6", {}, marks=pytest.mark.slow),
    ],
)
def test_the_gates_of_a_tree_on_aer(name, options):
    algorithm = network(name, **options)
    assert set(algorithm.circuit.count_ops()) <= {
        "ry",
        "cx",
        "x",
        "z",
        "h",
        "cz",
        "mcx",
        "oracle",
        "measure",
    }
    for word in algorithm.problem.inputs[[3, -2]]:
        theirs = foreign_probability(algorithm.circuit, word, 2)
        assert algorithm.run(word).p_one == pytest.approx(theirs, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "method", "most"),
    [
        ("triangle:4", "network", 800),
        ("triangle:5", "network", 4500),
        ("triangle:6", "network", 6500),
        ("triangle:8", "network", 12_000),
        ("triangle:4", "lg", 1500),
        ("associativity:2", "sdp", 3000),
        ("triangle:3", "walk", 20_000),
    ],
)
def test_the_gate_count_is_the_transpilers(name, method, most, cli, tmp_path):
    data = cli("circuit", name, "--algorithm", method, "--out", tmp_path / "c.qpy", "--json").data
    with open(tmp_path / "c.qpy", "rb") as file:
        assert qpy.get_qpy_version(file) == 13
        (circuit,) = qpy.load(file)
    assert data["two_qubit_gates"] <= most and data["qubits"] == circuit.num_qubits <= 22
    assert circuit.count_ops()["oracle"] == data["queries"]
    assert data["two_qubit_gates"] == pytest.approx(transpiled_cx(circuit, 0), 0.05)
    assert data["two_qubit_gates"] == pytest.approx(transpiled_cx(circuit, 2), 0.25)


@pytest.mark.slow
def test_the_lg_circuit_of_five_vertices_is_saved(cli, tmp_path):
    options = "--algorithm", "lg", "--out", tmp_path / "c.qpy", "--json"
    assert cli("circuit", "triangle:5", *options).data["queries"] == 4
    assert (tmp_path / "c.qpy").stat().st_size < 50e6


@pytest.mark.parametrize("method", ["network", "lg", "walk"])
def test_openqasm_2(method, cli, file, tmp_path):
    path, words = (
        tmp_path / "c.qasm",
        ["circuit", "and:2", "--algorithm", method, "--qasm-version", 2],
    )
    made = cli(*words, "--out", path, "--json").data
    assert "opaque oracle" in path.read_text()
    assert qasm2.load(path).count_ops()["oracle"] == made["queries"]
    assert cli(*words, "--out", path, "--input", file("11")).status == 0
    ours = qquery.design(qquery.and_(2), method).algorithm.run("11").p_one
    assert statevector_probability(qasm2.load(path)) == pytest.approx(ours, abs=1e-8)


@pytest.mark.parametrize(
    ("n", "queries"), [(4, 21), (6, 83), pytest.param(5, 33, marks=pytest.mark.slow)]
)
@pytest.mark.slow
def test_the_hardest_tables(n, queries):
    algorithm, rare = network(f"associativity:{n}"), np.zeros((n, n), int)
    rare[1, 1], rare[2, 1] = 2, 3
    tables = [rare, np.add.outer(range(n), range(n)) % n, 0 * rare]
    assert failing_triples(rare) == 1 and algorithm.queries == queries
    for table, outcome in zip(tables, algorithm.run_many(tables), strict=True):
        assert abs(outcome.p_one - bool(failing_triples(table))) <= algorithm.error


def test_the_input_is_seen_only_through_the_oracle():
    algorithm, oracle = network("triangle:4"), OpaqueOracle("110100")
    p_one = acceptance(algorithm.engine.layout.plan, algorithm.engine.machine(oracle))
    assert p_one[0] == pytest.approx(algorithm.run("110100").p_one) and oracle.calls == 2


PATTERNS = [
    "K3",
    "C4",
    "K4",
    "P4",
    "K1,3",
    "1-2,3-4",
    "1-2",
    "1>2,2>3,3>1",
    "1>1,1-2",
    "1-2,2-3:0",
    "1>1",
]


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("error", [1 / 3, 0.02])
def test_the_lumped_tree_agrees_with_the_oracles_simulator(pattern, error):
    problem, rng = qquery.subgraph(8, pattern), np.random.default_rng(0)
    algorithm = qquery.design(problem, "network", error=error).algorithm
    words = [
        (rng.random(problem.positions) < density).astype(int) for density in (0, 0.1, 0.3, 0.8)
    ]
    seen, lumped = (algorithm.run_many(words, backend=name) for name in ("oracle", "lumped"))
    for first, second in zip(seen, lumped, strict=True):
        assert (first.simulator, second.simulator) == ("oracle", "lumped")
        assert first.p_one == pytest.approx(second.p_one, abs=1e-9) and first.error <= error
        assert first.queries == second.queries == algorithm.queries


def test_a_tuned_filter_runs_lumped_too():
    algorithm = network("triangle:5")
    seen, lumped = (algorithm.run(one_triangle(5), backend=name) for name in ("oracle", "lumped"))
    assert seen.p_one == pytest.approx(lumped.p_one, abs=1e-9)


def test_real_sizes_need_no_listed_tree():
    made = qquery.design(qquery.triangle(300))
    graphs = [one_triangle(300), nx.turan_graph(300, 2), nx.barabasi_albert_graph(300, 3, 0)]
    outcomes = made.algorithm.run_many(graphs)
    assert [(o.simulator, o.answer) for o in outcomes] == [("lumped", value) for value in (1, 0, 1)]
    assert max(outcome.error for outcome in outcomes) <= made.algorithm.error <= 1 / 3
    with pytest.raises(qquery.LimitError):
        made.graph.tails  # noqa: B018


@pytest.mark.parametrize("pattern", ["C4", "K1,3", "P4", "P3", "K2,3", "1-2,3-4", "C6"])
def test_a_bipartite_patterns_cheaper_tree_holds_on_every_graph(pattern):
    problem = qquery.subgraph(7, pattern)
    tree = qquery.certificate_tree(problem)
    graphs = [graph for graph in nx.graph_atlas_g() if len(graph) == 7]
    words = np.array([nx.to_numpy_array(g, dtype=int)[np.triu_indices(7, 1)] for g in graphs])
    values = problem.domain.values(words)
    measured = tree.measured_cost(words[values][:30], words[~values])
    assert measured.c0 <= tree.cost.c0 * (1 + 1e-9) and measured.c1 <= tree.cost.c1 * (1 + 1e-9)


def test_a_four_cycle_in_the_karate_club():
    algorithm = qquery.design(qquery.subgraph(34, "C4")).algorithm
    densest = nx.convert_node_labels_to_integers(nx.windmill_graph(16, 3))
    densest.add_node(33)
    outcomes = algorithm.run_many([nx.karate_club_graph(), densest])
    assert algorithm.queries <= 200 and [outcome.answer for outcome in outcomes] == [1, 0]
    assert max(outcome.error for outcome in outcomes) <= 1 / 3
