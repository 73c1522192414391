"""Graphs written as rows of cells: edge lists, adjacency lists and adjacency matrices."""

import re
from typing import Any

import networkx as nx

from .._errors import InputError
from .graph_languages import check_order
from .grid import (
    Row,
    check_widths,
    is_integer,
    number,
    read_grid,
    skipped,
    title_count,
    truth,
    usual_width,
    without_margin,
)
from .nested import looks_nested, nested_grids
from .text import Reading, shown

FORMATS = ("edgelist", "adjlist", "matrix")
_TAIL = re.compile(r"(source|src|from|start|tail|origin)([ _-]?(node|vertex|id|name))*", re.I)
_HEAD = re.compile(r"(target|dst|dest|destination|to|end|head)([ _-]?(node|vertex|id|name))*", re.I)
_NUMBERED = re.compile(
    r"(node|vertex|id|name|person|user|column|protein|gene)[ _.-]?[12abuv]", re.I
)


def grid_readings(
    text: str, form: str | None, header: bool | None, directed: bool
) -> dict[str, Reading[Any]]:
    """Each plausible reading, under the option that picks it."""
    if looks_nested(text):
        grids = nested_grids(text)
    else:
        plain = re.sub(r'"?\{.*\}"?[ \t]*$', "", text, flags=re.M)  # networkx's data column
        plain = re.sub(
            r"[ \t]*(<->|->|→|(?<=\w)[ \t]*--[ \t]*(?=\w)|(?<=\w) - (?=\w))[ \t]*", " ", plain
        )
        plain = re.sub(r"(?m)^[ \t]*\(([^()]*)\)[,;]?[ \t]*$", r"\1", plain)
        if re.fullmatch(r"(\s*\w+-\w+\s*[,;]?)+", plain[:2000].rpartition("\n")[0] or plain[:2000]):
            plain = re.sub("[,;]", "\n", plain).replace("-", " ")
        grids = [read_grid(plain)]
    each = [_readings(rows, form, header, directed) for rows in grids]
    if len(each) == 1:
        return each[0]
    shared = [option for option in each[0] if all(option in readings for readings in each)]
    if not shared:
        raise InputError("Its lists are of different kinds. Choose with --format.")
    return {
        o: Reading(each[0][o].format, [readings[o].items[0] for readings in each]) for o in shared
    }


def _readings(
    rows: list[Row], form: str | None, header: bool | None, directed: bool
) -> dict[str, Reading[Any]]:
    matrix = _matrix_shape(rows, header) if form in (None, "matrix") else None
    if form == "matrix" and matrix is None:
        check_widths(rows, len(rows))
        raise InputError("An adjacency matrix must be a square of numbers, perhaps with headers.")
    readings = {}
    if matrix:
        titles, names, body = matrix
        values = [[_entry(cell) for cell in row.cells] for row in body]
        binary = all(v in (0, 1) for row in values for v in row)
        symmetric = values == [list(column) for column in zip(*values, strict=True)]
        certain = (
            form or names or binary or len(body) > 3 or (titles and is_integer(titles[-1].cells[0]))
        )
        if certain or (len(body) == 3 and (symmetric or not any(values[i][i] for i in range(3)))):
            if certain or symmetric or directed:
                graph = _matrix(names, body, directed)
                readings["--format matrix"] = Reading("adjacency matrix", [graph], skipped(titles))
            if certain:
                return readings
    return readings | _list_readings(rows, form, header)


def _entry(cell: str) -> float | None:
    return 0 if not cell else number(cell) if truth(cell) is None else truth(cell)


