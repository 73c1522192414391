"""Guessing a short closed form for a number that is known to lie in a narrow interval."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

_FALSE_HITS = 0.02
"""A guess is made only if so few of the forms tried would fall into such an interval by chance."""


def _root(square: Fraction) -> str:
    if all(math.isqrt(part) ** 2 == part for part in square.as_integer_ratio()):
        return str(Fraction(*map(math.isqrt, square.as_integer_ratio())))
    return f"√{square}" if square.denominator == 1 else f"√({square})"


def _forms(middle: float) -> Iterator[tuple[float, str, float]]:
    """Yield the nearest value of each family, simplest first, with the family's values for each unit."""
    for q in range(1, 5):
        yield float(p := Fraction(round(middle * q), q)), str(p), q
    for q in range(1, 13):
        yield (
            math.sqrt(square := Fraction(round(middle**2 * q), q)),
            _root(square),
            2 * middle * q + 1,
        )
    for q in range(5, 65):
        yield float(p := Fraction(round(middle * q), q)), str(p), 0.6 * q
    for q in (1, 2, 3, 4):
        pairs = combinations((Fraction(p, q) for p in range(1, 31)), 2)
        a, b = min(pairs, key=lambda pair: abs(sum(map(math.sqrt, pair)) - middle))
        first, second = sorted((_root(a), _root(b)), key=lambda text: "√" in text)
        yield math.sqrt(a) + math.sqrt(b), f"{first} + {second}", 80 * math.sqrt(q)


def closed_form(lower: float, upper: float) -> str | None:
    """Guess a simple expression for a number that is known to lie in a narrow interval.

    It is no proof.

    Args:
        lower: The lower end.
        upper: The upper end.

    Returns:
        A fraction, or roots of small ones, as text. None if there is no convincing one.

    >>> qquery.closed_form(2.732050, 2.732052), qquery.closed_form(4.063264, 4.063265)
    ('1 + √3', None)
    """
    if not 0 <= lower <= upper < 1e6:
        return None
    tried = 0.0
    for value, text, density in _forms((lower + upper) / 2):
        if (tried := tried + density) * (upper - lower) > _FALSE_HITS:
            break
        if lower * (1 - 1e-15) <= value <= upper * (1 + 1e-15):
            return text
    return None
