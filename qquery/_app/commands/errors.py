"""The command errors."""

from contextlib import suppress
from types import SimpleNamespace as Options
from typing import Any

from qquery._algorithms.backends.devices import load_device
from qquery._algorithms.planner.request import TIME_LIMIT, Request
from qquery._algorithms.span.error_curve import error_curve
from qquery._app.commands.shared.choices import graph_choice, problem_of
from qquery._app.commands.shared.curves import curve_report
from qquery._app.commands.shared.hardware import worst_error_interval
from qquery._app.commands.shared.report import Report
from qquery._app.kept import kept_design
from qquery._base.errors import LimitError
from qquery._base.runtime import Deadline
from qquery._bounds.adversary.compiler import compile_learning_graph, require_vectors
from qquery._bounds.classical.partial_inputs import PartialInputs
from qquery._bounds.classical.randomised import Strategies
from qquery._bounds.least_error.least import least_error
from qquery._problems.problem import Problem

_DEVICE_QUERIES = 3
"""On a device the curve ends here by default, since each count takes its own design."""


def _on_device(o: Options, problem: Problem, queries: int) -> dict[str, Any]:
    """The sampled error of the compact circuit that is designed for the device."""
    device = load_device(o.device)
    request = Request(
        "optimal", purpose="circuit", queries=queries, work_qubits=0, seed=o.seed, device=device
    )
    algorithm = kept_design(problem, request, Deadline(TIME_LIMIT), use_cache=True).algorithm
    sampled = [own.error for own in algorithm.run_all(shots=o.shots, seed=o.seed, backend=device)]
    lower, upper = worst_error_interval(sampled, o.shots).values()
    return {
        "device": device.name,
        "device_error": max(sampled),
        "device_error_lower": lower,
        "device_error_upper": upper,
        "ideal_error": algorithm.worst_error,
        "device_two_qubit_gates": algorithm.device_two_qubit_gates(device),
    }


def errors(o: Options) -> Report:
    problem = problem_of(o)
    require_vectors(problem)
    solution = compile_learning_graph(graph_choice(o).listed(problem), problem)
    most = min(problem.positions, _DEVICE_QUERIES) if o.device else problem.positions
    curve = error_curve(solution, most if o.queries is None else o.queries)
    rows: list[dict[str, Any]] = [
        {"problem": problem.name, "queries": t, "worst_error": e} for t, e in enumerate(curve, 1)
    ]
    if o.best:
        for t, row in enumerate(rows, 1):
            row |= {"quantum_error": None, "classical_error": None}
            with suppress(LimitError):
                row["quantum_error"] = least_error(problem, t).upper
            with suppress(LimitError):
                row["classical_error"] = (
                    Strategies(PartialInputs(problem)).bound(min(t, problem.positions)).upper
                )
    for row in rows if o.device else ():
        row |= _on_device(o, problem, row["queries"])
    return curve_report(o, rows, "worst_error", "worst error over all inputs", 1 / 3).saying(
        problem.source
    )
