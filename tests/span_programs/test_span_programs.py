from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from support import random_problem

import qquery


def test_connectivity_has_the_resistance_as_its_witness_size():
    program = qquery.st_connectivity(4, 0, 3)
    for word in program.problem.inputs:
        graph = nx.empty_graph(4)
        graph.add_edges_from(
            pair for pair, bit in zip(combinations(range(4), 2), word, strict=True) if bit
        )
        assert program.evaluate(word) == nx.has_path(graph, 0, 3)
        if nx.has_path(graph, 0, 3):
            part = graph.subgraph(nx.node_connected_component(graph, 0))
            assert program.witness_size(word) == pytest.approx(nx.resistance_distance(part, 0, 3))
    assert program.witness_sizes == pytest.approx((4, 3))  # the cut K2,2 and a path of 3 edges
    algorithm = qquery.build_algorithm(program)
    assert algorithm.worst_error <= 1 / 3 and algorithm.run(nx.path_graph(4)).answer == 1


def test_free_vectors_and_a_larger_alphabet():
    labels = [(0, 2), (1, 1), None]
    program = qquery.SpanProgram([1, 1, 1], np.eye(3), labels)
    assert program.problem.inputs[program.problem.outputs].tolist() == [[2, 1]]
    assert program.witness("21").tolist() == pytest.approx([1, 1, 1])
    assert (program.witness_size("21"), program.witness_size("00")) == pytest.approx((2, 0.5))
    assert qquery.build_algorithm(program, tuned=False).worst_error <= 1 / 3


@pytest.mark.parametrize("seed", range(6))
def test_the_canonical_program_computes_the_function(seed):
    problem = random_problem(seed)
    bound = qquery.adversary_bound(problem)
    program = qquery.span_program(bound.solution)
    assert [program.evaluate(word) for word in problem.inputs] == problem.outputs.tolist()
    assert (
        bound.lower - 1e-6
        <= program.complexity
        <= bound.upper * np.sqrt(problem.alphabet - 1) + 1e-6
    )


def test_a_program_for_another_function_is_caught():
    program = qquery.SpanProgram([1], [[1], [1]], [(0, 1), (1, 1)], qquery.and_(2))
    with pytest.raises(qquery.CheckError, match="differ on 01"):
        qquery.build_algorithm(program)


@pytest.mark.parametrize("vectors", [[[1, 2]], [[np.nan]], [["a"]]])
def test_bad_vectors(vectors):
    with pytest.raises(qquery.InputError):
        qquery.SpanProgram([1], vectors, [(0, 1)])
