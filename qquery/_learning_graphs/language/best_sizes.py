"""The schedule and the sizes with which a program's graph costs least at one n.

For one schedule and one choice of the full edges, the cost is nearly convex in the logarithms of the
sizes. Those two choices are made by a local search from several starts. Its work is counted in
evaluations and not in seconds, so every machine finds the same graph.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations

import numpy as np

from qquery._base.descent import descended, stride
from qquery._base.errors import InputError
from qquery._base.time_limits import check_time
from qquery._base.types import Floats
from qquery._checker.balls import float_above
from qquery._checker.graphs.programs import ProgramGraph, Steps
from qquery._learning_graphs.language.program import Program, step_name

_STARTS = 4
_TRIED_MOVES = 3
"""So many changes of the schedule get sizes of their own, of those that do best with the old sizes."""
_WORK = 400_000
"""The evaluations times the steps, after which no further choice is tried."""
_ROUNDED = 3
"""So many of the best choices are given whole sizes."""


@dataclass(frozen=True)
class _Choice:
    schedule: tuple[int, ...]
    full: frozenset[int]
    """The edges that hold all their slots."""

    @property
    def key(self) -> tuple[int, ...]:
        return tuple(step for step in self.schedule if step not in self.full)


@dataclass(frozen=True)
class _Found:
    choice: _Choice
    point: Floats
    """Between 0 and 1: log r over its largest value, and log(m + 1) over log R."""
    cost: float


def best_program_graph(
    draft: ProgramGraph, given: Mapping[str, int], schedule: Sequence[int] | None = None
) -> ProgramGraph:
    """Choose the sizes that are not given, and the schedule unless that is given."""
    fixed = {draft.size_names.index(name): size for name, size in given.items()}
    search = _ScheduleSearch(draft.steps, fixed, moves_steps=schedule is None)
    schedules = [tuple(schedule)] if schedule else _first_schedules(draft.steps)
    choices = (choice for each in schedules for choice in search.first_choices(each))
    firsts = [search.optimised(choice, None) for choice in choices]
    for start in sorted(firsts, key=lambda found: found.cost)[:_STARTS]:
        search.improve(start)
    best = sorted(search.found.values(), key=lambda found: found.cost)[:_ROUNDED]
    graphs = [
        replace(draft, chosen=search.whole_sizes(found), schedule=found.choice.schedule)
        for found in best
    ]
    return min(graphs, key=lambda graph: graph.value if graph.fits() else math.inf)


def following(draft: ProgramGraph, program: Program, given: Mapping[str, int]) -> ProgramGraph:
    """Follow a program's schedule, and take its sizes if they are whole numbers for this n."""
    import networkx

    steps = draft.steps
    theirs = networkx.Graph(program.pattern.links)
    theirs.add_nodes_from(program.pattern.vertices)
    ours = networkx.Graph(steps.ends.values())
    ours.add_nodes_from(range(len(steps.vertices)))
    number = networkx.vf2pp_isomorphism(theirs, ours)
    if number is None:
        raise InputError(f"The program is for the pattern {program.pattern}, not {steps.pattern}.")
    if set(program.pattern.links) == set(steps.pattern.links):
        number = {name: v for v, name in enumerate(steps.vertices)}
    edges = {frozenset(ends): edge for edge, ends in steps.ends.items()}
    schedule = []
    sizes = {}
    for step in program.steps:
        if isinstance(step, str):
            schedule.append(number[step])
            size = program.sizes[step]
        else:
            schedule.append(edges[frozenset(map(number.get, step))])
            size = min(program.sizes[end] for end in step) * program.degrees[step_name(step)]
        sizes[draft.size_names[schedule[-1]]] = int(size)
    return best_program_graph(draft, {**(sizes if program.n == steps.n else {}), **given}, schedule)


