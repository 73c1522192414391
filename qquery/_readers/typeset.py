"""Tables set in LaTeX or Markdown, as rows of cells with tabs between them."""

import re

from .._errors import InputError

_BEGIN = re.compile(r"\\begin\{(array|tabular[x*]?|longtable|[pbvBV]?matrix|smallmatrix)\}")
_COLUMNS = re.compile(r"\s*(\[\w*\])?(\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})+")
_RULES = r"\\(hline|hdashline|toprule|midrule|bottomrule|(cline|hhline|cmidrule)\{[^{}]*\})"
_STYLES = (
    r"\\(multicolumn\{1\}\{[^{}]*\}|(cell|text)?color\{[^{}]*\}|text\w*|math\w+|bf|it|rm|bm|emph)"
)
_MARKDOWN_RULE = re.compile(
    r"(?m)^[ \t]*+\|?(?:[ \t]*+:?-++:?[ \t]*+\|)++(?:[ \t]*+:?-++:?)?[ \t]*+$"
)


def untypeset(text: str) -> str:
    """Any other text is returned as it is."""
    if _BEGIN.search(text):
        return _latex(re.sub(r"(?<!\\)%.*", "", text))
    return _markdown(text) if _MARKDOWN_RULE.search(text) else text


def _cell(cell: str) -> str:
    cell = re.sub(_STYLES, "", cell)
    cell = re.sub(r"\\[,;! ()]|[${}~]", "", cell).replace("\\", "")
    return " ".join(cell.split())


def _latex(text: str) -> str:
    tables, at = [], 0
    while begin := _BEGIN.search(text, at):
        at = text.find(f"\\end{{{begin[1]}}}", begin.end())
        if at < 0:
            raise InputError(f"The environment {begin[1]} never ends, so the file seems cut short.")
        columns = None if "matrix" in begin[1] else _COLUMNS.match(text, begin.end())
        body = re.sub(_RULES, "", text[(columns or begin).end() : at])
        rows = re.split(r"\\\\(?:\[[^][]{0,20}\])?|\\tabularnewline", body)
        lines = ["\t".join(map(_cell, re.split(r"(?<!\\)&", row))) for row in rows]
        tables.append("\n".join(line for line in lines if line.strip()))
    return "\n\n".join(tables)


def _markdown(text: str) -> str:
    """Without emphasis, and without the prose around the tables."""
    lines = []
    for line in text.split("\n"):
        if "|" not in line or _MARKDOWN_RULE.fullmatch(line):
            lines.append("---" if "|" in line else "")
            continue
        line = re.sub(r"(\*\*|__|`|\$)([^|]+?)\1", lambda match: _cell(match[2]), line)
        line = re.sub(r"(?<!\w)([*_])(\w+)\1(?!\w)", r"\2", line).replace("\\*", "*")
        cells = line.strip().removeprefix("|").removesuffix("|").split("|")
        grouped = len(cells) < 3 or re.search(r"\|\s*\w \w\b", line)  # as in | a b | f |
        lines.append(line if grouped else "\t".join(cell.strip() for cell in cells))
    return "\n".join(lines)
