"""Edge lists and adjacency lists in rows of cells, with the evidence that each needs."""

import re

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.graphs.by_name import adjacency, lists_neighbours
from qquery._files.readers.graphs.regular import as_spelled, check_names, irregularity
from qquery._files.readers.graphs.sketch import Sketch, is_mutual, is_name
from qquery._files.readers.graphs.tool_lists import gives_every_vertex_a_line
from qquery._files.readers.grid import (
    Row,
    is_integer,
    number,
    skipped,
    title_count,
    usual_width,
    without_margin,
)
from qquery._files.readers.text import Reading

Readings = dict[str, Reading[Sketch]]

_INDEX = re.compile(r"|#|index|row|no\.?|nr|(edge[ _]?)?id|edge|unnamed: 0", re.I)
_SUFFIX = "([ _-]?(node|vertex|id|name))*"
_TAIL = re.compile("(source|src|from|start|tail|origin)" + _SUFFIX, re.I)
_HEAD = re.compile("(target|dst|dest|destination|to|end|head)" + _SUFFIX, re.I)
_NUMBERED = re.compile(
    r"(node|vertex|id|name|person|user|column|protein|gene)[ _.-]?[12abuv]", re.I
)


def header_columns(row: Row) -> list[int] | None:
    """Return the columns of an edge's two ends and its weight, if the row is a header that names them."""
    tails, heads, numbered, weights = (
        [i for i, cell in enumerate(row.cells) if pattern.fullmatch(cell)]
        for pattern in (_TAIL, _HEAD, _NUMBERED, re.compile("weight|colou?r", re.I))
    )
    ends = tails + heads if len(tails) == len(heads) == 1 else numbered
    return ends + weights if len(ends) == 2 else None


def list_readings(rows: list[Row], form: str | None, header: bool | None, spaced: bool) -> Readings:
    """Return each reading that has evidence, the likeliest first, under the option that picks it.

    With `spaced`, spaces separate the cells, so a name that holds one has become two cells.
    """
    start = title_count(rows)
    if (
        header is not False
        and form != "adjlist"
        and (named := _by_header(rows, start, bool(header), spaced))
    ):
        return {"": named}
    start = 0 if header is False and form else _first_edge(rows, start, header)
    titles = rows[:start]
    data = without_margin(rows[start:])
    notes = skipped(titles)
    if form == "adjlist":
        return {"": Reading("adjacency list", [adjacency(data)], notes)}
    if form == "numbered" or (not form and _header_numbers_rows(titles, data)):
        return {"": _numbered(data, notes)}
    readings: Readings = {}
    if header is not False and (counted := _counted(rows[start - bool(header) :], notes)):
        readings["--header yes (the first line counts vertices or edges)"] = counted
        if header:
            return readings
    widths = {len(row.cells) for row in data}
    if not form and len(widths) > 1 and _is_whole_adjacency(data):
        name = "adjacency list" if max(widths) > 2 else "edge list"
        return {"": Reading(name, [adjacency(data)], notes)}
    if not form and not header:
        check_names(titles, data)
    if not form and _may_list_neighbours(data):
        readings["--format adjlist"] = Reading("adjacency list", [adjacency(data)], list(notes))
    doubt = None if form else _doubt(titles, data, spaced, bool(header))
    if not doubt:
        option = "--format edgelist" + " --header no" * bool(
            header is None and readings.keys() - {"--format adjlist"}
        )
        readings[option] = Reading("edge list", [_edges(data)], notes)
    elif not readings:
        raise InputError(
            f"No graph format fits it: {doubt}. If it is a list, give --format edgelist or adjlist."
        )
    if not form and _may_number_rows(data):
        readings["--format numbered (the first column numbers the edges)"] = _numbered(data, notes)
    return readings if len(readings) > 1 else {"": next(iter(readings.values()))}


