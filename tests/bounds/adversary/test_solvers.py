import math
from dataclasses import replace
from itertools import islice, product

import numpy as np
import pytest
from support import by_ends, objective_and_residual, random_bits, random_problem, ratio

import qquery
from qquery._bounds.adversary.bound import narrow
from qquery._bounds.adversary.solvers.whole import orbit_model
from qquery._bounds.adversary.solvers.whole.hamming import WeightModel
from qquery._bounds.adversary.solvers.whole.newton import small_side_candidates
from qquery._bounds.adversary.solvers.whole.small_side import SmallSide


def check_witnesses(bound):
    inputs, outputs = bound.problem.inputs, bound.problem.outputs
    objective, residual = objective_and_residual(inputs, outputs, bound.solution.vectors)
    assert residual <= 1e-9 and objective == pytest.approx(bound.upper, 1e-8)
    assert ratio(inputs, outputs, bound.gamma) == pytest.approx(bound.lower, 1e-9)


@pytest.mark.parametrize("solver", ["auto", "scs"])
@pytest.mark.parametrize(
    ("name", "nonnegative", "value", "digits"),
    [
        # Høyer, Lee and Špalek, "Negative weights make adversaries stronger", and Špalek's tables
        ("ambainis", False, 2.5135, 4),
        ("ambainis", True, 2.5, 5),
        ("bits:0001001000001000", False, 2.7030, 4),
        ("bits:0001001000001000", True, 2.6708, 4),
        # Reichardt and Špalek's table of span-program gadgets
        ("majority:3", False, 2, 5),
        ("bits:10000001", False, 3 / math.sqrt(2), 5),
        ("exact:3:2", False, math.sqrt(7), 5),
        # closed forms
        ("or:5", False, math.sqrt(5), 5),
        ("parity:4", False, 4, 5),
        ("threshold:4:2", False, math.sqrt(6), 5),
        ("triangle:3", False, math.sqrt(3), 5),
        # an independent prototype
        ("associativity:2", False, 2.732051, 5),
    ],
)
def test_known_values(name, nonnegative, value, digits, solver):
    bound = qquery.adversary_bound(
        qquery.load_problem(name), solver=solver, nonnegative=nonnegative
    )
    assert bound.converged and bound.lower <= bound.upper
    assert (bound.lower, bound.upper) == pytest.approx((value, value), abs=10.0**-digits)


def test_triangle_4_with_witnesses_on_the_whole_domain():
    check_witnesses(bound := qquery.adversary_bound(qquery.triangle(4)))
    assert bound.converged and bound.lower <= 3 <= bound.upper


@pytest.mark.parametrize("seed", range(18))
def test_random_functions(seed):
    problem = random_problem(seed)
    check_witnesses(bound := qquery.adversary_bound(problem))
    check_witnesses(reference := qquery.adversary_bound(problem, solver="scs", gap=1e-3))
    assert (
        bound.converged
        and reference.lower <= bound.upper + 1e-9
        and bound.lower <= reference.upper + 1e-9
    )
    older = qquery.adversary_bound(problem, nonnegative=True)
    assert older.converged and older.gamma.min() >= 0 and older.lower <= bound.upper + 1e-9
    graph = qquery.best_learning_graph(problem)
    vectors = qquery.compile_learning_graph(graph, problem).vectors
    objective, residual = objective_and_residual(problem.inputs, problem.outputs, vectors)
    assert residual <= 1e-9 and bound.lower - 1e-9 <= objective <= graph.complexity + 1e-9


DEGENERATE = [
    (qquery.Problem.from_function(all, 6), math.sqrt(6)),
    (qquery.Problem.from_function(lambda x: x[0] ^ x[4], 6), 2),
    (qquery.Problem.from_function(lambda x: x[1] == 3, 3, 4), 1),
    (qquery.Problem.from_table({w + w: any(w) for w in product((0, 1), repeat=3)}), math.sqrt(3)),
    (qquery.Problem.from_table({"000": 0, "002": 1}), 1),
    (qquery.Problem.from_function(lambda x: sum(x) % 3 == 0, 2, 3), 2),
]


@pytest.mark.parametrize(("problem", "value"), DEGENERATE)
def test_degenerate_cases_by_each_method(problem, value):
    for generators in ([], problem.group.generators):
        interior = orbit_model.OrbitModel(problem, generators, False).candidates()
        newton = small_side_candidates(SmallSide(problem, generators))
        for candidates, gap in ((interior, 1e-6), (newton, 1e-4)):
            check_witnesses(bound := narrow(candidates, gap))
            assert bound.lower - 1e-9 <= value <= bound.upper + 1e-9 and bound.gap <= gap


@pytest.mark.parametrize(
    "problem", [random_bits(5), qquery.triangle(4), qquery.distinctness(3, 4), random_problem(5)]
)
def test_the_small_side_form_brackets_the_interior_point(problem):
    exact = qquery.adversary_bound(problem)
    bound = narrow(small_side_candidates(SmallSide(problem, problem.group.generators)), 1e-3)
    check_witnesses(bound)
    assert bound.gap <= 1e-3 and bound.lower <= exact.upper and exact.lower <= bound.upper


