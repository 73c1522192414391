"""What a command gives back."""

from dataclasses import dataclass
from typing import Any

from .._adversary.bound import AdversaryBound
from .._adversary.solution import AdversarySolution
from .._display import cell_text


@dataclass(frozen=True)
class Report:
    data: Any
    """The JSON value."""
    text: str
    """For people."""
    rows: list[dict[str, Any]]
    """For an experiment's tables."""
    witness: AdversaryBound | AdversarySolution | None = None
    ok: bool = True


def facts(*items: tuple[str, str]) -> str:
    """Named lines. Those without a value are left out."""
    shown = [(name, cell_text("", value)) for name, value in items if value]
    width = max(len(name) for name, _ in shown)
    return "\n".join(f"{name:<{width}}  {value}" for name, value in shown)
