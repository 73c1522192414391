"""A worker process, which can be killed when a task overruns. It speaks JSON Lines on its pipes."""

import base64
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from qquery._app.experiments.task import Record, SweepTask, new_record, perform
from qquery._base.time_limits import TimeLimit

Watch = Callable[[int], str | None]
"""Asked about a running task's process: why it must stop, if it must."""
_THREAD_SETTINGS = ("OMP", "OPENBLAS", "MKL", "RAYON", "BLIS")


class Worker:
    """Runs one task at a time with one BLAS thread, and starts afresh after a crash or timeout."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._has: set[str] = set()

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
                [sys.executable, "-P", "-c", code, str(Path(__file__).parents[3])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | settings,
                text=True,
            )
            assert self._process.stdout
            self._process.stdout.readline()  # start-up does not count against a task's time
        return self._process

    def run(
        self,
        task: SweepTask,
        contents: Mapping[str, str],
        timeout: float | None,
        watch: Watch | None = None,
    ) -> Record:
        """Run one task in the worker's process.

        A file goes to the process only if the last task did not have it.
        """
        process = self._started()
        line = ""
        done = threading.Event()
        assert process.stdin and process.stdout
        stopped: list[Record] = []
        new = {digest: contents[digest] for digest in set(task["files"].values()) - self._has}
        self._has = set(task["files"].values())

        def guard() -> None:
            allowed = TimeLimit(timeout)
            while not stopped and not done.wait(min(allowed.left, 0.2 if watch else 3600)):
                if not allowed.left:
                    stopped.append(
                        new_record(task, "timeout", error=f"It took more than {timeout:g} seconds.")
                    )
                elif watch and (reason := watch(process.pid)):
                    stopped.append(new_record(task, "failed", error=reason))
            if stopped:
                process.kill()

        guarding = threading.Thread(target=guard, daemon=True)
        if timeout or watch:
            guarding.start()
        with suppress(OSError, ValueError):
            print(json.dumps([task, new]), file=process.stdin, flush=True)
            line = process.stdout.readline()
        done.set()
        if timeout or watch:
            guarding.join()
        if stopped or not line.endswith("\n"):
            self.close()
        if line.endswith("\n"):
            return dict(json.loads(line))
        if stopped:
            return stopped[0]
        return new_record(
            task, "failed", error=f"Its process ended with the status {process.returncode}."
        )

    def close(self) -> None:
        process = self._process
        self._process = None
        self._has = set()
        if process:
            process.kill()
            with suppress(OSError, ValueError), process:
                pass  # leaving the block closes the pipes and waits


def serve() -> None:
    """Answer tasks until the input closes. Then exit at once, so as never to outlive the runner."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a solver prints must not reach the pipe
    # On Windows, a library that looks at the standard input hangs while a thread is reading it.
    requests = os.fdopen(os.dup(0))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    tasks = SimpleQueue[str]()

    def listen() -> None:
        for line in requests:
            if line.endswith("\n"):
                tasks.put(line)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        print("ready", file=answers, flush=True)
        contents: dict[str, bytes] = {}
        while True:
            task, new = json.loads(tasks.get())
            contents |= {digest: base64.b64decode(text) for digest, text in new.items()}
            contents = {digest: contents[digest] for digest in task["files"].values()}
            print(json.dumps(perform(task, contents)), file=answers, flush=True)
    os._exit(0)
