"""The adversary SDP of a function with more than two values.

There is a constraint for each orbit of pairs whose values differ, and a cone on all inputs for each
orbit of positions. Γ is symmetric.

One cone for each position bounds only the largest eigenvalue of each Γ∘Δ_j. Over bits the spectrum
is symmetric, so that is its norm. Over a larger alphabet the smallest eigenvalue needs a second cone,
whose coordinates count with the sign −1.
"""

from collections.abc import Iterator
from functools import partial
from itertools import cycle

import numpy as np
from scipy import sparse

from qquery._base.limits import require
from qquery._base.types import Floats, Ints
from qquery._bounds.adversary.blocks import product_permutation
from qquery._bounds.adversary.bound import AdversaryBound, Candidate, proven
from qquery._bounds.adversary.given import adversary_lower_bound
from qquery._bounds.adversary.solution import (
    AdversarySolution,
    from_factors,
    gram_factor,
)
from qquery._bounds.sdp.entry_cone import MOST_PAIRED_ENTRIES, EntryCone
from qquery._bounds.sdp.interior import Iterate, iterates
from qquery._bounds.sdp.invariant_cone import InvariantCone
from qquery._bounds.sdp.program import interior_memory, minimax_program
from qquery._checker.adversary.matrices import SignedVectors
from qquery._checker.witness import Claim
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import orbit_numbers, stabiliser, transversal


class ManyValues:
    def __init__(self, problem: Problem, nonnegative: bool, signed: bool = False) -> None:
        self.signs = (1, -1) if signed else (1,)
        self.problem = problem
        self.nonnegative = nonnegative
        count = len(problem.inputs)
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
        memory = interior_memory(
            len(self.pair_counts) + count, [count] * problem.positions * len(self.signs)
        )
        require("memory", memory, f"The SDP of {problem.name}")

    def _cone(
        self, position: int, copies: int, fixing: list[Ints], sign: int
    ) -> EntryCone | InvariantCone:
        column = self.problem.inputs[:, position]
        single = self.problem.group.input_orbits
        x, y = np.nonzero(self.apart & (column[:, None] != column))
        pair = self.pair_orbits[x, y]
        size = len(column)
        constraint = np.concatenate([pair, len(self.pair_counts) + single])
        values = copies / np.concatenate(
            [2 * sign * self.pair_counts[pair], self.input_counts[single]]
        )
        shape = len(self.pair_counts) + len(self.input_counts), len(values)
        coefficients = sparse.csr_array((values, (constraint, np.arange(len(values)))), shape)
        rows = np.append(x, np.arange(size))
        columns = np.append(y, np.arange(size))
        if fixing:
            return InvariantCone(size, rows, columns, coefficients, fixing, single)
        return EntryCone(
            size,
            rows,
            columns,
            coefficients,
            np.arange(size**2) if len(values) > MOST_PAIRED_ENTRIES else None,
        )

    def candidates(self) -> Iterator[Candidate]:
        problem = self.problem
        q = self.problem.alphabet
        group = problem.group
        cones = []
        images: list[dict[int, Ints]] = []

        def act(literals: Ints, position: int) -> int:
            return int(literals[position * q] // q)

        for j in range(problem.positions):
            if not any(j in position_images for position_images in images):
                carriers = transversal(j, problem.positions * q, group.generators, act)
                fixing = list(
                    map(group.permute_inputs, stabiliser(carriers, group.generators, act))
                )
                for sign in self.signs:
                    images.append({k: group.permute_inputs(g) for k, g in carriers.items()})
                    cones.append(self._cone(j, len(carriers), fixing, sign))

        def prove(point: Iterate) -> AdversaryBound:
            factors = (
                gram_factor(c.whole(blocks)) for c, blocks in zip(cones, point.grams, strict=True)
            )
            parts: dict[int, list[tuple[int, Ints, Floats]]] = {sign: [] for sign in self.signs}
            for sign, position_images, u in zip(cycle(self.signs), images, factors):
                parts[sign] += [(j, members, u) for j, members in position_images.items()]
            cut = len(self.pair_counts)
            roots = np.sqrt((-point.multipliers[cut:] / self.input_counts).clip(1e-300))[
                group.input_orbits
            ]
            gamma = (
                self.apart
                * (point.multipliers[:cut] / self.pair_counts)[self.pair_orbits]
                / np.outer(roots, roots)
            )
            solutions = [
                from_factors(problem, sign_parts, self.nonnegative) for sign_parts in parts.values()
            ]
            method = f"interior point on {cut:,} orbits of pairs"
            if len(solutions) == 1:
                return proven(solutions[0], [gamma], method)
            return _signed_bound(solutions[0], solutions[1], gamma, method)

        sizes = [count for cone in cones for count in cone.multiplicities]
        targets = np.ones(len(self.pair_counts))
        masses = self.input_counts.astype(float)
        for point in iterates(minimax_program(cones, targets, masses, self.nonnegative, sizes)):
            yield Candidate(point.value, point.gap, partial(prove, point))


def _signed_bound(
    plus: AdversarySolution, minus: AdversarySolution, gamma: Floats, method: str
) -> AdversaryBound:
    problem = plus.problem
    pairs = list(zip(plus.vectors, minus.vectors, strict=True))
    signs = [np.repeat([1, -1], [u.shape[1], v.shape[1]]) for u, v in pairs]
    above = SignedVectors(problem, list(map(np.hstack, pairs)), signs)
    proof = above.prove(Claim())
    upper = np.inf if proof.objection else proof.value
    lower = adversary_lower_bound(problem, gamma)
    return AdversaryBound(problem, lower, upper, method, gamma, above=above)