def _first_schedules(steps: Steps) -> list[tuple[int, ...]]:
    """Take a few orders of the vertices that differ in shape. Each edge comes as soon as it can."""
    shapes: dict[frozenset[frozenset[int]], tuple[int, ...]] = {}
    orders = list(permutations(range(len(steps.vertices))))
    for k in np.random.default_rng(0).permutation(len(orders))[:200]:
        place = orders[k]
        shapes.setdefault(
            frozenset(frozenset(place[v] for v in e) for e in steps.ends.values()), place
        )

    def schedule(place: tuple[int, ...]) -> tuple[int, ...]:
        def rank(step: int) -> list[int]:
            return sorted((place[v] for v in steps.ends.get(step, [step])), reverse=True)

        return tuple(sorted(range(len(steps.names)), key=rank))

    return list(map(schedule, shapes.values()))[: max(2, 120 // len(steps.names))]


class _ScheduleSearch:
    def __init__(self, steps: Steps, fixed: Mapping[int, int], moves_steps: bool) -> None:
        self.steps = steps
        self.fixed = fixed
        self.moves_steps = moves_steps
        self.largest = steps.n - len(steps.vertices) + 1
        self.found: dict[tuple[int, ...], _Found] = {}
        self.work = 0

    def first_choices(self, schedule: tuple[int, ...]) -> Iterator[_Choice]:
        """Fill all edges but those of the last vertex, or none, or those of the first."""
        vertices = [step for step in schedule if step not in self.steps.ends]
        ends = self.steps.ends
        yield _Choice(schedule, frozenset(e for e in ends if vertices[-1] not in ends[e]))
        yield _Choice(schedule, frozenset())
        yield _Choice(schedule, frozenset(e for e in ends if vertices[0] in ends[e]))

    def improve(self, current: _Found) -> None:
        while self.work < _WORK:
            before = current
            for choice in self._neighbours(current):
                if self.work < _WORK:
                    current = min(
                        current, self.optimised(choice, before.point), key=lambda f: f.cost
                    )
            if current.cost > before.cost - 1e-6:
                return

    def _neighbours(self, found: _Found) -> Iterator[_Choice]:
        choice = found.choice
        moved = {each.key: each for each in self._moved(choice) if each.key not in self.found}
        costs = {each: self._cost(self._sizes(found.point, each), each) for each in moved.values()}
        yield from sorted(costs, key=costs.__getitem__)[:_TRIED_MOVES]
        yield from (replace(choice, full=choice.full ^ {edge}) for edge in self.steps.ends)

    def _moved(self, choice: _Choice) -> Iterator[_Choice]:
        """Move one step to another place. Edges that then stand too early follow their ends."""
        schedule = choice.schedule
        for step, target in permutations(choice.key if self.moves_steps else (), 2):
            place = {each: float(k) for k, each in enumerate(schedule)}
            place[step] = place[target] + math.copysign(0.5, place[target] - place[step])
            for edge, (u, v) in self.steps.ends.items():
                place[edge] = max(place[edge], place[u] + 0.25, place[v] + 0.25)
            yield replace(choice, schedule=tuple(sorted(schedule, key=place.__getitem__)))

    def optimised(self, choice: _Choice, start: Floats | None) -> _Found:
        from scipy.optimize import minimize

        if choice.key not in self.found:
            check_time()
            point = np.full(len(self.steps.names), 0.55) if start is None else start.clip(0, 0.9)
            free = [step for step in choice.key if step not in self.fixed]

            def cost(values: Floats) -> float:
                point[free] = values
                return self._cost(self._sizes(point, choice), choice)

            best = point[free]
            if free:
                best = minimize(cost, best, method="SLSQP", bounds=[(0, 1)] * len(free), tol=1e-6).x
            self.found[choice.key] = _Found(choice, point, cost(best))
        return self.found[choice.key]

    def _sizes(self, point: Floats, choice: _Choice) -> list[float]:
        shares = point.tolist()
        sizes = [float(self.fixed.get(v, self.largest**share)) for v, share in enumerate(shares)]
        for edge, (u, v) in self.steps.ends.items():
            pairs = sizes[u] * sizes[v]
            slots = min(pairs ** shares[edge] - 1, pairs * (1 - 1e-9))
            sizes[edge] = self.fixed.get(edge, math.inf if edge in choice.full else slots)
        return sizes

    def _cost(self, sizes: Sequence[float], choice: _Choice) -> float:
        """Give the logarithm of the graph's value, in floats."""
        self.work += len(sizes)
        try:
            stages = self.steps.stages(sizes, choice.schedule)
            squares = (s.length * (s.used_length or 0) * s.speciality for s in stages)
            return math.log(min(1e300, sum(map(math.sqrt, squares))))
        except (ArithmeticError, ValueError):  # a share has underflowed, or a set is too large
            return 1000.0

    def whole_sizes(self, found: _Found) -> tuple[int, ...]:
        choice = found.choice
        free = [step for step in choice.key if step not in self.fixed]

        def cost(sizes: tuple[float, ...]) -> float:
            sets = sizes[: len(self.steps.vertices)]
            fits = min(sets) >= 1 and max(sets) <= self.largest and min(sizes) >= 0
            return self._cost(sizes, choice) if fits else math.inf

        def neighbours(sizes: tuple[float, ...], scale: float) -> Iterator[tuple[float, ...]]:
            for step in free:
                for sign in (1, -1):
                    moved = sizes[step] + sign * stride(int(sizes[step]), scale)
                    yield *sizes[:step], moved, *sizes[step + 1 :]

        start = tuple(np.rint(self._sizes(found.point, choice)).tolist())
        sizes = list(descended(start, cost, neighbours, [0.02, 0.002]))
        for edge, (u, v) in self.steps.ends.items():  # a file holds floats, so R is rounded up
            sizes[edge] = min(sizes[edge], float_above(Fraction(sizes[u]) * Fraction(sizes[v])))
        return tuple(map(int, sizes))
