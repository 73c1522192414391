"""An identity's graph with every vertex listed."""

from dataclasses import dataclass

import numpy as np

from qquery._algorithms.stationary.graphs.identity_lattice import IdentityLattice, VariableValues
from qquery._algorithms.stationary.graphs.identity_scheme import Level, Scheme
from qquery._algorithms.stationary.graphs.listed import ListedWalk, ProbedCells, Probes
from qquery._base.types import Floats, Ints, Words


@dataclass(frozen=True)
class _Nodes:
    """The vertices of one level, or the probes."""

    parents: Ints
    shares: Floats
    elements: Ints
    """What the slots hold."""
    values: Ints
    """The value of each variable. For the held one it is the slot that was picked."""


def _children(scheme: Scheme, nodes: _Nodes, numbers: Ints, level: Level) -> _Nodes:
    rows = np.arange(len(numbers))
    shares = nodes.shares
    values = nodes.values
    for variable in level.variables:
        options = scheme.options(variable)
        rows = rows.repeat(options)
        values = values.repeat(options, 0)
        values[:, variable] = np.arange(len(rows)) % options
        shares = shares.repeat(options) / options
    return _Nodes(numbers[rows], shares, nodes.elements[rows], values)


def listed_identity(scheme: Scheme, weights: Floats) -> ListedWalk:
    """List the vertices and edges of an identity's graph.

    `weights` holds the total weight of each stage.
    """
    n = scheme.order
    count = len(scheme.law.names)
    lattice = IdentityLattice(
        VariableValues.each_of(n if scheme.base else 1), VariableValues.each_of(n), scheme.slots
    )
    values = np.zeros((len(lattice.base), count), int)
    values[:, list(scheme.base)] = lattice.base[:, None]
    edges = [
        (
            filling.tails,
            filling.heads,
            0 * filling.heads + filling.slot,
            filling.shares * weights[filling.stage],
        )
        for filling in lattice.fillings
    ]
    numbers = lattice.full
    size = len(values)
    nodes = _Nodes(numbers, lattice.full_shares, lattice.elements[numbers], values[numbers])
    layers = [(lattice.depths, lattice.elements, values)]
    for stage, level in enumerate(scheme.levels[:-1], scheme.slots):
        nodes = _children(scheme, nodes, numbers, level)
        numbers = size + np.arange(len(nodes.parents))
        size += len(numbers)
        edges.append((nodes.parents, numbers, 0 * numbers + stage, nodes.shares * weights[stage]))
        layers.append((0 * numbers + stage + 1, nodes.elements, nodes.values))
    probes = _children(scheme, nodes, numbers, scheme.levels[-1])
    depths, elements, values = map(np.concatenate, zip(*layers, strict=True))
    vertices = _Nodes(np.arange(size), np.ones(size), elements, values)

    def position(slot: int, symbols: Words) -> Ints:
        if slot >= scheme.slots:
            return _cell(scheme, scheme.levels[slot - scheme.slots].terms[0], vertices, symbols)
        assert scheme.held_term is not None
        row, column = (
            elements[:, slot].clip(0) if factor == scheme.held_variable else values[:, factor]
            for factor in scheme.factors(scheme.held_term)
        )
        return np.broadcast_to((row * n + column)[:, None], symbols[:, 0].shape)

    def cells(symbols: Words) -> ProbedCells:
        positions = [_cell(scheme, term, probes, symbols) for term in scheme.levels[-1].terms]
        known = scheme.known_side
        offsets = 0 * positions[0] if known is None else _value(scheme, known, probes, symbols)
        return ProbedCells(np.stack(positions, 1), offsets)

    none = np.zeros(0, int)
    tails, heads, slots, own_weights = map(
        np.concatenate, zip((none, none, none, 1.0 * none), *edges, strict=True)
    )
    sides = len(scheme.levels[-1].terms)
    probing = Probes(probes.parents, probes.shares * weights[-1], sides, cells)
    return ListedWalk(depths, tails, heads, slots, own_weights, position, probes=probing)


def _value(scheme: Scheme, term: int, nodes: _Nodes, symbols: Words) -> Ints:
    """Return a variable or a loaded product, at each node and on each input."""
    shape = (len(nodes.parents), symbols.shape[2])
    rows = np.arange(len(nodes.parents))
    if term < len(scheme.law.names):
        value = nodes.values[:, term]
        if term == scheme.held_variable:
            value = nodes.elements[rows, value]
        return np.broadcast_to(value[:, None].clip(0), shape)
    if term == scheme.held_term:
        slot = nodes.values[rows, scheme.held_variable]
    else:
        slot = 0 * rows + scheme.slots + [level.terms for level in scheme.levels].index((term,))
    return np.asarray(symbols[nodes.parents, slot].clip(0), int)


def _cell(scheme: Scheme, term: int, nodes: _Nodes, symbols: Words) -> Ints:
    row, column = (_value(scheme, factor, nodes, symbols) for factor in scheme.factors(term))
    return np.asarray(row * scheme.order + column)
