"""The adversary SDP of a function with more than two values.

There is a constraint for each orbit of pairs whose values differ, and a cone on all inputs for each
orbit of positions. Γ is symmetric.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse

from ..._conic.entry_cone import EntryCone
from ..._conic.interior import Iterate, iterates
from ..._conic.invariant_cone import InvariantCone
from ..._conic.program import interior_memory, minimax_program
from ..._limits import require
from ..._problems.permutations import orbit_numbers, stabiliser, transversal
from ..._problems.problem import Problem
from ..._types import Ints
from ..blocks import product_permutation
from ..bound import AdversaryBound, Candidate, proven
from ..solution import from_factors, gram_factor


class ManyValues:
    def __init__(self, problem: Problem, nonnegative: bool) -> None:
        self.problem, self.nonnegative, count = problem, nonnegative, len(problem.inputs)
        require("pairs", count**2, f"The SDP of {problem.name}")
        moves = [
            product_permutation(g, g)
            for g in map(problem.group.permute_inputs, problem.group.generators)
        ]
        cells = orbit_numbers(
            count**2, [np.arange(count**2).reshape(count, count).T.ravel(), *moves]
        )
        self.apart = problem.outputs[:, None] != problem.outputs
        self.pair_orbits = np.zeros((count, count), int)
        self.pair_orbits[self.apart] = np.unique(cells[self.apart.ravel()], return_inverse=True)[1]
        self.pair_counts = np.bincount(self.pair_orbits[self.apart]) / 2
        self.input_counts = np.bincount(problem.group.input_orbits)
        memory = interior_memory(len(self.pair_counts) + count, [count] * problem.positions)
        require("memory", memory, f"The SDP of {problem.name}")

    def _cone(self, position: int, copies: int, fixing: list[Ints]) -> EntryCone | InvariantCone:
        column, single = self.problem.inputs[:, position], self.problem.group.input_orbits
        x, y = np.nonzero(self.apart & (column[:, None] != column))
        pair, size = self.pair_orbits[x, y], len(column)
        constraint = np.concatenate([pair, len(self.pair_counts) + single])
        values = copies / np.concatenate([2 * self.pair_counts[pair], self.input_counts[single]])
        shape = len(self.pair_counts) + len(self.input_counts), len(values)
        coefficients = sparse.csr_array((values, (constraint, np.arange(len(values)))), shape)
        rows, columns = np.append(x, np.arange(size)), np.append(y, np.arange(size))
        if fixing:
            return InvariantCone(size, rows, columns, coefficients, fixing, single)
        return EntryCone(
            size, rows, columns, coefficients, np.arange(size**2) if len(values) > 2500 else None
        )

    def candidates(self) -> Iterator[Candidate]:
        problem, q = self.problem, self.problem.alphabet
        group, cones = problem.group, []
        images: list[dict[int, Ints]] = []

        def act(literals: Ints, position: int) -> int:
            return int(literals[position * q] // q)

        for j in range(problem.positions):
            if not any(j in found for found in images):
                carriers = transversal(j, problem.positions * q, group.generators, act)
                fixing = list(
                    map(group.permute_inputs, stabiliser(carriers, group.generators, act))
                )
                images.append({k: group.permute_inputs(g) for k, g in carriers.items()})
                cones.append(self._cone(j, len(carriers), fixing))

        def prove(point: Iterate) -> AdversaryBound:
            factors = (
                gram_factor(c.whole(blocks)) for c, blocks in zip(cones, point.grams, strict=True)
            )
            parts = [
                (j, members, u)
                for found, u in zip(images, factors, strict=True)
                for j, members in found.items()
            ]
            cut = len(self.pair_counts)
            roots = np.sqrt((-point.multipliers[cut:] / self.input_counts).clip(1e-300))[
                group.input_orbits
            ]
            gamma = (
                self.apart
                * (point.multipliers[:cut] / self.pair_counts)[self.pair_orbits]
                / np.outer(roots, roots)
            )
            solution = from_factors(problem, parts, self.nonnegative)
            return proven(solution, [gamma], f"interior point on {cut:,} orbits of pairs")

        sizes = [count for cone in cones for count in cone.multiplicities]
        targets, masses = np.ones(len(self.pair_counts)), self.input_counts.astype(float)
        for point in iterates(
            minimax_program(cones, targets, masses, self.nonnegative, None, sizes)
        ):
            yield Candidate(point.value, point.gap, partial(prove, point))
