"""What is asked of the planner, and what it gives back."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.methods import DesignOptions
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

    >>> qquery.design(qquery.triangle(8)).method
    'network'
    """

    algorithm: Algorithm
    method: str
    graph: AnyGraph | None = None
    bound: AdversaryBound | None = None
    finished: bool = True
