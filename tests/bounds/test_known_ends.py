"""The ends that need no solver: against solved values, published figures, and each other."""

import math
from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy import sparse

import qquery
from qquery._bounds.known import ends_without_graphs, known_ends
from qquery._checker.measures import KnownEnds, Measure
from qquery._checker.theorems.cycles import TwoCycles
from qquery._learning_graphs.constructions import drafts
from qquery._problems.structures.pattern import slot


def known(name, ends=known_ends):
    problem = qquery.load_problem(name)
    return KnownEnds(problem, ends(problem))


SMALL = [
    *(f"symmetric:{''.join(bits)}" for bits in product("01", repeat=5) if bits[0] == "0"),
    *("threshold:7:3", "exact:7:2", "symmetric:01100101", "nand-tree:2", "recursive-majority:1"),
    *(f"distinctness:{n}:{q}" for n, q in [(2, 2), (2, 9), (3, 2), (3, 3), (3, 6), (4, 3), (4, 4)]),
    *(f"k-distinctness:{size}" for size in ["3:2:3", "3:5:3", "4:2:3", "4:3:3", "5:2:3"]),
    *(f"k-sum:{size}" for size in ["2:7:2", "3:2:2", "3:5:2", "3:3:3", "4:2:3", "4:3:2", "3:6:1"]),
    *("connectivity:4", "st-connectivity:4", "bipartite:4", "triangle:4", "subgraph:4:P3"),
    *("graph-collision:C5", "graph-collision:1-1,1-2,2-3", "associativity:2", "collision:4"),
    *("search:5", "ordered-search:7", "weight:4:3", "formula:(a&b)|(b&c)|(c^d)"),
]


@pytest.mark.parametrize("name", SMALL)
def test_every_known_end_holds_the_solved_values(name):
    problem = qquery.load_problem(name)
    ends = known(name)
    solved = qquery.adversary_bound(problem, gap=1e-4, vectors=problem.domain.boolean)
    assert ends.lower(Measure.ADVERSARY) <= solved.upper
    assert solved.lower <= ends.upper(Measure.ADVERSARY)
    if problem.domain.boolean:
        best = qquery.best_learning_graph(problem)
        assert ends.lower(Measure.PLAIN) <= best.complexity
        assert (best.lower or 0) <= ends.upper(Measure.PLAIN)
    if problem.domain.size <= 128:
        classical = qquery.measures(problem)
        assert classical.deterministic <= ends.count(Measure.DETERMINISTIC, "upper")
        assert ends.count(Measure.RANDOMISED, "lower") <= classical.randomised
        assert classical.randomised <= ends.count(Measure.RANDOMISED, "upper")


@pytest.mark.parametrize(
    ("name", "measure", "least", "most"),
    [
        ("distinctness:1000:1000", Measure.ADVERSARY, 44.72, 124.5626),
        ("distinctness:1000:1000", Measure.PLAIN, 124.5624, 124.5626),
        ("distinctness:100:40000", Measure.ADVERSARY, 17.61, 27.2312),
        ("distinctness:1000:4000000", Measure.ADVERSARY, 81.43, 124.57),
        ("threshold:1000:3", Measure.ADVERSARY, 54.7174, 54.7175),
        ("threshold:1000:3", Measure.PLAIN, 226.6599, 226.6601),
        ("threshold:100:3", Measure.PLAIN, 41.0777, 41.0779),
        ("exact:300:2", Measure.QUANTUM, 7, 39),
        ("majority:101", Measure.QUANTUM, 9, 51),
        ("connectivity:34", Measure.ADVERSARY, 47.73, 80.91),
        ("st-connectivity:34", Measure.ADVERSARY, 33.07, 97.66),
        ("bipartite:34", Measure.ADVERSARY, 41.36, 133.99),
        ("connectivity:100", Measure.ADVERSARY, 239.8, 409),
        ("bipartite:1000", Measure.ADVERSARY, 6460, 22_400),
        ("graph-collision:C50", Measure.ADVERSARY, 4.9999, 50),
        ("nand-tree:8", Measure.RANDOMISED, 25, 256),
        ("nand-tree:12", Measure.RANDOMISED, 195, 4096),
        ("recursive-majority:6", Measure.RANDOMISED, 82, 729),
        ("ordered-search:605", Measure.RANDOMISED, 9, 10),
    ],
)
def test_figures_at_real_sizes(name, measure, least, most):
    ends = known(name)
    assert least <= ends.lower(measure) <= ends.upper(measure) <= most


