from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog
from support import ROOT

import qquery
from qquery import Pattern, Program


def shipped(name):
    return qquery.read_program(ROOT / "configs" / "programs" / f"{name}.toml")


@pytest.mark.parametrize(
    ("name", "table"),  # the paper's global, local and total costs, as exponents in 14ths
    [
        (
            "triangle",
            [
                (0, 18, 18),
                (3, 17, 17),
                (2, 15, 18),
                (0, 10, 15),
                (7, 13, 18),
                (2, 5, 17),
                (4, 4, 18),
            ],
        ),
        (
            "associativity",
            [
                (0, 20, 20),
                (0, 13, 13),
                (3, 19, 19),
                (2, 17, 20),
                (1, 15, 20),
                (1, 14, 20),
                (0, 12, 19),
                (1, 12, 19),
                (7, 7, 15),
                (5, 5, 20),
            ],
        ),
    ],
)
def test_every_cell_of_the_papers_tables(name, table):
    stages = qquery.program_costs(shipped(name))
    assert [(14 * s.global_cost, 14 * s.local_cost, 14 * s.cost) for s in stages] == table
    assert stages[-1].regime == "sparse" and stages[-4].regime == "dense"


def test_numbers_follow_the_theorem():
    program = Program("1-2,2-3", {1: 4, 2: 13, 3: 1}, {"1-2": 6, "2-3": 2}, "1,2,1-2,3,2-3", n=100)
    before = 5 * (100 / 13) ** 0.5
    expected = [
        26,
        60,
        5 * 10 * 2,
        before * 13,
        before * (13 / 6) ** 0.5 * 20,
        before * (13 / 6) ** 0.5 * 10 * 13**0.5,
    ]
    assert [s.cost for s in qquery.program_costs(program)] == pytest.approx(expected)


@pytest.mark.parametrize("name", ["triangle", "associativity"])
def test_rounded_parameters_keep_the_exponent(name):
    program = shipped(name)
    for n in (20, 1000, 10**6, 10**12):
        qquery.CompiledProgram(program.at(n))
        assert (
            0.1 < qquery.program_cost(program.at(n)) / n ** float(qquery.program_cost(program)) < 30
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sizes": {1: "1/2", 2: "9/8"}}, "Admissibility 1"),
        ({"degrees": {"1-2": "3/4"}}, "Admissibility 2"),
        ({"sizes": {1: "1/4", 2: "3/4"}}, "Admissibility 3"),
        ({"schedule": "1,1-2,2"}, "before its end 2"),
        ({"schedule": "1,2"}, "1-2 is never loaded"),
        ({"schedule": "1,2,1,1-2"}, "twice"),
        ({"schedule": "1,2,1-3"}, "no vertex or edge"),
        ({"sizes": {1: "1/0", 2: 0}}, "fraction"),
        ({"degrees": {}}, "missing"),
    ],
)
def test_what_fails_is_named(change, message):
    good = {
        "pattern": "1-2",
        "sizes": {1: "1/2", 2: "1/2"},
        "degrees": {"1-2": 0},
        "schedule": "1,2,1-2",
    }
    with pytest.raises(qquery.InputError, match=message):
        Program(**good | change)


@pytest.mark.parametrize(
    (
        "pattern",
        "exponent",
    ),  # the paper for K3 and P5; an independent mixed-integer program for the rest
    [
        ("K2", "1"),
        ("P3", "7/6"),
        ("K3", "9/7"),
        ("P4", "4/3"),
        ("P5", "10/7"),
        ("C4", "41/29"),
        ("K4", "19/13"),
        ("C5", "125/83"),
        ("1>1", "1/2"),
    ],
)
def test_best_exponents(pattern, exponent):
    best = qquery.best_program(pattern)
    assert best.optimal and best.exponent == qquery.program_cost(best.program) == Fraction(exponent)


