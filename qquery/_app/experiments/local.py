"""Running tasks on local processes. Records come back as they finish."""

import threading
from collections.abc import Generator, Mapping, Sequence
from queue import SimpleQueue

from qquery._app.experiments.task import Record, SweepTask
from qquery._app.experiments.worker import Worker


def run_locally(
    tasks: Sequence[SweepTask], contents: Mapping[str, str], timeout: float | None, count: int
) -> Generator[Record, None, None]:
    waiting = list(reversed(tasks))
    finished = SimpleQueue[Record | Exception]()
    workers = [Worker() for _ in range(min(count, len(tasks)))]

    def feed(worker: Worker) -> None:
        while True:
            try:
                task = waiting.pop()
            except IndexError:
                return
            try:
                finished.put(worker.run(task, contents, timeout))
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
