"""The compiler of the main theorem: from a program with integer parameters to a learning graph."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import combinations
from random import Random
from typing import NamedTuple, TypeVar

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._learning_graphs.language.bipartite import Bipartite, Pairs, Sets
from qquery._learning_graphs.language.program import Program, step_name
from qquery._learning_graphs.staged import Placement, StagedGraph, log10_comb
from qquery._problems.structures.pattern import link, slot

Item = TypeVar("Item")


class Database(NamedTuple):
    """A vertex of a compiled graph.

    >>> qquery.Database(sets=(frozenset({0}), frozenset({1})), graphs=()).sets[1]
    frozenset({1})
    """

    sets: tuple[frozenset[int], ...]
    """One set for each vertex of the pattern, in the order of `Pattern.vertices`."""
    graphs: tuple[Pairs, ...]
    """For each of `Pattern.links`, pairs (vertex of the smaller set, vertex of the larger)."""


class CompiledProgram(StagedGraph[Database]):
    """A program's learning graph, described lazily. `listed` builds it; `sample_path` does not.

    `program` needs integer parameters, such as `Program.at` gives.
    Source: Lee, Magniez and Santha, arXiv:1210.1014.

    >>> program = qquery.best_program("K3").program.at(1000)
    >>> qquery.CompiledProgram(program).log10_edges() > 100
    True
    """

    def __init__(self, program: Program) -> None:
        if program.n is None:
            raise InputError("Only integer parameters can be compiled: use program.at(n).")
        self.program = program
        self.n = program.n
        self.pattern = program.pattern
        names = self.pattern.vertices
        links = self.pattern.links
        self._radii = [int(program._sizes[name]) for name in names]
        self._ends = [tuple(map(names.index, program._ordered(edge))) for edge in links]
        self._parts = [
            Bipartite(self._radii[small], self._radii[large], int(program._degrees[edge]))
            for edge, (small, large) in zip(links, self._ends, strict=True)
        ]
        for edge, part in zip(links, self._parts, strict=True):
            part.check(step_name(edge))
        self._moves = [("set-up", 0)]
        stages = ["set-up"]
        for step in program.steps:
            kinds = ["vertex"] if isinstance(step, str) else ["hide", "edge"]
            self._moves += [
                (k, names.index(step) if isinstance(step, str) else links.index(step))
                for k in kinds
            ]
            stages += [
                f"{'hide' if kind == 'hide' else 'load'} {step_name(step)}" for kind in kinds
            ]
        self.stages = stages
        self.root = Database((), ())

    def __str__(self) -> str:
        return f"the compiled program for {self.pattern} at n = {self.n}"

    def _sets(self, sets: tuple[frozenset[int], ...], e: int) -> Sets:
        return sets[self._ends[e][0]], sets[self._ends[e][1]]

    def _target(self, e: int, placement: Placement) -> tuple[int, int]:
        small, large = (placement[self.pattern.vertices[i]] for i in self._ends[e])
        return small, large

    def _incident(self, i: int) -> list[tuple[int, int]]:
        """Return the links at a vertex, each with the side that the vertex is on."""
        return [(e, ends.index(i)) for e, ends in enumerate(self._ends) if i in ends]

    def _extended(
        self, vertex: Database, added: dict[int, Pairs], i: int = -1, new: int = 0
    ) -> Database:
        sets = list(vertex.sets)
        graphs = list(vertex.graphs)
        if i >= 0:
            sets[i] |= {new}
        for e, pairs in added.items():
            graphs[e] |= pairs
        return Database(tuple(sets), tuple(graphs))

    def successors(self, stage: int, vertex: Database) -> Iterator[Database]:
        kind, at = self._moves[stage]
        parts = self._parts
        if kind == "set-up":
            for sets in _lazy_product([partial(_subsets, self.n, 2 * r) for r in self._radii]):
                choices = [partial(p.setups, self._sets(sets, e)) for e, p in enumerate(parts)]
                yield from (Database(sets, graphs) for graphs in _lazy_product(choices))
        elif kind == "vertex":
            links = dict(self._incident(at))
            for new in (v for v in range(self.n) if v not in vertex.sets[at]):
                loads = [
                    partial(parts[e].loads, vertex.graphs[e], self._sets(vertex.sets, e), side, new)
                    for e, side in links.items()
                ]
                for added in _lazy_product(loads):
                    yield self._extended(vertex, dict(zip(links, added, strict=True)), at, new)
        else:
            for pairs in parts[at].additions(
                vertex.graphs[at], self._sets(vertex.sets, at), kind == "hide"
            ):
                yield self._extended(vertex, {at: pairs})

    def takes(
        self, stage: int, vertex: Database, successor: Database, placement: Placement
    ) -> bool:
        kind, at = self._moves[stage]
        names = self.pattern.vertices
        if kind == "set-up":
            return all(
                placement[v] not in chosen for v, chosen in zip(names, successor.sets, strict=True)
            )
        if kind == "vertex":
            unloaded = (
                self._target(e, placement) not in successor.graphs[e] for e, _ in self._incident(at)
            )
            return placement[names[at]] in successor.sets[at] and all(unloaded)
        added = successor.graphs[at] - vertex.graphs[at]
        target = self._target(at, placement)
        return Bipartite.avoids(added, target) if kind == "hide" else target in added

    def sample_path(self, placement: Placement, seed: int = 0) -> list[Database]:
        """Return a random path of the flow for one copy of the pattern: the vertex after each stage.

        Any path of the flow can be drawn, but the dense choices are only close to uniform.

        Args:
            placement: The input's vertex on which each vertex of the pattern stands.
            seed: Fixes the random choices, so that a call can be repeated.

        Returns:
            The vertices along the path.

        Raises:
            InputError: The placement is no copy of the pattern.
        """
        names = self.pattern.vertices
        parts = self._parts
        rng = Random(seed)
        if set(placement) != set(names) or not all(0 <= v < self.n for v in placement.values()):
            raise InputError(
                f"A placement puts each of {', '.join(names)} on a vertex below {self.n}."
            )
        slots = sum(self._radii) + sum(part.ell * part.d for part in parts)
        require("listed_edges", 2 * slots, "One label of this graph", "Use a smaller n.")
        sets = tuple(
            frozenset(v + (v >= placement[name]) for v in rng.sample(range(self.n - 1), 2 * r))
            for name, r in zip(names, self._radii, strict=True)
        )
        path = [
            Database(
                sets, tuple(p.random_setup(self._sets(sets, e), rng) for e, p in enumerate(parts))
            )
        ]
        for kind, at in self._moves[1:]:
            sets, graphs = path[-1]
            if kind == "vertex":
                added = {
                    e: parts[e].random_load(
                        graphs[e], self._sets(sets, e), side, self._target(e, placement), rng
                    )
                    for e, side in self._incident(at)
                }
                path.append(self._extended(path[-1], added, at, placement[names[at]]))
            else:
                target = self._target(at, placement)
                pairs = parts[at].random_addition(
                    graphs[at], self._sets(sets, at), kind == "hide", target, rng
                )
                path.append(self._extended(path[-1], {at: pairs}))
        return path

    def named_sets(self, vertex: Database) -> dict[str, frozenset[int]]:
        names = (f"A{name}" for name in self.pattern.vertices)
        return dict(zip(names, vertex.sets, strict=False))

    def label(self, vertex: Database) -> set[int]:
        """Return the positions that a vertex has read.

        Each pair is read in the directions of its pattern edge, and a loop on its whole set.

        Args:
            vertex: A vertex of the graph, such as `sample_path` gives.

        Returns:
            The set of positions.
        """
        read: set[int] = set()
        for loop, at, forwards in self._readings if vertex.sets else ():
            pairs = ((v, v) for v in vertex.sets[at]) if loop else vertex.graphs[at]
            ordered = pairs if forwards else ((v, u) for u, v in pairs)
            read.update(
                slot(self.n, u, v, self._directed) for u, v in ordered if self._directed or u != v
            )
        return read

    @cached_property
    def _directed(self) -> bool:
        return self.pattern.directed

    @cached_property
    def _readings(self) -> list[tuple[bool, int, bool]]:
        """Whether a loop is read, on which set or link, and whether from the smaller set."""
        names = self.pattern.vertices
        readings = []
        for edge in self.pattern.edges:
            if edge.tail == edge.head:
                readings.append((True, names.index(edge.tail), True))
                continue
            e = self.pattern.links.index(link(edge.tail, edge.head))
            forwards = names[self._ends[e][0]] == edge.tail
            readings.append((False, e, forwards))
            if self._directed and not edge.directed:
                readings.append((False, e, not forwards))
        return readings

    def log10_edges(self) -> float:
        """Estimate the logarithm of the number of edges.

        Each stage multiplies by its out-degree, and divides by the ways to reach one vertex.
        """
        vertices = sum(log10_comb(self.n, 2 * r) for r in self._radii)
        vertices += sum(part.log10_setups() for part in self._parts)
        sizes = [vertices]
        for kind, at in self._moves[1:]:
            if kind == "vertex":
                sparse = [
                    p
                    for e, side in self._incident(at)
                    if not (p := self._parts[e]).dense and not side
                ]
                out = math.log10(self.n - 2 * self._radii[at])
                out += sum(log10_comb(2 * p.g + 1 - 2 * p.ell * p.d, p.d) for p in sparse)
                merged = 2 * self._radii[at] + 1
            else:
                part = self._parts[at]
                out = part.log10_additions(kind == "hide")
                merged = (part.ell + 1 if kind == "edge" else 1) * (1 if part.dense else part.d + 1)
            sizes.append(vertices + out)
            vertices += out - math.log10(merged)
        return max(sizes) + math.log10(sum(10 ** (size - max(sizes)) for size in sizes))


def _lazy_product(factors: Sequence[Callable[[], Iterable[Item]]]) -> Iterator[tuple[Item, ...]]:
    """Do as itertools.product, which would list each factor first."""
    if not factors:
        yield ()
        return
    for first in factors[0]():
        yield from ((first, *rest) for rest in _lazy_product(factors[1:]))


def _subsets(n: int, size: int) -> Iterator[frozenset[int]]:
    return map(frozenset, combinations(range(n), size))
