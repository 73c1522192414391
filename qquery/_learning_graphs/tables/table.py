"""A table of stages whose counts are expressions in n and some parameters."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from qquery._base.errors import InputError
from qquery._base.expressions import Expression, evaluated, parsed
from qquery._base.paths import naming, shown
from qquery._checker.graphs.stages import Stage

CLAIM = "the table's counts, which are your claim"
_MOST_PARAMETERS = 20
_MOST_ROWS = 100


@dataclass(frozen=True)
class StageFormulas:
    """One stage of a `StageTable`. Each count is an expression, such as "n*(n-1) / (2*r)".

    >>> qquery.StageFormulas("load one", length="1", speciality="n").used_length is None
    True
    """

    name: str
    """What the stage loads."""
    length: str
    """The mean number of positions that its edges read."""
    speciality: str
    """The number of its edges, over the number that a flow uses."""
    used_length: str | None = None
    """The mean length of the edges that a flow uses, if that is not `length`."""


@dataclass(frozen=True)
class Counts:
    length: Expression
    used_length: Expression
    speciality: Expression


@dataclass(frozen=True)
class Inequality:
    smaller: Expression
    larger: Expression
    is_strict: bool


@dataclass(frozen=True)
class StageTable:
    """A learning graph as papers give it. Its counts are a claim, and every result assumes them.

    Expressions hold numbers, n, the parameters, + - * / ^, brackets and `sqrt`.

    >>> stages = [qquery.StageFormulas("load r", "r", "1"), qquery.StageFormulas("find", "1", "n^2/r")]
    >>> print(qquery.best_exponent(qquery.StageTable(stages, whole=["r"])).exponent)
    2/3
    """

    stages: Sequence[StageFormulas]
    """The stages, in order."""
    whole: Sequence[str] = ()
    """The names of the parameters that are whole numbers from 1 on."""
    real: Sequence[str] = ()
    """The names of those that are positive real numbers."""
    constraints: Sequence[str] = ()
    """Inequalities, such as "r <= n/2"."""
    name: str = "your table"
    """What results call it."""

    def __post_init__(self) -> None:
        for field in ("stages", "whole", "real", "constraints"):
            items = getattr(self, field)
            kind = StageFormulas if field == "stages" else str
            if not (isinstance(items, list | tuple) and all(isinstance(i, kind) for i in items)):
                raise InputError(
                    f"{field} must be a list of {'texts' if kind is str else 'stages'}."
                )
            object.__setattr__(self, field, tuple(items))
        if not 1 <= len(self.stages) <= _MOST_ROWS or len(self.constraints) > _MOST_ROWS:
            raise InputError(
                f"A table has 1 to {_MOST_ROWS} stages, and as many constraints at most."
            )
        if len(self.parameters) > _MOST_PARAMETERS:
            raise InputError(f"A table has at most {_MOST_PARAMETERS} parameters.")
        for name in self.parameters:
            if not re.fullmatch(r"[^\W\d]\w*", name) or name in ("n", "sqrt"):
                raise InputError(f"{shown(name)} cannot be the name of a parameter.")
            if self.parameters.count(name) > 1:
                raise InputError(f"The parameter {name} is named twice.")
        expressions_of(self)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The whole parameters, and then the real ones."""
        return *self.whole, *self.real


@dataclass(frozen=True)
class Expressions:
    """A table as it was parsed."""

    table: StageTable
    counts: Sequence[Counts]
    inequalities: Sequence[Inequality]

    def stages(self, values: Mapping[str, Fraction | float]) -> list[Stage]:
        """Evaluate the stages. It raises ArithmeticError where a count has no value or a wrong sign."""
        stages = []
        for formulas, counts in zip(self.table.stages, self.counts, strict=True):
            try:
                length = evaluated(counts.length, values)
                used = (
                    None if formulas.used_length is None else evaluated(counts.used_length, values)
                )
                speciality = evaluated(counts.speciality, values)
            except ArithmeticError:
                raise ArithmeticError(f"a count of {shown(formulas.name)} has no value") from None
            if not (length >= 0 and (used or 0) >= 0 and speciality > 0):
                raise ArithmeticError(f"a count of {shown(formulas.name)} is not positive")
            stages.append(Stage(formulas.name, length, speciality, used))
        return stages


def expressions_of(table: StageTable) -> Expressions:
    names = ["n", *table.parameters]
    counts = []
    for stage in table.stages:
        used = stage.length if stage.used_length is None else stage.used_length
        with naming(f"The stage {shown(stage.name)}"):
            texts = (stage.length, used, stage.speciality)
            counts.append(Counts(*(parsed(str(text), names) for text in texts)))
    inequalities = []
    for text in table.constraints:
        parts = re.split(r"(<=?|>=?)", text.replace("≤", "<=").replace("≥", ">="))
        if len(parts) < 3:
            raise InputError(f"The constraint {shown(text)} must be an inequality, with <= or >=.")
        with naming(f"The constraint {shown(text)}"):
            sides = [parsed(side, names) for side in parts[::2]]
        for sign, (left, right) in zip(parts[1::2], pairwise(sides), strict=True):
            smaller, larger = (left, right) if "<" in sign else (right, left)
            inequalities.append(Inequality(smaller, larger, is_strict="=" not in sign))
    return Expressions(table, counts, inequalities)
