"""The stationary walk: its counts, its two simulators, its proof and its gates."""

import math
from functools import cache, partial

import networkx as nx
import numpy as np
import pytest
from support import (
    OpaqueOracle,
    failing_triples,
    foreign_probability,
    has_triangle,
    random_problem,
    single_failures,
    sparse_probability,
)

import qquery
from qquery._algorithms.filters.chebyshev import stationary_queries
from qquery._algorithms.stationary.graphs import gap
from qquery._algorithms.stationary.graphs.margins import Margins
from qquery._algorithms.stationary.graphs.paper import paper_walk
from qquery._checker.graphs.gaps import gap_holds
from qquery._checker.graphs.paper_classes import Parameters, paper_classes
from qquery._checker.graphs.paper_graph import PaperGraph
from qquery._learning_graphs.paper.weights import best_paper_graph

LAWS = [
    "x*y=y*x",
    "x*x=x",
    "x=y*z",
    "x=y*(x*y)",
    "x*y=(x*y)*z",
    "(x*x)*y=x*(x*y)",
    "z*(x*(z*y))=((z*x)*z)*y",
    "(x*y)*(z*w)=(x*z)*(y*w)",
]


@cache
def associativity(n):
    return qquery.build_stationary(qquery.associativity(n))


def cyclic(n):
    return np.add.outer(range(n), range(n)) % n


