"""Listing a program's graph, as the checker describes it."""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from qquery._checker.graphs.programs import ProgramGraph
from qquery._learning_graphs.plain import LearningGraph, with_stage_weights
from qquery._learning_graphs.staged import Placement, StagedGraph, log10_comb
from qquery._problems.structures.pattern import automorphisms, slot

_VACANCY = -1
_NEGLIGIBLE = 1e-9
"""The weight of a stage whose used edges read nothing."""
_Slots = frozenset[tuple[int, ...]]


class _SetsAndSlots(NamedTuple):
    sets: tuple[frozenset[int], ...] = ()
    """The members of each vertex's set, with its vacancy."""
    slots: tuple[_Slots, ...] = ()


class _ListedProgram(StagedGraph[_SetsAndSlots]):
    def __init__(self, graph: ProgramGraph) -> None:
        self._graph = graph
        self._steps = steps = graph.steps
        self._sizes = sizes = list(graph.sizes.values())
        self._k = len(steps.vertices)
        self._full = {e for e, (u, v) in steps.ends.items() if sizes[e] == sizes[u] * sizes[v]}
        self._order = [step for step in graph.schedule if step not in self._full]
        self._cells = {cell[:2] for cell in steps.pattern.reading_order()}
        self._ways = (
            automorphisms(steps.pattern).tolist() if steps.is_symmetric else [range(self._k)]
        )
        self.n = steps.n
        self.pattern = steps.pattern
        self.root = _SetsAndSlots()
        self.stages = [stage.name for stage in graph.stages]

    def __str__(self) -> str:
        return self._graph.description

    def log10_edges(self) -> float:
        sizes = self._sizes
        pairs = {e: sizes[u] * sizes[v] for e, (u, v) in self._steps.ends.items()}
        vertices = sum(log10_comb(self.n, size - 1) for size in sizes[: self._k])
        vertices += sum(log10_comb(pairs[e], sizes[e]) for e in pairs)
        edges = [vertices]
        for step in self._order:
            choices = pairs.get(step, self.n + 1) - sizes[step]
            edges.append(vertices + math.log10(choices))
            vertices = edges[-1] - math.log10(sizes[step] + (step in pairs))
        return max(edges) + math.log10(sum(10 ** (each - max(edges)) for each in edges))

    def successors(self, stage: int, vertex: _SetsAndSlots) -> Iterator[_SetsAndSlots]:
        if not stage:
            yield from self._set_ups()
        elif (step := self._order[stage - 1]) < self._k:
            unused = (a for a in range(self.n) if a not in vertex.sets[step])
            yield from (self._filled(vertex, step, element) for element in unused)
        else:
            at = step - self._k
            for pair in product(*(vertex.sets[end] for end in self._steps.ends[step])):
                if pair not in vertex.slots[at]:
                    slots = *vertex.slots[:at], vertex.slots[at] | {pair}, *vertex.slots[at + 1 :]
                    yield _SetsAndSlots(vertex.sets, slots)

    def _set_ups(self) -> Iterator[_SetsAndSlots]:
        members = (combinations(range(self.n), size - 1) for size in self._sizes[: self._k])
        for chosen in product(*members):
            sets = tuple(frozenset([*each, _VACANCY]) for each in chosen)
            slots = (
                map(frozenset, combinations(product(sets[u], sets[v]), self._sizes[e]))
                for e, (u, v) in self._steps.ends.items()
            )
            yield from (_SetsAndSlots(sets, each) for each in product(*slots))

    def _filled(self, vertex: _SetsAndSlots, step: int, element: int) -> _SetsAndSlots:
        def at(end: int, member: int) -> int:
            return element if (end, member) == (step, _VACANCY) else member

        sets = (frozenset(at(v, a) for a in members) for v, members in enumerate(vertex.sets))
        slots = (
            frozenset((at(u, a), at(v, b)) for a, b in pairs)
            for (u, v), pairs in zip(self._steps.ends.values(), vertex.slots, strict=True)
        )
        return _SetsAndSlots(tuple(sets), tuple(slots))

    def takes(
        self, stage: int, vertex: _SetsAndSlots, successor: _SetsAndSlots, placement: Placement
    ) -> bool:
        copy = [placement[name] for name in self._steps.vertices]
        loaded = {*self._order[:stage], *self._full}

        def is_on_the_way(places: list[int]) -> bool:
            for v, members in enumerate(successor.sets):
                if members & {*copy, _VACANCY} != {places[v]}:
                    return False
            edges = zip(self._steps.ends.items(), successor.slots, strict=True)
            return all(
                ((places[u], places[v]) in pairs) == (e in loaded) for (e, (u, v)), pairs in edges
            )

        return any(
            is_on_the_way([copy[w] if v in loaded else _VACANCY for v, w in enumerate(way)])
            for way in self._ways
        )

    def label(self, vertex: _SetsAndSlots) -> set[int]:
        names = self._steps.vertices
        directed = self.pattern.directed
        held = [(v, v, a, a) for v, members in enumerate(vertex.sets) for a in members]
        for (u, v), pairs in zip(self._steps.ends.values(), vertex.slots, strict=False):
            held += [cell for a, b in pairs for cell in ((u, v, a, b), (v, u, b, a))]
        return {
            slot(self.n, a, b, directed)
            for u, v, a, b in held
            if (names[u], names[v]) in self._cells
            and _VACANCY not in (a, b)
            and (directed or a != b)
        }

    def named_sets(self, vertex: _SetsAndSlots) -> Mapping[str, Collection[int]]:
        sets = zip(self._steps.vertices, vertex.sets, strict=False)
        return {f"A{name}": members - {_VACANCY} for name, members in sets}


def listed_program(graph: ProgramGraph) -> LearningGraph:
    """List the graph, and give each stage the weight with which it was counted."""
    uniform = _ListedProgram(graph).listed(graph.problem)
    totals = np.array([stage.cost / (float(stage.length) or 1) for stage in graph.stages])
    weights = totals.clip(_NEGLIGIBLE) / np.bincount(uniform.stages)
    return with_stage_weights(uniform, weights)
