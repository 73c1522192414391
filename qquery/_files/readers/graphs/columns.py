"""Edges in two columns of a table: those that a header, the user or row numbers point to."""

import re
from dataclasses import replace

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.graphs.choices import GraphChoices
from qquery._files.readers.graphs.ends import (
    EndColumns,
    calls_data,
    chosen_ends,
    ends_beside_data,
    named_ends,
    names_two_kinds,
    objection,
    with_possible_weight,
)
from qquery._files.readers.graphs.odd_rows import TOTAL, check_odd_rows, header_in_doubt
from qquery._files.readers.graphs.regular import (
    as_spelled,
    check_single_names,
)
from qquery._files.readers.graphs.sketch import Sketch
from qquery._files.readers.grid import (
    Row,
    is_integer,
    skipped,
    usual_width,
)
from qquery._files.readers.text import Reading, a_few

_INDEX = re.compile(r"|#|index|row|no\.?|nr|(edge[ _]?)?id|edge|unnamed: 0", re.I)


def by_header(
    rows: list[Row], titles: int, choices: GraphChoices, spaced: bool
) -> Reading[Sketch] | None:
    """Read the edges below a header that names their two ends."""
    for at, row in enumerate(rows[: titles + 1]):
        if not (columns := named_ends(row.cells)):
            continue
        below = rows[at + 1 :]
        used = {cell for other in below for cell in other.cells}
        names = columns.picked([row])[0].cells
        is_certain = choices.header or _heads_numbers(row, below)
        if not is_certain and not used.isdisjoint(names):
            if len(row.cells) > 2 or set(names) == {"source", "target"}:
                raise header_in_doubt(row)
            continue
        if not below:
            raise InputError("Nothing follows the header.")
        if header_numbers_rows([row], below) and len(below[0].cells) > len(row.cells):
            below = [Row(r.line, r.cells[1:]) for r in below]  # R heads no column of row names
        _check_cells(below, len(row.cells), spaced)
        columns = with_possible_weight(columns, row.cells, below)
        return in_columns(below, columns, row.cells, skipped(rows[: at + 1]), choices.form)
    return None


def by_choice(rows: list[Row], titles: int, choices: GraphChoices, spaced: bool) -> Reading[Sketch]:
    """Read the two columns that the user has named or numbered."""
    names = choices.ends or ()
    wanted = {name.casefold() for name in names}
    is_numbered = all(map(is_integer, names))
    headers = (
        at + 1
        for at, row in enumerate(rows[: titles + 1])
        if named_ends(row.cells)
        or (not is_numbered and wanted <= set(map(str.casefold, row.cells)))
    )
    start = 0 if choices.header is False else next(headers, None)
    if start is None:
        start = _first_chosen_edge(rows, titles, choices) if is_numbered else max(titles, 1)
    data = rows[start:]
    if not data:
        raise InputError("Nothing follows the header.")
    width = usual_width(data)
    above = rows[start - 1].cells if start else []
    if len(above) == width - 1 and counts_up(data):
        above = ["", *above]  # R heads no column of row names
    above = above if len(above) >= width else []
    columns = chosen_ends(names, above, max(width, len(above)))
    _check_cells(data, len(above) or width, spaced, exact=not above)
    return in_columns(data, columns, above, skipped(rows[:start]), choices.form)


def _first_chosen_edge(rows: list[Row], titles: int, choices: GraphChoices) -> int:
    """Find the first edge, where the user has given the two columns by their numbers."""
    width = usual_width(rows)
    start = next(at for at, row in enumerate(rows) if len(row.cells) >= width - 1 or at == titles)
    top, *below = rows[start:]
    if choices.header or _heads_numbers(top, below):
        return start + 1
    columns = replace(chosen_ends(choices.ends or (), (), width), weight=None)
    first, *others = columns.picked(rows[start:])
    used = {cell for row in others for cell in row.cells}
    if start < titles and used.isdisjoint(first.cells) and not any(map(is_integer, first.cells)):
        raise header_in_doubt(top)
    return start


