"""Dask clusters, on loopback, whose machines are not all alike."""

import json
import subprocess
import sys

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
