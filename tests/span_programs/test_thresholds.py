"""Functions of the Hamming weight as formulas of thresholds."""

import math
from itertools import product

import numpy as np
import pytest

import qquery
from qquery._span_programs.own_programs import own_program

PROFILES = ["".join(bits) for bits in product("01", repeat=5) if len(set(bits)) == 2]


@pytest.mark.parametrize("bits", [*PROFILES, "0001111", "1110000", "0010000"])
def test_the_vectors_compute_the_function_within_their_sizes(bits):
    problem = qquery.symmetric(bits)
    program = own_program(problem.certificates.structure).make()
    listed = program.listed
    labels = list(zip(listed.reads.tolist(), listed.symbols.tolist(), strict=True))
    dense = qquery.SpanProgram(listed.target, listed.vectors.toarray(), labels)
    assert listed.vectors.shape == (program.vector_count, program.dimension)
    assert (dense.problem.outputs == problem.outputs).all()
    assert math.prod(dense.witness_sizes) <= program.complexity**2 * (1 + 1e-9)


@pytest.mark.parametrize("bits", ["0001111", "1111100", "0010000", "1101101", "0110011"])
def test_the_lumped_simulator_agrees_with_the_oracle(bits):
    problem = qquery.symmetric(bits)
    algorithm = qquery.design(problem, "span").algorithm
    for word in np.tri(7, 6, -1, dtype=int):
        lumped, oracle = (algorithm.run(word, backend=name) for name in ("lumped", "oracle"))
        assert lumped.p_one == pytest.approx(oracle.p_one, abs=1e-7)
        assert lumped.queries == oracle.queries and oracle.error <= 1 / 3


@pytest.mark.parametrize(
    ("name", "queries", "weights"),
    [
        ("and:300", 17, [299, 300]),
        ("exact:300:2", 39, [1, 2, 3]),
        ("exact:300:298", 39, [297, 298, 299]),
        ("majority:101", 51, [50, 51]),
        ("threshold:1000:3", 55, [2, 3]),
        ("threshold:1000:998", 55, [997, 998]),
    ],
)
def test_real_sizes_run_at_the_bound(name, queries, weights):
    problem = qquery.load_problem(name)
    algorithm = qquery.design(problem).algorithm
    outcomes = [algorithm.run(1 * (np.arange(problem.positions) < w)) for w in weights]
    assert {outcome.queries for outcome in outcomes} == {queries}
    assert max(outcome.error for outcome in outcomes) <= 1 / 3
