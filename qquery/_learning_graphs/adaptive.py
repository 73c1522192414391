"""Learning graphs whose weights depend on what was read. The checker defines their kinds and costs."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from qquery._base.arguments import accepting
from qquery._base.errors import CheckError, InputError
from qquery._base.library_types import NetworkxGraph
from qquery._base.limits import limit
from qquery._base.pickling import Portable
from qquery._base.types import (
    SYMBOL,
    UNREAD,
    Floats,
    Ints,
    Words,
)
from qquery._checker.graphs.adaptive import SINK, AdaptiveEdges
from qquery._checker.graphs.flows import Cost
from qquery._learning_graphs.descriptions import graph_card
from qquery._learning_graphs.networkx_graphs import root_first
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members


@dataclass(frozen=True)
class TreeNames:
    """Numbers that name the edges of a tree in a circuit: some for each level down to the edge."""

    counts: list[int]
    """How many digits each level has."""
    base: int
    digits: Callable[[], list[Ints]]
    """For each level, a row for each of its edges that tells it from its siblings."""
    operands: list[tuple[int, int]] | None = None
    """For each level, the two digits of a path that give the position, by one table for all."""


@dataclass(frozen=True, eq=False, repr=False)
class AdaptiveLearningGraph(AdaptiveEdges, Portable):
    """An adaptive or extended learning graph for one problem.

    Make one with `from_networkx`, `certificate_tree`, or `best_learning_graph` and its `kind`.
    Vertex 0 is the root, and the head -1 is the sink. Edge e reads the position `loads[e]` and needs
    the symbol `symbols[e]`. Flows are always the electrical ones, which are the cheapest.

    Sources: Belovs and Lee, arXiv:1108.3022; Carette, Laurière and Magniez, arXiv:1609.07786.

    >>> graph = qquery.best_learning_graph(qquery.triangle(3), kind="extended")
    >>> round(graph.complexity**2, 4)
    3.0
    """

    description: str = "a given learning graph"
    """What the graph is, in words."""
    lower: float | None = field(default=None, init=False)
    """A proven lower bound on every graph of this kind, where it was optimised over all."""
    symmetric: bool = field(default=False, init=False)
    """Whether it was built to have the symmetries of its problem."""
    _proven: Cost | None = field(default=None, init=False)

    def _repr_html_(self) -> str:
        return graph_card(self)

    def __repr__(self) -> str:
        return f"<AdaptiveLearningGraph: {self.description}; {self.edge_count:,} edges>"

    @classmethod
    @accepting
    def from_networkx(
        cls, graph: NetworkxGraph, problem: Problem, kind: str = "adaptive"
    ) -> "AdaptiveLearningGraph":
        """Make an adaptive or extended learning graph from a networkx DiGraph.

        Args:
            graph: Each edge reads one position and has a `weight` (default 1). A node's `label`
                (default: the node itself) is {position: symbol}, or those pairs.
            problem: The function to compute.
            kind: "adaptive", or "extended" for a problem over bits.

        Returns:
            The learning graph.

        Raises:
            InputError: The labels or weights do not describe such a graph.
        """
        if not graph.is_directed():
            raise InputError("A learning graph must be a networkx DiGraph.")
        names = root_first(graph)
        labels = np.array([_label(graph.nodes[v].get("label", v), v, problem) for v in names])
        if (labels[0] != UNREAD).any():
            raise CheckError("Root: its label must be empty.")
        held = problem.certificates.holds(labels)
        row = {v: i for i, v in enumerate(names)}
        number = np.where(held, SINK, np.cumsum(~held) - 1)
        edges = []
        for u, v, weight in graph.edges(data="weight", default=1):
            changed = np.flatnonzero(labels[row[u]] != labels[row[v]])
            if len(changed) != 1 or labels[row[u], changed[0]] != UNREAD:
                raise CheckError(f"Labels: the edge {u!r} -> {v!r} must read exactly one position.")
            if not held[row[u]]:
                j = changed[0]
                edges.append((number[row[u]], number[row[v]], j, labels[row[v], j], weight))
        tails, heads, loads, symbols, weights = np.array(edges, float).reshape(-1, 5).T
        return cls(problem, kind, tails, heads, loads, symbols, weights)

    def to_networkx(self) -> NetworkxGraph:
        """Convert to the DiGraph that `from_networkx` takes. Each edge into the sink gets its own head."""
        import networkx

        graph = networkx.DiGraph()
        heads = np.where(self.heads == SINK, self.vertices + np.arange(len(self.heads)), self.heads)
        graph.add_node(0, label={})
        for head, label in zip(heads.tolist(), self.head_labels(), strict=True):
            graph.add_node(head, label={j: s for j, s in enumerate(label.tolist()) if s != UNREAD})
        edges = zip(self.tails.tolist(), heads.tolist(), self.weights.tolist(), strict=True)
        graph.add_weighted_edges_from(edges)
        return graph

    @property
    def edge_count(self) -> int:
        """The number of edges, which a pattern's tree knows without listing them."""
        return len(self.tails)

    @property
    def is_tree(self) -> bool:
        inner = self.heads[self.heads != SINK]
        return len(inner) == self.vertices - 1 == len(np.intersect1d(inner, self.tails))

    @property
    def names(self) -> TreeNames | None:
        return None

    @property
    def assumes(self) -> str | None:
        """What its validity takes on trust, if anything."""
        return self.problem.certificates.assumption

    @cached_property
    def cost(self) -> Cost:
        """C0 and C1: bounds that its construction proves, or else measured on every input."""
        return self._proven or self._measured()

    @property
    def complexity(self) -> float:
        """√(C0·C1), rounded up."""
        return self.cost.value

    def flow(self, word: Iterable[int] | str) -> Floats:
        """Return the flow of a positive input on each edge.

        Args:
            word: An input, as its symbols or as text such as "0110".

        Returns:
            The amount on each edge, in the order of `tails`.

        Raises:
            InputError: The word does not fit the problem.
            CheckError: The input has no flow.
        """
        if not self._proven:
            self.check_shape()
        return np.asarray(self.flows_of(self.problem.domain.checked(word)[None]).toarray()[0])

    @accepting
    def validate(self, problem: Problem | None = None) -> None:
        """Raise CheckError, naming the broken condition, unless the graph and its cost hold.

        Every input is checked where they can be listed. Beyond that, only a graph that qquery built
        for this very problem passes, on the strength of its construction.

        Args:
            problem: The function to check against. The default is the graph's own.

        Raises:
            CheckError: A condition is broken.
        """
        other = self.for_problem(problem or self.problem)
        if other is self and self._proven and not self.problem.domain.listable:
            return
        measured = other._measured()
        stated = self.cost
        if measured.c0 > stated.c0 * (1 + 1e-6) or measured.c1 > stated.c1 * (1 + 1e-6):
            raise CheckError(
                f"Cost: on {other.problem.name} it is {measured.value:.6f}, not {stated.value:.6f}."
            )

    @accepting
    def for_problem(self, problem: Problem) -> "AdaptiveLearningGraph":
        """Return the same edges as a graph for a problem, with nothing that was proven for another."""
        return (
            self if self.problem.domain.same_as(problem.domain) else replace(self, problem=problem)
        )

    def _measured(self) -> Cost:
        self.check_shape()
        problem = self.problem
        rows: Ints = np.arange(len(problem.inputs))
        if self.symmetric and 20 * len(rows) * len(self.tails) > limit("steps") / 10:
            rows = first_members(problem.group.input_orbits)  # the others of an orbit cost the same
        words = problem.inputs[rows]
        values = problem.outputs[rows]
        return self.measured_cost(words[values], words[~values])


def vouched(graph: AdaptiveLearningGraph, cost: Cost, **facts: Any) -> AdaptiveLearningGraph:
    """Record what a construction proves. A copy with any change starts without it."""
    for name, value in (facts | {"_proven": cost}).items():
        object.__setattr__(graph, name, value)
    return graph


def empty_graph(problem: Problem, kind: str) -> AdaptiveLearningGraph:
    none = np.zeros(0, int)
    description = "the empty graph of a constant function"
    graph = AdaptiveLearningGraph(problem, kind, none, none, none, none, np.zeros(0), description)
    return vouched(graph, Cost(0.0, 0.0), lower=0.0)


def _label(label: Any, vertex: Hashable, problem: Problem) -> Words:
    partial = np.full(problem.positions, UNREAD, SYMBOL)
    try:
        pairs = dict(label).items()
        if all(j in range(len(partial)) and s in range(problem.alphabet) for j, s in pairs):
            partial[[int(j) for j, _ in pairs]] = [s for _, s in pairs]
            return partial
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"The vertex {vertex!r} needs a label {{position: symbol}} for {problem.name}, not {label!r}."
    )
