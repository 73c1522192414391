"""The problem, the learning graph and the algorithm that a command's options name."""

from contextlib import AbstractContextManager
from types import SimpleNamespace as Options
from typing import Any

from qquery._algorithms.backends.devices import load_device
from qquery._algorithms.planner.request import NOT_A_TRIANGLE, TIME_LIMIT, GraphChoice, Request
from qquery._app.kept import Made, kept_design
from qquery._base.errors import InputError
from qquery._base.runtime import Deadline
from qquery._files.readers import names
from qquery._files.readers.text import refuse_unused
from qquery._problems.problem import Problem

_LATE = 6.0
"""How long a command may go on past its time limit, so that a design that used it can still run."""


def problem_of(o: Options, name: str | None = None) -> Problem:
    """The file options go to the input file if there is one, and else to the truth table."""
    if hasattr(o, "weights") and not getattr(o, "input", None):
        unused = ("base", "case", "elements", "header", "operation", "weights")
        refuse_unused("a command without an input file", **{key: getattr(o, key) for key in unused})
    form = None if getattr(o, "input", None) else o.format
    inputs = o.inputs.split(",") if o.inputs else None
    return names.load_problem(
        name or o.problem, format=form, encoding=o.encoding, inputs=inputs, output=o.output
    )


def triangle_size(name: str) -> int:
    """The n of triangle:n, without making the problem, which may be past the limits."""
    if names.family(name) != "triangle":
        raise InputError(NOT_A_TRIANGLE)
    return int(names.catalogue_arguments(name)[0])


def graph_choice(o: Options) -> GraphChoice:
    return GraphChoice(o.graph, o.kind, o.spare, o.r1, o.r2, getattr(o, "lambda"))


class Designer:
    """Designs the algorithms of one command, within its one time limit."""

    def __init__(self, o: Options) -> None:
        self._options, self.device = o, load_device(o.device) if o.device else None
        self._deadline = Deadline(TIME_LIMIT if o.time_limit is None else o.time_limit)

    def on_time(self) -> AbstractContextManager[None]:
        """A limit that the user gave holds for the whole command, and the default only for design."""
        given = self._options.time_limit is not None
        return (self._deadline if given else Deadline(None)).enforced(_LATE)

    def __call__(self, problem: Problem, purpose: Any) -> Made:
        o = self._options
        request = Request(
            o.algorithm,
            o.error,
            not o.proven,
            graph_choice(o),
            purpose,
            o.held,
            o.queries,
            o.work_qubits,
            o.seed,
            self.device,
        )
        return kept_design(problem, request, self._deadline, not o.no_cache)
