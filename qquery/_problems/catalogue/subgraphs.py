"""Whether a graph contains a pattern, such as a triangle."""

from functools import partial

from qquery._base.errors import InputError
from qquery._problems.catalogue.common import at_least, relabellings
from qquery._problems.problem import Problem, Shape
from qquery._problems.structures.copies import PatternCopies
from qquery._problems.structures.pattern import Pattern


def subgraph(n: int, pattern: Pattern | str) -> Problem:
    """Return the function that is 1 when a graph contains a pattern, which need not be induced.

    Its positions are the pairs u < v in order, or u·n + v for a pattern with a directed edge or a
    loop. A symbol is the colour of an edge, and 0 is no edge. Source: Lee, Magniez and Santha,
    arXiv:1210.1014.

    Args:
        n: The number of vertices.
        pattern: A `Pattern`, or its text.

    Returns:
        The problem.

    Raises:
        InputError: The text is no pattern, or the size is out of range.

    >>> qquery.subgraph(3, "P3")("110")
    1
    """
    shown = f"subgraph:{n}:{pattern}"
    return named_subgraph(shown, n, Pattern.parse(pattern) if isinstance(pattern, str) else pattern)


def named_subgraph(name: str, n: int, pattern: Pattern) -> Problem:
    at_least(name, n, 1 if pattern.directed else 2)
    copies = PatternCopies(name, pattern, n)
    vertices = pattern.vertices
    cells = set(pattern.slots(len(vertices), {v: i for i, v in enumerate(vertices)}))
    if len(dict(cells)) < len(cells):
        raise InputError(f"The pattern {pattern} gives one edge two colours.")
    return Problem(
        name,
        copies.positions,
        copies.alphabet,
        _evaluate=copies.holds,
        _key=f"subgraph:{n}:{pattern}",
        _symmetries=partial(relabellings, n, pattern.directed),
        _structure=copies,
        _shape=Shape("digraph" if pattern.directed else "graph", n, arcs=pattern.has_arcs),
    )


def triangle(n: int) -> Problem:
    """Return the function that is 1 when a graph has a triangle.

    Its positions are the pairs u < v, in order. Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        n: The number of vertices.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.triangle(4)("110100")
    1
    """
    return named_subgraph(f"triangle:{n}", n, Pattern.parse("K3"))
