"""Lower bounds from inputs that differ in few positions.

**A sensitive input.** Let f change when any one of m disjoint blocks of an input is changed. The
star Γ between it and those m inputs shows ADV ≥ √m. A randomised algorithm with the error ε reads
at least m·(1 − 2ε)/(1 − ε) positions of it, since it must meet each block often enough. A quantum
query turns the states of the m inputs from the first's by 2·asin(1/√m) on average, and they must
end asin(1 − 2ε) away.

**Weighted neighbours.** Call the inputs that agree outside one position a line, and let p and p′ be
distributions on the positive and the negative inputs. On each line let Γ be the outer product of
the unit vectors along √p and √p′. Then every Γ∘Δ_j has the norm 1, and ‖Γ‖ ≥ Σ √(p(line)·p′(line)).
"""

import math
from fractions import Fraction

import numpy as np

from qquery._base.errors import CheckError
from qquery._base.types import Bools, Floats, Ints, Words, row_keys
from qquery._checker.balls import float_below, root_below


def star_bound(blocks: int) -> float:
    return float_below(root_below(Fraction(blocks)))


def randomised_queries(blocks: int, error: Fraction) -> int:
    return math.ceil(blocks * (1 - 2 * error) / (1 - error))


def quantum_queries(blocks: int, error: Fraction) -> int:
    if not blocks:
        return 0
    return math.ceil(math.asin(1 - 2 * error) / (2 * math.asin(blocks**-0.5)) * (1 - 1e-12))


def line_numbers(words: Words, position: int) -> Ints:
    return np.asarray(np.unique(row_keys(np.delete(words, position, 1)), return_inverse=True)[1])


def neighbour_bound(words: Words, values: Bools, weights: Floats) -> float:
    """Every term is positive, so a relative allowance for each addition covers the rounding."""
    if len(np.unique(row_keys(words))) < len(words) or (weights < 0).any():
        raise CheckError("The weights are negative, or name an input twice.")
    ones, zeros = weights * values, weights * ~values
    if min(ones.sum(), zeros.sum()) < 1e-100:
        return 0.0
    ones, zeros, total = ones / ones.sum(), zeros / zeros.sum(), 0.0
    for position in range(words.shape[1]):
        lines = line_numbers(words, position)
        total += float(np.sqrt(np.bincount(lines, ones) * np.bincount(lines, zeros)).sum())
    return max(0.0, total * (1 - (4 * len(words) + words.shape[1] + 20) * 2.0**-52) - 1e-100)
