"""Span programs of one's own: complex, sparse, composed, and with bounds that are given."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from support import foreign_probability, random_problem

import qquery

ONES = [(j, 1) for j in range(3)]


def majority_gate():
    """Reichardt and Špalek's program, with one complex vector for each position."""
    roots = np.exp(2j * np.pi * np.arange(3) / 3)
    return qquery.SpanProgram([1, 0], np.column_stack([np.full(3, 3**-0.5), roots]), ONES)


def test_a_complex_program():
    program = majority_gate()
    assert program.problem.domain.same_as(qquery.load_problem("bits:00010111").domain)
    assert program.complexity == pytest.approx(2)
    assert program.witness("110") @ program.vectors == pytest.approx(program.target)
    assert "Im 2" in str(program.matrix())
    assert qquery.build_algorithm(program, tuned=False).queries == 2


def test_recursive_majority_from_the_complex_gate():
    gate = majority_gate()
    program = qquery.compose(gate, qquery.compose(gate, gate))
    algorithm = qquery.build_algorithm(program)
    assert (algorithm.queries, algorithm.assumes) == (8, None)
    words = list(program.problem.certificates.structure.sensitive_words())
    assert max(outcome.error for outcome in algorithm.run_many(words)) <= 1 / 3
    negative, positive = program.witness_sizes
    assert list(map(program.witness_size, words)) == pytest.approx([negative, positive])


def random_program(rng, positions, alphabet=2):
    """Never constant. It has a free vector, and labels of every symbol."""
    while True:
        count = 2 * positions + 1
        labels = [(k % positions, int(rng.integers(alphabet))) for k in range(count - 1)]
        vectors = rng.integers(-1, 2, (count, 4))
        program = qquery.SpanProgram([1, 0, 1, 0], vectors, [*labels, None], alphabet=alphabet)
        if program.problem.domain.pairs:
            return program


@pytest.mark.parametrize("seed", range(8))
def test_a_composition_stays_within_its_bounds(seed):
    rng = np.random.default_rng(seed)
    outer = random_program(rng, 2)
    inners = [
        qquery.compose(random_program(rng, 1), random_program(rng, 2)),
        random_program(rng, 3),
    ]
    program = qquery.compose(outer, inners)
    for word in program.problem.inputs:
        values = inners[0].evaluate(word[:2]), inners[1].evaluate(word[2:])
        assert program.evaluate(word) == outer.evaluate(values)
    form = program.sparse_form
    assert np.all(
        program.witness_sizes <= np.array([form.negative_size, form.positive_size]) * 1.000001
    )
    assert form.listed.vectors.shape == (form.vector_count, form.dimension)


@pytest.mark.parametrize("seed", range(8))
def test_given_bounds_run_any_program(seed):
    alphabet = 2 + seed % 2
    listed = random_program(np.random.default_rng(seed), 2, alphabet)
    arguments = listed.target, listed.vectors, listed.labels
    program = qquery.SpanProgram(*arguments, alphabet=alphabet, witness_sizes=listed.witness_sizes)
    algorithm = qquery.build_algorithm(program)
    assert algorithm.worst_error <= 1 / 3 and "witness sizes" in algorithm.assumes
    word = listed.problem.inputs[1]
    by_gates = foreign_probability(algorithm.engine.circuit(elementary=True), word, alphabet)
    assert by_gates == pytest.approx(algorithm.run(word).p_one, abs=1e-9)


def test_a_sparse_program_with_dependent_coordinates():
    """A path along the edges of a 6 × 6 grid has at most 35 edges, and a cut at most 60."""
    grid = nx.grid_2d_graph(6, 6)
    vectors = sparse.csr_array(nx.incidence_matrix(grid, oriented=True).T)
    target = np.eye(36)[0] - np.eye(36)[35]
    program = qquery.SpanProgram(
        target, vectors, [(j, 1) for j in range(60)], witness_sizes=(60, 35)
    )
    words = np.random.default_rng(0).random((12, 60)) < 0.6
    outcomes = qquery.build_algorithm(program).run_many(1 * words)
    for word, outcome in zip(words, outcomes, strict=True):
        graph = nx.restricted_view(
            grid, [], [e for e, on in zip(grid.edges, word, strict=True) if not on]
        )
        assert outcome.expected == nx.has_path(graph, (0, 0), (5, 5)) and outcome.error <= 1 / 3
    assert {outcome.expected for outcome in outcomes} == {0, 1}
    assert qquery.compose(program, majority_gate()).assumes == program.assumes


def test_s_t_connectivity_outside():
    outer = qquery.st_connectivity(8)
    assert outer.witness_size(nx.cycle_graph(8)) == pytest.approx(7 / 8)
    program = qquery.compose(outer, majority_gate())
    assert program.complexity == pytest.approx(2 * (7 * 16) ** 0.5)
    words = 1 * (np.random.default_rng(0).random((8, 84)) < 0.3)
    outcomes = qquery.build_algorithm(program).run_many(words)
    assert {outcome.expected for outcome in outcomes} == {0, 1}
    assert max(outcome.error for outcome in outcomes) <= 1 / 3
    planned = qquery.design(program.problem).algorithm
    assert planned.queries == 21 and max(run.error for run in planned.run_many(words)) <= 1 / 3


def test_the_programs_of_solutions_compose():
    gate = qquery.span_program(qquery.adversary_bound(qquery.ambainis()).solution)
    algorithm = qquery.build_algorithm(qquery.compose(gate, gate))
    words = np.random.default_rng(0).integers(2, size=(20, 16))
    assert algorithm.queries == 6 and max(run.error for run in algorithm.run_many(words)) <= 1 / 3


def test_a_large_program_is_told_to_give_its_bounds():
    wide = qquery.SpanProgram([1], [[1]] * 100, [(j, 1) for j in range(100)])
    with pytest.raises(qquery.LimitError, match="witness_sizes"):
        qquery.build_algorithm(wide)


@pytest.mark.parametrize("sizes", [(1, -1), (1,), (0, 1), ("a", 1), (np.inf, 1)])
def test_bad_bounds_are_refused(sizes):
    with pytest.raises(qquery.InputError, match="two positive numbers"):
        qquery.SpanProgram([1], [[1]], [(0, 1)], witness_sizes=sizes)


def three_values(seed):
    words = random_problem(seed).inputs.tolist()
    return qquery.Problem.from_table({tuple(word): k % 3 for k, word in enumerate(words)})


@pytest.mark.parametrize("name", ["search:4", "weight:3:3", 0, 1, 2])
def test_a_transducer_computes_many_values(name):
    problem = qquery.load_problem(name) if isinstance(name, str) else three_values(name)
    proven = qquery.design(problem, "sdp", error=0.1, tuned=False)
    q = problem.alphabet
    values = len(problem.values)
    size = proven.bound.upper * 2 * (q - 1) / q * (values - 1) / values
    assert proven.algorithm.queries <= 4.001 * size / 0.1 and proven.algorithm.worst_error <= 0.1
    algorithm = qquery.design(problem, "sdp").algorithm
    assert algorithm.worst_error <= 1 / 3
    if len(problem.inputs) <= 8:
        ours, theirs = (algorithm.run(problem.inputs[1], backend=b) for b in ("oracle", "qiskit"))
        assert (ours.queries, ours.p_expected) == (theirs.queries, pytest.approx(theirs.p_expected))
