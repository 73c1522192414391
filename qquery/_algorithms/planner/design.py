"""From a problem to an algorithm in one call."""

from typing import Any

import numpy as np

from qquery._algorithms.backends.devices import as_device
from qquery._algorithms.network.build import checked_inputs, network_behind
from qquery._algorithms.planner.planner import planned
from qquery._algorithms.planner.request import TIME_LIMIT, Design, GraphChoice, Request
from qquery._algorithms.simulators import oracle_work
from qquery._base.limits import limit
from qquery._base.runtime import Deadline
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._problems.problem import Problem


def design(
    problem: Problem,
    method: str | None = None,
    *,
    error: float = 1 / 3,
    tuned: bool = True,
    graph: AnyGraph | None = None,
    time_limit: float | None = TIME_LIMIT,
    queries: int | None = None,
    work_qubits: int | None = None,
    seed: int = 0,
    held: int | None = None,
    device: Any = None,
) -> Design:
    """The algorithm that `qquery run` runs. It is chosen from the problem alone.

    Args:
        problem: The function to compute.
        method: "lg" compiles a learning graph to a span program, and "sdp" starts from the SDP's
            optimum. "network" runs a graph as an s-t connectivity problem. "walk" walks on it
            from the root, and "stationary" from its stationary state. "optimal" is
            `optimal_algorithm`. The default takes the fewest queries among "lg", "network",
            "stationary" and "walk", and for more than two values it is "optimal".
        error: The largest error allowed on any input.
        tuned: False takes the count that a theorem gives, without searching for a lower one.
        graph: The learning graph to use. By default each method takes the one that suits it.
        time_limit: The seconds after which the best algorithm so far is returned. The first one
            is always finished. None is no limit.
        queries: For "optimal", the number of queries to make.
        work_qubits: For "optimal", the work qubits of a compact circuit.
        seed: For the search for a compact circuit.
        held: For "stationary" on an identity, the number of cells that are held.
        device: A qiskit BackendV2, or a snapshot's name for `load_device`. For a Boolean function
            of at most seven bits, the default method and "optimal" then choose the circuit and its
            qubits for the least worst error under that device's noise.

    Returns:
        The algorithm, with its method and what it was made from.

    Raises:
        InputError: If the options do not fit the method or the problem.
        LimitError: If no algorithm can be built within the limits.

    >>> made = qquery.design(qquery.triangle(4))
    >>> made.method, made.algorithm.queries
    ('lg', 2)
    """
    choice = GraphChoice(given=graph)
    backend = None if device is None else as_device(device)
    purpose: Any = "run" if device is None else "circuit"
    request = Request(
        method, error, tuned, choice, purpose, held, queries, work_qubits, seed, backend
    )
    return planned(problem, request, Deadline(time_limit)).design


def measured_error(made: Design) -> float | None:
    """The worst error on any input, where simulation can show it."""
    algorithm, problem = made.algorithm, made.algorithm.problem
    words = None
    if made.method == "network" and (network := network_behind(algorithm)):
        words = checked_inputs(network)
    elif made.method not in ("walk", "stationary") or not algorithm.queries:
        return algorithm.worst_error if problem.domain.listable else 0.0
    elif problem.domain.listable and made.graph and made.graph.lower is not None:
        words = problem.group.representatives()  # a walk on the best graph treats an orbit alike
    if words is None or len(words) * oracle_work(algorithm.engine) > limit("steps") / 10:
        return None
    return float(np.max(algorithm.errors_on(words)))


def reading_note(queries: int, positions: int) -> str:
    if queries < positions:
        return ""
    return f"{queries} queries are not fewer than reading all {positions} positions"
