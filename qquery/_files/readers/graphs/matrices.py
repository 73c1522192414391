"""Recognising and reading an adjacency matrix in rows of cells."""

from dataclasses import dataclass

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.graphs.edge_lists import header_columns
from qquery._files.readers.graphs.sketch import Sketch, check_order
from qquery._files.readers.grid import (
    Row,
    check_widths,
    number,
    spelling,
    title_count,
    truth,
    usual_width,
    without_margin,
)


def _entry(cell: str) -> float | None:
    if not cell:
        return 0
    return number(cell) if truth(cell) is None else truth(cell)


def _binary_share(rows: list[Row], first: int = 0) -> float:
    entries = [_entry(cell) in (0, 1) for row in rows for cell in row.cells[first:]]
    return sum(entries) / max(1, len(entries))


@dataclass(frozen=True)
class Matrix:
    titles: list[Row]
    names: list[str] | None
    body: list[Row]

    @property
    def certain(self) -> bool:
        """Whether it cannot be two or three edges, with or without weights."""
        sized = any(row.cells == [str(len(self.body))] for row in self.titles)
        return bool(self.names) or sized or len(self.body) > 3 or self.is_binary

    def plausible(self, directed: bool) -> bool:
        values = [tuple(map(_entry, row.cells)) for row in self.body]
        loopless = not any(row[i] for i, row in enumerate(values))
        symmetric = values == list(zip(*values, strict=True))
        return len(values) == 3 and (symmetric or (directed and loopless))

    @property
    def is_binary(self) -> bool:
        return _binary_share(self.body) == 1

    def sketch(self, directed: bool) -> Sketch:
        body = self.body
        check_order(len(body))
        vertices = self.names or list(map(str, range(len(body))))
        titles = list(map(shown, self.names)) if self.names else range(1, len(body) + 1)
        sketch = Sketch({vertex: vertex for vertex in vertices}, two_sided=True)
        for i, row in enumerate(body):
            for j, cell in enumerate(row.cells):
                place = f"row {titles[i]}, column {titles[j]} (line {row.line})"
                if (value := _entry(cell)) is None:
                    raise InputError(f"In {place}, {shown(cell)} is not a number.")
                if not directed and _entry(body[j].cells[i]) not in (value, None):
                    raise InputError(
                        f"The adjacency matrix is not symmetric: {place} is {cell or 0}, but row "
                        f"{titles[j]}, column {titles[i]} is {body[j].cells[i] or 0}. "
                        "If it is an edge list, give --format edgelist."
                    )
                if value and (directed or i <= j):
                    weight = None if value == 1 else cell
                    sketch.join(vertices[i], vertices[j], "one" if directed else "both", weight)
        return sketch


def find_matrix(rows: list[Row], header: bool | None) -> Matrix | None:
    """Return the matrix, if the rows are one. Rows that are nearly one are an error."""
    titles = title_count(rows)
    for start in range(titles + 1) if header is not False else ():
        if labelled := _labelled(rows[:start], without_margin(rows[start:]), bool(header)):
            return labelled
    fills_a_square = len(rows) - 1 == len(rows[0].cells) > 3 and _is_symmetric(rows[1:])
    if fills_a_square and len(set(map(spelling, rows[0].cells))) == len(rows) - 1:
        return Matrix([], list(map(spelling, rows[0].cells)), rows[1:])
    if any(map(header_columns, rows[: titles + 1])):
        return None
    top, *rest = rows[max(0, titles - 1) :]
    if len(top.cells) > 2 and not top.cells[0] and rest and _binary_share(rest, 1) == 1:
        raise InputError(
            "It looks like a matrix whose rows and columns name different things. An adjacency "
            "matrix names the same vertices in both. For an edge list, give --format edgelist."
        )
    return _unlabelled(rows[:titles], without_margin(rows[titles:]))


def _labelled(titles: list[Row], rows: list[Row], forced: bool) -> Matrix | None:
    """Read a matrix that has a header row and a header column with the same names, in any order."""
    top, *rest = rows
    n = len(rest)
    if n < 2 or len(top.cells) not in (n, n + 1) or any(len(r.cells) > n + 1 for r in rest):
        return None
    cornered = len(top.cells) > n
    if cornered and number(top.cells[0]) is not None and not forced:
        return None
    if not cornered and usual_width(rest) <= max(n - 1, 2):  # an edge list can look like this
        return None
    for key in (str, spelling, str.casefold):
        columns = {key(name): i for i, name in enumerate(top.cells[-n:], 1)}
        labels = [spelling(row.cells[0]) if key is spelling else row.cells[0] for row in rest]
        if sorted(columns) == sorted(map(key, labels)):
            order = [columns[key(label)] for label in labels]
            body = [Row(r.line, [(r.cells + [""] * n)[i] for i in order]) for r in rest]
            return Matrix(titles, labels, body)
    return None


def _is_symmetric(rows: list[Row]) -> bool:
    entries = [tuple(map(_entry, row.cells)) for row in rows]
    return entries == list(zip(*entries, strict=False)) and all(None not in row for row in entries)


def _unlabelled(titles: list[Row], rows: list[Row]) -> Matrix | None:
    """Read a matrix of entries alone, or below a size line or a header row."""
    if len(rows) > 2 and all(
        len(row.cells) == 1 and len(row.cells[0]) == len(rows) for row in rows
    ):
        rows = [Row(row.line, list(row.cells[0])) for row in rows]
    n = usual_width(rows)
    names = None
    first = rows[0].cells
    counting = [[str(start + i) for i in range(n)] for start in (0, 1)]
    if len(rows) == n + 1 > 3 and first == [str(n)]:
        titles = [*titles, rows[0]]
        rows = rows[1:]
    elif len(rows) == n + 1 > 3 and first in counting and _binary_share(rows[1:]) == 1:
        names = first
        rows = rows[1:]
    elif titles and len(set(titles[-1].cells)) == n == len(rows) > 2 and _binary_share(rows) == 1:
        titles, names = titles[:-1], titles[-1].cells
    square = len(rows) == n > 1 and all(len(row.cells) == n for row in rows)
    if square and all(_entry(cell) is not None for row in rows for cell in row.cells):
        return Matrix(titles, names, rows)
    if len(rows) > 1 and (
        _binary_share(rows) == 1 if n == 3 else n > 3 and _binary_share(rows[1:], 1) > 0.7
    ):
        check_widths(rows[1:], n)
        odd = [(r.line, c) for r in rows for c in r.cells if _entry(c) is None]
        cause = (
            f"line {odd[0][0]} holds {shown(odd[0][1])}"
            if odd
            else f"it has {len(rows)} rows of {n}"
        )
        raise InputError(
            f"It looks like an adjacency matrix, but {cause}. A matrix is square, and its header row "
            "and column must name the same vertices. For an edge list, give --format edgelist."
        )
    return None
