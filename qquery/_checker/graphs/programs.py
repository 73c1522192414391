"""Any program of Lee, Magniez and Santha (arXiv:1210.1014), counted at any n.

Each vertex v of the pattern has a set of r_v elements. Each edge e = uv holds m_e slots among the
R_e = r_u·r_v pairs. The paper fixes every degree. Mean lengths are enough, so here the slots are
uniformly random, and no condition of admissibility is needed.

- The set-up chooses r_v − 1 members for each v, and one vacancy. It chooses the slots, also at the
  vacancies, and loads those between members.
- To load v, fill its vacancy, and load its slots whose other end is a member. The vertex forgets
  which member is new.
- To load e, add one more slot. An edge that holds all its slots needs no stage.

The flow keeps the k vertices of the copy out of the set-up, and each e's slot between two vacancies.
It splits evenly over the pattern's automorphisms. An identity uses none: the sets may overlap, so one
graph serves every contraction. A position that is loaded twice is counted twice.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self, TypeAlias

from qquery._base.archive import Archive
from qquery._base.errors import InputError, LimitError
from qquery._base.types import Arrays
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.stages import Stage
from qquery._checker.witness import Subject
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import PatternCopies
from qquery._problems.structures.failures import IdentityFailures
from qquery._problems.structures.pattern import Pattern, images_of

Number: TypeAlias = Fraction | float


@dataclass(frozen=True)
class Steps:
    """What a program for this pattern loads. The steps are numbered: the vertices, then the edges."""

    pattern: Pattern
    n: int
    is_symmetric: bool
    """Whether the flow splits over the pattern's automorphisms."""

    @classmethod
    def of(cls, problem: Problem) -> "Steps | None":
        structure = problem.certificates.structure
        steps = None
        if isinstance(structure, PatternCopies) and structure.fits:
            steps = cls(structure.pattern, structure.n, is_symmetric=True)
        elif isinstance(structure, IdentityFailures):
            with suppress(LimitError):
                steps = cls(structure.law.pattern(), structure.n, is_symmetric=False)
        return steps if steps and len(steps.vertices) <= steps.n else None

    @cached_property
    def vertices(self) -> tuple[str, ...]:
        return self.pattern.vertices

    @cached_property
    def ends(self) -> dict[int, tuple[int, int]]:
        """The two vertices of each edge."""
        number = self.vertices.index
        links = enumerate(self.pattern.links, len(self.vertices))
        return {edge: (number(u), number(v)) for edge, (u, v) in links}

    @cached_property
    def names(self) -> list[str]:
        return [*self.vertices, *map("-".join, self.pattern.links)]

    @cached_property
    def widths(self) -> list[int]:
        """The positions that one member of a vertex's set reads, or one slot of an edge."""
        cells = Counter(
            frozenset(ends) for ends in {cell[:2] for cell in self.pattern.reading_order()}
        )
        parts = [*([v] for v in self.vertices), *self.pattern.links]
        return [cells[frozenset(part)] for part in parts]

    @cached_property
    def _images(self) -> dict[int, int]:
        return {}

    def images(self, loaded: int) -> int:
        """Count the ways in which a flow places the vertices whose bits are set."""
        if self.is_symmetric and loaded not in self._images:
            names = frozenset(v for k, v in enumerate(self.vertices) if loaded >> k & 1)
            self._images[loaded] = images_of(self.pattern, names)
        return self._images.get(loaded, 1)

    def allows(self, schedule: Sequence[int]) -> bool:
        """Tell whether each step comes once, and each edge after its ends."""
        place = {step: k for k, step in enumerate(schedule)}
        is_whole = sorted(schedule) == list(range(len(self.names)))
        return is_whole and all(
            place[e] > max(place[u], place[v]) for e, (u, v) in self.ends.items()
        )

    def stages(self, sizes: Sequence[Number], schedule: Sequence[int]) -> Iterator[Stage]:
        """Count the stages, in the arithmetic of the sizes. An edge with m ≥ R is full."""
        n = self.n
        k = len(self.vertices)
        widths = self.widths
        length: Number = sum(widths[v] * (sizes[v] - 1) for v in range(k))
        used_length: Number = length
        share: Number = math.prod((n - r + 1 - i) / (n - i) for r in sizes[:k] for i in range(k))
        edges: dict[int, _Edge] = {}
        for e, (u, v) in self.ends.items():
            edges[e] = edge = _Edge(sizes[u] * sizes[v], sizes[e], widths[e])
            between_members = (sizes[u] - 1) * (sizes[v] - 1)
            length += between_members * edge.mean
            used_length += between_members * edge.used_mean
            share *= 1 if edge.is_full else (edge.pairs - edge.slots) / edge.pairs
        yield Stage("set-up", length, 1 / share, used_length)
        loaded = 0
        for step in schedule:
            length = used_length = widths[step]
            if step < k:
                for e, other in self._edges_at[step]:
                    is_loaded = loaded >> other & 1
                    length += (sizes[other] - 1 + is_loaded) * edges[e].mean
                    used_members = sizes[other] - 1 + (is_loaded and edges[e].is_full)
                    used_length += used_members * edges[e].used_mean
                loaded |= 1 << step
                choices: Number = n - sizes[step] + 1
                merged = sizes[step]
            elif edges[step].is_full:
                continue
            else:
                choices = edges[step].pairs - sizes[step]
                merged = sizes[step] + 1
            speciality = choices / share / self.images(loaded)
            yield Stage(f"load {self.names[step]}", length, speciality, used_length)
            share *= merged / choices

    @cached_property
    def _edges_at(self) -> list[list[tuple[int, int]]]:
        """For each vertex, its edges with their other ends."""
        return [
            [(e, sum(ends) - v) for e, ends in self.ends.items() if v in ends]
            for v in range(len(self.vertices))
        ]


