"""Learning graphs whose weights depend on what was read.

A vertex is a partial input. An edge reads one position, and can be taken where that holds its
symbol. All vertices that hold a 1-certificate are one sink. What a negative input y pays at each
vertex that agrees with it, for the edges that read the position j, depends on the kind:

- adaptive (Belovs and Lee): those edges share one weight, and y pays it once;
- extended (Carette, Laurière and Magniez; over bits): y pays for the edge with the symbol 1 − y_j.

C0 is the most that a negative input pays, and C1 the largest effective resistance between the root
and the sink on the edges that a positive input can take.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qquery._base.errors import CheckError, InputError
from qquery._base.limits import limit, require
from qquery._base.types import (
    SYMBOL,
    UNREAD,
    Bools,
    Floats,
    Ints,
    Words,
    frozen,
    sibling_ranks,
    word_text,
)
from qquery._checker.graphs.electrical import unit_flows
from qquery._checker.graphs.flows import Cost, energy_bound, payment_bound
from qquery._learning_graphs.skeleton import graph_card, root_first
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members

KINDS = ("plain", "adaptive", "extended")
SINK = -1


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
class AdaptiveLearningGraph:
    """An adaptive or extended learning graph for one problem.

    Make one with `from_networkx`, `certificate_tree`, or `best_learning_graph` and its `kind`.
    Vertex 0 is the root, and the head -1 is the sink. Edge e reads the position `loads[e]` and needs
    the symbol `symbols[e]`. Flows are always the electrical ones, which are the cheapest.

    Sources: Belovs and Lee, arXiv:1108.3022; Carette, Laurière and Magniez, arXiv:1609.07786.

    >>> graph = qquery.best_learning_graph(qquery.triangle(3), kind="extended")
    >>> round(graph.complexity**2, 4)
    3.0
    """

    problem: Problem
    kind: str
    tails: Ints
    heads: Ints
    loads: Ints
    symbols: Ints
    weights: Floats
    description: str = "a given learning graph"
    lower: float | None = field(default=None, init=False)
    """A proven lower bound on every graph of this kind, where it was optimised over all."""
    symmetric: bool = field(default=False, init=False)
    """Whether it was built to have the symmetries of its problem."""
    _proven: Cost | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.problem.domain.require_boolean("A learning graph")
        if self.kind not in KINDS[1:]:
            raise InputError(f"The kind must be adaptive or extended, not {self.kind!r}.")
        if self.kind == "extended" and self.problem.alphabet > 2:
            raise InputError(f"Extended graphs are over bits, and {self.problem.name} is not.")
        for name in ("tails", "heads", "loads", "symbols", "weights"):
            array = np.asarray(getattr(self, name), float if name == "weights" else np.int32)
            if array.shape != np.shape(self.tails) or array.ndim != 1:
                raise InputError(
                    "A graph needs a tail, head, load, symbol and weight for each edge."
                )
            object.__setattr__(self, name, frozen(array))

    def _repr_html_(self) -> str:
        return graph_card(self)

    def __repr__(self) -> str:
        return f"<AdaptiveLearningGraph: {self.description}; {self.edge_count:,} edges>"

    @classmethod
    def from_networkx(
        cls, graph: Any, problem: Problem, kind: str = "adaptive"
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

    def to_networkx(self) -> Any:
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
    def positions(self) -> int:
        return self.problem.positions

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
    def vertices(self) -> int:
        """The number of vertices, without the sink."""
        return int(max(self.tails.max(initial=0), self.heads.max(initial=0))) + 1

    @cached_property
    def cost(self) -> Cost:
        """C0 and C1: bounds that its construction proves, or else measured on every input."""
        return self._proven or self._measured()

    @property
    def complexity(self) -> float:
        return self.cost.value

    def flow(self, word: Iterable[int] | str) -> Floats:
        """The flow of a positive input on each edge.

        Args:
            word: An input, as its symbols or as text such as "0110".

        Returns:
            The amount on each edge, in the order of `tails`.

        Raises:
            InputError: The word does not fit the problem.
            CheckError: The input has no flow.
        """
        return np.asarray(self.flows_of(self.problem.domain.checked(word)[None]).toarray()[0])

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
        found, stated = other._measured(), self.cost
        if found.c0 > stated.c0 * (1 + 1e-6) or found.c1 > stated.c1 * (1 + 1e-6):
            raise CheckError(
                f"Cost: on {other.problem.name} it is {found.value:.6f}, not {stated.value:.6f}."
            )

    def for_problem(self, problem: Problem) -> "AdaptiveLearningGraph":
        """The same edges as a graph for a problem, with nothing that was proven for another."""
        return (
            self if self.problem.domain.same_as(problem.domain) else replace(self, problem=problem)
        )

    @cached_property
    def stages(self) -> Ints:
        """The number of positions that each edge's tail has read."""
        depth = np.where(np.arange(self.vertices + 1) == 0, 0, -1)
        for level in range(self.positions + 1):
            if not (reached := self.heads[depth[self.tails] == level]).size:
                break
            depth[reached] = level + 1
        return frozen(depth[self.tails])

    @cached_property
    def parents(self) -> Ints:
        """For each vertex but the root, one edge that leads there."""
        parents = np.full(self.vertices + 1, -1)
        parents[self.heads] = np.arange(len(self.heads))
        return frozen(parents[:-1])

    @cached_property
    def bundles(self) -> Ints:
        """Numbers that edges share when they read one position from one vertex, for other symbols."""
        reads = self.tails.astype(np.int64) * self.positions + self.loads
        copy = sibling_ranks(reads * self.problem.alphabet + self.symbols)
        return frozen(np.unique(reads * (copy.max(initial=0) + 1) + copy, return_inverse=True)[1])

    def head_labels(self, edges: Ints | slice = slice(None)) -> Words:
        """What has been read at the head of each edge."""
        path: Ints = np.arange(len(self.tails))[edges]
        require("memory", 8 * len(path) * self.positions, "The labels of this graph")
        labels, rows = np.full((len(path), self.positions), UNREAD, SYMBOL), np.arange(len(path))
        for _ in range(self.stages.max(initial=-1) + 1):
            labels[rows, self.loads[path]] = self.symbols[path]
            above = self.tails[path] > 0
            rows, path = rows[above], self.parents[self.tails[path[above]]]
        return labels

    def passable(self, words: Words) -> tuple[Bools, Bools]:
        """For each word and edge: whether the word agrees with its tail, and with its head."""
        matches = words.T[self.loads] == self.symbols[:, None]
        agrees = np.ones((self.vertices, len(words)), bool)
        for level in range(self.stages.max(initial=-1) + 1):
            edges = self.parents[1:][self.stages[self.parents[1:]] == level]
            agrees[self.heads[edges]] = agrees[self.tails[edges]] & matches[edges]
        return agrees[self.tails].T, (agrees[self.tails] & matches).T

    def paid_edges(self, words: Words) -> Bools:
        """The edges whose weight each negative word pays."""
        at_tail, at_head = self.passable(words)
        if self.kind == "extended":
            return at_tail & ~at_head
        first = np.zeros(len(self.tails), bool)
        first[np.unique(self.bundles, return_index=True)[1]] = True
        return at_tail & first

    def flows_of(self, words: Words) -> Any:
        """The electrical flow of each positive word, as the rows of a sparse matrix."""
        return sparse.vstack([self._flows_of(part) for part in self.batches(words)], format="csr")

    def batches(self, words: Words) -> Iterator[Words]:
        require("steps", 20 * len(words) * len(self.tails), "Following the inputs in this graph")
        step = max(1, 2**22 // max(1, len(self.tails)))
        return (words[at : at + step] for at in range(0, max(1, len(words)), step))

    def _flows_of(self, words: Words) -> Any:
        """One network for each word, side by side."""
        rows, edges = np.nonzero(self.passable(words)[1])
        size = self.vertices + 1
        ends = [rows * size + end[edges] % size for end in (self.tails, self.heads)]
        used, node = np.unique(
            np.concatenate([np.arange(len(words)) * size, *ends]), return_inverse=True
        )
        roots, tails, heads = np.split(node, [len(words), len(words) + len(edges)])
        grounded = used % size == self.vertices
        links = sparse.coo_array((np.ones(len(edges)), (tails, heads)), (len(used), len(used)))
        part = connected_components(links, directed=False)[1]
        if (cut := ~np.isin(part[roots], part[grounded])).any():
            raise CheckError(f"Flows: no path leads {word_text(words[cut][0])} to a certificate.")
        amounts = unit_flows(tails, heads, self.weights[edges], roots, grounded)
        return sparse.csr_array((amounts, (rows, edges)), (len(words), len(self.tails)))

    def _check_shape(self) -> None:
        def first(bad: Bools) -> str:
            e = np.flatnonzero(bad)[0]
            return f"the edge that reads x{self.loads[e]} = {self.symbols[e]} from vertex {self.tails[e]}"

        known = (self.tails >= 0) & (self.heads >= SINK) & (self.heads != 0) & (self.symbols >= 0)
        known &= (self.loads >= 0) & (self.loads < self.positions)
        if (bad := ~known | (self.symbols >= self.problem.alphabet)).any():
            raise CheckError(f"Labels: {first(bad)} does not fit {self.problem.name}.")
        if (bad := ~(np.isfinite(self.weights) & (self.weights > 0))).any():
            raise CheckError(f"Weights: {first(bad)} needs a positive, finite weight.")
        if (bad := self.stages < 0).any():
            raise CheckError(f"Root: no path of single reads leads to {first(bad)}.")
        labels, inner = self.head_labels(), self.heads != SINK
        bad = (labels != UNREAD).sum(1) != self.stages + 1
        bad[inner] |= (labels[inner] != labels[self.parents[self.heads[inner]]]).any(1)
        if bad.any():
            raise CheckError(f"Labels: {first(bad)} must add one position to its tail's label.")
        shared = np.zeros(len(self.weights))
        shared[self.bundles] = self.weights
        if self.kind == "adaptive" and (bad := shared[self.bundles] != self.weights).any():
            raise CheckError(f"Weights: {first(bad)} must weigh as much for every symbol.")

    def measured_cost(self, positives: Words, negatives: Words) -> Cost:
        """The cost on these inputs, after checking that no negative one reaches the sink."""
        c0 = 0.0
        for words in self.batches(negatives):
            if (bad := self.passable(words)[1][:, self.heads == SINK].any(1)).any():
                raise CheckError(
                    f"Sinks: the negative input {word_text(words[bad][0])} reaches one."
                )
            paid = (payment_bound(row, self.weights) for row in self.paid_edges(words))
            c0 = max([c0, *paid])
        if not len(negatives) or not len(positives):
            return Cost(c0, 0.0)
        flows = self.flows_of(positives)
        parts = (slice(*flows.indptr[k : k + 2]) for k in range(len(positives)))
        return Cost(c0, max(self._energy(flows.indices[part], flows.data[part]) for part in parts))

    def _energy(self, edges: Ints, amounts: Floats) -> float:
        ends = np.concatenate([[0], self.tails[edges], self.heads[edges] % (self.vertices + 1)])
        used, node = np.unique(ends, return_inverse=True)
        tails, heads = node[1:].reshape(2, -1)
        sinks, lengths = used == self.vertices, np.ones(len(edges), int)
        return energy_bound(tails, heads, lengths, self.weights[edges], amounts, sinks).value

    def _measured(self) -> Cost:
        self._check_shape()
        problem = self.problem
        rows: Ints = np.arange(len(problem.inputs))
        if self.symmetric and 20 * len(rows) * len(self.tails) > limit("steps") / 10:
            rows = first_members(problem.group.input_orbits)  # the others of an orbit cost the same
        words, values = problem.inputs[rows], problem.outputs[rows]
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
