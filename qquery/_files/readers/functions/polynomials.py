"""Algebraic normal form: a sum of products over GF(2), such as `x1*x2 + x3 + 1` or `x1x2 ⊕ x3`."""

import re

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines
from qquery._files.readers.functions.formula import formula, natural_order
from qquery._files.readers.functions.values import Table
from qquery._files.readers.grid import column_number
from qquery._files.readers.text import Reading
from qquery._problems.problem import Problem, Shape
from qquery._problems.structures.composition import Composition
from qquery._problems.words import all_words

_VARIABLE = r"[^\W\d_](?:_?\{\d+\}|_?\d+|\[\d+\]|\(\d+\))"
_TERM = r"(?:[01]|[^\W\d][\w{}\[\]()]*(?:[ *&·∧]+[^\W\d][\w{}\[\]()]*)*)"
_POLYNOMIAL = re.compile(rf"\s*(?:[^=+]{{1,40}}=\s*)?({_TERM}(?:\s*[+^⊕]\s*{_TERM})*)\s*[;,]?\s*")


def _terms(text: str, where: str) -> list[set[str] | None]:
    """Return the variables of each product. None is the term 0."""
    if not (match := _POLYNOMIAL.fullmatch(text)):
        raise InputError(f"{where} is not a sum of products such as x1*x2 + x3 + 1.")
    terms: list[set[str] | None] = []
    for term in map(str.strip, re.split("[+^⊕]", match[1])):
        factors = [] if term in "01" else re.split("[ *&·∧]+", term)
        names = [
            n
            for f in factors
            for n in (re.findall(_VARIABLE, f) if re.fullmatch(f"({_VARIABLE})+", f) else [f])
        ]
        if odd := [name for name in names if not re.fullmatch(rf"{_VARIABLE}|\w+", name)]:
            raise InputError(f"{where} has {shown(odd[0])}, which is not a variable.")
        terms.append(
            None if term == "0" else {re.sub(r"[][{}()]|_(?=\W*\d)", "", n) for n in names}
        )
    return terms


def _problem(name: str, terms: list[set[str] | None], every: set[str]) -> Problem:
    names = sorted(every, key=natural_order)
    if not names:
        raise InputError(f"The polynomial {shown(name)} has no variable.")
    if joined := [
        v for v in names if len(v) > 1 and v.isalpha() and (not every.isdisjoint(v) or len(v) < 4)
    ]:
        raise InputError(
            f"{shown(joined[0])} may be one variable or a product. Write a product with *."
        )
    require("positions", len(names), "The polynomial")
    words = all_words("The polynomial", len(names), 2)
    require("steps", 10 * len(terms) * len(words), "Evaluating the polynomial")
    numbers = np.arange(len(words))
    values = np.zeros(len(words), bool)
    bit = {variable: 1 << place for place, variable in enumerate(reversed(names))}
    for mask in (sum(map(bit.__getitem__, term)) for term in terms if term is not None):
        values ^= numbers & mask == mask
    problem = Problem(
        name, len(names), 2, _table=(words, values), _shape=Shape(variables=tuple(names))
    )
    problem.source = f"algebraic normal form, in which + is XOR, of {', '.join(names)}"
    return problem


def anf(text: str) -> Problem:
    """Return the function of one polynomial. Its positions are its variables, sorted."""
    terms = _terms(text, shown(text))
    return _problem(f"anf:{text.strip()}", terms, set().union(*filter(None, terms)))


def looks_algebraic(text: str) -> bool:
    lines = [line for _, line in content_lines(text)]
    joined = any(re.search(r"\w\s*[+^⊕*&|]\s*[\w(~!]", line) for line in lines[:50])
    return (
        joined
        and all(re.match(r"\s*[(~!]*\s*([^\W\d]|[01]\s*([+^⊕]|$))", line) for line in lines)
        and (len(lines) == 1 or all(_POLYNOMIAL.fullmatch(line) for line in lines[:50]))
    )


def read_algebra(
    text: str, form: str | None, output: str | None
) -> Reading[Table] | Reading[Composition]:
    """Read a polynomial or a formula on each line, of which each is one output."""
    lines = content_lines(text)
    if not lines or (len(lines) > 1 and not output):
        raise InputError(f"Its {len(lines)} lines are one output each. Choose one with --output.")
    names = [line.partition("=")[0].strip() for _, line in lines]
    at, line = lines[column_number(output, names, len(lines)) if output else 0]
    if form is None and _POLYNOMIAL.fullmatch(line):
        if "+" in line and not re.search(r"(^|[+=])\s*1\s*(\+|[;,]?\s*$)", line):
            raise InputError(
                f"On line {at}, + may be XOR or OR. Choose with --format anf or --format formula."
            )
        form = "anf"  # with a term 1, OR would make the function constant
    if form == "anf":
        every = [
            term for number, line_text in lines for term in _terms(line_text, f"Line {number}")
        ]
        problem = _problem(line, _terms(line, f"Line {at}"), set().union(*filter(None, every)))
    else:
        problem = formula(line)
    notes = [f"output {output} of {len(lines)}"] * (len(lines) > 1) + [str(problem.source)]
    if isinstance(tree := problem.certificates.structure, Composition):
        return Reading("formula", [tree], notes, variables=problem.shape.variables)
    words = map(tuple, problem.inputs.tolist())
    table: Table = dict(zip(words, map(int, problem.outputs), strict=True))
    return Reading("polynomial", [table], notes, variables=problem.shape.variables)
