"""A task: one command with its options and the contents of its files."""

import base64
import hashlib
import json
import platform
import tempfile
import time
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypedDict

from qquery._app.commands.registry import TASK_COMMANDS
from qquery._base.errors import QQueryError
from qquery._base.limits import limits
from qquery._base.paths import serving
from qquery._base.version import __version__
from qquery._files.readers import own_code
from qquery._files.saved.documents import FORMAT_VERSION
from qquery._files.saved.witnesses import save_witnesses

Record = dict[str, Any]


class SweepTask(TypedDict):
    """Everything that a worker needs, as JSON: it shares no file system with the runner."""

    command: str
    options: dict[str, Any]
    files: dict[str, str]
    """The hash of each file that the options name. Its content travels beside the task."""
    limits: dict[str, int]
    version: str


def task_key(task: SweepTask) -> str:
    return hashlib.sha256(json.dumps(task, sort_keys=True).encode()).hexdigest()[:24]


def new_record(task: SweepTask, status: str, **more: Any) -> Record:
    head = {"format_version": FORMAT_VERSION, "key": task_key(task), "status": status}
    return head | {"command": task["command"], "options": task["options"]} | more


@cache
def _versions() -> dict[str, str]:
    packages = ("numpy", "scipy", "cvxpy", "scs", "clarabel", "highspy", "qiskit", "networkx")
    return {"qquery": __version__, "python": platform.python_version()} | {
        p: metadata.version(p) for p in packages
    }


def perform(task: SweepTask, contents: Mapping[str, bytes]) -> Record:
    """Run a task on the files that it was keyed by. Its witnesses come back under `witness_data`."""
    if task["version"] != __version__:
        return new_record(
            task, "failed", error=f"The worker has qquery {__version__}, not {task['version']}."
        )
    start = time.monotonic()
    witness = None
    files = {name: contents[digest] for name, digest in task["files"].items()}
    outcome: dict[str, Any]
    with (
        tempfile.TemporaryDirectory(prefix="qquery-") as folder,
        limits(**task["limits"]),
        serving(files),
    ):
        try:
            report = TASK_COMMANDS[task["command"]](task["options"])
            if report.witness is not None:
                save_witnesses(report.witness, saved := Path(folder, "witness.npz"))
                witness = base64.b64encode(saved.read_bytes()).decode()
            outcome = (
                {"result": report.data, "rows": report.rows}
                if report.ok
                else {"error": report.text}
            )
        except Exception as error:  # one task's failure must not stop the others
            outcome = {"error": str(error) if isinstance(error, QQueryError) else repr(error)}
    record = new_record(task, "failed" if "error" in outcome else "done", **outcome)
    record |= {"seconds": round(time.monotonic() - start, 4), "versions": _versions()}
    return record | ({"witness_data": witness} if witness else {})


FILE_OPTIONS = ("problem", "pattern", "input", "file", "program", "circuit")


def possible_paths(value: Any) -> list[str]:
    """Return every part of an option that a command might take for a path."""
    wholes = [str(value), *str(value).split("@", 1)] if "@" in str(value) else [str(value)]
    parts = (whole.split(":", k)[-1] for whole in wholes for k in range(3))
    code = [match["path"] for whole in wholes if (match := own_code.NAME.match(whole))]
    return list(dict.fromkeys(name for part in (*parts, *code) for name in (part, part.strip())))
