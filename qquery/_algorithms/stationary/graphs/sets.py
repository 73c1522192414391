"""The walk that holds r positions and replaces one at a time. Source: Ambainis, quant-ph/0311001.

It serves any function whose certificates have at most k positions. The states and holes that hold
a certificate are cut out. A class says how many of one certificate's positions are held.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import combinations

import numpy as np

from qquery._algorithms.stationary.graphs.gap import QueryCount, estimated_gap, proven_gap
from qquery._algorithms.stationary.graphs.labelled import partial_words
from qquery._algorithms.stationary.graphs.listed import ListedWalk
from qquery._algorithms.stationary.graphs.listed_moves import MoveListing, Unloading
from qquery._algorithms.stationary.graphs.sets_lumped import (
    certificate_test,
    lumps_any_input,
    set_moves,
    sets_under,
)
from qquery._algorithms.stationary.graphs.walk import LumpedMatrix, Lumps, Size
from qquery._base.descent import descended, stride
from qquery._base.limits import require
from qquery._base.types import Bools, Ints, Words
from qquery._checker.graphs.classes import ClassGraph
from qquery._checker.graphs.sets import SetGraph
from qquery._problems.problem import Problem
from qquery._problems.structures.subsets import Multisets

_EXACT_HELD = 10**6
"""Up to here the best size of the set is found to the last position."""
_MARKED_CELLS = 2**22
"""The symbols of the partial words that are tested at once."""


@dataclass(frozen=True, eq=False)
class SetWalk:
    problem: Problem
    certificate_size: int
    held: int
    bipartite = True

    @property
    def description(self) -> str:
        return f"the sets of {self.held:,} position{'s' * (self.held > 1)}"

    @property
    def setup(self) -> int:
        """The walk starts on the holes."""
        return self.held - 1

    @cached_property
    def angle(self) -> float:
        """More certificates, or a smaller one, only cut out more."""
        return proven_gap(_hardest(self.problem.positions, self.certificate_size, self.held))

    @cached_property
    def size(self) -> Size:
        n = self.problem.positions
        states = math.comb(n, self.held)
        vertices = states + math.comb(n, self.held - 1)
        return Size(vertices, max(self.held, n - self.held + 1), self.held, 2 * self.held * states)

    @property
    def lumps(self) -> Lumps:
        return (
            "any input"
            if lumps_any_input(self.problem.certificates.structure)
            else "one certificate"
        )

    def listed(self) -> ListedWalk:
        require("listed_edges", self.size.amplitudes // 2, "Listing the sets")
        listing = MoveListing(self.problem.positions)
        for state in combinations(range(self.problem.positions), self.held):
            holes = ((state[:slot] + state[slot + 1 :], j) for slot, j in enumerate(state))
            listing.add(state, [Unloading(0, hole, [j]) for hole, j in holes])
        return listing.walk(np.ones(1)).marking(partial(self._marked, listing.positions()))

    def _marked(self, positions: Ints, symbols: Words) -> Bools:
        holds = certificate_test(self.problem)
        count, depth, inputs = symbols.shape
        if isinstance(self.problem.certificates.structure, Multisets):
            return holds(symbols.transpose(0, 2, 1).reshape(-1, depth)).reshape(count, inputs)
        length = self.problem.positions
        parts = np.array_split(
            np.arange(count), min(count, 1 + count * inputs * length // _MARKED_CELLS)
        )
        held = [holds(partial_words(positions[part], symbols[part], length)) for part in parts]
        return np.concatenate(held).reshape(count, inputs)

    def lumped(self, word: Words) -> LumpedMatrix:
        return sets_under(self.problem, self.held, word, for_a_search=False).matrix


def _hardest(positions: int, size: int, held: int) -> ClassGraph:
    return set_moves(positions, held, special=size, needed=size).classes()


def set_walk(problem: Problem, held: int | None, count: QueryCount) -> SetWalk:
    """Make the walk that holds so many positions, or else as many as make the fewest queries."""
    n = problem.positions
    graph = SetGraph(problem, () if held is None else (held,))
    size = graph.certificate_size
    if held is not None:
        graph.require_fit()
        return SetWalk(problem, size, held)

    @cache
    def queries(held: int) -> float:
        return count(held - 1, estimated_gap(_hardest(n, size, held)).angle, True)

    def neighbours(held: int, scale: float) -> list[int]:
        step = stride(min(held, n - held), scale)
        return [other for other in (held - step, held + step) if size <= other <= n]

    (start,) = graph.typical_sizes()
    best = descended(start, queries, neighbours, (0.5, 0.1, 0.02, 0.004, 4e-4))
    if best > _EXACT_HELD:
        return SetWalk(problem, size, best)
    best = descended(best, queries, neighbours, [0])
    fewest = math.ceil(queries(best) * (1 + 1e-6))
    as_short = bisect_left(
        range(size, best), True, key=lambda held: queries(held) * (1 + 1e-6) <= fewest
    )
    return SetWalk(problem, size, size + as_short)  # a smaller set needs fewer qubits
