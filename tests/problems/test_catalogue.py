"""The studied problems, against networkx and their definitions."""

from itertools import combinations

import networkx as nx
import pytest

import qquery


def graph_of(word, n):
    graph = nx.empty_graph(n)
    graph.add_edges_from(
        pair for pair, bit in zip(combinations(range(n), 2), word, strict=True) if bit
    )
    return graph


DEFINITIONS = {
    "connectivity:5": lambda w: nx.is_connected(graph_of(w, 5)),
    "st-connectivity:5": lambda w: nx.has_path(graph_of(w, 5), 0, 1),
    "bipartite:5": lambda w: nx.is_bipartite(graph_of(w, 5)),
    "graph-collision:C5": lambda w: any(w[i] and w[i - 1] for i in range(5)),
    "k-distinctness:4:3:3": lambda w: any(len(set(c)) == 1 for c in combinations(w, 3)),
    "k-sum:4:4:3": lambda w: any(sum(c) % 4 == 0 for c in combinations(w, 3)),
    "collision:4": lambda w: len(set(w)) == 2,
    "weight:5:3": lambda w: sum(w) % 3,
    "or:2@parity:3": lambda w: sum(w[:3]) % 2 or sum(w[3:]) % 2,
}


@pytest.mark.parametrize("name", DEFINITIONS)
def test_values_symmetries_and_certificates(name):
    problem, definition = qquery.load_problem(name), DEFINITIONS[name]
    words = problem.inputs.tolist()
    assert problem.outputs.tolist() == list(map(definition, words))
    assert problem.symmetries and len(problem.group.generators)  # each is checked on every input
    for word in words[:: len(words) // 20] if problem.values == (0, 1) else ():
        if definition(word):
            kept = list(problem.certificate(word))
            alike = (problem.inputs[:, kept] == [word[j] for j in kept]).all(1)
            assert problem.outputs[alike].all()


@pytest.mark.parametrize(
    ("outer", "inner"), [("majority:3", "or:2"), ("parity:2", "bits:10000001")]
)
def test_the_adversary_bound_multiplies_under_composition(outer, inner):
    f, g = qquery.load_problem(outer), qquery.load_problem(inner)
    values = [qquery.adversary_bound(p).upper for p in (f, g, qquery.compose(f, g))]
    assert values[2] == pytest.approx(values[0] * values[1], 1e-5)


@pytest.mark.parametrize(
    ("name", "answer"), [("connectivity", 1), ("bipartite", 0), ("st-connectivity", 1)]
)
def test_graph_problems_take_graph_files(name, answer, cli, file):
    data = cli("run", name, file("0 2\n1 2\n2 3\n1 3\n"), "--json").data
    assert data["results"][0]["answer"] == answer
