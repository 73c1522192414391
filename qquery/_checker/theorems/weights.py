"""The adversary bound of a function of the Hamming weight, on any number n of bits.

The value changes between some weights w and w + 1, the steps. Each has g = (w + 1)(n − w), which is
ADV±² of the threshold at that step.
"""

import math
from fractions import Fraction

import numpy as np

from qquery._checker.balls import float_above, root_above
from qquery._checker.measures import Measure, star_bound
from qquery._checker.theorems.theorem import Theorem
from qquery._problems.problem import Problem

_TREE_BITS = 10_000
"""The decision tree takes n² steps to cost."""


def _is_parity(problem: Problem) -> bool:
    return len(problem.domain.weight_steps) == problem.positions


def _step_squares(problem: Problem) -> list[int]:
    return [(w + 1) * (problem.positions - w) for w in problem.domain.weight_steps]


class WeightPath(Theorem):
    """Let Γ join the inputs that differ in one bit and in their value. Each Γ∘Δ_j is then a matching.

    On the uniform states of the weights, Γ is the path whose edge at each step has the entry √g. Any
    vector bounds its norm from below. For parity Γ is the whole cube, whose norm is n.
    """

    end = "lower"
    marker = "weight_path"
    measure = Measure.NONNEGATIVE
    source = "the path of adjacent weights"

    def value(self) -> float | None:
        from scipy.linalg import eigh_tridiagonal

        steps = self.problem.domain.weight_steps
        if _is_parity(self.problem):
            return self.problem.positions
        if not steps:
            return None
        squares = _step_squares(self.problem)
        if len(steps) <= 2:
            return star_bound(sum(squares) if steps[-1] == steps[0] + 1 else max(squares))
        weights = np.union1d(steps, np.add(steps, 1))
        entries = np.zeros(len(weights) - 1)
        entries[np.searchsorted(weights, steps)] = [star_bound(square) for square in squares]
        largest = (len(entries),) * 2
        diagonal = np.zeros(len(weights))
        _, hint = eigh_tridiagonal(diagonal, entries, select="i", select_range=largest)
        vector = [Fraction(entry) for entry in np.abs(hint).ravel().tolist()]
        pairs = zip(entries.tolist(), vector, vector[1:], strict=False)
        gain = 2 * sum(Fraction(entry) * before * after for entry, before, after in pairs)
        return star_bound((gain / sum(entry * entry for entry in vector)) ** 2)


class ThresholdFormula(Theorem):
    """A total function is an OR of ANDs of thresholds, with one threshold for each step.

    The squares of the bounds add under AND and OR. `_span_programs/thresholds.py` has the program
    that meets √g, with its two witnesses.
    """

    end = "upper"
    marker = "threshold_formula"
    measure = Measure.ADVERSARY
    source = "a formula of thresholds"

    def value(self) -> float | None:
        domain = self.problem.domain
        if not (domain.by_weight and domain.total) or _is_parity(self.problem):
            return None
        return float_above(root_above(Fraction(sum(_step_squares(self.problem)))))


class ReadingInOrder(Theorem):
    """The weighted decision tree that reads the bits in order, until the weight's value is settled.

    A vertex whose children cost L and R costs (L + R + √((L − R)² + 4))/2 (Cornelissen, Mande and
    Patro, arXiv:2203.02968). That depends only on the bits read and on the ones among them.
    """

    end = "upper"
    marker = "reading_in_order"
    measure = Measure.ADVERSARY
    source = "a decision tree that reads in order"
    is_rational = False

    def value(self) -> float | None:
        domain = self.problem.domain
        n = domain.positions
        if n > _TREE_BITS or len(domain.weight_steps) < 2 or not domain.total:
            return None
        steps_below = np.searchsorted(domain.weight_steps, np.arange(n + 1))
        costs = np.zeros(n + 1)
        for unread in range(1, n + 1):
            is_open = steps_below[:-unread] < steps_below[unread:]
            costs = is_open * (costs[:-1] + costs[1:] + np.hypot(np.diff(costs), 2)) / 2
        return float(costs[0]) * math.exp((n + 1) * 2.0**-49)
