"""The simulator of the walk from the root, which sees the input only through the oracle."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from qquery._algorithms.filters.simulation import Oracle
from qquery._base.types import SYMBOL, UNREAD, Floats, Ints
from qquery._learning_graphs.units import UnitGraph
from qquery._problems.problem import Problem


class WalkSpace:
    """What the walk knows before any query. States are the loose end, the tails, then the heads."""

    def __init__(self, problem: Problem, units: UnitGraph, loose: float) -> None:
        self.problem = problem
        self.units = units
        owner = np.concatenate([[0], units.tails, units.heads])
        weights = np.concatenate([[loose], units.weights, units.weights])
        amplitudes = np.sqrt(weights / np.bincount(owner, weights)[owner])
        shape = len(owner), len(units.labels)
        self.stars = sparse.csr_array((amplitudes, owner, np.arange(len(owner) + 1)), shape=shape)

    @cached_property
    def fronts(self) -> list[tuple[Ints, Ints, Ints]]:
        """For each query, the vertices first reached, from where, and the position that changes."""
        units = self.units
        size = len(self.units.labels)
        links = sparse.csr_array(
            (np.ones(len(units.tails)), (units.tails, units.heads)), (size, size)
        )
        order, parent = breadth_first_order(links, 0, directed=False)
        fronts = []
        reached = np.arange(size) == 0
        while len(front := order[1:][~reached[order[1:]] & reached[parent[order[1:]]]]):
            changed = (units.labels[front] ^ units.labels[parent[front]]).argmax(1)
            fronts.append((front, parent[front], changed))
            reached[front] = True
        return fronts


class WalkMachine:
    """The state of the root walk on a batch of inputs.

    On one input only one assignment of symbols is ever paired with a label.

    So a state is one amplitude for each end of each edge, and each vertex has a register of symbols,
    which the oracle fills when the walk first arrives there.
    """

    def __init__(self, space: WalkSpace, oracle: Oracle) -> None:
        self.space = space
        self.oracle = oracle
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
