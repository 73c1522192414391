"""The adversary SDP with one constraint for each orbit of pairs and one cone for each of blocks."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints
from qquery._bounds.adversary.blocks import (
    BlockOrbit,
    block_orbits,
    product_permutation,
    side_permutations,
    side_ranks,
)
from qquery._bounds.adversary.bound import AdversaryBound, Candidate, proven
from qquery._bounds.adversary.solution import from_factors, pair_factor
from qquery._bounds.adversary.solvers.whole.bits_cone import BitsCone
from qquery._bounds.sdp.entry_cone import MOST_PAIRED_ENTRIES, EntryCone
from qquery._bounds.sdp.estimate import Estimate
from qquery._bounds.sdp.interior import Iterate, iterates
from qquery._bounds.sdp.invariant_cone import InvariantCone
from qquery._bounds.sdp.program import interior_memory, minimax_program
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members, orbit_numbers

_BLOCKED_ORDER = 100
"""From this order on, a cone with symmetry is split into blocks. Below it, that costs more calls."""
_STEPS = 16
"""What a solve costs in general, in steps with a factor in double precision."""
_STEPS_OVER_BITS = 6
"""What a solve costs on `BitsCone`, in steps with a factor in double precision."""


def orbit_estimate(problem: Problem, orbits: Ints) -> Estimate:
    """Estimate the cost from the sizes of the orbits. The largest stands in for the group's order."""
    sizes = np.bincount(orbits)
    positive = problem.outputs[first_members(orbits)]
    return sized_estimate(sizes[positive], sizes[~positive], int(sizes.max()), problem)


def sized_estimate(positives: Ints, negatives: Ints, order: int, problem: Problem) -> Estimate:
    """Estimate the work for orbits of these sizes under a group of this order.

    Each factor is what one entry of that work costs in operations of a dense product, as fitted to
    timings. An error in them can choose a slower solver, and never a wrong bound.
    """
    sizes = np.append(positives, negatives)
    pairs = float(positives.sum()) * float(negatives.sum())
    constraints = pairs / order + len(positives) * len(negatives) * (order > 1) + len(sizes)
    copies = min(order, problem.positions)
    halves = 2 if problem.alphabet == 2 else 1
    fixing = order / copies
    cones = halves * problem.positions / copies
    size = sizes.sum() / halves
    entries = pairs / halves**2
    anchors = size / fixing + len(sizes)
    if order == 1:
        assembly = constraints**2 * (4 if halves == 2 else 60 * size / constraints**0.5)
    else:
        typical = np.average(sizes, weights=sizes) / halves
        square = min(typical, fixing)
        assembly = 100 * anchors * entries + constraints * entries / fixing * (150 + 4 * typical)
        assembly += 1000 * size**2 + size * square * (square + 40 * anchors)
    step = constraints**3 / 3 + cones * (assembly + 60 * size**3 / fixing**1.3 + 2e7)
    steps = _STEPS_OVER_BITS if order == 1 and halves == 2 else _STEPS
    dense = interior_memory(constraints, [size / fixing**0.5] * int(cones + 1))
    return Estimate(
        steps * step, dense + 120 * pairs + 16 * size**2, 100 * pairs * problem.positions
    )