def _by_header(rows: list[Row], titles: int, forced: bool, spaced: bool) -> Reading[Sketch] | None:
    for at, row in enumerate(rows[: titles + 1]):
        columns = header_columns(row)
        below = rows[at + 1 :]
        used = {cell for r in below for cell in r.cells}
        if not columns:
            continue
        if not forced and not used.isdisjoint(row.cells[i] for i in columns):
            if len(row.cells) > 2 or all(row.cells[i] in ("source", "target") for i in columns):
                raise InputError(
                    f"Line {row.line} may be a header or an edge. Choose with --header yes or no."
                )
            continue
        notes = skipped(rows[: at + 1])
        if _header_numbers_rows([row], below) and len(below[0].cells) > len(row.cells):
            below = [Row(r.line, r.cells[1:]) for r in below]  # R heads no column of row names
        for line, cells in below:
            if len(cells) > len(row.cells) or (spaced and 2 < len(cells) < len(row.cells)):
                raise InputError(
                    f"Line {line} has {len(cells)} cells below a header of {len(row.cells)}. A name "
                    "may hold the separator; put quotes around it."
                )
        if unused := [c for i, c in enumerate(row.cells) if i not in columns]:
            notes.append(f"columns ignored: {', '.join(map(shown, unused))}")
        picked = [Row(r.line, [(r.cells + [""] * (1 + i))[i] for i in columns]) for r in below]
        return Reading("edge list", [_edges(picked)], notes)
    return None


def _first_edge(rows: list[Row], titles: int, header: bool | None) -> int:
    numbered = (at for at in range(titles) if sum(map(is_integer, rows[at].cells[:2])) == 2)
    start = titles = next(numbered, titles)
    data = rows[titles:]
    width = usual_width(rows[titles:])
    if len(data) < 3 or not all(is_integer(cell) for row in data for cell in row.cells[:2] if cell):
        used = {cell for row in data for cell in row.cells}
        longest = max(map(len, used))

        def is_data(at: int) -> bool:
            """Tell whether a line is data.

            Among names, a row that could be an edge, a list of neighbours or a vertex is one.
            """
            cells = rows[at].cells
            if not all(map(is_name, cells)):
                return False
            if len(cells) == 1:
                return rows[at + 1].line == rows[at].line + 1 and len(cells[0]) <= longest + 2
            plain = all(number(cell) is not None for cell in cells[2:])
            shared = used & set(cells[:2]) or len(used & set(cells)) > 1
            return bool(plain or len(cells) == width or shared)

        start = next((at for at in range(titles) if is_data(at)), titles)
    if header and (start == 0 or len(rows[start - 1].cells) != width):
        start += 1
    if start == len(rows):
        raise InputError("Nothing follows the header.")
    if start == 0 and not rows[0].cells[0] and all(row.cells[0] for row in rows[1:]) and rows[1:]:
        return 1  # a header of numbers above row numbers, as pandas writes it
    return start


def _doubt(titles: list[Row], rows: list[Row], spaced: bool, header: bool) -> str | None:
    """Say why the rows are no edge list, if they are none."""
    if reason := irregularity(rows, spaced):
        return reason
    numbered = all(is_integer(cell) for row in rows for cell in row.cells[:2])
    header = header or (bool(titles) and not titles[-1].cells[0])
    if len(titles) >= len(rows) + header and not numbered:
        return "most of it is text"
    vertices = {cell for row in rows for cell in row.cells[:2]}
    for line, cells in () if numbered else titles:
        is_like_a_row = len(cells) == len(rows[0].cells) and not header and cells[-1][-1] != ":"
        if len(cells) > 1 and (is_like_a_row or not vertices.isdisjoint(cells)):
            return f"line {line} may be a title or an edge, which --header yes or no settles"
    return None


def _counts_up(rows: list[Row]) -> bool:
    uniform = len({len(row.cells) for row in rows}) == 1 and len(rows[0].cells) > 2
    return uniform and any(
        all(row.cells[0] == str(at) for at, row in enumerate(rows, first)) for first in (0, 1)
    )


def _header_numbers_rows(titles: list[Row], rows: list[Row]) -> bool:
    """Tell whether the header shows that the first column is no vertex."""
    if not titles or not rows or len(rows[0].cells) < 3:
        return False
    cells = titles[-1].cells
    width = len(rows[0].cells)
    if len(cells) == width and not cells[0]:
        return len({row.cells[0] for row in rows}) == len(rows)
    if len(cells) == width - 1:
        by_r = header_columns(titles[-1]) or all(re.fullmatch(r"[VX]\d+", c) for c in cells)
        return bool(by_r) and _counts_up(rows)
    return len(cells) == width and bool(_INDEX.fullmatch(cells[0])) and _counts_up(rows)


