"""Fills the parts of the manual that come from the code or from shipped results."""

import re
from pathlib import Path

from qquery._cli.parser import EXPERIMENT_HELP, EXPERIMENT_OPTIONS
from qquery._commands.registry import COMMANDS, Option
from qquery._limits import DEFAULTS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def spelling(option: Option) -> str:
    return option.name.upper() if option.count else "--" + option.name.replace("_", "-")


def options() -> str:
    """Each command's usage, and then each option once."""
    commands = {name: (command.help, command.options) for name, command in COMMANDS.items()}
    commands["experiment"] = EXPERIMENT_HELP, EXPERIMENT_OPTIONS
    lines, users = ["| command | does |", "|---|---|"], dict[tuple[str, str], list[str]]()
    for name, (text, own) in commands.items():
        shapes = {"1": "{}", "?": "[{}]", "+": "{}..."}
        usage = " ".join(shapes[o.count].format(spelling(o)) for o in own if o.count)
        lines.append(f"| `{name} {usage}` | {text} |")
        for option in (o for o in own if not o.count):
            meaning = option.help + "".join(f"; `{choice}`" for choice in option.choices)
            if option.default is not None and option.kind is not bool:
                value = f"{option.default:.4g}" if option.kind is float else option.default
                meaning += f" (default: {value})"
            users.setdefault((spelling(option), meaning), []).append(name)
    lines += ["", "| option | meaning | commands |", "|---|---|---|"]
    lines += ["| `{}` | {} | {} |".format(*key, ", ".join(users[key])) for key in sorted(users)]
    return "\n".join(lines) + "\n"


def limits() -> str:
    rows = (
        f"| `{name}` | {value:,} | {meaning} |\n" for name, (value, meaning) in DEFAULTS.items()
    )
    return "| limit | default | counts |\n|---|--:|---|\n" + "".join(rows)


def filled(text: str) -> str:
    def part(match: re.Match[str]) -> str:
        make = {"options": options, "limits": limits}.get(match[2])
        return match[1] + (make() if make else (ROOT / match[2]).read_text(encoding="utf-8"))

    return re.sub(r"(<!-- generated: (\S+) -->\n).*?(?=<!-- end -->)", part, text, flags=re.DOTALL)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8")
