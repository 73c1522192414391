"""Orbits and stabilisers of a permutation group that is given by generators."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._types import Ints

Point = TypeVar("Point", bound=Hashable)


def orbit_numbers(size: int, permutations: Iterable[Ints]) -> Ints:
    """The orbit of each of `size` points, numbered from 0 without gaps."""
    numbers: Ints = np.arange(size, dtype=np.int32)
    count = size
    for image in permutations:
        moved = numbers[image]
        differ = moved != numbers
        if differ.any():
            ends = (numbers[differ], moved[differ])
            links = sparse.coo_array((np.ones(len(ends[0]), bool), ends), shape=(count, count))
            count, merged = connected_components(links, directed=False)
            numbers = merged[numbers]
    return numbers


def first_members(numbers: Ints) -> Ints:
    """The first point of each orbit."""
    first = np.empty(int(numbers.max(initial=-1)) + 1, np.intp)
    first[numbers[::-1]] = np.arange(len(numbers))[::-1]
    return first


def transversal(
    start: Point, degree: int, generators: Sequence[Ints], act: Callable[[Ints, Point], Point]
) -> dict[Point, Ints]:
    """For each point in the orbit of `start`, a permutation that takes `start` there."""
    carriers: dict[Point, Ints] = {start: np.arange(degree, dtype=np.int32)}
    queue = [start]
    for point in queue:
        for generator in generators:
            image = act(generator, point)
            if image not in carriers:
                carriers[image] = generator[carriers[point]]
                queue.append(image)
    return carriers


def stabiliser(
    carriers: dict[Point, Ints],
    generators: Sequence[Ints],
    act: Callable[[Ints, Point], Point],
    sample: int | None = None,
) -> list[Ints]:
    """Schreier generators for the stabiliser of the transversal's first point.

    With `sample`, that many seeded random elements instead. They may generate a subgroup only,
    which costs speed and never correctness.
    """
    start, identity = next(iter(carriers.items()))
    if sample is None:
        elements = [g[carrier] for carrier in carriers.values() for g in generators]
    else:
        rng = np.random.default_rng(0)
        pool = [*generators, *generators, identity, identity]
        for _ in range(60 * len(pool)):  # product replacement
            i, j = rng.choice(len(pool), 2, replace=False)
            pool[i] = pool[i][pool[j]]
        elements = pool[:sample]
    fixing = (np.argsort(carriers[act(g, start)])[g] for g in elements)
    return list({g.tobytes(): g for g in fixing if (g != identity).any()}.values())
