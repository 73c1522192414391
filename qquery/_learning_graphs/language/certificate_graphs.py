"""From a function on tables to its certificate graphs and their exponent (section 4.2)."""

import math
from collections.abc import Iterable
from typing import Any

from qquery._base.choices import EXPONENT_SECONDS
from qquery._base.errors import InputError
from qquery._base.library_types import NetworkxGraph
from qquery._base.time_limits import TimeLimit
from qquery._learning_graphs.language.optimiser import BestProgram, best_program
from qquery._problems.goals import find_goals, smallest_set
from qquery._problems.problem import Problem
from qquery._problems.structures.identity import Identity
from qquery._problems.structures.pattern import Pattern, PatternEdge, set_partitions


def _digraph(pattern: Pattern) -> NetworkxGraph:
    import networkx

    both = [(e.head, e.tail) for e in pattern.edges if not e.directed]
    return networkx.DiGraph([(e.tail, e.head) for e in pattern.edges] + both)


def _distinct(patterns: Iterable[Pattern]) -> list[Pattern]:
    """Keep one of each isomorphism type, the largest first."""
    import networkx

    kinds: dict[Any, list[tuple[Pattern, Any]]] = {}
    for pattern in patterns:
        graph = _digraph(pattern)
        degrees = sorted(
            (graph.in_degree[v], graph.out_degree[v], graph.has_edge(v, v)) for v in graph
        )
        alike = kinds.setdefault(tuple(degrees), [])
        if not any(networkx.is_isomorphic(graph, other) for _, other in alike):
            alike.append((pattern, graph))
    distinct = [pattern for alike in kinds.values() for pattern, _ in alike]
    return sorted(distinct, key=lambda p: (-len(p.edges), -len(p.vertices)))


def certificate_graphs(source: Problem | str) -> list[Pattern]:
    """Find the shapes that certificates can have in an operation table.

    Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        source: An identity such as "x*(y*x) = (x*y)*x", which covers tables of every order, or a
            problem whose position a·n + b is the cell (a, b).

    Returns:
        Directed patterns such that every positive table has a certificate shaped like one of them.

    Raises:
        InputError: The source is no identity and no problem on tables.

    >>> max(len(pattern.edges) for pattern in qquery.certificate_graphs("(x*y)*z = x*(y*z)"))
    4
    """
    if isinstance(source, str):
        law = Identity.parse(source)
        return _distinct([law.pattern(), *law.certificate_graphs()])
    n = math.isqrt(source.positions)
    if n * n != source.positions or source.shape.kind == "graph":
        raise InputError(f"{source.name} is not a function on square tables.")
    sets = (smallest_set(goal) for goal in find_goals(source).goals)
    cells = ([divmod(j, n) for j in chosen] for chosen in sets if chosen)
    return _distinct(Pattern(tuple(PatternEdge(str(a), str(b), True) for a, b in c)) for c in cells)


def covers(pattern: Pattern, other: Pattern) -> bool:
    """Tell whether `other` is a sub-pattern of a contraction of `pattern`, whose graph then serves it."""
    from networkx.algorithms.isomorphism import DiGraphMatcher

    wanted = _digraph(other)
    return any(
        DiGraphMatcher(_digraph(pattern.contract(merge)), wanted).subgraph_is_monomorphic()
        for merge in set_partitions(list(pattern.vertices))
        if len(set(merge.values())) >= len(wanted)
    )


def best_programs(
    patterns: Iterable[Pattern], *, time_limit: float | None = EXPONENT_SECONDS
) -> list[BestProgram]:
    """Find the best program for each certificate graph that no other one covers.

    The largest exponent bounds the query complexity of a function with these certificate graphs.

    Args:
        patterns: Patterns, such as `certificate_graphs` gives.
        time_limit: The seconds after which the best result so far is returned. None is no limit.

    Returns:
        A result like that of `best_program` for each, with the largest exponent first.

    Raises:
        InputError: A pattern is not valid.

    >>> print(qquery.best_programs(qquery.certificate_graphs("(x*y)*z = x*(y*z)"))[0].exponent)
    10/7
    """
    allowed = TimeLimit(time_limit)
    needed: list[Pattern] = []
    for pattern in _distinct(patterns):
        if not any(covers(larger, pattern) for larger in needed):
            needed.append(pattern)
    with allowed:
        programs = [best_program(pattern, time_limit=None) for pattern in needed]
    return sorted(programs, key=lambda best: -best.exponent)
