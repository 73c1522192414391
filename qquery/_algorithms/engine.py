"""What stands behind an algorithm: its circuit, and a simulator that is exact for it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from qquery._algorithms.backends.devices import Placement
from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.filters.simulation import Machine, Oracle, acceptance
from qquery._algorithms.gates.layout import Layout, Resources
from qquery._base.types import Floats, Words


@dataclass(frozen=True)
class LumpedRun:
    p_one: float
    queries: int
    """The steps that stood for a query, counted as they were taken."""


LumpedSimulator = Callable[[Words], LumpedRun]
"""It reads one whole input classically, and merges the amplitudes that stay equal on it."""


class Engine(Protocol):
    @property
    def queries(self) -> int: ...
    @property
    def registers(self) -> dict[str, range]: ...
    @property
    def dimension(self) -> int:
        """The numbers that the oracle's simulator holds for one input."""

    @property
    def lumped(self) -> LumpedSimulator | None: ...

    @property
    def keeps_minus(self) -> bool:
        """Whether `value` is |−> at every oracle call."""

    @property
    def placement(self) -> Placement | None:
        """The qubits of a device that the circuit was designed for, if there are any."""

    def circuit(self, elementary: bool) -> Any: ...
    def resources(self) -> Resources: ...
    def require_gates(self, whole: bool) -> None:
        """Raise LimitError unless the gates can be counted, or with `whole` all be built."""

    def distributions(self, oracle: Oracle) -> Floats:
        """The probability of each answer, with a row for each input that the oracle holds."""


class Reflections(Protocol):
    """A choice of Λ, up to the balance a at which the accepted side has |ψ|² ≤ 1 + a."""

    def machine(self, balance: float, oracle: Oracle) -> Machine: ...
    def engine(self, balance: float, plan: FilterPlan) -> "Filtered": ...


@dataclass(frozen=True)
class Recipe:
    """With a plan, all that is needed to make an engine again."""

    reflections: Reflections
    balance: float


@dataclass(frozen=True)
class Filtered:
    """A filter on two reflections."""

    layout: Layout
    machine: Callable[[Oracle], Machine]
    dimension: int
    recipe: Recipe | None = None
    lumped: LumpedSimulator | None = None
    placement = None

    @property
    def keeps_minus(self) -> bool:
        return self.layout.keeps_minus

    @property
    def queries(self) -> int:
        return self.layout.counts["query"]

    @property
    def registers(self) -> dict[str, range]:
        return self.layout.registers

    def circuit(self, elementary: bool) -> Any:
        return self.layout.circuit(elementary)

    def resources(self) -> Resources:
        return self.layout.resources()

    def require_gates(self, whole: bool) -> None:
        self.layout.require_size(whole)

    def distributions(self, oracle: Oracle) -> Floats:
        p_one = acceptance(self.layout.plan, self.machine(oracle))
        return np.column_stack([1 - p_one, p_one])
