"""The quantum walk on a learning graph, which needs no list of inputs.

Each edge has two states, its tail and its head, and |0> is a loose half-edge at the root. R_Λ is
1 − 2|s><s| at each vertex whose symbols hold no certificate, with amplitudes s ∝ √weight. R_Π is
minus the swap of each edge's two states, which loads or unloads one symbol. With the loose weight
w0, |ψ|² = 1 + 2·w0·C1 and |φ|² = 1 + 2·C0/w0, so the witness size is W = 2·√(C0·C1).
"""

from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.constant import always_positive, constant_algorithm
from qquery._algorithms.engine import Filtered
from qquery._algorithms.filters.plan import check_error, proven_plan
from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.root_walk.circuit import WalkLayout
from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.types import SYMBOL, UNREAD, Floats, Ints
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.units import UnitGraph, unit_graph
from qquery._problems.encoding import encode
from qquery._problems.problem import Problem


class _Space:
    """What the walk knows before any query. States are the loose end, the tails, then the heads."""

    def __init__(self, problem: Problem, units: UnitGraph, loose: float) -> None:
        self.problem, self.units = problem, units
        owner = np.concatenate([[0], units.tails, units.heads])
        weights = np.concatenate([[loose], units.weights, units.weights])
        amplitudes = np.sqrt(weights / np.bincount(owner, weights)[owner])
        shape = len(owner), len(units.labels)
        self.stars = sparse.csr_array((amplitudes, owner, np.arange(len(owner) + 1)), shape=shape)

    @cached_property
    def fronts(self) -> list[tuple[Ints, Ints, Ints]]:
        """For each query, the vertices first reached, from where, and the position that changes."""
        units, size = self.units, len(self.units.labels)
        links = sparse.csr_array(
            (np.ones(len(units.tails)), (units.tails, units.heads)), (size, size)
        )
        order, parent = breadth_first_order(links, 0, directed=False)
        fronts, reached = [], np.arange(size) == 0
        while len(front := order[1:][~reached[order[1:]] & reached[parent[order[1:]]]]):
            changed = (units.labels[front] ^ units.labels[parent[front]]).argmax(1)
            fronts.append((front, parent[front], changed))
            reached[front] = True
        return fronts


class _WalkMachine:
    """On one input only one assignment of symbols is ever paired with a label.

    So a state is one amplitude for each end of each edge, and each vertex has a register of symbols,
    which the oracle fills when the walk first arrives there.
    """

    def __init__(self, space: _Space, oracle: Oracle) -> None:
        self.space, self.oracle = space, oracle
        vertices, positions = space.units.labels.shape
        self.symbols = np.full((vertices, oracle.batch, positions), UNREAD, SYMBOL)
        self.open = np.ones((vertices, oracle.batch), bool)
        self.fronts = iter(space.fronts)

    def start(self) -> Floats:
        state = np.zeros((self.space.stars.shape[0], self.oracle.batch))
        state[0] = 1
        return state

    def reflect(self, states: Floats) -> Floats:
        stars = self.space.stars
        return np.array([state - stars @ (2 * self.open * (stars.T @ state)) for state in states])

    def query(self, states: Floats) -> Floats:
        read = self.oracle(np.arange(self.symbols.shape[2]))
        if (front := next(self.fronts, None)) is not None:
            new, old, j = front
            self.symbols[new] = self.symbols[old]
            self.symbols[new, :, j] = np.where(self.symbols[old, :, j] == UNREAD, read[j], UNREAD)
            held = self.space.problem.certificates.holds(
                self.symbols[new].reshape(-1, self.symbols.shape[2])
            )
            self.open[new] = ~held.reshape(len(new), -1)
        edges = len(self.space.units.tails)
        return np.concatenate(
            [states[:, :1], -states[:, edges + 1 :], -states[:, 1 : edges + 1]], 1
        )

    def inner(self, left: Floats, right: Floats) -> Floats:
        return np.asarray(np.einsum("ib,ib->b", left, right))


def build_walk(graph: AnyGraph, problem: Problem, *, error: float = 1 / 3) -> Algorithm:
    """Run a learning graph as a quantum walk from its root.

    The count of queries and the weights come from the graph's two costs alone. Source: Belovs,
    arXiv:1302.3143.

    Args:
        graph: A plain learning graph for the problem.
        problem: The function to compute.
        error: The largest probability of a wrong answer that any input may have.

    Returns:
        The algorithm, with its circuit and its exact simulator.

    Raises:
        InputError: The graph is not plain, or the error is out of range.
        CheckError: The graph is not valid for the problem.

    >>> problem = qquery.or_(4)
    >>> qquery.build_walk(qquery.best_learning_graph(problem), problem).run("0100").answer
    1
    """
    check_error(error)
    if not isinstance(graph, LearningGraph):
        raise InputError("The walk is for plain graphs. The network runs the other kinds.")
    graph.validate(problem)
    if always_positive(problem):
        return constant_algorithm(problem, True, error)
    if not graph.complexity:
        return constant_algorithm(problem, False, error)
    proven = proven_plan(2 * graph.complexity, error)
    units, loose = unit_graph(graph), proven.balance / (2 * graph.cost.c1)
    layout = WalkLayout(problem, proven.plan, units, loose)
    machine = partial(_WalkMachine, _Space(problem, units, loose))
    return Algorithm(problem, proven.error, Filtered(layout, machine, 2 * len(units.tails) + 1))


def acceptance_curve(walk: Algorithm, item: Any, queries: int | None = None) -> Floats:
    """Find the probability of the answer 1 if a walk is stopped after 0, 1, 2, ... queries.

    Its weights stay as they are, and it is not amplified.

    Args:
        walk: An algorithm from `build_walk`.
        item: A networkx graph, a square array or a word.
        queries: Where the curve ends. The default is twice the walk's own count.

    Returns:
        The probability after each number of queries.

    Raises:
        InputError: The algorithm is no walk, or the item is no input.

    >>> walk = qquery.design(qquery.or_(4), "walk").algorithm
    >>> len(qquery.acceptance_curve(walk, "0100", 5))
    6
    """
    engine = walk.engine
    if not (isinstance(engine, Filtered) and isinstance(engine.layout, WalkLayout)):
        raise InputError("An acceptance curve needs a walk for a function that is not constant.")
    queries = len(engine.layout.plan.angles) - 2 if queries is None else queries
    if queries < 0:
        raise InputError("The number of queries must be at least 0.")
    require("steps", (engine.dimension + 10**5) * queries, "This curve")
    machine = engine.machine(Oracle(encode(walk.problem, item)[None]))
    state = machine.start()
    total, curve = state.copy(), []
    for letter in range(1, 2 * queries + 2):
        state = (machine.reflect if letter % 2 else machine.query)(state[None])[0]
        total += state
        if letter % 2:
            curve.append(machine.inner(total, total)[0] / (letter + 1) ** 2)
    return np.array(curve)
