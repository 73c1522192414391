"""A learning graph as an s-t connectivity span program, which needs no list of inputs.

A loose edge of weight a/C1 from the sink to the root is |0>. A flow p is the state Σ p/√w·|edge>,
and Λ holds the flows that are conserved everywhere. A query keeps the edges whose symbol matches,
and negates the others. Then |ψ|² ≤ 1 + a and |φ|² ≤ 1 + W²/a with W = √(C0·C1).

Over a larger alphabet the edges of one bundle are the letters a(s) of one letter space (see
`subspace`). These overlap by g = (q − 2)/(2q − 2), and W gains the factor 2(q − 1)/q.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from .._learning_graphs.adaptive import AdaptiveLearningGraph
from .._learning_graphs.electrical import laplacian_solver
from .._learning_graphs.graph import LearningGraph
from .._learning_graphs.kinds import AnyGraph
from .._learning_graphs.unfolding import pruned, unfolded
from .._limits import limit
from .._problems.problem import Problem
from .._runtime import Throttle, blas_threads
from .._types import SYMBOL, UNREAD, Floats, Ints, Words, sibling_ranks
from .algorithm import Algorithm
from .build import constant_algorithm
from .engine import Filtered, Recipe
from .layout import Layout
from .plan import Plan, check_error, proven_plan, sharp_queries
from .simulation import Oracle
from .span_layout import Span, SpanLayout
from .subspace import alphabet_factor, letters
from .tree_layout import TreeLayout, is_tree
from .tuning import tuned_algorithm

_FACTORED_VERTICES = 15_000
_TUNING_WORK = 3e7
"""The most inputs times amplitudes that are tuned on."""


class Network:
    """What the algorithm knows before any query. A state is |0>, and then the edges or bundles."""

    def __init__(self, graph: AdaptiveLearningGraph) -> None:
        self.graph, self.q = graph, graph.problem.alphabet
        count = len(graph.tails)
        self.slots = np.arange(count) if self.q == 2 else graph.bundles
        self.reads = np.zeros(self.slots.max() + 1, int)
        self.reads[self.slots] = graph.loads
        self.dimension = 1 + len(self.reads) * (1 if self.q == 2 else 2 * self.q)

    @cached_property
    def size(self) -> float:
        return self.graph.complexity * alphabet_factor(self.q)

    @cached_property
    def incidence(self) -> Any:
        """A row for each edge, with 1 at its tail and −1 at its head, unless that is the sink."""
        graph, edges = self.graph, np.arange(len(self.graph.tails))
        ends = np.tile(edges, 2), np.concatenate([graph.tails, graph.heads % (graph.vertices + 1)])
        return sparse.csr_array(
            (np.repeat([1.0, -1.0], len(edges)), ends), (len(edges), graph.vertices + 1)
        )[:, :-1]

    @cached_property
    def _sums(self) -> Any:
        return sparse.csr_array(
            (np.ones(len(self.slots)), (self.slots, np.arange(len(self.slots))))
        )

    @cached_property
    def _whitening(self) -> tuple[float, Floats]:
        """α, and β for each bundle, such that α·I + β·J is its Gram matrix to the power −1/2."""
        overlap, edges = (self.q - 2) / (2 * self.q - 2), np.bincount(self.slots)
        alone = (1 - overlap) ** -0.5
        return alone, ((1 - overlap + overlap * edges) ** -0.5 - alone) / edges

    def whitened(self, amounts: Any) -> Any:
        """Takes a column of inner products with the edges' letters to orthonormal coordinates."""
        if self.q == 2:
            return amounts
        alone, shared = self._whitening
        return alone * amounts + self._sums.T @ (
            sparse.diags_array(shared) @ (self._sums @ amounts)
        )

    @cached_property
    def stars(self) -> Any:
        """Columns that span the cuts, in those coordinates, without the loose edge."""
        return sparse.csr_array(
            self.whitened(sparse.diags_array(self.graph.weights**0.5) @ self.incidence)
        )

    @cached_property
    def solve(self) -> Callable[[Floats], Floats]:
        """With the Laplacian. A tree's factors are as sparse as the tree."""
        direct = is_tree(self.graph) or self.graph.vertices <= _FACTORED_VERTICES
        return laplacian_solver(self.stars.T @ self.stars, direct)

    @cached_property
    def _passes(self) -> int:
        """Weights far apart cost digits, which a second pass brings back."""
        return 1 if self.graph.weights.max() < 1e4 * self.graph.weights.min() else 2

    def conserved(self, amounts: Floats) -> Floats:
        """The projection on the flows that are conserved at every vertex."""
        for _ in range(self._passes):
            amounts = amounts - self.stars @ self.solve(self.stars.T @ amounts)
        return amounts

    @cached_property
    def unit_flow(self) -> Floats:
        """The state of the electrical flow when every edge is on."""
        flow = np.zeros((len(self.slots), 1))
        for _ in range(self._passes):
            flow += self.stars @ self.solve(np.eye(self.graph.vertices, 1) - self.stars.T @ flow)
        return flow.ravel()

    def loose(self, balance: float) -> float:
        return balance / self.graph.cost.c1

    def machine(self, balance: float, oracle: Oracle) -> "NetworkMachine":
        return NetworkMachine(self, self.loose(balance), oracle)

    def engine(self, balance: float, plan: Plan) -> Filtered:
        layout: Layout
        if self.q == 2 and is_tree(self.graph):
            layout = TreeLayout(self.graph, plan, self.loose(balance))
        else:
            rank = len(self.slots) - self.graph.vertices + 1
            rows = partial(self._cycles, self.loose(balance))
            span = Span(rank, int(self._work.max()) + 1, False, rows, sparse=True)
            layout = SpanLayout(self.graph.problem, plan, span)
        return Filtered(
            layout, partial(self.machine, balance), self.dimension, Recipe(self, balance)
        )

    @cached_property
    def _work(self) -> Ints:
        """A work index for each edge. Over bits the two letters can share one."""
        if self.q == 2:
            return sibling_ranks(2 * self.graph.loads + self.graph.symbols)
        return sibling_ranks(self.reads)[self.slots]

    def _cycles(self, loose: float) -> tuple[Floats, Floats]:
        """An orthonormal basis of Λ from a spanning tree's cycles, deepest first to keep it sparse."""
        graph, size = self.graph, self.graph.vertices + 1
        ends = (
            np.minimum(graph.tails, graph.heads % size),
            np.maximum(graph.tails, graph.heads % size),
        )
        links = sparse.csr_array((np.ones(len(graph.tails)), ends), (size, size))
        parent = breadth_first_order(links, size - 1, directed=False)[1][:-1]
        keys = np.minimum(parent, np.arange(size - 1)) * size + np.maximum(
            parent, np.arange(size - 1)
        )
        known, first = np.unique(ends[0].astype(np.int64) * size + ends[1], return_index=True)
        spanning = first[np.searchsorted(known, keys)]
        others = np.setdiff1d(np.arange(len(graph.tails)), spanning)
        others = others[np.argsort(-graph.stages[others], kind="stable")]
        currents = np.hstack([-self.incidence[others].T.toarray(), np.eye(size - 1, 1)])
        flows = np.zeros((len(graph.tails), len(others) + 1))
        flows[spanning] = splu(self.incidence[spanning].T.tocsc()).solve(currents)
        flows[others, np.arange(len(others))] = 1
        own = letters(self.q, 1)[graph.symbols] * graph.weights[:, None, None] ** -0.5
        shape = graph.positions, int(self._work.max()) + 1, *own.shape[1:]
        cells = (graph.loads * shape[1] + self._work)[:, None] * own[0].size + np.arange(
            own[0].size
        )
        where = cells.ravel(), np.arange(len(own)).repeat(own[0].size)
        states = sparse.csr_array((own.ravel(), where), (math.prod(shape), len(own))) @ flows
        used = states.any(1)
        columns = np.linalg.qr(
            np.vstack([states[used], np.eye(flows.shape[1])[-1] / math.sqrt(loose)])
        )[0]
        states[used] = columns[:-1]
        return columns[-1], states.T.reshape(-1, *shape)


