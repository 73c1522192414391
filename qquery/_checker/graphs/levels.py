"""The best plain learning graph where any k positions may be the certificate, with its dual.

The labels are all sets up to some size, and each edge loads one position. All edges of a level have
one weight. For the certificate M, a label S matters only through s = |S| and i = |S ∩ M|, so the edges
of a level fall into 2k classes: from each i they stay at i, or go up to i + 1. A level's speciality
is Σ flow²/share over its classes.

**The flow** is given by G[s, i], the part of it that holds more than i members of M at the level s.
Then G[s + 1, i] − G[s, i] goes up from i, and G[s, i − 1] − G[s + 1, i] stays, so it is conserved
whatever G is. Only some levels are listed, the borders, and G is linear between them. There both
flow² and 1/share are convex in s, so each lies under the line between its ends.

**The dual** is potentials a[s, i], which vanish at i = k and from the last border on. Let the mean
square of the drop along an edge be at most 1 at each level. Average over M: any graph then has
Σ weight·drop² ≤ C0 for some M, and so that M's flow has an energy of at least a[0, 0]²/C0. Hence
LG ≥ a[0, 0], provided that each M is the only certificate of some input.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError
from qquery._base.types import Arrays, Floats
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.sets import levels_name
from qquery._checker.graphs.stages import Stage
from qquery._checker.witness import Claim, Proof, Subject
from qquery._problems.problem import Problem
from qquery._problems.structures.subsets import Subsets

LONGEST_CERTIFICATE = 64
_ROUNDING = 1 + 1e-12
"""More than the roundings in a share, which is a product of 3k factors, and in a sum of 2k terms."""
_NEGLIGIBLE = 1e-250
"""A smaller share may have underflowed, so no flow may use its class."""


@dataclass(frozen=True)
class Runs:
    """The runs of levels between the borders, for certificates of `size` among `positions`."""

    positions: int
    size: int
    borders: Sequence[int]

    @cached_property
    def lengths(self) -> Floats:
        """A column with the number of levels in each run."""
        return np.array([[after - before] for before, after in pairwise(self.borders)], float)

    @property
    def firsts(self) -> Sequence[int]:
        return self.borders[:-1]

    @property
    def lasts(self) -> Sequence[int]:
        return [border - 1 for border in self.borders[1:]]

    def shares(self, inside: Sequence[int], outside: Sequence[int]) -> Floats:
        """Give the shares of the k classes that stay and of the k that go up, in a row for each run.

        A share has factors that rise with the level and factors that fall. The first are taken at
        the levels `inside`, and the second at the levels `outside`.
        """
        n = self.positions
        k = self.size

        def falling(starts: Sequence[int]) -> Floats:
            factors = (np.array(starts, float)[:, None] - np.arange(k)).clip(0) / float(n)
            return np.column_stack([np.ones(len(starts)), factors]).cumprod(1, dtype=float)

        ways = np.array([math.comb(k, i) for i in range(k)], float) / falling([n])[0, k]
        held = ways * falling(inside)[:, :k]
        left = falling([n - level - 1 for level in outside])[:, ::-1]
        return np.hstack([held * left[:, :k], held * left[:, 1:] * np.arange(k, 0, -1) / float(n)])

    def prices(self) -> list[Floats]:
        """Give what the square of each flow costs, at the first and at the last level of each run."""
        with np.errstate(divide="ignore", over="ignore"):
            ends = (self.shares(levels, levels) for levels in (self.firsts, self.lasts))
            first, last = (np.where(share > _NEGLIGIBLE, 1 / share, np.inf) for share in ends)
        is_long = self.lengths > 1
        near = np.where(is_long, (2 * self.lengths - 1) / (6 * self.lengths - 6).clip(1), 1 / 4)
        far = np.where(self.lengths == 2, 1e-300, 1 / 2 - near)
        return [near * first + far * last, near * last + far * first]


@dataclass(frozen=True, eq=False, repr=False)
class LevelGraph(Construction):
    name = "levels"
    marker = "level_borders"
    phrase = "the sets with the best weight on each level"
    is_general = True

    borders: tuple[int, ...] = ()
    crossed: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """G, with a row for each border."""
    dual_borders: tuple[int, ...] = ()
    potentials: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """a, with a row for each border of the dual but the last."""

    @classmethod
    def serves(cls, problem: Problem) -> bool:
        has_sizes = problem.certificates.structure is not None
        return has_sizes and 1 <= problem.certificates.largest_size <= LONGEST_CERTIFICATE

    @property
    def has_a_dual(self) -> bool:
        structure = self.problem.certificates.structure
        return isinstance(structure, Subsets) and structure.needs_every_set

    def _runs(self, borders: Sequence[int]) -> Runs:
        is_rising = all(before < after for before, after in pairwise(borders))
        if len(borders) < 2 or borders[0] or borders[-1] > self.problem.positions or not is_rising:
            raise CheckError("The borders must rise from 0 to at most the number of positions.")
        return Runs(self.problem.positions, self.problem.certificates.largest_size, borders)

    def counted(self) -> list[Stage]:
        runs = self._runs(self.borders)
        crossed = self.crossed
        if crossed[0].any() or (crossed[-1] != 1).any():
            raise CheckError("The flow must start at the root, and end on the whole certificate.")
        fewer = np.column_stack([np.ones(len(crossed)), crossed[:, :-1]])
        rising = np.diff(crossed, axis=0) / runs.lengths
        entering = np.diff(fewer, axis=0) / runs.lengths
        held = fewer - crossed
        of_one_level = fewer[:-1] - crossed[1:]
        specialities = np.zeros(len(rising))
        at_the_ends = _at_most(held[:-1], -rising), _at_most(held[1:], -entering)
        for staying, prices in zip(at_the_ends, runs.prices(), strict=True):
            flows = np.abs(np.hstack([np.where(runs.lengths > 1, staying, of_one_level), rising]))
            is_used = flows > 0
            squares = (flows + 1e-150) ** 2
            specialities += (squares * np.where(is_used, prices, 0)).sum(1) * _ROUNDING
        if not np.isfinite(specialities).all():
            raise CheckError("The flow uses edges that do not exist.")
        rows = zip(pairwise(runs.borders), specialities.tolist(), strict=True)
        return [Stage(levels_name(s + 1, t), t - s, speciality) for (s, t), speciality in rows]

    @cached_property
    def lower(self) -> float | None:
        if not self.dual_borders:
            return None
        if not self.has_a_dual:
            raise CheckError("The dual needs every set of k positions to be some only certificate.")
        runs = self._runs(self.dual_borders)
        at_borders = np.pad(self.potentials, [(0, 1), (0, 1)])
        before = at_borders[:-1]
        after = at_borders[1:]
        slopes = (before - after) / runs.lengths
        shares = runs.shares(runs.lasts, runs.firsts) + _NEGLIGIBLE
        steepest = 0.0
        for ends, slope in ((before, slopes[:, 1:]), (after, slopes[:, :-1])):
            drops = np.hstack([slopes[:, :-1], _at_most(-np.diff(ends, axis=1), slope)])
            steepest = max(steepest, (shares * drops**2).sum(1).max())
        return max(0.0, float(before[0, 0] / math.sqrt(steepest + 1e-100) / _ROUNDING))

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        size = subject.problem.certificates.largest_size
        borders = tuple(map(int, archive.reals(cls.marker, None)))
        crossed = archive.reals("level_flow", len(borders), size)
        graph = cls(subject.problem, (), borders, crossed)
        if "dual_borders" not in archive:
            return graph
        borders = tuple(map(int, archive.reals("dual_borders", None)))
        potentials = archive.reals("level_potentials", len(borders) - 1, size)
        return replace(graph, dual_borders=borders, potentials=potentials)

    def arrays(self) -> Arrays:
        arrays: Arrays = {self.marker: np.array(self.borders, float), "level_flow": self.crossed}
        if self.dual_borders:
            arrays["dual_borders"] = np.array(self.dual_borders, float)
            arrays["level_potentials"] = self.potentials
        return arrays

    def prove(self, claim: Claim) -> Proof:
        claim.require_floats("The graph of levels")
        return replace(super().prove(claim), least_graph=self.lower)


def _at_most(first: Floats, second: Floats) -> Floats:
    """Bound the size of a sum whose two terms were each rounded a few times."""
    return np.asarray(np.abs(first + second) + (np.abs(first) + np.abs(second)) * 2.0**-50)
