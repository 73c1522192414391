"""What is asked of the planner, and what it gives back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from qquery._algorithms.algorithm import Algorithm, Outcome
from qquery._algorithms.methods import DesignOptions
from qquery._base.choices import SHOTS
from qquery._base.display import Rows
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._learning_graphs.best.kinds import AnyGraph

Purpose: TypeAlias = Literal["run", "gates", "circuit", "count"]
"""What must be possible: simulating it, counting its gates, building them all, or nothing."""


@dataclass(frozen=True, kw_only=True)
class Request:
    options: DesignOptions = field(default_factory=DesignOptions)
    purpose: Purpose = "run"
    graph: AnyGraph | None = None
    """A user's own learning graph."""
    device: Any = None
    """The qiskit backend whose noise the design should suit."""


@dataclass(frozen=True)
class Design:
    """An algorithm, and what it was made from.

    Attributes:
        algorithm: The algorithm itself.
        method: Its name, as `design` takes it.
        graph: The learning graph that it was made from, if that is listed.
        bound: For "sdp", the interval whose solution it was made from.
        finished: False if a time limit cut the search short, so that more time might do better.
        passed_over: Why an algorithm with fewer queries was not taken, if there is one.

    >>> qquery.design(qquery.triangle(8)).method
    'network'
    """

    algorithm: Algorithm
    method: str
    graph: AnyGraph | None = None
    bound: AdversaryBound | None = None
    finished: bool = True
    passed_over: str | None = None

    def run(
        self, item: Any, *, shots: int = SHOTS, seed: int = 0, backend: Any = "structured"
    ) -> Outcome:
        """Run the algorithm on one input, as `Algorithm.run` does."""
        return self.algorithm.run(item, shots=shots, seed=seed, backend=backend)

    def run_many(
        self,
        items: Iterable[Any],
        *,
        shots: int = SHOTS,
        seed: int = 0,
        backend: Any = "structured",
    ) -> Rows[Outcome]:
        """Run it on several inputs, as `Algorithm.run_many` does."""
        return self.algorithm.run_many(items, shots=shots, seed=seed, backend=backend)

    def run_all(
        self, *, shots: int = SHOTS, seed: int = 0, backend: Any = "structured"
    ) -> Rows[Outcome]:
        """Run it on every input, as `Algorithm.run_all` does."""
        return self.algorithm.run_all(shots=shots, seed=seed, backend=backend)
