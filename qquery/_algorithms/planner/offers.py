"""An offer is one way to make an algorithm for a problem, with what it would cost.

The estimates come from the problem's shape alone, so the planner's choice is the same on every
machine unless a time limit cuts it short. Seconds are those of one core of a laptop.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from qquery._algorithms.engine import Engine
from qquery._algorithms.filters.plan import check_error
from qquery._algorithms.methods import METHODS, Method
from qquery._algorithms.planner.graph_choice import GraphChoice
from qquery._algorithms.planner.request import Design, Request
from qquery._base.archive import Archive
from qquery._base.errors import InputError
from qquery._problems.problem import Problem

TUNED_SHARE = 0.35
"""No tuned count has been below this share of its witness size, except for the count 1."""


@dataclass(frozen=True, kw_only=True)
class Offer:
    name: str
    """It starts with the method, and tells this offer from the problem's others."""
    seconds: float
    build: Callable[[], Design]
    queries: Callable[[], float] = lambda: 0
    """A hopeful estimate, asked for only if the offer is slow. Infinite for a last resort."""
    restore: Callable[[Archive], Engine] | None = None
    """Makes the engine again from what its `arrays` gave, if that is anything."""


class Planning:
    """A request for one problem, as each algorithm sees it when it makes its offers."""

    def __init__(self, problem: Problem, request: Request) -> None:
        if request.purpose in ("run", "circuit"):
            problem.domain.require_holdable()
        self.problem = problem
        self.request = request
        self.options = request.options
        self.choice = GraphChoice(
            problem, request.options.graph, request.graph, request.options.held
        )
        self.method = self._named_method() or self._method_that_takes_over()
        """The algorithm that the request leaves no choice about."""
        self._check_options()

    def offers(self) -> list[Offer]:
        """List the offers of every algorithm that could serve the request."""
        competing = [method for method in METHODS.values() if method.competes]
        methods = [self.method] if self.method else competing
        return [offer for method in methods for offer in resolve_name(method.offers)(self)]

    def _has_option_of(self, method: Method) -> bool:
        return any(getattr(self.options, name) is not None for name in method.options)

    def _named_method(self) -> Method | None:
        name = self.options.algorithm
        if not name:
            implied = (method for method in METHODS.values() if method.implied_by_options)
            return next(filter(self._has_option_of, implied), None)
        if name not in METHODS:
            raise InputError(f"The algorithm must be one of {', '.join(METHODS)}, not {name!r}.")
        return METHODS[name]

    def _method_that_takes_over(self) -> Method | None:
        for method in METHODS.values():
            if method.takes_over and resolve_name(method.takes_over)(self):
                return method
        return None

    def _check_options(self) -> None:
        for method in METHODS.values():
            if method is not self.method and self._has_option_of(method):
                flags = " and ".join("--" + name.replace("_", "-") for name in method.options)
                verb = "goes" if len(method.options) == 1 else "go"
                raise InputError(f"{flags} {verb} with --algorithm {method.name}.")
        if self.method is None or not self.method.takes_any_error:
            check_error(self.options.error)
        if self.method and not self.method.takes_many_values:
            self.problem.domain.require_boolean(f"The algorithm {self.method.name}")
