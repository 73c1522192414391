import resource
import subprocess
import sys

import pytest
from support import ROOT

import qquery
from qquery._algorithms.planner.planner import planned
from qquery._app import kept
from qquery._base.display import rounded

PAW = ROOT / "configs" / "inputs" / "paw.edges"


def command(*words, **options):
    return subprocess.run(
        [sys.executable, "-m", "qquery", *words], capture_output=True, text=True, **options
    )


def test_compare(cli):
    first, second = cli("compare", "triangle:4", "parity:2", "--json").data
    assert (first["problem"], first["positions"], first["queries"]) == ("triangle:4", 6, 2)
    assert (
        first["adv_lower"] <= 3 <= first["adv_upper"] < first["lg"]
        and first["worst_error"] <= 1 / 3
    )
    assert second["adv_upper"] == pytest.approx(2, 1e-6)
    assert "not fewer than reading all 1 positions" in cli("compare", "or:1").out


@pytest.mark.slow
def test_compare_answers_beyond_the_solvers(cli):
    (row,) = cli("compare", "triangle:5", "--time-limit", 0, "--bounds-only", "--json").data
    assert 1 <= row["adv_lower"] < 4.0632 < row["adv_upper"] <= row["lg"] and "gap" in row["note"]
    (row,) = cli("compare", "triangle:9", "--json").data
    assert row["adv_lower"] > 5.29 and (row["algorithm"], row["queries"]) == ("network", 12)


def test_the_papers_graph_at_any_size(cli):
    data = cli(
        "lg", "triangle:5", "--graph", "paper", "--r1", 2, "--r2", 2, "--lambda", 1, "--json"
    ).data
    assert (
        data["value"]
        == pytest.approx(36.025631)
        == sum(data["stages"])
        == (data["c0"] * data["c1"]) ** 0.5
    )
    assert len(cli("lg", f"triangle:{10**9}", "--graph", "paper", "--json").data["stages"]) == 6


def test_exponent_and_program(cli, tmp_path):
    data = cli("exponent", "1-2,2-3,1-3", "--schedule", "1,2,1-2,3,2-3,1-3", "--json").data
    program = qquery.Program("K3", data["sizes"], data["degrees"], data["schedule"])
    assert data["exponent"] == "9/7" == str(qquery.program_cost(program)) and data["optimal"]
    assert cli("exponent", "associativity", "--save", tmp_path / "p.toml", "--n", 1000).status == 0
    assert cli("program", tmp_path / "p.toml", "--json").data["exponent"] == "10/7"
    assert (
        cli("program", ROOT / "configs/programs/edge.toml", "--save", tmp_path / "f.npz").status
        == 0
    )
    assert qquery.verify(tmp_path / "f.npz").upper == pytest.approx(6**0.5)


def test_a_batch_builds_one_algorithm_for_each_size(cli, file, monkeypatch):
    built = []
    monkeypatch.setattr(
        kept, "planned", lambda p, *a, **k: built.append(p.name) or planned(p, *a, **k)
    )
    data = cli("run", "triangle", file("Bw\nCl\nBg\nC~\n" * 50), "--json", "--no-cache").data
    assert built == ["triangle:3", "triangle:4"]
    assert [r["answer"] for r in data["results"]] == [1, 0, 0, 1] * 50


def test_shots_are_seeded_and_words_can_be_read(cli, file):
    runs = [
        cli("run", "or:4", "--all", "--shots", 1, "--seed", seed, "--json").out
        for seed in (1, 1, 2)
    ]
    assert runs[0] == runs[1] != runs[2]
    assert [
        r["answer"] for r in cli("run", "or", file("000\n010\n"), "--json").data["results"]
    ] == [0, 1]


def test_curves_and_drawings(cli, tmp_path):
    rows = cli("acceptance", "triangle", PAW, "--plot", tmp_path / "a.png", "--json").data
    assert rows[10]["proven_count"] and rows[10]["p_one"] >= 2 / 3
    assert len(cli("errors", "triangle:3", "--plot", tmp_path / "e.pdf", "--json").data) == 3
    assert cli("lg", "triangle:3", "--draw", tmp_path / "g.svg").status == 0
    assert len(list(tmp_path.iterdir())) == 3


def test_a_circuit_too_wide_to_simulate_is_counted(cli):
    data = cli("circuit", "triangle:8", "--algorithm", "walk", "--spare", 0, "--json").data
    assert data["qubits"] == 6 + 1 + 28 + 28 + 1 and data["two_qubit_gates"] > data["queries"] > 28


