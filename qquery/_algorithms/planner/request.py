"""What is asked of the planner, and what it gives back."""

from dataclasses import dataclass
from typing import Any, Literal

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.filters.plan import check_error
from qquery._algorithms.optimal.for_device import suits_a_line
from qquery._base.errors import InputError
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._learning_graphs.best.kinds import AnyGraph, best_learning_graph
from qquery._learning_graphs.paper.triangle import triangle_costs, triangle_learning_graph
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._learning_graphs.trees.tree_weights import decision_tree_graph
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import is_triangle

ALGORITHMS = ("lg", "sdp", "walk", "stationary", "network", "optimal")
TIME_LIMIT = 120.0
NOT_A_TRIANGLE = "--graph paper is for triangle:n. For other patterns see `qquery program`."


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


@dataclass(frozen=True)
class GraphChoice:
    """A learning graph by its name and options, which is made only if an algorithm needs it."""

    name: str | None = None
    kind: str | None = None
    spare: int | None = None
    r1: int | None = None
    r2: int | None = None
    lam: int | None = None
    given: AnyGraph | None = None

    def __post_init__(self) -> None:
        if self.name in ("paper", "tree", "decision") and (self.kind or self.spare is not None):
            raise InputError(
                f"--kind and --spare choose among the best graphs, not for --graph {self.name}."
            )
        if self.name != "paper" and (self.r1, self.r2, self.lam) != (None, None, None):
            raise InputError("--r1, --r2 and --lambda go with --graph paper.")

    @property
    def open(self) -> bool:
        """Whether each algorithm may take the graph that suits it."""
        return not (self.name or self.kind or self.given) and self.spare is None

    def listed(self, problem: Problem) -> AnyGraph:
        """The graph itself. An open choice gives the best plain one."""
        if self.name == "paper":
            return triangle_learning_graph(paper_size(problem), self.r1, self.r2, self.lam)
        if self.name == "decision":
            return decision_tree_graph(problem)
        if self.name == "tree":
            return certificate_tree(problem)
        return self.given or best_learning_graph(
            problem, spare=self.spare, kind=self.kind or "plain"
        )

    def paper_complexity(self, problem: Problem) -> float:
        return triangle_costs(paper_size(problem), self.r1, self.r2, self.lam).value


def paper_size(problem: Problem) -> int:
    if not is_triangle(problem.certificates.structure):
        raise InputError(NOT_A_TRIANGLE)
    return problem.shape.size


@dataclass(frozen=True)
class Request:
    method: str | None = None
    error: float = 1 / 3
    tuned: bool = True
    graph: GraphChoice = GraphChoice()
    purpose: Literal["run", "gates", "circuit", "count"] = "run"
    """What must be possible: simulating it, counting its gates, building them all, or nothing."""
    held: int | None = None
    queries: int | None = None
    work_qubits: int | None = None
    seed: int = 0
    device: Any = None
    """The qiskit backend whose noise the design should suit."""

    def fits_on_device(self, problem: Problem) -> bool:
        """Whether a compact circuit can be designed for the device's own qubits."""
        return self.device is not None and suits_a_line(problem, self.work_qubits, self.device)

    def method_for(self, problem: Problem) -> str | None:
        """The algorithm that the request leaves no choice about, after checking that it fits."""
        method = self.method or ("stationary" if self.held is not None else None)
        if method not in (None, *ALGORITHMS):
            raise InputError(
                f"The algorithm must be one of {', '.join(ALGORITHMS)}, not {method!r}."
            )
        if self.held is not None and (method != "stationary" or not self.graph.open):
            raise InputError("--held goes with --algorithm stationary, on an identity's own graph.")
        is_free = method is None and self.graph.open and self.tuned
        if is_free and self.fits_on_device(problem):
            return "optimal"
        if method == "optimal" or (method is None and not problem.domain.boolean):
            return "optimal"
        if self.queries is not None or self.work_qubits is not None:
            raise InputError("--queries and --work-qubits go with --algorithm optimal.")
        check_error(self.error)
        problem.domain.require_boolean(f"The algorithm {method}")
        return method
