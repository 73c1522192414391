"""What the checks need of a learning graph: its labelled edges, its flows and its costs."""

import math
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from qquery._base.display import html_facts
from qquery._base.errors import CheckError
from qquery._base.types import Bools, Floats, Ints, RowIndex, Words, frozen
from qquery._checker.graphs.flows import Cost
from qquery._problems.domain import Domain
from qquery._problems.problem import Shape


@dataclass(frozen=True)
class Flows:
    """The distinct flows of a graph, made on demand, and the inputs that use each."""

    row: Callable[[int], Floats]
    select: Callable[[Words], Ints]
    """The row of each word, or -1."""
    every: Sequence[int]
    """The rows that inputs may use."""
    symmetry: "Symmetric | None" = None

    @classmethod
    def listed(cls, words: Words, rows: Sequence[Floats], row_of: Ints) -> "Flows":
        index, row_or_none, own = RowIndex(words), np.append(row_of, -1), list(map(frozen, rows))
        return cls(own.__getitem__, lambda w: row_or_none[index.find(w)], range(len(rows)))


@dataclass(frozen=True, eq=False)
class Symmetric:
    """A builder's word that a few flows stand for all the others, under a symmetry of the graph.

    It covers only the arrays that it names, and only the problem that the graph was built for.
    """

    typical: Sequence[int]
    domain: Domain | None
    arrays: tuple[Any, ...] = ()


class Skeleton(Protocol):
    @property
    def labels(self) -> Bools: ...
    @property
    def tails(self) -> Ints: ...
    @property
    def heads(self) -> Ints: ...
    @property
    def weights(self) -> Floats: ...
    @property
    def lengths(self) -> Ints: ...
    @property
    def positions(self) -> int: ...
    @property
    def flows(self) -> Flows: ...
    @property
    def cost(self) -> Cost: ...
    def _symmetric_for(self, domain: Domain) -> bool: ...
    def _distinct_flows(self) -> Sequence[int]: ...
    def flow_numbers(self, words: Words) -> Ints: ...
    def _name(self, vertex: int | np.integer[Any]) -> Hashable: ...
    def _excess(self, flow: Floats) -> Floats: ...
    def _adjacency(self, chosen: Bools | slice = ...) -> Any: ...


def verdict(family: str, value: float, lower: float) -> str:
    """A graph is called the best only where the dual bound shows it, to one part in a thousand."""
    if value <= lower * 1.001:
        return f"the best {family}"
    if value <= lower * 2:
        return f"a {family}, within {math.ceil(1000 * (value / lower - 1)) / 10:g}% of the best"
    return f"a {family}"


def graph_card(graph: Any) -> str:
    """A graph of any kind in a notebook."""
    facts = {"kind": graph.kind, "edges": f"{graph.edge_count:,}", "value": graph.complexity}
    facts |= {"C0": graph.cost.c0, "C1": graph.cost.c1, "lower bound on its kind": graph.lower}
    return html_facts(graph.description, facts | {"assumes": graph.assumes})


def root_first(graph: Any) -> list[Any]:
    """The nodes of a networkx DiGraph, starting with the one that no edge enters."""
    roots = [v for v, degree in graph.in_degree if degree == 0]
    if len(roots) != 1:
        raise CheckError(f"Root: exactly one vertex must have no incoming edge, not {len(roots)}.")
    return roots + [v for v in graph if v != roots[0]]


@dataclass(frozen=True)
class Legend:
    """What a drawing can say about a graph that was built by stages."""

    shape: Shape
    stages: Sequence[str]
    sets: Callable[[int], Mapping[str, Collection[int]]]
    """For a vertex, the named sets of the input's vertices that it has chosen."""
