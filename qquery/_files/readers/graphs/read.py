"""Reading graphs."""

import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from qquery._base.choices import LETTER_CASES, WEIGHT_MEANINGS
from qquery._base.errors import InputError
from qquery._base.library_types import NetworkxGraph
from qquery._base.paths import PathName, naming, shown
from qquery._files.readers.archives import extension_of
from qquery._files.readers.graphs.sketch import Sketch, check_order
from qquery._files.readers.grid import is_integer, number
from qquery._files.readers.text import (
    Reading,
    as_typed,
    choose_format,
    counted,
    read_text,
    refuse_unused,
    settle,
)
from qquery._files.readers.typeset import untypeset

if TYPE_CHECKING:
    from qquery._files.readers.graphs.grids import GraphChoices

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
    header: bool | None = None,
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
        path: The file, which may be packed by gzip, bzip2 or xz.
        format: The format's name, in place of recognising it.
        encoding: The text encoding, where it is not UTF-8 and the file does not say.
        header: Whether the first line of a list or matrix is a header.
        weights: "ignore", "drop-zero", or "colour" to keep whole numbers as colours.
        case: "keep" or "fold", for names that differ only in letter case or width.
        base: 0 or 1, the first vertex in nested lists of neighbours.
        directed: False drops directions and loops. None keeps what the file marks.
        arcs: If false, a directed result keeps its loops and has every edge both ways.
        judge: A file with several readings is refused if this function of a graph differs between
            them. By default it asks for a triangle.

    Returns:
        The graphs as `items`, with the format and notes on all that was assumed or left out.

    Raises:
        InputError: The file is damaged or ambiguous, or an option does not apply to it.

    >>> _ = open("paw.txt", "w").write("a: b c\\nb: c\\nc: d")
    >>> print(qquery.read_graphs("paw.txt"))
    adjacency list: 1 graph on 4 vertices with 4 edges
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
    with naming(path):
        text, notes = read_text(path, encoding)
        choices = grids.GraphChoices(form, header, base, bool(directed))
        raw = _sketches(text, extension_of(path), choices, notes)
        readings = {}
        for option, reading in raw.items():
            if not reading.items:
                raise InputError(f"It holds no graph in {reading.format}.")
            left_out = list(dict.fromkeys(n for sketch in reading.items for n in sketch.left_out))
            for more, rules in _rules(reading.items, weights, case, directed, arcs).items():
                counts = Counter[str]()
                graphs = [_simple(sketch, rules, counts) for sketch in reading.items]
                done = [f"{what}: {count:,}" for what, count in counts.items() if count]
                readings[f"{option * (len(raw) > 1)} {more}".strip()] = Reading(
                    reading.format, graphs, notes + reading.notes + left_out + done
                )
        chosen = settle(readings, judge)
    orders = _span([len(graph) for graph in chosen.items], "vertex", "vertices")
    sizes = _span([graph.number_of_edges() for graph in chosen.items], "edge", "edges")
    return replace(
        chosen, summary=f"{counted(len(chosen.items), 'graph')} on {orders} with {sizes}"
    )


def _sketches(
    text: str, extension: str, choices: "GraphChoices", notes: list[str]
) -> dict[str, Reading[Sketch]]:
    """Return each reading that the file allows, under the option that picks it."""
    from qquery._files.readers.graphs import formats, grids

    form = choices.form or formats.recognised(text, extension)
    if form in formats.MARKED:
        refuse_unused(str(form), header=choices.header, base=choices.base)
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


@dataclass(frozen=True)
class _Rules:
    weights: str
    case: str
    directed: bool | None
    arcs: bool


def _rules(
    sketches: list[Sketch], weights: str | None, case: str | None, directed: bool | None, arcs: bool
) -> dict[str, _Rules]:
    """Return the treatments of weights and letter case that the file leaves open."""
    zero = any(e.weight and number(e.weight) == 0 for sketch in sketches for e in sketch.edges)
    cased = any(s.typed and len(set(map(_folded, s.names))) < len(s.names) for s in sketches)
    by_weight = (
        {f"--weights {w}": w for w in WEIGHT_MEANINGS[:2]}
        if zero and not weights
        else {"": weights or "ignore"}
    )
    by_case = (
        {f"--case {c}": c for c in LETTER_CASES} if cased and not case else {"": case or "keep"}
    )
    return {
        f"{a} {b}".strip(): _Rules(w, c, directed, arcs)
        for a, w in by_weight.items()
        for b, c in by_case.items()
    }


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _colour(weight: str, tail: Any, head: Any) -> int:
    colour = number(weight)
    if colour is None or not (0 <= colour < 2**15 and colour.is_integer()):
        raise InputError(
            f"The edge {shown(tail)}, {shown(head)} has {shown(weight)} as its colour."
        )
    return int(colour)


def _simple(sketch: Sketch, rules: _Rules, counts: Counter[str]) -> NetworkxGraph:
    """Return a simple graph. Vertices that are all whole numbers become integers, in order."""
    import networkx

    check_order(len(sketch.names))
    as_marked = rules.directed is None
    directed = any(e.way == "one" for e in sketch.edges) if as_marked else rules.directed
    spelling: dict[str, str] = {}
    names: dict[str, Any] = {
        v: spelling.setdefault(_folded(name), name) if rules.case == "fold" else name
        for v, name in sketch.names.items()
    }
    graph = networkx.DiGraph() if directed else networkx.Graph()
    if all(is_integer(name) and str(int(name)) == name for name in names.values()):
        names = {v: int(name) for v, name in names.items()}
        graph.add_nodes_from(sorted(names.values()))
    graph.add_nodes_from(names.values())
    given = {(names[edge.tail], names[edge.head]) for edge in sketch.edges}
    seen = set()
    for edge in sketch.edges:
        u = names[edge.tail]
        v = names[edge.head]
        data = {}
        if rules.weights == "colour" and edge.weight is not None:
            data["colour"] = _colour(edge.weight, u, v)
        zero = edge.weight is not None and number(edge.weight) == 0
        if zero and rules.weights != "ignore" and not (as_marked and data):
            counts["edges of weight 0 dropped"] += 1
            continue
        if u == v and not directed and not as_marked:
            counts["loops dropped"] += 1
            continue
        both_ways = edge.way == "both" or not (directed and rules.arcs)
        if graph.has_edge(u, v) and graph[u][v].get("colour", 1) != data.get("colour", 1):
            raise InputError(f"The edge {shown(u)}, {shown(v)} is given in two colours.")
        other_end = sketch.two_sided and (u, v) not in seen and graph.has_edge(u, v)
        counts["weights ignored"] += edge.weight is not None and not data and not other_end
        counts["repeated edges merged"] += graph.has_edge(u, v) and not other_end
        counts["directions dropped"] += (
            edge.way == "one" and both_ways and not (sketch.two_sided and (v, u) in given)
        )
        seen.add((u, v))
        graph.add_edge(u, v, **data)
        if directed and both_ways:
            graph.add_edge(v, u, **data)
    return graph