@pytest.mark.parametrize("n", [6, 7])
def test_one_cycle_against_two_as_a_listed_matrix(n):
    def edges(cycle):
        return frozenset(
            slot(n, u, v, False) for u, v in zip(cycle, np.roll(cycle, 1), strict=True)
        )

    rows = sorted({edges((0, *rest)) for rest in permutations(range(1, n))}, key=sorted)
    orders = permutations(range(n))
    columns = sorted({edges(order[:3]) | edges(order[3:]) for order in orders}, key=sorted)
    gamma = sparse.csr_array(
        [[len(x ^ y) == 4 for y in columns] for x in rows], dtype=float
    ).toarray()
    masks = ([[(j in x) != (j in y) for y in columns] for x in rows] for j in (0, 5))
    listed = np.linalg.norm(gamma, 2) / max(np.linalg.norm(gamma * mask, 2) for mask in masks)
    counted = TwoCycles(n, range(3, n - 2), False).square(dict.fromkeys(range(3, n - 2), 1))
    assert listed == pytest.approx(math.sqrt(counted))


@pytest.mark.parametrize("seed", range(6))
def test_no_algorithm_beats_the_count_from_the_adversary_bound(seed):
    table = "".join(map(str, np.random.default_rng(seed).integers(2, size=16)))
    problem = qquery.load_problem(f"bits:{table}")
    error = qquery.least_error(problem, 1).upper
    assert (1 - 2 * error) * qquery.adversary_bound(problem).lower / 2 <= 1


def test_few_inputs_on_many_positions():
    bound = qquery.adversary_bound(qquery.search(200), time_limit=3)
    assert bound.lower == pytest.approx(math.sqrt(199))


def test_a_repeated_variable_is_fixed(tmp_path):
    terms = [" & ".join(f"g{i}_{j}" for j in range(4)) for i in range(100)]
    problem = qquery.formula(" | ".join([*terms, "g0_0 & g1_0"]))
    bound = qquery.adversary_bound(problem)
    assert (bound.lower, bound.upper) == pytest.approx((396**0.5, 402**0.5))
    qquery.save_witnesses(bound, tmp_path / "f.npz")
    assert qquery.verify(tmp_path / "f.npz", problem=problem).lower == pytest.approx(bound.lower)


FAMILIES = {
    "or:{n}": [18, 4096, 10**7],
    "threshold:{n}:3": [18, 24, 4333, 10**7],
    "exact:{n}:2": [18, 4096, 10_000],
    "majority:{n}": [24, 127, 9999],
    "parity:{n}": [24, 4096],
    "distinctness:{n}:{n}": [100, 4096, 6500, 32_767],
    "distinctness:100:{n}": [32_767],
    "k-distinctness:{n}:{n}:3": [100, 4096],
    "k-sum:{n}:100000000000:3": [100, 4096],
    "triangle:{n}": [14, 91, 3162, 10_000],
    "subgraph:{n}:C4": [91, 3162],
    "subgraph:{n}:1>2,2>3": [64, 3162],
    "associativity:{n}": [64, 3162, 32_767],
    "identity:{n}:x*y=y*x": [64, 3162],
    "connectivity:{n}": [91, 2000, 3162],
    "st-connectivity:{n}": [91, 2000],
    "bipartite:{n}": [91, 2000],
}
"""For each family, sizes after which some limit is passed."""
LIMITS = [(family, n) for family, sizes in FAMILIES.items() for n in sizes]
QUICK = {LIMITS[k] for k in np.random.default_rng(0).permutation(len(LIMITS))[:6]}


