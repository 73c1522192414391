"""The planner, the comparison at any size, and time limits."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from support import ROOT

import qquery
from qquery._app import cache, kept
from qquery._app.counts import counts_at_any_size
from qquery._files.readers.names import CATALOGUE

LARGE = """triangle:34 subgraph:20:C4 connectivity:12 st-connectivity:12 bipartite:12 graph-collision:C24
associativity:7 identity:7:x*y=y*x or:40 and:40 parity:40 majority:41 threshold:40:2 exact:40:3 ambainis
distinctness:9:9 k-distinctness:9:9:3 k-sum:9:7:3 collision:4 search:6 ordered-search:6 weight:4:3
interrogation:3 bits:0110 formula:a&b anf:a*b+1 symmetric:0010110 nand-tree:8
recursive-majority:4""".split()  # noqa: SIM905


def table_file(file, table):
    return file("\n".join(" ".join(map(str, row)) for row in table))


@pytest.mark.parametrize(
    "name",
    [
        "triangle:4",
        "or:9",
        pytest.param("distinctness:4:4", marks=pytest.mark.slow),
        "identity:3:x*y=y*x",
    ],
)
def test_the_default_makes_no_more_queries_than_any_method(name):
    problem = qquery.load_problem(name)
    counts = [
        qquery.design(problem, m).algorithm.queries for m in ("network", "stationary", "walk")
    ]
    assert qquery.design(problem).algorithm.queries <= min(counts)


@pytest.mark.parametrize(
    ("words", "method", "queries"),
    [
        ("triangle:5", "network", 3),
        ("associativity:4", "stationary", 22),
        ("associativity:12", "stationary", 89),
        ("triangle:10 --graph paper", "stationary", 25),
        ("triangle:1000 --graph paper --algorithm stationary", "stationary", 7817),
        ("triangle:20000 --graph paper", "stationary", 400_000),
    ],
)
def test_what_a_circuit_gets(words, method, queries, cli):
    data = cli("circuit", *words.split(), "--json").data
    assert data["algorithm"] == method and data["queries"] <= queries


def test_a_table_runs_with_no_option_and_the_simulator_is_named(cli, file):
    for n, simulator in ((7, "oracle"), (20, "lumped")):
        path = table_file(file, np.add.outer(range(n), range(n)) % n)
        data = cli("run", "associativity", path, "--json").data
        assert (data["algorithm"], data["simulator"]) == ("stationary", simulator)
        assert data["queries"] < n * n and data["results"][0]["answer"] == 0
    assert "reads the input classically" in cli("run", "associativity", path).out


@pytest.mark.parametrize(("damage", "cause"), [("", "59"), ("x", "x"), ("1 1", "61")])
def test_a_damaged_large_table_gets_a_clear_error(damage, cause, cli, file):
    table = (np.add.outer(range(60), range(60)) % 60).astype(object)
    table[30, 31] = damage
    result = cli("run", "associativity", table_file(file, table))
    assert result.status == 2 and "31" in result.err and cause in result.err


def test_an_input_that_no_simulator_takes_is_told_what_would_work(cli):
    club = ROOT / "configs" / "inputs" / "karate.edges"
    result = cli("run", "triangle", club, "--algorithm", "stationary", "--graph", "paper")
    assert result.status == 2 and "--algorithm network" in result.err


def test_a_design_that_was_cut_short_is_not_kept(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(kept, "_WORTH_KEEPING", 0)
    words = ["run", "weight:4:3", "0110", "--queries", 2, "--work-qubits", 1, "--json"]
    hurried = cli(*words, "--time-limit", 0).data
    assert not hurried["finished"] and not list(tmp_path.rglob("*.npz"))
    assert cli(*words).data["error_bound"] < 0.2 < hurried["error_bound"]
    assert len(list(tmp_path.rglob("*.npz"))) == 1
    assert not qquery.design(qquery.triangle(4), time_limit=0).finished


def test_a_relative_cache_folder_is_ignored(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    assert cache.folder().is_absolute()


def test_a_time_limit_also_stops_the_simulation(cli, file, monkeypatch):
    monkeypatch.setattr("qquery._app.commands.shared.designer.GRACE", 0)
    result = cli("run", "triangle", file(nx.to_graph6_bytes(nx.path_graph(40))), "--time-limit", 0)
    assert result.status == 2 and "time limit" in result.err


@pytest.mark.parametrize(
    ("name", "lower", "queries", "first"),
    [("triangle:34", 264, 88, 8), ("associativity:24", 288, 229, 17)],
)
def test_a_proven_advantage(name, lower, queries, first, cli, monkeypatch):
    monkeypatch.setattr("qquery._app.comparison._FAMILY_SECONDS", 100)
    (row,) = cli("compare", name, "--json").data
    assert (row["randomised_lower"], row["queries"], row["advantage_from"]) == (
        lower,
        queries,
        first,
    )
    assert row["advantage"] and row["randomised_upper"] < 0.85 * row["positions"]
    assert row["adv_upper"] < 0.7 * row["positions"] and row["note"] == "out of reach: LG"


def test_every_family_is_tried_below():
    assert {name.split(":")[0] for name in LARGE} == set(CATALOGUE)


@pytest.mark.parametrize("name", LARGE)
def test_the_whole_catalogue_gets_every_bound(name):
    (row,) = qquery.compare(qquery.load_problem(name), time_limit=0)
    assert 0.99 < row.adv_lower <= row.adv_upper <= row.positions
    assert 1 <= row.quantum_lower <= row.randomised_lower <= row.randomised_upper <= row.positions
    assert row.quantum_lower <= row.quantum_upper <= row.randomised_upper


@pytest.mark.parametrize(
    "name", ["triangle:4", "or:6", "majority:5", "distinctness:3:4", "search:5"]
)
def test_the_counts_at_any_size_enclose_the_exact_ones(name):
    problem = qquery.load_problem(name)
    counts, quantum = counts_at_any_size(problem), qquery.least_queries(problem)
    classical = qquery.measures(problem, float(Fraction(1, 3))).randomised
    assert counts.randomised_lower <= classical <= counts.randomised_upper
    assert counts.quantum_lower <= quantum.upper and quantum.lower <= counts.quantum_upper
