"""The results folder: an append-only log that survives a kill at any moment."""

import base64
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from qquery._app.experiments.task import Record
from qquery._base.errors import InputError
from qquery._base.output import atomic, write_text
from qquery._base.paths import naming
from qquery._base.progress import notice
from qquery._files.saved.documents import check_version


class Store:
    """Use it through `open_store`, which holds the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._path = folder / "results.jsonl"
        self.records: dict[str, Record] = {}
        data = self._path.read_bytes() if self._path.exists() else b""
        damaged = [line for line in data.splitlines() if line.strip() and not self._load(line)]
        if damaged:
            notice(f"{len(damaged)} damaged line(s) of {self._path} moved to damaged.txt")
            with open(folder / "damaged.txt", "ab") as aside:
                aside.write(b"\n".join(damaged) + b"\n")
        if damaged or not data.endswith(b"\n"):
            self.compact()
        for leftover in (*folder.glob(".*.part"), *folder.glob("witnesses/.*.part")):
            leftover.unlink()

    def _load(self, line: bytes) -> bool:
        try:
            record = json.loads(line)
            key = str(record["key"])
            version = record["format_version"]
            _ = record["status"]
        except (ValueError, KeyError, TypeError):
            return False
        with naming(self._path):
            check_version(version)
        self.records[key] = record
        return True

    def is_done(self, key: str) -> bool:
        record = self.records.get(key, {})
        kept = "witness" not in record or (self.folder / record["witness"]).exists()
        return record.get("status") == "done" and "rows" in record and kept

    def add(self, record: Record) -> None:
        """Add a record, with its witnesses written first so that a line never points at nothing."""
        if data := record.pop("witness_data", None):
            record["witness"] = f"witnesses/{record['key']}.npz"
            (self.folder / "witnesses").mkdir(exist_ok=True)
            with atomic(self.folder / record["witness"]) as file:
                file.write(base64.b64decode(data))
        with open(self._path, "a", encoding="utf-8") as log:
            log.write(json.dumps(record) + "\n")
        self.records[record["key"]] = record

    def compact(self) -> None:
        """Keep the latest line of each task, including tasks of other configs."""
        write_text(
            self._path, "".join(json.dumps(record) + "\n" for record in self.records.values())
        )


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Open the store of a folder.

    A second run on the same folder waits for the first, and then reuses its results.
    """
    lock = FileLock(folder / ".lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            notice(f"waiting for another run that is using {folder}")
            lock.acquire()
        yield Store(folder)
    except OSError as error:
        raise InputError(f"Cannot use the folder {folder}: {error.strerror or error}.") from None
    finally:
        lock.release()