@pytest.mark.parametrize(
    ("family", "last"),
    [pytest.param(*case, marks=[pytest.mark.slow] * (case not in QUICK)) for case in LIMITS],
)
def test_the_commands_agree_on_both_sides_of_each_limit(family, last):
    ends = []
    for n in (last, last + 1):
        problem = qquery.load_problem(family.format(n=n))
        bound = qquery.adversary_bound(problem, time_limit=1)
        (row,) = qquery.compare(problem, time_limit=4, bounds_only=True)
        assert row.adv_lower == pytest.approx(bound.lower, rel=1e-3)
        assert row.adv_lower <= row.lg_lower <= row.lg
        for name in drafts(problem):
            graph = qquery.construction(problem, name)
            assert max(bound.upper, row.adv_upper) <= graph.value * (1 + 1e-6)
            assert graph.kind != "plain" or row.lg <= graph.value * (1 + 1e-6)
        ends.append([row.adv_lower, row.adv_upper, row.lg])
    assert ends[1] == pytest.approx(ends[0], rel=0.005 + 3 / last)


@pytest.mark.parametrize("name", ["triangle:5", "subgraph:5:C4", "connectivity:5", "exact:9:3"])
def test_a_counted_sensitivity_is_that_of_some_input(name):
    problem = qquery.load_problem(name)
    flips = np.eye(problem.positions, dtype=problem.inputs.dtype)
    changed = sum(problem.domain.values(problem.inputs ^ f) != problem.outputs for f in flips)
    assert problem.certificates.structure.sensitivity in changed
    assert known(name, ends_without_graphs).lower(Measure.BLOCKS) == changed.max()


def test_the_ratio_is_an_interval(cli):
    (row,) = cli("compare", "distinctness:100:40000", "--bounds-only", "--json").data
    assert row["lg_over_adv"] == pytest.approx([1, 27.23113 / 17.61236], rel=1e-5)
    text = cli("compare", "threshold:100:3", "--bounds-only").out
    assert f"{41.07779 / math.sqrt(3 * 98):.3f}" in text.split("LG/ADV±")[1]


def test_a_rule_a_dictionary_and_orbits_give_one_matrix(tmp_path):
    problem = qquery.threshold(5, 2)
    words = list(map(tuple, problem.inputs.tolist()))

    def rule(x, y):
        return sum(a != b for a, b in zip(x, y, strict=True)) == 1

    pairs = {
        (x, y): 1 for x, y in combinations(words, 2) if rule(x, y) and problem(x) != problem(y)
    }
    by_orbits = qquery.bound_from_gamma(problem, {("00011", "00001"): 2.5}, by_orbits=True)
    lowers = [qquery.adversary_lower_bound(problem, gamma) for gamma in (rule, pairs)]
    assert [*lowers, by_orbits.lower] == pytest.approx([8**0.5] * 3)
    qquery.save_witnesses(by_orbits, tmp_path / "f.npz")
    assert qquery.verify(tmp_path / "f.npz", problem=problem).lower == pytest.approx(8**0.5)
    assert qquery.adversary_lower_bound(qquery.search(5), lambda x, y: 1) == pytest.approx(2)


@pytest.mark.parametrize(
    ("gamma", "message"),
    [
        (lambda x, y: "1", "finite real number, not '1'"),
        (lambda x, y: math.nan, "finite real number"),
        ({("01", "10"): 1}, "the same value"),
        ({("01", "00"): 1, ("00", "01"): 2}, "two different entries"),
        ({"01": 1}, "a pair of inputs"),
        ("star", "a real matrix, a function"),
    ],
)
def test_a_wrong_gamma_is_refused(gamma, message):
    with pytest.raises(qquery.InputError, match=message):
        qquery.bound_from_gamma(qquery.or_(2), gamma)


def test_the_witnesses_of_an_error_and_of_a_count_can_be_read():
    for result in (qquery.least_error(qquery.or_(3), 1), qquery.least_queries(qquery.parity(3))):
        assert result.witnesses and all(map(np.size, result.witnesses.values()))


@pytest.mark.parametrize("name", ["threshold:3:0", "(a&b)|(a&c)|(d&e)|(f&g)|(b^h)"])
def test_a_file_with_costs_proves_the_printed_ends(name, cli, tmp_path):
    costs = ",".join("1" * qquery.load_problem(name).positions)
    printed = cli("adv", name, "--costs", costs, "--save", tmp_path / "f.npz", "--json").data
    found = qquery.verify(tmp_path / "f.npz")
    assert (found.lower or 0, found.upper) == pytest.approx((printed["lower"], printed["upper"]))
    assert printed["lower"] >= 0.8 * printed["upper"]
