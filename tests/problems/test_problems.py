from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from support import failing_triples, has_triangle, random_problem

import qquery
from qquery._problems.encoding import encode
from qquery._problems.goals import find_goals
from qquery._problems.symmetry import symmetry


@pytest.mark.parametrize(
    ("name", "negatives"),  # triangle-free labelled graphs and associative tables, by enumeration
    [
        ("triangle:3", 7),
        ("triangle:4", 41),
        ("triangle:5", 388),
        ("associativity:2", 8),
        ("associativity:3", 113),
    ],
)
def test_counts_of_negative_inputs(name, negatives):
    assert (~qquery.load_problem(name).outputs).sum() == negatives


@pytest.mark.parametrize(
    ("name", "definition"),
    [
        ("or:4", any),
        ("and:4", all),
        ("parity:4", lambda x: sum(x) % 2),
        ("majority:4", lambda x: sum(x) > 2),
        ("threshold:5:2", lambda x: sum(x) >= 2),
        ("exact:4:2", lambda x: sum(x) == 2),
        ("distinctness:3:4", lambda x: len(set(x)) < 3),
        ("distinctness:3:2", lambda x: True),
        ("subgraph:2:1>2:2,2>2", lambda x: (x[1], x[3]) == (2, 1) or (x[2], x[0]) == (2, 1)),
        ("identity:2:x*y=y*x", lambda x: x[1] != x[2]),
        ("associativity:2", lambda x: failing_triples([x[:2], x[2:]]) > 0),
    ],
)
def test_values_and_certificates_follow_the_definition(name, definition):
    problem = qquery.load_problem(name)
    words = problem.inputs.tolist()
    assert problem.outputs.tolist() == [bool(definition(word)) for word in words]
    for partial in product([None, *range(problem.alphabet)], repeat=problem.positions):
        extensions = (
            w for w in words if all(s in (None, t) for s, t in zip(partial, w, strict=True))
        )
        assert problem.holds_certificate(partial) == all(map(definition, extensions))
    assert problem.symmetries


@pytest.mark.parametrize("seed", range(10))
def test_large_graphs_and_tables_agree_with_brute_force(seed):
    graph, problem = nx.gnp_random_graph(9, 0.25, seed), qquery.triangle(9)
    assert problem(encode(problem, graph)) == has_triangle(graph)
    table = np.add.outer(range(5), range(5)) % 5
    table[seed % 5, 1] += seed % 2 - 5 * (seed % 2 and table[seed % 5, 1] == 4)
    assert qquery.associativity(5)(table.ravel()) == bool(failing_triples(table))


def test_only_the_hardest_goals_are_kept():
    assert len(find_goals(qquery.triangle(5)).goals) == 10
    assert len(find_goals(qquery.associativity(3)).goals) == 42


def test_a_certificate_is_minimal():
    word = [int(pair in {(0, 1), (1, 3), (0, 3), (2, 3)}) for pair in combinations(range(4), 2)]
    assert qquery.triangle(4).certificate(word) == (0, 2, 4)


def test_the_whole_group_of_a_table_is_found():
    known = qquery.associativity(2)
    table = dict(zip(map(tuple, known.inputs.tolist()), known.outputs, strict=True))
    assert (
        qquery.Problem.from_table(table).group.input_orbits.max() <= known.group.input_orbits.max()
    )
    even = qquery.Problem.from_function(lambda x: sum(x) % 2, 6)
    assert even.group.input_orbits.max() == 1


def test_a_wrong_symmetry_is_refused():
    problem = qquery.Problem.from_function(lambda x: x[0], 2, symmetries=[qquery.Symmetry([1, 0])])
    with pytest.raises(qquery.InputError, match="does not preserve"):
        qquery.adversary_bound(problem)


@pytest.mark.parametrize(
    "table", [{}, {"01": 1, "1": 0}, {"01": 0.5}, {"0a": 1}, {"01": 1, (0, 1): 0}]
)
def test_bad_tables_are_refused(table):
    with pytest.raises(qquery.InputError):
        qquery.Problem.from_table(table)


def test_an_input_outside_the_promise_is_refused():
    with pytest.raises(qquery.InputError, match="promise"):
        qquery.Problem.from_function(lambda x: None if sum(x) > 1 else sum(x), 3)("110")


def test_negation():
    problem = random_problem(1)
    assert (problem.negation().outputs != problem.outputs).all()


@pytest.mark.parametrize("seed", range(40))
def test_colour_refinement_rules_out_no_true_symmetry(seed, monkeypatch):
    problem = random_problem(seed)
    table = problem.inputs, problem.outputs, problem.alphabet
    with_refinement = symmetry.find_symmetries(*table)
    monkeypatch.setattr(symmetry, "_REFINED_CELLS", 0)
    assert np.array_equal(with_refinement, symmetry.find_symmetries(*table))
