"""What a command gives back: a result whose fields are its JSON, and the same in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self, TypeAlias, cast

from qquery._base.display import cell_text, text_table

if TYPE_CHECKING:
    from qquery._files.saved.witnesses import Witnessed

Json: TypeAlias = "bool | int | float | str | Sequence[Json] | Mapping[str, Json] | None"


PART = {"is_part": True}
"""Marks a field whose own fields stand among those of its result. None adds nothing."""
OPTIONAL = {"is_optional": True}
"""Marks a field that is left out of the JSON while it is None."""


def as_json(value: object) -> Json:
    """Convert a result. A fraction becomes its text."""
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, Mapping):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list) and value and is_dataclass(value[0]):
        return list(map(as_json, value))
    return as_row(value) if is_dataclass(value) else cast(Json, value)


def as_row(result: Any) -> dict[str, Json]:
    """Convert a dataclass. A field's metadata may give it a `key` that Python reserves."""
    if isinstance(result, Mapping):
        return dict(result)
    row: dict[str, Json] = {}
    for declared in fields(result):
        value = getattr(result, declared.name)
        if declared.metadata.get("is_part"):
            row |= {} if value is None else as_row(value)
        elif value is not None or not declared.metadata.get("is_optional"):
            row[declared.metadata.get("key", declared.name)] = as_json(value)
    return row


@dataclass(frozen=True, kw_only=True)
class _WithSource:
    result: object = field(metadata=PART)
    read: str


@dataclass(frozen=True, kw_only=True)
class Report:
    result: object
    """A dataclass, or a list of them."""
    text: str
    """What is printed without --json."""
    table: Sequence[object]
    """The dataclasses that an experiment puts into its tables, one a row."""
    witness: "Witnessed | None" = None
    ok: bool = True

    @classmethod
    def of_rows(cls, rows: Sequence[object]) -> Self:
        """Report a result that is a table."""
        return cls(result=list(rows), text=text_table(list(map(as_row, rows))), table=rows)

    @property
    def data(self) -> Json:
        return as_json(self.result)

    @property
    def rows(self) -> list[dict[str, Json]]:
        return list(map(as_row, self.table))

    def saying(self, read: str | None) -> "Report":
        """Add how the problem's file or formula was read, if it came from one."""
        if not read:
            return self
        result = self.result
        if not isinstance(result, list):
            result = _WithSource(result=result, read=read)
        return replace(self, result=result, text=f"read {read}\n\n{self.text}")


def facts(*items: tuple[str, str | None]) -> str:
    """Set named lines. Those without a value are left out."""
    shown = [(name, cell_text("", value)) for name, value in items if value]
    width = max(len(name) for name, _ in shown)
    return "\n".join(f"{name:<{width}}  {value}" for name, value in shown)


def costs_text(costs: Sequence[float] | None) -> str:
    return ", ".join(f"{cost:.15g}" for cost in costs or ())
