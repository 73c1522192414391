"""The Gram blocks of the adversary SDP, and their orbits under a symmetry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.limits import require
from qquery._base.types import Floats, Ints, Words
from qquery._checker.adversary.listed import sides
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import stabiliser, transversal

BYTES_WRITTEN_OUT = 100
"""For each entry of a sparse Γ, with its copies."""


@dataclass(frozen=True)
class PositionBlock:
    """The inputs whose vectors at one position meet in some constraint.

    Over bits a position has two blocks, (x_j = 0, y_j = 1) and (x_j = 1, y_j = 0). They never
    meet each other, so they share coordinates. Over larger alphabets it has one.
    """

    position: int
    positives: Ints
    negatives: Ints

    @cached_property
    def members(self) -> Ints:
        return np.concatenate([self.positives, self.negatives])


def blocks(problem: Problem) -> dict[int, PositionBlock]:
    """Return each block that holds a pair, under the literal of its positives (or its first literal)."""
    by_literal = {}
    q = problem.alphabet
    positive = problem.outputs
    for j, column in enumerate(problem.inputs.T):
        for s in (0, 1) if q == 2 else (0,):
            rows = positive
            columns = ~positive
            if q == 2:
                rows = rows & (column == s)
                columns = columns & (column != s)
            if rows.any() and columns.any() and np.ptp(column):
                by_literal[j * q + s] = PositionBlock(
                    j, np.flatnonzero(rows), np.flatnonzero(columns)
                )
    return by_literal


@dataclass(frozen=True)
class BlockOrbit:
    """A block, with a permutation of the inputs that takes it to each block of its orbit."""

    block: PositionBlock
    images: list[tuple[int, Ints]]
    """The position and the members, in matching order, of each block of the orbit."""
    stabiliser: list[Ints]
    """Permutations of the block's own members."""


def block_orbits(problem: Problem, generators: list[Ints]) -> list[BlockOrbit]:
    q = problem.alphabet
    left = blocks(problem)

    def act(literals: Ints, key: int) -> int:
        return int(literals[key] if q == 2 else literals[key] // q * q)

    orbits = []
    while left:
        key, block = next(iter(left.items()))
        carriers = transversal(key, problem.positions * q, generators, act)
        images = [
            (left.pop(image).position, problem.group.permute_inputs(carrier)[block.members])
            for image, carrier in carriers.items()
        ]
        local = np.zeros(len(problem.inputs), int)
        local[block.members] = np.arange(len(block.members))
        fixing = stabiliser(carriers, generators, act)
        moves = [local[problem.group.permute_inputs(g)[block.members]] for g in fixing]
        orbits.append(BlockOrbit(block, images, moves))
    return orbits


def side_ranks(problem: Problem) -> Ints:
    """Return each input's number among the positives, or among the negatives."""
    positive = problem.outputs
    return np.where(positive, np.cumsum(positive), np.cumsum(~positive)) - 1


def side_permutations(problem: Problem, generators: list[Ints]) -> list[tuple[Ints, Ints]]:
    """Return each symmetry as a permutation of the positives and one of the negatives."""
    positive = problem.outputs
    rank = side_ranks(problem)
    images = (rank[problem.group.permute_inputs(g)] for g in generators)
    return [(image[positive], image[~positive]) for image in images]


def product_permutation(rows: Ints, columns: Ints) -> Ints:
    """Return the action on the flattened cells of a matrix."""
    return (rows.astype(np.int32)[:, None] * len(columns) + columns.astype(np.int32)).ravel()


def product_orbit(row: int, column: int, moves: list[tuple[Ints, Ints]], width: int) -> Ints:
    """List the flattened cells of a matrix to which these symmetries take one cell."""
    cells = fresh = np.array([row * width + column], np.int64)
    while len(fresh) and moves:
        images = [rows[fresh // width] * width + columns[fresh % width] for rows, columns in moves]
        fresh = np.setdiff1d(np.concatenate(images), cells)
        cells = np.concatenate([cells, fresh])
        require("pairs", len(cells), "An orbit of pairs")
    return cells


def placed_gamma(problem: Problem, rows: Words, columns: Words, values: Floats) -> Sparse:
    """Return a sparse Γ on the whole domain, with these values between these inputs."""
    domain = problem.domain
    shape = tuple(map(len, sides(problem.outputs)))
    ranks = (side_ranks(problem) if domain.boolean else np.arange(domain.size)).astype(np.int32)
    above = ranks[domain.find(rows)]
    beside = ranks[domain.find(columns)]
    cells = above.repeat(len(beside)), np.tile(beside, len(above))
    return sparse.csr_array((values.ravel(), cells), shape)
