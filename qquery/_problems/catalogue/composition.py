"""Compositions of problems. Total Boolean functions of bits keep their structure, at any size."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import product

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import power, require
from qquery._base.types import Ints
from qquery._problems.catalogue.common import at_least
from qquery._problems.problem import Problem
from qquery._problems.structures.composition import Composition
from qquery._problems.structures.gates import LEAF, Gate, applied, joined, negated
from qquery._problems.words import require_words

_KNOWN_BY_TABLE = 18
"""Up to so many positions, a tree is the same problem as any other with its truth table."""


def problem_of_tree(name: str, root: Gate, reads: Ints, positions: int) -> Problem:
    """Make the function that a tree computes when its leaves read these positions."""
    structure = Composition(root, reads, positions)
    return Problem(
        name,
        positions,
        2,
        _evaluate=structure.holds,
        _structure=structure,
        _key=None if positions <= _KNOWN_BY_TABLE else structure.key,
    )


def as_composition(problem: Problem) -> Composition | None:
    """View a problem as a tree, if it is a total Boolean function of bits that is not constant."""
    domain = problem.domain
    if isinstance(problem.certificates.structure, Composition):
        return problem.certificates.structure
    if problem.alphabet != 2 or not domain.total or not domain.boolean:
        return None
    if problem.certificates.constant is not None:
        return None
    require("leaves", problem.positions, problem.name)
    root = applied(problem, [LEAF] * problem.positions)
    return Composition(root, np.arange(problem.positions), problem.positions)


def compose_problems(outer: Problem, inner: Problem | Sequence[Problem]) -> Problem:
    """Apply `outer` to the values of the inner functions on successive blocks of the input."""
    require("leaves", outer.positions, outer.name)
    if isinstance(inner, Problem):
        name = f"{outer.name}@{inner.name}"
        inners = [inner] * outer.positions
    else:
        name = f"{outer.name}@({', '.join(each.name for each in inner)})"
        inners = list(inner)
    for each in inners:
        if len(each.values) > outer.alphabet:
            raise InputError(
                f"{each.name} has {len(each.values)} values, and {outer.name} reads {outer.alphabet}."
            )
    require("leaves", sum(each.positions for each in inners), name)
    trees = {each: as_composition(each) for each in {outer, *inners}}
    known = {each: tree for each, tree in trees.items() if tree}
    if len(known) < len(trees) or outer.values != (0, 1):
        return _listed(name, outer, inners)
    return _of_trees(name, known[outer], [known[each] for each in inners])


def _of_trees(name: str, outer: Composition, inners: list[Composition]) -> Problem:
    leaves = sum(inners[j].root.width for j in outer.reads)
    require("leaves", leaves, name)
    starts = np.cumsum([0, *(inner.positions for inner in inners)])
    root = _with_leaves(outer.root, (inners[j].root for j in outer.reads))
    reads = np.concatenate([starts[j] + inners[j].reads for j in outer.reads])
    return problem_of_tree(name, root, reads, int(starts[-1]))


def _with_leaves(gate: Gate, replacements: Iterator[Gate]) -> Gate:
    if not gate.children:
        return next(replacements)
    children = [_with_leaves(child, replacements) for child in gate.children]
    if gate.function:
        return Gate("function", tuple(children), gate.function)
    return negated(children[0]) if gate.kind == "not" else joined(gate.kind, children)


def _listed(name: str, outer: Problem, inners: list[Problem]) -> Problem:
    require_words(name, sum(inner.positions for inner in inners), 2)
    classes = [
        [inner.inputs[inner.outputs == value] for value in range(outer.alphabet)]
        for inner in inners
    ]
    sizes = np.array([list(map(len, of_inner)) for of_inner in classes], float)
    counts = sizes[np.arange(outer.positions), outer.inputs].prod(1)
    require("domain", counts.sum(), name, "Choose smaller problems.")
    words = [
        np.concatenate(blocks)
        for row in outer.inputs
        for blocks in product(*(of_inner[s] for of_inner, s in zip(classes, row, strict=True)))
    ]
    if not words:
        raise InputError(f"{name} has no inputs.")
    order = np.lexsort(np.array(words).T[::-1])
    table = np.array(words)[order], outer.outputs.repeat(counts.astype(int))[order]
    alphabet = max(inner.alphabet for inner in inners)
    return Problem(name, len(words[0]), alphabet, _table=table, _names=outer.values)


def iterated(name: str, gate: Problem, depth: int) -> Problem:
    """Compose a function with itself, to this many levels."""
    at_least(name, depth, 1)
    require("leaves", power(gate.positions, depth), name, "Choose a smaller depth.")
    tree = as_composition(
        reduce(lambda inner, _: compose_problems(gate, inner), range(1, depth), gate)
    )
    assert tree is not None
    return problem_of_tree(name, tree.root, tree.reads, tree.positions)
