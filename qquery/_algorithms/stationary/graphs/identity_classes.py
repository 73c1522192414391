"""An identity's graph under one table, merged into classes.

Below the slots the graph is a tree, and a table only decides which of its probes fail.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qquery._algorithms.stationary.graphs.identity_lattice import IdentityLattice, VariableValues
from qquery._algorithms.stationary.graphs.identity_scheme import Scheme
from qquery._algorithms.stationary.graphs.tree_classes import Ending, merged_levels
from qquery._algorithms.stationary.graphs.walk import Lumped
from qquery._base.types import Bools, Floats, Ints, Words
from qquery._checker.graphs.classes import ClassGraph, Edges


@dataclass(frozen=True)
class Failures:
    """Where a table breaks the identity."""

    choices: VariableValues
    """The values of each variable."""
    fails: Callable[[list[Ints]], Bools]
    """From the values of the variables, as arrays that broadcast."""


def failures_in(scheme: Scheme, word: Words) -> Failures:
    broken = scheme.law.broken(scheme.order, word)
    return Failures(VariableValues.each_of(scheme.order), lambda values: broken[tuple(values)])


def single_failure(order: int) -> Failures:
    """Return one failing assignment. The value 1 is a variable's failing element, and 0 is any other.

    The graph stays the same when each variable's elements are permuted apart from the others'. So
    it does not matter which elements fail, or whether some of them are equal.
    """
    choices = VariableValues(np.array([0, 1]), np.array([order - 1, 1]))
    return Failures(choices, lambda values: np.all(np.broadcast_arrays(*values), axis=0))


def identity_classes(scheme: Scheme, failures: Failures) -> Lumped:
    """Return the class graph in which every stage has the weight 1 in all."""
    base = failures.choices if scheme.base else VariableValues.each_of(1)
    lattice = IdentityLattice(base, failures.choices, scheme.slots)
    parts = [Edges(each.tails, each.heads, each.shares, each.stage) for each in lattice.fillings]
    failing, counts = _failing_shares(scheme, failures, lattice)
    nodes: Ints = np.arange(len(lattice.full))
    classes = lattice.full
    shares = lattice.full_shares
    size = len(lattice.depths)
    for stage, level in enumerate(merged_levels(failing, counts, shares), scheme.slots):
        heads = size + np.arange(len(level.nodes))
        parts.append(Edges(classes[level.parents], heads, level.shares, stage))
        classes = heads
        shares = level.shares
        nodes = level.nodes
        size = size + len(heads)
    ending = Ending("pair" if scheme.known_side is None else "loop", scheme.order)
    graph = ClassGraph.of(parts + ending.edges(classes, shares, failing[nodes], size, scheme.depth))
    return Lumped.of(graph, graph.stages, scheme.depth, ending.bipartite)


def _failing_shares(
    scheme: Scheme, failures: Failures, lattice: IdentityLattice
) -> tuple[Floats, list[Ints]]:
    """Return the failing share of the probes at each deepest vertex, and each level's children's counts."""
    chosen = [variable for level in scheme.levels for variable in level.variables]

    def counts_of(variable: int) -> Ints:
        held = variable == scheme.held_variable
        return np.ones(scheme.slots, int) if held else failures.choices.counts

    def values_of(variable: int) -> Ints:
        shape = [len(lattice.full)] + [1] * len(chosen)
        if variable in scheme.base:
            return lattice.base[lattice.full].reshape(shape)
        shape[1 + chosen.index(variable)] = -1
        if variable == scheme.held_variable:
            return lattice.elements[lattice.full].reshape(shape)
        return failures.choices.values.reshape(1, *shape[1:])

    counts = []
    for level in scheme.levels:
        count = np.ones(1, int)
        for variable in level.variables:
            count = np.outer(count, counts_of(variable)).ravel()
        counts.append(count)
    probes = counts.pop()
    failed = failures.fails(list(map(values_of, range(len(scheme.law.names)))))
    return np.einsum("vp,p->v", failed.reshape(-1, len(probes)), probes) / probes.sum(), counts
