"""Learning graphs whose weights depend on what was read.

A vertex is a partial input. An edge reads one position, and can be taken where that holds its
symbol. All vertices that hold a 1-certificate are one sink. What a negative input y pays at each
vertex that agrees with it, for the edges that read the position j, depends on the kind:

- adaptive (Belovs and Lee): those edges share one weight, and y pays it once;
- extended (Carette, Laurière and Magniez; over bits): y pays for the edge with the symbol 1 − y_j.

C0 is the most that a negative input pays, and C1 the largest effective resistance between the root
and the sink on the edges that a positive input can take.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qquery._base.archive import Archive
from qquery._base.errors import CheckError, InputError
from qquery._base.library_types import Sparse
from qquery._base.limits import require
from qquery._base.types import (
    SYMBOL,
    UNREAD,
    Arrays,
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
from qquery._checker.witness import Claim, Proof, Subject, Witness
from qquery._problems.problem import Problem

SINK = -1


@dataclass(frozen=True, eq=False, repr=False)
class AdaptiveEdges:
    """The edges of an adaptive or extended learning graph. Nothing holds before `check_shape`."""

    problem: Problem
    """The function that it is for."""
    kind: str
    """It is "adaptive" or "extended"."""
    tails: Ints
    """The vertex that each edge leaves. Vertex 0 is the root."""
    heads: Ints
    """The vertex that each edge enters, or -1 for the sink."""
    loads: Ints
    """The position that each edge reads."""
    symbols: Ints
    """The symbol that each edge needs there."""
    weights: Floats
    """The weight of each edge."""

    def __post_init__(self) -> None:
        self.problem.domain.require_boolean("A learning graph")
        if self.kind not in ("adaptive", "extended"):
            raise InputError(f"The kind must be adaptive or extended, not {self.kind!r}.")
        if self.kind == "extended" and self.problem.alphabet > 2:
            raise InputError(f"Extended graphs are over bits, and {self.problem.name} is not.")
        for name in ("tails", "heads", "loads", "symbols", "weights"):
            given = np.asarray(getattr(self, name))
            if given.shape != np.shape(self.tails) or given.ndim != 1:
                raise InputError(
                    "A graph needs a tail, head, load, symbol and weight for each edge."
                )
            array = np.asarray(given, float) if name == "weights" else _whole_numbers(given, name)
            object.__setattr__(self, name, frozen(array))

    @property
    def positions(self) -> int:
        """The length of an input."""
        return self.problem.positions

    @cached_property
    def vertices(self) -> int:
        """The number of vertices, without the sink."""
        return int(max(self.tails.max(initial=0), self.heads.max(initial=0))) + 1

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
        """Find what has been read at the head of each edge."""
        path: Ints = np.arange(len(self.tails))[edges]
        require("memory", 8 * len(path) * self.positions, "The labels of this graph")
        labels = np.full((len(path), self.positions), UNREAD, SYMBOL)
        rows = np.arange(len(path))
        for _ in range(self.stages.max(initial=-1) + 1):
            labels[rows, self.loads[path]] = self.symbols[path]
            above = self.tails[path] > 0
            rows = rows[above]
            path = self.parents[self.tails[path[above]]]
        return labels

    def passable(self, words: Words) -> tuple[Bools, Bools]:
        """Tell for each word and edge whether the word agrees with its tail, and with its head."""
        matches = words.T[self.loads] == self.symbols[:, None]
        agrees = np.ones((self.vertices, len(words)), bool)
        for level in range(self.stages.max(initial=-1) + 1):
            edges = self.parents[1:][self.stages[self.parents[1:]] == level]
            agrees[self.heads[edges]] = agrees[self.tails[edges]] & matches[edges]
        return agrees[self.tails].T, (agrees[self.tails] & matches).T

    def paid_edges(self, words: Words) -> Bools:
        """Return the edges whose weight each negative word pays."""
        at_tail, at_head = self.passable(words)
        if self.kind == "extended":
            return at_tail & ~at_head
        first = np.zeros(len(self.tails), bool)
        first[np.unique(self.bundles, return_index=True)[1]] = True
        return at_tail & first

    def flows_of(self, words: Words) -> Sparse:
        """Return the electrical flow of each positive word, as the rows of a sparse matrix."""
        return sparse.vstack([self._flows_of(part) for part in self.batches(words)], format="csr")

    def batches(self, words: Words) -> Iterator[Words]:
        require("steps", 20 * len(words) * len(self.tails), "Following the inputs in this graph")
        step = max(1, 2**22 // max(1, len(self.tails)))
        return (words[at : at + step] for at in range(0, max(1, len(words)), step))

    def _flows_of(self, words: Words) -> Sparse:
        """Solve one network for each word, side by side."""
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

    def check_shape(self) -> None:
        """Check the conditions that concern no input. Raises CheckError, naming the broken one."""

        def first(bad: Bools) -> str:
            e = np.flatnonzero(bad)[0]
            return f"the edge that reads x{self.loads[e]} = {self.symbols[e]} from vertex {self.tails[e]}"

        known = (self.tails >= 0) & (self.heads >= SINK) & (self.heads != 0) & (self.symbols >= 0)
        known &= (self.loads >= 0) & (self.loads < self.positions)
        if (bad := ~known | (self.symbols >= self.problem.alphabet)).any():
            raise CheckError(f"Labels: {first(bad)} does not fit {self.problem.name}.")
        if (bad := ~(np.isfinite(self.weights) & (self.weights > 0))).any():
            raise CheckError(f"Weights: {first(bad)} needs a positive, finite weight.")
        entered = np.unique(self.heads[self.heads != SINK])
        if len(entered) < self.vertices - 1:
            skipped = np.setdiff1d(np.arange(1, len(entered) + 2), entered)[0]
            raise CheckError(
                f"Root: no edge leads to vertex {skipped}. Number the vertices without gaps."
            )
        if (bad := self.stages < 0).any():
            raise CheckError(f"Root: no path of single reads leads to {first(bad)}.")
        labels = self.head_labels()
        inner = self.heads != SINK
        bad = (labels != UNREAD).sum(1) != self.stages + 1
        bad[inner] |= (labels[inner] != labels[self.parents[self.heads[inner]]]).any(1)
        if bad.any():
            raise CheckError(f"Labels: {first(bad)} must add one position to its tail's label.")
        shared = np.zeros(len(self.weights))
        shared[self.bundles] = self.weights
        if self.kind == "adaptive" and (bad := shared[self.bundles] != self.weights).any():
            raise CheckError(f"Weights: {first(bad)} must weigh as much for every symbol.")

    def measured_cost(self, positives: Words, negatives: Words) -> Cost:
        """Return the cost on these inputs, after checking that no negative one reaches the sink."""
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
        sinks = used == self.vertices
        lengths = np.ones(len(edges), int)
        return energy_bound(tails, heads, lengths, self.weights[edges], amounts, sinks).value


def _whole_numbers(given: NDArray[Any], name: str) -> Ints:
    with np.errstate(invalid="ignore"):
        array = np.asarray(given, np.int32)
    if array is not given and not np.array_equal(array, given):
        raise InputError(f"The {name} of a graph must be whole numbers below 2^31.")
    return array


@dataclass(frozen=True, eq=False)
class AdaptiveGraph(Witness):
    """An adaptive or extended learning graph, whose cost is measured on every input."""

    end = "upper"
    since = 3
    marker = "adaptive_tails"

    edges: AdaptiveEdges

    @classmethod
    def is_in(cls, archive: Archive) -> bool:
        return "extended_tails" in archive or super().is_in(archive)

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        problem = subject.problem
        kind = "extended" if "extended_tails" in archive else "adaptive"
        weights = archive.reals(f"{kind}_weights", None)
        count = len(weights)
        edges = AdaptiveEdges(
            problem=problem,
            kind=kind,
            tails=archive.integers(f"{kind}_tails", count, below=count + 1),
            heads=archive.integers(f"{kind}_heads", count, least=SINK, below=count + 1),
            loads=archive.integers(f"{kind}_loads", count, below=problem.positions),
            symbols=archive.integers(f"{kind}_symbols", count, below=problem.alphabet),
            weights=weights,
        )
        return cls(edges)

    def arrays(self) -> Arrays:
        names = ("tails", "heads", "loads", "symbols", "weights")
        return {f"{self.edges.kind}_{name}": getattr(self.edges, name) for name in names}

    def prove(self, claim: Claim) -> Proof:
        claim.require_floats("An adaptive or extended graph")
        domain = self.edges.problem.domain
        self.edges.check_shape()
        return Proof(self.edges.measured_cost(domain.positives, domain.negatives).value)


def strongest_kind(problem: Problem) -> str:
    """Name the most general kind of graph that the problem's alphabet allows."""
    return "extended" if problem.alphabet == 2 else "adaptive"
