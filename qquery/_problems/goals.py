"""The certificate structure of a problem: all that a learning graph depends on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qquery._base.limits import require
from qquery._base.time_limits import check_time
from qquery._base.types import UNREAD, Bools, Ints, RowIndex, Words, row_keys
from qquery._problems.problem import Problem

Goal = frozenset[frozenset[int]]
"""Index sets, any one of which ends a flow."""

_LATTICE_CELLS = 2**26


@dataclass(frozen=True)
class Goals:
    """Goals such that every positive input is certified on all the sets of one of them."""

    goals: list[Goal]
    select: Callable[[Words], Ints]
    """The goal of each positive word."""
    complete: bool
    """Whether the goals miss no certificate, so that the best graph for them has value LG(f)."""


def find_goals(problem: Problem) -> Goals:
    """Return the hardest goals: an input with more certificates than another needs no flow of its own."""
    problem.domain.require_boolean("A learning graph")
    problem.domain.require_holdable()
    structure = problem.certificates.structure
    if structure and problem.certificates.by_structure:
        structure.require_sets(problem.name)
        sets = sorted({tuple(sorted(chosen)) for chosen in structure.sets()})
        return _single_sets(problem, as_rows(sets, problem.positions), structure.exact)
    if len(problem.domain.positives) << problem.positions <= _LATTICE_CELLS:
        return _from_lattice(problem)
    require("pairs", problem.domain.pairs, f"Finding the certificates of {problem.name}")
    return _single_sets(
        problem, np.unique(problem.certificates.shrink(problem.domain.positives), axis=0), False
    )


def smallest_set(goal: Goal) -> list[int]:
    """Return the first of a goal's smallest index sets."""
    return min(sorted(map(sorted, goal)), key=len)


def as_rows(sets: list[tuple[int, ...]], positions: int) -> Bools:
    """Write index sets as the rows of a Boolean matrix."""
    require("memory", 4 * len(sets) * positions, f"Listing {len(sets):,} sets of positions")
    rows = np.zeros((len(sets), positions), bool)
    for row, chosen in zip(rows, sets, strict=True):
        row[list(chosen)] = True
    return rows


def first_certified(problem: Problem, rows: Bools, words: Words) -> Ints:
    """Find for each word the first row whose positions certify it, or -1."""
    chosen = np.full(len(words), -1)
    for number, row in enumerate(rows):
        if not (left := np.flatnonzero(chosen < 0)).size:
            break
        chosen[left[problem.certificates.holds(np.where(row, words[left], UNREAD))]] = number
    return chosen


def _single_sets(problem: Problem, rows: Bools, complete: bool) -> Goals:
    goals = [frozenset([frozenset(np.flatnonzero(row).tolist())]) for row in rows]
    return Goals(goals, lambda words: first_certified(problem, rows, words), complete)


def _from_lattice(problem: Problem) -> Goals:
    """Mark every subset of positions for every positive input, and keep the least marked ones."""
    n = problem.positions
    positives = problem.domain.positives
    if not len(positives):
        return Goals([], lambda words: np.full(len(words), -1), True)
    bits = 1 << np.arange(n)
    fooled = np.zeros((len(positives), 2**n), bool)
    for negative in problem.domain.negatives:
        check_time()
        fooled[np.arange(len(positives)), (positives == negative) @ bits] = True
    for bit in bits:
        halves = fooled.reshape(len(positives), -1, 2, bit)
        halves[:, :, 0] |= halves[:, :, 1]
    _, first, kind = np.unique(row_keys(fooled), return_index=True, return_inverse=True)
    marked = ~fooled[first]
    packed = np.packbits(marked, axis=1)
    goals: list[Goal] = []
    goal_of = np.full(len(marked), -1)
    for at in np.argsort(marked.sum(1), kind="stable"):
        if goal_of[at] < 0:
            check_time()
            goal_of[(goal_of < 0) & ~(packed[at] & ~packed).any(1)] = len(goals)
            least = marked[at].copy()
            for bit in bits:
                least.reshape(-1, 2, bit)[:, 1] &= ~marked[at].reshape(-1, 2, bit)[:, 0]
            sets = (np.flatnonzero(mask & bits).tolist() for mask in np.flatnonzero(least))
            goals.append(frozenset(map(frozenset, sets)))
    index = RowIndex(positives)

    def select(words: Words) -> Ints:
        rows = index.find(words)
        return np.where(rows < 0, -1, goal_of[kind[rows]])

    return Goals(goals, select, True)
