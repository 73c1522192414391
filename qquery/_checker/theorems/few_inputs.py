"""Ends for a function with few inputs, however many positions it has."""

from itertools import count

import numpy as np

from qquery._checker.measures import ERROR, Measure
from qquery._checker.theorems.theorem import Theorem

_MOST_INPUTS = 5000
_MOST_WORK = 3e8
"""The most symbols that the greedy tree looks at."""


class GreedyTree(Theorem):
    """At each vertex, read the position whose commonest symbol is the least common."""

    end = "upper"
    marker = "greedy_tree"
    measure = Measure.DETERMINISTIC
    source = "a greedy decision tree"
    needs_structure = False

    def value(self) -> int | None:
        domain = self.problem.domain
        if not domain.listable or domain.size > _MOST_INPUTS:
            return None
        level = [np.arange(len(domain.inputs))]
        depth = 0
        work = 0
        while level := [rows for rows in level if len(np.unique(domain.outputs[rows])) > 1]:
            work += sum(map(len, level)) * domain.positions * domain.alphabet
            if work > _MOST_WORK:
                return None
            children = []
            for rows in level:
                words = domain.inputs[rows]
                commonest = np.max([(words == s).sum(0) for s in range(domain.alphabet)], axis=0)
                symbols = words[:, commonest.argmin()]
                children += [rows[symbols == symbol] for symbol in np.unique(symbols)]
            level = children
            depth += 1
        return depth


class CountingValues(Theorem):
    """Take one input of each of V values. A tree of the depth t is right on at most q^t of them."""

    end = "lower"
    marker = "counting_values"
    measure = Measure.RANDOMISED
    source = "the number of values"

    def value(self) -> int | None:
        domain = self.problem.domain
        if not domain.listable:
            return None
        needed = (1 - ERROR) * len(np.unique(domain.outputs))
        return next(depth for depth in count() if domain.alphabet**depth >= needed)
