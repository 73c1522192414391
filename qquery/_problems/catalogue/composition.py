"""The composition of two problems."""

from itertools import product

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._problems.problem import Problem


def compose(outer: Problem, inner: Problem) -> Problem:
    """Make f∘g: `outer` on the values of `inner` on successive blocks of the input.

    For Boolean functions, ADV±(f∘g) = ADV±(f)·ADV±(g) (Reichardt, arXiv:0904.2759).

    Args:
        outer: f, whose positions are the blocks.
        inner: g, which is applied to each block.

    Returns:
        The problem.

    Raises:
        InputError: The values of g are not symbols of f, or the result is past a limit.

    >>> qquery.compose(qquery.or_(2), qquery.and_(2))("0111")
    1
    """
    name = f"{outer.name}@{inner.name}"
    if len(inner.values) > outer.alphabet:
        raise InputError(
            f"{inner.name} has {len(inner.values)} values, and {outer.name} reads {outer.alphabet}."
        )
    require("positions", outer.positions * inner.positions, name)
    classes = [inner.inputs[inner.outputs == value] for value in range(outer.alphabet)]
    counts = np.array(list(map(len, classes)), float)[outer.inputs].prod(1)
    require("domain", counts.sum(), name, "Choose smaller problems.")
    words = [
        np.concatenate(blocks)
        for row in outer.inputs
        for blocks in product(*(classes[s] for s in row))
    ]
    if not words:
        raise InputError(f"{name} has no inputs.")
    order = np.lexsort(np.array(words).T[::-1])
    table = np.array(words)[order], outer.outputs.repeat(counts.astype(int))[order]
    return Problem(name, len(words[0]), inner.alphabet, _table=table, _names=outer.values)
