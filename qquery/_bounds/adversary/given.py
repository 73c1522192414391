"""The lower end that a user's own Γ proves, whether it comes as a matrix or as a rule."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from numbers import Real
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from qquery._base.errors import InputError
from qquery._base.library_types import Sparse
from qquery._base.limits import require
from qquery._base.types import Floats, Ints, word_text
from qquery._bounds.adversary.blocks import product_orbit, side_permutations, side_ranks
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._checker.adversary.listed import sides
from qquery._checker.adversary.matrices import gamma_witness
from qquery._checker.balls import float_above
from qquery._problems.problem import Problem

Word: TypeAlias = tuple[int, ...]
Rule: TypeAlias = Callable[[Word, Word], float]
Entries: TypeAlias = Mapping[tuple[str, str], float] | Mapping[tuple[Word, Word], float]
Gamma: TypeAlias = "ArrayLike | Sparse | Rule | Entries"


def bound_from_gamma(problem: Problem, gamma: Gamma, *, by_orbits: bool = False) -> AdversaryBound:
    """Prove a lower end of ADV± from an adversary matrix of your own, so that it can be saved.

    Source: Høyer, Lee and Špalek, quant-ph/0611054.

    Args:
        problem: The function to compute.
        gamma: Γ, in one of three forms. A function takes two inputs as tuples, the one with the
            larger value first, and gives their entry. A dictionary maps pairs of inputs to their
            entries, and all others are 0. A real matrix, dense or sparse, is positives by negatives,
            or the textbook's symmetric matrix on all the inputs. With more than two values it must
            be the second.
        by_orbits: Whether each pair in the dictionary stands for all its images under the
            problem's symmetries.

    Returns:
        An interval whose lower end is ‖Γ‖ / max_j ‖Γ∘Δ_j‖, rounded down. Its upper end is the number
        of positions.

    Raises:
        InputError: Γ has the wrong shape, or an entry that it cannot have.

    >>> qquery.bound_from_gamma(qquery.or_(4), {("1000", "0000"): 1}, by_orbits=True)
    <ADV±(or:4) in [1.999999999, 4.000000000]>
    """
    if isinstance(gamma, Mapping):
        matrix = _of_entries(problem, gamma.items(), by_orbits)
    elif by_orbits:
        raise InputError("by_orbits takes Γ as a dictionary, with one pair for each orbit.")
    else:
        matrix = _of_rule(problem, gamma) if callable(gamma) else _of_matrix(problem, gamma)
    lower = gamma_witness(problem, matrix).proven_value()
    reading = float_above(Fraction(problem.positions))
    return AdversaryBound(
        problem, lower, reading, "your Γ below, reading every position above", matrix
    )


def adversary_lower_bound(problem: Problem, gamma: Gamma) -> float:
    """Prove a lower bound on ADV± from an adversary matrix of your own.

    Args:
        problem: The function to compute.
        gamma: A matrix, a function of two inputs or a dictionary of pairs, as for `bound_from_gamma`.

    Returns:
        ‖Γ‖ / max_j ‖Γ∘Δ_j‖, rounded down.

    Raises:
        InputError: Γ has the wrong shape, or an entry that it cannot have.

    >>> neighbours = lambda x, y: sum(a != b for a, b in zip(x, y)) == 1
    >>> round(qquery.adversary_lower_bound(qquery.majority(5), neighbours), 6)
    3.0
    """
    return bound_from_gamma(problem, gamma).lower


def _entry(value: object, x: Iterable[int], y: Iterable[int]) -> float:
    if not (isinstance(value, Real | np.bool_) and abs(float(value)) < np.inf):
        pair = f"{word_text(tuple(x))} and {word_text(tuple(y))}"
        raise InputError(f"Γ between {pair} must be a finite real number, not {value!r}.")
    return float(value)


def _of_rule(problem: Problem, rule: Rule) -> Floats:
    rows, columns = sides(problem.outputs)
    require("pairs", len(rows) * len(columns), f"Γ of {problem.name}", "Give it as a dictionary.")
    words = list(map(tuple, problem.inputs.tolist()))
    matrix = np.zeros((len(rows), len(columns)))
    for i, j in np.argwhere(problem.outputs[rows, None] > problem.outputs[columns]).tolist():
        x = words[rows[i]]
        y = words[columns[j]]
        matrix[i, j] = _entry(rule(x, y), x, y)
    return matrix if problem.domain.boolean else matrix + matrix.T


def _of_entries(problem: Problem, items: Iterable[tuple[object, float]], by_orbits: bool) -> Sparse:
    domain = problem.domain
    height, width = map(len, sides(problem.outputs))
    ranks = side_ranks(problem) if domain.boolean else np.arange(height)
    if by_orbits:
        domain.require_boolean("Γ by orbits", "")
    moves = side_permutations(problem, problem.group.generators) if by_orbits else []
    entries: dict[int, float] = {}
    for pair, value in items:
        inputs = _two_inputs(problem, pair)
        entry = _entry(value, *problem.inputs[inputs])
        row, column = ranks[inputs]
        for cell in product_orbit(row, column, moves, width).tolist():
            if entries.setdefault(cell, entry) != entry:
                raise InputError(f"Γ gives the pair {pair!r} two different entries.")
    cells = np.divmod(np.fromiter(entries, int), max(1, width))
    matrix = sparse.csr_array((list(entries.values()), cells), (height, width), dtype=float)
    return matrix if domain.boolean else matrix + matrix.T


def _two_inputs(problem: Problem, pair: object) -> Ints:
    """Find the numbers of a pair's inputs, the one with the larger value first."""
    if not (isinstance(pair, tuple) and len(pair) == 2):
        raise InputError(f"Each key of Γ must be a pair of inputs, not {pair!r}.")
    inputs = problem.domain.find(np.array(list(map(problem.domain.checked, pair))))
    first, second = problem.outputs[inputs]
    if first == second:
        raise InputError(f"The inputs {pair!r} have the same value, so Γ must be 0 there.")
    return inputs if first > second else inputs[::-1]


