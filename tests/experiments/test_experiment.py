import csv
import json
import shutil
import subprocess
import sys
import threading
import time

import pytest
from support import ROOT

import qquery
from qquery._app.experiments import families
from qquery._app.experiments.config import read_config

SWEEP = 'seed = 3\n[[task]]\ncommand = "adv"\nproblem = "random:4:{}"\n'
NASTY = "=1+$a_b$ & 100% #1 {x}^~\\input --é表"


def records(folder):
    return [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]


def counts(summary):
    return summary.computed, summary.reused, summary.failed


def start(config, folder):
    words = [
        sys.executable,
        "-m",
        "qquery",
        "experiment",
        config,
        "--out",
        folder,
        "--json",
        "--quiet",
    ]
    return subprocess.Popen(words, stdout=subprocess.PIPE, text=True)


def wait_for_lines(folder, count):
    for _ in range(6000):
        if (folder / "results.jsonl").exists() and (folder / "results.jsonl").read_text().count(
            "\n"
        ) >= count:
            return
        time.sleep(0.02)
    pytest.fail("the run made no progress")


def test_grid_files_outputs_and_reuse(file, tmp_path, cli):
    file("0110", "f.txt")
    config = file(
        '[[task]]\ncommand = "adv"\nproblem = ["f.txt", "or:4"]\nnonnegative = [false, true]',
        "c.toml",
    )
    out = tmp_path / "out"
    assert cli("experiment", config, "--out", out, "--json").data == {
        "computed": 4,
        "reused": 0,
        "failed": 0,
        "qquery_version": qquery.__version__,
    }
    assert {"results.csv", "adv.tex", "adv.md", "adv.pdf", "adv.png"} <= {
        p.name for p in out.iterdir()
    }
    for record in records(out):
        assert qquery.verify(out / record["witness"]).upper == pytest.approx(2, 1e-5)
        assert (
            record["options"]["gap"] == 1e-6 and record["versions"]["qquery"] == qquery.__version__
        )
    table = (out / "results.csv").read_text()
    assert [row["problem"] for row in csv.DictReader(table.splitlines())] == [
        "f.txt",
        "f.txt",
        "or:4",
        "or:4",
    ]
    assert counts(qquery.run_experiment(config, out)) == (0, 4, 0)
    qquery.run_experiment(config, tmp_path / "again", workers=1)
    assert (tmp_path / "again" / "results.csv").read_text() == table
    file("0001", "f.txt")
    assert counts(qquery.run_experiment(config, out)) == (2, 2, 0) and len(records(out)) == 6


def test_a_kill_and_a_torn_line_lose_nothing(file, tmp_path):
    config, out = file(SWEEP.format(60), "c.toml"), tmp_path / "out"
    with start(config, out) as process:
        wait_for_lines(out, 5)
        process.kill()
    whole = (out / "results.jsonl").read_text().split("\n")[:-1]
    (out / "results.jsonl").write_text("\n".join(whole)[:-30])
    assert counts(qquery.run_experiment(config, out)) == (61 - len(whole), len(whole) - 1, 0)
    assert len(records(out)) == 60 and set(whole[:-1]) <= set(
        (out / "results.jsonl").read_text().split("\n")
    )


@pytest.mark.slow
def test_two_runs_share_a_folder(file, tmp_path):
    config = file(SWEEP.format(20), "c.toml")
    processes = [start(config, tmp_path / "out") for _ in range(2)]
    assert (
        sum(json.loads(p.communicate()[0])["computed"] for p in processes)
        == 20
        == len(records(tmp_path / "out"))
    )


@pytest.mark.slow
def test_failures_and_timeouts_are_recorded_and_tried_again(file, tmp_path, cli):
    config = file(
        'timeout = 4\n[[task]]\ncommand = "adv"\nproblem = ["associativity:3", "collision:16", "or:2"]',
        "c.toml",
    )
    result = cli("experiment", config, "--out", tmp_path / "out", "--workers", 1, "--json")
    assert result.status == 1 and result.data.items() >= {"computed": 1, "failed": 2}.items()
    assert [r["status"] for r in records(tmp_path / "out")] == ["timeout", "failed", "done"]
    assert counts(qquery.run_experiment(config, tmp_path / "out")) == (0, 1, 2)


