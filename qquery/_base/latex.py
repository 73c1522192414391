"""Users' text as LaTeX, which pdfLaTeX compiles without any package."""

import re
import unicodedata

from qquery._base.display import cell_text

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
_LETTERS = {
    "ß": "ss",
    "ø": "o",
    "Ø": "O",
    "æ": "ae",
    "Æ": "AE",
    "œ": "oe",
    "Œ": "OE",
    "ł": "l",
    "Ł": "L",
}
_LATEX |= {letter: f"\\{name}{{}}" for letter, name in _LETTERS.items()}
_ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_BELOW = {"\u0323": "d", "\u0327": "c", "\u0331": "b"}
"""The command for each combining accent."""


def _character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if not (letter.isascii() and letter.isalpha() and set(marks) <= _ABOVE.keys() | _BELOW.keys()):
        return f"U+{ord(character):04X}"
    if ord(character) < 256:  # LaTeX has always known Latin-1
        return character
    if letter in "ij" and any(mark in _ABOVE for mark in marks):
        letter = f"\\{letter}"  # without its dot
    for mark in sorted(marks, key=_BELOW.__contains__):
        letter = f"\\{(_ABOVE | _BELOW)[mark]}{{{letter}}}"
    return letter


def latex_text(text: str) -> str:
    """Escape a text for LaTeX.

    A rarer accent becomes its command. A character that LaTeX lacks shows as its code point.
    """
    whole = unicodedata.normalize("NFC", cell_text("", text))
    return "".join(map(_character, re.sub("-(?=-)", "-\0", whole))).replace("\0", "{}")


def power_of_n(exponent: object) -> str:
    """Write n to a power, in math mode."""
    return "$n$" if exponent == 1 else f"$n^{{{exponent}}}$"