def _matrix_shape(
    rows: list[Row], header: bool | None
) -> tuple[list[Row], list[str] | None, list[Row]] | None:
    """Title rows, vertex names and the square of entries, if the rows are such a matrix."""
    titles = title_count(rows)
    for start in range(titles + 1):
        top, *rest = without_margin(rows[start:])
        n = len(rest)
        labels = [row.cells[0] for row in rest]
        names = top.cells[-n:]
        square = (
            n > 1 and len(top.cells) in (n, n + 1) and all(len(row.cells) <= n + 1 for row in rest)
        )
        cornered = len(top.cells) == n or number(top.cells[0]) is None or header
        folded = [name.casefold() for name in names]
        if (
            square
            and cornered
            and header is not False
            and sorted(folded) == sorted(map(str.casefold, labels))
            and len(set(folded)) == n
            and usual_width(rest) > min(2, len(top.cells) - 1)
        ):
            order = [folded.index(label.casefold()) + 1 for label in labels]
            body = [Row(r.line, [(r.cells + [""] * n)[i] for i in order]) for r in rest]
            return rows[:start], labels, body
    data = without_margin(rows[titles:])
    if len(data) > 2 and all(
        len(r.cells) == 1 and re.fullmatch(f"[01]{{{len(data)}}}", r.cells[0]) for r in data
    ):
        data = [Row(row.line, list(row.cells[0])) for row in data]
    n, before, named = usual_width(data), rows[:titles], None
    if before and _columns(before[-1]):
        return None
    if len(data) == n + 1 and data[0].cells == [str(n)] and n > 2:
        before, data = [*before, data[0]], data[1:]
    elif len(data) == n + 1 and n > 2 and data[0].cells in (_counting(0, n), _counting(1, n)):
        if all(_entry(cell) in (0, 1) for row in data[1:] for cell in row.cells):
            named, data = data[0].cells, data[1:]
    elif before and len(set(before[-1].cells)) == n == len(data) > 3:
        before, named = before[:-1], before[-1].cells
    binary = all(_entry(cell) in (0, 1) for row in data for cell in row.cells)
    if (
        n > 2
        and binary
        and len(data) > 1
        and (len(data) != n or any(len(r.cells) != n for r in data))
    ):
        check_widths(data, n)
        raise InputError(
            f"It looks like an adjacency matrix, but has {len(data)} rows of {n} entries. "
            "For an edge list, give --format edgelist."
        )
    numeric = all(_entry(cell) is not None for row in data for cell in row.cells)
    return (
        (before, named, data)
        if len(data) == n > 1
        and all(len(r.cells) == n for r in data)
        and (
            numeric or (n > 3 and sum(_entry(c) in (0, 1) for r in data for c in r.cells) > n * n - n)
        )
        else None
    )


def _counting(first: int, count: int) -> list[str]:
    return [str(first + i) for i in range(count)]


def _matrix(names: list[str] | None, body: list[Row], directed: bool) -> Any:
    check_order(len(body))
    vertices: list[Any] = list(names or range(len(body)))
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(vertices)
    for i, row in enumerate(body):
        for j, cell in enumerate(row.cells):
            place = f"row {shown(names[i]) if names else i + 1}, column {shown(names[j]) if names else j + 1}"
            if (value := _entry(cell)) is None:
                raise InputError(f"Line {row.line} ({place}): {shown(cell)} is not a number.")
            if not directed and _entry(body[j].cells[i]) not in (value, None):
                raise InputError(
                    f"The adjacency matrix is not symmetric: {place} (line {row.line}) is {cell or 0}, "
                    f"but its mirror image on line {body[j].line} is {body[j].cells[i] or 0}. "
                    "If it is an edge list, give --format edgelist."
                )
            if value and (directed or i <= j):
                graph.add_edge(vertices[i], vertices[j], **({} if value == 1 else {"weight": cell}))
    return graph