class OrbitModel:
    def __init__(
        self,
        problem: Problem,
        generators: list[Ints],
        nonnegative: bool,
        costs: tuple[float, ...] | None = None,
    ) -> None:
        """Set the model up. The symmetries must keep any costs."""
        self.problem = problem
        self.generators = generators
        self.nonnegative = nonnegative
        self.costs = costs
        domain = problem.domain
        moves = (product_permutation(*pair) for pair in side_permutations(problem, generators))
        numbers = orbit_numbers(domain.pairs, moves)
        self.pair_orbits = numbers.reshape(len(domain.positives), -1)
        self.input_orbits = orbit_numbers(
            len(problem.inputs), map(problem.group.permute_inputs, generators)
        )
        self.pair_counts = np.bincount(numbers)
        self.input_counts = np.bincount(self.input_orbits)
        self.constraints = len(self.pair_counts) + len(self.input_counts)

    @cached_property
    def orbits(self) -> list[BlockOrbit]:
        return block_orbits(self.problem, self.generators)

    @cached_property
    def cones(self) -> list[EntryCone | InvariantCone]:
        return list(map(self._cone, self.orbits))

    @cached_property
    def _bits_cone(self) -> BitsCone | None:
        plain = self.problem.alphabet == 2 and not self.generators and not self.costs
        return BitsCone(self.problem, [orbit.block for orbit in self.orbits]) if plain else None

    def iterates(self) -> Iterator[Iterate]:
        ones = np.ones(len(self.pair_counts))
        masses = self.input_counts.astype(float)
        if self._bits_cone:
            return iterates(minimax_program([self._bits_cone], ones, masses, self.nonnegative))
        copies = [count for cone in self.cones for count in cone.multiplicities]
        return iterates(minimax_program(self.cones, ones, masses, self.nonnegative, copies))

    def grams(self, point: Iterate) -> Iterator[Floats]:
        """Return the Gram matrix of each orbit's block, on its members."""
        if self._bits_cone:
            return iter(point.grams[0])
        return (
            cone.whole(cone_blocks)
            for cone, cone_blocks in zip(self.cones, point.grams, strict=True)
        )

    def candidates(self) -> Iterator[Candidate]:
        for point in self.iterates():
            yield Candidate(
                point.value * max(self.costs or [1.0]), point.gap, partial(self._prove, point)
            )

    def _cone(self, orbit: BlockOrbit) -> EntryCone | InvariantCone:
        """Make the cone of one block.

        Each constraint is the mean over its orbit; the block stands for all of its images.
        """
        check_time()
        block = orbit.block
        size = len(block.members)
        column = self.problem.inputs[:, block.position]
        rank = side_ranks(self.problem)
        x, y = np.nonzero(column[block.positives, None] != column[block.negatives])
        pair = self.pair_orbits[rank[block.positives[x]], rank[block.negatives[y]]]
        single = self.input_orbits[block.members]
        constraint = np.concatenate([pair, len(self.pair_counts) + single])
        values = len(orbit.images) / np.concatenate(
            [self.pair_counts[pair], self.input_counts[single]]
        )
        if self.costs:  # the model holds √c_j·u[z, j], for costs whose largest is 1
            values[: len(pair)] /= self._relative_cost(block.position)
        coefficients = sparse.csr_array(
            (values, (constraint, np.arange(len(values)))), (self.constraints, len(values))
        )
        rows = np.concatenate([x, np.arange(size)])
        columns = np.concatenate([len(block.positives) + y, np.arange(size)])
        if orbit.stabiliser and size >= _BLOCKED_ORDER:
            return InvariantCone(size, rows, columns, coefficients, orbit.stabiliser, single)
        cells = None
        if orbit.stabiliser or len(values) > MOST_PAIRED_ENTRIES:
            cells = orbit_numbers(size**2, (product_permutation(g, g) for g in orbit.stabiliser))
        return EntryCone(size, rows, columns, coefficients, cells)

    def _relative_cost(self, position: int) -> float:
        return self.costs[position] / max(self.costs) if self.costs else 1.0

    def masses(self, point: Iterate) -> Floats:
        """Return the adversary's weight on each orbit of inputs."""
        return np.asarray((-point.multipliers[len(self.pair_counts) :]).clip(1e-300))

    def gamma(self, point: Iterate) -> Floats:
        roots = np.sqrt(self.masses(point) / self.input_counts)[self.input_orbits]
        gamma = (point.multipliers[: len(self.pair_counts)] / self.pair_counts)[self.pair_orbits]
        gamma /= np.outer(roots[self.problem.outputs], roots[~self.problem.outputs])
        return np.asarray(gamma.clip(0) if self.nonnegative else gamma)

    def _prove(self, point: Iterate) -> AdversaryBound:
        parts = []
        for orbit, gram in zip(self.orbits, self.grams(point), strict=True):
            factor = pair_factor(gram, len(orbit.block.positives))
            factor /= self._relative_cost(orbit.block.position) ** 0.5
            parts += [(position, members, factor) for position, members in orbit.images]
        solution = from_factors(self.problem, parts, self.nonnegative)
        method = f"interior point on {len(self.pair_counts):,} orbits of pairs"
        return proven(solution, [self.gamma(point)], method, self.costs)
