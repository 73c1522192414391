"""The shortcuts for large sparse graphs give what the tables of all pairs give."""

import networkx as nx
import numpy as np
import pytest

import qquery
from qquery._algorithms.filters import impedance
from qquery._algorithms.filters.smooth import Interpolated
from qquery._algorithms.network import layers, lumped
from qquery._algorithms.stationary.graphs import search_trees
from qquery._problems.encoding import encode, ends_of
from qquery._problems.structures.pattern import adjacency_matrix, slot_table, square_of
from qquery._problems.structures.placements import Placements

GRAPHS = [nx.gnp_random_graph(5 + 4 * seed, 0.1 * seed, seed) for seed in range(8)]


@pytest.mark.parametrize("resistances", [[1.0, 2.0, 2.0], [0.5, 2.0, 3.0]])
@pytest.mark.parametrize("graph", [*GRAPHS, nx.star_graph(9), nx.complete_graph(3)])
def test_sparse_layers_have_the_same_impedance(graph, resistances, monkeypatch):
    monkeypatch.setattr(layers, "_PAIRS_AT_ONCE", 50)
    n = len(graph)
    word = encode(qquery.triangle(n), graph)
    resistances = np.array(resistances)
    placed = layers.placed_layers(Placements(qquery.Pattern.parse("K3"), n, word), resistances)
    sparse = layers.sparse_triangle_layers(adjacency_matrix(n, word == 1), resistances)
    points = np.array([0.3 + 0.1j, 0.01 + 2j])
    assert lumped._impedance(sparse, points) == pytest.approx(lumped._impedance(placed, points))


@pytest.mark.parametrize("graph", GRAPHS)
def test_sparse_paths_are_the_same(graph, monkeypatch):
    n = len(graph)
    word = encode(qquery.triangle(n), graph)
    sparse = search_trees._triangle_paths(adjacency_matrix(n, word == 1))
    monkeypatch.setattr(search_trees, "sparse_graph", lambda n, word: None)
    placed = search_trees.PatternSearch(qquery.Pattern.parse("K3"), n).good_paths(word)
    assert np.array_equal(sparse.counts, placed.counts)
    assert all(
        np.array_equal(sparse.children(k), placed.children(k)) for k in range(0, n * n - n, 7)
    )


def test_interpolation_changes_no_probability(monkeypatch):
    algorithm = qquery.design(qquery.triangle(300)).algorithm
    graph = nx.barabasi_albert_graph(300, 2, 0)
    shares = []

    def recorded(function, count, real=impedance.interpolated):
        found = real(function, count)
        shares.append(len(found.rough) / count)
        return found

    monkeypatch.setattr(impedance, "interpolated", recorded)
    quick = algorithm.run(graph).p_one
    assert shares[0] < 0.7
    monkeypatch.setattr(
        impedance, "interpolated", lambda _, n: Interpolated(np.zeros(n, complex), np.arange(n))
    )
    assert algorithm.run(graph).p_one == pytest.approx(quick, abs=1e-10)


@pytest.mark.parametrize("n", [2, 3, 257, 600])
def test_positions_without_a_table(n):
    problem = qquery.triangle(n)
    word = np.random.default_rng(n).integers(2, size=problem.positions).astype(np.int16)
    assert np.array_equal(square_of(word, n, False), word[slot_table(n, False)] * (1 - np.eye(n)))
    pairs = np.transpose(np.triu_indices(n, 1)).tolist()
    assert all(list(ends_of(problem, j)) == pairs[j] for j in range(0, len(pairs), 1 + n // 9))
