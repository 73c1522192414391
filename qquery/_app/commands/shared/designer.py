"""The algorithm that `run` and `circuit` design, and the facts about it that both report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Self

from qquery._algorithms.backends.devices import load_device
from qquery._algorithms.methods import METHODS
from qquery._algorithms.planner.design import reading_note
from qquery._algorithms.planner.request import Purpose, Request
from qquery._app.commands.options import PlannerOptions
from qquery._app.commands.shared.report import OPTIONAL, PART, facts
from qquery._app.kept import Made, Origin, kept_design
from qquery._base.choices import DESIGN_SECONDS
from qquery._base.display import interval, rounded
from qquery._base.time_limits import GRACE, TimeLimit, enforced
from qquery._checker.least_error import learning_queries
from qquery._files.readers.text import a_few
from qquery._problems.problem import Problem

_DECISIONS = {
    "register": "the register answer holds the value",
    "best": "the measured bits are decided by the rule with the least worst error",
}


class Designer:
    """Designs the algorithms of one command, within its one time limit."""

    def __init__(self, options: PlannerOptions) -> None:
        self._options = options
        self.device = load_device(options.device) if options.device else None
        given = options.time_limit
        self._design_limit = TimeLimit(DESIGN_SECONDS if given is None else given)

    @contextmanager
    def on_time(self) -> Iterator[None]:
        """Enforce a limit that the user gave on the whole command. The default is only for design.

        The grace is twice the usual, so that a design that used its own can still run.
        """
        with TimeLimit(self._options.time_limit), enforced(2 * GRACE):
            yield

    def __call__(self, problem: Problem, purpose: Purpose) -> Made:
        request = Request(options=self._options.design, purpose=purpose, device=self.device)
        with self._design_limit:
            return kept_design(problem, request, use_cache=not self._options.no_cache)


@dataclass(frozen=True, kw_only=True)
class AlgorithmFacts:
    problem: str
    positions: int
    variables: list[str] | None = field(metadata=OPTIONAL)
    """The name of each position, where a formula or a file gives them."""
    origin: Origin = field(metadata=PART)
    queries: int
    qubits: int | None
    """It is None where no input could be held, so that only the queries are counted."""
    error_bound: float
    learning_queries: int
    """The queries that learning the whole input takes, at the error that was asked for."""

    @classmethod
    def of(cls, made: Made, error: float) -> Self:
        algorithm = made.algorithm
        allowed = error if made.origin.decision else max(error, algorithm.error)
        return cls(
            problem=algorithm.problem.name,
            positions=algorithm.problem.positions,
            variables=list(algorithm.problem.shape.variables) or None,
            origin=made.origin,
            queries=algorithm.queries,
            qubits=algorithm.qubits if algorithm.problem.domain.holdable else None,
            error_bound=algorithm.error,
            learning_queries=learning_queries(
                algorithm.problem.positions, algorithm.problem.alphabet, allowed
            ),
        )

    def text(self, *more: tuple[str, str]) -> str:
        origin = self.origin
        phrase = METHODS[origin.algorithm].phrase
        gap = origin.spectral_gap_lower
        guarantee = f"an error of at most {rounded('error', self.error_bound)} on every input"
        order = f", in the order {a_few(self.variables)}" if self.variables else ""
        return facts(
            ("problem", self.problem),
            ("algorithm", f"{origin.algorithm}: {phrase} {origin.graph or ''}".strip()),
            ("positions", f"{self.positions}{order}"),
            ("graph value", "" if origin.lg is None else rounded("lg", origin.lg)),
            (
                "ADV±",
                "" if origin.adv_upper is None else interval(origin.adv_lower, origin.adv_upper),
            ),
            ("spectral gap", f"at least {rounded('lower', gap, 8)}" if gap else ""),
            ("queries", str(self.queries)),
            ("qubits", str(self.qubits or "")),
            ("guarantee", "" if origin.decision else guarantee),
            ("decision", _DECISIONS.get(origin.decision or "")),
            *more,
            ("note", reading_note(self.queries, self.positions, self.learning_queries)),
            ("note", origin.passed_over),
            ("note", "" if origin.finished else "a time limit cut the design short"),
        )
