"""What stands behind an algorithm: its circuit, and a simulator that is exact for it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from qquery._algorithms.backends.devices import Placement
from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.gates.layout import Layout, Resources
from qquery._base.library_types import Circuit
from qquery._base.types import Arrays, Floats, Words


@dataclass(frozen=True)
class LumpedRun:
    p_one: float
    queries: int
    """The steps that stood for a query, counted as they were taken."""
    uncertainty: float | None = None
    """If classes had to be compressed, an estimate of how far that has moved `p_one`."""


LumpedSimulator = Callable[[Words], LumpedRun]
"""It reads one whole input classically, and merges the amplitudes that stay equal on it."""


class Engine(ABC):
    """One kind of algorithm, which runs, builds its gates, names its telling inputs, and saves itself."""

    @property
    @abstractmethod
    def queries(self) -> int: ...

    @property
    @abstractmethod
    def registers(self) -> dict[str, range]: ...

    @property
    @abstractmethod
    def dimension(self) -> int:
        """The numbers that the oracle's simulator holds for one input."""

    @abstractmethod
    def distributions(self, oracle: Oracle) -> Floats:
        """Find the probability of each answer, with a row for each input that the oracle holds."""

    @abstractmethod
    def circuit(self, elementary: bool) -> Circuit: ...

    @abstractmethod
    def resources(self) -> Resources: ...

    @abstractmethod
    def require_gates(self, whole: bool) -> None:
        """Raise LimitError unless the gates can be counted, or with `whole` all be built."""

    @property
    def index_qubits(self) -> int:
        return len(self.registers["index"])

    def decided(self, shares: Floats) -> Floats:
        """Turn the probabilities of the circuit's outcomes into those of the answers."""
        return shares

    @property
    def decision(self) -> str | None:
        """For a user's circuit, how the answer is taken: "register" or "best"."""
        return None

    @property
    def lumped(self) -> LumpedSimulator | None:
        return None

    @property
    def lumps_any_input(self) -> bool:
        """Whether there is a lumped simulator that also takes inputs with many certificates."""
        return self.lumped is not None

    @property
    def keeps_minus(self) -> bool:
        """Whether `value` is |−> at every oracle call."""
        return False

    @property
    def placement(self) -> Placement | None:
        """The qubits of a device that the circuit was designed for, if there are any."""
        return None

    @property
    def graph_description(self) -> str | None:
        """What it walks on, if that is a graph of its own."""
        return None

    @property
    def assumption(self) -> str | None:
        """What its promise takes on trust, if anything."""
        return None

    @property
    def spectral_gap(self) -> float | None:
        """The proven gap that its count rests on, if any."""
        return None

    def telling_inputs(self) -> Words | None:
        """List inputs among which the error is the worst of all, if such are known."""
        return None

    def arrays(self) -> Arrays:
        """Give what a search found, for the cache. An engine that is quick to build gives nothing."""
        return {}


class LaidOutEngine(Engine):
    """An engine whose gates follow a plan."""

    @property
    @abstractmethod
    def layout(self) -> Layout: ...

    @property
    def registers(self) -> dict[str, range]:
        return self.layout.registers

    def circuit(self, elementary: bool) -> Circuit:
        return self.layout.circuit(elementary)

    def resources(self) -> Resources:
        return self.layout.resources()

    def require_gates(self, whole: bool) -> None:
        self.layout.require_size(whole)
