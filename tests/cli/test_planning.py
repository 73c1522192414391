"""The planner, the comparison at any size, and time limits."""

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom
from support import ROOT

import qquery
from qquery._app import cache, kept
from qquery._checker.least_error import learning_queries
from qquery._files.readers.names import CATALOGUE

LARGE = """triangle:34 subgraph:20:C4 connectivity:12 st-connectivity:12 bipartite:12 graph-collision:C24
associativity:7 identity:7:x*y=y*x or:40 and:40 parity:40 majority:41 threshold:40:2 exact:40:3 ambainis
distinctness:9:9 k-distinctness:9:9:3 k-sum:9:7:3 collision:4 search:6 ordered-search:6 weight:4:3
interrogation:3 bits:0110 formula:a&b anf:a*b+1 symmetric:0010110 nand-tree:8
recursive-majority:4 deutsch-jozsa:2 bernstein-vazirani:2 simon:1""".split()  # noqa: SIM905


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
    [("triangle:34", 264, 88, 8), ("associativity:24", 288, 228, 15)],
)
def test_a_proven_advantage(name, lower, queries, first, cli):
    (row,) = cli("compare", name, "--json").data
    assert (row["randomised_lower"], row["queries"], row["advantage_from"]) == (
        lower,
        queries,
        first,
    )
    assert row["advantage"] and row["randomised_upper"] < 0.85 * row["positions"]
    assert row["adv_upper"] < 0.7 * row["positions"]


def test_every_family_is_tried_below():
    assert {name.split(":")[0] for name in LARGE} == set(CATALOGUE) - {"marked"}  # a relation


@pytest.mark.parametrize("name", LARGE)
def test_the_whole_catalogue_gets_every_bound(name):
    (row,) = qquery.compare(qquery.load_problem(name), time_limit=0)
    assert 0.99 < row.adv_lower <= row.adv_upper <= row.positions
    assert 1 <= row.quantum_lower <= row.randomised_lower <= row.randomised_upper <= row.positions
    assert row.quantum_lower <= row.quantum_upper <= row.randomised_upper


@pytest.mark.parametrize("error", [0.45, 0.1, 0.01, 1e-6])
def test_the_default_makes_the_fewest_queries_at_every_error(error, cli):
    def queries(*words):
        return cli("run", "triangle:12", "0" * 66, "--error", error, *words, "--json").data[
            "queries"
        ]

    others = [("--algorithm", "network"), ("--algorithm", "stationary", "--graph", "tree")]
    assert queries() <= min(queries(*words) for words in others)
    assert error != 0.01 or queries() <= 105


def test_closed_forms_come_first_and_nothing_hopeless_is_started(cli):
    result = cli("run", "or:1000", "0" * 999 + "1", "--time-limit", 5, "--no-cache", "--json")
    assert (result.data["queries"], result.data["finished"]) == (28, True)
    assert (
        cli("run", "threshold:100:3", "0" * 97 + "111", "--json").data["results"][0]["answer"] == 1
    )


def test_the_default_run_takes_no_walk_that_refuses_inputs(cli):
    data = cli("run", "k-distinctness:30:16:3", ",".join("1" * 30), "--json").data
    assert data["results"][0]["answer"] == 1


@pytest.mark.slow
def test_a_comparison_says_what_a_time_limit_cut_short(cli):
    (row,) = cli("compare", "associativity:3", "--time-limit", 0, "--json").data
    assert (
        not row["finished"]
        and "a time limit cut short" in row["note"]
        and "our count" in row["note"]
    )
    assert cli("compare", "or:3", "--json").data[0]["finished"]


def test_a_count_holds_as_many_cells_as_pay_and_a_run_as_many_as_simulate(cli):
    assert (
        cli("lg", "associativity:120", "--graph", "tree", "--json").data["stationary_queries"]
        < 2202
    )
    assert qquery.design(qquery.associativity(120)).algorithm.queries == 2899


def test_losing_to_learning_the_input_is_said(cli):
    assert "learning the whole input takes 2,490" in cli("circuit", "subgraph:100:C5").out


@pytest.mark.parametrize(("positions", "alphabet"), [(1, 2), (9, 2), (16, 4), (200, 3), (20001, 2)])
def test_the_queries_of_learning_against_the_binomial_tail(positions, alphabet):
    for error in (1 / 3, 0.01):
        least = binom.isf(error, positions, 1 - 1 / alphabet)
        slack = 0 if positions <= 20000 else positions**0.5
        assert least <= learning_queries(positions, alphabet, error) <= least + slack


def test_a_count_needs_no_table(cli):
    (row,) = cli("compare", "associativity:1000000000", "--json").data
    assert row["queries"] <= 3.3e13 and row["randomised_lower"] == 10**18 // 2
    assert row["adv_lower"] == pytest.approx(1e9) and row["advantage_from"] == 15
    assert cli("compare", "subgraph:100000:K4", "--json").data[0]["queries"] > 10**5
