import math

import pytest
from support import random_bits, random_problem

import qquery
from qquery._learning_graphs.best import weights
from qquery._learning_graphs.best.plain import reading_graph


@pytest.mark.parametrize(
    ("name", "value"),  # from an independent prototype's cone program without symmetry
    [
        ("triangle:3", 3),
        ("triangle:4", 4.824059),
        ("triangle:5", 6.764998),
        ("associativity:2", 3.580017),
        ("associativity:3", 7.150017),
        ("ambainis", 3.414214),
        ("threshold:4:2", 3.236435),
        ("distinctness:4:4", 3.236435),
        ("or:9", 3),
        ("parity:5", 5),
        ("triangle:2", 0),
        ("threshold:3:0", 0),
    ],
)
def test_reference_values(name, value):
    problem = qquery.load_problem(name)
    graph = qquery.best_learning_graph(problem)
    graph.validate(problem)
    assert graph.complexity == pytest.approx(value, abs=2e-6)
    assert value * (1 - 1e-3) <= graph.lower <= graph.complexity + 1e-9


@pytest.mark.parametrize(
    "problem", [qquery.triangle(4), qquery.ambainis(), *map(random_problem, range(6))]
)
def test_symmetry_changes_nothing(problem):
    plain = qquery.best_learning_graph(problem, symmetry=False)
    assert qquery.best_learning_graph(problem).complexity == pytest.approx(plain.complexity, 1e-6)


@pytest.mark.parametrize("problem", [qquery.triangle(5), qquery.associativity(2), random_bits(5)])
def test_reweighting_alone_brackets_the_cone_program(problem, monkeypatch):
    exact = qquery.best_learning_graph(problem).complexity
    monkeypatch.setattr(weights, "_CONE_EDGES", 0)
    graph = qquery.best_learning_graph(problem)
    graph.validate(problem)
    assert graph.lower <= exact + 1e-9 and graph.complexity == pytest.approx(exact, 1e-3)


def test_restricted_families():
    problem = qquery.triangle(9)
    graphs = [qquery.best_learning_graph(problem, spare=spare) for spare in range(3)]
    # Without spare positions the three stages cost √(C(n,2)/3), √C(n,3) and √C(n,3).
    assert graphs[0].complexity == pytest.approx(math.sqrt(12) + 2 * math.sqrt(84))
    assert graphs[0].complexity > graphs[1].complexity > graphs[2].complexity
    assert graphs[1].lower is None and "1 spare" in graphs[1].description


def test_flows_moved_by_a_symmetry_are_valid():
    problem = qquery.triangle(6)
    graph = qquery.best_learning_graph(problem, spare=1)
    graph.validate(problem)  # on every positive input
    for word in problem.inputs[problem.outputs][::997]:
        assert (graph.flow(word) ** 2 / graph.weights).sum() == pytest.approx(graph.cost.c1)


def test_long_certificates_and_sparse_promises():
    assert qquery.best_learning_graph(qquery.and_(60)).complexity == pytest.approx(60)
    table = {tuple(int(i == j) for j in range(36)): int(i >= 0) for i in range(-1, 36)}
    problem = qquery.Problem.from_table(table)
    graph = qquery.best_learning_graph(problem)
    assert qquery.compile_learning_graph(graph, problem).objective == pytest.approx(6)


@pytest.mark.slow
def test_triangle_7_has_nearly_its_best_graph():
    graph = qquery.best_learning_graph(qquery.triangle(7))
    assert graph.description.startswith("a learning graph, within 2.")
    assert 0.97 * graph.complexity < graph.lower < graph.complexity


def test_lg_without_time_gives_a_graph(cli):
    data = cli("lg", "triangle:6", "--time-limit", 0, "--json").data
    assert 5.25 < data["value"] <= 15.0001 and data["lower"] is None


def test_lg_adds_the_other_kinds_where_it_can_only_read_everything(cli, monkeypatch):
    reading = reading_graph(6)
    monkeypatch.setattr("qquery._app.commands.lg.timely_plain_graph", lambda _: reading)
    closed = qquery.construction(qquery.triangle(4), "reading")
    monkeypatch.setattr("qquery._app.commands.lg.construction", lambda *_, **__: closed)
    data = cli("lg", "triangle:4", "--json").data
    assert (data["lg_adaptive"], data["lg_extended"]) == pytest.approx((3.753, 3.081), abs=1e-3)
    assert "lg_adaptive" not in cli("lg", "triangle:4", "--kind", "plain", "--json").data


def test_the_best_extended_graph_of_the_yardstick():
    problem = qquery.load_problem("bits:01110000000101010011110001000001")
    graph = qquery.best_learning_graph(problem, kind="extended")
    assert graph.complexity == pytest.approx(3.708635, abs=2e-5)
    assert qquery.compile_learning_graph(graph, problem).upper <= graph.complexity * (1 + 1e-5)
    assert qquery.build_network(graph, problem, tuned=False).worst_error <= 1 / 3


@pytest.mark.parametrize("seed", range(100))
def test_the_best_extended_graph_meets_its_lower_end(seed):
    graph = qquery.best_learning_graph(random_bits(5, seed), kind="extended")
    graph.validate()
    assert graph.lower <= graph.complexity <= graph.lower + 1e-4