def _columns(row: Row) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if the row is a header that names them."""
    tails, heads, numbered = (
        [i for i, cell in enumerate(row.cells) if pattern.fullmatch(cell)]
        for pattern in (_TAIL, _HEAD, _NUMBERED)
    )
    if len(tails) == len(heads) == 1:
        return tails[0], heads[0]
    return (numbered[0], numbered[1]) if len(numbered) == 2 else None


def _list_readings(
    rows: list[Row], form: str | None, header: bool | None
) -> dict[str, Reading[Any]]:
    start = title_count(rows)
    width, data = usual_width(rows[start:]), rows[start:]
    named = [i for i, row in enumerate(rows[: start + 1]) if _columns(row)]
    reused = {cell for row in rows[named[0] + 1 :] for cell in row.cells} if named else set()
    if (
        named
        and header is not False
        and not reused & {rows[named[0]].cells[i] for i in _columns(rows[named[0]]) or ()}
    ):
        start = named[0] + 1
        ends = _columns(rows[named[0]]) or (0, 1)
        weight = [
            i
            for i, c in enumerate(rows[named[0]].cells)
            if c.lower() in ("weight", "colour", "color")
        ]
        picked = [
            Row(r.line, [(r.cells + [""] * (1 + i))[i] for i in (*ends, *weight)])
            for r in rows[start:]
        ]
        return {"": Reading("edge list", [_edges(picked)], skipped(rows[:start]))}
    if not all(is_integer(cell) for row in data for cell in row.cells[:2] if cell):
        later = {cell for row in data for cell in row.cells[:2]}
        # Among names, a row that could be an edge is one.
        start = next(
            (
                i
                for i, r in enumerate(rows[:start])
                if len(r.cells) == width or later & set(r.cells[:2])
            ),
            start,
        )
    data = without_margin(rows[start:])
    if header:
        start, data = start + (start == 0 or len(rows[start - 1].cells) != width), data
        data = rows[start:]
        if not data:
            raise InputError("Nothing follows the header.")
        data = without_margin(data)
    notes, first = skipped(rows[:start]), data[0].cells
    readings = {}
    if form != "adjlist":
        readings["--format edgelist" if header is not None else "--format edgelist --header no"] = (
            Reading("edge list", [_edges(data)], list(notes))
        )
    vertices = {cell for row in data for cell in row.cells[:2]}
    colons = all(row.cells[0].endswith(":") for row in data)
    extra = [cell for row in data for cell in row.cells[2:]]
    ragged = len({len(row.cells) for row in data}) > 1 or not all(
        number(c) is not None for c in extra
    )
    if form == "adjlist" or (
        form is None and (colons or (extra and ragged and (vertices & set(extra) or width == 1)))
    ):
        readings = {} if colons else readings
        readings["--format adjlist"] = Reading("adjacency list", [_adjacency(data)], list(notes))
    if (
        header is None
        and form != "adjlist"
        and len(data) > 1
        and len(first) == 2
        and all(map(is_integer, first))
    ):
        used = {cell for row in data[1:] for cell in row.cells[:2]}
        if int(first[1]) == len(data) - 1 and all(
            is_integer(v) and 0 <= int(v) <= int(first[0]) for v in used
        ):
            readings["--header yes (the first line counts vertices and edges)"] = Reading(
                "edge list", [_edges(data[1:])]
            )
    return readings


def _edges(rows: list[Row]) -> Any:
    graph = nx.MultiDiGraph(unmarked=True)
    for line, cells in rows:
        if not cells[0]:
            raise InputError(f"Line {line} names no first vertex.")
        if len(cells) > 1 and cells[1]:
            graph.add_edge(*cells[:2], **({"weight": cells[2]} if cells[2:] and cells[2] else {}))
        elif (
            (re.search(r"[\s,;]", cells[0])
            and not all(" " in r.cells[0] for r in rows[-2:] if r.cells[1:]))
            or re.search(r"[,;]|^\d+\s+\d+$", cells[0])
        ):
            raise InputError(
                f"Line {line} ({shown(cells[0])}) is separated unlike the other lines."
            )
        else:
            graph.add_node(cells[0])
    if rows and not graph.number_of_edges():
        raise InputError(
            "No line holds two vertices. If the format was not recognised, give --format."
        )
    return graph


def _adjacency(rows: list[Row]) -> Any:
    graph = nx.MultiDiGraph(unmarked=True)
    for _, cells in rows:
        vertex, *near = (
            re.findall(r"[^\s:]+", " ".join(cells)) or [""] if ":" in cells[0] else cells
        )
        graph.add_node(vertex)
        graph.add_edges_from((vertex, other) for other in near if other)
    return graph
