"""Matrices with error bounds, in floating point or in integers, and rounding outwards.

A ball holds a midpoint and a radius, and the true matrix is within the radius at every entry.
Final figures leave as fractions. Floating point assumes IEEE 754 doubles, and matrix products that
add the k terms of an entry in any order, so that it is off by at most k·2⁻⁵²·Σ|a_i·b_i|.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Self

import numpy as np

from qquery._base.errors import CheckError
from qquery._base.limits import require
from qquery._base.types import Bools, Floats, Ints

_BITS = 160


class Ball(ABC):
    number: type

    def __init__(self, mid: Any, radius: Any) -> None:
        self.mid: Any = np.asarray(mid, self.number)
        self.radius = radius

    @classmethod
    @abstractmethod
    def of(cls, values: Any) -> Self:
        """Take these floating-point numbers, taken as exact."""

    @classmethod
    @abstractmethod
    def root(cls, numerators: Ints, denominator: int) -> Self:
        """Return the square roots of fractions."""

    @abstractmethod
    def hint(self) -> Floats:
        """Give floating-point numbers near the midpoint, on which nothing may rest."""

    @abstractmethod
    def _after(self, mid: Any, radius: Any, size: Callable[[], Any], product: bool = False) -> Self:
        """Return a computed result. `size` is its number of terms times the sum of their magnitudes."""

    @abstractmethod
    def _longest(self, axis: int) -> Any:
        """Prove an upper bound on the Euclidean length of the midpoint along this axis."""

    @abstractmethod
    def _fraction(self, value: Any) -> Fraction: ...

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.mid.shape)

    @property
    def T(self) -> Self:
        return self.moved(np.transpose)

    def moved(self, rearrange: Callable[[Any], Any]) -> Self:
        """Apply an operation that only picks or reorders entries, and so adds no error."""
        radius = (
            rearrange(np.broadcast_to(self.radius, self.shape))
            if np.ndim(self.radius)
            else self.radius
        )
        return type(self)(rearrange(self.mid), radius)

    def __getitem__(self, key: Any) -> Self:
        return self.moved(lambda array: array[key])

    def where(self, keep: Bools) -> Self:
        """Return a copy with zeros where `keep` is false."""
        return type(self)(np.where(keep, self.mid, 0), self.radius)

    def __abs__(self) -> Self:
        return type(self)(abs(self.mid), self.radius)

    def __neg__(self) -> Self:
        return type(self)(-self.mid, self.radius)

    def __add__(self, other: Self) -> Self:
        mid = self.mid + other.mid
        return self._after(mid, self.radius + other.radius, lambda: abs(mid))

    def __sub__(self, other: Self) -> Self:
        return self + -other

    def __mul__(self, other: Self) -> Self:
        mid = self.mid * other.mid
        radius = abs(self.mid) * other.radius + self.radius * (abs(other.mid) + other.radius)
        return self._after(mid, radius, lambda: abs(mid), product=True)

    def __matmul__(self, other: Self) -> Self:
        """Multiply, with one radius for all entries, by Cauchy–Schwarz."""
        terms = self.shape[-1]
        a = self._longest(-1)
        b = other._longest(0)
        off_a, off_b = (_most(ball.radius) * (math.isqrt(terms) + 1) for ball in (self, other))
        radius = a * off_b + off_a * (b + off_b)
        return self._after(self.mid @ other.mid, radius, lambda: terms * a * b, product=True)

    def sum(self, axis: int | None = None) -> Self:
        terms = self.mid.size if axis is None else self.shape[axis]
        radius = (
            np.broadcast_to(self.radius, self.shape).sum(axis)
            if np.ndim(self.radius)
            else terms * self.radius
        )
        mid = np.asarray(self.mid.sum(axis), self.mid.dtype)
        return self._after(mid, radius, lambda: terms * abs(self.mid).sum(axis))

    def grouped(self, groups: Ints, count: int) -> Self:
        """Return the sum of a vector's entries in each of `count` groups."""

        def add(values: Any) -> Any:
            totals = np.zeros(count, self.mid.dtype)
            np.add.at(totals, groups, values)
            return totals

        terms = np.bincount(groups, minlength=count)
        return self._after(add(self.mid), add(self.radius), lambda: terms * add(abs(self.mid)))

    def largest(self) -> Fraction:
        """Prove an upper bound on every entry, or 0 if there is none."""
        if not self.mid.size:
            return Fraction(0)
        edge = self._after(self.mid, self.radius, lambda: abs(self.mid))
        return self._fraction(_most(edge.mid + edge.radius))

    def smallest(self) -> Fraction:
        return -(-self).largest()


