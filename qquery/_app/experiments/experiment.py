"""Running an experiment config."""

import os
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from qquery._base.errors import InputError
from qquery._base.paths import PathName
from qquery._base.progress import Throttle, notice


@dataclass(frozen=True)
class ExperimentSummary:
    """How many tasks of an experiment ended in each way.

    >>> qquery.ExperimentSummary(computed=2, reused=1, failed=0).failed
    0
    """

    computed: int
    """The tasks that were run and finished."""
    reused: int
    """The tasks whose results the folder already held."""
    failed: int
    """The tasks that failed or ran out of time."""


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_experiment(
    config: PathName, out: PathName, *, workers: int | None = None, scheduler: str | None = None
) -> ExperimentSummary:
    """Run a config's unfinished tasks, and write its tables and figures.

    Args:
        config: The TOML file.
        out: The folder for the results. Tasks that it already holds are not run again.
        workers: The number of local processes. The default is one for each core.
        scheduler: The address of a Dask scheduler to use in their place.

    Returns:
        The numbers of tasks that were computed, reused and failed.

    Raises:
        InputError: The config is not valid, or the folder cannot be written.

    >>> _ = open("one.toml", "w").write('[[task]]\\ncommand = "adv"\\nproblem = "or:2"')
    >>> qquery.run_experiment("one.toml", "results", workers=1).failed
    0
    """
    from qquery._app.experiments.cluster import run_on_dask
    from qquery._app.experiments.config import read_config
    from qquery._app.experiments.local import run_locally
    from qquery._app.experiments.outputs import write_outputs
    from qquery._app.experiments.store import open_store

    if workers is not None and (scheduler or not 1 <= workers <= 1024):
        raise InputError("Give either a scheduler or a number of workers from 1 to 1024.")
    plan = read_config(config)
    with open_store(Path(out)) as store:
        tasks = [task for key, task in plan.tasks.items() if not store.is_done(key)]
        notice(f"{plan.name}: {len(tasks):,} of {len(plan.tasks):,} tasks to run")
        failed = 0
        throttle = Throttle()
        if scheduler and tasks:
            records = run_on_dask(tasks, plan.contents, plan.timeout, scheduler)
        else:
            records = run_locally(tasks, plan.contents, plan.timeout, workers or _cores())
        with closing(records):
            for number, record in enumerate(records, 1):
                store.add(record)
                if record["status"] != "done":
                    failed += 1
                    notice(f"a task of {record['command']} failed: {record['error']}")
                throttle.report(f"{number:,} of {len(tasks):,} tasks finished", number / len(tasks))
        store.compact()
        write_outputs(plan, store.records, store.folder)
    return ExperimentSummary(len(tasks) - failed, len(plan.tasks) - len(tasks), failed)
