"""The one shape of a learning graph that is counted in closed form, at any size."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

from qquery._base.archive import Archive
from qquery._base.display import html_facts, rounded
from qquery._base.errors import InputError
from qquery._base.types import Arrays
from qquery._checker.graphs.flows import Cost
from qquery._checker.graphs.stages import Stage, sum_of_costs
from qquery._checker.witness import Claim, Ends, Proof, Subject, Witness
from qquery._problems.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class Construction(Witness):
    """A learning graph that is known by its table of stages. Make one with `construction`.

    It is also the witness of its own value: a file holds its sizes, and `verify` counts it again.

    >>> graph = qquery.construction(qquery.triangle(1000), "paper")
    >>> graph.sizes, len(graph.stages), round(graph.value)
    ({'r1': 39, 'r2': 33, 'lambda': 5}, 6, 31641)
    """

    end = "upper"
    since = 7
    needs_structure = True
    name: ClassVar[str]
    """What `--graph` calls it."""
    phrase: ClassVar[str]
    scope: ClassVar[str] = "other problems"
    """What it is for, as a refusal says it."""
    is_general: ClassVar[bool] = False
    """Whether it uses nothing of a problem but the size of its certificates."""

    problem: Problem
    """The function that it is for."""
    chosen: tuple[int, ...] = ()
    """Its sizes, in the order of their names."""

    @classmethod
    @abstractmethod
    def serves(cls, problem: Problem) -> bool:
        """Say whether it is a learning graph for this Boolean function."""

    @abstractmethod
    def counted(self) -> Sequence[Stage]:
        """Count the stages, for sizes that fit."""

    @property
    def size_names(self) -> tuple[str, ...]:
        return ()

    @property
    def rule(self) -> str:
        """What `fits` asks of the sizes."""
        return "sizes from 1 on"

    def fits(self) -> bool:
        return all(size >= 1 for size in self.chosen)

    def require_fit(self) -> None:
        if not self.fits():
            raise InputError(f"For {self.problem.name}, {self.phrase} needs {self.rule}.")

    def typical_sizes(self) -> tuple[int, ...]:
        """Give sizes that fit, from which the search for the best ones starts."""
        return (1,) * len(self.size_names)

    @property
    def kind(self) -> str:
        """It is "plain", "adaptive" or "extended"."""
        return "plain"

    @property
    def sizes(self) -> dict[str, int]:
        """Each of its sizes, by name."""
        return dict(zip(self.size_names, self.chosen, strict=True))

    @property
    def description(self) -> str:
        """What the graph is, in words."""
        sizes = ", ".join(f"{name} = {size}" for name, size in self.sizes.items())
        return f"{self.phrase} with {sizes.replace('lambda', 'λ')}" if sizes else self.phrase

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """Its table of stages."""
        self.require_fit()
        return tuple(self.counted())

    @cached_property
    def value(self) -> float:
        """A proven bound on its complexity. It is at most the sum of its stages' costs."""
        return sum_of_costs(self.stages)

    @property
    def lower(self) -> float | None:
        """A proven lower bound on every graph of its kind, if it comes with a dual."""
        return None

    @property
    def cost(self) -> Cost:
        """C0 and C1."""
        return Cost(self.value, self.value)

    @property
    def ends(self) -> Ends:
        return Ends(lower=None, upper=self)

    def __repr__(self) -> str:
        return f"<{self.description}, for {self.problem.name}: {rounded('value', self.value)}>"

    def _repr_html_(self) -> str:
        facts = {"kind": self.kind, "stages": len(self.stages), "value": self.value}
        return html_facts(f"{self.description}, for {self.problem.name}", facts)

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        sizes = archive.reals(cls.marker, len(cls(subject.problem).size_names))
        if (sizes % 1).any():
            raise InputError(f"The array {cls.marker} must hold whole numbers.")
        return cls(subject.problem, tuple(map(int, sizes)))

    def arrays(self) -> Arrays:
        return {self.marker: list(map(float, self.chosen))}

    def prove(self, claim: Claim) -> Proof:
        self.problem.domain.require_boolean("A learning graph", "")
        if not self.serves(self.problem):
            raise InputError(f"{self.problem.name} does not have {self.phrase}.")
        return Proof(self.value, assumes=self.problem.certificates.assumption)
