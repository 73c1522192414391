"""The input-independent subspace Λ of an adversary solution, and its structured simulator.

The space is |0> ⊕ position ⊗ work ⊗ letter. A query swaps |0, b> with |1, b + x_j> in the letter
space. The unit vectors a(s) and b(s) are |0, 0> ± |1, s> without their uniform part: the query keeps
a(x_j) and negates b(x_j), and <a(s), b(t)> = [s ≠ t]/κ with κ = 2(q − 1)/q. So one side's
ψ = |0> + γ Σ_j |j>|u>|a> is orthogonal to the other's φ = |0> − γ' Σ_j |j>|u>|b> when γ·γ' = κ.
Over bits the value qubit stays in |−> and is left out.
"""

import math

import numpy as np

from .._adversary.solution import AdversarySolution
from .._limits import require
from .._types import Floats, Words
from .simulation import Oracle


def alphabet_factor(q: int) -> float:
    return 2 * (q - 1) / q


def _letters(q: int, sign: int) -> Floats:
    """a(s) or b(s) for each symbol, with the shape (symbol, direction, value)."""
    centred = np.array([[1.0], [-1.0]]) if q == 2 else np.eye(q) - 1 / q
    letters = np.stack([np.tile(centred[0], (q, 1)), sign * centred], axis=1)
    return np.asarray(letters / np.linalg.norm(letters[0]))


class Subspace:
    """Λ is the span of one side's ψ, or the orthogonal complement of the span of its φ.

    Either span has the orthonormal basis cos t·|0> + sin t·basis[0], basis[1], basis[2], ...
    """

    def __init__(self, solution: AdversarySolution, side: bool, complement: bool) -> None:
        problem, q = solution.problem, solution.problem.alphabet
        self.complement, self.kappa = complement, alphabet_factor(q)
        self.own_size, self.other_size = solution.sizes[side], solution.sizes[not side]
        members = problem.outputs == side
        letters = _letters(q, -1 if complement else 1)[problem.inputs[members]]
        shape = (members.sum(), problem.positions, solution.rank, *letters.shape[2:])
        rank = min(int(shape[0]), math.prod(shape[1:]))
        memory = 8 * (4 * math.prod(map(int, shape)) + problem.positions * q * rank**2)
        require("memory", memory, f"A circuit for {problem.name}", "Try --algorithm walk.")
        spanning = np.zeros(shape)
        for j, u in enumerate(solution.vectors):
            spanning[:, j, : u.shape[1]] = u[members][:, :, None, None] * letters[:, j, None]
        flat = spanning.reshape(len(spanning), -1)
        used = flat.any(0)
        mean = flat[:, used].mean(0)
        _, values, rest = np.linalg.svd(flat[:, used] - mean, full_matrices=False)
        rest = rest[values > 1e-7 * math.sqrt(self.own_size)]
        for _ in range(2):
            mean -= rest @ mean @ rest
        self.distance = float(np.linalg.norm(mean))
        basis = np.zeros((1 + len(rest), flat.shape[1]))
        basis[:, used] = np.vstack([mean / self.distance, rest])
        self.basis = basis.reshape(len(basis), *shape[1:])
        self.overlaps = np.array([[self._overlap(j, s) for s in range(q)] for j in range(shape[1])])

    def _overlap(self, j: int, symbol: int) -> Floats:
        """The part of Bᵀ·R_Π·B that comes from position j when it holds this symbol."""
        down, up = self.basis[:, j, :, 0], self.basis[:, j, :, 1]
        moved = (-1) ** symbol * down if down.shape[2] == 1 else np.roll(down, symbol, axis=2)
        half = up.reshape(len(up), -1) @ moved.reshape(len(up), -1).T
        return np.asarray(half + half.T)

    def tilt(self, a: float) -> float:
        """The angle t at which the accepted side has |ψ|² ≤ 1 + a."""
        square = self.kappa**2 * self.other_size / a if self.complement else a / self.own_size
        return math.atan(math.sqrt(square) * self.distance)


class SubspaceMachine:
    """Every state is B·p + R_Π·B·r + c·|0> for the basis B of the span.

    It is held as the rows (p, r, Bᵀ·R_Π·B·r, c), so only a query needs a matrix product.
    """

    def __init__(self, subspace: Subspace, tilt: float, oracle: Oracle) -> None:
        self.subspace, self.oracle, self.rank = subspace, oracle, len(subspace.basis)
        self.cos, self.sin = math.cos(tilt), math.sin(tilt)

    def _split(self, states: Floats) -> list[Floats]:
        return np.split(states, [self.rank, 2 * self.rank, 3 * self.rank], axis=-2)

    def start(self) -> Floats:
        state = np.zeros((3 * self.rank + 1, self.oracle.batch))
        state[-1] = 1
        return state

    def query(self, states: Floats) -> Floats:
        read = self.oracle(np.arange(len(self.subspace.overlaps)))
        p, r, _, c = self._split(states)
        return np.concatenate(
            [r, p, np.array([self._overlap(part, read) for part in p]), c], axis=1
        )

    def _overlap(self, vectors: Floats, read: Words) -> Floats:
        """Bᵀ·R_Π·B times vectors of shape (rank, batch)."""
        scaled, total = vectors.T.copy(), np.zeros(vectors.T.shape)
        scaled[:, 0] *= self.sin
        for symbols, matrices in zip(read, self.subspace.overlaps, strict=True):
            for s in np.unique(symbols):
                rows = np.flatnonzero(symbols == s)
                total[rows] += scaled[rows] @ matrices[s]
        total[:, 0] = self.sin * total[:, 0] + self.cos**2 * vectors[0]
        return total.T

    def reflect(self, states: Floats) -> Floats:
        p, _, overlap, c = self._split(states)
        result = -states
        result[:, : self.rank] += 2 * (p + overlap)
        result[:, :1] += 2 * self.cos * c
        return -result if self.subspace.complement else result

    def inner(self, left: Floats, right: Floats) -> Floats:
        (p, r, overlap, c), (p2, r2, overlap2, c2) = self._split(left), self._split(right)
        start = c * c2 + self.cos * (c * (p2[0] + r2[0]) + c2 * (p[0] + r[0]))
        return np.asarray((p * (p2 + overlap2) + r * r2 + overlap * p2).sum(0) + start[0])
