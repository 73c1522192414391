"""Edge lists and adjacency lists in rows of cells, with the evidence that each needs."""

from dataclasses import replace

from qquery._base.errors import InputError
from qquery._files.readers.graphs.by_name import adjacency, lists_neighbours
from qquery._files.readers.graphs.choices import GraphChoices
from qquery._files.readers.graphs.columns import (
    beside_row_numbers,
    by_choice,
    by_header,
    counts_up,
    edges_in,
    header_numbers_rows,
    in_columns,
    is_header,
    numbered_edges,
)
from qquery._files.readers.graphs.doubts import Readings
from qquery._files.readers.graphs.ends import (
    ends_beside_data,
    is_numbered_pair,
    names_two_kinds,
    objection,
)
from qquery._files.readers.graphs.odd_rows import check_counts_above, check_odd_rows
from qquery._files.readers.graphs.regular import (
    check_names,
    irregularity,
    names_relations,
)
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

_MOST_NUMBERS = 4
"""Two ends, a weight and a time. A wider row that could list neighbours is taken to."""


def list_readings(rows: list[Row], choices: GraphChoices, spaced: bool) -> Readings:
    """Return each reading that has evidence, the likeliest first, under the option that picks it.

    With `spaced`, spaces separate the cells, so a name that holds one has become two cells.
    """
    if choices.header is None and is_numbered_pair(rows[0], rows[1:]):
        choices = replace(choices, header=True)
    form = choices.form
    header = choices.header
    titles = title_count(rows)
    if choices.ends and form != "adjlist":
        return {"": by_choice(rows, titles, choices, spaced)}
    may_be_headed = header is not False and form != "adjlist"
    if may_be_headed and (named := by_header(rows, titles, choices, spaced)):
        return {"": named}
    start = 0 if header is False and form else _first_edge(rows, titles, header)
    data = without_margin(rows[start:])
    notes = skipped(rows[:start])
    if form == "adjlist":
        return {"": Reading("adjacency list", [adjacency(data)], notes)}
    above = rows[start - 1].cells if start and may_be_headed else []
    if form == "numbered":
        return {"": numbered_edges(data, notes)}
    if not form and header_numbers_rows(rows[:start], data):
        return {"": beside_row_numbers(data, above, notes)}
    if 0 <= len(above) - usual_width(data) <= (not spaced) and (columns := ends_beside_data(above)):
        return {"": in_columns(rows[start:], columns, above, notes, form)}
    readings: Readings = {}
    if header is not False and (counted := _counted(rows[start - bool(header) :], notes)):
        readings["--header yes (the first line counts vertices or edges)"] = counted
        if header or _counts_on_two_lines(data):
            return readings
    elif header is not False and not form:
        check_counts_above(rows[start - bool(header) :])
    if len(above) == usual_width(data) > 2 and is_header(rows[start - 1], data):
        choices = replace(choices, header=True)
    readings = _without_header(rows[:start], data, choices, spaced, readings)
    if _may_give_the_highest(data):  # That is rarer than an edge, so the plain list comes first.
        readings = dict(sorted(readings.items(), key=lambda item: "--header yes" in item[0]))
    may_be_a_title = spaced and len(above) == 2 and not above[0].lower().endswith("id")
    if len(above) == usual_width(data) > 1 and not may_be_a_title:
        for reading in readings.values():
            reading.items[0].may_be_two_mode = names_two_kinds(*above[:2])
    return readings if len(readings) > 1 else {"": next(iter(readings.values()))}


