"""Reading graphs."""

import gc
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from qquery._base.choices import LETTER_CASES, WEIGHT_MEANINGS
from qquery._base.errors import InputError
from qquery._base.library_types import NetworkxGraph
from qquery._base.paths import PathName, naming, shown
from qquery._files.readers.graphs.choices import GraphChoices
from qquery._files.readers.graphs.counted import read_matrix_market
from qquery._files.readers.graphs.simple import open_rules, simple_graph
from qquery._files.readers.graphs.sketch import Sketch
from qquery._files.readers.text import (
    Reading,
    ambiguity,
    as_typed,
    choose_format,
    counted,
    read_text,
    settle,
    unused,
)
from qquery._files.readers.typeset import untypeset

_USUAL_FORMATS = {
    "edgelist": (".edges", ".edgelist", ".el", ".ncol"),
    "adjlist": (".adjlist", ".adj", ".lst"),
    "metis": (".metis", ".graph", ".chaco"),
    "lad": (".lad",),
    "lgl": (".lgl",),
    "tgf": (".tgf",),
}
_SHARED_EXTENSIONS = (".graph", ".adj", ".lst")
"""Several formats use these, so they choose among readings and commit the file to none."""


def _has_triangle(graph: NetworkxGraph) -> bool:
    import networkx

    return any(networkx.triangles(networkx.Graph(graph)).values())


def read_graphs(
    path: PathName,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    ends: Sequence[str | int] | None = None,
    two_mode: bool | None = None,
    weights: str | None = None,
    case: str | None = None,
    base: int | None = None,
    directed: bool | None = False,
    arcs: bool = True,
    judge: Callable[[Any], Any] = _has_triangle,
) -> Reading[Any]:
    """Read the networkx graphs in a file, or on standard input for "-".

    A keyword or a known extension commits the file to its format. Any other file must be regular,
    and bear out the reader that takes it.

    Args:
        path: The file, which may be packed, or a workbook or a numpy array.
        format: The format's name, in place of recognising it.
        encoding: The text encoding, where it is not UTF-8 and the file does not say.
        sheet: The name of a workbook's sheet, where several have cells.
        header: Whether the first line of a list or matrix is a header.
        ends: The two columns that hold the ends of each edge, by name or by number from 1. "rows"
            takes two rows instead.
        two_mode: Whether the two ends, or a matrix's rows and columns, are vertices of different kinds.
        weights: "ignore", "drop-zero", or "colour" to keep whole numbers as colours.
        case: "keep" or "fold", for names that differ only in letter case or width.
        base: 0 or 1, the first vertex in nested lists of neighbours.
        directed: False drops directions and loops. None keeps what the file marks.
        arcs: If false, a directed result keeps its loops and has every edge both ways.
        judge: A file with several readings is refused if this function of a graph differs between
            them. By default it asks for a triangle, and each triangle of the result must be in all.

    Returns:
        The graphs as `items`, with the format and notes on all that was assumed or left out.

    Raises:
        InputError: The file is damaged or ambiguous.

    >>> _ = open("paw.txt", "w").write("a: b c\\nb: c\\nc: d")
    >>> print(qquery.read_graphs("paw.txt"))
    adjacency list: 1 graph on 4 vertices with 4 edges, the first a–b
    """
    from qquery._files.readers.graphs import formats, grids

    form = choose_format(format, [*grids.FORMATS, *formats.MARKED])
    if (
        weights not in (None, *WEIGHT_MEANINGS)
        or case not in (None, *LETTER_CASES)
        or base not in (None, 0, 1)
    ):
        raise InputError(
            f"weights must be one of {', '.join(WEIGHT_MEANINGS)}, case one of {', '.join(LETTER_CASES)}, "
            "and base 0 or 1."
        )
    are_rows = isinstance(ends, str) and ends == "rows"
    columns = None if are_rows else _two_columns(ends)
    with naming(path), _without_collection():
        file = read_text(path, encoding, sheet)
        notes = file.notes
        is_array = file.extension == ".npy"
        choices = GraphChoices(
            form, header, base, bool(directed), columns, two_mode, are_rows, is_array
        )
        raw = _sketches(file.text, file.extension, choices, notes)
        readings = {}
        for option, reading in raw.items():
            if not reading.items:
                raise InputError(f"It holds no graph in {reading.format}.")
            left_out = list(dict.fromkeys(n for sketch in reading.items for n in sketch.left_out))
            for more, rules in open_rules(reading.items, weights, case, directed, arcs).items():
                counts = Counter[str]()
                graphs = [simple_graph(sketch, rules, counts) for sketch in reading.items]
                done = [f"{what}: {count:,}" for what, count in counts.items() if count]
                readings[f"{option * (len(raw) > 1)} {more}".strip()] = Reading(
                    reading.format,
                    graphs,
                    notes + reading.notes + left_out + done,
                    _summary(graphs, reading.items[0]),
                )
        chosen = settle(readings, judge)
        if judge is _has_triangle:
            _check_triangles(chosen)
    return chosen


