"""Algebraic normal form: a sum of products over GF(2), such as `x1*x2 + x3 + 1` or `x1x2 ⊕ x3`."""

import re

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.functions.formula import (
    has_operator_words,
    leaf,
    natural_order,
    problem_of_term,
)
from qquery._files.readers.text import a_few
from qquery._problems.problem import Problem
from qquery._problems.structures.restriction import joined_terms

_VARIABLE = r"[^\W\d_](?:_?\{\d+\}|_?\d+|\[\d+\]|\(\d+\))"
_FACTOR = r"[^\W\d][\w{}\[\]()]*"
_TERM = rf"(?:[01]|{_FACTOR}(?:(?: *[*&·∧] *| +){_FACTOR})*)"
_POLYNOMIAL = re.compile(rf"\s*(?:[^=+]{{1,40}}=\s*)?({_TERM}(?:\s*[+^⊕]\s*{_TERM})*)\s*[;,]?\s*")
Monomial = set[str] | None
"""The variables of a product. None is the term 0."""


def is_polynomial(text: str) -> bool:
    return "=" not in text and bool(_POLYNOMIAL.fullmatch(text)) and not has_operator_words(text)


def needs_the_polynomials_rules(text: str) -> bool:
    """Tell whether a polynomial has a sum, or a product or an index that a formula would not take."""
    marks = r"[+·{]|\w\(\d|[\w\]] +\w|\]\w|\b([^\W\d])_?\d+\1_?\d"
    return bool(re.search(marks, text)) or ("⊕" in text and not re.search("[*&∧]", text))


def _factors(word: str, has_signs: bool) -> list[str]:
    """Take x1x2 apart. Where products have a sign, a name such as p1v1 is one variable."""
    parts = re.findall(_VARIABLE, word)
    is_one_name = has_signs and len({part[0] for part in parts}) > 1
    return parts if "".join(parts) == word and not is_one_name else [word]


def monomials(text: str, where: str) -> list[Monomial]:
    if not (match := _POLYNOMIAL.fullmatch(text)):
        raise InputError(f"{where} is not a sum of products such as x1*x2 + x3 + 1.")
    has_signs = bool(re.search("[*&·∧]", match[1]))
    terms: list[Monomial] = []
    for term in map(str.strip, re.split("[+^⊕]", match[1])):
        words = [] if term in "01" else re.split("[ *&·∧]+", term)
        names = [name for word in words for name in _factors(word, has_signs)]
        if odd := [name for name in names if not re.fullmatch(rf"{_VARIABLE}|\w+", name)]:
            raise InputError(f"{where} has {shown(odd[0])}, which is not a variable.")
        plain = {re.sub(r"[][{}()]|_(?=\W*\d)", "", name) for name in names}
        terms.append(None if term == "0" else plain)
    return terms


def polynomial(name: str, terms: list[Monomial], others: list[Monomial]) -> Problem:
    """Make the function of some terms. The variables of the other terms are positions too."""
    every = set[str]().union(*filter(None, terms + others))
    names = sorted(every, key=natural_order)
    for word in filter(str.isalpha, names):
        if len(word) > 1 and (not every.isdisjoint(word) or len(word) < 4):
            raise InputError(
                f"{shown(word)} may be one variable or a product. Write a product with *."
            )
    position = {variable: j for j, variable in enumerate(names)}
    factors = (sorted(map(position.__getitem__, term)) for term in terms if term is not None)
    products = [joined_terms("and", list(map(leaf, each))) for each in factors]
    problem = problem_of_term(name, joined_terms("xor", products), names)
    problem.source = f"algebraic normal form, in which + is XOR, of {a_few(names)}"
    return problem


def anf(text: str) -> Problem:
    """Return the function of one polynomial. Its positions are its variables, sorted."""
    return polynomial(f"anf:{text.strip()}", monomials(text, shown(text)), [])
