"""Monotone span programs as upper ends, against the whole SDP and against electrical flows."""

import math
from itertools import product

import numpy as np
import pytest
from support import GROUPS, invariant_monotone

import qquery
from qquery._bounds.adversary.solvers.above import ladder
from qquery._bounds.adversary.solvers.monotone import compact_function
from qquery._bounds.adversary.solvers.solver import Task
from qquery._checker.adversary.spans import Extremes


def span_program(problem):
    function = compact_function(problem)
    (rung,) = (rung for rung in ladder.ladder(function) if isinstance(rung, ladder._SpanRung))
    return function, rung.climbed(Task(problem, 1e-6, False, False)).above


def saved(problem, path, change=None):
    above = span_program(problem)[1]
    qquery.save_witnesses(
        qquery.AdversaryBound(problem, 0.0, above.value, "", above=above.witness), path
    )
    if change:
        arrays = {name.removeprefix("above."): array for name, array in np.load(path).items()}
        change(arrays)
        np.savez(path, **{name: arrays[name.removeprefix("above.")] for name in np.load(path)})
    return above.value


@pytest.mark.parametrize("n", [3, 4, 5, 6])
def test_connectivity_costs_what_its_flows_do(n):
    """Unit flows between all pairs have at most a path's energy, and every cut then costs 1."""
    value = span_program(qquery.load_problem(f"connectivity:{n}"))[1].value
    assert value == pytest.approx(math.sqrt((n**3 - n) / 6), rel=1e-5)


@pytest.mark.parametrize(("kind", "seed"), list(product(["real", "complex", "none"], range(3))))
def test_the_vectors_of_the_extremes_serve_every_input(kind, seed):
    problem = invariant_monotone(GROUPS[kind][0] if kind in GROUPS else [range(5)], seed)
    function, above = span_program(problem)
    extremes, inputs = Extremes.of(function), problem.inputs
    values = function.values(inputs)
    covers = [
        [value == own and (word * own + x * (not own) <= x * own + word * (not own)).all()
         for word, own in zip(extremes.words, extremes.values, strict=True)].index(True)
        for x, value in zip(inputs, values, strict=True)
    ]  # fmt: skip
    sums, norms = 0, 0
    for j, rows in enumerate(extremes.with_vectors):
        u = np.zeros((len(rows), above.witness.spans[j].shape[1]))
        u[rows] = above.witness.spans[j]
        u = u[covers]
        sums += (inputs[values, j, None] != inputs[~values, j]) * (u[values] @ u[~values].T)
        norms += (u**2).sum(1)
    assert sums == pytest.approx(1, abs=1e-9)
    assert math.sqrt(norms[values].max() * norms[~values].max()) == pytest.approx(above.value)
    assert qquery.adversary_bound(problem, gap=1e-3).lower <= above.value


@pytest.mark.parametrize("exact", [False, True])
def test_a_saved_one_is_proven_again(exact, tmp_path):
    problem, path = qquery.load_problem("connectivity:4"), tmp_path / "span.npz"
    value = saved(problem, path)
    found = qquery.verify(path, problem=problem, exact=exact)
    assert np.load(path)["format_version"] == 4
    assert found.valid and found.upper == pytest.approx(value)
    assert not qquery.verify(path, problem=qquery.triangle(4)).valid


def test_shorter_vectors_or_fewer_certificates_are_refused(tmp_path):
    def shortened(arrays):
        arrays["span_0"] *= 0.99

    def without_the_stars(arrays):
        certificates = arrays["certificates"]
        star = np.isin(certificates @ 2 ** np.arange(6), [7, 25, 42, 52])
        assert star.sum() == 4
        arrays["certificates"] = certificates[~star]

    for change in (shortened, without_the_stars):
        saved(qquery.load_problem("connectivity:4"), tmp_path / "span.npz", change)
        assert not qquery.verify(tmp_path / "span.npz").valid
