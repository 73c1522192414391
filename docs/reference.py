"""Makes the Python reference from the lists in reference.toml and from the docstrings."""

import ast
import inspect
import re
import tomllib
from itertools import pairwise
from pathlib import Path
from typing import Any

import qquery

LISTS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
TOPICS: dict[str, list[str]] = LISTS["topics"]
MEMBERS: dict[str, list[str]] = LISTS["members"]


def signature(name: str, function: Any) -> str:
    """Write a signature without types, which `help` shows, and without private parameters."""
    parts = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name == "self" or parameter.name.startswith("_"):
            continue
        if parameter.kind is parameter.KEYWORD_ONLY and not any(p[0] == "*" for p in parts):
            parts.append("*")
        plain = parameter.replace(annotation=parameter.empty)
        parts.append(re.sub(r"=<.*", "=...", str(plain)).replace("0.3333333333333333", "1/3"))
    return f"{name}({', '.join(parts)})"


def as_markdown(docstring: str) -> str:
    """Convert a docstring, without its example, and with its sections as lists."""
    text = inspect.cleandoc(docstring).partition(">>>")[0].strip()
    text = re.sub(r"\n {8}(?=\S)", " ", text)
    text = re.sub(r"(?m)^    (\**\w+): ", r"- `\1`: ", text)
    text = re.sub(
        r"(?m)^Returns:((?:\n    .*)+)", lambda m: " ".join(["**Returns:**", *m[1].split()]), text
    )
    text = re.sub(r"(?m)^(Args|Attributes|Raises):$", r"**\1:**\n", text)
    return text.replace("**Args:**", "**Parameters:**")


def first_paragraph(docstring: str | None) -> str:
    return " ".join(inspect.cleandoc(docstring or "").split("\n\n")[0].split())


def field_descriptions(kind: type) -> dict[str, str]:
    """Find each field's description: under `Attributes:`, or as the string below it in the source."""
    attributes = (inspect.getdoc(kind) or "").partition("Attributes:")[2].split("\n\n")[0]
    found = dict(re.findall(r"(?m)^    (\w+): (.*(?:\n {8}.*)*)", attributes))
    for base in kind.__mro__:
        if base.__module__.startswith("qquery"):
            (definition,) = ast.parse(inspect.getsource(base)).body
            for field, below in pairwise(definition.body):
                if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr):
                    found.setdefault(field.target.id, below.value.value)
    return found


def member_description(kind: type, name: str) -> str:
    return first_paragraph(field_descriptions(kind).get(name) or _docstring(kind, name))


def _docstring(kind: type, name: str) -> str | None:
    member = getattr(kind, name, None)
    is_code = inspect.isroutine(member) or isinstance(member, property)
    return inspect.getdoc(member) if is_code else None


def member_line(kind: type, name: str) -> str:
    member = getattr(kind, name, None)
    usage = signature(name, member) if inspect.isroutine(member) and callable(member) else name
    return f"- `{usage}`: {member_description(kind, name)}\n"


def entry(name: str) -> str:
    thing = getattr(qquery, name)
    text = as_markdown(re.sub(r"(?s)\n *Attributes:.*?\n\n", "\n", thing.__doc__))
    if not inspect.isclass(thing):
        return f"### `{name}`\n\n`{signature(name, thing)}`\n\n{text}\n"
    members = "".join(member_line(thing, member) for member in MEMBERS.get(name, ()))
    return f"### `{name}`\n\n{text}\n" + (f"\n{members}" if members else "")


def index() -> str:
    """List every name by topic, with its first line."""
    parts = []
    for topic, names in TOPICS.items():
        rows = (
            f"| [`{name}`](#{name.lower()}{_repeat(name)}) | {summary(name)} |\n" for name in names
        )
        parts.append(f"| {topic} | |\n|---|---|\n{''.join(rows)}")
    return "\n".join(parts)


def _repeat(name: str) -> str:
    """Give the ending of the anchor of a name that an earlier heading has in another case."""
    headings = [heading for topic, names in TOPICS.items() for heading in (topic, *names)]
    earlier = [heading.lower() for heading in headings[: headings.index(name)]].count(name.lower())
    return f"-{earlier}" if earlier else ""


def summary(name: str) -> str:
    sentence = re.split(
        r"(?<=[\w)`±])\. (?=[A-Z`])", first_paragraph(getattr(qquery, name).__doc__)
    )[0]
    return sentence.removesuffix(".").replace("|", "\\|")


def reference() -> str:
    sections = [f"## {topic}\n\n" + "\n".join(map(entry, names)) for topic, names in TOPICS.items()]
    return "\n".join([index(), *sections])