def _without_header(
    titles: list[Row], data: list[Row], choices: GraphChoices, spaced: bool, counted: Readings
) -> Readings:
    """Add the readings of rows whose columns have no known names to those with a line of counts."""
    form = choices.form
    header = choices.header
    notes = skipped(titles)
    widths = {len(row.cells) for row in data}
    if not form and len(widths) > 1 and _is_whole_adjacency(data):
        name = "adjacency list" if max(widths) > 2 else "edge list"
        return {"": Reading(name, [adjacency(data)], notes)}
    readings = dict(counted)
    may_list = not form and _may_list_neighbours(data)
    against = None if counted else objection(data, only_if_certain=bool(form))
    if against and not form and names_relations(data):
        against += " Its second column seems to name a relation, which --format sif reads."
    if against and not (may_list and (len(widths) > 1 or _lists_both_ends(data))):
        raise InputError(against)
    if not form and not header:
        check_names(titles, data)
    if may_list:
        readings["--format adjlist"] = Reading("adjacency list", [adjacency(data)], list(notes))
    doubt = None if form else _doubt(titles, data, spaced, bool(header))
    if doubt and not readings:
        raise InputError(
            f"No graph format fits it: {doubt}. If it is a list, give --format edgelist or adjlist"
            + (", or name its columns with --ends U,V." if max(widths) > 2 else ".")
        )
    if not (doubt or against or (may_list and max(widths) > _MOST_NUMBERS)):
        if not form and not may_list:
            check_odd_rows(data, False if counted or titles else header)
        option = "--format edgelist" + " --header no" * bool(header is None and counted)
        readings[option] = Reading("edge list", [edges_in(data)], notes)
    if not form and _may_number_rows(data):
        readings["--format numbered (the first column numbers the edges)"] = numbered_edges(
            data, notes
        )
    return readings


def _first_edge(rows: list[Row], titles: int, header: bool | None) -> int:
    numbered = (at for at in range(titles) if sum(map(is_integer, rows[at].cells[:2])) == 2)
    start = titles = next(numbered, titles)
    data = rows[titles:]
    width = usual_width(rows[titles:])
    ends = (cell for row in data for cell in row.cells[:2] if cell)
    if titles and (len(data) < 3 or not all(map(is_integer, ends))):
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
            return bool(plain or shared or (len(cells) == width and not is_header(rows[at], data)))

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
    vertices = {cell for row in rows for cell in row.cells[:2]}
    numbered = all(map(is_integer, vertices))
    header = header or (bool(titles) and not titles[-1].cells[0])
    if len(titles) >= len(rows) + header and not numbered:
        return "most of it is text"
    for line, cells in () if numbered else titles:
        is_like_a_row = len(cells) == len(rows[0].cells) and not header and cells[-1][-1] != ":"
        if len(cells) > 1 and (is_like_a_row or not vertices.isdisjoint(cells)):
            return f"line {line} may be a title or an edge, which --header yes or no settles"
    return None


def _may_number_rows(rows: list[Row]) -> bool:
    """Tell whether the first column counts past every vertex, and the next two share vertices."""
    if len(rows) < 3 or not counts_up(rows):
        return False
    seconds, thirds = ({row.cells[i] for row in rows} for i in (1, 2))
    return rows[-1].cells[0] not in seconds and not seconds.isdisjoint(thirds)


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
        return _lists_both_ends(rows)
    return extra <= vertices


def _lists_both_ends(rows: list[Row]) -> bool:
    return is_mutual({(row.cells[0], v) for row in rows for v in row.cells[1:]})


def _counts_on_two_lines(rows: list[Row]) -> bool:
    """Tell whether a line with n stands above one that counts the edges below it."""
    return len(rows[0].cells) == 1 and [row.cells for row in rows[1:2]] == [[str(len(rows) - 2)]]


def _may_give_the_highest(rows: list[Row]) -> bool:
    """Tell whether the first number is a vertex beside 0, so that it is no count of the vertices."""
    below = {cell for row in rows[1:] for cell in row.cells[:2]}
    return {"0", rows[0].cells[0]} <= below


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
    if header[1:] and int(header[1]) != len(body) and lone < 2:
        return None
    order = int(header[0])
    note = f"line {rows[0].line} counts the vertices or edges"
    order += bool(header[1:]) and _may_give_the_highest(rows)
    for first in (1, 0) if "0" not in used else (0,):
        if all(is_integer(v) and first <= int(v) < first + order for v in used):
            sketch = edges_in(body)
            if order < len(used) + 1000:
                sketch.names = Sketch.numbered(order, first).names | sketch.names
                return Reading("counted edge list", [sketch], [*notes, note])
    named = not any(map(is_integer, used))
    if (len(header) == 1 and order == len(body)) or (named and order == len(used)):
        return Reading("edge list", [edges_in(body)], [*notes, note])
    return None