def _heads_numbers(top: Row, below: list[Row]) -> bool:
    """Tell whether a row has a word, or nothing, above a column of numbers or dates."""
    columns = zip(*(row.cells for row in below), strict=False)
    return any(
        not re.match(r"[-+.]?\d", above) and all(re.match(r"[-+.]?\d", cell) for cell in column)
        for above, column in zip(top.cells, columns, strict=False)
    )


def is_header(top: Row, below: list[Row]) -> bool:
    """Tell whether a row names no vertex, and heads a column of numbers or calls one a weight or the like."""
    names = {cell for row in below for cell in row.cells[:2]}
    is_unlike = _heads_numbers(top, below) or calls_data(top, below)
    return len(below) > 1 and names.isdisjoint(top.cells) and is_unlike


def _check_cells(rows: list[Row], width: int, spaced: bool, *, exact: bool = False) -> None:
    """Refuse a row whose cells may have moved out of their columns."""
    for line, cells in rows:
        is_short = spaced and (1 if exact else 2) < len(cells) < width
        if is_short or (len(cells) > width and (spaced or not exact)):
            raise InputError(
                f"Line {line} has {len(cells)} cells, in a table of {width} columns. A name may hold "
                "the separator; put quotes around it."
            )


def in_columns(
    data: list[Row], columns: EndColumns, header: list[str], notes: list[str], form: str | None
) -> Reading[Sketch]:
    """Read the edges in two columns of the rows."""
    width = len(header) or max(len(row.cells) for row in data)
    ignored = [shown(header[i]) if header else str(i + 1) for i in columns.others(width)]
    picked = columns.picked(data)
    if not form:
        last = data[-1]
        labelled = Row(last.line, last.cells[:1]) if TOTAL.fullmatch(last.cells[0]) else picked[-1]
        check_odd_rows([*picked[:-1], labelled], header=bool(header))
        check_single_names(picked)
    sketch = edges_in(picked)
    sketch.columns = columns.describe(header)
    if header:
        sketch.may_be_two_mode = names_two_kinds(header[columns.tail], header[columns.head])
    return Reading(
        "edge list", [sketch], notes + [f"columns ignored: {a_few(ignored)}"] * bool(ignored)
    )


def counts_up(rows: list[Row]) -> bool:
    uniform = len({len(row.cells) for row in rows}) == 1 and len(rows[0].cells) > 2
    return uniform and any(
        all(row.cells[0] == str(at) for at, row in enumerate(rows, first)) for first in (0, 1)
    )


def header_numbers_rows(titles: list[Row], rows: list[Row]) -> bool:
    """Tell whether the header shows that the first column is no vertex."""
    if not titles or not rows or len(rows[0].cells) < 3:
        return False
    cells = titles[-1].cells
    width = len(rows[0].cells)
    if len(cells) == width and not cells[0]:
        return len({row.cells[0] for row in rows}) == len(rows)
    if len(cells) == width - 1:
        by_r = named_ends(cells) or all(re.fullmatch(r"[VX]\d+", c) for c in cells)
        return bool(by_r) and counts_up(rows)
    return len(cells) == width and bool(_INDEX.fullmatch(cells[0])) and counts_up(rows)


def numbered_edges(rows: list[Row], notes: list[str]) -> Reading[Sketch]:
    edges = edges_in([Row(row.line, row.cells[1:] or [""]) for row in rows])
    edges.columns = EndColumns(1, 2).describe()
    return Reading("edge list", [edges], [*notes, "the first column numbers the rows"])


def beside_row_numbers(rows: list[Row], header: list[str], notes: list[str]) -> Reading[Sketch]:
    """Read the edges of a table whose header shows that its first column numbers the rows."""
    others = [Row(row.line, row.cells[1:] or [""]) for row in rows]
    names = header[1 - usual_width(rows) :]
    if columns := ends_beside_data(names):
        return in_columns(others, columns, names, notes, None)
    if against := objection(others, first_column=2):
        raise InputError(against)
    return numbered_edges(rows, notes)


def edges_in(rows: list[Row]) -> Sketch:
    sketch = Sketch(typed=True, columns=EndColumns().describe())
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