class NetworkMachine:
    """R_Λ is one solve with the Laplacian. Only `query` learns anything about the input."""

    def __init__(self, network: Network, loose: float, oracle: Oracle) -> None:
        self.network, self.oracle, self._throttle = network, oracle, Throttle()
        cycle = np.append(loose**-0.5, network.unit_flow)
        self._cycle = cycle / np.linalg.norm(cycle)
        self._letters = letters(network.q, 1).reshape(network.q, -1)

    def start(self) -> Floats:
        return np.eye(self.network.dimension, 1).repeat(self.oracle.batch, 1)

    def _on_edges(self, state: Floats) -> Floats:
        network = self.network
        if network.q == 2:
            return state
        products = self._letters @ state.reshape(len(network.reads), 2 * network.q, -1)
        return np.asarray(network.whitened(products[network.slots, network.graph.symbols]))

    def _from_edges(self, amounts: Floats) -> Floats:
        network = self.network
        if network.q == 2:
            return amounts
        by_symbol = np.zeros((len(network.reads), network.q, amounts.shape[1]))
        by_symbol[network.slots, network.graph.symbols] = network.whitened(amounts)
        return np.asarray(self._letters.T @ by_symbol).reshape(-1, amounts.shape[1])

    def reflect(self, states: Floats) -> Floats:
        """Λ is the cycles that avoid the loose edge, and the one that closes the electrical flow."""
        network, result = self.network, -states
        for state, reflected in zip(states, result, strict=True):
            amounts = self._on_edges(state[1:])
            along = self._cycle[0] * state[0] + self._cycle[1:] @ amounts
            kept = network.conserved(amounts)
            reflected[0] += 2 * self._cycle[0] * along
            reflected[1:] += 2 * self._from_edges(kept + self._cycle[1:, None] * along)
        return result

    def query(self, states: Floats) -> Floats:
        network, result = self.network, states.copy()
        read = self.oracle(network.reads)
        self._throttle.report(f"simulated {self.oracle.calls:,} queries")
        if network.q == 2:
            result[:, 1:] *= 1 - 2 * (read != network.graph.symbols[:, None]).astype(np.int8)
            return result
        halves = states[:, 1:].reshape(len(states), len(read), 2, network.q, -1)
        shifts = np.array([1, -1])[:, None, None] * read[:, None, None]
        source = (np.arange(network.q)[:, None] + shifts) % network.q
        result[:, 1:] = np.take_along_axis(halves[:, :, ::-1], source[None], 3).reshape(
            result[:, 1:].shape
        )
        return result

    def inner(self, left: Floats, right: Floats) -> Floats:
        return np.asarray(np.einsum("ib,ib->b", left, right))


