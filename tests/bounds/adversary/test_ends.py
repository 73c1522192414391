"""The ends of the adversary bound at sizes beyond the SDP, and their saved witnesses."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from support import by_ends, random_bits, random_problem

import qquery
from qquery._bounds.adversary.solvers.below import solvers as below
from qquery._checker.adversary.neighbours import neighbour_bound
from qquery._problems import sensitivity
from qquery._problems.changes import Changes
from qquery._problems.sensitive_inputs import sensitive_input


def saved(bound, path, problem=None):
    qquery.save_witnesses(bound, path)
    found = qquery.verify(path, problem=problem)
    assert found.valid and (found.lower, found.upper) == pytest.approx((bound.lower, bound.upper))
    return dict(np.load(path))


@pytest.mark.parametrize(
    ("name", "square"),
    [
        ("triangle:100", 4851),
        ("subgraph:30:K4", 378),
        ("subgraph:21:C4", 180),
        ("associativity:24", 576),
        ("identity:10:x*y=y*x", 90),
        ("connectivity:20", 1400 / 3),
        ("bipartite:20", 353.6048),
        ("majority:500", 251 * 250),
        ("or:3000", 3000),
        ("distinctness:20:20", 40),
        ("interrogation:12", 12),
        ("distinctness:30:5", 0),
    ],
)
def test_every_problem_has_an_interval_that_verify_proves_again(name, square, tmp_path):
    problem = qquery.load_problem(name)
    bound = qquery.adversary_bound(problem, time_limit=1)
    assert bound.lower**2 == pytest.approx(square) and bound.upper <= problem.positions
    saved(bound, tmp_path / "f.npz")
    assert qquery.verify(tmp_path / "f.npz", problem=problem).valid
    assert not qquery.verify(tmp_path / "f.npz", problem=qquery.and_(problem.positions)).valid


@pytest.mark.parametrize("seed", range(12))
def test_each_end_lies_on_its_side_of_the_optimum(seed, tmp_path):
    problem = random_problem(seed)
    exact = qquery.adversary_bound(problem)
    for above in ("tree", "best tree", "adaptive", "certificates", "plain"):
        bound = by_ends(problem, 1e-12, 20, "sensitive", above)
        assert 0.99 < bound.lower <= exact.upper and exact.lower <= bound.upper
        if bound.upper <= problem.positions:
            saved(bound, tmp_path / "f.npz", problem)


@pytest.mark.parametrize("seed", range(6))
def test_a_decision_tree_is_a_learning_graph_that_runs(seed, tmp_path):
    problem = random_problem(seed)
    graph = qquery.decision_tree_graph(problem)
    graph.validate(problem)
    assert qquery.compile_learning_graph(graph, problem).objective <= graph.complexity * (1 + 1e-6)
    assert qquery.build_network(graph, problem, tuned=False).worst_error <= 1 / 3
    qquery.draw_learning_graph(graph, problem.domain.positives[0], tmp_path / "tree.svg")


@pytest.mark.parametrize("pattern", ["K3", "C4", "K4", "1-2,2-3:0", "1-2,3"])
def test_the_shortcut_through_twins_agrees_with_evaluating_every_neighbour(pattern):
    problem, pairs = qquery.subgraph(17, pattern), np.triu_indices(17, 1)
    graphs = [nx.star_graph(16), nx.windmill_graph(8, 3), nx.turan_graph(17, 2)]
    for graph in [*graphs, nx.gnp_random_graph(17, 0.1, 1), nx.empty_graph(17)]:
        word = nx.to_numpy_array(graph, dtype=np.int16)[pairs]
        changes = Changes.single(word, np.arange(len(word)), 1 - word)
        whole = problem.domain.values(changes.changed_words()) != problem(word)
        assert (sensitivity.value_changes(problem, changes) == whole).all()


@pytest.mark.parametrize("name", ["triangle:5", "associativity:3", "ambainis", "threshold:7:3"])
def test_a_listed_functions_sensitivity_is_exact(name):
    problem = qquery.load_problem(name)
    neighbours = [
        sum(
            any(problem([*word[:j], s, *word[j + 1 :]]) != value for s in range(problem.alphabet))
            for j in range(problem.positions)
        )
        for word in problem.group.representatives().tolist()[:200]
        for value in [problem(word)]
    ]
    assert sensitive_input(problem).count == max(neighbours)


@pytest.mark.parametrize(("n", "value"), [(2, 2.7321), (3, 4.3956)])
def test_weighted_neighbours_reach_the_trial_values(n, value):
    problem = qquery.associativity(n)
    weights = below._best_weights(problem.inputs, problem.outputs)
    assert neighbour_bound(problem.inputs, problem.outputs, weights) == pytest.approx(
        value, abs=2e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "lower", "upper"), [("associativity:4", 6.2, 10.8), ("connectivity:6", 5.8, 5.917)]
)
def test_the_larger_intervals(name, lower, upper, tmp_path):
    bound = qquery.adversary_bound(qquery.load_problem(name), time_limit=100)
    assert bound.lower >= lower and bound.upper <= upper
    saved(bound, tmp_path / "f.npz", bound.problem)


@pytest.mark.parametrize("seed", range(8))
def test_three_symbols_and_three_values_converge(seed, tmp_path):
    values = (
        np.random.default_rng(seed).integers(3, size=27).tolist() if seed else map(int, "101022202")
    )
    words = product(range(3), repeat=2 + seed % 2)
    bound = qquery.adversary_bound(
        qquery.Problem.from_table(dict(zip(words, values, strict=False)))
    )
    assert bound.converged and (seed or bound.lower == pytest.approx(2, 1e-6))
    saved(bound, tmp_path / "f.npz", bound.problem)


def test_the_negation_serves_where_it_is_the_monotone_one(tmp_path):
    problem = qquery.bipartite(4)
    bound = by_ends(problem, 1e-3, 20, "monotone")
    assert bound.lower <= 3 <= bound.upper < 3.01  # on four vertices, it has no triangle
    saved(bound, tmp_path / "f.npz", problem)


@pytest.mark.parametrize("seed", [*range(10), *range(56, 64)])
def test_an_extended_graph_always_compiles(seed):
    problem = random_bits(4, seed)
    graph = qquery.best_learning_graph(problem, kind="extended")
    assert qquery.compile_learning_graph(graph, problem).upper <= graph.complexity * (1 + 1e-5)
