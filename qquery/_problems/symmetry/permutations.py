"""Orbits and stabilisers of a permutation group that is given by generators."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qquery._base.types import Ints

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
    sample: bool = False,
) -> list[Ints]:
    """Schreier generators for the stabiliser of the transversal's first point.

    With `sample`, a few seeded random elements instead. They may generate a subgroup only, which
    costs speed and never correctness.
    """
    start, identity = next(iter(carriers.items()))
    if sample:
        elements = _random_elements([*generators, identity]) if generators else []
    else:
        elements = [g[carrier] for carrier in carriers.values() for g in generators]
    needed: list[Ints] = []
    group = {identity.tobytes(): identity}
    for element in elements:
        fixing = np.argsort(carriers[act(element, start)])[element].astype(identity.dtype)
        if fixing.tobytes() not in group and not (sample and len(needed) >= 6):
            needed.append(fixing)
            _close(group, needed)
    return needed


def fixing_word(word: Ints, alphabet: int, generators: Sequence[Ints]) -> list[Ints]:
    """Permutations of literals that fix a word. For a long orbit they may generate a subgroup."""

    def act(literals: Ints, point: frozenset[int]) -> frozenset[int]:
        return frozenset(literals[list(point)].tolist())

    own = frozenset((np.arange(len(word)) * alphabet + word).tolist())
    carriers = transversal(own, len(word) * alphabet, generators, act)
    return stabiliser(carriers, generators, act, sample=len(carriers) > 200)


def _random_elements(generators: list[Ints]) -> list[Ints]:
    """Yield nearly uniform elements of the group, by the method of product replacement."""
    pool = generators * (1 + 12 // len(generators))
    for i, j in np.random.default_rng(0).integers(len(pool), size=(40 * len(pool), 2)):
        if i != j:
            pool[i] = pool[i][pool[j]]
    return pool


def _close(group: dict[bytes, Ints], generators: list[Ints], most: int = 2000) -> None:
    """Add products to `group` until it is closed, or has `most` elements."""
    queue = [*group.values()]
    for element in queue:
        for product in (g[element] for g in generators):
            if product.tobytes() not in group:
                group[product.tobytes()] = product
                queue.append(product)
        if len(group) >= most:
            return