@pytest.mark.slow
def test_dask_survives_the_death_of_a_worker(file, tmp_path):
    from distributed import LocalCluster

    file("0110", "f.txt")
    config = file(SWEEP.format(60) + '[[task]]\ncommand = "adv"\nproblem = "f.txt"', "c.toml")
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    elsewhere.mkdir()
    with LocalCluster(
        host="127.0.0.1",
        n_workers=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        words = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        words += [
            "--host",
            "127.0.0.1",
            "--dashboard-address",
            "127.0.0.1:0",
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
        ]
        workers = [
            subprocess.Popen(words, cwd=elsewhere, stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        at_death = []

        def kill_one():
            wait_for_lines(out, 10)
            workers[0].kill()
            at_death.append((out / "results.jsonl").read_text().count("\n"))

        try:
            cluster.wait_for_workers(2, timeout=120)
            (killer := threading.Thread(target=kill_one)).start()
            summary = qquery.run_experiment(config, out, scheduler=cluster.scheduler_address)
            killer.join()
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert counts(summary) == (61, 0, 0) and at_death[0] < 61
    assert all(qquery.verify(out / record["witness"]).valid for record in records(out))


TASK = '[[task]]\ncommand = "adv"\nproblem = "or:2"\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sead = 1\n" + TASK, "Did you mean seed"),
        (TASK + "gab = 0.1", "Did you mean gap"),
        (TASK + 'gap = "small"', "float"),
        (TASK + "gap = 2", "gap"),
        (TASK + "gap = []", "empty"),
        (TASK + 'table = "../x"', "names a file"),
        (TASK + 'table = "Aux"', "Windows"),
        (TASK + 'table = "a"\n' + TASK + 'table = "A"', "one file"),
        (TASK + TASK.replace("adv", "advv"), "Did you mean adv"),
        (TASK + TASK.replace("or:2", "missing.txt"), "missing.txt"),
        (TASK + '[[figure]]\nname = "f"\nx = "a"\ny = "b"\ntable = "t"', "no task fills"),
        ("format_version = 2\n" + TASK, "format_version"),
        ('name = "x"', "no [[task]]"),
        ("[[task]\n", "line 1"),
    ],
)
def test_a_config_is_checked_before_any_work(text, cause, file, tmp_path, cli):
    result = cli("experiment", file(text, "c.toml"), "--out", tmp_path / "out")
    assert result.status == 2 and cause in result.err and not (tmp_path / "out").exists()


def test_families():
    # NPN classes and connected graphs: OEIS A000370 and A001349
    assert [len(families.function_classes(n)) for n in (1, 2, 3, 4)] == [2, 4, 14, 222]
    assert [len(families.connected_patterns(k)) for k in (2, 3, 4, 5)] == [1, 2, 6, 21]
    first, again, other = (families.expand("problem", "random:4:3", seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.slow
def test_the_classes_of_five_bits():
    assert len(families.function_classes(5)) == 616_126


def test_users_text_stays_text(file, tmp_path):
    file("0110", NASTY)
    config = file(f"name = '{NASTY}'\n[[task]]\ncommand = 'adv'\nproblem = '{NASTY}'", "c.toml")
    assert counts(qquery.run_experiment(config, tmp_path / "out")) == (1, 0, 0)
    (row,) = csv.DictReader(
        (tmp_path / "out" / "results.csv").read_text(encoding="utf-8").splitlines()
    )
    assert row["problem"] == row["experiment"] == "'" + NASTY
    escaped = r"=1+\$a\_b\$ \& 100\% \#1 \{x\}"
    escaped += r"\textasciicircum{}\textasciitilde{}\textbackslash{}input -{}-éU+8868"
    assert escaped in (tmp_path / "out" / "adv.tex").read_text(encoding="utf-8")
    rows = [{"x": 1, "y": 1, "name": name} for name in ("_a", r"$\bad$")]
    figure = qquery.results_figure(
        rows, "x", "y", by="name", x_label=r"$\bad$", path=tmp_path / "f.png"
    )
    assert len(figure.legends[0].texts) == 2


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.toml")), ids=lambda path: path.stem)
def test_shipped_configs_are_valid_and_have_their_tables(path):
    for name in read_config(path).members:
        assert (ROOT / "experiments" / "results" / path.stem / f"{name}.tex").exists()


@pytest.mark.parametrize("name", [pytest.param("scaling", marks=pytest.mark.slow), "paper"])
def test_shipped_tables_regenerate(name, tmp_path):
    assert not qquery.run_experiment(ROOT / "configs" / f"{name}.toml", tmp_path).failed
    for table in tmp_path.glob("*.tex"):
        assert (
            table.read_bytes()
            == (ROOT / "experiments" / "results" / name / table.name).read_bytes()
        )


def test_a_log_of_format_version_1_still_opens(tmp_path):
    from qquery._app.experiments.store import open_store

    shutil.copy(ROOT / "tests" / "released" / "results-1.jsonl", tmp_path / "results.jsonl")
    with open_store(tmp_path) as store:
        ((key, record),) = store.records.items()
        assert store.is_done(key) and record["result"]["exponent"] == "9/7"


def test_a_witness_proves_its_row(file, tmp_path):
    config = file('[[task]]\ncommand = "compare"\nproblem = "or:12"\ntime_limit = 1e-6', "c.toml")
    qquery.run_experiment(config, tmp_path / "out", workers=1)
    (record,) = records(tmp_path / "out")
    found, (row,) = qquery.verify(tmp_path / "out" / record["witness"]), record["rows"]
    assert (found.lower, found.upper) == pytest.approx((row["adv_lower"], row["adv_upper"]))


def test_results_follow_the_files_that_were_read(file, tmp_path):
    config, out = (
        file('[[task]]\ncommand = "lg"\nproblem = "subgraph:4: h.txt"', "c.toml"),
        tmp_path / "out",
    )
    for content in ("a b\n", "a b\nb c\n"):
        file(content, "h.txt")
        assert counts(qquery.run_experiment(config, out, workers=1)) == (1, 0, 0)
    assert list(out.glob("*.png"))
    config.write_text(
        config.read_text() + "\nspare = 1\n[limits]\ngraph_edges = 1\nmemory = 1\ncertificates = 1"
    )
    assert qquery.run_experiment(config, out, workers=1).failed and not list(out.glob("*.png"))
