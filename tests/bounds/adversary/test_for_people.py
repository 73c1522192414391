"""Witnesses as people read and write them."""

import numpy as np
import pytest
from scipy import sparse

import qquery


@pytest.mark.parametrize(
    ("name", "share"), [("ambainis", 0.998), ("triangle:4", 0.9999), ("majority:5", 0.9999)]
)
def test_the_table_of_whole_weights_proves_its_bound(name, share):
    problem = qquery.load_problem(name)
    bound = qquery.adversary_bound(problem)
    orbits = qquery.adversary_orbits(bound)
    rows = {tuple(word): row for row, word in enumerate(problem.inputs.tolist())}
    gamma = np.zeros((len(rows), len(rows)))
    for pair in orbits.pairs:
        cells = {(rows[pair.positive], rows[pair.negative])}
        moves = [problem.group.permute_inputs(g) for g in problem.group.generators]
        while len(grown := cells | {(g[x], g[y]) for g in moves for x, y in cells}) > len(cells):
            cells = grown
        assert len(cells) == pair.size and abs(pair.weight) <= 30
        gamma[tuple(np.transpose(list(cells)))] = pair.weight
    gamma += gamma.T
    norms = [np.linalg.norm(gamma * (column[:, None] != column), 2) for column in problem.inputs.T]
    assert np.linalg.norm(gamma, 2) / max(norms) == pytest.approx(orbits.rounded_lower, abs=1e-9)
    assert share * bound.lower <= orbits.rounded_lower <= bound.upper
    for square in (gamma, sparse.csr_array(gamma)):
        assert qquery.adversary_lower_bound(problem, square) == pytest.approx(orbits.rounded_lower)


def test_the_table_of_ambainis_function_is_short_and_has_a_negative_weight(cli, tmp_path):
    assert cli("adv", "ambainis", "--orbits", "--latex", tmp_path / "gamma.tex").status == 0
    text = (tmp_path / "gamma.tex").read_text()
    assert len(text.splitlines()) < 12 and "& $-" in text and r"\geq 2.51" in text


@pytest.mark.parametrize(
    ("gamma", "cause"),
    [
        (np.ones((4, 4)), "same value"),
        (np.eye(4, k=1), "symmetric"),
        (np.ones((2, 2)), "or .4, 4."),
    ],
)
def test_a_square_matrix_that_is_no_adversary(gamma, cause):
    with pytest.raises(qquery.InputError, match=cause):
        qquery.adversary_lower_bound(qquery.or_(2), gamma)


@pytest.mark.parametrize(
    ("name", "most"), [("majority:3", 9), ("or:4", 4), ("and:3", 3), ("parity:2", 4)]
)
def test_a_span_program_has_no_vector_that_is_about_zero(name, most):
    problem = qquery.load_problem(name)
    solution = qquery.adversary_bound(problem).solution
    program = qquery.span_program(solution)
    assert len(program.vectors) <= most and np.linalg.norm(program.vectors, axis=1).min() > 1e-3
    assert list(map(program.evaluate, problem.inputs)) == problem.outputs.tolist()
    assert program.complexity == pytest.approx(solution.objective, rel=1e-5)
    assert np.linalg.norm(solution.matrix().values, axis=0).min() > 1e-3


@pytest.mark.parametrize(
    "name", ["weight:4:3", "parity:4", "interrogation:2", "threshold:3:0", "search:3"]
)
def test_vectors_that_are_asked_for_are_given(name, cli):
    qquery.adversary_bound(qquery.load_problem(name), vectors=True).solution.check()
    assert cli("adv", name, "--matrices").status == 0