def brute_force(pattern, schedule):
    """One LP for each choice of smaller ends, regimes and covering edges, written from the theorem."""
    names = [*pattern.vertices, *pattern.links]
    *rows, total, one = np.eye(len(names) + 2)
    value, best = dict(zip(names, rows, strict=True)), np.inf
    covers = list(product(*([e for e in pattern.links if v in e] for v in pattern.vertices)))
    for kinds, cover in product(product(range(4), repeat=len(pattern.links)), covers):
        ends = {e: e[:: 1 - 2 * (k % 2)] for e, k in zip(pattern.links, kinds, strict=True)}
        slots = {e: value[ends[e][0]] + value[e] for e in pattern.links}
        need = [total - s for s in slots.values()] + [one - value[v] for v in pattern.vertices]
        need += [slots[e] - value[v] for v, e in zip(pattern.vertices, cover, strict=True)]
        before = 0
        for step in schedule:
            if step in pattern.vertices:
                need += [
                    total - before - one / 2 - slots[e] + value[step] for e in slots if step in e
                ]
                before = before + (one - value[step]) / 2
                continue
            (small, large), dense = map(value.get, ends[step]), kinds[pattern.links.index(step)] > 1
            need += [
                large - small,
                large - value[step],
                (slots[step] - large) * (1 if dense else -1),
            ]
            need.append(total - before - (large if dense else (small + large) / 2))
            before = before + (large - value[step]) / 2
        found = linprog(total[:-1], -np.array(need)[:, :-1], np.array(need)[:, -1])
        best = min(best, found.fun if found.success else np.inf)
    return best


@pytest.mark.parametrize(("text", "stride"), [("P3", 2), ("K3", 24)])
def test_a_schedules_optimum_equals_brute_force(text, stride):
    pattern = Pattern.parse(text)
    orders = permutations([*pattern.vertices, *pattern.links])
    valid = [s for s in orders if all(s.index(e) > s.index(v) for e in pattern.links for v in e)]
    for schedule in valid[::stride]:
        best = qquery.best_program(pattern, schedule)
        assert best.program.steps == list(schedule)
        assert best.optimal and float(best.exponent) == pytest.approx(
            brute_force(pattern, schedule)
        )


@pytest.mark.parametrize("pattern", ["K3", "1-2,1-3,1-4"])
def test_the_search_equals_the_best_schedule(pattern):
    pattern = Pattern.parse(pattern)
    orders = permutations([*pattern.vertices, *pattern.links])
    valid = [s for s in orders if all(s.index(e) > s.index(v) for e in pattern.links for v in e)]
    assert qquery.best_program(pattern).exponent == min(
        qquery.best_program(pattern, s).exponent for s in valid
    )


def test_the_time_limit_gives_an_admissible_program():
    best = qquery.best_program("K5", time_limit=0)
    assert not best.optimal and best.lower <= best.exponent == qquery.program_cost(best.program)


def test_associativity_is_the_papers_path_and_its_contractions():
    import networkx as nx

    graphs = qquery.certificate_graphs("x*(y*z) = (x*y)*z")
    largest = nx.DiGraph((e.tail, e.head) for e in graphs[0].edges)
    assert nx.is_isomorphic(largest, nx.DiGraph([(2, 1), (2, 3), (3, 4), (5, 4)]))
    assert len(graphs) > 1 and [b.exponent for b in qquery.best_programs(graphs)] == [
        Fraction(10, 7)
    ]


def test_other_identities_and_functions_on_tables():
    assert qquery.best_programs(qquery.certificate_graphs("x*y = y*x"))[0].exponent == 1
    assert qquery.best_programs(qquery.certificate_graphs("x*x = x"))[0].exponent == Fraction(1, 2)
    flexible = qquery.certificate_graphs("x*(y*x) = (x*y)*x")
    assert qquery.best_programs(flexible)[0].exponent == qquery.best_program("K1,3").exponent
    cycle = qquery.Problem.from_function(
        lambda x: (x[1] and x[5] and x[6]) or (x[2] and x[7] and x[3]), 9
    )
    assert [b.exponent for b in qquery.best_programs(qquery.certificate_graphs(cycle))] == [
        Fraction(9, 7)
    ]


@pytest.mark.parametrize("text", ["x*y*z = x", "x = x", "x*y", "x*(y = y", "x+y = y*x"])
def test_bad_identities(text):
    with pytest.raises(qquery.InputError):
        qquery.certificate_graphs(text)


def test_files_and_drawings(tmp_path):
    program = qquery.best_program("a>b,b>c,c>c").program
    for saved in (program, program.at(50)):
        qquery.save_program(saved, tmp_path / "p.toml")
        assert qquery.program_costs(
            qquery.read_program(tmp_path / "p.toml")
        ) == qquery.program_costs(saved)
    assert len(qquery.draw_program(program, tmp_path / "p.pdf").axes) == 1 + len(program.schedule)