def _of_matrix(problem: Problem, given: "ArrayLike | Sparse") -> "Floats | Sparse":
    rows, columns = sides(problem.outputs)
    try:
        if np.iscomplexobj(given):
            raise InputError("Γ must be real.")
        is_sparse = sparse.issparse(given)
        gamma = sparse.csr_array(given, dtype=float) if is_sparse else np.asarray(given, float)
    except (TypeError, ValueError) as error:
        forms = "a real matrix, a function of two inputs or a dictionary of pairs"
        raise InputError(f"Γ must be {forms}. {error}") from None
    if not np.isfinite(gamma.data if is_sparse else gamma).all():
        raise InputError("Γ has an entry that is not finite.")
    count = len(problem.inputs)
    if problem.domain.boolean and gamma.shape == (count, count):
        gamma = _between_the_sides(problem, gamma)
    if gamma.shape != (len(rows), len(columns)):
        square = f" or {count, count}" if problem.domain.boolean else ""
        raise InputError(
            f"Γ must have the shape {len(rows), len(columns)}{square}, not {gamma.shape}."
        )
    return gamma


def _between_the_sides(problem: Problem, square: "Floats | Sparse") -> "Floats | Sparse":
    """Take the block of positives by negatives out of a symmetric Γ on all the inputs."""
    rows, columns = sides(problem.outputs)
    tolerance = 1e-12 * abs(square).max()
    if abs(square - square.T).max() > tolerance:
        raise InputError("A square Γ must be symmetric.")
    if any(len(side) and abs(square[side][:, side]).max() > tolerance for side in (rows, columns)):
        raise InputError("A square Γ must be 0 wherever two inputs have the same value.")
    return square[rows][:, columns]
