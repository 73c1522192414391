"""Reading graphs."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..._errors import InputError
from ..grid import is_integer, number
from ..text import PathName, Reading, choose_format, counted, naming, read_text, settle, shown

WEIGHTS = ("ignore", "drop-zero", "colour")
CASES = ("keep", "fold")


def _has_triangle(graph: Any) -> bool:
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
    directed: bool | None = False,
    arcs: bool = True,
    judge: Callable[[Any], Any] = _has_triangle,
) -> Reading[Any]:
    """The networkx graphs in a file, or on standard input for "-".

    Unless `directed`, directions and loops are dropped; None keeps them where the format
    marks them. A file that can be read in several ways is refused if `judge`, by default the
    presence of a triangle, differs between them.
    """
    from . import grids as graph_grids
    from . import languages as graph_languages

    form = choose_format(format, [*graph_grids.FORMATS, *graph_languages.PARSERS])
    if weights not in (None, *WEIGHTS) or case not in (None, *CASES):
        raise InputError(
            f"weights must be one of {', '.join(WEIGHTS)}, and case one of {', '.join(CASES)}."
        )
    with naming(path):
        text, notes = read_text(path, encoding)
        form = form or graph_languages.detect(text)
        if form in graph_languages.PARSERS:
            raw = {"": Reading(str(form), graph_languages.parse(str(form), text))}
        else:
            raw = graph_grids.grid_readings(text, form, header, bool(directed))
        readings = {}
        for option, reading in raw.items():
            for graph in reading.items:
                graph_languages.check_order(len(graph))
            for more, rules in _rules(reading.items, weights, case).items():
                counts = Counter[str]()
                graphs = [_simple(graph, directed, *rules, counts) for graph in reading.items]
                done = [f"{what}: {count:,}" for what, count in counts.items() if count]
                readings[f"{option} {more}".strip()] = Reading(
                    reading.format, graphs, notes + reading.notes + done
                )
        chosen = settle(readings, judge)
    low, high = min(map(len, chosen.items)), max(map(len, chosen.items))
    sizes = ("" if low == high else f"{low} to ") + counted(high, "vertex", "vertices")
    return replace(chosen, summary=f"{counted(len(chosen.items), 'graph')} on {sizes}")


def _rules(graphs: list[Any], weights: str | None, case: str | None) -> dict[str, tuple[str, str]]:
    """The treatments of weights and letter case that the file leaves open."""
    zero = any(number(str(w)) == 0 for g in graphs for *_, w in g.edges(data="weight"))
    cased = any(g.graph.get("unmarked") and len({v.casefold() for v in g}) < len(g) for g in graphs)
    by_weight = (
        {f"--weights {w}": w for w in WEIGHTS[:2]}
        if zero and not weights
        else {"": weights or "ignore"}
    )
    by_case = {f"--case {c}": c for c in CASES} if cased and not case else {"": case or "keep"}
    return {f"{a} {b}".strip(): (w, c) for a, w in by_weight.items() for b, c in by_case.items()}


def _simple(raw: Any, directed: bool | None, weights: str, case: str, counts: Counter[str]) -> Any:
    """A simple graph. Vertices that are all whole numbers become integers, in order."""
    import networkx

    if directed is None:
        directed = raw.is_directed() and not raw.graph.get("unmarked")
    spelling: dict[str, str] = {}
    names: dict[Any, Any] = {
        v: spelling.setdefault(str(v).casefold(), str(v)) if case == "fold" else str(v) for v in raw
    }
    graph = networkx.DiGraph() if directed else networkx.Graph()
    if all(is_integer(name) and str(int(name)) == name for name in names.values()):
        names = {v: int(name) for v, name in names.items()}
        graph.add_nodes_from(sorted(names.values()))
    graph.add_nodes_from(names.values())
    for tail, head, weight in raw.edges(data="weight"):
        u, v, data = names[tail], names[head], {}
        if weights == "colour" and weight is not None:
            colour = number(str(weight))
            if colour is None or not (0 <= colour < 2**15 and colour.is_integer()):
                raise InputError(
                    f"The edge {shown(u)}, {shown(v)} has {shown(weight)} as its colour."
                )
            data["colour"] = int(colour)
        if weights != "ignore" and number(str(weight)) == 0:
            counts["edges of weight 0 dropped"] += 1
        elif u == v and not directed:
            counts["loops dropped"] += 1
        else:
            counts["weights ignored"] += weight is not None and weights != "colour"
            counts["repeated edges merged"] += graph.has_edge(u, v)
            counts["directions dropped"] += raw.is_directed() and not (
                directed or raw.graph.get("unmarked")
            )
            graph.add_edge(u, v, **data)
            if directed and not raw.is_directed():
                graph.add_edge(v, u, **data)
    return graph
