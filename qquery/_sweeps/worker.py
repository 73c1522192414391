"""A worker process, which can be killed when a task overruns. It speaks JSON Lines on its pipes."""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from .task import Record, Task, new_record, perform

_THREAD_SETTINGS = ("OMP", "OPENBLAS", "MKL", "RAYON", "BLIS")


class Worker:
    """Runs one task at a time with one BLAS thread, and starts afresh after a crash or timeout."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None

    def _started(self) -> "subprocess.Popen[str]":
        if self._process is None or self._process.poll() is not None:
            self.close()
            settings = {f"{name}_NUM_THREADS": "1" for name in _THREAD_SETTINGS} | {
                "VECLIB_MAXIMUM_THREADS": "1"
            }
            code = (
                f"import sys; sys.path.append(sys.argv[1]); from {__name__} import serve; serve()"
            )
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", code, str(Path(__file__).parents[2])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | settings,
                text=True,
            )
            assert self._process.stdout
            self._process.stdout.readline()  # start-up does not count against a task's time
        return self._process

    def run(self, task: Task, timeout: float | None) -> Record:
        process, line, late = self._started(), "", threading.Event()
        assert process.stdin and process.stdout

        def stop() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(timeout or 0, stop)
        timer.daemon = True
        if timeout:
            timer.start()
        with suppress(OSError, ValueError):
            print(json.dumps(task), file=process.stdin, flush=True)
            line = process.stdout.readline()
        timer.cancel()
        if late.is_set() or not line.endswith("\n"):
            self.close()
        if line.endswith("\n"):
            return dict(json.loads(line))
        if late.is_set():
            return new_record(task, "timeout", error=f"It took more than {timeout:g} seconds.")
        return new_record(
            task, "failed", error=f"Its process ended with the status {process.returncode}."
        )

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError, ValueError), process:
                pass  # leaving the block closes the pipes and waits


def serve() -> None:
    """Answer tasks until the input closes. Then exit at once, so as never to outlive the runner."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a solver prints must not reach the pipe
    tasks = SimpleQueue[str]()

    def listen() -> None:
        for line in sys.stdin:
            if line.endswith("\n"):
                tasks.put(line)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        print("ready", file=answers, flush=True)
        while True:
            print(json.dumps(perform(json.loads(tasks.get()))), file=answers, flush=True)
    os._exit(0)
