"""The SDP of Barnum, Saks and Szegedy on polynomials, in the blocks of the problem's symmetry.

At step s each position, and no query at all, has a Gram matrix on the polynomials of degree s. Their
sum before a query must be the last step's sum after it, and the final sum is split among the
answers. There is one cone for each orbit of positions, and one constraint for each invariant
symmetric matrix of each degree and for each orbit of inputs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints
from qquery._bounds.adversary.solution import gram_factor
from qquery._bounds.least_error.protocol import joined
from qquery._bounds.least_error.spaces import Spaces, oracle_symmetries
from qquery._bounds.sdp.congruence_cone import Congruence, CongruenceCone, Squares
from qquery._bounds.sdp.dense_cone import DenseCone
from qquery._bounds.sdp.estimate import Estimate
from qquery._bounds.sdp.interior import Iterate, iterates
from qquery._bounds.sdp.program import Cone, ConicProgram, Start
from qquery._checker.error_witnesses import DualSolution, QuerySteps
from qquery._checker.least_error import term_count
from qquery._problems.problem import Problem
from qquery._problems.symmetry.blocks import Decomposition, IsotypicBlock, decompose
from qquery._problems.symmetry.permutations import (
    first_members,
    orbit_numbers,
    stabiliser,
    transversal,
)

_NEGLIGIBLE = 1e-9
"""Eigenvalues of a Gram matrix below this are left out of the algorithm."""


def _symmetry_pays(problem: Problem, polynomials: float) -> bool:
    return polynomials > 20 or problem.domain.size > 200


def _by_congruences(problem: Problem, polynomials: float, is_symmetric: bool) -> bool:
    """Tell whether the cones of a step are held together, which pays for bits without symmetry."""
    has_one_answer = not problem.domain.is_relation
    return problem.alphabet == 2 and has_one_answer and not is_symmetric and polynomials > 20


def error_estimate(problem: Problem, queries: int) -> Estimate:
    n = problem.positions
    q = problem.alphabet
    count = len(problem.inputs)
    sizes = [float(min(count, term_count(n, q, s))) for s in range(queries + 1)]
    order = 1
    if problem.domain.listable and _symmetry_pays(problem, sizes[-1]):
        moves = map(problem.group.permute_inputs, oracle_symmetries(problem))
        order = int(np.bincount(orbit_numbers(count, moves)).max())
    cells = [size**2 / order + size for size in sizes]
    constraints = sum(cells) / 2 + count / order
    entries = len(problem.values) * cells[-1] + (q - 1) ** 2 * n * sum(cells[:-1])
    set_up = 100 * sizes[-1] ** 3 + count * sizes[-1] ** 2 * 30
    step = constraints * entries * (constraints + 4 * sizes[-1] / order**0.5) + constraints**3 / 3
    memory = 16 * constraints * (entries + constraints) + 40 * count * sizes[-1]
    if _by_congruences(problem, sizes[-1], order > 1):
        matrices = 3 * (n + 1) * queries + len(problem.values)
        step = constraints**3 / 3 + (matrices + 600 * queries) * sizes[-1] ** 4
        memory = 24 * constraints**2 + 24 * count * sizes[-1] ** 2
    width = n * (q - 1) * q * sizes[max(0, queries - 1)] / 2
    return Estimate(set_up + 25 * step, memory, 4 * count * width * len(problem.values) * sizes[-1])


def _copies(decomposition: Decomposition, block: IsotypicBlock) -> Floats:
    """Return the block's basis, with the axes copy, coordinate and index."""
    return block.by_copy(decomposition.basis.toarray()).swapaxes(0, 1)


def _whole(decomposition: Decomposition, blocks: list[Floats], shared: bool) -> Floats:
    """Return the invariant matrix of these blocks, each `shared` among its copies or repeated on them."""
    parts = (
        (basis @ block.structured(matrix) @ basis.swapaxes(1, 2)).sum(0)
        / (block.copies if shared else 1)
        for block, matrix in zip(decomposition.blocks, blocks, strict=True)
        for basis in [_copies(decomposition, block)]
    )
    return np.asarray(sum(parts))


