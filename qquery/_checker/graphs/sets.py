"""The learning graph that loads r positions one at a time. Source: Belovs, arXiv:1105.4024.

The flow of a certificate of k positions first loads r − k others, and then those in any order. Each
level's edges have equal weights, and its flow is uniform on those that it uses.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.stages import Stage
from qquery._problems.goals import find_goals, smallest_set
from qquery._problems.problem import Problem
from qquery._problems.structures.subsets import Subsets

_MOST_RUNS = 64
"""The levels that load other positions are joined into at most so many stages."""
_LONGEST_CERTIFICATE = 5000


def certificate_size(problem: Problem) -> int:
    """Find a number of positions, from 1 on, that is enough to certify any positive input."""
    certificates = problem.certificates
    is_given = isinstance(certificates.structure, Subsets) or certificates.by_structure
    if is_given or not problem.domain.listable:
        return max(1, certificates.largest_size)
    return max([1, *(len(smallest_set(goal)) for goal in find_goals(problem).goals)])


def levels_name(first: int, last: int) -> str:
    return f"load number {first:,}" if first == last else f"load numbers {first:,} to {last:,}"


class SetGraph(Construction):
    name = "sets"
    marker = "held"
    phrase = "the graph of sets"
    scope = f"certificates of up to {_LONGEST_CERTIFICATE:,} positions"
    size_names = ("held",)
    is_general = True

    @classmethod
    def serves(cls, problem: Problem) -> bool:
        return problem.certificates.largest_size <= _LONGEST_CERTIFICATE

    @cached_property
    def certificate_size(self) -> int:
        return certificate_size(self.problem)

    @property
    def description(self) -> str:
        return f"the sets of up to {self.chosen[0]:,} positions"

    @property
    def rule(self) -> str:
        return f"a set that holds from {self.certificate_size:,} to {self.problem.positions:,}"

    def fits(self) -> bool:
        return self.certificate_size <= self.chosen[0] <= self.problem.positions

    def typical_sizes(self) -> tuple[int, ...]:
        n = self.problem.positions
        size = self.certificate_size
        return (min(n, max(size, round(n ** (size / (size + 1))) if size > 1 else 1)),)

    def counted(self) -> list[Stage]:
        return [*self._loading_others(), *self._loading_the_certificate()]

    def _loading_others(self) -> Iterator[Stage]:
        """Bound a run's mean speciality by that of its two ends, since it is convex in the level."""
        n = self.problem.positions
        size = self.certificate_size
        others = self.chosen[0] - size
        every = math.perm(n, size)
        for before, last in pairwise(
            sorted({others * k // _MOST_RUNS for k in range(_MOST_RUNS + 1)})
        ):
            ends = (Fraction(every, math.perm(n - loaded, size)) for loaded in (before + 1, last))
            yield Stage(levels_name(before + 1, last), last - before, sum(ends) / 2)

    def _loading_the_certificate(self) -> Iterator[Stage]:
        n = self.problem.positions
        size = self.certificate_size
        others = self.chosen[0] - size
        share = Fraction(math.perm(n - others, size), math.perm(n, size))
        for held in range(size):
            share *= Fraction(size - held, n - others - held)
            yield Stage(f"load part {held + 1:,} of the certificate", 1, 1 / share)
            share *= Fraction(others + held + 1, held + 1)


class Reading(Construction):
    """One edge that reads everything. A constant function needs none."""

    name = "reading"
    marker = "reading"
    phrase = "reading every position"
    is_general = True

    @classmethod
    def serves(cls, problem: Problem) -> bool:
        return True

    def counted(self) -> list[Stage]:
        is_constant = self.problem.certificates.constant is not None
        return [] if is_constant else [Stage("read", self.problem.positions, 1)]
