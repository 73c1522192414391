"""The one shape of an end that the checker works out from the problem alone."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

from qquery._base.archive import Archive
from qquery._base.errors import InputError
from qquery._base.types import Arrays
from qquery._checker.measures import KnownEnd, KnownEnds, Measure
from qquery._checker.witness import Claim, Proof, Subject, Witness
from qquery._problems.problem import Problem


@dataclass(frozen=True, eq=False)
class Theorem(Witness):
    """One end of one measure. A file only names it, by its `marker`."""

    since = 7
    needs_structure = True
    measure: ClassVar[Measure]
    source: ClassVar[str]
    """What it is, in a few words."""
    assumes: ClassVar[str | None] = None
    """The published result that it rests on, if its docstring does not prove it."""
    is_rational: ClassVar[bool] = True
    """Whether its value rests on no floating-point arithmetic."""

    problem: Problem

    @abstractmethod
    def value(self) -> float | None:
        """Work the end out, rounded outwards. It is None for a problem that it is not about."""

    def known_end(self) -> KnownEnd | None:
        value = self.value()
        if value is None:
            return None
        return KnownEnd(self.measure, self.end, value, self.source, self, self.assumes)

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        archive.number(cls.marker, least=1, below=2)
        return cls(subject.problem)

    def arrays(self) -> Arrays:
        return {self.marker: 1}

    def prove(self, claim: Claim) -> Proof:
        if not self.is_rational:
            claim.require_floats(f"The end from {self.source}")
        if (end := self.known_end()) is None:
            raise InputError(f"The end from {self.source} is not about {self.problem.name}.")
        known = KnownEnds(self.problem, [end])
        measure = Measure.NONNEGATIVE if claim.nonnegative else Measure.ADVERSARY
        value = known.lower(measure) if self.end == "lower" else known.upper(measure)
        return Proof(value, assumes=self.assumes)


class Sensitivity(Theorem):
    """Each structure says which input its count is about."""

    end = "lower"
    marker = "known_sensitivity"
    measure = Measure.BLOCKS
    source = "a sensitive input"

    def value(self) -> int | None:
        structure = self.problem.certificates.structure
        return structure.sensitivity if structure else None


class Constant(Theorem):
    """A function with one value needs no query, and its best learning graph is empty."""

    end = "upper"
    marker = "constant"
    takes_costs = True
    measure = Measure.PLAIN
    source = "the function is constant"

    def value(self) -> int | None:
        return None if self.problem.certificates.constant is None else 0
