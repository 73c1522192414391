"""The cost of a certificate tree in closed form.

At level l a negative input pays for at most B_l reads, and a positive one sends a flow with
Σ p² ≤ E_l. Adaptive weights √(E_l/B_l) then give the complexity Σ √(E_l·B_l).

Over bits a negative input pays at most once on each path, where it leaves it. So with the weights
t/B_l it pays at most t, and the complexity is √(Σ E_l·B_l). If it can enter only a share s of the
first level, that level gets a weight of its own: √((1 − s)·E_1·B_1) + √(s·Σ_{l>1} E_l·B_l).
"""

import math
from dataclasses import dataclass
from itertools import permutations

from .._problems.identity import Identity
from .._problems.pattern import Pattern
from .skeleton import Cost

_ROUNDING = 1 + 1e-13
"""More than the few dozen roundings of positive numbers in one cost."""


@dataclass(frozen=True)
class Levels:
    reads: list[float]
    energies: list[float]
    extended: bool
    share: float = 1.0

    @property
    def weights(self) -> list[float]:
        pairs = list(zip(self.energies, self.reads, strict=True))
        if not self.extended:
            return [math.sqrt(energy / reads) for energy, reads in pairs]
        if not 0 < self.share < 1:
            return [1 / reads for reads in self.reads]
        rest = math.sqrt(sum(energy * reads for energy, reads in pairs[1:]) / self.share)
        first = math.sqrt(self.energies[0] / self.reads[0] / (1 - self.share))
        return [first, *(rest / reads for reads in self.reads[1:])]

    def cost_with(self, c0: float) -> Cost:
        c1 = sum(e / w for e, w in zip(self.energies, self.weights, strict=True))
        return Cost(c0 * _ROUNDING, c1 * _ROUNDING)

    @property
    def cost(self) -> Cost:
        """For a tree in which all vertices of a level have as many children."""
        paid = [weight * reads for weight, reads in zip(self.weights, self.reads, strict=True)]
        if not self.extended:
            return self.cost_with(sum(paid))
        return self.cost_with((1 - self.share) * paid[0] + self.share * max(paid))


def placed_vertices(pattern: Pattern) -> list[list[str]]:
    """The vertices that each cell of the reading order and those before it touch."""
    cells = pattern.reading_order()
    return [
        list(dict.fromkeys(v for cell in cells[:k] for v in cell[:2]))
        for k in range(1, len(cells) + 1)
    ]


def pattern_levels(pattern: Pattern, n: int) -> Levels:
    """The tree has a path for each way to place the pattern, and a flow uses all for one copy."""
    names, placed = pattern.vertices, placed_vertices(pattern)

    def copy(places: tuple[int, ...]) -> set[tuple[int, int]]:
        return set(pattern.slots(len(names), dict(zip(names, places, strict=True))))

    own = copy(tuple(range(len(names))))
    ways = [places for places in permutations(range(len(names))) if copy(places) == own]
    starts = [{tuple(way[names.index(v)] for v in first) for way in ways} for first in placed]
    bits = all(edge.colour <= 1 for edge in pattern.edges)
    simple = not pattern.directed and all(edge.colour == 1 for edge in pattern.edges)
    return Levels(
        [float(math.perm(n, len(first))) for first in placed],
        [1 / len(found) for found in starts],
        bits,
        _turan_edges(n, len(names) - 1) / math.comb(n, 2) if simple else 1.0,
    )


def _turan_edges(n: int, parts: int) -> int:
    """The most edges without a clique on `parts` + 1 vertices, and so without the pattern (Turán)."""
    size, larger = divmod(n, parts)
    inside = larger * math.comb(size + 1, 2) + (parts - larger) * math.comb(size, 2)
    return math.comb(n, 2) - inside


def identity_levels(law: Identity, n: int) -> Levels:
    """One cell for each product. A table agrees with one path for each value of the variables."""
    reads = [float(n) ** count for count in law.variables_used()]
    return Levels(reads, [1.0] * len(reads), extended=False)


def tree_cost(origin: Pattern | Identity, n: int) -> Cost:
    """A bound on the cost of the certificate tree at any size, without building it."""
    if isinstance(origin, Identity):
        return identity_levels(origin, n).cost
    return pattern_levels(origin, n).cost if n >= origin.order else Cost(0.0, 0.0)
