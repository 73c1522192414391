"""From a problem to an algorithm in one call."""

from typing import Any

from qquery._algorithms.backends.devices import as_device
from qquery._algorithms.methods import DesignOptions
from qquery._algorithms.planner.planner import planned
from qquery._algorithms.planner.request import Design, Request
from qquery._base.choices import DESIGN_SECONDS
from qquery._base.time_limits import TimeLimit
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._problems.problem import Problem

_MANY = 1000
"""From this many queries, learning the whole input is named also where it is a little longer."""


def design(
    problem: Problem,
    method: str | None = None,
    *,
    error: float = 1 / 3,
    tuned: bool = True,
    graph: AnyGraph | None = None,
    time_limit: float | None = DESIGN_SECONDS,
    queries: int | None = None,
    work_qubits: int | None = None,
    seed: int = 0,
    held: int | None = None,
    device: Any = None,
) -> Design:
    """Design the algorithm that `qquery run` runs. It is chosen from the problem alone.

    Args:
        problem: The function to compute.
        method: "lg" compiles a learning graph to a span program, and "sdp" starts from the SDP's
            optimum. "network" runs a graph as an s-t connectivity problem. "walk" walks on it
            from the root, and "stationary" from its stationary state. "span" runs the span
            program of a formula, a composition or a graph property. "textbook" is the
            circuit of a first course, and "optimal" is `optimal_algorithm`. The default takes the
            fewest queries among all but "sdp" and "optimal". For more than two values it is
            "textbook" or "optimal".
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
    options = DesignOptions(
        algorithm=method,
        error=error,
        proven=not tuned,
        held=held,
        queries=queries,
        work_qubits=work_qubits,
        seed=seed,
    )
    request = Request(
        options=options,
        purpose="run" if device is None else "circuit",
        graph=graph,
        device=None if device is None else as_device(device),
    )
    with TimeLimit(time_limit):
        return planned(problem, request).design


def reading_note(queries: int, positions: int, learning: int) -> str:
    """Say so if an algorithm is not much shorter than one that finds out the whole input."""
    learned = f"learning the whole input takes {learning:,} (van Dam, quant-ph/9805006)"
    if queries >= positions:
        read = f"{queries:,} queries are not fewer than reading all {positions:,} positions"
        return f"{read}, and {learned}" if learning < positions else read
    return (
        f"this takes {queries:,} queries, and {learned}"
        if learning < queries or _MANY < learning < 2 * queries
        else ""
    )
