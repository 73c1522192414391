"""The classical counts of two formulas on distinct variables.

The theorems are about expected costs, so they bound our worst-case counts from below too.
"""

import math
from fractions import Fraction

from qquery._checker.measures import ERROR, Measure
from qquery._checker.theorems.theorem import Theorem
from qquery._problems.problem import Problem
from qquery._problems.structures.composition import Composition
from qquery._problems.structures.gates import Gate


def _read_once_root(problem: Problem) -> Gate | None:
    structure = problem.certificates.structure
    return structure.root if isinstance(structure, Composition) and structure.is_read_once else None


def _without_negation(gate: Gate) -> Gate:
    return gate.children[0] if gate.kind == "not" else gate


class NandTree(Theorem):
    """In a complete binary tree of NAND gates, the value 0 needs both children, and the value 1 one.

    The best algorithm without error takes the children in a random order. With the error ε, any
    algorithm costs at least 1 − 2ε of that. Negations aside, such a tree alternates AND and OR.
    """

    end = "lower"
    marker = "nand_tree"
    measure = Measure.RANDOMISED
    source = "the classical count of a NAND tree"
    assumes = "the count of a NAND tree (Saks and Wigderson, FOCS 1986; Santha, 1995)"

    def value(self) -> int | None:
        if (root := _read_once_root(self.problem)) is None:
            return None
        level = {_without_negation(root)}
        needs_both = needs_one = Fraction(1)
        while any(gate.children for gate in level):
            if not all(map(_is_an_alternating_pair, level)):
                return None
            level = {_without_negation(child) for gate in level for child in gate.children}
            needs_both, needs_one = 2 * needs_one, needs_both + needs_one / 2
        return math.ceil((1 - 2 * ERROR) * max(needs_both, needs_one))


def _is_an_alternating_pair(gate: Gate) -> bool:
    """Tell whether a gate is a binary AND or OR whose children are leaves or act as the other kind."""
    if gate.kind not in ("and", "or") or len(gate.children) != 2:
        return False
    return all(
        not inner.children or (inner.kind == gate.kind) == (child.kind == "not")
        for child, inner in zip(gate.children, map(_without_negation, gate.children), strict=True)
    )


class RecursiveMajority(Theorem):
    """The recursive majority of three needs (1 − 2ε)·(5/2)^d queries at the depth d."""

    end = "lower"
    marker = "recursive_majority"
    measure = Measure.RANDOMISED
    source = "the classical count of a recursive majority"
    assumes = "the count of a recursive majority (Magniez, Nayak, Santha and Xiao, ICALP 2011)"

    def value(self) -> int | None:
        if (root := _read_once_root(self.problem)) is None:
            return None
        level = {_without_negation(root)}
        depth = 0
        while any(gate.children for gate in level):
            if not all(map(_is_a_majority, level)):
                return None
            level = {_without_negation(child) for gate in level for child in gate.children}
            depth += 1
        return math.ceil((1 - 2 * ERROR) * Fraction(5, 2) ** depth)


def _is_a_majority(gate: Gate) -> bool:
    domain = gate.function.domain if gate.function and len(gate.children) == 3 else None
    return domain is not None and list(domain.weight_steps) == [1]
