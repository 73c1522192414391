"""Drawings of a formula or a graph, with the witness that its span program has on one input."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.errors import InputError
from qquery._base.library_types import Axes, Figure
from qquery._base.paths import PathName
from qquery._base.types import Floats, Words
from qquery._checker.graphs.electrical import laplacian_solver
from qquery._pictures.figures import COLOURS, new_figure, plain, save_figure
from qquery._problems.encoding import encode, vertices_in_order
from qquery._problems.problem import Problem
from qquery._problems.structures.composition import Composition
from qquery._problems.structures.gates import Gate
from qquery._problems.structures.graph_properties import GraphProperty
from qquery._span_programs.graph_programs import CompleteGraphs
from qquery._span_programs.own_programs import tree_program
from qquery._span_programs.sparse import SparseProgram

_MOST_LEAVES = 256
_MOST_VERTICES = 60
_CLOSED = 1e-9
"""The weight of the vectors that are not available, which stands for their limit at 0."""
_GATE_NAMES = {"not": "¬", "and": "∧", "or": "∨", "xor": "⊕"}


def draw_witness(problem: Problem, item: Any, path: PathName | None = None) -> Figure:
    """Draw a formula or a graph, with each line as wide as its share of the input's witness.

    Args:
        problem: A formula, a composition, or connectivity, s-t connectivity or bipartiteness.
        item: An input: a word, a networkx graph or a square array.
        path: A .png, .pdf or .svg file to save the figure to.

    Returns:
        The matplotlib figure.

    Raises:
        InputError: The problem is of another kind, or too large to draw.

    >>> len(qquery.draw_witness(qquery.formula("a & (b | c)"), "101", "formula.svg").axes)
    1
    """
    word = encode(problem, item)
    names = vertices_in_order(item) if hasattr(item, "nodes") else range(problem.shape.size)
    return save_figure(witness_figure(problem, word, list(map(str, names))), path)


def witness_figure(problem: Problem, word: Words, names: Sequence[str]) -> Figure:
    structure = problem.certificates.structure
    value = problem(word.tolist())
    colour = COLOURS[0] if value else COLOURS[1]
    if isinstance(structure, GraphProperty) and 3 <= structure.n <= _MOST_VERTICES:
        figure = new_figure(6, 6)
        _draw_graph(figure.subplots(), structure, word, names, value, colour)
    elif isinstance(structure, Composition) and structure.root.width <= _MOST_LEAVES:
        figure = new_figure(min(14, max(5, structure.root.width / 3)), 2 + structure.root.depth / 2)
        _draw_tree(figure.subplots(), structure, word, value, colour)
    else:
        raise InputError(
            f"A witness is drawn for a formula or a composition of up to {_MOST_LEAVES} leaves, and "
            f"for connectivity, st-connectivity or bipartite on 3 to {_MOST_VERTICES} vertices."
        )
    (axes,) = figure.axes
    axes.axis("off")
    axes.set_title(f"The value is {value}. Widths show where its witness lies.", fontsize=10)
    return figure


def witness_shares(program: SparseProgram, word: Words, is_accepted: bool) -> Floats:
    """Find each position's share of the least witness's size, by weighted least squares."""
    listed = program.listed
    vectors = listed.vectors
    available = word[listed.reads] == listed.symbols
    gram = vectors.T @ sparse.diags_array(np.where(available, 1, _CLOSED)) @ vectors
    products = vectors @ laplacian_solver(gram, direct=True)(listed.target)
    squares = np.bincount(listed.reads, products**2 * (available == is_accepted), len(word))
    return np.asarray(squares / (squares.sum() or 1))


def _draw_graph(
    axes: Axes, structure: GraphProperty, word: Words, names: Sequence[str], value: int, colour: str
) -> None:
    """Draw the edges in grey, and the witness on them or, dashed, on the pairs that are absent."""
    program = CompleteGraphs(structure)
    shares = witness_shares(program, word, bool(value) != program.tests_odd_cycles)
    turns = np.pi / 2 - 2 * np.pi * np.arange(structure.n) / structure.n
    places = np.column_stack([np.cos(turns), np.sin(turns)])
    widest = min(5, 40 / np.sqrt((shares > 1e-6).sum()))
    for pair, ends in enumerate(zip(structure.tails, structure.heads, strict=True)):
        line = places[list(ends)].T
        if word[pair]:
            axes.plot(*line, color="0.75", linewidth=0.7, zorder=1)
        if shares[pair] > 1e-6:
            width = widest * np.sqrt(shares[pair] / shares.max())
            style = "-" if word[pair] else "--"
            axes.plot(*line, style, color=colour, linewidth=width * (1 if word[pair] else 0.4))
    axes.plot(*places.T, "o", color="0.2", markersize=4)
    for name, (x, y) in zip(names, places, strict=True):
        axes.text(1.1 * x, 1.1 * y, plain(name[:12]), ha="center", va="center", fontsize=8)
    axes.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25), aspect="equal")


def _draw_tree(axes: Axes, composition: Composition, word: Words, value: int, colour: str) -> None:
    """Draw each gate above its leaves. It is dark where its value is 1."""
    root = composition.root
    leaves = word[composition.reads]
    program = tree_program(Composition(root, np.arange(root.width), root.width))
    shares = witness_shares(program, leaves, bool(value))
    font_size = min(10, max(3, 400 / root.width))

    def draw(gate: Gate, first: int) -> tuple[float, float]:
        place = first + (gate.width - 1) / 2, gate.depth
        for child, block in zip(gate.children, gate.blocks, strict=True):
            start = first + block.start
            line = np.transpose([place, draw(child, start)])
            share = shares[start : start + child.width].sum()
            axes.plot(*line, color="0.8", linewidth=0.6, zorder=1)
            axes.plot(*line, color=colour, linewidth=6 * np.sqrt(share) * (share > 1e-6))
        is_true = gate.values(leaves[None], first + np.arange(gate.width))[0] == 1
        name = gate.function.name.split(":")[0] if gate.function else _GATE_NAMES.get(gate.kind)
        axes.text(
            *place,
            plain(name or leaves[first])[:10],
            ha="center",
            va="center",
            fontsize=font_size,
            color="white" if is_true else "black",
            bbox={
                "boxstyle": "round",
                "facecolor": "0.25" if is_true else "white",
                "linewidth": 0.5,
            },
        )
        return place

    draw(root, 0)
    axes.set(xlim=(-0.7, root.width - 0.3), ylim=(-0.4, root.depth + 0.4))
