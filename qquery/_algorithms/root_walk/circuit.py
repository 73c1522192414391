"""The walk as standard gates."""

import math
from collections.abc import Iterator

import numpy as np

from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.gates.instructions import Gates, holding
from qquery._algorithms.gates.layout import Layout
from qquery._base.types import SYMBOL, UNREAD, Bools
from qquery._learning_graphs.units import UnitGraph
from qquery._problems.problem import Problem

Node = tuple[int, dict[int, int], float]
"""A qubit to rotate, its controls, and the angle whose sine and cosine go to 0 and 1."""


class WalkLayout(Layout):
    """A state is |label>|symbols read>|index>: the end of the edge that toggles that index.

    The index N is the loose end. The top qubit of `index` copies the clock during a query, which
    makes the oracle idle where the clock is 1.
    """

    advice = "A graph with fewer spare positions (--spare 0) is smaller, and so is the network."

    def __init__(self, problem: Problem, plan: FilterPlan, units: UnitGraph, loose: float) -> None:
        self.problem = problem
        self.units = units
        self.loose = loose
        n = problem.positions
        self.bits = (problem.alphabet - 1).bit_length()
        super().__init__(
            plan, index=n.bit_length() + 1, value=self.bits, label=n, symbols=n * self.bits, clock=1
        )
        *self.port, self.idle = self.registers["index"]
        self.clock = self.registers["clock"][0]

    def _symbol(self, j: int) -> range:
        return self.registers["symbols"][j * self.bits : (j + 1) * self.bits]

    def estimate(self) -> int:
        sizes = np.bincount(self.units.labels.sum(1))
        tables = sum(int(count) * self.problem.alphabet**size for size, count in enumerate(sizes))
        return 20 * len(self.units.tails) + 10 * len(self.units.labels) + tables // 4

    def prepare(self, gates: Gates) -> None:
        for qubit, bit in holding(self.port, self.problem.positions).items():
            if bit:
                gates.flip(qubit, {})

    def _swap_symbol(self, gates: Gates, toggle: bool) -> None:
        """Swap the indexed symbol with the value register, and perhaps toggle the label."""
        for j, label in enumerate(self.registers["label"]):
            controls = {**holding(self.port, j), self.clock: 0}
            for a, b in zip(self._symbol(j), self.registers["value"], strict=True):
                gates.flip(a, {b: 1})
                gates.flip(b, {**controls, a: 1})
                gates.flip(a, {b: 1})
            if toggle:
                gates.flip(label, controls)

    def query(self, gates: Gates) -> None:
        """Map b -> x_j − b, which loads an empty symbol and unloads a full one."""
        value = self.registers["value"]
        self._swap_symbol(gates, toggle=False)
        gates.mirror(value, self.problem.alphabet, 0, {})
        gates.flip(self.idle, {self.clock: 1})
        gates.add("oracle", [*self.registers["index"], *value])
        gates.flip(self.idle, {self.clock: 1})
        self._swap_symbol(gates, toggle=True)
        gates.negate({self.clock: 0})
        gates.negate({**holding(self.port, self.problem.positions), self.clock: 0})

    def reflect(self, gates: Gates) -> None:
        """Rotate each label's star onto the index 0, change the sign there, and rotate back."""
        units = self.units
        stars: list[dict[int, float]] = [{} for _ in units.labels]
        stars[0][self.problem.positions] = self.loose
        columns = (a.tolist() for a in (units.tails, units.heads, units.loads, units.weights))
        for tail, head, j, weight in zip(*columns, strict=True):
            stars[tail][j] = stars[head][j] = weight
        for label, star in zip(units.labels, stars, strict=True):
            cubes = list(self._open_cubes(label))
            if not star or not cubes:
                continue
            nodes = list(self._tree(star, len(self.port) - 1, {}))
            here = dict(zip(self.registers["label"], label.astype(int).tolist(), strict=True))
            here |= holding(self.port, 0) | {self.clock: 0}
            for node in reversed(nodes):
                _rotate(gates, *node)
            gates.flip(self.idle, here)  # the idle qubit is 0 outside a query, and serves as a flag
            for cube in cubes:
                gates.negate({**cube, self.idle: 1})
            gates.flip(self.idle, here)
            for node in nodes:
                _rotate(gates, *node)

    def _tree(self, star: dict[int, float], bit: int, controls: dict[int, int]) -> Iterator[Node]:
        """Yield the rotations that take the index 0 to Σ √weight·|index>, from the top bit down."""
        if bit >= 0:
            halves = [{j: w for j, w in star.items() if j >> bit & 1 == side} for side in (0, 1)]
            if halves[1]:
                roots = [math.sqrt(sum(half.values())) for half in halves]
                yield self.port[bit], controls, math.atan2(*roots)
            for side, half in enumerate(halves):
                if half:
                    branch = {self.port[bit]: side} if all(halves) else {}
                    yield from self._tree(half, bit - 1, controls | branch)

    def _open_cubes(self, label: Bools) -> Iterator[dict[int, int]]:
        """Find conditions on the symbols, an odd number of which hold exactly where no certificate does."""
        read = np.flatnonzero(label)
        q = self.problem.alphabet
        partial = np.full((q ** len(read), len(label)), UNREAD, SYMBOL)
        partial[:, read] = np.indices((q,) * len(read)).reshape(len(read), len(partial)).T
        held = self.problem.certificates.holds(partial).reshape((q,) * len(read))
        if not held.all():
            yield {}
            yield from self._cubes(held, read.tolist())

    def _cubes(self, table: Bools, read: list[int]) -> Iterator[dict[int, int]]:
        """Find disjoint conditions that cover the true cells, by a decision tree."""
        if table.all():
            yield {}
        elif table.any() and (table == table[0]).all():
            yield from self._cubes(table[0], read[1:])
        elif table.any():
            for symbol, part in enumerate(table):
                for cube in self._cubes(part, read[1:]):
                    yield holding(self._symbol(read[0]), symbol) | cube


def _rotate(gates: Gates, qubit: int, controls: dict[int, int], angle: float) -> None:
    """Apply a controlled reflection, which is its own inverse."""
    if angle:
        gates.add("ry", [qubit], angle)
    gates.flip(qubit, controls)
    if angle:
        gates.add("ry", [qubit], -angle)
