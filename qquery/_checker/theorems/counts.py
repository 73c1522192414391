"""Ends of the numbers of queries."""

import math

from qquery._checker.least_error import learning_queries
from qquery._checker.measures import ERROR, Measure
from qquery._checker.theorems.theorem import Theorem

_MOST_SAMPLED = 5000
"""With longer certificates, sampling saves under a thousandth of the positions."""


class Sampling(Theorem):
    """Read t random positions, and answer 1 if they hold a certificate, or else with the chance ε.

    That is enough once they hold a given certificate with the probability (1 − 2ε)/(1 − ε).
    """

    end = "upper"
    marker = "sampling"
    measure = Measure.RANDOMISED
    source = "reading random positions"

    def value(self) -> int | None:
        positions = self.problem.positions
        size = self.problem.certificates.largest_size
        if self.problem.certificates.constant is not None:
            return 0
        if size > _MOST_SAMPLED:
            return None
        needed = (1 - 2 * ERROR) / (1 - ERROR) * math.comb(positions, size)
        too_few = -1
        enough = positions
        while enough - too_few > 1:  # `bisect` takes no range beyond the machine's integers
            middle = (too_few + enough) // 2
            if math.comb(middle, size) >= needed:
                enough = middle
            else:
                too_few = middle
        return enough


class LearningTheInput(Theorem):
    """Van Dam's algorithm (quant-ph/9805006) finds the whole input."""

    end = "upper"
    marker = "learning"
    measure = Measure.QUANTUM
    source = "learning the whole input"

    def value(self) -> int:
        return learning_queries(self.problem.positions, self.problem.alphabet, ERROR)
