"""The classical measures, against their definitions and the inequalities between them."""

from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog
from support import random_bits, random_problem

import qquery


def table_of(problem):
    return dict(zip(map(tuple, problem.inputs.tolist()), problem.outputs.tolist(), strict=True))


def split(words, j):
    return [tuple(w for w in words if w[j] == s) for s in {w[j] for w in words}]


def depth(table, n):
    @cache
    def least(words):
        if len({table[w] for w in words}) == 1:
            return 0
        useful = (parts for j in range(n) if len(parts := split(words, j)) > 1)
        return 1 + min(max(map(least, parts)) for parts in useful)

    return least(tuple(table))


def certificate(table, x, n):
    return next(
        size
        for size in range(n + 1)
        for kept in combinations(range(n), size)
        if all(table[y] == table[x] for y in table if all(x[j] == y[j] for j in kept))
    )


def packed(blocks):
    return max((1 + packed([c for c in blocks if not b & c]) for b in blocks), default=0)


def randomised_error(table, n, queries):
    """The value of the game between inputs and every tree of this depth."""
    words = list(table)

    def answers(left):
        if not left:
            return {(0,) * len(words), (1,) * len(words)}
        below = answers(left - 1)
        return {
            tuple(pair[w[j]][i] for i, w in enumerate(words))
            for j in range(n)
            for pair in product(below, repeat=2)
        }

    wrong = np.array(list(table.values()))[:, None] != np.array(sorted(answers(queries))).T
    trees = wrong.shape[1]
    constraints = np.hstack([wrong, -np.ones((len(words), 1))])
    return linprog([0] * trees + [1], constraints, [0] * len(words), [[1] * trees + [0]], [1]).fun


@pytest.mark.parametrize("seed", range(12))
def test_against_brute_force(seed):
    problem = random_problem(seed)
    table, n, found = table_of(problem), problem.positions, qquery.measures(problem)
    assert found.deterministic == depth(table, n) == found.tree.depth
    for value, size in enumerate((found.certificate_0, found.certificate_1)):
        assert size == max(certificate(table, x, n) for x in table if table[x] == value)
    blocks = [
        {frozenset(j for j in range(n) if x[j] != y[j]) for y in table if table[y] != table[x]}
        for x in table
    ]
    assert found.sensitivity == max(sum(len(b) == 1 for b in own) for own in blocks)
    assert found.block_sensitivity == max(packed(list(own)) for own in blocks)
    if problem.alphabet == 2:
        for queries, error in enumerate(found.randomised_errors[:3]):
            assert error == pytest.approx(randomised_error(table, n, queries), abs=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_the_known_inequalities(seed):
    """Buhrman and de Wolf, "Complexity measures and decision tree complexity: a survey"."""
    problem = random_bits(4, seed)
    m, quantum = qquery.measures(problem), qquery.least_queries(problem)
    assert m.sensitivity <= m.block_sensitivity <= m.certificate <= m.deterministic
    assert m.deterministic <= m.certificate_0 * m.certificate_1
    assert m.approximate_degree <= m.degree <= m.deterministic and m.degree <= m.sensitivity**2
    assert m.approximate_degree <= min(2 * quantum.upper, m.randomised)
    assert quantum.lower <= m.randomised <= m.deterministic
    assert m.block_sensitivity <= 3 * m.randomised
    coefficients = problem.outputs.astype(int).reshape([2] * 4)
    for axis in range(4):
        coefficients = np.diff(coefficients, axis=axis, prepend=0)
    assert m.degree == np.argwhere(coefficients).sum(1).max()


def test_published_and_trial_values():
    m = qquery.measures(qquery.ambainis())  # Ambainis, quant-ph/0305028
    assert (m.degree, m.deterministic, m.sensitivity, m.block_sensitivity) == (2, 3, 2, 3)
    errors = qquery.measures(qquery.triangle(5)).randomised_errors
    assert errors[4:] == pytest.approx([0.365470, 0.290549], abs=1e-6)
    assert qquery.measures(qquery.associativity(2)).randomised == 2  # with exactly 1/3
