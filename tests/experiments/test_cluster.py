"""Dask clusters, on loopback, whose machines are not all alike."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

import qquery

CONFIG = '[[task]]\ncommand = "adv"\nproblem = ["or:2", "or:3", "parity:2", "f.txt"]\n'
LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


@pytest.fixture
def start(tmp_path):
    """Starts Dask's own programs, and stops them after the test."""
    processes = []

    def run(program, *words, has_qquery=True):
        hidden = "" if has_qquery else "import sys; sys.modules['qquery'] = None; "
        script = f"{hidden}from distributed.cli.dask_{program} import main; main()"
        command = [sys.executable, "-c", script, *map(str, words), *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    yield run
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_only_some_workers_need_qquery(start, file, tmp_path):
    from distributed import Client

    file("0110", "f.txt")
    config, card = file(CONFIG, "c.toml"), tmp_path / "scheduler.json"
    start("scheduler", "--port", 0, "--scheduler-file", card, has_qquery=False)
    worker = "worker", "--scheduler-file", card, "--nthreads", 1, "--no-nanny"
    start(*worker, has_qquery=False)
    with Client(scheduler_file=str(card), set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
        address = json.loads(card.read_text())["address"]
        with pytest.raises(qquery.InputError, match="No worker has qquery"):
            qquery.run_experiment(config, tmp_path / "out", scheduler=address)
        start(*worker, "--memory-limit", "1GB")
        client.wait_for_workers(2, timeout=120)
        summary = qquery.run_experiment(config, tmp_path / "out", scheduler=address)
    assert (summary.computed, summary.failed) == (4, 0)


def test_tls_without_certificates_is_a_clear_error(file, tmp_path, cli):
    import socket

    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"tls://127.0.0.1:{server.getsockname()[1]}"
        file("0110", "f.txt")
        config = file(CONFIG, "c.toml")
        result = cli("experiment", config, "--out", tmp_path / "out", "--scheduler", address)
    assert result.status == 2 and "certificates" in result.err


@pytest.mark.slow
def test_ctrl_c_and_the_memory_limit_stop_a_task(start, file, tmp_path):
    import psutil
    from distributed import Client

    card = tmp_path / "scheduler.json"
    start("scheduler", "--port", 0, "--scheduler-file", card)
    start(
        "worker", "--scheduler-file", card, "--nthreads", 1, "--no-nanny", "--memory-limit", "500MB"
    )
    endless = file('[[task]]\ncommand = "exponent"\npattern = "K7"\ntime_limit = 3000', "a.toml")
    greedy = file('[[task]]\ncommand = "adv"\nproblem = "triangle:8"', "b.toml")
    with Client(scheduler_file=str(card), set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
        address = json.loads(card.read_text())["address"]
        (worker,) = client.run(os.getpid).values()
        words = "experiment", endless, "--out", tmp_path / "a", "--scheduler", address
        run = subprocess.Popen([sys.executable, "-m", "qquery", *words], stderr=subprocess.DEVNULL)
        while not psutil.Process(worker).children() and run.poll() is None:
            time.sleep(0.1)
        run.send_signal(signal.SIGINT)
        assert run.wait(60) == 130
        # The worker's one thread must be free again for this to end.
        assert qquery.run_experiment(greedy, tmp_path / "b", scheduler=address).failed == 1
    assert "worker's memory" in (tmp_path / "b" / "results.jsonl").read_text()
