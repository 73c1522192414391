"""The best program for a pattern, by branch and bound over linear programs.

The search fixes the schedule from its end, where the constraints are tightest. It decides an edge's
regime, or a vertex's covering edge, only when the relaxed optimum cheats on it. Automorphisms of the
pattern that fix all the decisions so far leave one choice of each orbit.
"""

import heapq
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count, permutations
from typing import Any

import numpy as np

from .._errors import InputError
from .._problems.pattern import Pattern, link
from .._runtime import Deadline, progress
from .._types import Floats, Ints
from .costs import program_cost
from .program import Program, parse_schedule
from .relaxation import DENSE, Decisions, Relaxation

TIME_LIMIT = 300.0
_EPSILON = 1e-8


@dataclass(frozen=True)
class BestProgram:
    program: Program
    exponent: Fraction
    """The exact cost of `program`."""
    optimal: bool
    """Whether the search ended, so that no admissible program is better by more than 1e-8."""
    lower: float
    """No admissible program has a smaller exponent."""


def best_program(
    pattern: Pattern | str,
    schedule: str | Iterable[Any] | None = None,
    *,
    time_limit: float | None = TIME_LIMIT,
) -> BestProgram:
    """The best parameters for a schedule, or over all schedules if none is given."""
    deadline = Deadline(time_limit)
    pattern = Pattern.parse(pattern) if isinstance(pattern, str) else pattern
    model = Relaxation(pattern)
    steps = [] if schedule is None else parse_schedule(pattern, schedule)
    search = _Search(model, tuple(model.steps.index(step) for step in reversed(steps)))
    lower = 0.0
    with suppress(KeyboardInterrupt):
        for opened in count(1):
            lower = min([search.upper, *(node[0] for node in search.queue[:1])])
            if lower > search.upper - _EPSILON or deadline.passed:
                break
            search.open_best()
            if opened % 1000 == 0:
                progress(f"exponent: between {lower:.5f} and {search.upper:.5f}")
    exponent = Fraction(program_cost(search.best))
    return BestProgram(search.best, exponent, lower > exponent - _EPSILON, min(lower, float(exponent)))


def _automorphisms(model: Relaxation) -> Ints:
    """As permutations of the steps."""
    names, number = model.pattern.vertices, {step: s for s, step in enumerate(model.steps)}
    links, found = model.pattern.links, []
    for images in permutations(names):
        move = dict(zip(names, images, strict=True))
        if all(link(move[u], move[v]) in number for u, v in links):
            found.append([number[v] for v in images] + [number[link(move[u], move[v])] for u, v in links])
    return np.array(found)


class _Search:
    def __init__(self, model: Relaxation, fixed: tuple[int, ...]) -> None:
        self.model, self.fixed, self.upper = model, fixed, np.inf
        self.queue: list[tuple[float, int, Decisions, Floats, Ints]] = []
        self.tickets = count(0, -1)  # among equal bounds, go deeper first
        self._offer(model.one)
        self._visit(Decisions(fixed), _automorphisms(model))

    def _offer(self, point: Floats) -> None:
        """Keep the point's admissible neighbour, in its best order, if that is an improvement."""
        model = self.model
        point = model.admissible(point)
        cost, order = model.best_order(model.spread @ point, model.least_local(point, None), self.fixed)
        if max(cost, point[: model.count].max()) < self.upper - _EPSILON:
            with suppress(InputError):  # rounding to fractions may break admissibility
                program = model.program(point, order)
                if program_cost(program) < self.upper:
                    self.best, self.upper = program, float(program_cost(program))

    def _visit(self, decisions: Decisions, group: Ints) -> None:
        point = self.model.solve(decisions)
        if point is not None and point[-2] < self.upper - _EPSILON:
            self._offer(point)
            heapq.heappush(self.queue, (round(point[-2], 10), next(self.tickets), decisions, point, group))

    def open_best(self) -> None:
        _, _, decisions, point, group = self.queue[0]
        children = self._children(decisions, point, group)
        heapq.heappop(self.queue)
        for child, fixed in children:
            self._visit(child, group[(group[:, fixed] == fixed).all(1)])

    def _children(
        self, decisions: Decisions, point: Floats, group: Ints
    ) -> list[tuple[Decisions, list[int]]]:
        """The ways to stop the point's worst cheat, each with the steps that a symmetry must fix."""
        model, last = self.model, decisions.last
        spread, relaxed = model.spread @ point, model.least_local(point, decisions)
        dearer = model.least_local(point, None) - relaxed
        cheats = {
            s: max(min(point[i], point[j]) - point[s], dearer[s])
            for s, (i, j) in model.ends.items()
            if s not in dict(decisions.regimes)
        }
        cheats = {s: amount for s, amount in cheats.items() if amount > _EPSILON / 10}
        late = [s for s in last if s in cheats]
        if not late and model.best_order(spread, relaxed, last)[0] > point[-2] + _EPSILON / 10:
            candidates = model.last_candidates(set(range(model.count)) - set(last))
            typical = [s for s in candidates if s == group[:, s].min()]
            return [(replace(decisions, last=(*last, s)), [s]) for s in typical]
        if cheats:
            s = max(late or cheats, key=cheats.__getitem__)
            return [
                (replace(decisions, regimes=(*decisions.regimes, (s, end))), [s] if end == DENSE else [s, end])
                for end in (DENSE, *model.ends[s])
            ]
        for i, edges in enumerate(model.edges_at):
            if edges and point[edges].max() < point[i] - _EPSILON / 10:
                return [(replace(decisions, covers=(*decisions.covers, (i, s))), [i, s]) for s in edges]
        return []