class _DegreeBasis:
    """An orthonormal basis of the invariant symmetric matrices on one degree's space."""

    def __init__(self, size: int, actions: list[Floats], first: int) -> None:
        self.decomposition = decompose(size, actions)
        self.bases = [_copies(self.decomposition, block) for block in self.decomposition.blocks]
        self.cells = list(map(_symmetric_basis, self.decomposition.blocks))
        self.constraints = first + np.arange(sum(cells.shape[0] for cells in self.cells))

    def pulled_back(self, maps: list[Floats], columns: Floats) -> Floats:
        """Compute Σ Tᵀ·Y·T over the maps T, on these columns, for each matrix Y of the basis."""
        stacks = []
        width = columns.shape[1]
        for basis, cells in zip(self.bases, self.cells, strict=True):
            parts = np.concatenate([basis.swapaxes(1, 2) @ (matrix @ columns) for matrix in maps])
            flat = parts.reshape(len(parts), -1)
            size = basis.shape[2]
            products = (flat.T @ flat).reshape(size, width, size, width).swapaxes(1, 2)
            stacks.append(cells @ products.reshape(size**2, -1))
        return np.vstack(stacks).reshape(-1, width, width)

    def identity(self) -> Floats:
        return np.concatenate(
            [
                cells @ np.eye(b.size).ravel()
                for b, cells in zip(self.decomposition.blocks, self.cells, strict=True)
            ]
        )

    def matrix(self, multipliers: Floats) -> Floats:
        parts = np.split(
            multipliers[self.constraints], np.cumsum([c.shape[0] for c in self.cells])[:-1]
        )
        blocks = [
            (c.T @ part).reshape(b.size, -1)
            for b, c, part in zip(self.decomposition.blocks, self.cells, parts, strict=True)
        ]
        return _whole(self.decomposition, blocks, shared=False)


def _symmetric_basis(block: IsotypicBlock) -> Sparse:
    """Find rows that are an orthonormal basis of the block's invariant symmetric matrices."""
    rows, columns = np.triu_indices(block.size)
    values = np.where(rows == columns, 0.5, 0.5**0.5)
    numbers = np.arange(len(rows))
    cells = (
        np.tile(numbers, 2),
        np.concatenate([rows * block.size + columns, columns * block.size + rows]),
    )
    basis = sparse.csr_array((np.tile(values, 2), cells), (len(rows), block.size**2))
    if not block.units:
        return basis
    spanning = block.structured(basis.toarray().reshape(-1, block.size, block.size))
    _, lengths, directions = np.linalg.svd(spanning.reshape(len(rows), -1), full_matrices=False)
    return directions[lengths > 0.5]


@dataclass(frozen=True)
class _Query:
    """The cone of one orbit of positions at one step. The position None makes no query."""

    step: int
    position: int | None
    carriers: dict[int, Ints]
    decomposition: Decomposition


