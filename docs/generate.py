"""Fills the parts of the manual that come from the code or from shipped results."""

import re
from pathlib import Path

from reference import reference
from stub import STUB, stub

from qquery._app.commands.registry import COMMANDS
from qquery._base.limits import DEFAULTS
from qquery._base.options import Option, options_by_group
from qquery._files.readers.names import meanings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def option_row(option: Option) -> str:
    choices = "".join(f"; `{choice}`" for choice in option.choices)
    return f"| `{option.flag}` | {option.help}{choices}{option.shown_default} |\n"


def options() -> str:
    """List each command with its own options, and then the groups that several share."""
    head = "\n| option | meaning |\n|---|---|\n"
    shapes = {"1": "{}", "?": "[{}]", "+": "{}..."}
    parts = []
    shared: dict[str, dict[str, str]] = {}
    for name, command in COMMANDS.items():
        usage = [name]
        rows = ""
        links = {}
        for group, option in options_by_group(command.options_type):
            if option.count:
                usage.append(shapes[option.count].format(option.name.upper()))
            elif group is command.options_type:
                rows += option_row(option)
            else:
                title = group.__doc__.removesuffix(".")
                shared.setdefault(title, {})[option.name] = option_row(option)
                anchor = title.lower().replace(" ", "-")
                links[title] = f"[{title.removeprefix('Options for ')}](#{anchor})"
        also = f" It also takes the options for {', '.join(links.values())}." if links else ""
        parts.append(
            f"### `{' '.join(usage)}`\n\n{command.help}{also}\n{head + rows if rows else ''}"
        )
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


def filled(text: str) -> str:
    def part(match: re.Match[str]) -> str:
        make = {"options": options, "limits": limits, "problems": problems, "api": reference}.get(
            match[2]
        )
        return match[1] + (make() if make else (ROOT / match[2]).read_text(encoding="utf-8"))

    return re.sub(r"(<!-- generated: (\S+) -->\n).*?(?=<!-- end -->)", part, text, flags=re.DOTALL)


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8")
    for page in PAGES:
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8")
