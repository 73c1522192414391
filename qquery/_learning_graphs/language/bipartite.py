"""The typed bipartite graph that a compiled program keeps for one edge of its pattern.

The smaller set has 2ℓ vertices and the larger 2g, and loading adds one to each. A move is the set of
pairs (smaller, larger) that it adds.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from random import Random

from qquery._base.errors import InputError
from qquery._learning_graphs.staged import log10_comb, log10_factorial

Pairs = frozenset[tuple[int, int]]
Sets = tuple[frozenset[int], frozenset[int]]


def _with_degree(pairs: Pairs, sets: Sets, side: int, degree: int) -> list[int]:
    degrees = Counter(pair[side] for pair in pairs)
    return sorted(v for v in sets[side] if degrees[v] == degree)


def _graphs(rows: Sequence[tuple[int, int]], room: dict[int, int], pairs: Pairs) -> Iterator[Pairs]:
    """Yield every way to give each (vertex, number) of `rows` that many new neighbours that have room."""
    if not rows:
        yield frozenset()
        return
    u, number = rows[0]
    for chosen in combinations([v for v in room if room[v] and (u, v) not in pairs], number):
        rest = room | {v: room[v] - 1 for v in chosen}
        yield from (later | {(u, v) for v in chosen} for later in _graphs(rows[1:], rest, pairs))


@dataclass(frozen=True)
class Bipartite:
    ell: int
    g: int
    d: int

    @property
    def dense(self) -> bool:
        return (2 * self.ell + 1) * self.d >= 2 * self.g + 1

    @property
    def h(self) -> int:
        """The new neighbours of each vertex in the two substages."""
        return (2 * self.g + 1) // (2 * self.ell + 1) if self.dense else 1

    @property
    def lam(self) -> int:
        """The degree of the larger set's vertices that the substages may use."""
        return self.d // self.h if self.dense else 0

    def check(self, name: str) -> None:
        small = 2 * self.ell + 1
        large = 2 * self.g + 1
        if self.dense and (large % small or self.d % self.h):
            raise InputError(
                f"The dense edge {name} needs h = (2·{self.g} + 1)/(2·{self.ell} + 1) to be an integer "
                f"that divides its degree {self.d}. Program.at(n) rounds exponents to such values."
            )
        if not self.dense and small * self.d + self.ell + 1 > large:
            raise InputError(
                f"The sparse edge {name} leaves too few vertices of degree 0 to hide in: it needs "
                f"(2ℓ + 1)·d + ℓ + 1 ≤ 2g + 1, with ℓ = {self.ell}, g = {self.g} and d = {self.d}."
            )

    def setups(self, sets: Sets) -> Iterator[Pairs]:
        small, large = map(sorted, sets)
        if not self.dense:
            yield from _graphs([(u, self.d) for u in small], dict.fromkeys(large, 1), frozenset())
            return
        for short in combinations(small, self.lam):
            rows = [(u, self.d - (u in short)) for u in small]
            for lacking in combinations(large, self.d):
                yield from _graphs(rows, {v: self.lam - (v in lacking) for v in large}, frozenset())

    def random_setup(self, sets: Sets, rng: Random) -> Pairs:
        """Return a circulant graph of the right type, relabelled and then mixed by switching pairs."""
        small, large = (rng.sample(sorted(side), len(side)) for side in sets)
        ends = (
            (u, ((i + self.dense) * self.d + t) % (2 * self.g + 1))
            for i, u in enumerate(small)
            for t in range(self.d)
        )
        pairs = [(u, large[at]) for u, at in ends if at < len(large)]
        present = set(pairs)
        for _ in range(5 * len(pairs) * self.dense):
            i = rng.randrange(len(pairs))
            k = rng.randrange(len(pairs))
            switched = (pairs[i][0], pairs[k][1]), (pairs[k][0], pairs[i][1])
            if present.isdisjoint(switched):
                present ^= {pairs[i], pairs[k], *switched}
                pairs[i], pairs[k] = switched
        return frozenset(pairs)

    def _joinable(self, pairs: Pairs, sets: Sets, side: int) -> tuple[list[int], int]:
        """Return the vertices that a new vertex on this side may be joined to, and how many it takes."""
        if not self.dense:
            return ([], 0) if side else (_with_degree(pairs, sets, 1, 0), self.d)
        short = _with_degree(pairs, sets, 1 - side, (self.d if side else self.lam) - 1)
        return short, len(short)

    def loads(self, pairs: Pairs, sets: Sets, side: int, new: int) -> Iterator[Pairs]:
        for chosen in combinations(*self._joinable(pairs, sets, side)):
            yield frozenset((v, new) if side else (new, v) for v in chosen)

    def random_load(
        self, pairs: Pairs, sets: Sets, side: int, target: tuple[int, int], rng: Random
    ) -> Pairs:
        pool, number = self._joinable(pairs, sets, side)
        chosen = rng.sample([v for v in pool if v != target[1 - side]], number)
        return frozenset((v, target[1]) if side else (target[0], v) for v in chosen)

    def additions(self, pairs: Pairs, sets: Sets, hiding: bool) -> Iterator[Pairs]:
        """Yield the ways to make a substage's additions.

        Substage I gives ℓ vertices h new neighbours each, all distinct. Substage II does so for one.
        """
        room = dict.fromkeys(_with_degree(pairs, sets, 1, self.lam), 1)
        for chosen in combinations(_with_degree(pairs, sets, 0, self.d), self.ell if hiding else 1):
            yield from _graphs([(u, self.h) for u in chosen], room, pairs)

    def random_addition(
        self, pairs: Pairs, sets: Sets, hiding: bool, target: tuple[int, int], rng: Random
    ) -> Pairs:
        pool = [v for v in _with_degree(pairs, sets, 1, self.lam) if v != target[1]]
        added = set() if hiding else {target}
        for u in rng.sample(sorted(sets[0] - {target[0]}), self.ell) if hiding else [target[0]]:
            chosen = set(
                rng.sample([v for v in pool if (u, v) not in pairs], self.h - (not hiding))
            )
            added |= {(u, v) for v in chosen}
            pool = [v for v in pool if v not in chosen]
        return frozenset(added)

    @staticmethod
    def avoids(added: Collection[tuple[int, int]], target: tuple[int, int]) -> bool:
        return all(u != target[0] and v != target[1] for u, v in added)

    def log10_setups(self) -> float:
        """Estimate the logarithm of the number of set-ups.

        Exact when sparse; by the configuration model, an overestimate, when dense.
        """
        ell = self.ell
        g = self.g
        d = self.d
        lam = self.lam
        if not self.dense:
            return (
                log10_factorial(2 * g)
                - log10_factorial(2 * g - 2 * ell * d)
                - 2 * ell * log10_factorial(d)
            )
        small = (2 * ell - lam) * log10_factorial(d) + lam * log10_factorial(d - 1)
        large = (2 * g - d) * log10_factorial(lam) + d * log10_factorial(lam - 1)
        return (
            log10_comb(2 * ell, lam)
            + log10_comb(2 * g, d)
            + log10_factorial(2 * ell * d - lam)
            - small
            - large
        )

    def log10_additions(self, hiding: bool) -> float:
        free = 2 * self.g + 1 - (self.d if self.dense else (2 * self.ell + 1) * self.d)
        if not hiding:
            left = free * (self.ell + 1) / (2 * self.ell + 1) if self.dense else free - self.ell
            return log10_comb(self.ell + 1, 1) + log10_comb(left, self.h)
        orders = log10_factorial(free) - log10_factorial(free - self.ell * self.h)
        return log10_comb(2 * self.ell + 1, self.ell) + orders - self.ell * log10_factorial(self.h)