def test_standard_input():
    done = command("run", "triangle", "-", "--json", input="a b\nb c\nc a\n")
    assert done.returncode == 0 and '"answer": 1' in done.stdout and "edge list" in done.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("adv triangel:4", "Did you mean triangle"),
        ("adv triangle", "triangle:n"),
        ("adv triangle:-1", "whole numbers"),
        ("adv ambainis:4", "Write ambainis"),
        ("adv or:0", "at least 1"),
        ("adv threshold:3:4", "from 0 to n"),
        ("adv or:3 --gap nan", "gap"),
        ("adv or:3 --time-limit -1", "time limit"),
        ("adv or:3 --limit size=3", "no limit"),
        ("adv or:3 --limit domain", "NAME=NUMBER"),
        ("adv missing.txt", "not a file"),
        ("adv .", "Cannot read"),
        ("adv associativity:3 --save missing/f.npz", "Cannot write"),
        ("circuit or:3 --out f.txt", ".qpy"),
        ("lg or:3 --graph paper", "triangle:n"),
        ("lg triangle:4 --r1 2", "--graph paper"),
        ("run or:3", "--all"),
        ("run or:3 --all --error 0.5", "error"),
        ("run or:3 --all --shots 0", "shots"),
        (f"run triangle:3 {PAW}", "3 vertices"),
        ("exponent 1-", "not an edge"),
        ("exponent K3 --schedule 1,2", "never loaded"),
        ("verify missing.npz", "Cannot read"),
    ],
)
def test_bad_input(words, cause, cli):
    result = cli(*words.split())
    assert result.status == 2 and cause in result.err and not result.out


@pytest.mark.parametrize(
    "words",
    [
        "adv triangle:99999999 --matrices",
        "measures associativity:5000",
        "run majority:50000 --all",
        "adv triangle:5 --solver scs",
        "run triangle:12 --all",
        "run triangle:6 --all --algorithm lg",
        "lg triangle:90 --orbits",
        "lg triangle:12 --spare 30",
        "lg triangle:40 --graph paper --matrices",
        "exponent K40",
    ],
)
def test_oversized_requests_are_refused_in_4_gb(words, tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30,) * 2)

    done = command(*words.split(), preexec_fn=cap, cwd=tmp_path)
    assert done.returncode == 2 and "the limit is" in done.stderr and "Traceback" not in done.stderr


def test_limits_can_be_changed(cli, file):
    assert cli("optimum", "or:3", "--limit", "domain=4").status == 2
    assert "bytes" in cli("adv", file("0110"), "--limit", "file_bytes=3").err
    with qquery.limits(pattern_vertices=9):
        assert len(qquery.Pattern.parse("C9").vertices) == 9
    with pytest.raises(qquery.LimitError):
        qquery.read_graphs(file("p edge 999999999 0\n"))
    with pytest.raises(qquery.LimitError):
        qquery.read_tables(file("[" * 5000 + "]" * 5000))


def test_bounds_are_rounded_outwards():
    assert (rounded("adv_lower", 2.9999999, 4), rounded("adv_upper", 3.0000001, 4)) == (
        "2.9999",
        "3.0001",
    )
    assert (rounded("value", 12345678.1, 3), rounded("worst_error", 1.21e-9, 4)) == (
        "1.235e+7",
        "1.3e-9",
    )


def test_results_print_in_a_notebook():
    problem = qquery.Problem.from_table({"0": 0, "1": 1}, name="<b>")
    html = qquery.compare(problem)._repr_html_()
    assert "<td>&lt;b&gt;</td>" in html and "<th>adv_lower</th>" in html


@pytest.mark.parametrize(
    ("reader", "content"),
    [
        (qquery.read_graphs, "graph {" + "{" * 70 + "a -- b" + "}" * 71),
        (qquery.read_graphs, "".join(f"{v} {v + 1}\n" for v in range(60_000))),
        (qquery.read_graphs, ("0 " * 4600 + "\n") * 4600),
        (qquery.read_tables, ("0 " * 2300 + "\n") * 2300),
        (qquery.read_truth_table, "0 0\n" * 600_000),
    ],
    ids=["dot", "edges", "matrix", "table", "truth table"],
)
def test_oversized_files_are_refused(reader, content, file):
    with qquery.limits(vertex_pairs=10**7), pytest.raises(qquery.LimitError):
        reader(file(content))
