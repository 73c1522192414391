"""Fills the parts of the manual that come from the code or from shipped results."""

import inspect
import re
from pathlib import Path
from typing import Any

import qquery
from qquery._app.commands.registry import COMMANDS, Option
from qquery._app.terminal.parser import EXPERIMENT_HELP, EXPERIMENT_OPTIONS
from qquery._base.limits import DEFAULTS
from qquery._files.readers.names import meanings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHARED_OPTIONS = {
    "Options for reading a file": (
        "format encoding inputs output header weights case base elements operation"
    ),
    "Options for the learning graph": "graph kind spare r1 r2 lambda",
    "Options for the algorithm": (
        "algorithm error proven held queries work_qubits seed time_limit no_cache device"
    ),
}
"""A command that has a group's first option shares the group, which is listed once."""
INTERNAL = set(
    """above batches below bundles copy_in flows_of for_problem has_arcs head_labels is_tree legend
    measured_cost named_sets names numbers paid_edges parents passable reading_order sinks_of_flows
    symmetric""".split()  # noqa: SIM905
)
"""Members that the package's folders share among themselves, and that users are not promised."""


def is_public(name: str) -> bool:
    return not name.startswith("_") and name not in INTERNAL


def option_row(option: Option) -> str:
    meaning = option.help + "".join(f"; `{choice}`" for choice in option.choices)
    if option.default is not None and option.kind is not bool:
        value = f"{option.default:.4g}" if option.kind is float else option.default
        meaning += f" (default: {value})"
    return f"| `--{option.name.replace('_', '-')}` | {meaning} |\n"


def options() -> str:
    """Each command with its own options, and then the groups that several share."""
    commands = {name: (command.help, command.options) for name, command in COMMANDS.items()}
    commands["experiment"] = EXPERIMENT_HELP, EXPERIMENT_OPTIONS
    head, shapes = "\n| option | meaning |\n|---|---|\n", {"1": "{}", "?": "[{}]", "+": "{}..."}
    parts, shared = [], {title: dict[str, str]() for title in SHARED_OPTIONS}
    for name, (text, own) in commands.items():
        usage = [name, *(shapes[o.count].format(o.name.upper()) for o in own if o.count)]
        rows, links = {o.name: option_row(o) for o in own if not o.count}, []
        for title, group in SHARED_OPTIONS.items():
            if group.split()[0] in rows:
                shared[title] |= {key: rows.pop(key) for key in group.split() if key in rows}
                links.append(
                    f"[{title.removeprefix('Options for ')}](#{title.lower().replace(' ', '-')})"
                )
        also = f" It takes the options for {' and '.join(links)}." if links else ""
        parts.append(f"### `{' '.join(usage)}`\n\n{text[0].upper()}{text[1:]}.{also}\n")
        parts[-1] += head + "".join(rows.values()) if rows else ""
    parts += [f"### {title}\n{head}{''.join(rows.values())}" for title, rows in shared.items()]
    return "\n".join(parts)


def limits() -> str:
    rows = (
        f"| `{name}` | {value:,} | {meaning} |\n" for name, (value, meaning) in DEFAULTS.items()
    )
    return "| limit | default | counts |\n|---|--:|---|\n" + "".join(rows)


def problems() -> str:
    rows = (f"| `{usage}` | {meaning} |\n" for usage, meaning in meanings().items())
    return "| `PROBLEM` | is 1 when |\n|---|---|\n" + "".join(rows)


def signature(name: str, function: Any) -> str:
    """Without types, which `help` shows, and without private parameters."""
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
    """Without its example, and with its sections as lists."""
    text = inspect.cleandoc(docstring).partition(">>>")[0].strip()
    text = re.sub(r"\n {8}(?=\S)", " ", text)
    text = re.sub(r"(?m)^    (\**\w+): ", r"- `\1`: ", text)
    text = re.sub(
        r"(?m)^Returns:((?:\n    .*)+)", lambda m: " ".join(["**Returns:**", *m[1].split()]), text
    )
    text = re.sub(r"(?m)^(Args|Attributes|Raises):$", r"**\1:**\n", text)
    return text.replace("**Args:**", "**Parameters:**")


def field_lines(kind: type) -> list[str]:
    """A field's description is the string below it in the source."""
    if "Attributes:" in str(kind.__doc__) or not hasattr(kind, "__dataclass_fields__"):
        return []
    found = dict(re.findall(r'(?m)^    (\w+): .*\n    """((?s:.*?))"""', inspect.getsource(kind)))
    names = filter(is_public, kind.__dataclass_fields__)
    return [
        f"- `{name}`" + (f": {' '.join(found[name].split())}" if name in found else "")
        for name in names
    ]


def members(kind: type) -> list[str]:
    """The fields, and the properties and methods that have a docstring."""
    fields, lines = getattr(kind, "__dataclass_fields__", ()), field_lines(kind)
    for name in dir(kind):
        member = getattr(kind, name)
        if not is_public(name) or name in fields or hasattr(Exception, name) or not member.__doc__:
            continue
        if inspect.isroutine(member) or hasattr(member, "__get__"):
            usage = signature(name, member) if callable(member) else name
            summary = " ".join(inspect.cleandoc(member.__doc__).split("\n\n")[0].split())
            lines.append(f"- `{usage}`: {summary}")
    return lines


def api() -> str:
    parts = []
    for name in sorted(
        set(qquery.__all__) - {"__version__"}, key=lambda name: (name.lower(), name)
    ):
        thing = getattr(qquery, name)
        text = as_markdown(thing.__doc__)
        is_class = inspect.isclass(thing)
        parts.append(f"### `{name if is_class else signature(name, thing)}`\n\n{text}\n")
        if is_class and (lines := members(thing)):
            parts.append("\n".join(lines).strip() + "\n")
    return "\n".join(parts)


def filled(text: str) -> str:
    def part(match: re.Match[str]) -> str:
        make = {"options": options, "limits": limits, "problems": problems, "api": api}.get(
            match[2]
        )
        return match[1] + (make() if make else (ROOT / match[2]).read_text(encoding="utf-8"))

    return re.sub(r"(<!-- generated: (\S+) -->\n).*?(?=<!-- end -->)", part, text, flags=re.DOTALL)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8")