def _two_columns(ends: Sequence[str | int] | None) -> list[str] | None:
    if ends is None:
        return None
    names = [str(end).strip() for end in (ends.split(",") if isinstance(ends, str) else ends)]
    if len(names) != 2 or not all(names):
        raise InputError(f"--ends takes two columns as U,V, not {shown(','.join(names))}.")
    return names


@contextmanager
def _without_collection() -> Iterator[None]:
    """Pause the garbage collector, which else spends a third of the time on rows that all stay."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _check_triangles(reading: Reading[NetworkxGraph]) -> None:
    """Refuse a reading with a triangle that another reading lacks."""
    for option, others in reading.others.items():
        for graph, other in zip(reading.items, others, strict=True):
            simple = graph.to_undirected(as_view=True)
            named = {(str(u), str(v)) for u, v in other.to_undirected().to_directed().edges}
            lost = [(u, v) for u, v in simple.edges if (str(u), str(v)) not in named]
            if any(not simple[u].keys().isdisjoint(simple[v]) for u, v in lost):
                raise ambiguity("triangles", [reading.option, option])


def _summary(graphs: list[NetworkxGraph], first: Sketch) -> str:
    """Say what was read, with the first edge in the file's names, so that a misreading shows."""
    orders = _span([len(graph) for graph in graphs], "vertex", "vertices")
    sizes = _span([graph.number_of_edges() for graph in graphs], "edge", "edges")
    isolated = sum(not degree for graph in graphs for _, degree in graph.degree)
    orders += f" ({isolated:,} isolated)" * bool(isolated)
    summary = f"{counted(len(graphs), 'graph')} on {orders} with {sizes}"
    vertices = {str(vertex): vertex for vertex in graphs[0]}
    for edge in first.edges:
        tail = first.names[edge.tail]
        head = first.names[edge.head]
        if graphs[0].has_edge(vertices.get(tail), vertices.get(head)):
            names = (
                name if re.fullmatch(r"[\w.]{1,40}", name) else shown(name) for name in (tail, head)
            )
            return f"{summary}, the first {'–'.join(names)}" + f" from {first.columns}" * bool(
                first.columns
            )
    return summary


def _sketches(
    text: str, extension: str, choices: GraphChoices, notes: list[str]
) -> dict[str, Reading[Sketch]]:
    """Return each reading that the file allows, under the option that picks it."""
    from qquery._files.readers.graphs import formats, grids

    form = choices.form or formats.recognised(text, extension, notes)
    if form == "matrixmarket" and choices.two_mode:
        return {"": Reading(form, read_matrix_market(as_typed(text), two_mode=True))}
    if form in formats.MARKED:
        notes += unused(
            str(form),
            header=choices.header,
            base=choices.base,
            ends=choices.ends,
            two_mode=choices.two_mode,
        )
        return {"": formats.parse(str(form), text)}
    text = untypeset(as_typed(text), notes)
    if form:
        return grids.grid_readings(text, choices)
    formats.refuse_foreign(text)
    usual = next((name for name, known in _USUAL_FORMATS.items() if extension in known), None)
    commits = usual is not None and extension not in _SHARED_EXTENSIONS
    if commits and usual not in ("edgelist", "adjlist"):
        return grids.grid_readings(text, replace(choices, form=usual))
    raw = grids.grid_readings(text, choices)
    if f"--format {usual}" in raw:
        notes += [f"the extension {extension} chose among its readings"] * (len(raw) > 1)
        return {"": raw[f"--format {usual}"]}
    lists = {option: reading for option, reading in raw.items() if reading.format.endswith(" list")}
    if commits and not lists:
        raise InputError(
            f"The extension {extension} means --format {usual}, but the file looks like another "
            f"format, {next(iter(raw.values())).format}. Choose with --format."
        )
    return lists if commits else raw


def _span(counts: list[int], noun: str, plural: str) -> str:
    low = min(counts)
    high = max(counts)
    return ("" if low == high else f"{low} to ") + counted(high, noun, plural)
