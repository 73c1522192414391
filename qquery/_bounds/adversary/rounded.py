"""An adversary matrix for people: a small whole number on each orbit of pairs, and what that proves."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qquery._base.display import Rows
from qquery._base.types import Floats, Ints
from qquery._bounds.adversary.blocks import side_ranks
from qquery._bounds.adversary.given import adversary_lower_bound
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members, orbit_numbers

_MOST_ENTRIES = 3_000_000
_HEAVIEST = 30
"""The largest weight that the heaviest orbit is tried with."""
_MOST_ORBITS = 60
_WORTH_MORE = 1e-3
"""Larger weights are taken only if they raise the bound by this share."""
_NOTHING = 1e-9


@dataclass(frozen=True)
class PairOrbit:
    """An orbit of pairs of a positive and a negative input, with the entry that Γ has on all of them.

    >>> qquery.adversary_orbits(qquery.adversary_bound(qquery.or_(3))).pairs[0]
    PairOrbit(positive=(0, 0, 1), negative=(0, 0, 0), distance=1, size=3, weight=1)
    """

    positive: tuple[int, ...]
    """The positive input of one pair."""
    negative: tuple[int, ...]
    """Its negative input."""
    distance: int
    """The number of positions at which the two differ."""
    size: int
    """The number of pairs in the orbit."""
    weight: int
    """The entry."""


@dataclass(frozen=True)
class RoundedGamma:
    pairs: Rows[PairOrbit]
    lower: float


def rounded_gamma(problem: Problem, gamma: Floats | sparse.csr_array | None) -> RoundedGamma | None:
    """Round a listed Γ to the smallest weights that prove nearly as much as any short table does."""
    if gamma is None or gamma.size > _MOST_ENTRIES:
        return None
    rows, columns = (
        gamma.nonzero() if sparse.issparse(gamma) else np.indices(gamma.shape).reshape(2, -1)
    )
    orbits = _pair_orbits(problem, rows, columns)
    sizes = np.bincount(orbits)
    means = np.bincount(orbits, np.asarray(gamma[rows, columns]).ravel()) / sizes
    means /= means[np.abs(means).argmax()] or 1
    tables = [np.rint(heaviest * means).astype(int) for heaviest in range(1, _HEAVIEST + 1)]
    tables = [each for each in tables if np.count_nonzero(each) <= _MOST_ORBITS] or tables[:1]

    def proven(weights: Ints) -> float:
        matrix = sparse.csr_array((weights[orbits].astype(float), (rows, columns)), gamma.shape)
        matrix.eliminate_zeros()
        return adversary_lower_bound(problem, matrix)

    bounds = list(map(proven, tables))
    chosen = next(k for k, bound in enumerate(bounds) if bound >= max(bounds) * (1 - _WORTH_MORE))
    weights = tables[chosen]
    lower = bounds[chosen]
    for orbit in np.flatnonzero(weights)[:_MOST_ORBITS]:  # drop those that add nothing
        fewer = np.where(np.arange(len(weights)) == orbit, 0, weights)
        if (bound := proven(fewer)) >= max(lower, bounds[chosen]) * (1 - _NOTHING):
            weights = fewer // np.gcd.reduce(fewer)
            lower = bound
    pairs = []
    for weight, size, first in zip(
        weights.tolist(), sizes.tolist(), first_members(orbits), strict=True
    ):
        if weight:
            positive = problem.domain.positives[rows[first]]
            negative = problem.domain.negatives[columns[first]]
            distance = int((positive != negative).sum())
            pairs.append(
                PairOrbit(
                    tuple(positive.tolist()), tuple(negative.tolist()), distance, size, weight
                )
            )
    return RoundedGamma(Rows(sorted(pairs, key=lambda pair: (pair.distance, -pair.weight))), lower)


def _pair_orbits(problem: Problem, rows: Ints, columns: Ints) -> Ints:
    """Number the orbits under those of the problem's symmetries that keep these cells together."""
    rank = side_ranks(problem)
    width = len(problem.domain.negatives)
    cells = rows.astype(np.int64) * width + columns
    order = np.argsort(cells)
    moves = []
    for generator in problem.group.generators:
        moved = rank[problem.group.permute_inputs(generator)]
        images = (
            moved[problem.outputs][rows].astype(np.int64) * width + moved[~problem.outputs][columns]
        )
        places = order[np.searchsorted(cells, images, sorter=order).clip(max=len(cells) - 1)]
        if (cells[places] == images).all():
            moves.append(places)
    return orbit_numbers(len(cells), moves)
