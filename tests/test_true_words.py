"""What is printed says only what is true, and limits are kept."""

import json
import os
import pickle
import subprocess
import sys
import tracemalloc

import networkx
import pytest

import qquery
from qquery._base.display import rounded


def test_an_advantage_that_is_not_ours_is_still_proven(cli):
    assert "proven, not by ours" in cli("compare", "associativity:2").out


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("rain&~cold", None),
        ("anf:rain*cold+rain", None),
        ("f.txt", "rain & ~cold"),
        ("f.csv", "cold,rain,wet\n0,0,0\n0,1,1\n1,0,0\n1,1,0"),
        ("f.pla", ".i 2\n.o 1\n.ilb cold rain\n01 1\n.e"),
        ("f.blif", ".inputs cold rain\n.outputs y\n.names cold rain y\n01 1\n.end"),
    ],
)
def test_variables_keep_their_names(name, content, cli, file):
    problem = file(content, name) if content else name
    text = cli("run", problem, "01").out
    assert "in the order cold, rain" in text and "cold=0, rain=1" in text
    matrices = cli("adv", problem, "--matrices").out.split("\n\n", 1)[1]
    assert "rain" in matrices and "x0" not in matrices


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.333326, "0.33333"),
        (1 / 3, "1/3"),
        (0.33334, "0.3334"),
        (0.16666, "0.16666"),
        (0.25, "0.2500"),
    ],
)
def test_rounding_up_breaks_no_promise(value, text):
    assert rounded("error", value, 4) == text


def test_one_inputs_error_is_not_called_the_worst(cli):
    text = cli("run", "or:30", "1" * 30).out
    assert "worst" not in text and "on this input" in text and "on every input" in text


def star(amount):
    graph = networkx.DiGraph()
    graph.add_edges_from([(frozenset(), frozenset([j])) for j in range(3)], stage="load r")
    words = ["001", "010", "011", "100", "101", "110", "111"]
    flows = {word: {(frozenset(), frozenset([word.index("1")])): amount} for word in words}
    return qquery.LearningGraph.from_networkx(graph, qquery.or_(3), flows)


def test_an_invalid_graph_has_no_complexity():
    for show in (lambda g: g.complexity, lambda g: g.stage_costs, qquery.draw_learning_graph):
        with pytest.raises(qquery.CheckError):
            show(star(0.1))
    assert "not valid" in star(0.1)._repr_html_()
    assert star(1).complexity == pytest.approx(3**0.5)
    assert qquery.draw_learning_graph(star(1)).axes[0].texts[0].get_text().startswith("load r")


def test_one_problem_out_of_reach_loses_no_other(cli):
    small, large = cli("compare", "or:2", "collision:16", "--json").data
    assert small["queries"] == 1 and large["queries"] is None and "limit" in large["note"]
    assert small["qquery_version"] == large["qquery_version"] == qquery.__version__
    assert cli("compare", "collision:16").status == 2


def test_every_listed_orbit_adds_something():
    problem = qquery.triangle(4)
    orbits = qquery.adversary_orbits(qquery.adversary_bound(problem))
    entries = {(pair.positive, pair.negative): pair.weight for pair in orbits.pairs}
    assert qquery.bound_from_gamma(problem, entries, by_orbits=True).lower == pytest.approx(3)
    for pair in entries:
        fewer = {other: weight for other, weight in entries.items() if other != pair}
        assert qquery.bound_from_gamma(problem, fewer, by_orbits=True).lower < 2.999


def test_a_picture_shows_itself_without_pyplot():
    figure = qquery.results_figure([{"n": 1, "y": 2}], "n", "y")
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_headings_are_as_wide_as_they_are_typeset():
    headers = [r"$\mathrm{ADV}^{\pm}(\varepsilon, \lambda_\min)$"] * 3
    text = qquery.results_table([{"a": 1, "b": 2, "c": 3}], headers=headers, format="latex")
    assert r"\lambda_{\min}" in text and "footnotesize" not in text


def test_an_interval_that_time_cut_short_is_not_finished():
    (row,) = qquery.compare(qquery.associativity(3), time_limit=0.2, bounds_only=True)
    assert not row.finished and "time limit cut short ADV±" in row.note


@pytest.mark.filterwarnings("ignore:The proof of the last point")
def test_costs_that_lie_far_apart_are_not_blamed_on_time(cli):
    found = cli("adv", "majority:3", "--costs", "1e-30,1,1e30", "--json").data
    assert (found["lower"], found["upper"]) == pytest.approx((1e30, 1e30))
    assert "more than 1e300" in cli("adv", "recursive-majority:1000000000").err


@pytest.mark.parametrize("name", ["or:30000", "threshold:400:2"])
def test_no_certificate_is_held_as_a_dense_row(name):
    tracemalloc.start()
    qquery.certificate_tree(name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_a_circuit_too_large_to_save_is_refused_without_a_search(cli, tmp_path):
    done = cli("circuit", "triangle:34", "--out", tmp_path / "c.qpy", "--time-limit", 5)
    assert done.status == 2 and "gates in a circuit" in done.err


def test_it_runs_without_lzma_and_under_eager_imports(file):
    code = (
        "import sys; sys.modules['lzma'] = sys.modules['_lzma'] = None; import qquery\n"
        "print(qquery.adversary_bound('or:4').lower); qquery.read_graphs(sys.argv[1])"
    )
    words = [sys.executable, "-c", code, file(b"\xfd7zXZ\x00", "g.xz")]
    done = subprocess.run(
        words, capture_output=True, text=True, env=os.environ | {"EAGER_IMPORT": "1"}
    )
    assert json.loads(done.stdout) == pytest.approx(2) and "has no module lzma" in done.stderr


@pytest.mark.parametrize("name", ["or:3", "distinctness:3:3", "st-connectivity:4", "triangle:12"])
def test_results_can_leave_a_process(name):
    made = qquery.design(name)
    word = made.algorithm.problem.domain.sample()[-1]
    before = made.run(word).p_one
    graph = qquery.best_learning_graph(name, spare=0)
    bound = qquery.adversary_bound(name, time_limit=0.1)
    again = pickle.loads(pickle.dumps([made, graph, bound]))
    assert again[0].run(word).p_one == pytest.approx(before)
    again[1].validate(name)
    assert again[2].lower == bound.lower
