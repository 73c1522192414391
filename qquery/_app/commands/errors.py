"""The command errors."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.backends.devices import load_device
from qquery._algorithms.circuits.yours import circuit_algorithm
from qquery._algorithms.gates.uses import ORACLE
from qquery._algorithms.methods import DesignOptions
from qquery._algorithms.planner.graph_choice import GraphChoice
from qquery._algorithms.planner.request import Request
from qquery._algorithms.span.error_curve import error_curve
from qquery._app.commands.options import ErrorsOptions
from qquery._app.commands.shared.curves import Points, plot_curves
from qquery._app.commands.shared.hardware import SampledError
from qquery._app.commands.shared.problem import problem_of
from qquery._app.commands.shared.report import PART, Report
from qquery._app.kept import kept_design
from qquery._base.choices import DESIGN_SECONDS
from qquery._base.errors import LimitError
from qquery._base.time_limits import TimeLimit
from qquery._bounds.adversary.compiler import compile_learning_graph
from qquery._bounds.adversary.solution import require_vectors
from qquery._bounds.classical.randomised import Strategies
from qquery._bounds.least_error.least import least_error
from qquery._problems.partial_inputs import PartialInputs
from qquery._problems.problem import Problem

_DEVICE_QUERIES = 3
"""On a device the curve ends here by default, since each count takes its own design."""


@dataclass(frozen=True, kw_only=True)
class LeastErrors:
    quantum_error: float | None
    classical_error: float | None


@dataclass(frozen=True, kw_only=True)
class DeviceError:
    """The sampled error of the compact circuit that is designed for the device."""

    device: str
    device_error: float
    device_error_lower: float
    device_error_upper: float
    ideal_error: float
    device_two_qubit_gates: int


@dataclass(frozen=True, kw_only=True)
class ErrorPoint:
    problem: str
    queries: int
    worst_error: float | None
    """A user's circuit has it only at its own number of queries."""
    least: LeastErrors | None = field(default=None, metadata=PART)
    on_device: DeviceError | None = field(default=None, metadata=PART)


def errors_report(options: ErrorsOptions) -> Report:
    problem = problem_of(options.problem, options.truth_table)
    yours = None
    if options.circuit is not None:
        yours = circuit_algorithm(problem, options.circuit, oracle=options.oracle or ORACLE)
    curve = _curve_of_yours(yours, options) if yours else _curve_of_ours(problem, options)
    device = load_device(options.device) if options.device else None
    points = [
        ErrorPoint(
            problem=problem.name,
            queries=queries,
            worst_error=error,
            least=_least_errors(problem, queries) if options.best or yours else None,
            on_device=_on_device(
                yours or _designed(problem, queries, device, options), device, options
            )
            if device and error is not None
            else None,
        )
        for queries, error in curve.items()
    ]
    if options.plot:
        plot_curves(
            options.plot,
            _curves(points, "yours" if yours else "ours"),
            problem=problem,
            label="worst error over all inputs",
            level=1 / 3,
            level_label="the usual error, 1/3",
        )
    return Report.of_rows(points).saying(problem.source)


def _curve_of_ours(problem: Problem, options: ErrorsOptions) -> Mapping[int, float | None]:
    require_vectors(problem)
    solution = compile_learning_graph(GraphChoice(problem, options.graph).graph, problem)
    usual = min(problem.positions, _DEVICE_QUERIES) if options.device else problem.positions
    most = usual if options.queries is None else options.queries
    return dict(enumerate(error_curve(solution, most), 1))


def _curve_of_yours(yours: Algorithm, options: ErrorsOptions) -> Mapping[int, float | None]:
    most = min(
        yours.queries if options.queries is None else options.queries, yours.problem.positions
    )
    counts = sorted({*range(1, most + 1), yours.queries})
    return {count: yours.worst_error if count == yours.queries else None for count in counts}


def _least_errors(problem: Problem, queries: int) -> LeastErrors:
    quantum = None
    classical = None
    with suppress(LimitError):
        quantum = least_error(problem, queries).upper
    with suppress(LimitError):
        if not problem.domain.is_relation:
            strategies = Strategies(PartialInputs(problem))
            classical = strategies.bound(min(queries, problem.positions)).upper
    return LeastErrors(quantum_error=quantum, classical_error=classical)


def _designed(problem: Problem, queries: int, device: Any, options: ErrorsOptions) -> Algorithm:
    design = DesignOptions(algorithm="optimal", queries=queries, work_qubits=0, seed=options.seed)
    request = Request(options=design, purpose="circuit", device=device)
    with TimeLimit(DESIGN_SECONDS):
        return kept_design(problem, request).algorithm


def _on_device(algorithm: Algorithm, device: Any, options: ErrorsOptions) -> DeviceError:
    outcomes = algorithm.run_all(shots=options.shots, seed=options.seed, backend=device)
    sampled = SampledError.of(outcomes, options.shots)
    return DeviceError(
        device=device.name,
        device_error=max(outcome.error for outcome in outcomes),
        device_error_lower=sampled.worst_error_lower,
        device_error_upper=sampled.worst_error_upper,
        ideal_error=algorithm.worst_error,
        device_two_qubit_gates=algorithm.device_two_qubit_gates(device),
    )


def _curves(points: list[ErrorPoint], whose: str) -> dict[str, Points]:
    curves: dict[str, Points] = {}
    for point in points:
        errors: dict[str, float | None] = {whose: point.worst_error}
        if point.least:
            errors = {
                "best classical": point.least.classical_error,
                **errors,
                "best quantum": point.least.quantum_error,
            }
        if point.on_device:
            errors[f"on {point.on_device.device}"] = point.on_device.device_error
        for name, error in errors.items():
            curve = curves.setdefault(name, [])
            if error is not None:
                curve.append((point.queries, error))
    return curves
