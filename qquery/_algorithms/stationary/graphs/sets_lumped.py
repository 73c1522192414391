"""The walk on sets under one input, which is read classically."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from qquery._algorithms.stationary.graphs.moves import Move, Moves
from qquery._algorithms.stationary.graphs.repeats import RepeatLadder, roomy_width
from qquery._algorithms.stationary.graphs.walk import LumpedMatrix
from qquery._base.errors import LimitError
from qquery._base.types import Bools, Ints, Words
from qquery._checker.graphs.gaps import CUT
from qquery._problems.problem import Problem
from qquery._problems.structures.structure import Structure, is_only_certificate, shrunk
from qquery._problems.structures.subsets import Multisets, Ones, Repeats

_COARSER = 0.6
"""The share of its classes with which a compressed list is simulated again."""


@dataclass(frozen=True)
class WayOut:
    """Edges from the holes to states with certificates that are all alike."""

    escape: Any
    """The matrix that gives their probability from the amplitudes of the holes."""
    draw: Callable[[np.random.Generator], Ints]
    """Gives one of those certificates."""


@dataclass(frozen=True)
class SetsUnder:
    matrix: LumpedMatrix
    ways_out: list[WayOut]


def set_moves(positions: int, held: int, *, special: int, needed: int) -> Moves[int]:
    """Describe the walk where some positions are special, and so many of them are a certificate.

    A class is the number of special positions that are held.
    """
    few, many = sorted((held, special))
    every = math.perm(positions, few)
    shares = {
        count: math.comb(few, count)
        * math.perm(many, count)
        * math.perm(positions - many, few - count)
        / every
        for count in range(max(0, few + many - positions), min(few, needed) + 1)
    }

    def holes(count: int) -> dict[Hashable, float]:
        return {count - 1: count / held, count: (held - count) / held}

    move = Move(name="replace a position", length=1, holes=holes)
    return Moves(shares=shares, moves=[move], cut=frozenset([needed]))


def certificate_test(problem: Problem) -> Callable[[Words], Bools]:
    """Give the test by which the walk tells that it holds a certificate."""
    structure = problem.certificates.structure
    return structure.holds if isinstance(structure, Multisets) else problem.certificates.holds


def lumps_any_input(structure: Structure | None) -> bool:
    return isinstance(structure, Ones) or (
        isinstance(structure, Repeats) and structure.certificate_size == 2
    )


def sets_under(problem: Problem, held: int, word: Words, *, for_a_search: bool) -> SetsUnder:
    """Merge the sets under one input. Only a search needs the ways out, which can take longer."""
    structure = problem.certificates.structure
    n = problem.positions
    if isinstance(structure, Ones):
        return _with_special(n, held, np.flatnonzero(word), structure.certificate_size)
    holds = certificate_test(problem)
    if not holds(word[None])[0]:
        return _with_special(n, held, np.zeros(0, int), 1)
    chosen = np.flatnonzero(shrunk(word[None], holds)[0])
    if is_only_certificate(word, chosen, holds):
        return _with_special(n, held, chosen, len(chosen))
    if lumps_any_input(structure):
        return _with_repeats(word, held, for_a_search)
    raise LimitError(
        f"For {problem.name}, the walk on sets can be simulated only on an input with at most one "
        "certificate, and this one has more. Any input runs for search, thresholds and distinctness, "
        "and wherever the sets are few enough to list, which a smaller `--held` may achieve."
    )


def _with_special(positions: int, held: int, special: Ints, needed: int) -> SetsUnder:
    moves = set_moves(positions, held, special=len(special), needed=needed)
    if (
        not any(share > 1e-290 for share in moves.shares.values())
        or held - 1 >= positions - len(special) + needed
    ):
        return SetsUnder(LumpedMatrix(np.zeros((0, 0)), np.zeros(0)), [])  # every hole is cut out
    graph = moves.classes().scaled(np.array([2.0]))  # the holes and the states each get the mass 1
    is_hole = np.isin(np.arange(graph.size), graph.tails)
    matrix = graph.adjacency(np.longdouble)[~is_hole][:, is_hole]
    leaving = np.bincount(graph.tails, graph.weights * (graph.heads == CUT), graph.size)
    way_out = WayOut(
        sparse.diags_array((leaving / graph.degrees)[is_hole]),
        lambda rng: rng.choice(special, needed, replace=False),
    )
    return SetsUnder(LumpedMatrix(matrix, np.sqrt(graph.degrees[is_hole])), [way_out])


def _with_repeats(word: Words, held: int, for_a_search: bool) -> SetsUnder:
    symbols, multiplicities = np.unique(word, return_counts=True)
    width = roomy_width(multiplicities, held)
    watched = np.unique(multiplicities).tolist() if for_a_search else []
    ladder = RepeatLadder.of(multiplicities, held, width, watched)
    matrix = ladder.matrix(held)
    if ladder.is_compressed and not for_a_search:
        coarser = RepeatLadder.of(multiplicities, held, round(_COARSER * width), [])
        matrix = replace(matrix, coarser=coarser.matrix(held))

    def pair(multiplicity: int, rng: np.random.Generator) -> Ints:
        symbol = rng.choice(symbols[multiplicities == multiplicity])
        return rng.choice(np.flatnonzero(word == symbol), 2, replace=False)

    escapes = ladder.escapes(held).items()
    return SetsUnder(matrix, [WayOut(escape, partial(pair, each)) for each, escape in escapes])
