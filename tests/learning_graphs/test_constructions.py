"""Graphs in closed form, against their listed graphs and at real sizes."""

from pathlib import Path

import numpy as np
import pytest

import qquery
from qquery._learning_graphs.language.listed_program import _ListedProgram

PROGRAMS = Path(__file__).parents[2] / "configs" / "programs"


def made(name, graph, sizes=None):
    problem = qquery.load_problem(name)
    names = qquery.construction(problem, graph).sizes
    return qquery.construction(problem, graph, sizes=dict(zip(names, sizes or (), strict=False)))


@pytest.mark.parametrize(
    ("name", "graph", "sizes"),
    [
        ("triangle:4", "program", None),
        ("triangle:4", "program", (2, 2, 1, 2, 2, 1)),
        ("subgraph:4:C4", "program", None),
        ("subgraph:3:1>2,2>2", "program", (2, 2, 1)),
        ("identity:2:x*y=y*x", "program", None),
        ("triangle:4", "le-gall", None),
        ("triangle:5", "le-gall", (1, 3, 3)),
        ("triangle:5", "le-gall", (2, 2, 2)),
        ("threshold:6:2", "levels", None),
        ("distinctness:3:4", "levels", None),
    ],
)
def test_a_listed_graph_is_within_its_closed_form_and_compiles(name, graph, sizes):
    counted = made(name, graph, sizes)
    listed = qquery.list_construction(counted)
    assert listed.complexity <= counted.value * (1 + 1e-7)
    if counted.problem.domain.size <= 100:
        assert (
            qquery.compile_learning_graph(listed, counted.problem).upper <= counted.value * 1.0001
        )
    else:
        listed.validate(counted.problem)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("triangle:4", (2, 2, 1, 2, 2, 1)),
        ("triangle:5", (1, 3, 1, 0, 1, 2)),
        ("subgraph:4:P3", (2, 1, 2, 1, 2)),
        ("subgraph:4:1>2,2>3", (2, 2, 1, 3, 0)),
    ],
)
def test_a_programs_counts_are_those_of_its_edges_and_flows(name, sizes):
    """A position that two slots share is counted twice here, as in the closed form."""
    counted = made(name, "program", sizes)
    lazy = _ListedProgram(counted)
    graph = lazy.listed(counted.problem)
    flow = graph.flows.row(graph.flows.symmetry.typical[0])
    listing = lazy.listing(len(counted.stages))
    held = np.array([sum(-1 not in p for ps in v.slots for p in ps) for v in listing.vertices])
    lengths = held[listing.heads] - held[listing.tails]
    for number, stage in enumerate(counted.stages):
        here = graph.stages == number
        used = here & (flow > 0)
        assert flow[used] == pytest.approx(1 / used.sum())
        found = [here.sum() / used.sum(), lengths[here].mean(), lengths[used].mean()]
        assert found == pytest.approx([stage.speciality, stage.length, stage.used_length])


@pytest.mark.parametrize(
    ("name", "graph", "most"),
    [
        ("subgraph:1000:K4", "program", 89_538),
        ("subgraph:1000000:C5", "program", 7.83e9),
        ("triangle:1000000000000", "program", 3.93e15),
        ("associativity:1000", "program", 3.9e5),
        ("triangle:1000", "le-gall", 10_724),
        ("triangle:1000000", "le-gall", 5.509e7),
        ("triangle:1000000000000", "le-gall", 1.664e15),
        ("threshold:1000000000:2", "levels", 1.24e6),
    ],
)
def test_real_sizes_are_saved_and_verified(name, graph, most, cli, tmp_path):
    row = cli("lg", name, "--graph", graph, "--save", tmp_path / "f.npz", "--json").data
    found = qquery.verify(tmp_path / "f.npz", problem=qquery.load_problem(name))
    assert found.valid and found.upper == row["value"] <= most
    assert row["value"] <= sum(row["stages"]) * (1 + 1e-12)


@pytest.mark.parametrize(("name", "lg"), [("threshold:6:2", 4.248865), ("threshold:6:3", 5.114786)])
def test_the_levels_meet_the_best_listed_graph(name, lg, tmp_path):
    counted = made(name, "levels")
    qquery.save_witnesses(counted, tmp_path / "f.npz")
    best = qquery.best_learning_graph(counted.problem).complexity
    found = [counted.lower, counted.value, best, qquery.verify(tmp_path / "f.npz").lg_lower]
    assert found == pytest.approx([lg] * 4, abs=2e-5)


def test_the_levels_have_no_dual_where_some_set_is_never_needed():
    assert made("k-sum:4:2:3", "levels").lower is None


def test_a_program_file_gives_the_schedule(cli):
    words = "lg", "triangle:1000", "--graph", "program", "--program"
    row = cli(*words, PROGRAMS / "triangle.toml", "--json").data
    assert row["schedule"] == ",".join(qquery.read_program(PROGRAMS / "triangle.toml").schedule)
    assert "is for the pattern 1-2, not" in cli(*words, PROGRAMS / "edge.toml").err
    assert (
        "--sizes takes x,a,b" in cli("lg", "triangle:9", "--graph", "le-gall", "--sizes", "1").err
    )


@pytest.mark.parametrize("graph", ["program", "le-gall"])
def test_they_run_where_they_can_be_listed(graph, cli):
    assert (
        cli("run", "triangle:4", "--all", "--graph", graph, "--json").data["worst_error"] <= 1 / 3
    )


def test_compare_says_which_count_is_only_proven():
    (row,) = qquery.compare(qquery.triangle(10**12))
    assert row.quantum_upper < row.queries and "only proven, from Le Gall's graph" in row.note


def test_the_papers_walk_for_associativity_saves_a_graph(cli, tmp_path):
    cli("lg", "associativity:1000", "--graph", "paper", "--save", tmp_path / "f.npz")
    assert qquery.verify(tmp_path / "f.npz").upper == made("associativity:1000", "program").value