def octonion_loop():
    """±1, ±e1, ..., ±e7, with the element 8·sign + unit."""
    table = np.zeros((8, 8), int)
    table[0], table[:, 0] = range(8), range(8)
    table[range(1, 8), range(1, 8)] = 8
    for start in range(7):
        line = [(start + step) % 7 + 1 for step in (0, 1, 3)]
        for turn in range(3):
            a, b, c = np.roll(line, turn)
            table[a, b], table[b, a] = c, 8 + c
    signs = np.add.outer(np.arange(16) // 8, np.arange(16) // 8)
    return (np.tile(table, (2, 2)) + 8 * signs) % 16


def one_triangle(n):
    graph = nx.path_graph(n)
    graph.add_edge(0, 2)
    return graph


@pytest.mark.parametrize(
    ("n", "most"),
    [
        (4, 22),
        (5, 29),
        (6, 35),
        (7, 43),
        (8, 52),
        (10, 69),
        (12, 89),
        (16, 131),
        (24, 229),
        (60, 923),
        (120, 2899),
    ],
)
def test_the_counts_of_associativity(n, most):
    assert associativity(n).queries <= most and associativity(n).error <= 1 / 3


def test_every_table_of_order_three():
    outcomes = associativity(3).run_all()
    assert {outcome.simulator for outcome in outcomes} == {"oracle"}
    assert sum(outcome.p_one < 0.5 for outcome in outcomes) == 113
    assert max(outcome.error for outcome in outcomes) <= associativity(3).error + 1e-12


@pytest.mark.parametrize("n", [6, 7, 8, 10, pytest.param(12, marks=pytest.mark.slow)])
def test_the_simulators_agree_and_one_failure_is_the_worst_case(n):
    algorithm, rng = associativity(n), np.random.default_rng(n)
    nearly = cyclic(n)
    nearly[2, 3] = 0
    singles = list(single_failures(n))
    tables = [*singles, cyclic(n), nearly, rng.integers(n, size=(n, n)), -cyclic(n)[::-1].T % n]
    seen, lumped = (algorithm.run_many(tables, backend=name) for name in ("oracle", "lumped"))
    for table, first, second in zip(tables, seen, lumped, strict=True):
        assert (first.simulator, second.simulator) == ("oracle", "lumped")
        assert first.queries == second.queries == algorithm.queries
        assert first.p_one == pytest.approx(second.p_one, abs=1e-9)
        assert abs(first.p_one - bool(failing_triples(table))) <= algorithm.error + 1e-12
    assert all(outcome.error > 0.25 for outcome in seen[: len(singles)])


def test_real_tables_of_larger_orders():
    loop, differences = octonion_loop(), np.subtract.outer(range(16), range(16)) % 16
    assert failing_triples(loop) == 168 * 8
    outcomes = associativity(16).run_many([loop, differences, cyclic(16), *single_failures(16)])
    assert [outcome.answer for outcome in outcomes] == [1, 1, 0] + [1] * 5
    assert all(o.simulator == "lumped" and o.error <= 1 / 3 for o in outcomes)
    large = associativity(120).run_many([cyclic(120), np.pad(next(single_failures(6)), (0, 114))])
    assert [outcome.expected for outcome in large] == [0, 1]
    assert max(outcome.error for outcome in large) <= 1 / 3


@pytest.mark.parametrize("law", LAWS)
def test_any_identity(law):
    rng = np.random.default_rng(0)
    for n, held in [(2, None), (3, None), (4, 2 if "(" in law else None)]:
        algorithm = qquery.build_stationary(qquery.identity(n, law), held=held)
        tables = [*rng.integers(n, size=(12, n, n)), cyclic(n), np.zeros((n, n), int)]
        tables += [np.eye(n, k=1, dtype=int) * (np.arange(n) == 1)]
        seen, lumped = (algorithm.run_many(tables, backend=name) for name in ("oracle", "lumped"))
        assert [o.p_one for o in seen] == pytest.approx([o.p_one for o in lumped], abs=1e-9)
        assert max(outcome.error for outcome in seen) <= algorithm.error + 1e-12


@pytest.mark.parametrize("error", [0.49, 0.1, 1e-4, 1e-9])
def test_a_smaller_error_only_lengthens_the_filter(error):
    tables = [cyclic(6), next(single_failures(6))]
    algorithm = qquery.build_stationary(qquery.associativity(6), error=error)
    assert algorithm.queries <= 5 + 37 * math.acosh(math.sqrt(1 / error - 1))
    paper = qquery.build_paper_walk(qquery.triangle(5), error=error)
    for backend in ("oracle", "lumped"):
        outcomes = algorithm.run_many(tables, backend=backend)
        outcomes += paper.run_many([one_triangle(5), nx.cycle_graph(5)], backend=backend)
        assert max(outcome.error for outcome in outcomes) <= error


def test_the_input_is_seen_only_through_the_oracle():
    algorithm, oracle = associativity(2), OpaqueOracle("1000")
    assert algorithm.engine.distributions(oracle)[0, 1] == algorithm.run("1000").p_one
    assert oracle.calls == algorithm.queries


@pytest.mark.parametrize("seed", range(9))
def test_any_learning_graph_keeps_its_promise_and_agrees_with_its_gates(seed):
    problem = random_problem(seed, 3 if seed % 3 < 2 else 2)
    kinds = ["plain", "adaptive", "extended"][: 2 + (problem.alphabet == 2)]
    best = qquery.best_learning_graph(problem, kind=kinds[seed // 3 % len(kinds)])
    for graph in (best, qquery.certificate_tree(problem)):
        algorithm = qquery.build_stationary(problem, graph, error=0.3)
        assert algorithm.worst_error <= algorithm.error + 1e-12 and algorithm.error <= 0.3
        for word in (problem.domain.positives[0], problem.domain.negatives[-1]):
            theirs = sparse_probability(algorithm.circuit, word, problem.alphabet)
            assert algorithm.run(word).p_one == pytest.approx(theirs, abs=1e-9)


@pytest.mark.parametrize(
    "name", ["triangle:4", "threshold:6:2", "distinctness:4:4", "ambainis", "and:3", "exact:2:0"]
)
def test_the_catalogue_on_every_input(name):
    algorithm = qquery.build_stationary(qquery.load_problem(name))
    assert algorithm.worst_error <= algorithm.error + 1e-12


def test_long_edges_and_edges_that_read_nothing():
    problem, graph = qquery.triangle(4), qquery.triangle_learning_graph(4, 1, 2, 1)
    algorithm = qquery.build_stationary(problem, graph)
    assert algorithm.worst_error <= algorithm.error + 1e-12


def test_a_search_is_grovers():
    algorithm = qquery.build_stationary(qquery.or_(400))
    assert algorithm.queries == math.ceil(math.acosh(2**0.5) / math.acosh((1 - 1 / 400) ** -0.5))
    assert algorithm.run([0] * 399 + [1]).error <= 1 / 3


@pytest.mark.parametrize(("n", "most"), [(34, 110), (100, 415), (1000, 8800)])
def test_the_papers_graph_at_real_sizes(n, most):
    algorithm = qquery.build_paper_walk(qquery.triangle(n))
    assert algorithm.queries <= most
    for outcome in algorithm.run_many([one_triangle(n), nx.cycle_graph(n)]):
        assert (outcome.simulator, outcome.queries) == ("lumped", algorithm.queries)
        assert 0.3 < outcome.error <= 1 / 3
    with pytest.raises(qquery.LimitError, match=r"at most one triangle.*network"):
        algorithm.run(nx.wheel_graph(n))


@pytest.mark.slow
def test_the_papers_graph_on_a_million_vertices_grows_as_the_paper_says():
    count = partial(stationary_queries, 1 / 3)
    walks = [paper_walk(n, None, None, None, count) for n in (10**5, 10**6)]
    small, large = (count(walk.setup, walk.angle, False) for walk in walks)
    assert math.log10(large / small) == pytest.approx(9 / 7, abs=0.02)


@pytest.mark.parametrize(
    ("n", "sizes"), [(4, ()), (5, (2, 2, 1)), (6, (1, 3, 2)), (7, ()), (7, (3, 3, 1))]
)
def test_the_papers_graph_on_every_isomorphism_class(n, sizes):
    algorithm = qquery.build_paper_walk(qquery.triangle(n), *sizes)
    graphs = [graph for graph in nx.graph_atlas_g() if len(graph) == n][:: 13 if n == 7 else 1]
    for graph, outcome in zip(graphs, algorithm.run_many(graphs, backend="oracle"), strict=True):
        assert abs(outcome.p_one - has_triangle(graph)) <= algorithm.error + 1e-12
        if sum(nx.triangles(graph).values()) <= 3:
            lumped = algorithm.run(graph, backend="lumped")
            assert lumped.p_one == pytest.approx(outcome.p_one, abs=1e-9)


def test_the_checker_accepts_the_true_gap_and_no_wider_one():
    graph = paper_classes(Parameters(9, 3, 3, 1))
    true = math.acos(np.linalg.eigvalsh(graph.unfolded().adjacency().toarray())[-1])
    assert true * (1 - 1e-6) < gap.proven_gap(graph) <= true
    edges, rng = (graph.tails, graph.heads, graph.lengths, graph.weights), np.random.default_rng(0)
    for angle in true * np.array([0.999, 1.000001, 1.01, 2]):
        deficits = Margins(graph, angle, None).witness()
        trials = [deficits, *(deficits * rng.normal(1, 1e-4, (20, graph.size)))]
        assert any(gap_holds(*edges, trial, angle) for trial in trials) == (angle < true)


@pytest.mark.parametrize("sizes", [(4, 1, 2, 1), (6, 2, 2, 1)])
def test_the_best_flows_against_the_whole_graph(sizes):
    from scipy.optimize import minimize

    graph = qquery.triangle_learning_graph(*sizes).to_networkx()
    triangle = {0, 1, sizes[0] - 1}
    marked = [v for v, label in graph.nodes(data="label") if triangle <= label]
    merged = dict.fromkeys(marked, "sink")
    merged |= {v: 0 for v, label in graph.nodes(data="label") if not label}

    def value(logarithms):
        network, paid = nx.Graph(), 0
        for u, v, edge in graph.edges(data=True):
            if edge["length"]:
                weight, ends = (
                    math.exp(logarithms[edge["stage"]]),
                    (merged.get(u, u), merged.get(v, v)),
                )
                paid += weight * edge["length"]
                before = network.get_edge_data(*ends, {"weight": 0})["weight"]
                network.add_edge(*ends, weight=before + weight / edge["length"])
        nodes = [v for v in network if v != "sink"]
        laplacian = nx.laplacian_matrix(network, [*nodes, "sink"])[:-1, :-1]
        from scipy.sparse.linalg import spsolve

        return math.sqrt(paid * spsolve(laplacian, np.eye(1, len(nodes))[0])[0])

    ours = best_paper_graph(PaperGraph(qquery.triangle(sizes[0]), sizes[1:])).proven_value()
    assert ours < qquery.triangle_costs(*sizes).value
    assert ours == pytest.approx(
        minimize(value, np.zeros(6), method="L-BFGS-B", tol=1e-5).fun, 1e-3
    )


@pytest.mark.parametrize(
    ("law", "n", "held"),
    [("x*(y*z)=(x*y)*z", 3, 1), ("x*(y*z)=(x*y)*z", 4, 1), ("x*(y*z)=(x*y)*z", 3, 2)]
    + [(law, 3, None) for law in LAWS[:6]]
    + [(LAWS[3], 4, 3), (LAWS[6], 2, 2)],
)
def test_the_gates_of_an_identity(law, n, held):
    algorithm = qquery.build_stationary(qquery.identity(n, law), held=held, error=0.47)
    table = cyclic(n)
    table[1, 0] = 0
    circuit = algorithm.circuit
    assert circuit.count_ops()["oracle"] == algorithm.queries
    theirs = sparse_probability(circuit, table.ravel(), n)
    assert algorithm.run(table).p_one == pytest.approx(theirs, abs=1e-9)


@pytest.mark.slow
def test_the_gates_of_the_papers_graph():
    algorithm = qquery.build_paper_walk(qquery.triangle(4), error=0.49)
    theirs = sparse_probability(algorithm.circuit, [1, 1, 0, 1, 1, 0], 2)
    assert algorithm.run("110110").p_one == pytest.approx(theirs, abs=1e-9)


def test_the_gates_on_aer():
    n = 2
    table = cyclic(n)
    table[1, 0] = 0
    theirs = foreign_probability(associativity(n).circuit, table.ravel(), n)
    assert associativity(n).run(table).p_one == pytest.approx(theirs, abs=1e-9)


def test_gates_are_counted_at_any_order():
    assert associativity(4).qubits <= 24 and associativity(4).resources().two_qubit_gates <= 30_000
    for n in (24, 120):
        per_query = associativity(n).resources().two_qubit_gates / associativity(n).queries
        assert 1000 < per_query < 300_000
