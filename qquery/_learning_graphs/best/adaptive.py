"""The best adaptive or extended learning graph of a problem whose inputs can be listed.

Its vertices are the partial inputs that some negative input extends. There is one weight for each
orbit of edges, one network for each orbit of positive inputs, and one sum to pay for each orbit of
negative ones. An extended edge that no negative pays for is contracted, and gets a huge weight.

A best flow may run backwards along such an edge, into a vertex that no weighted edge enters. A graph
must reach each of its vertices from the root, so those get a path of negligible weight.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qquery._base.errors import LimitError
from qquery._base.limits import require
from qquery._base.progress import progress
from qquery._base.types import SYMBOL, UNREAD, Bools, Floats, Ints, RowIndex, Words, row_keys
from qquery._checker.graphs.adaptive import SINK
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph, empty_graph, vouched
from qquery._learning_graphs.best.networks import Networks
from qquery._learning_graphs.best.weights import best_weights
from qquery._learning_graphs.descriptions import verdict
from qquery._learning_graphs.unfolding import pruned
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members, fixing_word, orbit_numbers

_CONE_EDGES = 30_000
_FREE_WEIGHT = 1e8
"""The weight of a contracted edge, as a multiple of C0."""
_NEGLIGIBLE = 1e-6
"""The share by which a graph may cost more than its networks, and that the added paths may cost."""


def adaptive_work(problem: Problem) -> float:
    """Return an estimate of the edges in all the networks."""
    if not problem.domain.listable or problem.positions > 20:
        return np.inf
    orbits = len(np.unique(problem.group.input_orbits[problem.outputs]))
    whole = min(len(problem.domain.negatives), (problem.alphabet / 2 + 0.5) ** problem.positions)
    return float(
        max(orbits, whole * problem.alphabet / 4) * problem.positions * 2**problem.positions / 2
    )


@dataclass(frozen=True)
class _Subsets:
    """The subsets of the positions by their bit masks, and the edges that add one position."""

    members: Bools
    tails: Ints
    loads: Ints

    @classmethod
    def of(cls, positions: int) -> "_Subsets":
        members = np.arange(2**positions)[:, None] >> np.arange(positions) & 1 == 1
        return cls(members, *np.nonzero(~members))

    def restrictions(self, word: Words) -> Words:
        return np.where(self.members, word, SYMBOL(UNREAD))


class _AllReads:
    """Every vertex, and the weight's orbit for each read of a symbol at a position from there."""

    def __init__(self, problem: Problem, kind: str, generators: list[Ints]) -> None:
        self.n = problem.positions
        self.q = problem.alphabet
        self.extended = kind == "extended"
        levels = [problem.domain.negatives]
        for _ in range(self.n):
            rows, columns = np.nonzero(levels[-1] != UNREAD)
            shorter = levels[-1][rows]
            shorter[np.arange(len(rows)), columns] = UNREAD
            levels.append(shorter[np.unique(row_keys(shorter), return_index=True)[1]])
        self.vertices = np.vstack(levels[::-1])
        self.index = RowIndex(self.vertices)
        self.width = self.q if self.extended else 1
        size = self.n * self.width
        moves = (
            (
                self._permuted(g)[:, None] * size + (g if self.extended else g[:: self.q] // self.q)
            ).ravel()
            for g in generators
        )
        self.orbits = orbit_numbers(len(self.vertices) * size, moves).reshape(
            -1, self.n, self.width
        )

    def _permuted(self, literals: Ints) -> Ints:
        images = literals[np.arange(self.n) * self.q + self.vertices.clip(0)] % self.q
        moved = np.empty_like(self.vertices)
        moved[:, literals[:: self.q] // self.q] = np.where(self.vertices == UNREAD, UNREAD, images)
        return self.index.find(moved)

    def orbit_of(self, vertices: Ints, loads: Ints, symbols: Ints) -> Ints:
        return self.orbits[vertices, loads, symbols % self.width]


def best_adaptive_graph(
    problem: Problem, kind: str, symmetry: bool = True, quick: bool = False
) -> AdaptiveLearningGraph:
    """Find the best adaptive or extended graph.

    With `quick`, mid-sized networks are reweighted: sooner, and with a weaker `lower`.
    """
    if not problem.domain.pairs:
        return empty_graph(problem, kind)
    work = adaptive_work(problem)
    if work == np.inf:
        raise LimitError(f"The best {kind} graph needs at most 20 positions.")
    require("graph_edges", 4 * work, f"The best {kind} graph of {problem.name}")
    generators = problem.group.generators if symmetry else []
    typical = first_members(problem.group.input_orbits) if symmetry else slice(None)
    words = problem.inputs[typical]
    positive = problem.outputs[typical]
    space = _AllReads(problem, kind, generators)
    subsets = _Subsets.of(problem.positions)
    payments = _payments(space, subsets, words[~positive])
    free = payments.sum(0) == 0
    networks, used = _networks(space, subsets, words[positive], generators, payments, free)
    progress(f"{kind} graph: {len(used):,} weights, {len(networks.tails):,} edges in its networks")
    exactly = not symmetry or (not quick and len(networks.tails) <= _CONE_EDGES)
    best = best_weights(networks, cone_only=exactly)
    lower = best.lower
    value = networks.value(best.weights)
    by_orbit = np.where(free, _FREE_WEIGHT * value, 0.0)
    by_orbit[used] = best.weights * value / (networks.payments @ best.weights).max()
    whole = _graph(problem, kind, space, by_orbit)
    graph = pruned(whole)
    cost = graph.measured_cost(words[positive], words[~positive])
    if cost.value > value * (1 + _NEGLIGIBLE):
        added = _paths_from_the_root(space, _stranded_vertices(whole)) & (by_orbit == 0)
        by_orbit[added] = _NEGLIGIBLE * value / max(1.0, (payments @ added).max())
        graph = pruned(_graph(problem, kind, space, by_orbit))
        cost = graph.measured_cost(words[positive], words[~positive])
    description = verdict(f"learning graph of the {kind} kind", cost.value, lower)
    return vouched(graph, cost, lower=lower, symmetric=symmetry, description=description)


def _payments(space: _AllReads, subsets: _Subsets, negatives: Words) -> sparse.csr_array:
    """Count how many edges of each orbit each negative input pays for."""
    paid = []
    for word in negatives:
        tails = space.index.find(subsets.restrictions(word))[subsets.tails]
        orbits = space.orbit_of(tails, subsets.loads, 1 - word[subsets.loads])
        paid.append(np.unique(orbits, return_counts=True))
    orbits, counts = (np.concatenate(parts) for parts in zip(*paid, strict=True))
    starts = np.cumsum([0, *(len(paid_edges) for paid_edges, _ in paid)])
    return sparse.csr_array((1.0 * counts, orbits, starts), (len(paid), space.orbits.max() + 1))


def _networks(
    space: _AllReads,
    subsets: _Subsets,
    positives: Words,
    generators: list[Ints],
    payments: sparse.csr_array,
    free: Bools,
) -> tuple[Networks, Ints]:
    """Return the networks with symmetric and contracted vertices merged, and the orbits that they use."""
    edges = []
    grounded = []
    start = 0
    for word in positives:
        vertex = space.index.find(subsets.restrictions(word))
        leaving = vertex[subsets.tails] >= 0
        tails = subsets.tails[leaving]
        loads = subsets.loads[leaving]
        orbits = space.orbit_of(vertex[tails], loads, word[loads])
        moves = (
            subsets.members @ (1 << g[:: space.q] // space.q)
            for g in fixing_word(word, space.q, generators)
        )
        node = np.where(vertex < 0, -1, orbit_numbers(len(vertex), moves))
        node = np.unique(node, return_inverse=True)[1]  # the sink comes first
        heads = node[tails | 1 << loads]
        tails = node[tails]
        wire = free[orbits]
        wires = sparse.coo_array(
            (np.ones(wire.sum()), (tails[wire], heads[wire])), (node.max() + 1,) * 2
        )
        count, merged = connected_components(wires, directed=False)
        tails = merged[tails]
        heads = merged[heads]
        edges.append(np.array([tails + start, heads + start, orbits])[:, tails != heads])
        grounded.append((np.arange(count) == merged[0], start + merged[node[0]]))
        start += count
    (tails, heads, orbits), copies = np.unique(np.hstack(edges), axis=1, return_counts=True)
    used, orbits = np.unique(orbits, return_inverse=True)
    sinks, roots = zip(*grounded, strict=True)
    goal = np.repeat(np.arange(len(sinks)), list(map(len, sinks)))
    networks = Networks(
        tails,
        heads,
        copies.astype(float),
        orbits,
        goal,
        np.array(roots),
        np.concatenate(sinks),
        payments[:, used],
    )
    return networks, used


def _graph(
    problem: Problem, kind: str, space: _AllReads, by_orbit: Floats
) -> AdaptiveLearningGraph:
    weights = np.broadcast_to(by_orbit[space.orbits], (*space.vertices.shape, space.q))
    tails, loads, symbols = np.nonzero((space.vertices == UNREAD)[:, :, None] & (weights > 0))
    reached = space.vertices[tails]
    reached[np.arange(len(tails)), loads] = symbols
    heads = space.index.find(reached)
    heads = np.where(heads < 0, SINK, heads)
    return AdaptiveLearningGraph(
        problem, kind, tails, heads, loads, symbols, weights[tails, loads, symbols]
    )


def _stranded_vertices(graph: AdaptiveLearningGraph) -> Ints:
    """Find the vertices that a flow could leave, although only edges taken backwards lead there."""
    inner = graph.heads != SINK
    links = (np.ones(inner.sum()), (graph.tails[inner], graph.heads[inner]))
    part = connected_components(sparse.coo_array(links, (graph.vertices,) * 2), directed=False)[1]
    branches = np.bincount(graph.tails)[graph.tails] > 1
    return np.unique(graph.tails[(graph.stages < 0) & (part[graph.tails] == part[0]) & branches])


def _paths_from_the_root(space: _AllReads, vertices: Ints) -> Bools:
    """Mark the orbits of the edges on one path to each of these vertices."""
    marked = np.zeros(space.orbits.max() + 1, bool)
    words = space.vertices[vertices]
    for position in range(space.n):
        rows = np.flatnonzero(words[:, position] != UNREAD)
        symbols = words[rows, position]
        words[rows, position] = UNREAD
        marked[space.orbit_of(space.index.find(words[rows]), 0 * rows + position, symbols)] = True
    return marked
