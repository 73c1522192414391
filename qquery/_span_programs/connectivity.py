"""An example of a span program written by hand."""

from itertools import combinations

import numpy as np

from .._errors import InputError
from .._limits import require
from .._problems.problem import Problem, Shape
from .._types import Bools, Words
from .program import SpanProgram


def st_connectivity(n: int, s: int = 0, t: int = 1) -> SpanProgram:
    """Whether s and t are connected in a graph on n vertices (Belovs and Reichardt).

    The target is |s> − |t>, and the edge {u, v} offers |u> − |v>. The positive witness size is the
    effective resistance between s and t.
    """
    if s == t or not (0 <= s < n and 0 <= t < n):
        raise InputError(f"s and t must be two different vertices in 0..{n - 1}.")
    require("positions", n * (n - 1) // 2, f"A graph on {n} vertices")
    pairs, basis = list(combinations(range(n), 2)), np.eye(n)

    def connected(words: Words) -> Bools:
        reached = np.tile(np.arange(n) == s, (len(words), 1))
        for _ in range(n - 1):
            for j, (u, v) in enumerate(pairs):
                joined = (words[:, j] == 1) & (reached[:, u] | reached[:, v])
                reached[joined, u] = reached[joined, v] = True
        return reached[:, t]

    problem = Problem(
        f"connectivity:{n}", len(pairs), 2, _evaluate=connected, _shape=Shape("graph", n)
    )
    vectors = [basis[u] - basis[v] for u, v in pairs]
    return SpanProgram(basis[s] - basis[t], vectors, [(j, 1) for j in range(len(pairs))], problem)
