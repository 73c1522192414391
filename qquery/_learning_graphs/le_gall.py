"""Listing Le Gall's graph, as the checker describes it.

Vertices that have read the same are merged, which raises no resistance and no payment.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, permutations, product

from qquery._base.limits import choices, power, require
from qquery._base.time_limits import check_time
from qquery._checker.graphs.flows import Cost
from qquery._checker.graphs.le_gall import F_STAGES, LeGallGraph
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph, vouched
from qquery._problems.structures.pattern import slot

_Pair = tuple[int, int]
_Merged = dict[tuple[tuple[int, ...], int], dict[tuple[int, ...], float]]
"""For the positions held and the one that is read, the weight under each of the symbols held."""
_MEASURED_VERTICES = 5
"""Up to here the cost is measured on every input. Beyond it, the closed form stands."""
_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class _Edge:
    stage: int
    held: Sequence[_Pair]
    loads: Sequence[_Pair]
    needs: Sequence[_Pair] = ()
    """It is there only if all these pairs are edges of the input."""
    avoids: Sequence[tuple[_Pair, _Pair]] = ()
    """And only if in none of these both are."""


def listed_le_gall(graph: LeGallGraph) -> AdaptiveLearningGraph:
    import networkx

    n = graph.problem.shape.size
    x, a, b = graph.chosen
    sets = choices(n, x) * choices(n - x, a) * (n - x - a) * choices(a, b) * b * b
    require(
        "listed_edges", sets * power(2, x * a + b), "Le Gall's graph", "It runs on few vertices."
    )
    weights = _stage_weights(graph)
    merged: _Merged = {}
    for sample in combinations(range(n), x):
        check_time()
        for edge in _edges(n, sample, a, b):
            _merge(edge, weights[edge.stage], n, merged)
    digraph = networkx.DiGraph()
    for (held, load), by_symbols in merged.items():
        for symbols, weight in by_symbols.items():
            tail = frozenset(zip(held, symbols, strict=True))
            digraph.add_edges_from(((tail, tail | {(load, bit)}) for bit in (0, 1)), weight=weight)
    listed = AdaptiveLearningGraph.from_networkx(digraph, graph.problem)
    cost = Cost(graph.value**2 * _ROUNDING, _ROUNDING)
    listed = replace(listed, description=graph.description)
    if n <= _MEASURED_VERTICES:
        return listed
    has_single_reads = (
        x == 1 and a <= 3
    )  # a longer edge reads in one order, which breaks the symmetry
    return vouched(listed, cost, symmetric=has_single_reads)


def _stage_weights(graph: LeGallGraph) -> list[float]:
    n = graph.problem.shape.size
    x, a, b = graph.chosen
    outer = math.comb(n - x - 3, a - 2)
    inner = 3 * outer * math.comb(a - 2, b - 2)
    used = [outer, 3 * outer, 6 * outer, inner, 2 * inner, 2 * inner, inner, 2, 2, 1]
    weights = []
    for number, (stage, count) in enumerate(zip(graph.stages, used, strict=True)):
        branch = graph.stages[:F_STAGES] if number < F_STAGES else graph.stages[F_STAGES:]
        total = sum(each.cost for each in branch)
        weights.append(total / (count * math.sqrt(stage.speciality) * math.comb(n, x)))
    return weights


def _edges(n: int, sample: Sequence[int], a: int, b: int) -> Iterator[_Edge]:
    """Yield the edges that follow one choice of X."""
    others = [v for v in range(n) if v not in sample]
    yield from _loading(0, [], sample, others, a)
    for outer in combinations(others, a):
        held = list(product(sample, outer))
        for w in (v for v in others if v not in outer):
            yield from _loading(3, held, [w], outer, b)
            for inner in combinations(outer, b):
                for u, v in combinations(inner, 2):
                    wedges = [((z, u), (z, v)) for z in sample]
                    yield _Edge(
                        6, [*held, *product([w], inner)], [(u, v)], [(w, u), (w, v)], wedges
                    )
    for z in sample:
        rest = [v for v in range(n) if v != z]
        yield from (_Edge(7, [], [(z, u)]) for u in rest)
        for u, v in permutations(rest, 2):
            yield _Edge(8, [(z, u)], [(z, v)], [(z, u)])
            if u < v:
                yield _Edge(9, [(z, u), (z, v)], [(u, v)], [(z, u), (z, v)])


def _loading(
    first: int, held: list[_Pair], side: Sequence[int], among: Sequence[int], size: int
) -> Iterator[_Edge]:
    """Yield the three stages that join a side to a set: all its members but two, and then each."""
    for most in combinations(among, size - 2):
        yield _Edge(first, held, list(product(side, most)))
    for step in (1, 2):
        for members in combinations(among, size - 3 + step):
            for v in (v for v in among if v not in members):
                yield _Edge(
                    first + step, [*held, *product(side, members)], list(product(side, [v]))
                )


def _merge(edge: _Edge, weight: float, n: int, merged: _Merged) -> None:
    """Add the edge as a path of single reads, under each assignment that it is there for."""
    held = [slot(n, *pair, False) for pair in edge.held]
    needs = [slot(n, *pair, False) for pair in edge.needs]
    avoids = [[slot(n, *pair, False) for pair in both] for both in edge.avoids]
    for load in (slot(n, *pair, False) for pair in edge.loads):
        held.sort()
        by_symbols = merged.setdefault((tuple(held), load), defaultdict(float))
        for symbols in product((0, 1), repeat=len(held)):
            bit = dict(zip(held, symbols, strict=True))
            if all(map(bit.get, needs)) and not any(all(map(bit.get, both)) for both in avoids):
                by_symbols[symbols] += weight
        held.append(load)
