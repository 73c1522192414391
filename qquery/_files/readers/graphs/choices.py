"""What the user has said about a graph's file."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class GraphChoices:
    form: str | None
    header: bool | None
    base: int | None
    directed: bool
    ends: Sequence[str] | None = None
    two_mode: bool | None = None
    ends_are_rows: bool = False
    is_array: bool = False
