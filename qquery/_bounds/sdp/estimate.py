"""What a solver expects to need, from the shape of a problem alone."""

from dataclasses import dataclass

from qquery._base.limits import limit
from qquery._base.threads import product_rate


@dataclass(frozen=True)
class Estimate:
    """Work is in operations of a dense matrix product, which slower ones count several of."""

    work: float
    memory: float
    proof: float = 0.0

    @classmethod
    def of_seconds(cls, seconds: float) -> "Estimate":
        return cls(seconds * product_rate(), 0.0)

    @property
    def fits(self) -> bool:
        return self.memory <= limit("memory")

    @property
    def seconds(self) -> float:
        return (self.work + self.proof) / product_rate()
