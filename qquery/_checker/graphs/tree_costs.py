"""The cost of a certificate tree in closed form.

At level l a negative input pays for at most B_l reads, and a positive one sends a flow with
Σ p² ≤ E_l. Adaptive weights √(E_l/B_l) then give the complexity Σ √(E_l·B_l).

Over bits a negative input pays at most once on each path, where it leaves it. Let P_l = B_l·w_l
rise with l, and let at most the share s_l of the paths be followed past the level l. Then it pays
at most Σ (s_(l−1) − s_l)·P_l. The best P_l is √(E_l·B_l / (s_(l−1) − s_l)), once neighbouring levels
are pooled until that rises. With no knowledge of the shares, the complexity is √(Σ E_l·B_l).
"""

import math
import operator
from dataclasses import dataclass
from functools import singledispatch
from itertools import accumulate, pairwise
from typing import NamedTuple

from qquery._checker.graphs.extremal import entered_shares
from qquery._checker.graphs.flows import Cost
from qquery._problems.structures.copies import PatternCopies
from qquery._problems.structures.failures import IdentityFailures
from qquery._problems.structures.pattern import Pattern, images_of
from qquery._problems.structures.structure import Structure

_ROUNDING = 1 + 1e-13
"""More than the few dozen roundings of positive numbers in one cost."""
_LEAST_SHARE = 1e-12
"""Keeps the weight of a level finite where no negative input can leave a path."""


class _Pool(NamedTuple):
    """Neighbouring levels that share one P."""

    levels: int
    load: float
    leaving: float

    @property
    def paid(self) -> float:
        return math.sqrt(self.load / self.leaving)


@dataclass(frozen=True)
class Levels:
    reads: list[float]
    energies: list[float]
    extended: bool
    shares: tuple[float, ...] = ()
    """The s_l, as far as they are known."""

    @property
    def _leaving(self) -> list[float]:
        """s_(l−1) − s_l. No negative input follows a path to its end."""
        inner = len(self.reads) - 1
        shares = [1.0, *[*self.shares, *[1.0] * inner][:inner], 0.0]
        return [before - after for before, after in pairwise(accumulate(shares, min))]

    @property
    def weights(self) -> list[float]:
        pairs = list(zip(self.energies, self.reads, strict=True))
        if not self.extended:
            return [math.sqrt(energy / reads) for energy, reads in pairs]
        pools: list[_Pool] = []
        for (energy, reads), leaving in zip(pairs, self._leaving, strict=True):
            pool = _Pool(1, energy * reads, max(leaving, _LEAST_SHARE / self.reads[-1]))
            while pools and pools[-1].paid >= pool.paid:
                pool = _Pool(*map(operator.add, pool, pools.pop()))
            pools.append(pool)
        paid = [pool.paid for pool in pools for _ in range(pool.levels)]
        return [total / reads for total, reads in zip(paid, self.reads, strict=True)]

    def cost_with(self, c0: float) -> Cost:
        c1 = sum(e / w for e, w in zip(self.energies, self.weights, strict=True))
        return Cost(c0 * _ROUNDING, c1 * _ROUNDING)

    @property
    def cost(self) -> Cost:
        """The two costs, where all vertices of a level have as many children."""
        paid = [weight * reads for weight, reads in zip(self.weights, self.reads, strict=True)]
        if not self.extended:
            return self.cost_with(sum(paid))
        return self.cost_with(sum(map(operator.mul, self._leaving, accumulate(paid, max))))


def placed_vertices(pattern: Pattern) -> list[list[str]]:
    """Return the vertices that each cell of the reading order and those before it touch."""
    cells = pattern.reading_order()
    return [
        list(dict.fromkeys(v for cell in cells[:k] for v in cell[:2]))
        for k in range(1, len(cells) + 1)
    ]


def pattern_levels(pattern: Pattern, n: int) -> Levels:
    """Cost the levels of a pattern's tree.

    The tree has a path for each way to place the pattern, and a flow uses all for one copy.
    """
    placed = placed_vertices(pattern)
    bits = all(edge.colour <= 1 for edge in pattern.edges)
    return Levels(
        [float(math.perm(n, len(first))) for first in placed],
        [1 / images_of(pattern, frozenset(first)) for first in placed],
        bits,
        tuple(entered_shares(pattern, n)),
    )


@singledispatch
def tree_levels(structure: Structure | None) -> Levels | None:
    """Cost the levels of the certificate tree without building it, if there is a closed form."""
    return None


@tree_levels.register
def _(structure: PatternCopies) -> Levels:
    if not structure.fits:
        return Levels([], [], extended=False)
    return pattern_levels(structure.pattern, structure.n)


@tree_levels.register
def _(structure: IdentityFailures) -> Levels:
    """Read one cell for each product. A table agrees with one path for each value of the variables."""
    reads = [float(structure.n) ** count for count in structure.law.variables_used()]
    return Levels(reads, [1.0] * len(reads), extended=False)
