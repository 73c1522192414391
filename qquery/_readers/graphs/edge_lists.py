"""Edge lists and adjacency lists in rows of cells."""

import re
from typing import Any

import networkx as nx

from ..._errors import InputError
from ..grid import Row, is_integer, number, skipped, title_count, usual_width, without_margin
from ..text import Reading, shown

_SUFFIX = "([ _-]?(node|vertex|id|name))*"
_TAIL = re.compile("(source|src|from|start|tail|origin)" + _SUFFIX, re.I)
_HEAD = re.compile("(target|dst|dest|destination|to|end|head)" + _SUFFIX, re.I)
_NUMBERED = re.compile(
    r"(node|vertex|id|name|person|user|column|protein|gene)[ _.-]?[12abuv]", re.I
)


def header_columns(row: Row) -> list[int] | None:
    """The columns of an edge's two ends and its weight, if the row is a header that names them."""
    tails, heads, numbered, weights = (
        [i for i, cell in enumerate(row.cells) if pattern.fullmatch(cell)]
        for pattern in (_TAIL, _HEAD, _NUMBERED, re.compile("weight|colou?r", re.I))
    )
    ends = tails + heads if len(tails) == len(heads) == 1 else numbered
    return ends + weights if len(ends) == 2 else None


def list_readings(
    rows: list[Row], form: str | None, header: bool | None
) -> dict[str, Reading[Any]]:
    """Each plausible reading, under the option that picks it."""
    start = title_count(rows)
    for at, row in enumerate(rows[: start + 1]) if header is not False else ():
        columns, below = header_columns(row), rows[at + 1 :]
        if columns and {c for r in below for c in r.cells}.isdisjoint(
            row.cells[i] for i in columns
        ):
            picked = [Row(r.line, [(r.cells + [""] * (1 + i))[i] for i in columns]) for r in below]
            return {"": Reading("edge list", [_edges(picked)], skipped(rows[: at + 1]))}
    start = _first_edge(rows, start, header)
    data, notes = without_margin(rows[start:]), skipped(rows[:start])
    if form == "adjlist" or (form is None and all(row.cells[0].endswith(":") for row in data)):
        return {"": Reading("adjacency list", [_adjacency(data)], notes)}
    edges, sized = Reading("edge list", [_edges(data)], notes), header is None and _counts(data)
    readings = {"--format edgelist" + " --header no" * sized: edges}
    if form is None and _may_list_neighbours(data):
        readings["--format adjlist"] = Reading("adjacency list", [_adjacency(data)], list(notes))
    if sized:
        readings["--header yes (the first line counts vertices and edges)"] = Reading(
            "edge list", [_edges(data[1:])]
        )
    return readings if len(readings) > 1 else {"": edges}


def _first_edge(rows: list[Row], titles: int, header: bool | None) -> int:
    data, width = rows[titles:], usual_width(rows[titles:])
    start = titles
    if not all(is_integer(cell) for row in data for cell in row.cells[:2] if cell):
        used = {cell.rstrip(":") for row in data for cell in row.cells}
        could = (  # among names, a row that could be an edge or a list of neighbours is one
            len(cells) == width or used & set(cells[:2]) or len(used & set(cells)) > 1
            for _, cells in rows[:titles]
        )
        start = next((i for i, is_edge in enumerate(could) if is_edge), titles)
    if header and (start == 0 or len(rows[start - 1].cells) != width):
        start += 1
    if start == len(rows):
        raise InputError("Nothing follows the header.")
    return start


def _may_list_neighbours(rows: list[Row]) -> bool:
    """Whether the cells after the second could be more neighbours, and not data."""
    extra = {cell for row in rows for cell in row.cells[2:]}
    ragged = len({len(row.cells) for row in rows}) > 1
    weights = not ragged and len(rows[0].cells) == 3 and all(number(c) is not None for c in extra)
    vertices = {cell for row in rows for cell in row.cells[:2]}
    return bool(extra) and not weights and (bool(vertices & extra) if ragged else extra <= vertices)


def _counts(rows: list[Row]) -> bool:
    """Whether the first row could give the numbers of vertices and edges."""
    first, used = rows[0].cells, {cell for row in rows[1:] for cell in row.cells[:2]}
    if len(rows) < 2 or len(first) != 2 or not all(map(is_integer, [*first, *used])):
        return False
    return int(first[1]) == len(rows) - 1 and all(0 <= int(v) <= int(first[0]) for v in used)


def _edges(rows: list[Row]) -> Any:
    graph = nx.MultiDiGraph(unmarked=True)
    spaced_names = any(" " in cell for row in rows if row.cells[1:] for cell in row.cells)
    for line, cells in rows:
        if not cells[0]:
            raise InputError(f"Line {line} names no first vertex.")
        if len(cells) > 1 and cells[1]:
            graph.add_edge(*cells[:2], **({"weight": cells[2]} if cells[2:] and cells[2] else {}))
        elif re.search("[,;\t]" if spaced_names else r"[,;\s]", cells[0]):
            raise InputError(
                f"Line {line} ({shown(cells[0])}) is separated unlike the other lines."
            )
        else:
            graph.add_node(cells[0])
    if not graph.number_of_edges():
        raise InputError("No line holds an edge. If the format was not recognised, give --format.")
    return graph


def _adjacency(rows: list[Row]) -> Any:
    graph = nx.MultiDiGraph(unmarked=True)
    for _, cells in rows:
        vertex, _, first = cells[0].partition(":")
        graph.add_node(vertex.strip())
        near = [*first.split(), *cells[1:]]
        graph.add_edges_from((vertex.strip(), other) for other in near if other not in ("", ":"))
    return graph
