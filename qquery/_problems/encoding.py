"""A user's graph, table or word as the word that a problem reads."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qquery._base.errors import InputError
from qquery._base.library_types import NetworkxGraph
from qquery._base.paths import shown
from qquery._base.types import SYMBOL, Words
from qquery._problems.problem import Problem
from qquery._problems.structures.pattern import slot
from qquery._problems.words import parse_word


def vertices_in_order(graph: NetworkxGraph) -> list[Any]:
    """List the vertices, sorted if they are 0..n-1, and else in the graph's own order."""
    numbers = range(len(graph))
    return list(numbers if set(graph) == set(numbers) else graph)


def encode(problem: Problem, item: Any) -> Words:
    """Return the word for a networkx graph, a square array, or a sequence of symbols.

    An edge's symbol is its attribute `colour`, or 1.
    """
    problem.domain.require_holdable()
    kind = problem.shape.kind
    n = problem.shape.size
    if hasattr(item, "nodes"):
        if kind not in ("graph", "digraph"):
            raise InputError(f"{problem.name} does not take a graph.")
        if len(item) != n:
            raise InputError(f"{problem.name} takes a graph on {n} vertices, not {len(item)}.")
        number = {v: i for i, v in enumerate(vertices_in_order(item))}
        word = np.zeros(problem.positions, SYMBOL)
        for u, v, colour in item.edges(data="colour", default=1):
            if parse_word([colour])[0] >= problem.alphabet:
                raise InputError(
                    f"{problem.name} takes colours from 0 to {problem.alphabet - 1}, and the edge "
                    f"{shown(u)}, {shown(v)} has {shown(colour)}."
                )
            ends = [(number[u], number[v]), (number[v], number[u])][: 2 - item.is_directed()]
            for a, b in ends:
                if a != b or kind == "digraph":
                    word[slot(n, a, b, kind == "digraph")] = colour
        return problem.domain.checked(word)
    try:
        array = np.asarray(item)
    except ValueError:
        raise InputError("The rows of the table differ in length.") from None
    if array.ndim != 2 or kind == "word":
        return problem.domain.checked(item)
    if array.shape != (n, n):
        raise InputError(f"{problem.name} takes a {n} × {n} array, not one of shape {array.shape}.")
    if kind != "graph":
        return problem.domain.checked(array.ravel())
    if (array != array.T).any():
        u, v = np.argwhere(array != array.T)[0]
        raise InputError(f"The adjacency matrix is not symmetric at [{u}, {v}].")
    return problem.domain.checked(array[np.triu_indices(n, 1)])


def ends_of(problem: Problem, j: int) -> tuple[int, int]:
    """Return the two vertices or elements of a position in a graph or a table."""
    n = problem.shape.size
    if problem.shape.kind != "graph":
        return divmod(j, n)
    later = problem.positions - 1 - j
    first = n - 2 - (math.isqrt(8 * later + 1) - 1) // 2
    return first, first + 1 + j - slot(n, first, first + 1, False)


def position_name(problem: Problem, j: int, names: Sequence[str] | None = None) -> str:
    """Return a position as an edge, a cell or a variable, in the names of the vertices or elements."""
    kind = problem.shape.kind
    if kind == "word":
        return problem.shape.variable(j)
    return {"graph": "–", "digraph": ">", "table": "∘"}[kind].join(
        names[v] if names else str(v) for v in ends_of(problem, j)
    )
