"""Tables set in LaTeX or Markdown or printed by R, as rows of cells with tabs between them."""

import re

from qquery._base.errors import InputError
from qquery._base.paths import shown

_BEGIN = re.compile(r"\\begin\{(array|tabular[x*]?|longtable|[pbvBV]?matrix|smallmatrix)\}")
_COLUMNS = re.compile(r"\s*(\[\w*\])?(\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})+")
_RULES = r"\\(hline|hdashline|toprule|midrule|bottomrule|(cline|hhline|cmidrule)\{[^{}]*\})"
_STYLES = (
    r"\\(multicolumn\{1\}\{[^{}]*\}|(cell|text)?color\{[^{}]*\}|text\w*|math\w+|bf|it|rm|bm|emph)"
)
_MARKDOWN_RULE = re.compile(
    r"(?m)^[ \t]*+\|?(?:[ \t]*+:?-++:?[ \t]*+\|)++(?:[ \t]*+:?-++:?)?[ \t]*+$"
)


_R_COLUMNS = re.compile(r"(?m)^[ \t]+(\[,\d+\][ \t]*)+$")
_R_ROW = re.compile(r"\s*\[(\d+),\](.*)")


def untypeset(text: str, notes: list[str]) -> str:
    """Take the table out of LaTeX, Markdown or a program's printout.

    Any other text is returned as it is. A table inside a comment is part of the comment.
    """
    if not (_BEGIN.search(text) or _MARKDOWN_RULE.search(text) or _R_COLUMNS.search(text)):
        return text
    content = "\n".join("" if _is_comment(line) else line for line in text.split("\n"))
    if _BEGIN.search(content):
        return _latex(re.sub(r"(?<!\\)%.*", "", content), notes)
    if _R_COLUMNS.search(content):
        return _printed_by_r(content, notes)
    return _markdown(content, notes) if _MARKDOWN_RULE.search(content) else text


def _is_comment(line: str) -> bool:
    """Tell whether a line is a comment.

    A mark alone in a header's corner, as in `# | a | b`, starts no comment.
    """
    is_row = re.match(r"\s*#\s*\|[^|]*\w|\s*#\S* *&.*\\\\\s*$", line)
    return bool(re.match(r"\s*(#|%|//)", line)) and not is_row


def _pass_over(lines: list[str], notes: list[str]) -> None:
    """Pass over the text around a table.

    Prose may stand around a table. Rows of numbers may not, since they would be lost.
    """
    prose = [line.strip() for line in lines if re.search(r"\w", line)]
    if rows := [line for line in prose if re.fullmatch(r"[-\d.]+([\s,;&]+[-\d.]+)+[\s\\]*", line)]:
        raise InputError(f"The row {shown(rows[0])} stands outside the typeset table.")
    if prose:
        notes.append(f"lines of text outside the table: {len(prose)}, from {shown(prose[0])}")


def _printed_by_r(text: str, notes: list[str]) -> str:
    """Join the blocks of columns in which R prints a wide matrix."""
    rows: dict[str, list[str]] = {}
    columns: list[str] = []
    outside = []
    for line in text.split("\n"):
        if _R_COLUMNS.fullmatch(line):
            columns += re.findall(r"\d+", line)
        elif columns and (row := _R_ROW.fullmatch(line)):
            rows.setdefault(row[1], []).extend(re.findall(r'"[^"]*"|\S+', row[2]))
        else:
            outside.append(line)
    _pass_over(outside, notes)
    in_order = all(
        numbers == [str(k + 1) for k in range(len(numbers))] for numbers in (columns, list(rows))
    )
    if not in_order or {len(cells) for cells in rows.values()} != {len(columns)}:
        raise InputError("It looks like a matrix as R prints it, but rows or columns are missing.")
    notes.append("a matrix as R prints it")
    return "\n".join("\t".join(cells) for cells in rows.values())


def _cell(cell: str) -> str:
    cell = re.sub(_STYLES, "", cell)
    cell = re.sub(r"\\[,;! ()]|[${}~]", "", cell).replace("\\", "")
    return " ".join(cell.split())


def _latex(text: str, notes: list[str]) -> str:
    tables = []
    outside = []
    at = 0
    while begin := _BEGIN.search(text, at):
        outside.append(text[at : begin.start()])
        at = text.find(f"\\end{{{begin[1]}}}", begin.end())
        if at < 0:
            raise InputError(f"The environment {begin[1]} never ends, so the file seems cut short.")
        columns = None if "matrix" in begin[1] else _COLUMNS.match(text, begin.end())
        body = re.sub(_RULES, "", text[(columns or begin).end() : at])
        rows = re.split(r"\\\\(?:\[[^][]{0,20}\])?|\\tabularnewline", body)
        lines = ["\t".join(map(_cell, re.split(r"(?<!\\)&", row))) for row in rows]
        tables.append("\n".join(line for line in lines if line.strip()))
    around = re.sub(r"\\\w+(\[\w*\])?(\{[^{}]*\})*", "", "\n".join([*outside, text[at:]]))
    _pass_over(around.split("\n"), notes)
    return "\n\n".join(tables)


def _markdown(text: str, notes: list[str]) -> str:
    """Take the tables out of Markdown, without emphasis and without the prose around them."""
    _pass_over([line for line in text.split("\n") if "|" not in line], notes)
    lines = []
    width = None
    for line in text.split("\n"):
        bars = line.strip().strip("|").count("|")
        if "|" not in line or _MARKDOWN_RULE.fullmatch(line):
            width = bars if "|" in line else None
            lines.append("---" if "|" in line else "")
            continue
        if "\\|" in line or (width and bars > width and line.lstrip().startswith("|")):
            raise InputError(f"The Markdown row {shown(line)} has a bar inside a cell.")
        line = re.sub(r"(\*\*|__|`|\$)([^|]+?)\1", lambda match: _cell(match[2]), line)
        line = re.sub(r"(?<!\w)([*_])(\w+)\1(?!\w)", r"\2", line).replace("\\*", "*")
        cells = line.strip().removeprefix("|").removesuffix("|").split("|")
        grouped = len(cells) < 3 or (
            len(cells) < 4 and re.search(r"\|\s*\w \w\b", line)
        )  # as in | a b | f |
        lines.append(line if grouped else "\t".join(cell.strip() for cell in cells))
    return "\n".join(lines)
