"""Running tasks on a Dask cluster. Records come back as they finish.

A scheduler unpickles what it passes on, and need not have qquery. So a task is sent as text, to a
builtin function that imports qquery on the worker. A file is sent once, however many tasks read it.
"""

import json
import threading
from collections.abc import Generator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from qquery._app.experiments.task import Record, SweepTask, new_record
from qquery._app.experiments.worker import Worker
from qquery._base.errors import InputError
from qquery._base.progress import notice
from qquery._base.version import __version__

_IN_FLIGHT = 4096
_RUN = f"__import__('importlib').import_module('{__name__}').run_here(request, contents)"
_PROBE = "__import__('qquery').__version__"
_own = threading.local()


def run_here(request: str, contents: list[str]) -> Record:
    """Run a task on a Dask worker, in the thread's own process, so that timeouts work as they do locally.

    Dask can neither stop a thread nor see its process, so this watches both on its behalf.
    """
    import psutil
    from distributed import get_worker

    task, timeout = json.loads(request)
    if task["version"] != __version__:
        raise ImportError(f"The worker has qquery {__version__}, not {task['version']}.")
    dask_worker = get_worker()
    key = dask_worker.get_current_task()
    memory = dask_worker.memory_manager.memory_limit
    share = memory / dask_worker.state.nthreads if memory else None

    def watch(pid: int) -> str | None:
        if getattr(dask_worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            return "Its run has ended."
        with suppress(psutil.Error):
            if share and psutil.Process(pid).memory_info().rss > share:
                return (
                    f"It needed more than its share of the worker's memory, {share / 1e6:,.0f} MB."
                )
        return None

    if not hasattr(_own, "worker"):
        _own.worker = Worker()
    worker: Worker = _own.worker
    return worker.run(
        task, dict(zip(task["files"].values(), contents, strict=True)), timeout, watch
    )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install qquery with the extra [cluster]."
        ) from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    except Exception as error:  # Dask reports missing certificates and old schedulers in many ways
        hint = "A tls:// address needs certificates in Dask's configuration (distributed.comm.tls)."
        hint = (
            hint if address.startswith("tls:") else "Do both sides have the same version of Dask?"
        )
        raise InputError(f"Cannot use the Dask scheduler at {address}: {error!r}. {hint}") from None


def _mismatch(client: Any) -> str:
    """Say how the scheduler's versions differ from ours, if they do."""
    versions = client.get_versions(check=False)
    ours, theirs = (versions[side]["packages"] for side in ("client", "scheduler"))
    differing = [
        f"{name} {theirs.get(name)} there and {ours.get(name)} here"
        for name in ("python", "dask", "distributed")
        if str(ours.get(name)).split(".")[:2] != str(theirs.get(name)).split(".")[:2]
    ]
    return (
        f"The versions differ, which Dask does not support: {', '.join(differing)}."
        if differing
        else ""
    )


def _able_workers(client: Any) -> list[str]:
    versions = client.run(eval, _PROBE, {}, on_error="return")
    if able := [address for address, version in versions.items() if version == __version__]:
        return able
    their_versions = sorted(
        {version if isinstance(version, str) else "none" for version in versions.values()}
    )
    raise InputError(
        f"No worker has qquery {__version__} (they have: {', '.join(their_versions)}). Install it there."
    )


def run_on_dask(
    tasks: Sequence[SweepTask], contents: Mapping[str, str], timeout: float | None, address: str
) -> Generator[Record, None, None]:
    """Run the tasks on a Dask cluster.

    Dask gives the tasks of a worker that dies to another one.
    """
    with _connect(address) as client:
        if mismatch := _mismatch(client):
            notice(mismatch)
        if not client.nthreads():
            notice("waiting for workers to join the scheduler")
        try:
            yield from _records(client, tasks, contents, timeout)
        except _Lost:
            cause = mismatch or "It is gone."
            raise InputError(
                f"Lost the scheduler at {address}. {cause} A rerun resumes from here."
            ) from None


class _Lost(Exception):
    """The scheduler closed the connection."""


def _records(
    client: Any, tasks: Sequence[SweepTask], contents: Mapping[str, str], timeout: float | None
) -> Generator[Record, None, None]:
    from distributed import as_completed

    waiting = iter(tasks)
    running = as_completed(loop=client.loop)
    sent: dict[str, tuple[SweepTask, bool]] = {}
    files = {digest: client.submit(str, text, pure=False) for digest, text in contents.items()}
    able: list[str] | None = None

    def send(task: SweepTask, again: bool = False) -> None:
        names = {
            "request": json.dumps([task, timeout]),
            "contents": [files[d] for d in task["files"].values()],
        }
        future = client.submit(eval, _RUN, {}, names, pure=False, workers=able)
        sent[future.key] = task, again
        running.add(future)

    for task in islice(waiting, _IN_FLIGHT):
        send(task)
    for future in running:
        task, again = sent.pop(future.key)
        try:
            record = future.result()
        except Exception as error:
            if client.status != "running" or future.status == "cancelled":
                raise _Lost from None
            if isinstance(error, ImportError) and not again:  # that worker lacks this version
                able = able or _able_workers(client)
                send(task, again=True)
                continue
            record = new_record(task, "failed", error=f"The cluster could not run it: {error!r}")
        future.release()
        yield record
        if client.status != "running":
            raise _Lost
        for task in islice(waiting, 1):
            send(task)
