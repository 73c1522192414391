"""Running tasks on local processes or on a Dask cluster. Records come back as they finish."""

import threading
from collections.abc import Generator, Sequence
from functools import partial
from itertools import islice
from queue import SimpleQueue

from .._errors import InputError
from .._runtime import notice
from .task import Record, Task, new_record
from .worker import Worker

_IN_FLIGHT = 4096
_own = threading.local()


def run_locally(
    tasks: Sequence[Task], timeout: float | None, count: int
) -> Generator[Record, None, None]:
    waiting, finished = list(reversed(tasks)), SimpleQueue[Record | Exception]()
    workers = [Worker() for _ in range(min(count, len(tasks)))]

    def feed(worker: Worker) -> None:
        while True:
            try:
                task = waiting.pop()
            except IndexError:
                return
            try:
                finished.put(worker.run(task, timeout))
            except Exception as error:
                return finished.put(error)

    try:
        for worker in workers:
            threading.Thread(target=feed, args=[worker], daemon=True).start()
        for _ in tasks:
            if isinstance(record := finished.get(), Exception):
                raise record
            yield record
    finally:
        waiting.clear()
        for worker in workers:
            worker.close()


def _run_on_this_thread(task: Task, timeout: float | None) -> Record:
    """Each thread of a Dask worker keeps a process of its own, so timeouts work as they do locally."""
    if not hasattr(_own, "worker"):
        _own.worker = Worker()
    worker: Worker = _own.worker
    return worker.run(task, timeout)


def run_on_dask(
    tasks: Sequence[Task], timeout: float | None, address: str
) -> Generator[Record, None, None]:
    """Dask gives the tasks of a worker that dies to another one."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install qquery with the extra [cluster]."
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        if not client.nthreads():
            notice("waiting for workers to join the scheduler")
        waiting, sent, running = iter(tasks), {}, as_completed(loop=client.loop)

        def send(count: int) -> None:
            for task in islice(waiting, count):
                future = client.submit(partial(_run_on_this_thread, task, timeout), pure=False)
                sent[future.key] = task
                running.add(future)

        send(_IN_FLIGHT)
        for future in running:
            task = sent.pop(future.key)
            try:
                record = future.result()
            except Exception as error:
                record = new_record(
                    task, "failed", error=f"The cluster could not run it: {error!r}"
                )
            future.release()
            yield record
            if client.status != "running":
                raise InputError(f"The scheduler at {address} is gone. A rerun resumes from here.")
            send(1)
