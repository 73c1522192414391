"""The gates of the stationary walk for an identity, whose size grows only slowly with the order.

A state is an end of an edge. The register `loaded` has a bit for each slot and each level, and so
names the vertex, together with the variables that those have chosen and the values that they have
read. `port` names the bit that the edge toggles. A query takes the edge's value b to x − b, which
loads an empty register and unloads a full one. A probe does the same to the register `value`.

A variable that the vertex has not chosen is kept in its uniform state. So the reflection only has
to test that it still is, and that `port` is in the vertex's own state. An element for an empty slot
is the exception, since it must differ from the held ones: it is made only when `port` asks for it.
The slots here are ordered, which gives the same probabilities as sets.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qquery._algorithms.filters.chebyshev import ChebyshevPlan
from qquery._algorithms.gates.arithmetic import (
    add_constant,
    centred,
    subtract_register,
    swapped,
    uniform,
)
from qquery._algorithms.gates.instructions import Controls, Gates, Instruction, holding
from qquery._algorithms.gates.layout import Layout
from qquery._algorithms.gates.multiplexers import (
    conditional,
    multiplexed,
    preparation,
    setting,
    undone,
)
from qquery._algorithms.stationary.graphs.identity import IdentityWalk
from qquery._base.types import Floats, Ints


@dataclass(frozen=True)
class _Spare:
    """A register that has a known state wherever none of some bits of `loaded` is set."""

    qubits: range
    making: list[Instruction]
    users: list[int]


class IdentityLayout(Layout):
    """The top qubit of `index` makes the oracle idle. Outside a query, `index` holds flags."""

    def __init__(self, walk: IdentityWalk, plan: ChebyshevPlan) -> None:
        self.scheme = walk.scheme
        self.weights = walk.weights
        self.setup = plan.setup
        scheme = walk.scheme
        n = walk.scheme.order
        slots = walk.scheme.slots
        self.bits = (n - 1).bit_length()
        self.ports = scheme.depth + 1
        self.others = [v for v in range(len(scheme.law.names)) if v != scheme.held_variable]
        index = (n * n - 1).bit_length() + 1
        super().__init__(
            plan,
            index=index,
            value=self.bits,
            cell=0 if n == 2**self.bits else 2 * self.bits,
            variables=len(self.others) * self.bits,
            held=slots * self.bits,
            pick=max(0, slots - 1).bit_length(),
            symbols=scheme.depth * self.bits,
            side=int(walk.bipartite),
            loaded=scheme.depth + walk.bipartite,
            port=scheme.depth.bit_length(),
            chosen=(self.bits + 1) * (slots > 1),
            flags=max(0, len(self.others) + 2 - index),
            clock=1,
        )
        r = self.registers
        self.clock = r["clock"][0]
        self.idle = r["index"][-1]
        self.loaded = r["loaded"]
        self.port = r["port"]
        self.flags = [*r["index"], *r["flags"]]

    def estimate(self) -> int:
        tables = 1 << len(self.loaded) + len(self.port)
        return 8 * tables + 40 * self.scheme.order * self.bits * self.ports

    def _field(self, name: str, number: int) -> range:
        return self.registers[name][number * self.bits : (number + 1) * self.bits]

    # What the vertices look like

    @cached_property
    def _stars(self) -> tuple[Ints, Floats]:
        """Each value of `loaded` that names a vertex, with the weight at each of its ports."""
        slots = self.scheme.slots
        masks = list(range(2**self.scheme.slots))
        masks += [2**depth - 1 for depth in range(slots + 1, len(self.loaded) + 1)]
        weights = np.zeros((len(masks), self.ports))
        for row, mask in zip(weights, masks, strict=True):
            depth = mask.bit_count()
            for slot in range(slots if depth <= slots else 0):
                stage = depth - (mask >> slot & 1)
                row[slot] = self.weights[stage] / slots / math.comb(slots - 1, stage)
            for level in (depth - 1, depth):
                if slots <= level < self.ports:
                    row[level] = self.weights[level]
        return np.array(masks), weights

    @cached_property
    def _port_state(self) -> list[Instruction]:
        masks, weights = self._stars
        rows, ports = np.nonzero(weights)
        amplitudes = np.sqrt(weights[rows, ports] / weights.sum(1)[rows])
        return preparation(self.port, ports, amplitudes, self.loaded, masks[rows])

    @cached_property
    def _spares(self) -> list[_Spare]:
        scheme = self.scheme
        r = self.registers
        slots = self.scheme.slots
        users = {variable: list(self.loaded[:slots]) for variable in scheme.base}
        for bit, level in enumerate(scheme.levels, slots):
            users |= {variable: list(self.loaded[bit : bit + 1]) for variable in level.variables}
        fields = [
            (self._field("variables", k), scheme.order, users[v]) for k, v in enumerate(self.others)
        ]
        if slots == 1:
            fields.append((r["held"], scheme.order, [self.loaded[0]]))
        if slots > 1:
            assert scheme.held_variable is not None
            fields.append((r["pick"], slots, users[scheme.held_variable]))
        if r["side"]:
            fields.append((r["side"], 2, []))
        spares = [_Spare(qubits, uniform(qubits, count), bits) for qubits, count, bits in fields]
        probed = list(self.loaded[scheme.depth :])
        return [*spares, _Spare(r["value"], centred(r["value"], scheme.order), probed)]

    def _choosing(self, wanted: Mapping[int, Controls], slots: int) -> list[Instruction]:
        """Give slot i any element that the first `slots` do not hold, where wanted[i] holds.

        The element is made in `chosen`. One round of Grover's search is exact when the good states have the
        amplitude 1/2, and a coin lowers their amplitude to that.
        """
        n = self.scheme.order
        *chosen, coin = self.registers["chosen"]
        active, equal = self.flags[:2]
        gates = Gates()
        masks = np.arange(min(2**slots, 2**self.scheme.slots - 1))
        free = 1 - np.bitwise_count(masks) / n
        coining = multiplexed(
            coin, self.loaded[:slots], masks, 2 * np.arcsin(0.5 / np.sqrt(free)), {active: 1}
        )
        making = [*_controlled(uniform(chosen, n), active), *coining]
        marking = [gate for controls in wanted.values() for gate in setting(active, controls)]
        gates.extend([*marking, *making])
        comparing = Gates()
        for slot in range(slots):
            for source, target in zip(chosen, self._field("held", slot), strict=True):
                comparing.flip(target, {source: 1})
            comparing.flip(equal, {self.loaded[slot]: 1, **holding(self._field("held", slot), 0)})
            for source, target in zip(chosen, self._field("held", slot), strict=True):
                comparing.flip(target, {source: 1})
        gates.extend(comparing.finish())
        gates.negate({active: 1, equal: 0, coin: 1})
        gates.extend([*comparing.finish(), *undone(making)])
        gates.negate({active: 1, **holding([*chosen, coin], 0)})
        gates.extend(making)
        gates.negate({active: 1})
        gates.flip(coin, {active: 1})
        gates.extend(undone(marking))
        for slot, controls in wanted.items():
            gates.extend(_swapping(chosen, self._field("held", slot), controls, active))
        return gates.finish()

    @cached_property
    def _edge_choosing(self) -> list[Instruction]:
        if self.scheme.slots < 2:
            return []
        slots = self.scheme.slots
        wanted = {i: {**holding(self.port, i), self.loaded[i]: 0} for i in range(slots)}
        return self._choosing(wanted, slots)

    # Reading a cell

    def _operands(self, port: int, term: int) -> list[tuple[range, Controls]]:
        """Return the registers that may hold a term's value, each with the condition under which it does."""
        scheme = self.scheme
        count = len(self.scheme.law.names)
        if term in (scheme.held_variable, scheme.held_term):
            name = "held" if term == scheme.held_variable else "symbols"
            if port < scheme.slots:
                return [(self._field(name, port), {})]
            pick = self.registers["pick"]
            return [(self._field(name, i), holding(pick, i)) for i in range(scheme.slots)]
        if term < count:
            return [(self._field("variables", self.others.index(term)), {})]
        level = [level.terms for level in scheme.levels].index((term,))
        return [(self._field("symbols", scheme.slots + level), {})]

    def _reading(self, gates: Gates, ports: dict[int, Controls]) -> None:
        """Make one oracle call. Where the clock is 0, b -> x − b on the value of the port that is chosen."""
        scheme = self.scheme
        r = self.registers
        n = self.scheme.order
        cell = r["cell"] or r["index"][:-1]
        finding = Gates()
        swaps = []
        for port, controls in ports.items():
            assert scheme.held_term is not None or port >= scheme.slots
            terms = (
                (scheme.held_term,)
                if port < scheme.slots
                else scheme.levels[port - scheme.slots].terms
            )
            for side, term in enumerate(terms):
                assert term is not None
                here = {**controls, **(holding(r["side"], side) if len(terms) > 1 else {})}
                halves = cell[self.bits :], cell[: self.bits]
                for half, factor in zip(halves, scheme.factors(term), strict=True):
                    for source, picked in self._operands(port, factor):
                        for a, b in zip(source, half, strict=True):
                            finding.extend(setting(b, {**here, **picked, a: 1}))
            if port < scheme.depth:
                swaps += _swapping(r["value"], self._field("symbols", port), controls, self.idle)
        for place, qubit in enumerate(r["cell"]):
            amount = 2**place if place < self.bits else n << place - self.bits
            add_constant(finding, r["index"][:-1], amount, {qubit: 1})
        finding.flip(self.idle, {self.clock: 1})
        gates.extend(swaps)
        gates.mirror(r["value"], n, 0, {self.clock: 0})
        if scheme.known_side is not None and scheme.depth in ports:
            for source, picked in self._operands(scheme.depth, scheme.known_side):
                controls = {**ports[scheme.depth], **picked, self.clock: 0}
                subtract_register(gates, r["value"], n, source, controls)
        gates.extend(finding.finish())
        gates.add("oracle", [*r["index"], *r["value"]])
        gates.extend([*undone(finding.finish()), *undone(swaps)])

    # The steps

    def prepare(self, gates: Gates) -> None:
        """Choose a vertex by its degree, load its cells one at a time, and turn to its edges."""
        masks, weights = self._stars
        slots = self.scheme.slots
        masses = weights.sum(1)
        if self.registers["side"]:
            masses = masses * (np.bitwise_count(masks) % 2 == self.setup % 2)
        used = masses > 0
        gates.extend(preparation(self.loaded, masks[used], np.sqrt(masses / masses.sum())[used]))
        for spare in self._spares:
            gates.extend(spare.making)
        for slot in range(slots if slots > 1 else 0):
            gates.extend(self._choosing({slot: {self.loaded[slot]: 1}}, slot))
        for bit in range(self.setup):
            gates.flip(self.clock, {self.loaded[bit]: 0})
            self._reading(gates, {bit: {}})
            gates.flip(self.clock, {self.loaded[bit]: 0})
        gates.extend([*self._port_state, *self._edge_choosing])

    def reflect(self, gates: Gates) -> None:
        testing = Gates()
        clean = {**holding(self.port, 0), self.clock: 0}
        testing.extend(undone([*self._port_state, *self._edge_choosing]))
        flags = iter(self.flags)
        for spare in self._spares:
            testing.extend(undone(spare.making))
            if not spare.users:
                clean |= holding(spare.qubits, 0)
                continue
            flag = next(flags)
            unused = dict.fromkeys(spare.users, 0)
            testing.extend(setting(flag, unused))
            testing.extend(undone(setting(flag, unused | holding(spare.qubits, 0))))
            clean[flag] = 0
        gates.extend(testing.finish())
        gates.negate(clean | holding(self.registers["chosen"], 0))
        gates.extend(undone(testing.finish()))
        gates.negate({self.clock: 0})

    def query(self, gates: Gates) -> None:
        self._reading(gates, {port: holding(self.port, port) for port in range(self.ports)})
        for port, bit in enumerate(self.loaded):
            gates.flip(bit, {**holding(self.port, port), self.clock: 0})


def _controlled(gates: list[Instruction], control: int) -> list[Instruction]:
    """Return a list of RY gates and of CX gates that cancel, acting only where the control is 1."""
    return [
        part
        for gate in gates
        for part in (
            conditional(gate.qubits[0], gate.argument, {control: 1})
            if gate.name == "ry"
            else [gate]
        )
    ]


def _swapping(
    first: Sequence[int], second: Sequence[int], controls: Controls, flag: int
) -> list[Instruction]:
    """Swap two registers where the controls hold, with the help of a clean qubit."""
    if not controls:
        return swapped(first, second)
    marking = setting(flag, controls)
    return [*marking, *swapped(first, second, flag), *undone(marking)]
