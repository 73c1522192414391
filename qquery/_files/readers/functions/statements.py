"""Files of formulas: one that may be wrapped over lines, several outputs, or named gates."""

import re
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines
from qquery._files.readers.functions.formula import formula_of_gates, names_in, parsed
from qquery._files.readers.functions.polynomials import (
    is_polynomial,
    monomials,
    needs_the_polynomials_rules,
    polynomial,
)
from qquery._files.readers.grid import column_number
from qquery._files.readers.text import Reading, a_few
from qquery._problems.problem import Problem

_BINARY = r"[|&^+*∧∨⊕→↔·]|<?[-=]>|[=!]=|\b(?:and|or|xor|iff|implies)\b"
_OPERATION = re.compile(
    rf"[\w)'\]]\s*((?:{_BINARY})+|\sV\s)\s*[\w(~!¬]|\b(n?and|x?n?or|not|implies)\s*\(|:=", re.I
)
_START = re.compile(r"[\s(~!¬]*([^\W\d]|[01]\s*([+^⊕]|$))")
_NAMED = re.compile(r"([^\W\d][\w\[\]{}]*)(?:\([^()]*\))?\s*(:=|\*?=(?![=>])|,)\s*(.+)")
_RULES_HEADER = re.compile(r"\s*targets\s*,\s*(factors|functions)\s*", re.I)
_RULED_ROW = re.compile(r"[\w\s]+\|[\w\s|]+")
_CHECKED = 50
"""So many statements decide whether a file holds formulas."""


@dataclass(frozen=True)
class Statement:
    line: int
    name: str
    sign: str
    """What stands between the name and the formula. A comma, as in .bnet, or *= marks an update rule."""
    text: str


def _statements(lines: list[tuple[int, str]]) -> list[Statement]:
    """Join each line to the one before if a bracket is open, or an operator stands between them."""
    has_rules = bool(lines) and bool(_RULES_HEADER.fullmatch(lines[0][1]))
    groups: list[tuple[int, list[str]]] = []
    depth = 0
    goes_on = False
    for at, line in lines[has_rules:]:
        for part in filter(None, map(str.strip, line.split(";"))):
            starts_with_a_sign = re.match(rf"({_BINARY})(?!(?<=\w)\()", part, re.I)
            if not (groups and (depth > 0 or goes_on or starts_with_a_sign)):
                groups.append((at, []))
            groups[-1][1].append(part.removesuffix("\\"))
            depth += part.count("(") - part.count(")")
            goes_on = bool(re.compile(rf"({_BINARY}|[=\\])$", re.I).search(part, len(part) - 8))
    statements = []
    for at, parts in groups:
        whole = " ".join(parts).removesuffix(",")
        named = _NAMED.fullmatch(whole)
        if named and (has_rules or named[2] != ","):
            statements.append(Statement(at, *named.groups()))
        else:
            statements.append(Statement(at, "", "", whole))
    return statements


def _is_a_formula(text: str) -> bool:
    try:
        is_whole = is_polynomial(text) or parsed(text, lambda _: True) is not None
    except InputError:
        return False
    return is_whole and bool(_START.match(text))


def looks_algebraic(text: str) -> bool:
    """Tell formulas from the rows of a table, which may be ruled with bars too."""
    lines = content_lines(text)
    start = " ".join(line for _, line in lines[:_CHECKED])
    if not (_OPERATION.search(start) and _START.match(start)):
        return False
    statements = _statements(lines[: 100 * _CHECKED])[:_CHECKED]
    is_cut_off = len(statements) == 1 and len(lines) > 100 * _CHECKED
    if len(lines) == 1 or is_cut_off or any(each.sign in (":=", ",") for each in statements):
        return True
    is_ruled = any(_RULED_ROW.fullmatch(each.text) for each in statements[1:] if not each.name)
    return not is_ruled and all(_is_a_formula(each.text) for each in statements)


def _gates(statements: list[Statement]) -> dict[str, set[str]]:
    """Give each named formula the gates that it uses. Names that refer to each other by = are no gates."""
    defined = [each for each in statements if each.sign in ("=", ":=")]
    names = {each.name for each in defined}
    uses = {each.name: names_in(each.text) & names for each in defined}
    if len(uses) < len(defined) and any(uses.values()):
        raise InputError("Two of its formulas have the same name.")
    try:
        return {name: uses[name] for name in TopologicalSorter(uses).static_order()}
    except CycleError as error:
        if any(each.sign == ":=" for each in defined):
            raise InputError(f"The gate {shown(error.args[1][0])} depends on itself.") from None
    return {}


def _chosen(statements: list[Statement], used: set[str], output: str | None) -> Statement:
    if output:
        names = [each.name for each in statements]
        return statements[column_number(output, names, len(statements))]
    tops = [each for each in statements if each.name not in used]
    if len(tops) != 1:
        raise InputError(f"Its {len(tops)} lines are one output each. Choose one with --output.")
    return tops[0]


def read_algebra(text: str, form: str | None, output: str | None) -> Reading[Problem]:
    statements = _statements(content_lines(text))
    gates = _gates(statements)
    used = (names_in(each.text) & gates.keys() for each in statements)
    chosen = _chosen(statements, set[str]().union(*used), output)
    needed = names_in(chosen.text) & gates.keys()
    for name in reversed(gates):
        needed |= gates[name] if name in needed else set()
    if form is None and _is_a_polynomial(chosen, statements) and not needed:
        form = "anf"
    notes = [f"output {output} of {len(statements)}"] * bool(output and len(statements) > 1)
    if form == "anf":
        others = [term for each in statements for term in monomials(each.text, f"Line {each.line}")]
        problem = polynomial(chosen.text, monomials(chosen.text, f"Line {chosen.line}"), others)
        return Reading("polynomial", [problem], [*notes, str(problem.source)])
    texts = {each.name: each.text for each in statements}
    problem = formula_of_gates(chosen.text, {name: texts[name] for name in gates if name in needed})
    notes += [f"gates put in: {a_few(sorted(needed))}"] * bool(needed)
    return Reading("formula", [problem], [*notes, str(problem.source)])


def _is_a_polynomial(chosen: Statement, statements: list[Statement]) -> bool:
    """Decide between the two readings of +. With a term 1, OR would make the function constant."""
    if not is_polynomial(chosen.text):
        return False
    if "+" in chosen.text and not re.search(r"(^|\+)\s*1\s*(\+|$)", chosen.text):
        raise InputError(
            f"On line {chosen.line}, + may be XOR or OR. Choose with --format anf or --format formula."
        )
    are_all = all(each.sign != "," and is_polynomial(each.text) for each in statements)
    return (are_all and len(statements) > 1) or needs_the_polynomials_rules(chosen.text)
