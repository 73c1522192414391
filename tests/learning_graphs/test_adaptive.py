import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from support import objective_and_residual, random_problem

import qquery
from qquery import AdaptiveLearningGraph
from qquery._checker.graphs.certificate_trees import most_paid
from qquery._learning_graphs.trees.elimination import elimination_tree

PAPER_WINS = 52319


@pytest.mark.parametrize(
    ("name", "adaptive", "extended"),  # from an independent prototype
    [
        ("triangle:3", 2.393847, 1.732051),
        ("triangle:4", 3.753117, 3.080605),
        ("associativity:2", 3.032690, 2.814604),
        ("ambainis", 2.931451, 2.774193),
        ("threshold:4:2", 2.638958, 2.449490),
    ],
)
def test_reference_values(name, adaptive, extended, cli):
    for kind, value in (("adaptive", adaptive), ("extended", extended)):
        data = cli("lg", name, "--kind", kind, "--json").data
        assert (data["lower"], data["value"]) == pytest.approx((value, value), abs=2e-6)


@pytest.mark.parametrize("seed", range(15))
def test_the_bounds_are_in_order_and_the_vectors_feasible(seed):
    problem = random_problem(seed)
    kinds = ["extended", "adaptive", "plain"][problem.alphabet > 2 :]
    graphs = [qquery.best_learning_graph(problem, kind=kind) for kind in kinds]
    values = [qquery.adversary_bound(problem).lower, *(graph.complexity for graph in graphs)]
    assert (np.diff(values) > -1e-5).all()
    unreduced = qquery.best_learning_graph(problem, kind=kinds[0], symmetry=False)
    assert unreduced.complexity == pytest.approx(values[1], 1e-5) == graphs[0].lower
    for graph in (*graphs[:-1], qquery.certificate_tree(problem)):
        vectors = qquery.compile_learning_graph(graph, problem).vectors
        objective, residual = objective_and_residual(problem.inputs, problem.outputs, vectors)
        assert residual <= 1e-9 and objective <= graph.complexity + 1e-9


def chain():
    """For AND of 2: read x0, and if it is 1 read x1."""
    return nx.DiGraph(
        [((), ((0, 1),), {"weight": 1}), (((0, 1),), ((0, 1), (1, 1)), {"weight": 2})]
    )


def test_costs_by_hand(tmp_path):
    problem = qquery.and_(2)
    adaptive = AdaptiveLearningGraph.from_networkx(chain(), problem)
    extended = AdaptiveLearningGraph.from_networkx(chain(), problem, "extended")
    assert (adaptive.cost.c0, extended.cost.c0, extended.cost.c1) == pytest.approx((3, 2, 1.5))
    assert extended.flow("11").tolist() == pytest.approx([1, 1])
    again = AdaptiveLearningGraph.from_networkx(extended.to_networkx(), problem, "extended")
    assert again.complexity == pytest.approx(math.sqrt(3))
    figure = qquery.draw_learning_graph(extended, "11", tmp_path / "g.png")
    assert {"stage 1", "stage 2", "x0=1", "f = 1"} <= {
        text.get_text() for text in figure.axes[0].texts
    }


@pytest.mark.parametrize(
    ("damage", "condition"),
    [
        (lambda g: g.add_edge((), ((0, 1), (1, 1))), "Labels"),
        (lambda g: g.add_node(((1, 0),)), "Root"),
        (lambda g: g.add_edge((), ((0, 1),), weight=-1), "Weights"),
        (lambda g: g.add_edge((), ((0, 0),), weight=5), "Weights"),
        (lambda g: g.remove_node(((0, 1), (1, 1))), "Flows"),
    ],
)
def test_the_broken_condition_is_named(damage, condition):
    damage(graph := chain())
    with pytest.raises(qquery.CheckError, match=f"^{condition}"):
        AdaptiveLearningGraph.from_networkx(graph, qquery.and_(2)).validate()


def test_what_was_proven_does_not_survive_a_change():
    tree = qquery.certificate_tree(qquery.or_(4))
    assert replace(tree, weights=tree.weights * [1, 1, 1, 1e-4]).complexity > 100
    with pytest.raises(qquery.CheckError, match="Sinks"):
        tree.validate(qquery.and_(4))
    large = qquery.certificate_tree(qquery.triangle(9))
    large.validate(qquery.triangle(9))
    with pytest.raises(qquery.LimitError):
        large.validate(qquery.subgraph(9, "C4"))


@pytest.mark.parametrize("n", [3, 4, 5, 8, 12, 34, 100, 10**6])
def test_the_triangle_tree_has_mantels_closed_form(n, cli):
    m = n * n // 4
    value = math.sqrt((math.comb(n, 2) - m) / 3) + math.sqrt(2 * m * (n - 2) / 3)
    assert cli("lg", f"triangle:{n}", "--graph", "tree", "--json").data["value"] == pytest.approx(
        value
    )


@pytest.mark.parametrize(
    "name",
    [
        "triangle:5",
        "subgraph:5:C4",
        "subgraph:5:K4",
        "subgraph:4:1-2,3-4",
        "subgraph:4:1-2",
        "subgraph:3:1>2,2>3,3>1",
        "subgraph:3:1>1,1-2",
        "subgraph:4:1-2:2,2-3",
        "subgraph:4:1-2,2-3,1-3:0",
        "associativity:2",
        "identity:3:x*y=y*x",
        "distinctness:4:4",
        "threshold:6:3",
    ],
)
def test_a_trees_cost_holds_on_every_input(name):
    problem = qquery.load_problem(name)
    tree = qquery.certificate_tree(problem)
    measured = replace(tree).cost
    assert measured.c0 <= tree.cost.c0 and measured.c1 <= tree.cost.c1 * (1 + 1e-12)
    assert measured.c0 <= most_paid(tree, tree.weights)


def test_the_closed_form_for_identities_is_a_bound():
    for n in (3, 4, 6):
        problem = qquery.associativity(n)
        closed = qquery.construction(problem, "tree").value
        assert (
            qquery.certificate_tree(problem).complexity <= closed == pytest.approx(n + 3 * n**1.5)
        )


@pytest.mark.slow
def test_the_semigroups_are_listed_and_told_apart():
    law = qquery.associativity(3).certificates.structure.law
    assert [len(law.models(n, 10**7)) for n in (2, 3, 4)] == [8, 113, 3492]  # OEIS A023814
    elimination_tree(qquery.associativity(3)).validate()


@pytest.mark.slow
def test_the_papers_graph_overtakes_the_tree(cli):
    def ahead(n):
        data = cli("lg", f"triangle:{n}", "--graph", "paper", "--json").data
        return data["value"] < data["tree"]

    assert not ahead(PAPER_WINS - 1) and all(ahead(PAPER_WINS * k) for k in (1, 1000))