@pytest.mark.parametrize("seed", range(10))
def test_the_terwilliger_form_equals_the_listed_one(seed):
    rng, n = np.random.default_rng(seed), 3 + seed % 4
    values = rng.permutation([0, 1, *rng.choice([0, 1, None], n - 1)])
    problem = qquery.Problem.from_function(lambda x: values[sum(x)], n)
    bound = narrow(WeightModel(problem, problem.domain.by_weight).candidates(), 1e-6)
    listed = qquery.adversary_bound(problem)
    assert (
        bound.gap <= 1e-6
        and bound.lower <= listed.upper + 1e-9
        and listed.lower <= bound.upper + 1e-9
    )


@pytest.mark.parametrize(("n", "k"), [(40, 7), (200, 1), (25, 13)])
def test_large_thresholds(n, k):
    bound = qquery.adversary_bound(qquery.threshold(n, k))
    assert bound.converged and bound.lower <= math.sqrt(k * (n - k + 1)) <= bound.upper


@pytest.mark.parametrize("name", ["triangle:2", "threshold:3:0", "threshold:30:0"])
def test_a_constant_has_bound_zero(name):
    bound = qquery.adversary_bound(qquery.load_problem(name))
    assert (bound.lower, bound.upper, bound.converged) == (0, 0, True)


@pytest.mark.parametrize("solver", ["auto", "scs"])
def test_the_time_limit_leaves_a_proven_interval(solver):
    check_witnesses(bound := qquery.adversary_bound(random_bits(5), time_limit=0, solver=solver))
    assert not bound.converged and 1 <= bound.lower < bound.upper <= 5 + 1e-9


@pytest.mark.parametrize("steps", [0, 5])
def test_ctrl_c_leaves_a_proven_interval(steps, monkeypatch):
    iterates = orbit_model.iterates

    def interrupted(*arguments, **options):
        yield from islice(iterates(*arguments, **options), steps)
        raise KeyboardInterrupt

    monkeypatch.setattr(orbit_model, "iterates", interrupted)
    check_witnesses(bound := qquery.adversary_bound(random_bits(5)))
    assert bound.interrupted and not bound.converged


@pytest.mark.parametrize("compact", [False, True])
def test_a_problem_beyond_every_solver_gets_an_interval(compact, tmp_path):
    problem = qquery.subgraph(4, "P3")
    exact = qquery.adversary_bound(problem)
    bound = by_ends(problem, 1e-4, 20, *(["monotone"] if compact else ["chosen", "plain"]))
    assert 0.99 * exact.lower <= bound.lower <= exact.upper and exact.lower <= bound.upper
    assert not compact or bound.gap < 1e-3
    qquery.save_witnesses(bound, tmp_path / "f.npz")
    found = qquery.verify(tmp_path / "f.npz")
    assert found.valid and (found.lower, found.upper) == pytest.approx((bound.lower, bound.upper))


def test_a_corrupted_vector_is_caught():
    solution = qquery.adversary_bound(qquery.majority(3)).solution
    for damage in (1e-6, np.nan):
        vectors = [u.copy() for u in solution.vectors]
        vectors[1][3] += damage
        with pytest.raises(qquery.CheckError, match="pair 011"):
            replace(solution, vectors=vectors).check()


def test_low_rank():
    solution = qquery.adversary_bound(qquery.triangle(4)).solution
    narrowed = qquery.low_rank_solution(solution)
    narrowed.check()
    assert narrowed.rank <= solution.rank / 2 and narrowed.objective <= 3.0031


@pytest.mark.slow
@pytest.mark.parametrize(  # within the intervals that an independent prototype proved
    ("name", "gap", "low", "high"),
    [("triangle:5", 1e-6, 3.23, 4.21), ("associativity:3", 1e-3, 4.90, 5.00)],
)
def test_the_largest_problems(name, gap, low, high):
    bound = qquery.adversary_bound(qquery.load_problem(name), gap=gap)
    assert bound.converged and low <= bound.lower <= bound.upper <= high


def test_the_ends_are_narrowed_when_the_only_whole_solver_gives_up(monkeypatch):
    from qquery._bounds.adversary.solvers import choice
    from qquery._bounds.adversary.solvers.solver import WholeSolver
    from qquery._bounds.sdp.estimate import Estimate

    class GivingUp(WholeSolver):
        hopeful = True

        def estimate(self):
            return Estimate(0.0, 0.0)

        def candidates(self):
            return iter(())

    monkeypatch.setattr(choice, "_WHOLE", (GivingUp,))
    bound = qquery.adversary_bound(qquery.triangle(4), gap=0.05)
    assert bound.converged and bound.lower <= 3 <= bound.upper
