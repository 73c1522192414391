"""What a command gives back."""

from dataclasses import dataclass, replace
from typing import Any

from qquery._base.display import cell_text
from qquery._files.saved.witnesses import Witnessed


@dataclass(frozen=True)
class Report:
    data: Any
    """The JSON value."""
    text: str
    """What is printed without --json."""
    rows: list[dict[str, Any]]
    """The rows that an experiment puts into its tables."""
    witness: Witnessed | None = None
    ok: bool = True

    def saying(self, read: str | None) -> "Report":
        """With how the problem's file or formula was read, if it came from one."""
        if not read:
            return self
        data = self.data | {"read": read} if isinstance(self.data, dict) else self.data
        return replace(self, data=data, text=f"read {read}\n\n{self.text}")


def facts(*items: tuple[str, str | None]) -> str:
    """Named lines. Those without a value are left out."""
    shown = [(name, cell_text("", value)) for name, value in items if value]
    width = max(len(name) for name, _ in shown)
    return "\n".join(f"{name:<{width}}  {value}" for name, value in shown)
