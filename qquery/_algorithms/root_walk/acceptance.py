"""How the walk from the root accepts an input as its queries go on."""

from typing import Any

import numpy as np

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.filters.plan import SharpFilter
from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.root_walk.engine import RootWalk
from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.types import Floats
from qquery._problems.encoding import encode


def acceptance_curve(walk: Algorithm, item: Any, queries: int | None = None) -> Floats:
    """Find the probability of the answer 1 if a walk is stopped after 0, 1, 2, ... queries.

    Its weights stay as they are, and it is not amplified.

    Args:
        walk: An algorithm from `build_walk`.
        item: A networkx graph, a square array or a word.
        queries: Where the curve ends. The default is twice the walk's own count.

    Returns:
        The probability after each number of queries.

    Raises:
        InputError: The algorithm is no walk, or the item is no input.

    >>> walk = qquery.design(qquery.or_(4), "walk").algorithm
    >>> len(qquery.acceptance_curve(walk, "0100", 5))
    6
    """
    engine = walk.engine
    if not isinstance(engine, RootWalk):
        raise InputError("An acceptance curve needs a walk for a function that is not constant.")
    queries = len(engine.plan.cosines) - 2 if queries is None else queries
    if queries < 0:
        raise InputError("The number of queries must be at least 0.")
    require("steps", (engine.dimension + 10**5) * queries, "This curve")
    machine = engine.machine(Oracle(encode(walk.problem, item)[None]))
    state = machine.start()
    total = 0 * state
    curve = []
    for count in range(queries + 1):
        before = machine.query(state[None])[0] if count else state
        state = machine.reflect(before[None])[0]
        newest = before + state  # these two are the highest and the lowest power, the filter's ends
        weights = SharpFilter(2 * engine.graph.complexity, count).weights
        filtered = weights[1] * total + weights[0] * newest
        curve.append(machine.inner(filtered, filtered)[0])
        total += newest
    return np.array(curve)
