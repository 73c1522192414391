"""Boolean formulas, parsed into trees of gates."""

import re
from collections.abc import Sequence

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._base.tokens import END, Cursor, Token
from qquery._files.readers.text import check_nesting
from qquery._problems.catalogue.composition import problem_of_tree
from qquery._problems.problem import Problem, Shape
from qquery._problems.structures.gates import LEAF, Kind, joined, negated
from qquery._problems.structures.restriction import Term, joined_terms, negated_term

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
_OPERATORS = ["<->", "->", "|", "^", "&"]
"""From the loosest to the tightest."""
_NAMES_SHOWN = 40
_NAME = re.compile(r"[^\W\d]\w*")


def natural_order(name: str) -> list[object]:
    return [(len(part), part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", name))]


def _token(text: str) -> Token:
    is_value = text in ("0", "1") or _NAME.fullmatch(text)
    return Token("value" if is_value else text, text)


def _chained(operator: str, parts: list[Term | bool]) -> Term | bool:
    """Apply one operator to a chain, grouped to the right, which matters only for implication."""
    if operator == "->":
        return joined_terms("or", [*map(negated_term, parts[:-1]), parts[-1]])
    if operator == "<->":
        return joined_terms("xor", [*parts, len(parts) % 2 == 0])
    kinds: dict[str, Kind] = {"|": "or", "^": "xor", "&": "and"}
    return joined_terms(kinds[operator], parts)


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
    require("leaves", len(names), "The formula")
    values: dict[str, Term | bool] = {name: Term(LEAF, [j]) for j, name in enumerate(names)}
    values |= {"0": False, "1": True}

    def refusal(token: Token, _: Sequence[str]) -> InputError:
        unexpected = "end" if token.kind == END else shown(token.text)
        return InputError(f"The formula {shown(text)} has an unexpected {unexpected}.")

    cursor = Cursor(tokens, refusal)

    def atom() -> Term | bool:
        is_negated = False
        while cursor.take("~"):
            is_negated = not is_negated
        if cursor.take("("):
            inner = chain(_OPERATORS)
            cursor.need(")")
        else:
            inner = values[cursor.need("value").text]
        return negated_term(inner) if is_negated else inner

    def chain(operators: list[str]) -> Term | bool:
        if not operators:
            return atom()
        parts = [chain(operators[1:])]
        while cursor.take(operators[0]):
            parts.append(chain(operators[1:]))
        return _chained(operators[0], parts) if len(parts) > 1 else parts[0]

    whole = chain(_OPERATORS)
    cursor.need(END)
    if isinstance(whole, bool):  # a tree has no constants, so one variable stands in
        whole = Term(joined("or" if whole else "and", [LEAF, negated(LEAF)]), [0, 0])
    problem = problem_of_tree(text.strip(), whole.gate, np.array(whole.reads), len(names))
    problem.shape = Shape(variables=tuple(names))
    problem.source = f"a formula of {', '.join(names)}"
    if len(names) > _NAMES_SHOWN:
        problem.source = f"a formula of {len(names):,} variables, from {names[0]} to {names[-1]}"
    if "+" in text:
        problem.source += ", in which + is OR; for XOR write ^, or put anf: before a polynomial"
    return problem