class ErrorModel:
    def __init__(self, problem: Problem, queries: int) -> None:
        self.problem = problem
        self.queries = queries
        self.spaces = Spaces(problem, queries)
        last = self.spaces.spaces[-1].size
        self.generators = oracle_symmetries(problem) if _symmetry_pays(problem, last) else []
        self.orbits = orbit_numbers(
            len(problem.inputs), map(problem.group.permute_inputs, self.generators)
        )
        self.is_joined = _by_congruences(problem, last, self.orbits.max() + 1 < len(self.orbits))
        self.generators = [] if self.is_joined else self.generators
        self.levels: list[_DegreeBasis] = []
        self.first_input = 0
        for s, space in enumerate(self.spaces.spaces):
            check_time()
            self.levels.append(
                _DegreeBasis(
                    space.size,
                    [self.spaces.action(s, g) for g in self.generators],
                    self.first_input,
                )
            )
            self.first_input += len(self.levels[-1].constraints)
        self.count = self.first_input + int(self.orbits.max()) + 1
        self.parts = [part for s in range(queries) for part in self._queries(s)]
        self.answers = problem.domain.answers

    def _queries(self, step: int) -> Iterator[_Query]:
        n = self.problem.positions
        q = self.problem.alphabet
        seen: set[int] = set()

        def act(literals: Ints, position: int) -> int:
            return int(literals[position * q] // q)

        yield _Query(step, None, {}, self.levels[step].decomposition)
        for j in range(n):
            if j not in seen:
                carriers = transversal(j, n * q, self.generators, act)
                seen.update(carriers)
                fixing = stabiliser(carriers, self.generators, act)
                actions = [
                    np.kron(self.spaces.action(step, g), self.spaces.value_action(j, g))
                    for g in fixing
                ]
                yield _Query(
                    step, j, carriers, decompose(self.spaces.spaces[step].size * (q - 1), actions)
                )

    def _query_cone(self, part: _Query) -> DenseCone:
        check_time()
        low, high = self.levels[part.step : part.step + 2]
        before, after = self.spaces.maps(part.step, part.position)
        firsts = (_copies(part.decomposition, block)[0] for block in part.decomposition.blocks)
        stacks = [
            np.vstack([low.pulled_back(before, c), -high.pulled_back(after, c)]) for c in firsts
        ]
        return DenseCone(self.count, np.append(low.constraints, high.constraints), stacks)

    def _answer_cone(self, value: Any) -> DenseCone:
        """Make the cone of one answer.

        The mean over an orbit of the squared amplitudes is their value at any one of its inputs.
        """
        check_time()
        level = self.levels[-1]
        basis = self.spaces.spaces[-1].basis
        first = first_members(self.orbits)
        with_value = np.flatnonzero(
            self.problem.domain.allows(self.problem.inputs[first], value[None])
        )
        stacks = []
        for block, copies in zip(level.decomposition.blocks, level.bases, strict=True):
            rows = (basis[first[with_value]] @ copies).swapaxes(0, 1) * np.sqrt(
                len(basis) / block.copies
            )
            right = block.structured(rows.swapaxes(1, 2) @ rows)
            stacks.append(
                np.vstack([level.pulled_back([np.eye(basis.shape[1])], copies[0]), right])
            )
        return DenseCone(
            self.count, np.append(level.constraints, self.first_input + with_value), stacks
        )

    def _step_cone(self, step: int) -> CongruenceCone:
        """Make the cone of all the parts of one step over bits, where nothing splits into blocks."""
        low, high = self.levels[step : step + 2]
        befores = []
        afters = []
        for part in (any_part for any_part in self.parts if any_part.step == step):
            (before,), (after,) = self.spaces.maps(step, part.position)
            first_copy = _copies(part.decomposition, part.decomposition.blocks[0])[0]
            befores.append(low.bases[0][0].T @ before @ first_copy)
            afters.append(high.bases[0][0].T @ after @ first_copy)
        sums = [
            Congruence(low.constraints, np.array(befores)),
            Congruence(high.constraints, np.array(afters), -1),
        ]
        return CongruenceCone(self.count, sums)

    def _final_cone(self) -> CongruenceCone:
        level = self.levels[-1]
        basis = self.spaces.spaces[-1].basis
        size = basis.shape[1]
        first = first_members(self.orbits)
        identities = np.broadcast_to(np.eye(size), (len(self.answers), size, size))
        rows = basis[first] @ level.bases[0][0] * np.sqrt(len(basis))
        owners = np.searchsorted(self.answers, self.problem.outputs[first])
        squares = Squares(np.arange(self.first_input, self.count), rows, owners)
        return CongruenceCone(self.count, [Congruence(level.constraints, identities)], squares)

    @cached_property
    def program(self) -> ConicProgram:
        """The matrices have trace 1. The scalars are the error, and a slack for each orbit."""
        cones: list[Cone]
        if self.is_joined:
            cones = [*map(self._step_cone, range(self.queries)), self._final_cone()]
            blocks = [np.eye(size) / size for cone in cones for size in cone.sizes]
        else:
            cones = [*map(self._query_cone, self.parts), *map(self._answer_cone, self.answers)]
            blocks = [np.eye(size) / sum(cone.sizes) for cone in cones for size in cone.sizes]
        sizes = np.bincount(self.orbits)
        inputs = self.count - self.first_input
        linear = sparse.vstack(
            [
                sparse.csr_array((self.first_input, 1 + inputs)),
                sparse.hstack([np.ones((inputs, 1)), -sparse.eye_array(inputs)]),
            ],
            format="csr",
        )
        targets = (np.arange(self.count) >= self.first_input).astype(float)
        targets[0] = 1
        duals = [-(self.queries + 1 - s) * level.identity() for s, level in enumerate(self.levels)]
        multipliers = np.concatenate([*duals, sizes / sizes.sum() / 2])
        start = Start(blocks, np.append(1.0, np.full(inputs, 0.5)), multipliers)
        return ConicProgram(cones, linear, targets, start, least_scale=1.0)

    def iterates(self) -> Iterator[Iterate]:
        return iterates(self.program)

    def dual(self, point: Iterate) -> DualSolution:
        """Make the dual witness, on the terms while those are not more than the inputs need."""
        orbit_weights = point.multipliers[self.first_input :].clip(0) / np.bincount(self.orbits)
        weights = orbit_weights[self.orbits]
        spaces = self.spaces.spaces
        matrices = []
        for level, space in zip(self.levels, spaces, strict=True):
            change = space.basis.T if space.from_terms is None else space.from_terms
            matrices.append(change.T @ level.matrix(-point.multipliers) @ change / len(weights))
        by_terms = sum(space.from_terms is not None for space in spaces)
        return DualSolution(self.problem, weights, matrices, by_terms)

    def protocol(self, point: Iterate) -> QuerySteps:
        """Factor each Gram matrix, carry it to the other positions of its orbit, and join the steps."""
        n = self.problem.positions
        q = self.problem.alphabet
        apart = [[block] for cone in point.grams for block in cone]
        grams = iter(apart if self.is_joined else point.grams)
        factors: list[dict[int, Floats]] = [{} for _ in range(self.queries)]
        for part in self.parts:
            factor = _factor(
                _whole(part.decomposition, next(grams), shared=True) / max(1, len(part.carriers))
            )
            if part.position is None:
                factors[part.step][n] = factor
            for j, g in part.carriers.items():
                assert part.position is not None
                moving = np.kron(
                    self.spaces.action(part.step, g), self.spaces.value_action(part.position, g)
                )
                factors[part.step][j] = moving @ factor
        befores = []
        afters = [np.ones((1, 1))]
        for s, step_factor in enumerate(factors):
            width = max(1, *(factor.shape[1] for factor in step_factor.values()))
            letters = np.ones((1, 1)) if q == 2 else self.spaces.values
            states = [
                np.zeros((space.size, n + 1, len(letters), width))
                for space in self.spaces.spaces[s : s + 2]
            ]
            for j, factor in step_factor.items():
                spread = np.full((len(letters), 1), len(letters) ** -0.5) if j == n else letters
                for state, maps in zip(
                    states, self.spaces.maps(s, None if j == n else j), strict=True
                ):
                    state[:, j, :, : factor.shape[1]] = np.einsum(
                        "va,akw->kvw", spread, np.array(maps) @ factor
                    )
            befores.append(states[0].reshape(len(states[0]), -1))
            afters.append(states[1].reshape(len(states[1]), -1))
        finals = [
            _factor(_whole(self.levels[-1].decomposition, blocks, shared=True)) for blocks in grams
        ]
        answers = self.answers.astype(int).repeat([factor.shape[1] for factor in finals])
        return joined(self.problem, afters, [*befores, np.hstack(finals)], answers)


def _factor(gram: Floats) -> Floats:
    factor = gram_factor(gram)
    return factor[:, (factor * factor).sum(0) > _NEGLIGIBLE / len(gram)]