class _Edge:
    def __init__(self, pairs: Number, slots: Number, width: int) -> None:
        self.pairs = pairs
        self.slots = slots
        self.is_full = slots >= pairs
        self.mean = width if self.is_full else width * slots / pairs
        """The positions that one pair reads, on average over all vertices."""
        self.used_mean = width * slots / (pairs - 1) if slots and not self.is_full else self.mean
        """The same over the vertices that a flow passes, for a pair other than the copy's."""


@dataclass(frozen=True, eq=False, repr=False)
class ProgramGraph(Construction):
    name = "program"
    marker = "program_sizes"
    phrase = "a program of the paper"
    scope = "patterns and identities with at most n vertices"
    rule = "sets of 1 to n − k + 1 elements, for a pattern of k vertices, and a valid schedule"

    schedule: tuple[int, ...] = ()

    @classmethod
    def serves(cls, problem: Problem) -> bool:
        return Steps.of(problem) is not None

    @cached_property
    def steps(self) -> Steps:
        steps = Steps.of(self.problem)
        if steps is None:
            raise InputError(f"{self.problem.name} does not have {self.phrase}.")
        return steps

    @property
    def size_names(self) -> tuple[str, ...]:
        """Name them as r1 and m1-2, or for other vertices than numbers as r[x] and m[x-y]."""
        steps = self.steps
        form = "{}{}" if all(map(str.isdecimal, steps.vertices)) else "{}[{}]"
        letters = ("m" if step in steps.ends else "r" for step in range(len(steps.names)))
        return tuple(map(form.format, letters, steps.names))

    @property
    def sizes(self) -> dict[str, int]:
        sizes = list(self.chosen)
        for edge, (u, v) in self.steps.ends.items():
            sizes[edge] = min(sizes[edge], sizes[u] * sizes[v])
        return dict(zip(self.size_names, sizes, strict=True))

    def fits(self) -> bool:
        k = len(self.steps.vertices)
        sets_fit = all(1 <= size <= self.steps.n - k + 1 for size in self.chosen[:k])
        return sets_fit and min(self.chosen) >= 0 and self.steps.allows(self.schedule)

    def counted(self) -> list[Stage]:
        return list(self.steps.stages(list(map(Fraction, self.chosen)), self.schedule))

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        graph = super().read(archive, subject)
        count = len(graph.chosen)
        schedule = archive.integers("program_schedule", count, below=count)
        return replace(graph, schedule=tuple(schedule.tolist()))

    def arrays(self) -> Arrays:
        return super().arrays() | {"program_schedule": self.schedule}
