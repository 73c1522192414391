"""The adversary SDP with one constraint for each orbit of pairs and one cone for each of blocks."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from ..._conic.cones import AdversaryProgram, Cone, interior_memory
from ..._conic.interior import Iterate, iterates
from ..._problems.permutations import orbit_numbers
from ..._problems.problem import Problem
from ..._types import Floats, Ints
from ..blocks import BlockOrbit, block_orbits, product_permutation, side_permutations, side_ranks
from ..bound import AdversaryBound, Candidate, proven
from ..solution import from_factors, gram_factor


class OrbitModel:
    def __init__(self, problem: Problem, generators: list[Ints], nonnegative: bool) -> None:
        self.problem, self.generators, self.nonnegative = problem, generators, nonnegative
        moves = (product_permutation(*pair) for pair in side_permutations(problem, generators))
        self.pair_orbits = orbit_numbers(problem.domain.pairs, moves).reshape(
            len(problem.domain.positives), -1
        )
        self.input_orbits = orbit_numbers(
            len(problem.inputs), map(problem.group.permute_inputs, generators)
        )
        self.pair_counts = np.bincount(self.pair_orbits.ravel())
        self.input_counts = np.bincount(self.input_orbits)
        self.constraints = len(self.pair_counts) + len(self.input_counts)

    @cached_property
    def orbits(self) -> list[BlockOrbit]:
        return block_orbits(self.problem, self.generators)

    @property
    def sizes(self) -> list[int]:
        return [len(orbit.block.members) for orbit in self.orbits]

    @property
    def memory(self) -> int:
        return interior_memory(self.constraints, self.sizes)

    def candidates(self) -> Iterator[Candidate]:
        program = AdversaryProgram(
            [self.cone(orbit) for orbit in self.orbits],
            np.ones(len(self.pair_counts)),
            self.input_counts.astype(float),
            self.nonnegative,
            self._kronecker_schur if self.problem.alphabet == 2 and not self.generators else None,
        )
        for point in iterates(program):
            yield Candidate(point.value, point.gap, partial(self._prove, point))

    def cone(self, orbit: BlockOrbit) -> Cone:
        """Each constraint is the mean over its orbit; the block stands for all of its images."""
        block = orbit.block
        size, column = len(block.members), self.problem.inputs[:, block.position]
        rank = side_ranks(self.problem)
        x, y = np.nonzero(column[block.positives, None] != column[block.negatives])
        pair = self.pair_orbits[rank[block.positives[x]], rank[block.negatives[y]]]
        single = self.input_orbits[block.members]
        constraint = np.concatenate([pair, len(self.pair_counts) + single])
        values = len(orbit.images) / np.concatenate(
            [self.pair_counts[pair], self.input_counts[single]]
        )
        shape = self.constraints, len(values)
        cells = None
        if orbit.stabiliser or len(values) > 2500:
            cells = orbit_numbers(size**2, (product_permutation(g, g) for g in orbit.stabiliser))
        return Cone(
            size,
            np.concatenate([x, np.arange(size)]),
            np.concatenate([len(block.positives) + y, np.arange(size)]),
            sparse.csr_array((values, (constraint, np.arange(len(values)))), shape=shape),
            cells,
        )

    def _kronecker_schur(self, schur: Floats, scalings: list[Floats]) -> None:
        """Over bits and without symmetry, the pairs (x, y) and (x', y') meet in
        ½ Σ_blocks W[x, x']·W[y, y'] + W[x, y']·W[x', y], which is a matrix product over blocks.
        """
        positive, pairs = self.problem.outputs, self.problem.domain.pairs
        whole = np.zeros((len(scalings), len(positive), len(positive)))
        for padded, orbit, scaling in zip(whole, self.orbits, scalings, strict=True):
            padded[np.ix_(orbit.block.members, orbit.block.members)] = scaling
        of_x, of_y = whole[:, positive], whole[:, ~positive]
        xx, xy, yy = of_x[:, :, positive], of_x[:, :, ~positive], of_y[:, :, ~positive]
        count, height, width = xy.shape
        left, right = np.empty((width, height, 2 * count)), np.empty((width, 2 * count, width))
        left[:, :, count:], right[:, :count] = xy.T / 2, yy.swapaxes(0, 1) / 2
        for x in range(height):
            left[:, x:, :count], right[:, count:] = xx[:, x, x:].T, xy[:, x]
            rows = schur[x * width : (x + 1) * width]
            np.matmul(left[:, x:], right, out=rows[:, x * width : pairs].reshape(width, -1, width))
        schur[:pairs, pairs:] = (
            (of_x.transpose(2, 1, 0) @ of_y.transpose(2, 0, 1)).reshape(-1, pairs).T
        )
        schur[pairs:, pairs:] = np.einsum("bij,bij->ij", whole, whole)

    def _prove(self, point: Iterate) -> AdversaryBound:
        parts = [
            (position, members, factor)
            for orbit, factor in zip(self.orbits, map(gram_factor, point.grams), strict=True)
            for position, members in orbit.images
        ]
        cut, positive = len(self.pair_counts), self.problem.outputs
        roots = np.sqrt((-point.multipliers[cut:] / self.input_counts).clip(1e-300))[
            self.input_orbits
        ]
        gamma = (point.multipliers[:cut] / self.pair_counts)[self.pair_orbits]
        gamma /= np.outer(roots[positive], roots[~positive])
        solution = from_factors(self.problem, parts, self.nonnegative)
        return proven(solution, [gamma], f"interior point on {cut:,} orbits of pairs")
