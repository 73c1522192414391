"""Boolean formulas, parsed into trees of gates."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from string import ascii_uppercase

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
_IN_CODE = {"||": "||", "or": "||", "xor": "xor", "&&": "&&", "and": "&&", "==": "==", "!=": "!="}
"""These are operators of their own in a formula that is written as code is, and bind as in C."""
_OPERATORS = ["<->", "->", "||", "xor", "&&", "|", "^", "&", "==", "!="]
"""From the loosest to the tightest."""
_NEGATED_CALLS = {"nand": "&", "nor": "|", "xnor": "^"}
_NAMES_SHOWN = 40
_NAME = re.compile(r"[^\W\d]\w*(?:\[\d+\])?")
_PIECE = re.compile(rf"{_NAME.pattern}|\w+|<[-=]>|[-=]>|[=!]=|\|\||&&|\S")
_SIDE_BY_SIDE = re.compile(r"[^\W\d_]{2,3}|([^\W\d_]\d+){2,}")


def natural_order(name: str) -> list[object]:
    return [(len(part), part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", name))]


def _tokens(text: str) -> list[Token]:
    pieces = _PIECE.findall(text)
    spelled = set(map(str.lower, pieces))
    is_code = spelled & {"||", "or", "&&", "and"} and spelled.isdisjoint("+*∧∨⊕")
    kinds = _MEANING | (_IN_CODE if is_code else {})
    tokens: list[Token] = []
    for piece, following in pairwise([*pieces, ""]):
        kind = kinds.get(piece.lower(), "name" if _NAME.fullmatch(piece) else piece)
        follows_an_operand = bool(tokens) and tokens[-1].kind in ("name", "0", "1", ")", "'")
        is_a_gate = kind in _OPERATORS or piece.lower() in _NEGATED_CALLS
        if follows_an_operand and piece in ("V", "v"):
            kind = "||" if is_code else "|"
        elif is_a_gate and piece.isalpha() and following == "(" and not follows_an_operand:
            kind = "call"
        tokens.append(Token(kind, piece))
    return tokens


def has_operator_words(text: str) -> bool:
    return any(token.kind != "name" and token.text.isalpha() for token in _tokens(text))


def names_in(text: str) -> set[str]:
    return {token.text for token in _tokens(text) if token.kind == "name"}


def _chained(operator: str, parts: list[Term | bool]) -> Term | bool:
    """Apply one operator to a chain, grouped to the right, which matters only for implication."""
    require("leaves", sum(len(p.reads) for p in parts if isinstance(p, Term)), "The formula")
    if operator in _NEGATED_CALLS:
        return negated_term(_chained(_NEGATED_CALLS[operator], parts))
    operator = _MEANING[operator]
    if operator == "->":
        return joined_terms("or", [*map(negated_term, parts[:-1]), parts[-1]])
    if operator == "<->":
        return joined_terms("xor", [*parts, len(parts) % 2 == 0])
    kinds: dict[str, Kind] = {"|": "or", "^": "xor", "&": "and"}
    return joined_terms(kinds[operator], parts)


def _grouped(operands: list[Term | bool], between: list[str]) -> Term | bool:
    """Join operands by the operators between them, the loosest last."""
    if not between:
        return operands[0]
    loosest = min(between, key=_OPERATORS.index)
    cuts = [0, *(k for k, each in enumerate(between, 1) if each == loosest), len(operands)]
    return _chained(
        loosest, [_grouped(operands[a:b], between[a : b - 1]) for a, b in pairwise(cuts)]
    )


def parsed(text: str, meaning: Callable[[str], Term | bool]) -> Term | bool:
    """Parse the whole text, and take what each name stands for from `meaning`."""
    check_nesting(text)

    def refusal(token: Token, _: Sequence[str]) -> InputError:
        unexpected = "end" if token.kind == END else shown(token.text)
        return InputError(f"The formula {shown(text)} has an unexpected {unexpected}.")

    cursor = Cursor(_tokens(text), refusal)

    def atom() -> Term | bool:
        is_negated = False
        while cursor.take("~"):
            is_negated = not is_negated
        token = cursor.need("(", "call", "name", "0", "1")
        if token.kind == "call":
            cursor.need("(")
            parts = [chain()]
            while cursor.take(","):
                parts.append(chain())
            inner = _chained(token.text.lower(), parts)
        elif token.kind == "(":
            inner = chain()
        else:
            inner = meaning(token.text) if token.kind == "name" else token.kind == "1"
        if token.kind in ("(", "call"):
            cursor.need(")")
        while cursor.take("'"):
            is_negated = not is_negated
        return negated_term(inner) if is_negated else inner

    def chain() -> Term | bool:
        operands = [atom()]
        between = []
        while operator := cursor.take(*_OPERATORS):
            between.append(operator.kind)
            operands.append(atom())
        return _grouped(operands, between)

    whole = chain()
    cursor.need(END)
    return whole


def leaf(position: int, is_true: bool = True) -> Term:
    return Term(LEAF if is_true else negated(LEAF), [position])


def problem_of_term(name: str, whole: Term | bool, variables: Sequence[str]) -> Problem:
    if not variables:
        raise InputError(f"The formula {shown(name)} has no variable.")
    if isinstance(whole, bool):  # a tree has no constants, so one variable stands in
        whole = Term(joined("or" if whole else "and", [LEAF, negated(LEAF)]), [0, 0])
    require("leaves", len(whole.reads), "The formula")
    problem = problem_of_tree(name, whole.gate, np.array(whole.reads), len(variables))
    problem.shape = Shape(variables=tuple(variables))
    return problem


def _refuse_letters_side_by_side(text: str) -> None:
    """Refuse a sum such as AB + BC, whose terms are products in the books and variables in code."""
    signs = {token.text for token in _tokens(text) if token.kind != "name"}
    long = sorted(name for name in names_in(text) if len(name.rstrip("0123456789")) > 1)
    is_doubtful = all(_SIDE_BY_SIDE.fullmatch(name) or name in ascii_uppercase for name in long)
    if long and is_doubtful and "+" in signs and signs <= set("+()~!¬'"):
        raise InputError(
            f"{shown(long[0])} may be one variable or a product. Write a product with *, or write | "
            "for OR to keep each name whole."
        )


def formula_of_gates(text: str, gates: Mapping[str, str]) -> Problem:
    """Read a formula in which some names stand for other formulas, each listed after those it uses."""
    if "+" in text and not gates:
        _refuse_letters_side_by_side(text)
    used = set[str]().union(*map(names_in, [text, *gates.values()]))
    names = sorted(used - gates.keys(), key=natural_order)
    require("leaves", len(names), "The formula")
    values: dict[str, Term | bool] = {name: leaf(j) for j, name in enumerate(names)}
    for name, definition in gates.items():
        values[name] = parsed(definition, values.__getitem__)
    problem = problem_of_term(text.strip(), parsed(text, values.__getitem__), names)
    problem.source = f"a formula of {', '.join(names)}"
    if len(names) > _NAMES_SHOWN:
        problem.source = f"a formula of {len(names):,} variables, from {names[0]} to {names[-1]}"
    if any("+" in each for each in (text, *gates.values())):
        problem.source += ", in which + is OR; for XOR write ^, or put anf: before a polynomial"
    return problem


def formula(text: str) -> Problem:
    """Return the function of a formula such as `a & (b | ~c)`. Positions are its variables, sorted.

    Args:
        text: The formula. From the loosest to the tightest, the operators are <->, ->, |, ^, & and
            ~. The sign + is OR, and * is AND. With &&, ||, `and` or `or`, the order is that of C.
            A gate may be written as a call, such as Or(a, b).

    Returns:
        The problem, whose `source` says how the formula was read.

    Raises:
        InputError: The text is no formula, or has more variables than the limits allow.

    >>> qquery.formula("a & (b | ~c)")("100")
    1
    """
    return formula_of_gates(text, {})
