"""The orbits of inputs from which a lower bound may choose, and which of them are neighbours."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

from qquery._base.library_types import Sparse
from qquery._base.time_limits import check_time
from qquery._base.types import Bools, Floats, Ints, Words
from qquery._checker.adversary.monotone import Monotone
from qquery._problems.problem import Problem
from qquery._problems.symmetry.orbits import WordOrbits, table_orbits
from qquery._problems.symmetry.permutations import first_members, generating_set, orbit_numbers

_MOST_SYMBOLS = 16
"""The most symbols for which all neighbours are followed. Following fewer keeps a larger alphabet quick."""


@dataclass(frozen=True)
class OrbitList:
    orbits: WordOrbits
    words: Words
    """The word of least code in each orbit."""
    positive: Bools
    sizes: Ints
    links: Sparse
    """Sparse: the pairs of inputs with different values at distance 1, over √(size·size)."""

    def sensitive_weights(self) -> Floats:
        """Return the weight on each orbit of the Γ that joins neighbours."""
        if not self.links.nnz:
            return np.ones(len(self.sizes))
        start = np.random.default_rng(0).random(len(self.sizes))
        weights = eigsh(self.links, 1, which="LA", v0=start, tol=1e-6)[1][:, 0] ** 2
        return np.asarray(weights + 1e-9 * self.links.sum(1))


def _links(first_ends: Ints, other: Ints, sizes: Ints) -> Sparse:
    """Link the orbits of the two sides, by following each neighbour of each negative orbit's word."""
    half = sparse.csr_array(
        (np.sqrt(sizes[first_ends] / sizes[other]), (first_ends, other)), (len(sizes),) * 2
    )
    return half + half.T


def listed_orbits(problem: Problem) -> OrbitList:
    """Return every orbit of a listed function, under its group or a part of that."""
    action = table_orbits(problem.inputs, problem.alphabet, problem.group.generators)
    moves = map(problem.group.permute_inputs, generating_set(action.elements))
    orbits = orbit_numbers(len(problem.inputs), moves)
    by_code = np.argsort(action.codes(problem.inputs))
    least = by_code[first_members(orbits[by_code])]
    links = neighbour_links(problem, orbits)
    return OrbitList(
        action, problem.inputs[least], problem.outputs[least], np.bincount(orbits), links
    )


def neighbour_links(problem: Problem, orbits: Ints) -> Sparse:
    """Compute `OrbitList.links`, from the orbit of each listed input."""
    first = first_members(orbits)
    negative = first[~problem.outputs[first]]
    ends = []
    for j in range(problem.positions):
        check_time()
        for shift in range(1, min(problem.alphabet, _MOST_SYMBOLS)):
            changed = problem.inputs[negative]
            changed[:, j] = (changed[:, j] + shift) % problem.alphabet
            other = problem.domain.find(changed)
            is_positive = (other >= 0) & problem.outputs[other]
            ends.append([orbits[negative[is_positive]], orbits[other[is_positive]]])
    first_ends, other = np.hstack(ends)
    return _links(first_ends, other, np.bincount(orbits))


def monotone_orbits(function: Monotone) -> OrbitList:
    """Return every negative orbit, and the positive ones next to them."""
    orbits = function.orbits
    negatives = function.negatives
    near = []
    for word in negatives:
        check_time()
        near.append(orbits.neighbours(word).ravel())
    names = np.concatenate(near)
    crossing = function.values(orbits.words(names))
    positives, other = np.unique(names[crossing], return_inverse=True)
    words = np.vstack([negatives, orbits.words(positives)])
    sizes = np.zeros(len(words), int)
    for at, word in enumerate(words):
        check_time()
        sizes[at] = orbits.size(word)
    negative_orbits = np.arange(len(negatives)).repeat(function.positions)[crossing]
    links = _links(negative_orbits, len(negatives) + other, sizes)
    return OrbitList(orbits, words, np.arange(len(words)) >= len(negatives), sizes, links)
