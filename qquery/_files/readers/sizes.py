"""Names that stand for several problems, such as `triangle:3..6` and `distinctness:10,100:4n^2`."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product

from qquery._base.errors import InputError
from qquery._base.expressions import evaluated, parsed
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._files.readers.names import takes_text

_SPAN = r"\d{1,18}(?:\.\.\d{1,18})?"
_NUMBERS = re.compile(rf"(?<=:){_SPAN}(?:, ?{_SPAN})*(?=$|[:@])")
_TIED = re.compile(r"(?<=:)(?=[^:@]*n)(?:[-+*/^(). \dn]|sqrt)+(?=$|[:@])")
_ROUNDING = 1 + Fraction(1, 10**14)
"""A root that is a whole number may come out just below it."""


@dataclass(frozen=True)
class Member:
    name: str
    n: int | None = None
    """The first of the numbers that vary."""
    family: str | None = None
    """The name with the letter n in that number's place."""


def members(name: str) -> list[Member]:
    """Expand the ranges and lists. A later parameter may be an expression in n, and is rounded down."""
    varying = [match for match in _NUMBERS.finditer(name) if not match[0].isdecimal()]
    first = varying[0] if varying else _NUMBERS.search(name)
    has_ties = first and not takes_text(name) and _TIED.search(name, first.end())
    if not first or not (varying or has_ties):
        return [Member(name)]
    varying = varying or [first]
    choices = [_spans(match[0], name) for match in varying]
    require(
        "tasks", math.prod(sum(map(len, spans)) for spans in choices), f"The range {shown(name)}"
    )
    found = []
    for n, *others in product(*([n for span in spans for n in span] for spans in choices)):
        family = name
        for match, number in reversed(list(zip(varying, ["n", *others], strict=True))):
            family = f"{family[: match.start()]}{number}{family[match.end() :]}"
        member = _TIED.sub(partial(_value, n), family, count=0 if has_ties else 1)
        found.append(Member(member, n, family))
    return found


def _spans(numbers: str, name: str) -> list[range]:
    ends = (list(map(int, span.split(".."))) for span in numbers.split(","))
    spans = [range(both[0], both[-1] + 1) for both in ends]
    if not all(spans):
        raise InputError(f"The range in {shown(name)} is empty.")
    return spans


def _value(n: int, tied: re.Match[str]) -> str:
    expression = parsed(re.sub(r"(?<=[\d)n]) *(?=[ns(])", "*", tied[0]), ["n"])
    try:
        number = evaluated(expression, {"n": Fraction(n)})
        return str(math.floor(number if isinstance(number, Fraction) else number * _ROUNDING))
    except (ArithmeticError, ValueError):
        raise InputError(f"{shown(tied[0])} has no value at n = {n}.") from None
