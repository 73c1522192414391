"""The best program for a pattern, by branch and bound over linear programs.

The search decides only what the relaxed optimum cheats on: which step of a set comes last, which end
of an edge has the smaller set, an edge's regime, or a vertex's covering edge. Automorphisms of the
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

from qquery._base.choices import EXPONENT_SECONDS
from qquery._base.errors import InputError
from qquery._base.progress import progress
from qquery._base.time_limits import TimeLimit, seconds_left, time_is_up
from qquery._base.types import Floats, Ints
from qquery._checker.balls import float_below
from qquery._learning_graphs.language.costs import program_cost
from qquery._learning_graphs.language.program import Program, parse_schedule
from qquery._learning_graphs.language.relaxation import Decisions, Relaxation, members
from qquery._problems.structures.pattern import Pattern, link

_EPSILON = 1e-8
_CHEAT = 1e-9


@dataclass(frozen=True)
class BestProgram:
    """A program with the least exponent that `best_program` found.

    >>> qquery.best_program("P3").optimal
    True
    """

    program: Program
    """The program itself."""
    exponent: Fraction
    """The exact cost of `program`."""
    optimal: bool
    """Whether the search ended, so that no admissible program is better by more than 1e-8."""
    lower: float
    """No admissible program has a smaller exponent, by more than 1e-8."""
    for_schedule: bool = False
    """Whether `optimal` and `lower` hold only for the schedule that was given."""


def best_program(
    pattern: Pattern | str,
    schedule: str | Iterable[Any] | None = None,
    *,
    time_limit: float | None = EXPONENT_SECONDS,
) -> BestProgram:
    """Find the program in the paper's language with the least exponent for a pattern.

    The exponent is an exact fraction. Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        pattern: A `Pattern`, or its text.
        schedule: The order of loading, such as "1,2,1-2". The default searches all orders.
        time_limit: The seconds after which the best result so far is returned. None is no limit.

    Returns:
        The program, its exponent, and whether that is proven to be the least.

    Raises:
        InputError: The pattern or the schedule is not valid.

    >>> print(qquery.best_program("K3").exponent)
    9/7
    """
    allowed = TimeLimit(time_limit)
    pattern = Pattern.parse(pattern) if isinstance(pattern, str) else pattern
    model = Relaxation(pattern)
    steps = [] if schedule is None else parse_schedule(pattern, schedule)
    search = _BranchAndBound(
        model, model.decided(steps), _automorphisms(model)[: 1 if steps else None]
    )
    lower = 0.0
    with allowed, suppress(KeyboardInterrupt):
        for opened in count(1):
            lower = min([search.upper, search.settled, *(node[0] for node in search.queue[:1])])
            if lower > search.upper - _EPSILON or not search.queue or time_is_up():
                break
            search.open_best()
            if opened % 1000 == 0:
                progress(
                    f"exponent: between {lower:.5f} and {search.upper:.5f}", left=seconds_left()
                )
    exponent = Fraction(program_cost(search.best))
    optimal = bool(lower > exponent - _EPSILON)
    proven = float_below(exponent) if optimal else max(0.0, float(lower) - _EPSILON)
    return BestProgram(search.best, exponent, optimal, proven, schedule is not None)


def _automorphisms(model: Relaxation) -> Ints:
    """Return the pattern's automorphisms, as permutations of the steps."""
    names = model.pattern.vertices
    number = {step: s for s, step in enumerate(model.steps)}
    links = model.pattern.links
    automorphisms = []
    for images in permutations(names):
        move = dict(zip(names, images, strict=True))
        if all(link(move[u], move[v]) in number for u, v in links):
            automorphisms.append(
                [number[v] for v in images] + [number[link(move[u], move[v])] for u, v in links]
            )
    return np.array(automorphisms)


class _BranchAndBound:
    def __init__(self, model: Relaxation, root: Decisions, group: Ints) -> None:
        self.model = model
        self.root = root
        self.upper = np.inf
        self.settled = np.inf
        self.queue: list[tuple[float, int, Decisions, Floats, Ints]] = []
        self.tickets = count(0, -1)  # among equal bounds, go deeper first
        self._offer(model.one)
        self._visit(root, group)

    def _offer(self, point: Floats) -> None:
        """Keep the point's admissible neighbour, in its best order, if that is an improvement."""
        model = self.model
        order = []
        point = model.admissible(point)
        for cost, _, s in model.best_order(point, model.least_local(point, None), self.root):
            if cost > self.upper - _EPSILON:
                return
            order.append(s)
        with suppress(InputError):  # rounding to fractions may break admissibility
            program = model.program(point, order[::-1])
            if program_cost(program) < self.upper:
                self.best = program
                self.upper = float(program_cost(program))

    def _visit(self, decisions: Decisions, group: Ints) -> None:
        point = self.model.solve(decisions)
        if point is not None and point[-2] < self.upper - _EPSILON:
            heapq.heappush(
                self.queue, (round(point[-2], 10), next(self.tickets), decisions, point, group)
            )

    def open_best(self) -> None:
        _, _, decisions, point, group = heapq.heappop(self.queue)
        self._offer(point)
        children = self._children(decisions, point, group)
        if not children:  # the point is a program, though rounding to fractions may have lost it
            self.settled = min(self.settled, point[-2])
        for child, symmetries in children:
            self._visit(child, symmetries)

    def _children(
        self, decisions: Decisions, point: Floats, group: Ints
    ) -> list[tuple[Decisions, Ints]]:
        """Return the ways to stop the point's worst cheat, each with the symmetries that it leaves."""
        model = self.model
        smaller = dict(decisions.smaller)
        dense = dict(decisions.dense)

        def typical(choices: Iterable[int], fixing: Ints) -> list[tuple[int, Ints]]:
            return [(c, fixing[fixing[:, c] == c]) for c in choices if c == fixing[:, c].min()]

        def orient(s: int) -> list[tuple[Decisions, Ints]]:
            return [
                (replace(decisions, smaller=(*decisions.smaller, (s, end))), left)
                for end, left in typical(model.ends[s], group[group[:, s] == s])
            ]

        relaxed = model.least_local(point, decisions)
        short = {
            s: min(point[i], point[j]) - point[s]
            for s, (i, j) in model.ends.items()
            if s not in smaller
        }
        if short and max(short.values()) > _CHEAT:
            return orient(max(short, key=short.__getitem__))
        stages = list(model.best_order(point, relaxed, decisions))
        cost, steps, _ = max(stages)
        if cost > point[-2] + _CHEAT:
            inside = np.isin(np.arange(model.count), members(steps))
            choices = typical(decisions.last_of(steps), group[(inside[group] == inside).all(1)])
            return [(decisions.ending(steps, s), left) for s, left in choices]
        extra = model.least_local(point, None) - relaxed
        dearer = {s: c + extra[s] for c, _, s in stages if s not in dense and extra[s] > _CHEAT}
        if dearer:
            s = max(dearer, key=dearer.__getitem__)
            if s not in smaller:
                return orient(s)
            left = group[group[:, s] == s]
            return [
                (replace(decisions, dense=(*decisions.dense, (s, d))), left) for d in (True, False)
            ]
        for i, edges in enumerate(model.edges_at):
            if edges and point[edges].max() < point[i] - _CHEAT:
                choices = typical(edges, group[group[:, i] == i])
                return [
                    (replace(decisions, covers=(*decisions.covers, (i, s))), g) for s, g in choices
                ]
        return []
