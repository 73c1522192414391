"""Checking the witnesses that bound one end of the adversary bound, at sizes beyond the SDP."""

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError, InputError
from qquery._base.types import SYMBOL, Bools, Words, row_keys
from qquery._bounds.adversary.solvers.above.solvers import constructed_value
from qquery._checker.adversary.decision_trees import UNREACHED, Tree, check_tree, tree_bound
from qquery._checker.adversary.listed import check_vectors, gamma_bound, vectors_bound
from qquery._checker.adversary.neighbours import neighbour_bound, star_bound
from qquery._checker.balls import Ball, IntegerBall
from qquery._files.saved.witnesses import is_nonnegative
from qquery._learning_graphs.adaptive import SINK, AdaptiveLearningGraph
from qquery._learning_graphs.trees.decision_trees import listed_inputs
from qquery._problems.problem import Problem
from qquery._problems.sensitivity import Changes, value_changes

_LOWER_ENDS = ("sensitive_input", "adjacent_weight", "weighted_inputs", "gamma_between")
_UPPER_ENDS = ("construction", "tree_positions", "extended_tails", "adaptive_tails", "signs_0")


def is_lower_end(part: Archive) -> bool:
    return any(name in part for name in _LOWER_ENDS)


def is_upper_end(part: Archive) -> bool:
    return any(name in part for name in _UPPER_ENDS)


def is_bare(part: Archive) -> bool:
    """Whether it holds no witness, and so proves only 0 or the number of positions."""
    return set(part) <= {"nonnegative", "reads_everything"}


def lower_end(part: Archive, problem: Problem, kind: type[Ball]) -> float:
    n, q = problem.positions, problem.alphabet
    if "sensitive_input" in part:
        word = _inputs(part.integers("sensitive_input", q, n)[None], problem)[0]
        positions = part.integers("changed_positions", n, None)
        symbols = part.integers("changed_symbols", q, len(positions))
        changes = Changes(
            word, positions, symbols, part.integers("changed_blocks", n, len(symbols))
        )
        if len(np.unique(positions)) < len(positions) or not value_changes(problem, changes).all():
            raise CheckError("The blocks overlap, or one of them does not change the value.")
        return star_bound(changes.count)
    if "adjacent_weight" in part:
        weight, profile = part.number("adjacent_weight", n), problem.domain.by_weight or {}
        if profile.get(weight, 2) + profile.get(weight + 1, 2) != 1:
            raise CheckError(
                f"The value does not change between the weights {weight} and {weight + 1}."
            )
        return star_bound((weight + 1) * (n - weight))
    if "weighted_inputs" in part:
        _require_floats(kind, "Weighted neighbours")
        words = _inputs(part.integers("weighted_inputs", q, None, n), problem)
        return neighbour_bound(
            words, _values(words, problem), part.reals("input_shares", len(words))
        )
    if "gamma_between" not in part:
        return 0.0
    rows, columns = (
        _inputs(part.integers(name, q, None, n), problem)
        for name in ("row_inputs", "column_inputs")
    )
    gamma = part.reals("gamma_between", len(rows), len(columns))
    if not _values(rows, problem).all() or _values(columns, problem).any():
        raise CheckError("The rows of Γ must be positive inputs, and its columns negative ones.")
    if is_nonnegative(part) and (gamma < 0).any():
        raise CheckError("Γ has a negative entry, so it bounds ADV± and not ADV.")
    return gamma_bound(rows, columns, gamma, kind)


def upper_end(part: Archive, problem: Problem, kind: type[Ball]) -> float:
    n, q = problem.positions, problem.alphabet
    if "signs_0" in part:
        signs = [part.integers(f"signs_{j}", 2, None, least=-1) for j in range(n)]
        size = len(problem.inputs)
        vectors = [part.reals(f"signed_vectors_{j}", size, len(signs[j])) for j in range(n)]
        proof = vectors_bound(problem.inputs, problem.outputs, vectors, False, kind, signs)
        check_vectors(proof, problem.inputs)
        return proof.value
    _require_floats(kind, "This upper end")
    problem.domain.require_boolean("This upper end", "")
    if "construction" in part:
        construction = part.integers("construction", 2**31, None).tolist()
        return constructed_value(problem, construction or [-1])
    if "tree_positions" in part:
        positions = part.integers("tree_positions", n, None)
        size, listed = len(positions), listed_inputs(problem)
        tree = Tree(positions, part.integers("tree_children", size, size, q, least=UNREACHED))
        check_tree(tree, listed.words, listed.values, listed.others_positive)
        return tree_bound(
            tree, part.integers("tree_guesses", q, size), part.reals("tree_costs", size, 4)
        )
    name = "extended" if "extended_tails" in part else "adaptive"
    weights = part.reals(f"{name}_weights", None)
    ranges = {"tails": len(weights) + 1, "heads": len(weights) + 1, "loads": n, "symbols": q}
    tails, heads, loads, symbols = (
        part.integers(f"{name}_{array}", below, len(weights), least=SINK * (array == "heads"))
        for array, below in ranges.items()
    )
    return AdaptiveLearningGraph(problem, name, tails, heads, loads, symbols, weights).complexity


def _require_floats(kind: type[Ball], subject: str) -> None:
    if kind is IntegerBall:
        raise InputError(f"{subject} is checked only in floating point, with its rounding bounded.")


def _inputs(words: Words, problem: Problem) -> Words:
    words = words.astype(SYMBOL)
    outside = not problem.domain.total and (problem.domain.find(words) < 0).any()
    if outside or not len(words) or len(np.unique(row_keys(words))) < len(words):
        raise CheckError("The witness names no input, an input twice, or one outside the promise.")
    return words


def _values(words: Words, problem: Problem) -> Bools:
    problem.domain.require_boolean("This lower end", "")
    return problem.domain.values(words)
