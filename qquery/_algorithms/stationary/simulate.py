"""The stationary walk's simulator that sees the input only through the oracle.

A state has one amplitude for each end of each edge. A query swaps the two ends. The reflection is
2|s><s| − 1 at each vertex that holds no certificate, where s has the amplitudes √weight, and −1
at the others. On one input each vertex is only ever paired with one assignment of symbols, which
the set-up's queries fill in.

A probe's register t stays in a plane that the oracle's answers determine. So each end of a probe
has two amplitudes: along the state that its vertex gives it, and across.
"""

import numpy as np
from scipy import sparse

from qquery._algorithms.filters.chebyshev import ChebyshevPlan
from qquery._algorithms.filters.simulation import Oracle, acceptance
from qquery._algorithms.stationary.graphs.listed import ListedWalk, ProbedCells, answers_at
from qquery._base.progress import Throttle
from qquery._base.types import Floats, Words


class StationarySpace:
    """What the walk knows before any query. States are the tails, the heads, then the probes."""

    def __init__(self, graph: ListedWalk, plan: ChebyshevPlan, positions: int, q: int) -> None:
        self.graph = graph
        self.plan = plan
        self.positions = positions
        self.q = q
        probes = graph.probes
        vertices = len(graph.depths)
        owners = [graph.tails, graph.heads]
        weights = [graph.weights, graph.weights]
        if probes:
            owners += [probes.vertices] * 2
            weights += [probes.weights, 0 * probes.weights]
            if probes.sides == 2:
                owners += [vertices + np.arange(len(probes.vertices))] * 2
                weights += [probes.weights, 0 * probes.weights]
        owner = np.concatenate(owners)
        weight = np.concatenate(weights)
        amplitudes = np.sqrt(weight / np.bincount(owner, weight)[owner])
        shape = len(owner), max(vertices, owner.max() + 1)
        self.stars = sparse.csr_array((amplitudes, owner, np.arange(len(owner) + 1)), shape=shape)
        self.stars.eliminate_zeros()
        self.masses = graph.stationary_masses(plan.setup, plan.bipartite)

    def p_one(self, oracle: Oracle) -> Floats:
        """Run the walk through the oracle, and return P(1).

        A start on a vertex that holds a certificate is noted at once, and answers 1.
        """
        machine = StationaryMachine(self, oracle)
        return np.asarray(self.masses @ ~machine.open + acceptance(self.plan, machine)).clip(0, 1)


class StationaryMachine:
    def __init__(self, space: StationarySpace, oracle: Oracle) -> None:
        self.space = space
        self.oracle = oracle
        self._throttle = Throttle()
        self.symbols = space.graph.unread(oracle.batch)
        self._loaded = 0
        self._cells: ProbedCells | None = None
        for _ in range(space.plan.setup):
            self._ask()
        self._mark()

    def _ask(self) -> Words:
        """Make one query. The first ones also fill a slot of every vertex."""
        answers = self.oracle(np.arange(self.space.positions))
        self._throttle.report(f"simulated {self.oracle.calls:,} queries")
        if self._loaded < self.space.graph.depth:
            self.space.graph.load(self._loaded, self.symbols, answers)
            self._loaded += 1
            if self._loaded > self.space.plan.setup:
                self._mark()
        return answers

    def _mark(self) -> None:
        marked = self.space.graph.marked
        self.open = ~marked(self.symbols) if marked else np.ones(self.symbols.shape[::2], bool)

    def start(self) -> Floats:
        amplitudes = np.zeros((self.space.stars.shape[1], self.oracle.batch))
        amplitudes[: len(self.open)] = np.sqrt(self.space.masses)[:, None] * self.open
        return np.asarray(self.space.stars @ amplitudes)

    def reflect(self, states: Floats) -> Floats:
        stars = self.space.stars
        result = np.empty_like(states)
        for state, reflected in zip(states, result, strict=True):
            along = 2 * (stars.T @ state)
            along[: len(self.open)] *= self.open
            np.subtract(stars @ along, state, out=reflected)
        return result

    def query(self, states: Floats) -> Floats:
        graph = self.space.graph
        answers = self._ask()
        edges = len(graph.tails)
        parts = [states[:, edges : 2 * edges], states[:, :edges]]
        if graph.probes:
            sides = graph.probes.sides
            self._cells = cells = self._cells or graph.probes.cells(self.symbols)
            read = answers_at(answers, cells.positions)
            agree = read[:, 0] == (read[:, 1] if sides == 2 else cells.offsets)
            apart = -1 / (self.space.q - 1)
            overlap = np.sqrt((1 + apart) / 2) if sides == 2 else apart
            cos = np.where(agree, 1, overlap)
            sin = ~agree * np.sqrt(1 - overlap**2)
            ends = np.split(states[:, 2 * edges :], 2 * sides, axis=1)
            for along, across in reversed(list(zip(ends[::2], ends[1::2], strict=True))):
                parts += [cos * along + sin * across, sin * along - cos * across]
        return np.concatenate(parts, 1)

    def inner(self, left: Floats, right: Floats) -> Floats:
        return np.asarray(np.einsum("ib,ib->b", left, right))
