"""The linear program of a partly decided program.

Its variables are the exponents ρ_i of the sets, the exponents e_ij of the numbers of edge slots, the
local cost of each step, and the total cost. Steps are numbered: the vertices, then the edges.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.optimize import LinearConstraint, milp

from .._problems.pattern import Pattern
from .._types import Floats
from .program import Program, Step

DENSE = -1


@dataclass(frozen=True)
class Decisions:
    last: tuple[int, ...] = ()
    """The end of the schedule, backwards."""
    regimes: tuple[tuple[int, int], ...] = ()
    """Edges, each with DENSE, or with its smaller end if it is sparse."""
    covers: tuple[tuple[int, int], ...] = ()
    """Vertices, each with the edge that meets the third admissibility condition for it."""


class Relaxation:
    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self.steps: list[Step] = [*pattern.vertices, *pattern.links]
        self.vertices, self.count = range(len(pattern.vertices)), len(self.steps)
        self.ends = {
            s: (self.steps.index(u), self.steps.index(v))
            for s, (u, v) in enumerate(pattern.links, len(self.vertices))
        }
        self.edges_at = [[s for s, ends in self.ends.items() if i in ends] for i in self.vertices]
        # An expression is a row of coefficients, with its constant last.
        unit = np.eye(2 * self.count + 2)
        self.size, self.local = unit[: self.count], unit[self.count : -2]
        self.total, self.one = unit[-2:]
        size, local = self.size, self.local
        self.spread = np.array(
            [(self.one - size[i]) / 2 for i in self.vertices]
            + [(size[i] + size[j] - size[s]) / 2 for s, (i, j) in self.ends.items()]
        )
        self.fixed = [*self.spread, *(self.total - size)]
        for i in self.vertices:
            self.fixed += [local[i] - self.one / 2, self.total - local[i]]
            self.fixed += [local[i] - self.one / 2 - size[s] + size[i] for s in self.edges_at[i]]
        for s, (i, j) in self.ends.items():
            self.fixed.append(local[s] - (size[i] + size[j]) / 2)
            self.fixed.append(self.total - local[s] - self.spread[i] - self.spread[j])

    def solve(self, decisions: Decisions) -> Floats | None:
        """The variables at the optimum, followed by a 1; or None if the decisions conflict."""
        size, local, rows = self.size, self.local, list(self.fixed)
        before = self.spread.sum(0)
        for s in decisions.last:
            before = before - self.spread[s]
            rows.append(self.total - before - local[s])
        for s, small in decisions.regimes:
            if small == DENSE:
                rows += [above - size[i] for i in self.ends[s] for above in (size[s], local[s])]
            else:
                rows += [size[s] - size[small], size[sum(self.ends[s]) - small] - size[s]]
        rows += [size[s] - size[i] for i, s in decisions.covers]
        matrix = np.array(rows)
        found = milp(self.total[:-1], constraints=LinearConstraint(matrix[:, :-1], -matrix[:, -1]))
        return None if found.x is None else np.append(found.x, 1.0)

    def last_candidates(self, left: set[int]) -> list[int]:
        """The steps that may come last among these."""
        return [s for s in sorted(left) if s in self.ends or left.isdisjoint(self.edges_at[s])]

    def best_order(self, spread: Floats, local: Floats, last: tuple[int, ...]) -> tuple[float, list[int]]:
        """Lawler's rule: put last the step that costs least there. Returns the cost and the order."""
        order, left = [], set(range(self.count))
        worst, before, extra = 0.0, float(spread.sum()), (local - spread).tolist()
        while left:
            forced = last[len(order) : len(order) + 1]
            s = min(forced or self.last_candidates(left), key=extra.__getitem__)
            worst, before = max(worst, before + extra[s]), before - spread[s]
            order.append(s)
            left.remove(s)
        return worst, order[::-1]

    def least_local(self, point: Floats, decisions: Decisions | None) -> Floats:
        """Each step's local cost. With decisions, an undecided edge counts as sparse."""
        dense = {s for s, small in decisions.regimes if small == DENSE} if decisions else None
        local = [0.5 + max([point[i], *point[self.edges_at[i]]]) - point[i] for i in self.vertices]
        for s, (i, j) in self.ends.items():
            larger = max(point[i], point[j])
            is_dense = point[s] > larger + 1e-9 if dense is None else s in dense
            local.append(larger if is_dense else (point[i] + point[j]) / 2)
        return np.array(local)

    def admissible(self, point: Floats) -> Floats:
        """The point with just enough edge slots added."""
        point = point.copy()
        for s, (i, j) in self.ends.items():
            point[s] = max(point[s], min(point[i], point[j]))
        for i in self.vertices:
            if self.edges_at[i]:
                s = max(self.edges_at[i], key=point.__getitem__)
                point[s] = max(point[s], point[i])
        return point

    def program(self, point: Floats, order: list[int]) -> Program:
        """The program at an admissible point, in exact fractions."""
        exact = [Fraction(value).limit_denominator(20_000) for value in point[: self.count]]
        sizes = {self.steps[i]: exact[i] for i in self.vertices}
        degrees = {self.steps[s]: exact[s] - min(exact[i], exact[j]) for s, (i, j) in self.ends.items()}
        return Program(self.pattern, sizes, degrees, [self.steps[s] for s in order])
