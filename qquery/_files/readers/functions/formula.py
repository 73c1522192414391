"""Boolean formulas, parsed and evaluated on every input at once."""

import re
from collections.abc import Sequence

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._base.tokens import END, Cursor, Token
from qquery._base.types import Bools
from qquery._files.readers.text import check_nesting
from qquery._problems.problem import Problem
from qquery._problems.words import all_words

_SPELLINGS = {
    "<->": ("<->", "<=>", "==", "↔", "iff"),
    "->": ("->", "=>", "→", "implies"),
    "|": ("|", "||", "+", "∨", "or"),
    "^": ("^", "⊕", "!=", "xor"),
    "&": ("&", "&&", "*", "∧", "and"),
    "~": ("~", "!", "¬", "not"),
    "0": ("0", "false"),
    "1": ("1", "true"),
}
_MEANING = {spelling: token for token, spellings in _SPELLINGS.items() for spelling in spellings}
_BINARY = {
    "<->": np.equal,
    "->": np.less_equal,
    "|": np.logical_or,
    "^": np.logical_xor,
    "&": np.logical_and,
}
_NAME = re.compile(r"[^\W\d]\w*")


def natural_order(name: str) -> list[object]:
    return [(len(part), part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", name))]


def _token(text: str) -> Token:
    is_value = text in ("0", "1") or _NAME.fullmatch(text)
    return Token("value" if is_value else text, text)


def formula(text: str) -> Problem:
    """Return the function of a formula such as `a & (b | ~c)`. Positions are its variables, sorted.

    Args:
        text: The formula. From the loosest to the tightest, the operators are <->, ->, |, ^, & and
            ~. The sign + is OR, and * is AND.

    Returns:
        The problem, whose `source` says how the formula was read.

    Raises:
        InputError: The text is no formula, or has more variables than the limits allow.

    >>> qquery.formula("a & (b | ~c)")("100")
    1
    """
    check_nesting(text)
    pieces = re.findall(r"\w+|<[-=]>|[-=]>|[=!]=|\|\||&&|\S", text)
    tokens = [_token(_MEANING.get(spelling.lower(), spelling)) for spelling in pieces]
    names = sorted(
        {token.text for token in tokens if _NAME.fullmatch(token.text)}, key=natural_order
    )
    if not names:
        raise InputError(f"The formula {shown(text)} has no variable.")
    require("positions", len(names), "The formula")
    words = all_words(f"The formula {shown(text)}", len(names), 2)
    values = {name: words[:, j] == 1 for j, name in enumerate(names)}
    values |= {"0": np.zeros(len(words), bool), "1": np.ones(len(words), bool)}

    def refusal(token: Token, _: Sequence[str]) -> InputError:
        unexpected = "end" if token.kind == END else shown(token.text)
        return InputError(f"The formula {shown(text)} has an unexpected {unexpected}.")

    cursor = Cursor(tokens, refusal)

    def atom() -> Bools:
        negated = False
        while cursor.take("~"):
            negated = not negated
        if not cursor.take("("):
            return np.asarray(values[cursor.need("value").text] ^ negated)
        inner = chain(list(_BINARY))
        cursor.need(")")
        return inner ^ negated

    def chain(operators: list[str]) -> Bools:
        """Parse a chain of one operator, grouped to the right, which matters only for implication."""
        if not operators:
            return atom()
        parts = [chain(operators[1:])]
        while cursor.take(operators[0]):
            parts.append(chain(operators[1:]))
        result = parts.pop()
        for part in reversed(parts):
            result = _BINARY[operators[0]](part, result)
        return result

    outputs = chain(list(_BINARY))
    cursor.need(END)
    problem = Problem(text.strip(), len(names), 2, _table=(words, outputs))
    problem.source = f"a formula of {', '.join(names)}"
    if "+" in text:
        problem.source += ", in which + is OR; for XOR write ^, or put anf: before a polynomial"
    return problem
