import math
from itertools import product

import numpy as np
import pytest

import qquery


@pytest.mark.parametrize(
    ("parameters", "costs"),  # from an independent prototype
    [
        ((4, 1, 2, 1), [0, 3.464102, 4.898979, 4.898979, 4.898979, 3.464102]),
        ((5, 2, 2, 1), [3.162278, 5.477226, 10.954451, 5.477226, 5.477226, 5.477226]),
    ],
)
def test_reference_stage_costs(parameters, costs):
    assert [s.cost for s in qquery.triangle_costs(*parameters).stages] == pytest.approx(
        costs, abs=1e-6
    )


def test_the_exponent_is_nine_sevenths():
    assert qquery.triangle_costs(10**7, 10**4, 10**5, 10**3).value / 1e9 == pytest.approx(
        4.662671, abs=1e-6
    )
    logs = [math.log10(qquery.triangle_costs(10**k).value) for k in (3, 4, 8, 9, 14, 15)]
    off = [abs(b - a - 9 / 7) for a, b in zip(logs[::2], logs[1::2], strict=True)]
    assert off[0] > off[1] > off[2] and off[2] < 0.01


@pytest.mark.parametrize(
    "parameters", [(4, 1, 2, 1), (5, 2, 2, 1), (6, 2, 3, 2), (6, 1, 3, 1), (7, 3, 2, 1)]
)
def test_the_closed_form_is_what_the_explicit_graph_measures(parameters):
    costs, graph = qquery.triangle_costs(*parameters), qquery.triangle_learning_graph(*parameters)
    graph.validate(problem := qquery.triangle(parameters[0]))
    assert [c.value for c in graph.stage_costs] == pytest.approx([s.cost for s in costs.stages])
    assert graph.complexity == pytest.approx(costs.value)
    flow = graph.flow([1] * problem.positions)
    for number, stage in enumerate(costs.stages):
        edges = graph.stages == number
        tails, used = np.unique(graph.tails[edges]), np.unique(graph.tails[edges & (flow > 0)])
        assert set(graph.lengths[edges]) == {stage.length}
        assert len(tails) == stage.vertex_ratio * len(used)
        assert edges.sum() == stage.vertex_ratio * stage.degree_ratio * (edges & (flow > 0)).sum()


def test_it_compiles_and_runs():
    problem, graph = qquery.triangle(4), qquery.triangle_learning_graph(4)
    solution = qquery.compile_learning_graph(graph, problem)
    assert solution.objective <= graph.complexity
    assert qquery.build_algorithm(solution).worst_error <= 1 / 3
    assert qquery.build_walk(graph, problem).worst_error <= 1 / 3


@pytest.mark.parametrize("n", [9, 101])
def test_the_best_parameters_beat_brute_force(n):
    choices = product(range(1, min(n - 2, 20)), range(2, 32), range(1, 6))
    values = [qquery.triangle_costs(n, a, b, c).value for a, b, c in choices if c < b < n - a]
    assert qquery.triangle_costs(n).value == pytest.approx(min(values), 1e-12)


@pytest.mark.parametrize("parameters", [(3,), (5, 2, 3, 1), (9, 1, 2, 2), (9, 0)])
def test_bad_parameters(parameters):
    with pytest.raises(qquery.InputError):
        qquery.triangle_costs(*parameters)


def test_a_large_graph_is_refused_with_its_size():
    with pytest.raises(qquery.LimitError, match=r"about .* edges"):
        qquery.triangle_learning_graph(40)
