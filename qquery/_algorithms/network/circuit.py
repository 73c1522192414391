"""The gates of the network of a tree over bits: RY and CX, on registers that name an edge.

An edge is a level, in a Gray code, and one digit for each level that picks a child. The digits below
its level hold the unit flow through its subtree. From the leaves up, undoing a digit's preparation
takes that flow to the digit 0, and a rotation between two levels then joins it to the edge above.
After this change of basis U, the states outside the cycle space are those whose own digit is 0.
The circuit stays in the new basis: R_Λ is a sign, and a query is the oracle between U† and U.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.gates.instructions import Gates, Instruction, holding
from qquery._algorithms.gates.layout import Layout
from qquery._algorithms.gates.multiplexers import conditional, multiplexed, preparation, undone
from qquery._base.types import Floats, Ints, sibling_ranks
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph


@dataclass(frozen=True)
class _TreeLevel:
    edges: Ints
    above: Ints
    """The digits of the earlier levels, for each edge."""
    digits: Ints
    """This level's digit, for each edge."""
    start: int
    width: int
    """The level's digit is these qubits of the register `edge`."""


class TreeLayout(Layout):
    """The top qubit of `index` makes the oracle idle. Outside a query, `index` holds the flags."""

    keeps_minus = True
    advice = "Without --out, `qquery circuit` only counts the gates."

    def __init__(self, graph: AdaptiveLearningGraph, plan: FilterPlan, loose: float) -> None:
        self.graph = graph
        self.loose = loose
        self.names = graph.names
        self.operands = self.names.operands if self.names else None
        self.field = (self.names.base - 1).bit_length() if self.names else 0
        if self.names:
            self.widths = [self.field * count for count in self.names.counts]
        else:
            self.widths = [int(rows.max()).bit_length() for rows in self._digits]
        index = max(1, (graph.positions - 1).bit_length()) + 1
        flagged = [k for k, width in enumerate(self.widths) if width]
        sizes = {
            "edge": sum(self.widths),
            "level": len(self.widths).bit_length(),
            "flags": max(0, len(flagged) - index),
        }
        super().__init__(plan, index=index, value=1, **sizes, clock=1)
        r = self.registers
        self.clock = r["clock"][0]
        self.value = r["value"][0]
        self.flags = dict(zip(flagged, [*r["index"], *r["flags"]], strict=False))

    @cached_property
    def _edges(self) -> list[Ints]:
        stages = self.graph.stages
        return [np.flatnonzero(stages == k) for k in range(stages.max() + 1)]

    @cached_property
    def _digits(self) -> list[Ints]:
        if self.names:
            return self.names.digits()
        return [sibling_ranks(self.graph.tails[edges])[:, None] for edges in self._edges]

    @cached_property
    def levels(self) -> list[_TreeLevel]:
        graph = self.graph
        levels = []
        code = np.zeros(graph.vertices + 1, np.int64)
        start = 0
        for edges, rows, width in zip(self._edges, self._digits, self.widths, strict=True):
            level_codes = rows.astype(np.int64) @ (1 << self.field * np.arange(rows.shape[1]))
            above = code[graph.tails[edges]]
            levels.append(_TreeLevel(edges, above, level_codes, start, width))
            code[graph.heads[edges]] = above | level_codes << start
            start += width
        return levels

    def estimate(self) -> int:
        if len(self.registers["edge"]) > 40:
            return 2**62
        tables = sum(1 << end for end in accumulate(self.widths))
        lookup = 4**self.field if self.operands else tables << len(self.registers["level"])
        return 4 * (tables // 4 + lookup * len(self.registers["index"]))

    def _at(self, depth: int) -> dict[int, int]:
        """Return the controls for a level. The loose edge has the depth 0."""
        return holding(self.registers["level"], depth ^ depth >> 1)

    @cached_property
    def _resistances(self) -> tuple[Floats, Floats]:
        """The resistance between each vertex and the sink, and the same for each edge with its subtree."""
        graph = self.graph
        below = np.zeros(graph.vertices + 1)
        through = np.zeros(len(graph.tails))
        for level in reversed(self.levels):
            edges = level.edges
            tails = graph.tails[level.edges]
            through[edges] = 1 / graph.weights[edges] + below[graph.heads[edges]]
            below[tails] = 1 / np.bincount(tails, 1 / through[edges])[tails]
        return below, through

    def _joining(self, k: int) -> tuple[int, Ints, Floats]:
        """Return the level qubit, and for each edge above level k the angle that joins it to its subtree."""
        below = self._resistances[0]
        graph = self.graph
        codes = np.zeros(1, int)
        squares = below[:1] * self.loose
        if k:
            level = self.levels[k - 1]
            codes = level.above | level.digits << level.start
            squares = below[graph.heads[level.edges]] * graph.weights[level.edges]
        (qubit,) = (q for q, bit in self._at(k).items() if self._at(k + 1)[q] != bit)
        return qubit, codes, (2 if self._at(k)[qubit] else -2) * np.arctan(np.sqrt(squares))

    @cached_property
    def _change_of_basis(self) -> list[Instruction]:
        below, through = self._resistances
        register = self.registers["edge"]
        gates = []
        for k, level in reversed(list(enumerate(self.levels))):
            context = register[: level.start]
            digit = register[level.start :][: level.width]
            ended = np.setdiff1d(self._joining(k)[1], level.above)  # these edges have no subtree
            shares = np.sqrt(below[self.graph.tails[level.edges]] / through[level.edges])
            values = np.append(level.digits, 0 * ended)
            codes = np.append(level.above, ended)
            gates += undone(
                preparation(digit, values, np.append(shares, 1.0 + 0 * ended), context, codes)
            )
            qubit, codes, angles = self._joining(k)
            conditions = {q: bit for q, bit in self._at(k).items() if q != qubit}
            if level.width:
                gates += conditional(self.flags[k], math.pi, holding(digit, 0))
                conditions[self.flags[k]] = 1
            gates += multiplexed(qubit, context, codes, angles, conditions)
        return gates

    def prepare(self, gates: Gates) -> None:
        """Prepare the loose edge in the new basis, and the value |−>."""
        qubit, _, (angle,) = self._joining(0)
        for target, turn in ((qubit, angle), (self.value, -math.pi / 2)):
            gates.add("z", [target])
            gates.add("ry", [target], turn)
        for flag in self.flags.values():
            gates.flip(flag, {})

    def reflect(self, gates: Gates) -> None:
        for k in range(len(self.levels)):
            flag = {self.flags[k]: 1} if k in self.flags else {}
            gates.extend(
                conditional(self.value, 2 * math.pi, {**self._at(k + 1), **flag, self.clock: 0})
            )

    def query(self, gates: Gates) -> None:
        *_, idle = self.registers["index"]
        finding = self._routed_lookup() if self.operands else self._lookup()
        finding += conditional(idle, -math.pi, {**self._at(0), self.clock: 0})
        finding += conditional(idle, -math.pi, {self.clock: 1})
        gates.extend(undone(self._change_of_basis))
        for k, level in enumerate(self.levels):  # an edge for the symbol 0 has the opposite sign
            signs = 2 * math.pi * (self.graph.symbols[level.edges] == 0)
            codes = level.above | level.digits << level.start
            conditions = {**self._at(k + 1), self.clock: 0}
            gates.extend(multiplexed(self.value, self.registers["edge"], codes, signs, conditions))
        gates.extend(finding)
        gates.add("oracle", [*self.registers["index"], self.value])
        gates.negate({idle: 0})
        gates.extend([*undone(finding), *self._change_of_basis])

    def _writing(
        self, controls: list[int], codes: Ints, loads: Ints, conditions: dict[int, int]
    ) -> list[Instruction]:
        return [
            gate
            for bit, qubit in enumerate(self.registers["index"][:-1])
            for gate in multiplexed(
                qubit, controls, codes, math.pi * (loads >> bit & 1), conditions
            )
        ]

    def _lookup(self) -> list[Instruction]:
        """Write the edge's position into `index`, from a table for each level."""
        gates = []
        for k, level in enumerate(self.levels):
            codes = level.above | level.digits << level.start
            loads = self.graph.loads[level.edges]
            gates += self._writing(list(self.registers["edge"]), codes, loads, self._at(k + 1))
        return gates

    def _routed_lookup(self) -> list[Instruction]:
        """Swap the two vertices of the edge into the first two digits, which one table reads."""
        assert self.operands is not None
        size = self.field
        register = self.registers["edge"]
        flag = self.registers["index"][0]
        fields = [register[at : at + size] for at in range(0, len(register), size)]
        gates = []
        table = np.full(4**size, -1)
        for k, (level, pair) in enumerate(zip(self.levels, self.operands, strict=True)):
            codes = level.above | level.digits << level.start
            orders = [pair, pair[::-1]] if self.graph.problem.shape.kind == "graph" else [pair]
            order = min(orders, key=lambda wanted: len(_swaps(wanted, len(fields))))
            swaps = _swaps(order, len(fields))
            first, second = (codes >> size * field & 2**size - 1 for field in order)
            table[first | second << size] = self.graph.loads[level.edges]
            marking = conditional(flag, math.pi, self._at(k + 1)) if swaps else []
            gates += marking
            for a, b in (
                bits for one, two in swaps for bits in zip(fields[one], fields[two], strict=True)
            ):
                link = Instruction("x", (b, a))
                gates += [link, *conditional(b, math.pi, {flag: 1, a: 1}), link]
            gates += undone(marking)
        known = np.flatnonzero(table >= 0)
        return gates + self._writing([*fields[0], *fields[1]], known, table[known], {})


def _swaps(pair: tuple[int, ...], count: int) -> list[tuple[int, int]]:
    """Return the swaps that bring two of `count` digits to the front."""
    order = list(range(count))
    swaps = []
    for place, wanted in enumerate(pair):
        if (at := order.index(wanted)) != place:
            order[place], order[at] = order[at], order[place]
            swaps.append((place, at))
    return swaps
