"""Where the probability of a walk on a learning graph lies, query by query."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.root_walk.build import build_walk
from qquery._algorithms.root_walk.engine import RootWalk
from qquery._base.display import Rows
from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.types import SYMBOL, UNREAD
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._problems.encoding import encode
from qquery._problems.problem import Problem


@dataclass(frozen=True)
class Moment:
    """The state of a walk after some queries, as `walk_trace` returns it.

    Attributes:
        queries: The oracle calls that were made so far.
        start: The probability of the start state.
        stages: The probability on the edges of each stage. With `start` they sum to 1.
        certificate: The probability that the symbols loaded are a certificate.

    >>> problem = qquery.or_(4)
    >>> qquery.walk_trace(qquery.best_learning_graph(problem), problem, "0000")[0].start
    1.0
    """

    queries: int
    start: float
    stages: tuple[float, ...]
    certificate: float


def walk_trace(
    graph: AnyGraph, problem: Problem, item: Any, queries: int | None = None
) -> Rows[Moment]:
    """Follow the walk on a learning graph step by step, without the filter that reads its answer.

    The walk sees the input through the oracle. Only the column `certificate` is read classically.

    Args:
        graph: A plain learning graph for the problem.
        problem: The function that it computes.
        item: A networkx graph, a square array or a word.
        queries: The number of steps, each of which makes one query. The default is the walk's own count.

    Returns:
        A `Moment` for the start and for each step.

    Raises:
        InputError: The graph is not plain, the function is constant, or the item is no input.

    >>> problem = qquery.or_(4)
    >>> trace = qquery.walk_trace(qquery.best_learning_graph(problem), problem, "0100", 3)
    >>> len(trace), trace[1].certificate > 0
    (4, True)
    """
    walk = build_walk(graph, problem)
    word = encode(problem, item)
    engine = walk.engine
    steps = walk.queries if queries is None else queries
    if not isinstance(engine, RootWalk) or steps < 0:
        raise InputError("A trace needs a function that is not constant, and at least 0 queries.")
    graph = engine.graph
    require("steps", (engine.dimension + 10**5) * steps, "This trace")
    units = engine.units
    names, stage = np.unique(graph.stages, return_inverse=True)
    by_stage = np.eye(len(names))[stage] * graph.weights[:, None]
    shares = units.carry(by_stage) / units.weights[:, None]  # merged edges are shared by weight
    certified = problem.certificates.holds(np.where(units.labels, word, SYMBOL(UNREAD)))
    oracle = Oracle(word[None])
    machine = engine.machine(oracle)
    moments = Rows[Moment]()
    state = machine.start()[None]
    for step in range(steps + 1):
        state = machine.query(machine.reflect(state)) if step else state
        start = float(state[0, 0, 0] ** 2)
        ends = state[0, 1:, 0].reshape(2, -1) ** 2
        held = float(ends[0] @ certified[units.tails] + ends[1] @ certified[units.heads])
        moments.append(Moment(oracle.calls, start, tuple((ends.sum(0) @ shares).tolist()), held))
    return moments
