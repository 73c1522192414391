"""Boolean formulas, parsed and evaluated on every input at once."""

import re

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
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


def formula(text: str) -> Problem:
    """The function of a formula such as `a & (b | ~c)`. Positions are its variables, sorted.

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
    found = re.findall(r"\w+|<[-=]>|[-=]>|[=!]=|\|\||&&|\S", text)
    tokens = ["", *(_MEANING.get(token.lower(), token) for token in reversed(found))]
    names = sorted({token for token in tokens if _NAME.fullmatch(token)}, key=natural_order)
    if not names:
        raise InputError(f"The formula {shown(text)} has no variable.")
    require("positions", len(names), "The formula")
    words = all_words(f"The formula {shown(text)}", len(names), 2)
    values = {name: words[:, j] == 1 for j, name in enumerate(names)}
    values |= {"0": np.zeros(len(words), bool), "1": np.ones(len(words), bool)}

    def unexpected() -> InputError:
        return InputError(
            f"The formula {shown(text)} has an unexpected {shown(tokens[-1]) if tokens[-1] else 'end'}."
        )

    def take(token: str) -> bool:
        return tokens[-1] == token and bool(tokens.pop())

    def atom() -> Bools:
        negated = False
        while take("~"):
            negated = not negated
        if tokens[-1] in values:
            return np.asarray(values[tokens.pop()] ^ negated)
        if take("("):
            inner = chain(list(_BINARY))
            if take(")"):
                return inner ^ negated
        raise unexpected()

    def chain(operators: list[str]) -> Bools:
        """Grouped to the right, which matters only for implication."""
        if not operators:
            return atom()
        parts = [chain(operators[1:])]
        while take(operators[0]):
            parts.append(chain(operators[1:]))
        result = parts.pop()
        for part in reversed(parts):
            result = _BINARY[operators[0]](part, result)
        return result

    outputs = chain(list(_BINARY))
    if tokens[-1]:
        raise unexpected()
    problem = Problem(text.strip(), len(names), 2, _table=(words, outputs))
    problem.source = f"a formula of {', '.join(names)}"
    if "+" in text:
        problem.source += ", in which + is OR; for XOR write ^, or put anf: before a polynomial"
    return problem
