"""Rows as LaTeX tables that fit the page of an article.

A table that is too wide gets broken headings, then a smaller type, and is at last cut into several,
each of which repeats the columns that name a row. Widths are estimated, in points at 10 points.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from qquery._app.experiments.columns import Rows
from qquery._app.experiments.tabulate import Fit, is_numeric
from qquery._base.display import cell_text
from qquery._base.latex import latex_text
from qquery._base.mathematics import with_mathematics

_ONE_PAGE = 40
_PAGE = 328.0
"""The line of an article, less a paragraph's indent."""
_WIDEST_TEXT = 150.0
_NARROWEST_HEADING = 40.0
_BREAK = r"\allowbreak{}"
_SMALL = 0.86
"""How wide the small type runs."""
_WIDTHS = {" ": 3.4, "-": 3.4} | dict.fromkeys("il.,:;'!|[]", 2.9) | dict.fromkeys("fjrst()", 4.0)
_WIDTHS |= dict.fromkeys("0123456789aocegz/", 5.0) | dict.fromkeys("bdhknpquvxy", 5.6)
_WIDTHS |= dict.fromkeys("mwMW%", 10.3)


def _width(text: str) -> float:
    """Estimate a text's width from above. A character that LaTeX lacks is set as its code point."""
    shown = (c if c.isascii() or "U+" not in latex_text(c) else latex_text(c) for c in text)
    return sum(_WIDTHS.get(character, 7.9) for part in shown for character in part)


def _heading_width(heading: str) -> float:
    """Estimate it as it is typeset, where a command is one symbol, and a brace is nothing."""

    def typeset(formula: str) -> str:
        symbols = re.sub(r"\\(math\w+|frac|hat|bar|tilde)(?=\{)", "", formula)
        return re.sub(r"[$^_{} ]", "", re.sub(r"\\[a-zA-Z]+", "O", symbols))

    return _width(with_mathematics(heading, str, typeset))


def _wrapping(text: str) -> str:
    """Set a text ragged, and let its long words break."""
    pieces = re.sub(r"\S{12}(?=\S{3})", "\\g<0>\0", text).split("\0")
    return rf"\raggedright {_BREAK.join(map(latex_text, pieces))}\let\\\tabularnewline"


@dataclass(frozen=True)
class _Column:
    heading: list[str]
    """Its lines, as the user wrote them."""
    cells: list[str]
    """In LaTeX."""
    texts: list[str]
    cell_width: float
    is_numeric: bool
    is_wrapped: bool = False

    @classmethod
    def of(cls, rows: Rows, name: str, heading: str, digits: int) -> "_Column":
        texts = [cell_text(name, row.get(name), digits) for row in rows]
        cells = [
            f"{value.label}: {' to '.join(law.latex() for law in value.laws)}"
            if isinstance(value := row.get(name), Fit)
            else latex_text(text)
            for row, text in zip(rows, texts, strict=True)
        ]
        return cls(
            [heading], cells, texts, max(map(_width, texts), default=0), is_numeric(rows, name)
        )

    @property
    def width(self) -> float:
        return max(self.cell_width, *map(_heading_width, self.heading))

    def narrowed(self) -> "_Column":
        """Break the heading into lines, and let long texts wrap."""
        room = max(_NARROWEST_HEADING, min(self.cell_width, _WIDEST_TEXT))
        lines: list[str] = []
        for word in re.findall(r"(?:\$[^$]*\$|\S)+", self.heading[0]):
            if lines and _heading_width(f"{lines[-1]} {word}") <= room:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        narrow = replace(self, heading=lines or [""])
        if self.cell_width <= _WIDEST_TEXT or self.is_numeric:
            return narrow
        cells = list(map(_wrapping, self.texts))
        return replace(narrow, cells=cells, cell_width=_WIDEST_TEXT, is_wrapped=True)

    @property
    def kind(self) -> str:
        return f"p{{{self.width * _SMALL:.0f}pt}}" if self.is_wrapped else "lr"[self.is_numeric]

    @property
    def head(self) -> str:
        lines = [with_mathematics(line, latex_text) for line in self.heading]
        if len(lines) == 1:
            return lines[0]
        stacked = r" \\ ".join(lines)
        return rf"\begin{{tabular}}[b]{{@{{}}{'lr'[self.is_numeric]}@{{}}}}{stacked}\end{{tabular}}"


def _fits(columns: Sequence[_Column], *, small: bool) -> bool:
    scale, padding = (_SMALL, 6) if small else (1, 12)
    return sum(scale * column.width + padding for column in columns) <= _PAGE


def latex_table(rows: Rows, columns: Sequence[str], headers: Sequence[str], digits: int) -> str:
    """Return booktabs tabulars, or longtables if they would be longer than a page."""
    kind = "tabular" if len(rows) <= _ONE_PAGE else "longtable"
    needs = f"% Needs \\usepackage{{booktabs{',longtable' * (kind == 'longtable')}}}\n"
    whole = [_Column.of(rows, *each, digits) for each in zip(columns, headers, strict=True)]
    if _fits(whole, small=False):
        return needs + _tabular(whole, kind)
    narrow = [column.narrowed() for column in whole]
    if _fits(narrow, small=False) and not any(column.is_wrapped for column in narrow):
        return needs + _tabular(narrow, kind)
    tables = "\\par\\medskip\n".join(_tabular(part, kind) for part in _parts(narrow))
    return f"{needs}{{\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}%\n{tables}}}\n"


def _parts(columns: list[_Column]) -> list[list[_Column]]:
    """Cut a table into some that fit. Each repeats the first columns, until those tell the rows apart."""
    keys = columns[:1]
    for column in columns[1:3]:
        names = list(zip(*(key.cells for key in keys), strict=True))
        if len(set(names)) < len(names) and _fits(2 * [*keys, column], small=True):
            keys = [*keys, column]
    parts = [list(keys)]
    for column in columns[len(keys) :]:
        if len(parts[-1]) > len(keys) and not _fits([*parts[-1], column], small=True):
            parts.append(list(keys))
        parts[-1].append(column)
    return parts


def _tabular(columns: Sequence[_Column], kind: str) -> str:
    body = zip(*(column.cells for column in columns), strict=True)
    lines = [
        f"\\begin{{{kind}}}{{{''.join(column.kind for column in columns)}}}",
        r"\toprule",
        " & ".join(column.head for column in columns) + r" \\",
        r"\midrule",
        *[r"\endhead"] * (kind == "longtable"),
        *(" & ".join(cells) + r" \\" for cells in body),
        r"\bottomrule",
        f"\\end{{{kind}}}",
    ]
    return "\n".join(lines) + "\n"
