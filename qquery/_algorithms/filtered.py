"""The engine of a filter on two reflections, which span programs, networks and the root walk share."""

from abc import abstractmethod
from typing import Protocol

import numpy as np

from qquery._algorithms.engine import LaidOutEngine
from qquery._algorithms.filters.plan import FilterPlan, Plan
from qquery._algorithms.filters.simulation import Machine, Oracle, acceptance
from qquery._base.archive import Archive
from qquery._base.types import Arrays, Floats


class Filtered(LaidOutEngine):
    """A subclass gives the layout, the machine that simulates the reflections, and its dimension."""

    def __init__(self, plan: FilterPlan, balance: float) -> None:
        self.plan = plan
        self.balance = balance
        """The a for which the accepted side has |ψ|² ≤ 1 + a."""

    @abstractmethod
    def machine(self, oracle: Oracle) -> Machine: ...

    @property
    def keeps_minus(self) -> bool:
        return self.layout.keeps_minus

    @property
    def queries(self) -> int:
        return self.plan.counts["query"]

    def distributions(self, oracle: Oracle) -> Floats:
        p_one = acceptance(self.plan, self.machine(oracle))
        return np.column_stack([1 - p_one, p_one])

    def filter_arrays(self) -> Arrays:
        """Give the arrays that `restored_filter` takes."""
        arrays: Arrays = {"angles": self.plan.angles, "balance": self.balance}
        return arrays if self.plan.outer is None else arrays | {"outer": self.plan.outer}


class Reflections(Protocol):
    """A choice of Λ, up to the balance."""

    def machine(self, balance: float, oracle: Oracle) -> Machine: ...
    def engine(self, balance: float, plan: FilterPlan) -> Filtered: ...


def restored_filter(reflections: Reflections, archive: Archive) -> Filtered:
    outer = archive.reals("outer", None) if "outer" in archive else None
    plan = Plan(archive.reals("angles", None), outer)
    return reflections.engine(float(archive.reals("balance")), plan)
