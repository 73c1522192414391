"""Options as the fields of frozen dataclasses, from which the command line and configs are derived."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields, replace
from pkgutil import resolve_name
from types import NoneType, UnionType
from typing import Any, Literal, TypeAlias, TypeVar, cast, get_args

Options = TypeVar("Options")
Scalar: TypeAlias = str | int | float | bool
Count: TypeAlias = Literal["1", "?", "+"]


@dataclass(frozen=True, kw_only=True)
class Option:
    """One option of a command. Its name, type and default are those of its field."""

    help: str
    name: str = ""
    kind: type = str
    default: Scalar | None = None
    choices: Collection[Scalar] = field(default=(), hash=False)
    count: Count | None = None
    """For a positional argument, how many it takes."""
    writes: Sequence[str] = ()
    """For an output file, its possible endings."""
    reader: str = ""
    """For an input file, the path of the function that turns it into the field's value."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def shown_default(self) -> str:
        """Give the words to add to the help, if there is a default worth naming."""
        if self.default is None or self.kind is bool:
            return ""
        return (
            f" (default: {self.default:.4g})"
            if self.kind is float
            else f" (default: {self.default})"
        )


def option(
    help: str,
    *,
    default: Scalar | None = None,
    choices: Collection[Scalar] = (),
    writes: Sequence[str] = (),
    name: str = "",
    reader: str = "",
) -> Any:
    """Declare a field as an option. `name` is for one that Python cannot spell, such as lambda."""
    declared = Option(
        help=help, name=name, default=default, choices=choices, writes=writes, reader=reader
    )
    return field(default=default, metadata={"option": declared})


def flag(help: str) -> Any:
    """Declare a field as an option that is off unless it is given."""
    return option(help, default=False)


def argument(help: str, *, count: Count = "1") -> Any:
    """Declare a field as a positional argument."""
    declared = Option(help=help, count=count)
    return field(default=None if count == "?" else MISSING, metadata={"option": declared})


def _described(declared: "Field[Any]") -> Option:
    kind = declared.type
    if isinstance(kind, UnionType):
        kind = next(part for part in get_args(kind) if part is not NoneType)
    given: Option = declared.metadata["option"]
    return replace(
        given, name=given.name or declared.name, kind=kind if isinstance(kind, type) else str
    )


def options_by_group(kind: Any) -> Iterator[tuple[type, Option]]:
    """List the options of a dataclass with the class of each. A field may be a group of options."""
    for declared in fields(kind):
        if "option" in declared.metadata:
            yield kind, _described(declared)
        else:
            yield from options_by_group(declared.type)


def options_of(kind: type) -> list[Option]:
    return [described for _, described in options_by_group(kind)]


def filled(kind: type[Options], values: Mapping[str, object]) -> Options:
    """Make the dataclass and its groups from values under the options' names."""
    given: dict[str, object] = {}
    for declared in fields(cast(Any, kind)):
        if "option" not in declared.metadata:
            given[declared.name] = filled(cast(type, declared.type), values)
        elif (described := _described(declared)).name in values:
            value = values[described.name]
            is_a_file = described.reader and value is not None
            given[declared.name] = resolve_name(described.reader)(value) if is_a_file else value
    return kind(**given)
