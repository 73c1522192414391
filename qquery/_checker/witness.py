"""The one shape that every witness has.

A kind of witness is one class, which stands beside its proof. It writes its arrays, reads them back
within their ranges, and proves its end of an interval. Solvers and `verify` call the same `prove`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import ClassVar, Literal, Self, TypeAlias

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError, InputError
from qquery._base.types import SYMBOL, Arrays, Floats, Words, frozen, row_keys
from qquery._checker.balls import Ball, FloatBall, IntegerBall, float_above
from qquery._problems.problem import Problem

End: TypeAlias = Literal["lower", "upper"]


class Form(Enum):
    """How a file without prefixes gives its function. Both its witnesses are of that one form."""

    LISTED = "listed"
    BY_WEIGHT = "by weight"
    MONOTONE = "monotone"
    LEAST_ERROR = "least error"
    DEGREE = "degree"

    @property
    def is_a_quantity(self) -> bool:
        """Whether its witnesses bound something other than the adversary bound."""
        return self in (Form.LEAST_ERROR, Form.DEGREE)


@dataclass(frozen=True, kw_only=True)
class Claim:
    """What both ends of an interval are asked to prove. No witness can change it."""

    nonnegative: bool = False
    """Whether the quantity is ADV, and not ADV±."""
    ball: type[Ball] = FloatBall
    """The arithmetic of the proof."""
    costs: tuple[float, ...] | None = None
    """What reading each position costs, if that is not 1 for all."""

    def require_floats(self, subject: str) -> None:
        """Refuse integer arithmetic, for a proof that does not have it."""
        if self.ball is IntegerBall:
            raise InputError(
                f"{subject} is checked only in floating point, with its rounding bounded."
            )

    def check_signs(self, gamma: Floats) -> None:
        """Check that the entries of Γ suit the quantity."""
        if self.nonnegative and (gamma < 0).any():
            raise CheckError("Γ has a negative entry, so it bounds ADV± and not ADV.")


@dataclass(frozen=True)
class Proof:
    """One end of an interval, as the checker has proven it."""

    value: float
    residual: float = 0.0
    """An upper bound on the largest violation of a constraint. The value already allows for it."""
    objection: str = ""
    """Why the witness is not accepted, although it gave a value."""
    queries: int | None = None
    """For an error, the number of queries that it is about."""
    assumes: str | None = None
    """A published theorem that the proof rests on, beyond the definition of its quantity."""
    least_graph: float | None = None
    """For a learning graph that comes with its dual, the lower end of LG that this proves."""
    approximate: "ApproximateDegree | None" = None
    """For a degree, the same end of the approximate one."""


@dataclass(frozen=True)
class ApproximateDegree:
    degree: int
    error: Fraction


@dataclass(frozen=True)
class Subject:
    """The function that a file's witnesses must be about."""

    known: Problem | None
    """None if only the witnesses themselves give it, in a compact form."""

    @property
    def problem(self) -> Problem:
        if self.known is None:
            raise InputError("The array inputs is missing.")
        return self.known

    def check(self, is_the_same: Callable[[Problem], bool]) -> None:
        """Check that a function which the file gives is this one."""
        if self.known is not None and not is_the_same(self.known):
            raise CheckError(f"The file is about another function than {self.known.name}.")


class Witness(ABC):
    """What proves one end of an interval. Each kind is a frozen dataclass."""

    end: ClassVar[End]
    since: ClassVar[int]
    """The first version of the file format that has it."""
    marker: ClassVar[str]
    """An array, or the stem of a series of arrays, that no other kind has."""
    form: ClassVar[Form | None] = None
    """The form of file that holds it without a prefix, if there is one."""
    takes_costs: ClassVar[bool] = False
    """Whether its proof allows for the costs of a claim."""
    needs_structure: ClassVar[bool] = False
    """Whether its proof needs the problem's structure, which a list of inputs does not have."""
    is_in_integers: ClassVar[bool] = False
    """Whether its proof uses integers alone, whatever the claim asks for."""

    def __post_init__(self) -> None:
        """Keep read-only copies, so that what was proven is what gets saved."""
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                object.__setattr__(self, name, frozen(value))
            elif isinstance(value, list):
                object.__setattr__(self, name, tuple(map(frozen, value)))

    @classmethod
    def is_in(cls, archive: Archive) -> bool:
        """Say whether a file shows this kind."""
        return cls.marker in archive or archive.series_length(cls.marker) > 0

    @classmethod
    @abstractmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        """Take each array within its shape and range. A file with any other array is refused."""

    @abstractmethod
    def arrays(self) -> Arrays:
        """Give the arrays that `read` takes."""

    @abstractmethod
    def prove(self, claim: Claim) -> Proof:
        """Prove its end, or raise CheckError."""

    def proven_value(
        self, *, nonnegative: bool = False, costs: tuple[float, ...] | None = None
    ) -> float:
        """Prove its end in floating point, and raise CheckError on any objection."""
        proof = self.prove(Claim(nonnegative=nonnegative, costs=costs))
        if proof.objection:
            raise CheckError(proof.objection)
        return proof.value


def distinct_inputs(archive: Archive, name: str, problem: Problem, *count: None) -> Words:
    """Take an array whose rows are different inputs, or without a `count` a single input."""
    problem.domain.require_holdable()
    words = archive.integers(name, *count, problem.positions, below=problem.alphabet).astype(SYMBOL)
    rows = np.atleast_2d(words)
    outside = not problem.domain.total and (problem.domain.find(rows) < 0).any()
    if outside or not len(rows) or len(np.unique(row_keys(rows))) < len(rows):
        raise CheckError("The witness names no input, an input twice, or one outside the promise.")
    return words


@dataclass(frozen=True, kw_only=True)
class Ends:
    """The witnesses of one interval."""

    lower: Witness | None
    upper: Witness | None
    nonnegative: bool = False
    costs: tuple[float, ...] | None = None
    reading: int | None = None
    """The number of positions, if reading them all is to count as an upper end too."""


def total_cost(costs: Sequence[float]) -> float:
    """Bound what reading every position costs."""
    return float_above(sum(map(Fraction, costs), Fraction(0)))
