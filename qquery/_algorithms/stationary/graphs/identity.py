"""The stationary walk's graph for an identity, with the weights and the held cells that suit it."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import ClassVar

import numpy as np

from qquery._algorithms.stationary.graphs.gap import QueryCount, proven_gap, widest_gap
from qquery._algorithms.stationary.graphs.identity_classes import (
    failures_in,
    identity_classes,
    single_failure,
)
from qquery._algorithms.stationary.graphs.identity_listing import listed_identity
from qquery._algorithms.stationary.graphs.identity_scheme import Scheme, schemes
from qquery._algorithms.stationary.graphs.listed import ListedWalk
from qquery._algorithms.stationary.graphs.walk import Lumped, LumpedMatrix, Lumps, Size
from qquery._base.descent import descended, stride
from qquery._base.errors import InputError, LimitError
from qquery._base.limits import require
from qquery._base.types import Floats, Words
from qquery._checker.graphs.classes import ClassGraph
from qquery._problems.structures.identity import Identity

_MOST_SLOTS = 48
"""The most cells held. The best number is about 1.4·√order, and more than this saves under a tenth."""
_LUMPED_WORK = 1e9
"""By default the cells held are so few that any table takes at most this many classes × queries.

That is a few seconds. More cells save a tenth of the queries at the order 60, and a quarter at 120.
"""
_LUMPED_PROBES = 3e7
"""By default the cells held are also so few that the lumped simulator looks up at most these probes."""
_WORTH_A_SLOT = 1.5
"""Each slot widens the circuit by two registers, so a second one must save this many queries."""


@dataclass(frozen=True, eq=False)
class IdentityWalk:
    scheme: Scheme
    weights: Floats
    """The total weight of each stage."""
    lumps: ClassVar[Lumps] = "any input"

    @property
    def description(self) -> str:
        slots = self.scheme.slots
        return "the identity's graph" + (f" with {slots} held cells" if slots > 1 else "")

    @property
    def setup(self) -> int:
        return self.scheme.depth

    @property
    def bipartite(self) -> bool:
        return self.scheme.known_side is None

    @cached_property
    def angle(self) -> float:
        """Each further failure only lowers the eigenvalues, so one failure is the worst case."""
        return proven_gap(_hardest(self.scheme).scaled(self.weights))

    @cached_property
    def size(self) -> Size:
        scheme = self.scheme
        *layers, probes = self.scheme.layer_sizes
        edges = sum(size * (k if k <= scheme.slots else 1) for k, size in enumerate(layers))
        probe_ends = probes * (4 if self.bipartite else 2)
        ports = scheme.order ** len(scheme.law.names)
        return Size(sum(layers), ports, scheme.depth, 2 * edges + probe_ends)

    def listed(self) -> ListedWalk:
        return listed_identity(self.scheme, self.weights)

    def lumped(self, word: Words) -> LumpedMatrix:
        sizes = self.scheme.layer_sizes
        advice = "Hold fewer cells, with --held."
        memory = 4 * sizes[-1] + 60 * sizes[-2] + 200 * _most_classes(self.scheme)
        require("memory", memory, "The lumped simulator", advice if self.scheme.slots > 1 else "")
        classes_of_input = identity_classes(self.scheme, failures_in(self.scheme, word))
        return Lumped(classes_of_input.graph.scaled(self.weights), classes_of_input.side).matrix()


def _hardest(scheme: Scheme) -> ClassGraph:
    return identity_classes(scheme, single_failure(scheme.order)).graph


def _most_classes(scheme: Scheme) -> int:
    """Bound the classes on any table. A parent's deepest vertices differ only in how many probes fail."""
    *layers, probes = scheme.layer_sizes
    if len(scheme.levels) > 1:
        layers[-1] = min(layers[-1], layers[-2] * (probes // layers[-1] + 1))
    return sum(layers) + layers[-1]


@dataclass(frozen=True)
class _TunedScheme:
    walk: IdentityWalk
    queries: float


def _tuned(scheme: Scheme, count: QueryCount) -> _TunedScheme:
    """Tune the weights of a scheme's stages.

    A stage starts with a weight in proportion to the square root of its number of choices.
    """
    sizes = scheme.layer_sizes[scheme.slots :]
    n = scheme.order
    choices: list[float] = [
        n ** (len(scheme.base) + (k == scheme.slots)) for k in range(1, scheme.slots + 1)
    ]
    choices += [size * n ** (len(scheme.base) + 1) / sizes[0] for size in sizes[1:]]
    widest = widest_gap([_hardest(scheme)], np.sqrt(np.array(choices, float)))
    walk = IdentityWalk(scheme, widest.factors / widest.factors.sum())
    return _TunedScheme(walk, count(walk.setup, widest.angle, walk.bipartite))


def _most_slots(law: Identity, order: int) -> int:
    if order ** len(law.names) > 10**60:
        raise LimitError("The identity's variables may have at most 10^60 assignments.")
    return min(order // 2 + 1, _MOST_SLOTS)


def shortest_identity_walk(law: Identity, order: int, count: QueryCount) -> IdentityWalk:
    """Return the walk with the fewest queries, whether or not it can be simulated."""
    most = _most_slots(law, order)
    options = [_tuned(scheme, count) for scheme in schemes(law, order, min(most, 4))]
    best = min(options, key=lambda each: each.queries)
    if not best.walk.scheme.slots:
        return best.walk
    tuned = cache(lambda slots: _tuned(replace(best.walk.scheme, slots=slots), count))

    def neighbours(slots: int, scale: float) -> list[int]:
        step = stride(slots, scale)
        return [max(1, slots - step), min(most, slots + step)]

    start = min(most, round(1.4 * math.sqrt(order)))
    slots = descended(start, lambda slots: tuned(slots).queries, neighbours, [0.1])
    singles = [_tuned(scheme, count) for scheme in schemes(law, order, 1)]
    return min([*singles, tuned(slots)], key=lambda each: math.ceil(each.queries)).walk


def identity_walk(law: Identity, order: int, held: int | None, count: QueryCount) -> IdentityWalk:
    """Return the walk that holds so many cells, or else the shortest that simulates on any table."""
    most = _most_slots(law, order)
    if held is not None and not 1 <= held <= most:
        raise InputError(f"The walk can hold from 1 to {most} cells, not {held}.")
    options = [_tuned(scheme, count) for scheme in schemes(law, order, held or 1)]
    if held is not None:
        if held > 1 and not options[0].walk.scheme.slots:
            raise InputError("This identity has no inner product, so the walk holds no cell.")
        return min(options, key=lambda each: each.queries).walk
    best = min(options, key=lambda each: each.queries)
    needed = best.queries - _WORTH_A_SLOT
    for slots in range(2, most + 1):
        options = [
            _tuned(scheme, count)
            for scheme in schemes(law, order, slots)
            if scheme.slots and _simulates(scheme, best.queries)
        ]
        better = min(options, key=lambda each: each.queries, default=None)
        if better is None or better.queries > best.queries + 1:
            break
        if better.queries <= needed and math.ceil(better.queries) < math.ceil(best.queries):
            best = better
    return best.walk


def _simulates(scheme: Scheme, queries: float) -> bool:
    probes = scheme.layer_sizes[-1]
    return _most_classes(scheme) * queries <= _LUMPED_WORK and probes <= _LUMPED_PROBES
