"""Orbits and stabilisers of a permutation group that is given by generators."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qquery._base.types import Ints, RowIndex

Point = TypeVar("Point", bound=Hashable)
Element = TypeVar("Element")

MOST_ELEMENTS = 50_000
_MOST_FOR_A_TABLE = 2000
"""A larger group saves more work, but its table and its change of basis grow with its square."""
_MOST_SAMPLED = 6
"""A sampled stabiliser gets at most this many generators."""


def orbit_numbers(size: int, permutations: Iterable[Ints]) -> Ints:
    """Return the orbit of each of `size` points, numbered from 0 without gaps."""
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
    """Return the first point of each orbit."""
    first = np.empty(int(numbers.max(initial=-1)) + 1, np.intp)
    first[numbers[::-1]] = np.arange(len(numbers))[::-1]
    return first


def transversal(
    start: Point, degree: int, generators: Sequence[Ints], act: Callable[[Ints, Point], Point]
) -> dict[Point, Ints]:
    """Find, for each point in the orbit of `start`, a permutation that takes `start` there."""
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
    """Find Schreier generators for the stabiliser of the transversal's first point.

    With `sample`, a few seeded random elements instead. They may generate a subgroup only, which
    costs speed and never correctness.
    """
    start, identity = next(iter(carriers.items()))
    if sample and generators:
        pool = [*generators, identity] * (1 + 12 // (len(generators) + 1))
        elements = mixed_elements(pool, 40, np.take, np.random.default_rng(0))
    else:
        elements = [g[carrier] for carrier in carriers.values() for g in generators]
    needed: list[Ints] = []
    group = {identity.tobytes(): identity}
    for element in elements:
        fixing = np.argsort(carriers[act(element, start)])[element].astype(identity.dtype)
        if fixing.tobytes() not in group and not (sample and len(needed) >= _MOST_SAMPLED):
            needed.append(fixing)
            group = _products(needed, len(identity), _MOST_FOR_A_TABLE)
    return needed


def fixing_word(word: Ints, alphabet: int, generators: Sequence[Ints]) -> list[Ints]:
    """Find permutations of literals that fix a word. For a long orbit they may generate a subgroup."""

    def act(literals: Ints, point: frozenset[int]) -> frozenset[int]:
        return frozenset(literals[list(point)].tolist())

    held = frozenset((np.arange(len(word)) * alphabet + word).tolist())
    carriers = transversal(held, len(word) * alphabet, generators, act)
    return stabiliser(carriers, generators, act, sample=len(carriers) > 200)


def mixed_elements(
    pool: list[Element],
    steps: int,
    multiply: Callable[[Element, Element], Element],
    rng: np.random.Generator,
) -> list[Element]:
    """Turn copies of a group's generators into nearly uniform elements, by product replacement."""
    pool = list(pool)
    for i, j in rng.integers(len(pool), size=(steps * len(pool), 2)):
        if i != j:
            pool[i] = multiply(pool[i], pool[j])
    return pool


def _products(generators: Sequence[Ints], degree: int, most: int) -> dict[bytes, Ints]:
    """List the group by the bytes of its elements, the identity first, until it has over `most`."""
    frontier = np.arange(degree, dtype=np.int32)[None]
    elements = {frontier[0].tobytes(): frontier[0]}
    while len(frontier) and len(generators) and len(elements) <= most:
        products = np.vstack([g[frontier] for g in generators]).astype(np.int32)
        new = {key: row for row in products if (key := row.tobytes()) not in elements}
        elements |= new
        frontier = np.array(list(new.values()), np.int32).reshape(-1, degree)
    return elements


def group_elements(
    generators: Sequence[Ints], degree: int, most: int = MOST_ELEMENTS
) -> Ints | None:
    """List every element as a row, the identity first, or return None if they are too many."""
    products = _products(generators, degree, most)
    return np.array(list(products.values())) if len(products) <= most else None


def small_subgroup(generators: Sequence[Ints], degree: int) -> Ints:
    """List the group, or where it is too large for a table, the stabiliser of some points."""

    def act(element: Ints, point: int) -> int:
        return int(element[point])

    while (elements := group_elements(generators, degree, _MOST_FOR_A_TABLE)) is None:
        orbits = orbit_numbers(degree, generators)
        sizes = np.bincount(orbits)[orbits]
        point = int(np.where(sizes > 1, sizes, degree + 1).argmin())
        carriers = transversal(point, degree, generators, act)
        generators = stabiliser(carriers, generators, act, sample=True)
    return elements


def generating_set(elements: Ints) -> list[Ints]:
    """Choose a few of a listed group's elements that generate it."""
    generators: list[Ints] = []
    shuffled = np.random.default_rng(0).permutation(elements)
    reached: Ints = np.arange(elements.shape[1])[None]
    while len(reached) < len(elements):
        generators.append(shuffled[RowIndex(reached).find(shuffled).argmin()])
        closure = group_elements(generators, elements.shape[1])
        assert closure is not None
        reached = closure
    return generators
