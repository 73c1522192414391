"""The lower ends that need no solution of the whole SDP."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from qquery._base.limits import limit
from qquery._base.progress import progress
from qquery._base.time_limits import GRACE, enforced, next_in_time, time_is_up
from qquery._base.types import Bools, Floats, Words, row_keys
from qquery._bounds.adversary.blocks import BYTES_WRITTEN_OUT, placed_gamma
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solvers.below.orbit_list import listed_orbits
from qquery._bounds.adversary.solvers.below.search import OrbitSearch, OrbitWitness
from qquery._bounds.adversary.solvers.solver import EndSolver, Solver, Task
from qquery._bounds.sdp.estimate import Estimate
from qquery._checker.adversary.listed import gamma_bound, sides
from qquery._checker.adversary.matrices import GammaBetween, gamma_witness
from qquery._checker.adversary.neighbours import (
    WeightedNeighbours,
    line_numbers,
    neighbour_bound,
)
from qquery._learning_graphs.trees.decision_trees import tree_seconds
from qquery._problems.listing import listed_inputs
from qquery._problems.problem import Problem
from qquery._problems.symmetry.corners import corners
from qquery._problems.symmetry.pairs import PairOrbits

_MOST_NEIGHBOURS = 1_200_000
"""Beyond this many, only the first negative inputs and their neighbours are weighted."""
_REWEIGHTINGS = 150
"""More of them raise the bound ever more slowly."""
_LIGHT = 1e-4
"""An input with less than this share of the mean weight is left out of the witness."""
_NORM_STEPS_A_SECOND = 3e10
_MOST_PAIRS = 2e7
"""Γ is saved entry by entry. More pairs raise the bound a little, and make the file larger."""


class ByDistances(EndSolver):
    """For few inputs on many positions, Γ[x, y] is 1 over the distance between x and y."""

    def estimate(self) -> Estimate | None:
        domain = self.problem.domain
        if not domain.listable or domain.size > domain.positions**2:
            return None
        return Estimate.of_seconds(domain.positions * domain.size**3 / _NORM_STEPS_A_SECOND)

    def end(self) -> AdversaryBound:
        problem = self.problem
        rows, columns = sides(problem.outputs)
        distances = cdist(problem.inputs[rows], problem.inputs[columns], "hamming")
        differ = problem.outputs[rows, None] != problem.outputs[columns]
        gamma = np.divide(1, distances, out=np.zeros_like(distances), where=differ)
        lower = gamma_witness(problem, gamma).proven_value()
        return AdversaryBound(problem, lower, math.inf, "the inverse distances", gamma)


class ByChosenOrbits(Solver):
    """The splitting method on the orbits of a listed function that seem to matter."""

    def estimate(self) -> Estimate | None:
        domain = self.problem.domain
        return Estimate.of_seconds(math.inf) if domain.listable and domain.boolean else None

    def witnesses(self) -> Iterator[AdversaryBound]:
        for witness in _on_chosen_orbits(self.problem, self.task):
            pairs = witness.pairs
            values = pairs.whole(witness.gamma)
            gamma = placed_gamma(self.problem, pairs.rows.words, pairs.columns.words, values)
            yield AdversaryBound(self.problem, witness.lower, math.inf, "chosen orbits", gamma)


class ByNeighbours(Solver):
    """The lower end for a function of which only the negative inputs can be listed.

    First the neighbours get their best weights. Then the orbits are chosen among them.
    """

    def estimate(self) -> Estimate | None:
        unlisted = not self.problem.domain.listable and tree_seconds(self.problem)
        return Estimate.of_seconds(math.inf) if unlisted else None

    def witnesses(self) -> Iterator[AdversaryBound]:
        problem = self.problem
        with enforced(GRACE):
            words, values, complete = _with_neighbours(problem)
            if not len(words):  # no table satisfies the identity
                return
            weights = _best_weights(words, values)
        kept = weights > _LIGHT / len(words)
        neighbours = WeightedNeighbours(problem, words[kept], weights[kept])
        lower = neighbour_bound(words[kept], values[kept], weights[kept])
        yield self.bound_from(neighbours, "weighted neighbours", lower)
        if not complete or len(words) > limit("domain") or not lower:
            return
        name = f"part of {problem.name}"
        table = (words, values)
        moves = problem.group.given
        part = Problem(name, problem.positions, problem.alphabet, _table=table, _symmetries=moves)
        for witness in _on_chosen_orbits(part, self.task):
            pairs = witness.pairs
            gamma = pairs.whole(witness.gamma.astype(np.float32))
            between = GammaBetween(problem, pairs.rows.words, pairs.columns.words, gamma)
            yield self.bound_from(between, "chosen orbits", witness.lower)


def _on_chosen_orbits(problem: Problem, task: Task) -> Iterator[OrbitWitness]:
    """Yield better and better witnesses for a listed function."""

    def prove(pairs: PairOrbits, gamma: Floats) -> float:
        rows = pairs.rows.words
        columns = pairs.columns.words
        positions = {corner.position for corner in search.corners}
        return gamma_bound(rows, columns, pairs.whole(gamma), positions=positions)

    with enforced(GRACE):
        orbit_list = listed_orbits(problem)
        most_pairs = min(_MOST_PAIRS, limit("memory") / BYTES_WRITTEN_OUT)
        search = OrbitSearch(
            orbit_list, corners(orbit_list.orbits), prove, task.nonnegative, most_pairs
        )
    witnesses = search.witnesses(task.gap)
    best = 0.0
    while witness := next_in_time(witnesses):
        if witness.lower > best:
            best = witness.lower
            yield witness


def _with_neighbours(problem: Problem) -> tuple[Words, Bools, bool]:
    """Return the negative inputs and their neighbours, their values, and whether none was left out."""
    every = listed_inputs(problem).words
    q = problem.alphabet
    negatives = every[: _MOST_NEIGHBOURS // (problem.positions * (q - 1))]
    parts = [negatives]
    for position in range(problem.positions):
        for shift in range(1, q):
            parts.append(negatives.copy())
            parts[-1][:, position] = (negatives[:, position] + shift) % q
    words = np.vstack(parts)
    words = words[np.unique(row_keys(words), return_index=True)[1]]
    return words, ~np.isin(row_keys(words), row_keys(every)), len(negatives) == len(every)


def _best_weights(words: Words, values: Bools) -> Floats:
    """Find the weights of the inputs that give the best bound.

    The bound is concave in the weights, and each input's is multiplied by its slope.
    """
    rows = []
    for position in range(words.shape[1]):
        progress("finding the neighbours of the negative inputs")
        lines = line_numbers(words, position)
        mixed = (np.bincount(lines, values) > 0) & (np.bincount(lines, ~values) > 0)
        members = np.flatnonzero(mixed[lines])
        cells = (np.cumsum(mixed) - 1)[lines[members]], members
        rows.append(sparse.csr_array((np.ones(len(members)), cells), (mixed.sum(), len(words))))
    on_lines = sparse.vstack(rows, format="csc")
    ones = on_lines[:, values]
    zeros = on_lines[:, ~values]
    shares = [np.full(side.shape[1], 1 / max(1, side.shape[1])) for side in (ones, zeros)]
    for _ in range(_REWEIGHTINGS if on_lines.nnz else 0):
        if time_is_up():
            break
        for side, (this_side, other) in enumerate([(ones, zeros), (zeros, ones)]):
            slopes = this_side.T @ np.sqrt((other @ shares[1 - side]) / (this_side @ shares[side]))
            shares[side] = (shares[side] * slopes**2).clip(1e-100)
            shares[side] /= shares[side].sum()
    weights = np.zeros(len(words))
    weights[values], weights[~values] = shares
    return weights
