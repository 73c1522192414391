"""Arithmetic that a user writes, such as `n*(n-1) / (2*r)`. It is parsed, and never run as Python."""

import ast
import math
import operator
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from qquery._base.errors import InputError, suggestion
from qquery._base.paths import shown

_LONGEST = 1000
_DEEPEST = 40
_MOST_FACTORS = 1000
"""Multiplied out, a term has at most so many factors. That keeps its exact value short."""
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_SPELLINGS = str.maketrans({"^": "**", "−": "-", "·": "*", "×": "*", "\n": " ", "\t": " "})
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_NUMBER = re.compile(r"(\d{1,30}\.?\d{0,30}|\.\d{1,30})(e[-+]?\d\d?)?", re.I)


@dataclass(frozen=True)
class Operation:
    sign: str
    """One of + - * /."""
    left: "Expression"
    right: "Expression"


@dataclass(frozen=True)
class Power:
    base: "Expression"
    exponent: Fraction


Expression: TypeAlias = Fraction | str | Operation | Power
"""Text is a name."""


def parsed(text: str, names: Collection[str]) -> Expression:
    """Read numbers, these names, + - * / ^, brackets and sqrt. An exponent must be a number."""
    if len(text) > _LONGEST:
        raise InputError(f"{shown(text)} is longer than {_LONGEST:,} characters.")
    # The mark lets a name be a word of Python, such as lambda.
    source = _NAME.sub(r"_\g<0>", text.translate(_SPELLINGS)).strip()
    try:
        if re.search(r"[^\w .+\-*/(),]", source):
            raise InputError("It may hold only numbers, names, + - * / ^, brackets and sqrt.")
        expression = _Reader(source, names).read(ast.parse(source, mode="eval").body, 0)
        if _factors(expression) > _MOST_FACTORS:
            raise InputError("Its powers are too high.")
    except InputError as error:
        raise InputError(f"{shown(text)} cannot be read. {error}") from None
    except (SyntaxError, RecursionError, MemoryError) as error:
        is_deep = "nested" in str(error) or not isinstance(error, SyntaxError)
        cause = "It is nested too deeply." if is_deep else "Is a sign or a bracket missing?"
        raise InputError(f"{shown(text)} cannot be read. {cause}") from None
    return expression


@dataclass(frozen=True)
class _Reader:
    source: str
    names: Collection[str]

    def read(self, node: ast.expr, depth: int) -> Expression:
        if depth > _DEEPEST:
            raise InputError("It is nested too deeply.")
        text = ast.get_source_segment(self.source, node) or ""
        match node:
            case ast.Constant() if _NUMBER.fullmatch(text):
                return Fraction(text)
            case ast.Name():
                if (name := text[1:]) in self.names:
                    return name
                raise InputError(f"The name {name} is unknown. {suggestion(name, self.names)}")
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.read(operand, depth + 1)
            case ast.UnaryOp(ast.USub(), operand):
                return Operation("-", Fraction(0), self.read(operand, depth + 1))
            case ast.BinOp(left, ast.Pow(), right):
                return Power(self.read(left, depth + 1), self._exponent(right, depth + 1))
            case ast.BinOp(left, sign, right) if type(sign) in _SIGNS:
                operands = (self.read(operand, depth + 1) for operand in (left, right))
                return Operation(_SIGNS[type(sign)], *operands)
            case ast.Call(ast.Name("_sqrt"), [argument], []):
                return Power(self.read(argument, depth + 1), Fraction(1, 2))
            case ast.Call():
                raise InputError("The only call is sqrt, of one argument. A product needs its *.")
        raise InputError(f"{shown(text.replace('_', ''))} is no number, name or operation.")

    def _exponent(self, node: ast.expr, depth: int) -> Fraction:
        parts = list(ast.walk(node))
        if any(isinstance(part, ast.Pow) for part in parts):
            raise InputError("It holds a tower of powers.")
        if any(isinstance(part, ast.Name) for part in parts):
            raise InputError("An exponent must be a number, such as 2 or (2/3).")
        try:
            return Fraction(evaluated(self.read(node, depth), {}))
        except ZeroDivisionError:
            raise InputError("An exponent divides by 0.") from None


def _factors(expression: Expression) -> Fraction:
    match expression:
        case Operation(_, left, right):
            return _factors(left) + _factors(right)
        case Power(base, exponent):
            return _factors(base) * max(Fraction(1), abs(exponent))
    return Fraction(1)


def evaluated(expression: Expression, values: Mapping[str, Fraction | float]) -> Fraction | float:
    """Work the value out, exactly unless it has a root. It raises ArithmeticError where it has none."""
    match expression:
        case Operation(sign, left, right):
            value: Fraction | float = _OPERATIONS[sign](
                evaluated(left, values), evaluated(right, values)
            )
            return value
        case Power(base, exponent) if exponent.denominator == 1:
            return evaluated(base, values) ** exponent.numerator
        case Power(base, exponent):
            if (below := evaluated(base, values)) < 0:
                raise ArithmeticError("a root of a negative number")
            return math.pow(below, exponent) if below else 0.0 ** float(exponent)
    return values[expression] if isinstance(expression, str) else expression
