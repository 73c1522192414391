"""An interval for problems that are too large for any solver as a whole.

Any subset of the inputs gives a lower bound, and any learning graph an upper one.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

from ..._problems.problem import Problem
from ..._types import Bools, Floats
from ..bound import AdversaryBound
from ..solution import adversary_lower_bound

_SIZES = (100, 400, 1200, 2000, 2000, 2000)


def _neighbours(problem: Problem) -> sparse.csr_array:
    """The pairs of a positive and a negative input that differ at one position."""
    count, ends = len(problem.inputs), []
    for j in range(problem.positions):
        for shift in range(1, min(problem.alphabet, 16)):
            changed = problem.inputs.copy()
            changed[:, j] = (changed[:, j] + shift) % problem.alphabet
            other = problem.domain.find(changed)
            own = np.flatnonzero((other >= 0) & (problem.outputs[other] != problem.outputs))
            ends.append([own, other[own]])
    rows, columns = np.hstack(ends)
    links = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(count, count))
    return links.maximum(links.T)


def _leading(matrix: sparse.csr_array) -> Floats:
    """The squares of the leading eigenvector's entries."""
    start = np.random.default_rng(0).random(matrix.shape[0])
    return np.asarray(eigsh(matrix, 1, which="LA", v0=start, tol=1e-6)[1][:, 0] ** 2)


def _choose(problem: Problem, scores: Floats, size: int) -> tuple[Bools, bool]:
    """The best inputs of each side, in whole orbits where those fit; and whether they did."""
    orbits = problem.group.input_orbits
    counts = np.bincount(orbits)
    means = np.bincount(orbits, scores) / counts
    chosen, whole = np.zeros(len(orbits), bool), True
    for side in (problem.outputs, ~problem.outputs):
        own = np.unique(orbits[side])
        room = size // 2 if problem.group.generators else min(size // 2, 100)
        taken: list[int] = []
        for orbit in own[np.argsort(-means[own], kind="stable")]:
            if counts[orbit] <= room and len(taken) < 100:
                taken.append(orbit)
                room -= counts[orbit]
        chosen |= np.isin(orbits, taken)
        if not taken:
            whole = False
            chosen[np.flatnonzero(side)[np.argsort(-scores[side])[:50]]] = True
    return chosen, whole


def subset_bounds(
    problem: Problem, solve: Callable[[Problem], AdversaryBound]
) -> Iterator[AdversaryBound]:
    """Solve growing subsets: those that carry the most weight, and then their neighbours."""
    links, positive = _neighbours(problem), problem.outputs
    scores = _leading(links) if links.nnz else np.ones(len(positive))
    seen = set()
    for size in _SIZES:
        chosen, symmetric = _choose(problem, scores, size)
        if chosen.tobytes() in seen:
            continue
        seen.add(chosen.tobytes())
        part = Problem(
            f"part of {problem.name}",
            problem.positions,
            problem.alphabet,
            _table=(problem.inputs[chosen], positive[chosen]),
            _symmetries=problem.symmetries if symmetric else [],
        )
        bound = solve(part)
        rows, columns = np.flatnonzero(chosen[positive]), np.flatnonzero(chosen[~positive])
        where = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
        shape = len(problem.domain.positives), len(problem.domain.negatives)
        gamma = sparse.csr_array((bound.gamma.ravel(), where), shape=shape)
        lower = adversary_lower_bound(problem, gamma)
        yield replace(bound, problem=problem, lower=lower, upper=np.inf, gamma=gamma, solution=None)
        left, _, right = np.linalg.svd(bound.gamma, full_matrices=False)
        weights = np.zeros(len(positive))
        weights[chosen & positive], weights[chosen & ~positive] = left[:, 0] ** 2, right[0] ** 2
        scores = np.where(chosen, weights, 1e-3 * scores + links @ weights / problem.positions)
