"""The adversary bound of a listed function, from Γ below and from vectors above.

Vectors of objective U may miss their constraints by a matrix R. Then the all-ones matrix is their
sums plus R, so ADV± ≤ U + γ2(R)·ADV±, and γ2(R) is at most R's largest row or column norm. For ADV
the sums need only be at least 1, so the vectors can be scaled up by the largest shortfall.

If reading position j costs c_j, the objective counts c_j·|u[z, j]|², and ‖Γ∘Δ_j‖ is divided by c_j.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qquery._base.errors import CheckError
from qquery._base.limits import require
from qquery._base.types import Bools, Floats, Ints, Words, word_text
from qquery._checker.balls import Ball, FloatBall, float_above, float_below, root_above, root_below
from qquery._checker.spectra import norm_squared_above, norm_squared_below, unit_scaled
from qquery._checker.witness import Proof

TOLERANCE = 1e-9
"""A witness that misses a constraint by more is refused, although it would still bound something."""


@dataclass(frozen=True)
class Upper:
    """A proven upper bound, infinite if the witness proves none."""

    value: float
    residual: float
    """An upper bound on the largest violation of a constraint, rounding included."""
    worst: tuple[int, ...] = ()
    """Where that violation is."""

    def as_proof(self, constraint: str = "A constraint") -> Proof:
        """Object to the witness if it misses a constraint by more than the tolerance."""
        if self.residual <= TOLERANCE:
            return Proof(self.value, self.residual)
        return Proof(
            self.value, self.residual, f"{constraint} is off by up to {self.residual:.3g}."
        )


def widened(
    objective: Fraction, loss: Fraction, residual: Fraction, worst: tuple[int, ...] = ()
) -> Upper:
    """Solve for a bound B of which it is known that B ≤ objective + loss·B."""
    value = float_above(objective / (1 - loss)) if loss < 1 else np.inf
    return Upper(value, float_above(residual), worst)


def sides(outputs: Bools | Ints) -> tuple[Ints, Ints]:
    """Return the inputs that are the rows and the columns of Γ: all of them for more than two outputs."""
    if outputs.dtype == bool:
        return np.flatnonzero(outputs), np.flatnonzero(~outputs)
    return np.arange(len(outputs)), np.arange(len(outputs))


def vectors_bound(
    inputs: Words,
    outputs: Bools | Ints,
    vectors: Sequence[Floats],
    *,
    nonnegative: bool = False,
    signs: Sequence[Ints] | None = None,
    ball: type[Ball] = FloatBall,
    costs: Sequence[float] | None = None,
) -> Upper:
    """Prove the objective and the residual of the vectors.

    With `signs`, each coordinate counts in the sums with its sign, which bounds ADV± as well.
    """
    rows, columns = sides(outputs)
    require("pairs", len(rows) * len(columns), "Checking these vectors")
    if not len(rows) or not len(columns):
        return Upper(0.0, 0.0)
    apart = outputs[rows, None] != outputs[columns]
    if (wild := np.any([~(np.abs(u) < 1e100).all(1) for u in vectors], axis=0)).any():
        x, y = np.unravel_index(((wild[rows, None] | wild[columns]) & apart).argmax(), apart.shape)
        return Upper(np.inf, np.inf, (int(rows[x]), int(columns[y])))
    shortfall = ball.of(np.ones(apart.shape))
    norms = ball.of(np.zeros(len(inputs)))
    for j, (column, array) in enumerate(zip(inputs.T, vectors, strict=True)):
        u = ball.of(array)
        v = u if signs is None else ball.of(array * np.sign(signs[j]))
        shortfall -= (u[rows] @ v[columns].T).where(column[rows, None] != column[columns])
        lengths = (u * u).sum(1)
        norms += lengths if costs is None else lengths * ball.of(np.full(len(inputs), costs[j]))
    shortfall = shortfall.where(apart)
    objective = root_above(norms[rows].largest() * norms[columns].largest())
    misses = shortfall if nonnegative else abs(shortfall)
    residual = max(Fraction(0), misses.largest())
    x, y = np.unravel_index(misses.hint().argmax(), apart.shape)
    squares = shortfall * shortfall
    loss = residual if nonnegative else root_above(min(squares.sum(k).largest() for k in (0, 1)))
    return widened(objective, loss, residual, (int(rows[x]), int(columns[y])))


def _worst_constraint(upper: Upper, inputs: Words) -> str:
    return "The constraint of the pair " + ", ".join(word_text(inputs[z]) for z in upper.worst)


def vectors_proof(upper: Upper, inputs: Words) -> Proof:
    return upper.as_proof(_worst_constraint(upper, inputs))


def check_vectors(upper: Upper, inputs: Words, tolerance: float = TOLERANCE) -> None:
    if not upper.residual <= tolerance:
        raise CheckError(
            f"{_worst_constraint(upper, inputs)} is off by up to {upper.residual:.3g}."
        )


def gamma_bound(
    rows: Words,
    columns: Words,
    gamma: Floats,
    ball: type[Ball] = FloatBall,
    positions: Iterable[int] | None = None,
    costs: Sequence[float] | None = None,
) -> float:
    """Prove a lower bound on ‖Γ‖ / max_j ‖Γ∘Δ_j‖, where Γ is zero wherever the two words have the same value.

    `positions` may name one of each orbit under a group that is known to fix Γ.
    """
    if not gamma.any():
        return 0.0
    matrix = ball.of(unit_scaled(gamma))
    largest = Fraction(0)
    for j in range(rows.shape[1]) if positions is None else positions:
        for chosen, differ in _differing(rows[:, j], columns[:, j]):
            square = norm_squared_above(matrix[chosen].where(differ))
            largest = max(largest, square / Fraction(1 if costs is None else costs[j]) ** 2)
    if not largest:
        raise CheckError("Γ joins an input to itself.")
    return float_below(root_below(norm_squared_below(matrix) / largest))


def _differing(left: Words, right: Words) -> Iterable[tuple[tuple[Ints, ...], Bools]]:
    """Write Γ∘Δ_j as a direct sum: of two blocks over bits, and else of itself."""
    if max(left.max(), right.max()) > 1:
        yield np.ix_(np.arange(len(left)), np.arange(len(right))), left[:, None] != right
        return
    for bit in (0, 1):
        yield (
            np.ix_(np.flatnonzero(left == bit), np.flatnonzero(right != bit)),
            np.ones((1, 1), bool),
        )
