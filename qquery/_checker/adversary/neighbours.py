"""Lower bounds from inputs that differ in few positions.

**A sensitive input.** Let f change when any one of some disjoint blocks of an input is changed. Join
it to each changed input by the least cost c in that block. This star shows ADV ≥ √(Σ c²).

**Weighted neighbours.** Call the inputs that agree outside one position a line, and let p and p′ be
distributions on the positive and the negative inputs. On each line let Γ be the outer product of
the unit vectors along √p and √p′. Then every Γ∘Δ_j has the norm 1, and ‖Γ‖ ≥ Σ √(p(line)·p′(line)).
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError
from qquery._base.types import Arrays, Bools, Floats, Ints, Words, row_keys
from qquery._checker.measures import star_bound
from qquery._checker.witness import Claim, Proof, Subject, Witness, distinct_inputs
from qquery._problems.changes import Changes
from qquery._problems.problem import Problem
from qquery._problems.sensitivity import value_changes


def line_numbers(words: Words, position: int) -> Ints:
    return np.asarray(np.unique(row_keys(np.delete(words, position, 1)), return_inverse=True)[1])


def neighbour_bound(words: Words, values: Bools, weights: Floats) -> float:
    """Prove the lower end of a Γ that joins neighbours.

    Every term is positive, so a relative allowance for each addition covers the rounding.
    """
    if len(np.unique(row_keys(words))) < len(words) or (weights < 0).any():
        raise CheckError("The weights are negative, or name an input twice.")
    ones = weights * values
    zeros = weights * ~values
    if min(ones.sum(), zeros.sum()) < 1e-100:
        return 0.0
    ones = ones / ones.sum()
    zeros = zeros / zeros.sum()
    total = 0.0
    for position in range(words.shape[1]):
        lines = line_numbers(words, position)
        total += float(np.sqrt(np.bincount(lines, ones) * np.bincount(lines, zeros)).sum())
    return max(0.0, total * (1 - (4 * len(words) + words.shape[1] + 20) * 2.0**-52) - 1e-100)


@dataclass(frozen=True, eq=False)
class SensitiveInput(Witness):
    """An input, and disjoint changes that each change its value."""

    end = "lower"
    since = 3
    marker = "sensitive_input"
    takes_costs = True

    problem: Problem
    changes: Changes

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        problem = subject.problem
        word = distinct_inputs(archive, "sensitive_input", problem)
        positions = archive.integers("changed_positions", None, below=problem.positions)
        symbols = archive.integers("changed_symbols", len(positions), below=problem.alphabet)
        blocks = archive.integers("changed_blocks", len(positions), below=problem.positions)
        return cls(problem, Changes(word, positions, symbols, blocks))

    def arrays(self) -> Arrays:
        return {
            "sensitive_input": self.changes.word,
            "changed_positions": self.changes.positions,
            "changed_symbols": self.changes.symbols,
            "changed_blocks": self.changes.blocks,
        }

    def prove(self, claim: Claim) -> Proof:
        overlap = len(np.unique(self.changes.positions)) < len(self.changes.positions)
        if overlap or not value_changes(self.problem, self.changes).all():
            raise CheckError("The blocks overlap, or one of them does not change the value.")
        if not claim.costs:
            return Proof(star_bound(self.changes.count))
        least = np.full(self.changes.count, np.inf)
        np.minimum.at(least, self.changes.blocks, np.array(claim.costs)[self.changes.positions])
        return Proof(star_bound(sum(Fraction(cost) ** 2 for cost in least)))


@dataclass(frozen=True, eq=False)
class AdjacentWeights(Witness):
    """If f differs between the weights w and w + 1, joining neighbours gives √((w + 1)(n − w))."""

    end = "lower"
    since = 3
    marker = "adjacent_weight"

    problem: Problem
    weight: int

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        problem = subject.problem
        return cls(problem, archive.number("adjacent_weight", below=problem.positions))

    def arrays(self) -> Arrays:
        return {"adjacent_weight": self.weight}

    def prove(self, claim: Claim) -> Proof:
        weight = self.weight
        if weight not in self.problem.domain.weight_steps:
            raise CheckError(
                f"The value does not change between the weights {weight} and {weight + 1}."
            )
        return Proof(star_bound((weight + 1) * (self.problem.positions - weight)))


@dataclass(frozen=True, eq=False)
class WeightedNeighbours(Witness):
    """Weights on some inputs, which Γ joins where they differ in one position."""

    end = "lower"
    since = 3
    marker = "weighted_inputs"

    problem: Problem
    words: Words
    shares: Floats

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        words = distinct_inputs(archive, "weighted_inputs", subject.problem, None)
        return cls(subject.problem, words, archive.reals("input_shares", len(words)))

    def arrays(self) -> Arrays:
        return {"weighted_inputs": self.words, "input_shares": self.shares}

    def prove(self, claim: Claim) -> Proof:
        claim.require_floats("Weighted neighbours")
        domain = self.problem.domain
        domain.require_boolean("This lower end", "")
        return Proof(neighbour_bound(self.words, domain.values(self.words), self.shares))