def _most(values: Any) -> Any:
    if not isinstance(values, np.ndarray):
        return values
    return values.max() if values.size else 0


class FloatBall(Ball):
    """The factor 1 + 1e-6 covers the rounding of the radii, and the small constants underflow."""

    number = float

    @classmethod
    def of(cls, values: Any) -> Self:
        return cls(np.asarray(values, float), 0.0)

    @classmethod
    def root(cls, numerators: Ints, denominator: int) -> Self:
        mid = np.sqrt(numerators / denominator)
        return cls(mid, mid * 2.0**-51)

    def hint(self) -> Floats:
        return np.asarray(self.mid)

    def _after(self, mid: Any, radius: Any, size: Callable[[], Any], product: bool = False) -> Self:
        return type(self)(mid, (radius + size() * 2.0**-52) * (1 + 1e-6) + 1e-290)

    def _longest(self, axis: int) -> Any:
        along = np.moveaxis(self.mid, axis, -1)
        return np.sqrt(np.einsum("...k,...k->...", along, along).max(initial=0)) + 1e-145

    def _fraction(self, value: Any) -> Fraction:
        if not np.isfinite(value):
            raise CheckError("The witness's numbers overflow.")
        return Fraction(float(value))


class IntegerBall(Ball):
    """Python integers in units of 2⁻¹⁶⁰. A product is cut back to that unit, at the cost of 2."""

    number = object

    @classmethod
    def of(cls, values: Any) -> Self:
        array = np.asarray(values, float)
        if not np.isfinite(array).all():
            raise CheckError("The witness's numbers overflow.")
        require("memory", 200 * array.size, "An exact check")
        whole = [
            (top << _BITS) // bottom
            for top, bottom in map(float.as_integer_ratio, array.ravel().tolist())
        ]
        return cls(np.array(whole, object).reshape(array.shape), 1)

    @classmethod
    def root(cls, numerators: Ints, denominator: int) -> Self:
        whole = [
            math.isqrt((top << 2 * _BITS) // denominator) for top in numerators.ravel().tolist()
        ]
        return cls(np.array(whole, object).reshape(numerators.shape), 2)

    def hint(self) -> Floats:
        return np.asarray(self.mid / 2**_BITS, float)

    def __matmul__(self, other: Self) -> Self:
        require("steps", 30 * self.mid.size * math.prod(other.shape[1:]), "An exact check")
        return super().__matmul__(other)

    def _after(self, mid: Any, radius: Any, size: Callable[[], Any], product: bool = False) -> Self:
        if product:
            mid = mid >> _BITS
            radius = (radius >> _BITS) + 2
        return type(self)(mid, radius)

    def _longest(self, axis: int) -> Any:
        return _most(abs(self.mid).sum(axis))

    def _fraction(self, value: Any) -> Fraction:
        return Fraction(int(value), 2**_BITS)


def root_above(square: Fraction) -> Fraction:
    scaled = square.numerator * square.denominator << 2 * _BITS
    root = math.isqrt(scaled)
    return Fraction(root + (root * root < scaled), square.denominator << _BITS)


def root_below(square: Fraction) -> Fraction:
    return square / root_above(square) if square > 0 else Fraction(0)


def float_above(value: Fraction) -> float:
    if abs(value) > 1e300:
        raise CheckError("The witness's numbers overflow.")
    near = float(value)
    return near if near >= value else math.nextafter(near, math.inf)


def float_below(value: Fraction) -> float:
    return 0.0 - float_above(-value)
