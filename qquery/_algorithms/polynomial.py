"""The acceptance polynomial of an algorithm over bits.

With T queries, the probability of an answer is a multilinear polynomial of a degree up to 2T (Beals,
Buhrman, Cleve, Mosca and de Wolf, quant-ph/9802049). Its values on the whole cube give its coefficients.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.polynomial import polynomial

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.simulators import simulated
from qquery._base.errors import InputError
from qquery._base.latex import latex_text
from qquery._problems.problem import Problem
from qquery._problems.words import all_words

_ROUNDING = 2e-14
"""A coefficient of the degree d counts as 0 below this times 2^d, since it sums so many values."""
_SHOWN_TERMS = 40


@dataclass(frozen=True, repr=False)
class AcceptancePolynomial:
    """The probability of one answer, as a polynomial in bits that are 0 or 1.

    >>> print(qquery.acceptance_polynomial(qquery.design("parity:2", "textbook")))
    x0 + x1 - 2·x0·x1
    """

    problem: Problem
    """The problem of the algorithm. The polynomial also covers the words outside its promise."""
    terms: Mapping[tuple[int, ...], float]
    """The coefficient of each product of positions, from the lowest degree on."""
    by_weight: tuple[float, ...]
    """Its mean over the words of each Hamming weight, from 0 on."""

    @property
    def degree(self) -> int:
        """The most positions in one term."""
        return max(map(len, self.terms), default=0)

    @property
    def in_the_weight(self) -> tuple[float, ...]:
        """The coefficients of the polynomial in the weight w that gives those means, from w^0 on."""
        total = np.zeros(self.degree + 1)
        for positions, coefficient in self.terms.items():
            size = len(positions)
            falling = polynomial.polyfromroots(range(size))
            total[: size + 1] += coefficient * falling / math.perm(self.problem.positions, size)
        return tuple(total.tolist())

    def __repr__(self) -> str:
        terms = {
            "·".join(map(self.problem.shape.variable, key)): c for key, c in self.terms.items()
        }
        return _written(terms, "·", str, _SHOWN_TERMS)

    def mean_text(self) -> str:
        terms = {f"w^{k}" if k > 1 else "w" * k: c for k, c in enumerate(self.in_the_weight)}
        return _written(terms, "·", str, _SHOWN_TERMS)

    def latex(self) -> str:
        """Write the polynomial and its mean on each weight as two formulas, which need no package."""
        terms = {" ".join(map(self._latex_name, key)): c for key, c in self.terms.items()}
        means = {f"w^{{{k}}}" if k > 1 else "w" * k: c for k, c in enumerate(self.in_the_weight)}
        first, second = (_written(each, " ", _latex_number, len(each)) for each in (terms, means))
        return f"$p(x) = {first}$\n\n$\\bar{{p}}(w) = {second}$\n"

    def _repr_latex_(self) -> str | None:
        return self.latex() if len(self.terms) <= _SHOWN_TERMS else None

    def _latex_name(self, j: int) -> str:
        variables = self.problem.shape.variables
        return f"\\mbox{{{latex_text(variables[j])}}}\\," if variables else f"x_{{{j}}}"


def _latex_number(number: Fraction | str) -> str:
    if isinstance(number, str):
        return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", number)
    return (
        str(number)
        if number.denominator == 1
        else f"\\frac{{{number.numerator}}}{{{number.denominator}}}"
    )


def _written(
    terms: Mapping[str, float], times: str, number: Callable[[Fraction | str], str], most: int
) -> str:
    """Join the terms. A coefficient that is a short fraction is written as one."""
    kept = {product: c for product, c in terms.items() if abs(c) > _ROUNDING}
    parts = []
    for product, coefficient in list(kept.items())[:most]:
        near = Fraction(abs(coefficient)).limit_denominator(4096)
        size = number(
            near
            if math.isclose(near, abs(coefficient), rel_tol=1e-11)
            else f"{abs(coefficient):.6g}"
        )
        factors = filter(None, ["" if size == "1" and product else size, product])
        parts.append(f"{'-' if coefficient < 0 else '+'} {times.join(factors)}")
    rest = [f"+ … ({len(kept) - most:,} more terms)"] * (len(kept) > most)
    return " ".join([*parts, *rest]).removeprefix("+ ") or "0"


def acceptance_polynomial(algorithm: Algorithm, answer: int = 1) -> AcceptancePolynomial:
    """Find the polynomial that gives an algorithm's probability of one answer, on every word of bits.

    Args:
        algorithm: Any algorithm for a problem over bits.
        answer: The number of the answer among the problem's values.

    Returns:
        The polynomial, with its mean on each Hamming weight.

    Raises:
        InputError: The problem is not over bits, or has no such answer.
        LimitError: The words are too many to list.

    >>> qquery.acceptance_polynomial(qquery.design("or:4")).degree
    2
    """
    problem = algorithm.problem
    if problem.alphabet != 2 or not 0 <= answer < len(problem.values):
        raise InputError(
            "The acceptance polynomial is for a problem over bits, and one of its answers."
        )
    words = all_words(f"The acceptance polynomial of {problem.name}", problem.positions, 2)
    values = simulated(algorithm.engine, words, "oracle").distributions[:, answer]
    weights = words.sum(1)
    coefficients = values.reshape((2,) * problem.positions)
    for axis in range(problem.positions):
        coefficients = np.diff(coefficients, axis=axis, prepend=0)
    is_kept = np.abs(coefficients.ravel()) > _ROUNDING * 2.0**weights * (1 + algorithm.queries)
    keys = (tuple(np.flatnonzero(word).tolist()) for word in words[is_kept])
    terms = zip(keys, coefficients.ravel()[is_kept].tolist(), strict=True)
    means = np.bincount(weights, values) / np.bincount(weights)
    ordered = sorted(terms, key=lambda term: (len(term[0]), term[0]))
    return AcceptancePolynomial(problem, dict(ordered), tuple(means.tolist()))
