"""The linear program of a partly decided program.

Its variables are the exponents ρ_i of the sets, the exponents e_ij of the numbers of edge slots, the
local cost of each step, and the total cost. Steps are numbered: the vertices, then the edges. A set
of steps is a bit mask.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qquery._base.types import Floats
from qquery._learning_graphs.language.linear_program import LinearProgram, as_fractions
from qquery._learning_graphs.language.program import Program, Step
from qquery._problems.structures.pattern import Pattern


def members(mask: int) -> list[int]:
    return [s for s in range(mask.bit_length()) if mask >> s & 1]


@dataclass(frozen=True)
class Decisions:
    before: tuple[int, ...]
    """For each step, all those that come before it."""
    smaller: tuple[tuple[int, int], ...] = ()
    """Edges, each with the end whose set is the smaller."""
    dense: tuple[tuple[int, bool], ...] = ()
    """Edges whose smaller end is decided, each with its regime."""
    covers: tuple[tuple[int, int], ...] = ()
    """Vertices, each with the edge that meets the third admissibility condition for it."""

    def last_of(self, steps: int) -> list[int]:
        """List those of the steps that may come last among them."""
        blocked = 0
        for s in members(steps):
            blocked |= self.before[s]
        return members(steps & ~blocked)

    def ending(self, steps: int, last: int) -> "Decisions":
        """Return the constraints for a schedule in which `last` comes after the other steps."""
        earlier = steps & ~(1 << last)
        for s in members(earlier):
            earlier |= self.before[s]
        later = (
            mask | earlier * (s == last or mask >> last & 1) for s, mask in enumerate(self.before)
        )
        return replace(self, before=tuple(later))


class Relaxation:
    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self.steps: list[Step] = [*pattern.vertices, *pattern.links]
        self.vertices = range(len(pattern.vertices))
        self.count = len(self.steps)
        self.ends = {
            s: (self.steps.index(u), self.steps.index(v))
            for s, (u, v) in enumerate(pattern.links, len(self.vertices))
        }
        self.edges_at = [[s for s, ends in self.ends.items() if i in ends] for i in self.vertices]
        # An expression is a row of coefficients, with its constant last. Each row must be ≥ 0.
        unit = np.eye(2 * self.count + 2)
        self.size = size = unit[: self.count]
        self.local = local = unit[self.count : -2]
        self.total, self.one = unit[-2:]
        self.spread = np.array(
            [(self.one - size[i]) / 2 for i in self.vertices]
            + [(size[i] + size[j] - size[s]) / 2 for s, (i, j) in self.ends.items()]
        )
        rows = [*self.spread, *(self.total - size)]
        for i in self.vertices:
            rows.append(local[i] - self.one / 2)
            rows += [local[i] - self.one / 2 - size[s] + size[i] for s in self.edges_at[i]]
        rows += [local[s] - (size[i] + size[j]) / 2 for s, (i, j) in self.ends.items()]
        self._program = LinearProgram(self.total[:-1], np.array(rows), 0.0, np.inf)

    def decided(self, schedule: Sequence[Step] = ()) -> Decisions:
        """Make the constraints of only the rules, or of a whole schedule."""
        rules = [sum(1 << end for end in self.ends.get(s, ())) for s in range(self.count)]
        order = [self.steps.index(step) for step in schedule]
        for at, s in enumerate(order):
            rules[s] = sum(1 << t for t in order[:at])
        return Decisions(tuple(rules))

    def solve(self, decisions: Decisions) -> Floats | None:
        """Return the variables at the optimum, followed by a 1; or None if the decisions conflict."""
        size = self.size
        local = self.local
        dense = dict(decisions.dense)
        earlier = np.array(decisions.before)[:, None] >> np.arange(self.count) & 1
        rows = list(self.total - local - earlier @ self.spread)
        for s, small in decisions.smaller:
            large = size[sum(self.ends[s]) - small]
            rows += [large - size[small], size[s] - size[small]]
            if s in dense:
                rows += [size[s] - large, local[s] - large] if dense[s] else [large - size[s]]
        rows += [size[s] - size[i] for i, s in decisions.covers]
        return self._program.solve(np.array(rows))

    def best_order(
        self, point: Floats, local: Floats, decisions: Decisions
    ) -> Iterator[tuple[float, int, int]]:
        """Order the steps by Lawler's rule: put last the step that costs least there.

        From the end of the schedule, yields each step's cost, the steps up to it, and the step.
        """
        spread = (self.spread @ point).tolist()
        left = (1 << self.count) - 1
        before = sum(spread)
        extra = (local - spread).tolist()
        while left:
            s = min(decisions.last_of(left), key=extra.__getitem__)
            yield before + extra[s], left, s
            before = before - spread[s]
            left = left ^ 1 << s

    def least_local(self, point: Floats, decisions: Decisions | None) -> Floats:
        """Return each step's local cost. With decisions, an undecided edge counts as sparse."""
        at = point.tolist()
        dense = dict(decisions.dense) if decisions else None
        local = [0.5 + max(at[s] for s in (i, *self.edges_at[i])) - at[i] for i in self.vertices]
        for s, (i, j) in self.ends.items():
            larger = max(at[i], at[j])
            is_dense = at[s] > larger + 1e-9 if dense is None else dense.get(s)
            local.append(larger if is_dense else (at[i] + at[j]) / 2)
        return np.array(local)

    def admissible(self, point: Floats) -> Floats:
        """Return the point with just enough edge slots added."""
        point = point.copy()
        for s, (i, j) in self.ends.items():
            point[s] = max(point[s], min(point[i], point[j]))
        for i in self.vertices:
            if self.edges_at[i]:
                s = max(self.edges_at[i], key=point.__getitem__)
                point[s] = max(point[s], point[i])
        return point

    def program(self, point: Floats, order: list[int]) -> Program:
        """Return the program at an admissible point, in exact fractions."""
        exact = as_fractions(point[: self.count])
        sizes = {self.steps[i]: exact[i] for i in self.vertices}
        degrees = {
            self.steps[s]: exact[s] - min(exact[i], exact[j]) for s, (i, j) in self.ends.items()
        }
        return Program(self.pattern, sizes, degrees, [self.steps[s] for s in order])
