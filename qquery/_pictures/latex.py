"""LaTeX: users' text as text, and a program's stages as the paper sets them."""

import re
import unicodedata
from fractions import Fraction

from .._display import cell_text
from .._schedules.costs import program_costs
from .._schedules.program import Program

_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
}
_LATEX |= {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "–": "--", "−": "$-$"}
_SYMBOLS = {"±": "pm", "≥": "geq", "≤": "leq", "λ": "lambda", "ε": "varepsilon", "∘": "circ"}
_SYMBOLS |= {"·": "cdot", "×": "times", "√": "surd", "¬": "neg", "∧": "wedge", "∨": "vee"}
_SYMBOLS |= {"⊕": "oplus", "→": "to", "↔": "leftrightarrow"}
_LATEX |= {symbol: f"$\\{name}$" for symbol, name in _SYMBOLS.items()}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"
_STAGES_ACROSS = 4


def latex_text(text: str) -> str:
    """For pdfLaTeX without packages. A character that it lacks shows as its code point."""

    def one(c: str) -> str:
        base, *marks = list(unicodedata.normalize("NFD", c))
        known = (base.isascii() and all(mark in _ACCENTS for mark in marks)) or c in "ßøØæÆœŒłŁ"
        return _LATEX.get(c, c if known else f"U+{ord(c):04X}")

    return "".join(map(one, re.sub("-(?=-)", "-\0", cell_text("", text)))).replace("\0", "{}")


def program_latex(program: Program) -> str:
    """The stage table of a program, in the layout of Lee, Magniez and Santha: a column for each stage.

    >>> print(qquery.program_latex(qquery.best_program("K3").program).splitlines()[0])
    \\begin{tabular}{|r|c c c c|}
    """

    def power(value: Fraction | float) -> str:
        if program.n is None:
            return "$1$" if value == 0 else "$n$" if value == 1 else f"$n^{{{value}}}$"
        return "$" + re.sub(r"e\+0*(\d+)", r" \\cdot 10^{\1}", f"{float(value):.4g}") + "$"

    def vertex(name: str) -> str:
        return f"a_{{{name}}}" if name.isdecimal() else f"\\mbox{{{latex_text(name)}}}"

    names = [
        f"load ${vertex(s)}$"
        if isinstance(s, str)
        else f"load $\\{{{vertex(s[0])}, {vertex(s[1])}\\}}$"
        for s in program.steps
    ]
    columns = [
        [name, power(stage.global_cost), power(stage.local_cost), power(stage.cost)]
        for name, stage in zip(["set-up", *names], program_costs(program), strict=True)
    ]
    tables = []
    for at in range(0, len(columns), _STAGES_ACROSS):
        shown = [
            ["Stage", "Global cost", "Local cost", "Value"],
            *columns[at : at + _STAGES_ACROSS],
        ]
        stage, own, local, value = (" & ".join(row) + r" \\" for row in zip(*shown, strict=True))
        opening = f"\\begin{{tabular}}{{|r|{' '.join('c' * (len(shown) - 1))}|}}"
        rule = r"\hline"
        tables.append(
            "\n".join(
                [opening, rule, stage, rule, own, local, rule, value, rule, r"\end{tabular}", ""]
            )
        )
    return "\n".join(tables)
