"""A task: one command with its options and the contents of its files."""

import base64
import hashlib
import json
import platform
import re
import tempfile
import time
from contextlib import chdir
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypedDict

from .._commands.registry import COMMANDS
from .._errors import QQueryError
from .._limits import limits
from .._saved.documents import FORMAT_VERSION
from .._saved.witnesses import save_witnesses
from .._version import __version__

Record = dict[str, Any]


class Task(TypedDict):
    """Everything that a worker needs, as JSON: it shares no file system with the runner."""

    command: str
    options: dict[str, Any]
    files: dict[str, str]
    """The base64 content of each file that the options name."""
    limits: dict[str, int]
    version: str


def task_key(task: Task) -> str:
    return hashlib.sha256(json.dumps(task, sort_keys=True).encode()).hexdigest()[:24]


def new_record(task: Task, status: str, **more: Any) -> Record:
    head = {"format_version": FORMAT_VERSION, "key": task_key(task), "status": status}
    return head | {"command": task["command"], "options": task["options"]} | more


@cache
def _versions() -> dict[str, str]:
    packages = ("numpy", "scipy", "cvxpy", "scs", "clarabel", "highspy", "qiskit", "networkx")
    return {"qquery": __version__, "python": platform.python_version()} | {
        p: metadata.version(p) for p in packages
    }


def perform(task: Task) -> Record:
    """Run a task in a scratch folder. Its witnesses come back as base64 under `witness_data`."""
    if task["version"] != __version__:
        return new_record(
            task, "failed", error=f"The worker has qquery {__version__}, not {task['version']}."
        )
    start, witness = time.monotonic(), None
    with (
        tempfile.TemporaryDirectory(prefix="qquery-") as folder,
        chdir(folder),
        limits(**task["limits"]),
    ):
        options, renamed = dict(task["options"]), {}
        for number, (name, content) in enumerate(task["files"].items()):
            renamed[name] = f"file-{number}.qquery"
            Path(renamed[name]).write_bytes(base64.b64decode(content))
            for key, value in task["options"].items():
                if key in FILE_OPTIONS and file_named(value) == name:
                    options[key] = value.removesuffix(name) + renamed[name]

        def restored(value: Any) -> Any:
            text = json.dumps(value)
            for name, scratch in renamed.items():
                text = text.replace(scratch, json.dumps(name)[1:-1])
            return json.loads(text)

        try:
            report = COMMANDS[task["command"]](options)
            if report.witness is not None:
                save_witnesses(report.witness, "witness.npz")
                witness = base64.b64encode(Path("witness.npz").read_bytes()).decode()
            outcome = (
                {"result": report.data, "rows": report.rows}
                if report.ok
                else {"error": report.text}
            )
        except Exception as error:  # one task's failure must not stop the others
            outcome = {"error": str(error) if isinstance(error, QQueryError) else repr(error)}
    record = new_record(task, "failed" if "error" in outcome else "done", **restored(outcome))
    record |= {"seconds": round(time.monotonic() - start, 4), "versions": _versions()}
    return record | ({"witness_data": witness} if witness else {})


FILE_OPTIONS = ("problem", "pattern", "input", "file")


def file_named(value: Any) -> str:
    """The part of an option that may be a path: all of it, or the pattern of a subgraph problem."""
    return re.sub(r"(?i)^subgraph:(\d+:)?", "", str(value))
