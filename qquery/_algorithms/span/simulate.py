"""The input-independent subspace Λ of an adversary solution, and its structured simulator.

The space is |0> ⊕ position ⊗ work ⊗ letter. With the vectors a and b of `letters`, one side's
ψ = |0> + γ Σ_j |j>|u>|a> is orthogonal to the other's φ = |0> − γ' Σ_j |j>|u>|b> when γ·γ' = κ.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qquery._algorithms.filtered import Filtered
from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.filters.simulation import Machine, Oracle
from qquery._algorithms.gates.layout import Layout
from qquery._algorithms.gates.span_layout import Span, SpanLayout
from qquery._algorithms.letters import letters
from qquery._base.archive import Archive
from qquery._base.limits import require
from qquery._base.types import Arrays, Floats, Ints, Words
from qquery._bounds.adversary.repair import principal_directions
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._checker.measures import alphabet_factor
from qquery._problems.problem import Problem

_INPUTS_A_PRODUCT = 30
"""Adding two matrices takes about as long as multiplying one by this many vectors."""


@dataclass(frozen=True, eq=False)
class Subspace:
    """Λ is the span of one side's ψ, or the orthogonal complement of the span of its φ.

    Either span has the orthonormal basis cos t·|0> + sin t·basis[0], basis[1], basis[2], ...
    The later vectors matter less.
    """

    problem: Problem
    basis: Floats
    """The basis, with the axes vector, position, work, direction and value."""
    complement: bool
    slope: float
    """tan t at the balance 1."""

    @classmethod
    def of(cls, solution: AdversarySolution, side: bool, complement: bool) -> "Subspace":
        problem = solution.problem
        q = solution.problem.alphabet
        own_size = solution.sizes[side]
        other_size = solution.sizes[not side]
        members = problem.outputs == side
        input_letters = letters(q, -1 if complement else 1)[problem.inputs[members]]
        shape = (members.sum(), problem.positions, solution.rank, *input_letters.shape[2:])
        rank = min(int(shape[0]), math.prod(shape[1:]))
        memory = 8 * (4 * math.prod(map(int, shape)) + problem.positions * q * rank**2)
        require("memory", memory, f"A circuit for {problem.name}", "Try --algorithm network.")
        spanning = np.zeros(shape)
        for j, u in enumerate(solution.vectors):
            spanning[:, j, : u.shape[1]] = u[members][:, :, None, None] * input_letters[:, j, None]
        flat = spanning.reshape(len(spanning), -1)
        used = flat.any(0)
        mean = flat[:, used].mean(0)
        values, rest = principal_directions(flat[:, used] - mean)
        rest = rest[values > 1e-7 * math.sqrt(own_size)]
        for _ in range(2):
            mean -= rest @ mean @ rest
        distance = float(np.linalg.norm(mean))
        basis = np.zeros((1 + len(rest), flat.shape[1]))
        basis[:, used] = np.vstack([mean / distance, rest])
        scale = alphabet_factor(q) * math.sqrt(other_size) if complement else own_size**-0.5
        return cls(problem, basis.reshape(len(basis), *shape[1:]), complement, scale * distance)

    def truncated(self, rank: int, work: int) -> "Subspace":
        """Return the first vectors alone, on the leading directions of each position's work space.

        Over bits the two letters never meet, so each has directions of its own.
        """
        bits = self.problem.alphabet == 2
        first = self.basis[:rank]
        change = letters(2, 1)[:, :, 0] if bits else np.eye(2)
        parts = np.einsum("kjwdv,ed->jewkv" if bits else "kjwdv,ed->jwkev", first, change)
        rows = parts.reshape(*parts.shape[: 3 if bits else 2], -1)
        leading = np.linalg.eigh(rows @ rows.swapaxes(-1, -2))[1][..., ::-1][..., :work]
        kept = leading.swapaxes(-1, -2) @ rows
        kept = kept.reshape(*kept.shape[:-1], *parts.shape[3 if bits else 2 :])
        basis = np.einsum("jewkv,ed->kjwdv" if bits else "jwkev,ed->kjwdv", kept, change)
        columns = np.linalg.qr(basis.reshape(len(basis), -1).T)[0]
        return replace(self, basis=columns.T.reshape(-1, *basis.shape[1:]))

    @cached_property
    def overlaps(self) -> Floats:
        q = self.problem.alphabet
        positions = self.problem.positions
        return np.array([[self._overlap(j, s) for s in range(q)] for j in range(positions)])

    def _overlap(self, j: int, symbol: int) -> Floats:
        """Return the part of Bᵀ·R_Π·B that comes from position j when it holds this symbol."""
        down = self.basis[:, j, :, 0]
        up = self.basis[:, j, :, 1]
        moved = (-1) ** symbol * down if down.shape[2] == 1 else np.roll(down, symbol, axis=2)
        half = up.reshape(len(up), -1) @ moved.reshape(len(up), -1).T
        return np.asarray(half + half.T)

    def _tilt(self, balance: float) -> float:
        return math.atan(self.slope * balance ** (-0.5 if self.complement else 0.5))

    def machine(self, balance: float, oracle: Oracle) -> "SubspaceMachine":
        return SubspaceMachine(self, self._tilt(balance), oracle)

    def engine(self, balance: float, plan: FilterPlan) -> "SpanEngine":
        return SpanEngine(self, plan, balance)

    def span(self, balance: float) -> Span:
        """Describe Λ to the gates."""
        rank = len(self.basis)
        tilt = self._tilt(balance)

        def rows() -> tuple[Floats, Floats]:
            rest = self.basis.copy()
            rest[0] *= math.sin(tilt)
            return math.cos(tilt) * np.eye(rank)[0], rest

        return Span(rank, self.basis.shape[2], self.complement, rows)

    @classmethod
    def read(cls, archive: Archive, problem: Problem) -> "Subspace":
        basis = archive.reals("basis", None, problem.positions, None, 2, None)
        return cls(problem, basis, archive.flag("complement"), float(archive.reals("slope")))

    def arrays(self) -> Arrays:
        return {"basis": self.basis, "complement": self.complement, "slope": self.slope}


class SpanEngine(Filtered):
    def __init__(self, subspace: Subspace, plan: FilterPlan, balance: float) -> None:
        super().__init__(plan, balance)
        self._subspace = subspace

    @cached_property
    def layout(self) -> Layout:
        return SpanLayout(self._subspace.problem, self.plan, self._subspace.span(self.balance))

    @property
    def dimension(self) -> int:
        return 3 * len(self._subspace.basis) + 1

    def machine(self, oracle: Oracle) -> Machine:
        return self._subspace.machine(self.balance, oracle)

    def telling_inputs(self) -> Words:
        return self._subspace.problem.inputs

    def arrays(self) -> Arrays:
        return self.filter_arrays() | self._subspace.arrays()


class SubspaceMachine:
    """Every state is B·p + R_Π·B·r + c·|0> for the basis B of the span.

    It is held as the rows (p, r, Bᵀ·R_Π·B·r, c), so only a query needs a matrix product.
    """

    def __init__(self, subspace: Subspace, tilt: float, oracle: Oracle) -> None:
        self.subspace = subspace
        self.oracle = oracle
        self.rank = len(subspace.basis)
        self.cos = math.cos(tilt)
        self.sin = math.sin(tilt)

    def _split(self, states: Floats) -> list[Floats]:
        return np.split(states, [self.rank, 2 * self.rank, 3 * self.rank], axis=-2)

    def start(self) -> Floats:
        state = np.zeros((3 * self.rank + 1, self.oracle.batch))
        state[-1] = 1
        return state

    def query(self, states: Floats) -> Floats:
        read = self.oracle(np.arange(self.subspace.problem.positions))
        p, r, _, c = self._split(states)
        return np.concatenate(
            [r, p, np.array([self._overlap(part, read) for part in p]), c], axis=1
        )

    def _overlap(self, vectors: Floats, read: Words) -> Floats:
        """Multiply Bᵀ·R_Π·B by vectors of shape (rank, batch)."""
        scaled = vectors.T.copy()
        total = np.zeros(vectors.T.shape)
        scaled[:, 0] *= self.sin
        for rows, matrix in self._terms(read):
            total[rows] += scaled[rows] @ matrix
        total[:, 0] = self.sin * total[:, 0] + self.cos**2 * vectors[0]
        return total.T

    def _terms(self, read: Words) -> Iterator[tuple[Ints, Floats]]:
        """Split Bᵀ·R_Π·B into matrices, each with the inputs of the batch that it serves.

        Where many inputs agree on a few positions, those positions' parts are added first.
        """
        alphabet = self.subspace.problem.alphabet
        together = max(1, int(math.log(self.oracle.batch / _INPUTS_A_PRODUCT, alphabet)))
        for start in range(0, len(read), together):
            symbols = read[start : start + together]
            parts = self.subspace.overlaps[start : start + together]
            codes = alphabet ** np.arange(len(symbols)) @ symbols
            for code in np.unique(codes):
                rows = np.flatnonzero(codes == code)
                first, *rest = (part[s] for part, s in zip(parts, symbols[:, rows[0]], strict=True))
                yield rows, sum(rest, first)

    def reflect(self, states: Floats) -> Floats:
        p, _, overlap, c = self._split(states)
        result = -states
        result[:, : self.rank] += 2 * (p + overlap)
        result[:, :1] += 2 * self.cos * c
        return -result if self.subspace.complement else result

    def inner(self, left: Floats, right: Floats) -> Floats:
        p, r, overlap, c = self._split(left)
        p2, r2, overlap2, c2 = self._split(right)
        start = c * c2 + self.cos * (c * (p2[0] + r2[0]) + c2 * (p[0] + r[0]))
        return np.asarray((p * (p2 + overlap2) + r * r2 + overlap * p2).sum(0) + start[0])
