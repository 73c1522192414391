"""From a learning graph to a feasible solution of the adversary SDP."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.limits import require
from qquery._base.progress import progress
from qquery._base.types import Bools, Floats, Ints, Words, row_keys
from qquery._bounds.adversary.blocks import PositionBlock, blocks, side_ranks
from qquery._bounds.adversary.repair import repaired, row_space, smaller_and_larger
from qquery._bounds.adversary.solution import AdversarySolution, from_factors, require_vectors
from qquery._checker.adversary.listed import TOLERANCE
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.units import UnitGraph, unit_graph
from qquery._problems.problem import Problem

_ROUNDING = 1e-6
"""Weights that lie far apart leave up to this much in a constraint, which is then repaired."""


def compile_learning_graph(graph: AnyGraph, problem: Problem) -> AdversarySolution:
    """Compile a solution with objective at most the graph's complexity, checked on every pair.

    For the edges e that leave a label S and read j, u[x, j] = Σ_e p_x(e)/√w(e) |e, x_S> and
    u[y, j] = Σ_e √w(e) |e, y_S>. A pair's sum is the flow out of the labels on which x and y agree,
    which hold the root and no sink, so it is 1. The vectors are then projected to a small space.
    The graph may be of any kind. Source: Belovs and Lee, arXiv:1108.3022.

    Args:
        graph: A learning graph of any kind for the problem.
        problem: The function to compute.

    Returns:
        A feasible solution of the adversary SDP.

    Raises:
        CheckError: The graph is not valid for the problem.
        LimitError: The problem is past a limit.

    >>> problem = qquery.or_(4)
    >>> solution = qquery.compile_learning_graph(qquery.best_learning_graph(problem), problem)
    >>> round(solution.objective, 5)
    2.0
    """
    require_vectors(problem)
    graph.validate(problem)
    progress(f"compiling the learning graph for {problem.domain.pairs:,} pairs")
    parts = (
        _plain_parts(graph, problem)
        if isinstance(graph, LearningGraph)
        else _adaptive_parts(graph.for_problem(problem))
    )
    solution = from_factors(problem, parts)
    solution.check(_ROUNDING)
    solution = repaired(solution) if solution.residual > TOLERANCE / 10 else solution
    solution.check()
    return solution


def _adaptive_parts(graph: AdaptiveLearningGraph) -> Iterator[tuple[int, Ints, Floats]]:
    """Yield the vectors of each block for an adaptive graph.

    Edges whose weight is paid once for all their symbols share a coordinate.
    """
    problem = graph.problem
    edges = np.arange(len(graph.tails))
    if not problem.domain.pairs:
        return
    coordinate = edges if graph.kind == "extended" else graph.bundles
    flows = graph.flows_of(problem.domain.positives) * graph.weights**-0.5
    paid = (graph.paid_edges(words) for words in graph.batches(problem.domain.negatives))
    cuts = sparse.vstack([sparse.csr_array(rows) for rows in paid]) * graph.weights**0.5
    rank = side_ranks(problem)
    for block in blocks(problem).values():
        loading = edges[graph.loads == block.position]
        merge = sparse.csr_array(
            (np.ones(len(loading)), (loading, coordinate[loading])), (len(edges),) * 2
        )
        sides = (
            flows.tocsr()[rank[block.positives]] @ merge,
            cuts.tocsr()[rank[block.negatives]] @ merge,
        )
        shared = np.intersect1d(*(side.indices for side in sides))
        yield (
            block.position,
            block.members,
            _projected(sparse.vstack(sides, "csr")[:, shared], block),
        )


def _plain_parts(graph: LearningGraph, problem: Problem) -> Iterator[tuple[int, Ints, Floats]]:
    units = unit_graph(graph)
    require(
        "steps",
        10 * len(units.weights) * len(problem.inputs),
        "Compiling this graph",
        "Use the walk.",
    )
    rows, row_of = np.unique(graph.flow_numbers(problem.domain.positives), return_inverse=True)
    require("memory", 16 * len(rows) * len(units.weights), "Compiling this graph")
    amplitudes = np.zeros((len(rows) + 1, len(units.weights)))
    for number, row in enumerate(rows):
        amplitudes[number] = units.carry(graph.flows.row(int(row))) / np.sqrt(units.weights)
    amplitudes[-1] = np.sqrt(units.weights)
    kind = np.full(len(problem.inputs), -1)
    kind[problem.outputs] = row_of
    for block in blocks(problem).values():
        yield block.position, block.members, _block_vectors(problem, block, units, amplitudes, kind)


def _block_vectors(
    problem: Problem, block: PositionBlock, units: UnitGraph, amplitudes: Floats, kind: Ints
) -> Floats:
    words = problem.inputs[block.members]
    cut = len(block.positives)
    edges = np.flatnonzero(units.loads == block.position)
    require("memory", 40 * len(words) * len(edges), "Compiling this graph")
    entries: list[Any] = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]
    width = 0
    for edge in edges:
        values = amplitudes[kind[block.members], edge]
        assignment = _assignments(words, units.labels[units.tails[edge]], problem.alphabet)
        count = assignment.max() + 1
        shared = np.bincount(assignment[:cut], values[:cut] != 0, count) > 0
        shared &= np.bincount(assignment[cut:], minlength=count) > 0
        used = np.flatnonzero(shared[assignment] & (values != 0))
        entries.append((values[used], used, width + np.cumsum(shared)[assignment[used]] - 1))
        width += int(shared.sum())
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    return _projected(sparse.csr_array((values, (rows, columns)), shape=(len(words), width)), block)


def _assignments(words: Words, read: Bools, alphabet: int) -> Ints:
    """Find small numbers that are equal where the words agree on the positions read."""
    if alphabet ** int(read.sum()) > 8 * len(words):
        return np.unique(row_keys(words * read), return_inverse=True)[1]
    codes = np.zeros(len(words), int)
    for j in np.flatnonzero(read):
        codes = codes * alphabet + words[:, j]
    return codes


def _projected(vectors: Sparse, block: PositionBlock) -> Floats:
    """Project a block's sparse vectors on the span of its smaller side, and then of the larger."""
    smaller, larger = smaller_and_larger(block)
    spanning = vectors[smaller]
    require("memory", 32 * spanning.shape[0] * spanning.shape[1], "Compiling this graph")
    factor = vectors @ row_space(spanning.toarray())
    return np.asarray(factor @ row_space(factor[larger]))
