"""The adversary SDP with its larger side eliminated.

Let A_j be the Gram matrices of the smaller side, with Σ_j A_j[s, s] ≤ 1, and for each t on the larger
side let M_t = Σ_j D·A_j·D with D = diag(s_j ≠ t_j). Then ADV±² = min_A max_t 1ᵀ·M_t⁻¹·1. Every
positive definite A gives a feasible solution, and one t of each orbit is enough.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError
from scipy.linalg.lapack import dposv

from qquery._base.threads import blas_threads
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints
from qquery._bounds.adversary.blocks import product_permutation, side_permutations
from qquery._bounds.adversary.bound import AdversaryBound, proven
from qquery._bounds.adversary.solution import AdversarySolution, gram_factor
from qquery._bounds.sdp.estimate import Estimate
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members, orbit_numbers
from qquery._problems.symmetry.symmetry import position_permutation

WORKING_ORBITS = 350
"""Beyond twice this many orbits of the larger side, only the worst take part in a step."""


@dataclass(frozen=True)
class GramBlock:
    """One diagonal block of some A_j, which stands for `copies` symmetric ones."""

    variables: Ints
    position: int
    members: Ints
    copies: int


class SmallSide:
    """The matrices A_j as one vector, with an entry for each orbit of their cells.

    With `monotone`, an input has vectors only at the positions that hold its value.
    """

    def __init__(self, problem: Problem, generators: list[Ints], monotone: bool = False) -> None:
        self.problem = problem
        q = problem.alphabet
        flip = len(problem.domain.positives) > len(problem.domain.negatives)
        self.is_small = problem.outputs ^ flip
        self.small = problem.inputs[self.is_small]
        self.large = problem.inputs[~self.is_small]
        self._live = np.logical_or(np.equal(self.small.T, not flip), not monotone)
        """For each position, the inputs of the smaller side that have a vector there."""
        self.moves = [(y, x) if flip else (x, y) for x, y in side_permutations(problem, generators)]
        self.small_orbits = orbit_numbers(len(self.small), (s for s, _ in self.moves))
        self.large_orbits = orbit_numbers(len(self.large), (t for _, t in self.moves))
        self.typical = first_members(self.large_orbits)
        self._positions = [position_permutation(g, q) for g in generators]
        self.size = len(self.small)
        self.count = len(self.typical)

    @property
    def extension(self) -> Estimate:
        """The estimated cost of finding the larger side's vectors from given matrices."""
        n = self.problem.positions
        size = self.size
        return Estimate(
            0.0, 40 * size**2 * n * self.problem.alphabet, 40 * n * len(self.large) * size**2
        )

    def estimate(self, gap: float) -> Estimate:
        """Estimate the work of Newton's method, whose steps grow slowly in number as the gap narrows."""
        n = self.problem.positions
        size = self.size
        count = min(len(self.typical), 2 * WORKING_ORBITS)
        order = int(np.bincount(self.large_orbits).max())
        step = count * size**2 * (5 * size + 1000 * n) + 4000 * n * size**3 / min(n, order)
        memory = self.extension.memory + 8 * size**2 * (4 * count + 1500 + 700 * n / order)
        return Estimate(25 * step * (1e-3 / gap) ** 0.3, memory, self.extension.proof)

    def prepare(self) -> None:
        n = self.problem.positions
        size = self.size
        q = self.problem.alphabet
        cell = np.arange(n * size * size).reshape(n, size, size)

        def moves() -> Iterator[Ints]:
            yield cell.swapaxes(1, 2).ravel()
            for positions, (s, _) in zip(self._positions, self.moves, strict=True):
                check_time()
                yield product_permutation(positions, product_permutation(s, s))

        orbit = orbit_numbers(cell.size, moves()).reshape(cell.shape)
        group = self.small.T if q == 2 else 0 * self.small.T  # over bits, A_j splits in two
        orbit[group[:, :, None] != group[:, None, :]] = cell.size
        orbit[~self._live] = cell.size
        used_orbits, variable = np.unique(orbit, return_inverse=True)
        self.variable = variable.reshape(cell.shape)
        self.dimension: int = int((used_orbits < cell.size).sum())
        self.cells = self.collect(np.ones(cell.shape))
        self._diagonal = np.einsum("jss->js", self.variable)[:, first_members(self.small_orbits)]
        kinds: dict[int, list[tuple[int, Ints]]] = {}
        for j in range(n):
            for value in np.unique(group[j, self._live[j]]):
                members = np.flatnonzero(group[j] == value)
                kinds.setdefault(self.variable[j, members, members].min(), []).append((j, members))
        self.blocks = [
            GramBlock(self.variable[j][np.ix_(members, members)], j, members, 1 + len(others))
            for (j, members), *others in kinds.values()
        ]
        self._all_letters = np.eye(q)[self.large[self.typical]].reshape(-1, n * q)
        self.focus(np.arange(len(self.typical)))
        other = self.small.T[:, None, :] != np.arange(q)[:, None]
        self._masks = other[:, :, :, None] & other[:, :, None, :]

    def focus(self, working: Ints) -> None:
        """Let `systems`, `spread` and `differ` see only these orbits of the larger side."""
        words = self.large[self.typical[working]]
        self.working = working
        self.count = len(working)
        self._letters = self._all_letters[working]
        self.differ = (words.T[:, :, None] != self.small.T[:, None, :]) * 1.0

    def solved(self, vector: Floats) -> Floats:
        """Compute M_t⁻¹·1 for every orbit."""
        solved = np.empty((len(self.typical), self.size))
        ones = np.ones(self.size)
        masked = self._masked(vector)
        step = 1 + 2**21 // self.size**2
        with blas_threads(1):
            for at in range(0, len(solved), step):
                for t, flat in enumerate(self._all_letters[at : at + step] @ masked, at):
                    _, solved[t], failed = dposv(
                        flat.reshape(self.size, -1).T, ones, overwrite_a=True
                    )
                    if failed:
                        raise LinAlgError
        return solved

    def _masked(self, vector: Floats) -> Floats:
        return np.asarray(self.matrices(vector)[:, None] * self._masks).reshape(-1, self.size**2)

    def matrices(self, vector: Floats) -> Floats:
        return np.append(vector, 0.0).take(self.variable)

    def norms(self, vector: Floats) -> Floats:
        """Compute Σ_j A_j[s, s] for each orbit of the smaller side."""
        return np.asarray(np.append(vector, 0.0)[self._diagonal].sum(0))

    def on_diagonal(self, values: Floats) -> Floats:
        """Return the adjoint of `norms`."""
        spread = np.tile(values, len(self._diagonal))
        sums = np.bincount(self._diagonal.ravel(), spread, self.dimension)
        return sums[: self.dimension].astype(float)

    def collect(self, matrices: Floats) -> Floats:
        """Return the adjoint of `matrices`."""
        return np.bincount(self.variable.ravel(), matrices.ravel())[: self.dimension].astype(float)

    def collect_blocks(self, parts: list[Floats]) -> Floats:
        """Do as `collect`, for symmetric matrices that are given on `blocks` alone."""
        total = np.zeros(self.dimension)
        for block, part in zip(self.blocks, parts, strict=True):
            total += block.copies * np.bincount(
                block.variables.ravel(), part.ravel(), self.dimension
            )
        return total

    def systems(self, vector: Floats) -> Floats:
        """Compute M_t for each working orbit."""
        return np.asarray(self._letters @ self._masked(vector)).reshape(-1, self.size, self.size)

    def spread(self, weights: Floats, systems: Floats) -> Floats:
        """Return the adjoint of `systems`, with a weight for each orbit."""
        by_letter = (self._letters.T * weights) @ systems.reshape(self.count, -1)
        return self.collect((by_letter.reshape(self._masks.shape) * self._masks).sum(1))

    def _expand(self, rows: Floats) -> Floats:
        """Give rows for one t of each orbit, carried to every t."""
        full = np.zeros((len(self.large), self.size))
        known = np.zeros(len(self.large), bool)
        full[self.typical] = rows
        known[self.typical] = True
        while not known.all():
            for s, t in self.moves:
                source = np.flatnonzero(known & ~known[t])
                full[np.ix_(t[source], s)] = full[source]
                known[t[source]] = True
        return full

    def solution(self, vector: Floats) -> AdversarySolution:
        solved = self._expand(self.solved(vector))
        vectors = []
        for j, factor in enumerate(map(gram_factor, self.matrices(vector))):
            u = np.empty((len(self.is_small), factor.shape[1]))
            u[self.is_small] = factor
            u[~self.is_small] = (solved * (self.large[:, j, None] != self.small[:, j])) @ factor
            vectors.append(u)
        return AdversarySolution(self.problem, vectors)

    def prove(self, vector: Floats, rows: Floats, masses: Floats) -> AdversaryBound:
        """Return the interval from A, the rows √μ_t·g_t of Γ, and the multipliers of the diagonal."""
        gamma = self._expand(rows / np.sqrt(np.bincount(self.large_orbits))[:, None])
        gamma /= np.sqrt(masses / np.bincount(self.small_orbits))[self.small_orbits]
        gamma = gamma.T if self.is_small[self.problem.outputs].all() else gamma
        method = f"Newton's method on the {self.size} inputs of the smaller side"
        return proven(self.solution(vector), [gamma], method)
