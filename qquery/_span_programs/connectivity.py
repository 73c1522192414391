"""An example of a span program written by hand."""

from itertools import combinations

import numpy as np

from qquery._base.limits import require
from qquery._problems.catalogue.graphs import st_connected
from qquery._problems.structures.graph_properties import StConnectivity
from qquery._span_programs.graph_programs import graph_program
from qquery._span_programs.program import SpanProgram


def st_connectivity(n: int, s: int = 0, t: int = 1) -> SpanProgram:
    """Make the span program that tests whether s and t are connected.

    Its target is |s> − |t>, and the edge {u, v} offers |u> − |v>. The positive witness size is the
    effective resistance between s and t. Source: Belovs and Reichardt, arXiv:1203.2603.

    Args:
        n: The number of vertices.
        s: The vertex where the path starts.
        t: The vertex where it ends.

    Returns:
        The span program.

    Raises:
        InputError: s and t are not two different vertices.

    >>> qquery.st_connectivity(3).evaluate("011")
    1
    """
    problem = st_connected(n, s, t)
    require("memory", 24 * n * problem.positions, f"The span program of {problem.name}")
    basis = np.eye(n)
    pairs = list(combinations(range(n), 2))
    vectors = [basis[u] - basis[v] for u, v in pairs]
    labels = [(j, 1) for j in range(len(pairs))]
    program = SpanProgram(basis[s] - basis[t], vectors, labels, problem)
    return program.bounded_by(graph_program(StConnectivity(n, s, t)))
