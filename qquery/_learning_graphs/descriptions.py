"""What is said about a learning graph of any kind: its verdict, its card and its legend."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qquery._base.display import html_facts
from qquery._base.errors import CheckError
from qquery._problems.problem import Shape


def verdict(family: str, value: float, lower: float) -> str:
    """Say how near to the best a graph is known to be.

    A graph is called the best only where the dual bound shows it, to one part in a thousand.
    """
    if value <= lower * 1.001:
        return f"the best {family}"
    if value <= lower * 2:
        return f"a {family}, within {math.ceil(1000 * (value / lower - 1)) / 10:g}% of the best"
    return f"a {family}"


def graph_card(graph: Any) -> str:
    """Return a graph of any kind in a notebook."""
    facts = {"kind": graph.kind, "edges": f"{graph.edge_count:,}"}
    try:
        facts["value"] = graph.complexity
    except CheckError as error:
        return html_facts(graph.description, facts | {"not valid": str(error)})
    facts |= {"C0": graph.cost.c0, "C1": graph.cost.c1, "lower bound on its kind": graph.lower}
    return html_facts(graph.description, facts | {"assumes": graph.assumes})


@dataclass(frozen=True)
class Legend:
    """What a drawing can say about a graph that was built by stages."""

    shape: Shape
    stages: Sequence[str]
    sets: Callable[[int], Mapping[str, Collection[int]]]
    """For a vertex, the named sets of the input's vertices that it has chosen."""