def network_of(graph: AnyGraph, problem: Problem) -> AdaptiveLearningGraph:
    """The graph's switching network. Over bits it is paid for as an extended graph."""
    if isinstance(graph, LearningGraph):
        graph = unfolded(graph, problem)
    graph = graph.for_problem(problem)
    if graph.kind == "adaptive" and problem.alphabet == 2 and _few_inputs(graph):
        return replace(pruned(graph), kind="extended")
    return graph


def _few_inputs(graph: AdaptiveLearningGraph) -> bool:
    domain = graph.problem.domain
    return domain.listable and 0 < domain.size * len(graph.tails) <= _TUNING_WORK


def build_network(
    graph: AnyGraph, problem: Problem, *, error: float = 1 / 3, tuned: bool = True
) -> Algorithm:
    """A learning graph of any kind as an s-t connectivity algorithm, with error at most `error`.

    The proven count at error 1/3 is ceil(W − 1/2), where W is the complexity times 2(q − 1)/q. With
    `tuned`, it is the least that simulation confirms on every input, or on one of each orbit of a
    symmetric graph, where those can be listed. Source: Belovs and Reichardt, arXiv:1203.2603.

    >>> problem = qquery.triangle(10)
    >>> algorithm = qquery.build_network(qquery.certificate_tree(problem), problem)
    >>> algorithm.queries, algorithm.run(networkx.petersen_graph()).answer
    (14, 0)
    """
    check_error(error)
    if problem.certificates.holds(np.full((1, problem.positions), UNREAD, SYMBOL))[0]:
        return constant_algorithm(problem, True, error)
    switching = network_of(graph, problem)
    if not switching.complexity:
        return constant_algorithm(problem, False, error)
    network = Network(switching)
    rule = proven_plan(network.size, error, sharp=True)
    proven = Algorithm(problem, rule.error, network.engine(rule.balance, rule.plan))
    words = checked_inputs(network) if tuned else None
    if words is None:
        return proven
    typical = None if len(words) == problem.domain.size else words
    with blas_threads(1):
        found = tuned_algorithm(problem, [network], sharp_queries(network.size), error, typical)
    return found if found and found.queries <= proven.queries else proven


def checked_inputs(network: Network) -> Words | None:
    """Inputs that show the error on all: one of each orbit if they behave alike, or else every one.

    The adding oracle does not commute with relabelling more than two symbols.
    """
    problem = network.graph.problem
    if network.graph.symmetric and network.q == 2 and problem.domain.size > 256:
        words = problem.group.representatives()
    else:
        words = problem.inputs if problem.domain.listable else None
    if words is None or len(words) * network.dimension > _TUNING_WORK * max(
        1, limit("orbits") / 2000
    ):
        return None
    return words


def network_behind(algorithm: Algorithm) -> Network | None:
    engine = algorithm.engine
    reflections = (
        engine.recipe.reflections if isinstance(engine, Filtered) and engine.recipe else None
    )
    return reflections if isinstance(reflections, Network) else None
