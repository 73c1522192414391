"""Graphs written as rows of cells: telling lists from matrices."""

import re
from typing import Any

from ..._errors import InputError
from ..._limits import limit
from ..grid import Row, check_widths, read_grid, skipped, square_size
from ..nested import looks_nested, nested_grids
from ..text import Reading
from .edge_lists import list_readings
from .languages import check_order
from .matrices import find_matrix

FORMATS = ("edgelist", "adjlist", "matrix")


def _plain(text: str) -> str:
    """Without networkx's data column, arrows, and the brackets of pairs."""
    text = re.sub(r'(?m)"?\{.*\}"?[ \t]*$', "", text)
    text = re.sub(r"<->|->|→|(?<=\w) ?-- ?(?=\w)|(?<=\w) - (?=\w)", " ", text)
    text = re.sub(r"(?m)^[ \t]*\(([^()]*)\)[,;]?[ \t]*$", r"\1", text)
    words = re.findall(r"[^\s,;]+", text[:2000])[:100]
    one_a_line = len(words) == len(text[:2000].split()[:100]) == text[:2000].strip().count("\n") + 1
    hyphened = all(
        re.fullmatch(r"\d+-\d+|\w-\w", w) or (one_a_line and w.count("-") == 1) for w in words
    )
    return re.sub(r"[,; \t]+", "\n", text).replace("-", " ") if words and hyphened else text


def grid_readings(
    text: str, form: str | None, header: bool | None, directed: bool
) -> dict[str, Reading[Any]]:
    """Each plausible reading, under the option that picks it."""
    check_order(square_size(text))
    if text.count("\n") > 10 * limit("positions"):  # far more lines than edges fit: count quickly
        check_order(len(set(re.findall(r'(?m)^[ \t"]*(\w+)', text[: 2**22]))) - 8)
    grids = nested_grids(text) if looks_nested(text) else [read_grid(_plain(text))]
    each = [_readings(rows, form, header, directed) for rows in grids]
    if len(each) == 1:
        return each[0]
    if any(readings.keys() != each[0].keys() for readings in each):
        raise InputError("Its lists are of different kinds. Choose with --format.")
    return {
        o: Reading(r.format, [readings[o].items[0] for readings in each])
        for o, r in each[0].items()
    }


def _readings(
    rows: list[Row], form: str | None, header: bool | None, directed: bool
) -> dict[str, Reading[Any]]:
    matrix = find_matrix(rows, header) if form in (None, "matrix") else None
    if form == "matrix" and matrix is None:
        check_widths(rows, len(rows))
        raise InputError("An adjacency matrix must be a square of numbers, perhaps with headers.")
    if not matrix or not (form or matrix.certain or matrix.plausible(directed)):
        return list_readings(rows, form, header)
    reading = Reading("adjacency matrix", [matrix.graph(directed)], skipped(matrix.titles))
    if form or matrix.certain:
        return {"": reading}
    lists = list_readings(rows, form, header)
    return {"--format matrix": reading} | {o or "--format edgelist": r for o, r in lists.items()}
