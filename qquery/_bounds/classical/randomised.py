"""The least worst-case error of a randomised decision tree, by one linear program.

What an algorithm does next may as well depend only on what it has read. So it is a flow on the
partial inputs, with one unknown for each orbit of a query or an answer there. The flow gives the
error from above. Its dual is a distribution, on which the best tree gives the error from below.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.limits import require
from qquery._base.time_limits import OutOfTime, seconds_until_stop
from qquery._base.types import Floats, Ints, frozen
from qquery._checker.balls import float_above, float_below
from qquery._checker.least_error import term_count
from qquery._problems.partial_inputs import PartialInputs
from qquery._problems.symmetry.permutations import first_members, orbit_numbers

_SCALE = 2**44


@dataclass(frozen=True, eq=False)
class RandomisedBound:
    """lower ≤ the least worst-case error of a randomised algorithm with these `queries` ≤ upper.

    >>> bound = qquery.measures(qquery.or_(2)).strategies[1]
    >>> bound.lower <= 1 / 3 <= bound.upper, bound.distribution.round(3).tolist()
    (True, [0.333, 0.333, 0.333, 0.0])
    """

    queries: int
    """The depth of the trees."""
    lower: float
    """`exact_lower`, rounded down."""
    upper: float
    """`exact_upper`, rounded up."""
    distribution: Floats
    """A distribution of the inputs on which no decision tree of this depth errs less than `lower`."""
    strategy: dict[tuple[int | None, ...], dict[tuple[str, int], Fraction]]
    """For one partial input of each orbit: the chance of each ("query", j) and ("answer", v)."""
    exact_lower: Fraction
    """No strategy has a smaller error."""
    exact_upper: Fraction
    """The strategy has at most this error."""


class Strategies:
    def __init__(self, space: PartialInputs) -> None:
        self.space = space
        self.problem = space.problem
        self.values = len(self.problem.values)
        self.typical = first_members(self.problem.group.input_orbits)

    @cached_property
    def _moves(self) -> list[tuple[Ints, Ints]]:
        """Each symmetry on the cells, and on the positions."""
        n = self.space.n
        q = self.space.q
        moves: list[tuple[Ints, Ints]] = []
        for literals in self.problem.group.generators:
            positions = literals[::q] // q
            cells = np.zeros(1, np.int64)
            for j in range(n):
                digits = np.append(literals[j * q : (j + 1) * q] % q, q)
                cells = (cells[:, None] + digits * (q + 1) ** (n - 1 - int(positions[j]))).ravel()
            moves.append((cells, positions))
        return moves

    def work(self, depth: int) -> float:
        """Estimate the work, as about the number of unknowns."""
        order = np.bincount(self.problem.group.input_orbits).max()
        return float(
            term_count(self.space.n, self.space.q + 1, depth)
            * (self.space.n / 2 + self.values)
            / order
        )

    def bound(self, depth: int) -> RandomisedBound:
        require(
            "steps", 2e3 * self.work(depth) ** 1.4, f"The randomised error with {depth} queries"
        )
        program = _StrategyProgram(self, depth)
        flow, masses = program.solved()
        orbits = self.problem.group.input_orbits
        distribution = (masses / masses.sum() / np.bincount(orbits))[orbits]
        lower = max(
            self._below(distribution * _SCALE, depth), self._below(_simple(distribution), depth)
        )
        chances, upper = min(
            (program.exact(shares) for shares in program.roundings(flow)), key=lambda p: p[1]
        )
        return RandomisedBound(
            depth,
            float_below(lower),
            float_above(upper),
            frozen(distribution),
            chances,
            lower,
            upper,
        )

    def _below(self, weights: Floats, depth: int) -> Fraction:
        whole = np.rint(weights).astype(np.int64)
        return (
            1 - Fraction(self.space.best_success(whole, depth), int(whole.sum()))
            if whole.any()
            else Fraction(0)
        )


def _simple(distribution: Floats) -> Floats:
    """Find whole weights, if the probabilities are fractions with a small common denominator."""
    denominator = 1
    for value in np.unique(distribution.round(12)):
        denominator = min(
            _SCALE, math.lcm(denominator, Fraction(value).limit_denominator(10**5).denominator)
        )
    return distribution * denominator


class _StrategyProgram:
    """Actions are the queries of each position, and then the answers."""

    def __init__(self, strategies: Strategies, depth: int) -> None:
        space = strategies.space
        n = strategies.space.n
        q = strategies.space.q
        self.strategies = strategies
        self.depth = depth
        width = n + strategies.values
        cells = np.flatnonzero(space.sizes.ravel() <= depth)
        cells = cells[np.argsort(space.sizes.ravel()[cells], kind="stable")]
        place = np.full(space.sizes.size, -1)
        place[cells] = np.arange(len(cells))
        moves = [(place[m[cells]], np.append(p, np.arange(n, width))) for m, p in strategies._moves]
        orbit = orbit_numbers(len(cells), (m for m, _ in moves))
        action = orbit_numbers(
            len(cells) * width, ((m[:, None] * width + p).ravel() for m, p in moves)
        )
        action = action.reshape(-1, width)
        first = np.sort(first_members(orbit))
        self.digits = np.array(np.unravel_index(cells[first], space.shape)).T
        open_ = (self.digits == q) & (space.sizes.ravel()[cells[first]] < depth)[:, None]
        self.rows, self.kinds = np.nonzero(
            np.pad(open_, [(0, 0), (0, strategies.values)], constant_values=True)
        )
        used, self.unknowns = np.unique(action[first[self.rows], self.kinds], return_inverse=True)
        self.spent = sparse.csr_array((np.ones(len(self.rows), int), (self.rows, self.unknowns)))
        rows, read = np.nonzero(self.digits < q)
        earlier = place[
            cells[first[rows]] + (q - self.digits[rows, read]) * (q + 1) ** (n - 1 - read)
        ]
        columns = np.searchsorted(used, action[earlier, read])
        self.arriving = sparse.csr_array(
            (np.ones(len(rows), int), (rows, columns)), self.spent.shape
        )
        right = []
        for z in strategies.typical:
            seen = place[space.restrictions(space.problem.inputs[z])]
            answer_columns = np.searchsorted(
                used, action[seen[seen >= 0], n + int(space.problem.outputs[z])]
            )
            right.append(
                sparse.csr_array(
                    (np.ones(len(answer_columns), int), (0 * answer_columns, answer_columns)),
                    (1, len(used)),
                )
            )
        self.right = sparse.vstack(right, format="csr")

    def solved(self) -> tuple[Floats, Floats]:
        """Return the flow, and the weight of each orbit of inputs."""
        from scipy.optimize import linprog

        count = self.spent.shape[1]
        inputs = self.right.shape[0]
        optimum = linprog(
            np.arange(count + 1) == count,
            sparse.hstack([-self.right, -np.ones((inputs, 1))]),
            -np.ones(inputs),
            sparse.hstack([self.spent - self.arriving, np.zeros((self.spent.shape[0], 1))]),
            np.arange(self.spent.shape[0]) == 0,
            method="highs-ipm",
            options={"time_limit": min(seconds_until_stop(), 1e9)},
        )
        if optimum.x is None:
            raise OutOfTime("The linear program did not finish.")
        masses = (-optimum.ineqlin.marginals).clip(0)
        return optimum.x[:-1].clip(0), masses if masses.any() else np.ones(inputs)

    def roundings(self, flow: Floats) -> list[list[Fraction]]:
        """Round the solution to a fine grid, and to the simple fractions that a vertex often has."""
        fine = [Fraction(round(x * _SCALE), _SCALE) for x in flow.tolist()]
        simple = {x: x.limit_denominator(10**5) for x in set(fine)}
        if math.lcm(*(x.denominator for x in simple.values())) > _SCALE:
            return [fine]
        return [[simple[x] for x in fine], fine]

    def exact(self, flow: list[Fraction]) -> tuple[dict[Any, Any], Fraction]:
        """Return the strategy and its worst error, after cutting the flow to what arrives at each cell."""
        flow = list(flow)
        strategy = {}
        n = self.digits.shape[1]
        starts = np.searchsorted(self.rows, np.arange(len(self.digits) + 1))
        for row, digits in enumerate(self.digits.tolist()):
            arriving = _total(self.arriving, row, flow) + (row == 0)
            spent = _total(self.spent, row, flow)
            row_entries = range(starts[row], starts[row + 1])
            if spent > arriving:
                for unknown in set(self.unknowns[row_entries].tolist()):
                    flow[unknown] = Fraction(
                        math.floor(flow[unknown] * arriving / spent * _SCALE), _SCALE
                    )
            if arriving and spent:
                kinds = ((int(self.kinds[k]), flow[self.unknowns[k]]) for k in row_entries)
                strategy[tuple(None if s == self.strategies.space.q else s for s in digits)] = {
                    ("query", kind) if kind < n else ("answer", kind - n): amount / arriving
                    for kind, amount in kinds
                    if amount
                }
        return strategy, 1 - min(
            _total(self.right, row, flow) for row in range(self.right.shape[0])
        )


def _total(matrix: Sparse, row: int, values: Sequence[Fraction]) -> Fraction:
    row_entries = slice(*matrix.indptr[row : row + 2])
    terms = zip(
        matrix.data[row_entries].tolist(), matrix.indices[row_entries].tolist(), strict=True
    )
    return sum((count * values[k] for count, k in terms if values[k]), Fraction(0))