def _may_number_rows(rows: list[Row]) -> bool:
    """Tell whether the first column counts past every vertex, and the next two share vertices."""
    if len(rows) < 3 or not _counts_up(rows):
        return False
    seconds, thirds = ({row.cells[i] for row in rows} for i in (1, 2))
    return rows[-1].cells[0] not in seconds and not seconds.isdisjoint(thirds)


def _numbered(rows: list[Row], notes: list[str]) -> Reading[Sketch]:
    edges = _edges([Row(row.line, row.cells[1:] or [""]) for row in rows])
    return Reading("edge list", [edges], [*notes, "the first column numbers the rows"])


def _is_whole_adjacency(rows: list[Row]) -> bool:
    """Tell whether every name heads exactly one row."""
    named = all(is_name(row.cells[0]) for row in rows)
    return named and gives_every_vertex_a_line(rows) and any(row.cells[1:] for row in rows)


def _may_list_neighbours(rows: list[Row]) -> bool:
    """Tell whether the cells after the second could be more neighbours, and not data."""
    extra = {cell for row in rows for cell in row.cells[2:]}
    vertices = {cell for row in rows for cell in row.cells[:2]}
    if not extra or len({row.cells[0] for row in rows}) < len(rows) or not lists_neighbours(rows):
        return False
    seconds = {cell for row in rows for cell in row.cells[1:2]}
    if seconds.isdisjoint({row.cells[0] for row in rows} | extra) and len(seconds) < len(rows):
        return all(map(is_integer, seconds)) and extra <= vertices  # else it names relations
    if len({len(row.cells) for row in rows}) > 1:
        return all(map(is_integer, vertices)) or not vertices.isdisjoint(extra)
    if len(rows[0].cells) == 3 and all(number(cell) is not None for cell in extra):
        pairs = {(row.cells[0], v) for row in rows for v in row.cells[1:]}
        return is_mutual(pairs)
    return extra <= vertices


def _counted(rows: list[Row], notes: list[str]) -> Reading[Sketch] | None:
    """Return the edges below `n m`, `n` or `m`, if they fit those numbers."""
    lone = next((at for at, row in enumerate(rows[:3]) if len(row.cells) > 1), 0)
    header = [cell for row in rows[: max(lone, 1)] for cell in row.cells]
    body = rows[max(lone, 1) :]
    used = {cell for row in body for cell in row.cells[:2]}
    if len(header) > 2 or len({len(row.cells) for row in body}) != 1 or len(body[0].cells) < 2:
        return None
    if not all(map(str.isdecimal, header)) or not all(map(is_integer, header)):
        return None
    if header[1:] and int(header[1]) != len(body):
        return None
    order = int(header[0])
    note = f"line {rows[0].line} counts the vertices or edges"
    for first in (1, 0) if "0" not in used else (0,):
        if all(is_integer(v) and first <= int(v) < first + order for v in used):
            sketch = _edges(body)
            if order < len(used) + 1000:
                sketch.names = Sketch.numbered(order, first).names | sketch.names
                return Reading("counted edge list", [sketch], [*notes, note])
    named = not any(map(is_integer, used))
    if (len(header) == 1 and order == len(body)) or (named and order == len(used)):
        return Reading("edge list", [_edges(body)], [*notes, note])
    return None


def _edges(rows: list[Row]) -> Sketch:
    sketch = Sketch(typed=True)
    spaced_names = any(" " in cell for row in rows if row.cells[1:] for cell in row.cells)
    for line, cells in as_spelled(rows, slice(2)):
        if not cells[0].strip("-"):
            raise InputError(f"Line {line} names no first vertex.")
        if len(cells) > 1 and cells[1]:
            weight = cells[2] if cells[2:] and cells[2] not in ("", "None") else None
            sketch.join(cells[0], cells[1], "unsaid", weight, line)
        elif re.search("[,;\t]" if spaced_names else r"[,;\s]", cells[0]):
            raise InputError(
                f"Line {line} ({shown(cells[0])}) is separated unlike the other lines."
            )
        else:
            sketch.add(cells[0])
    if not sketch.edges:
        raise InputError("No line holds an edge. If the format was not recognised, give --format.")
    if (width := max(len(row.cells) for row in rows)) > 3:
        sketch.left_out.append(f"columns after the third ignored: {width - 3}")
    return sketch
