"""Recognising and reading an adjacency matrix in rows of cells."""

import re
from dataclasses import dataclass
from functools import lru_cache

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.graphs.ends import named_ends
from qquery._files.readers.graphs.odd_rows import TOTAL
from qquery._files.readers.graphs.sketch import Sketch, Way, check_order
from qquery._files.readers.grid import (
    REMEMBERED,
    Row,
    check_widths,
    number,
    spelling,
    title_count,
    truth,
    usual_width,
    without_default_names,
    without_margin,
)

_NO_EDGE = re.compile(r"|[-–—]|\+?(inf(inity)?|∞)", re.I)
_LONG = 1000
"""So many short rows are not even a damaged matrix."""


@lru_cache(REMEMBERED)
def _entry(cell: str) -> float | None:
    if _NO_EDGE.fullmatch(cell):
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
    differs_in_case: bool = False
    """Whether rows and columns have the same names only if the letter case is ignored."""

    @property
    def certain(self) -> bool:
        """Whether it cannot be two or three edges, with or without weights."""
        sized = any(row.cells == [str(len(self.body))] for row in self.titles)
        return bool(self.names) or sized or len(self.body) > 3 or self.is_binary

    @property
    def is_loopless(self) -> bool:
        return not any(_entry(row.cells[i]) for i, row in enumerate(self.body))

    @property
    def plausible(self) -> bool:
        return len(self.body) == 3 and (self.is_loopless or _is_symmetric(self.body))

    @property
    def has_evidence(self) -> bool:
        """Whether it is more than a square of numbers, as a few edges with their data can be too."""
        return bool(self.names) or self.is_binary or self.is_loopless or _is_symmetric(self.body)

    @property
    def is_binary(self) -> bool:
        return _binary_share(self.body) == 1

    def sketch(self, directed: bool) -> Sketch:
        body = self.body
        check_order(len(body))
        vertices = self.names or list(map(str, range(len(body))))
        titles = list(map(shown, self.names)) if self.names else range(1, len(body) + 1)
        sketch = Sketch({vertex: vertex for vertex in vertices}, two_sided=True)
        way: Way = "one" if directed or not _is_symmetric(body) else "both"
        off_diagonal = (row.cells[:i] + row.cells[i + 1 :] for i, row in enumerate(body))
        entries = set(map(_entry, set[str]().union(*off_diagonal)))
        are_distances = {value for value in entries if value is not None and value <= 0} == {-1}
        is_certain = are_distances and entries != {-1, 1}
        sketch.left_out += ["-1 is taken as no edge"] * is_certain
        for i, row in enumerate(body):
            for j, cell in enumerate(row.cells):
                if (value := _entry(cell)) is None:
                    place = f"row {titles[i]}, column {titles[j]} (line {row.line})"
                    raise InputError(f"In {place}, {shown(cell)} is not a number.")
                is_absent = are_distances and value == -1
                if value and (way == "one" or i <= j) and not (is_absent and is_certain):
                    # Among signs alone, the weight 0 leaves it open whether -1 is an edge.
                    weight = "0" if is_absent else cell
                    sketch.join(vertices[i], vertices[j], way, None if value == 1 else weight)
        return sketch


def find_matrix(rows: list[Row], header: bool | None) -> Matrix | None:
    """Return the matrix, if the rows are one. Rows that are nearly one are an error."""
    if len(rows) > _LONG and max(len(row.cells) for row in rows) <= 3:
        return None
    titles = title_count(rows)
    if header is not False and (square := without_default_names(rows)):
        return Matrix(rows[: -len(square)], [row.cells[0] for row in rows[-len(square) :]], square)
    for start in range(titles + 1) if header is not False else ():
        if labelled := _labelled(rows[:start], without_margin(rows[start:]), bool(header)):
            return labelled
    fills_a_square = len(rows) - 1 == len(rows[0].cells) > 3 and _is_symmetric(rows[1:])
    if fills_a_square and len(set(map(spelling, rows[0].cells))) == len(rows) - 1:
        return Matrix([], list(map(spelling, rows[0].cells)), rows[1:])
    if any(named_ends(row.cells) for row in rows[: titles + 1]) and not _is_square(rows[titles:]):
        return None
    top, *rest = rows[max(0, titles - 1) :]
    if len(top.cells) > 2 and not top.cells[0] and rest and _binary_share(rest, 1) == 1:
        raise InputError(
            "It looks like a matrix whose rows and columns name different things. An adjacency "
            "matrix names the same vertices in both. If they are two kinds of vertex, give --two-mode "
            "yes. For an edge list, give --format edgelist."
        )
    return _unlabelled(rows[:titles], without_margin(rows[titles:]))


def two_mode_matrix(rows: list[Row], is_wanted: bool, is_a_matrix: bool) -> Sketch | None:
    """Read a matrix whose rows are one kind of vertex, and its columns another.

    Unless that is wanted, it needs names that all differ, and must not look like a graph's own matrix.
    """
    top, *rest = without_margin(rows)
    is_narrow = len(top.cells) < 3 and not is_a_matrix
    if not rest or is_narrow or named_ends(top.cells):
        return None
    is_labelled = not top.cells[0] or all(_entry(row.cells[0]) is None for row in rest)
    if not (is_labelled or is_wanted):
        return None
    width = max(len(row.cells) for row in rest) - 1 if is_labelled else len(top.cells)
    if is_labelled:
        right = top.cells[len(top.cells) > width :]
        left = [row.cells[0] for row in rest]
        body = [Row(row.line, (row.cells[1:] + [""] * len(right))[: len(right)]) for row in rest]
    else:
        body = [top, *rest]
        left, right = ([str(k + 1) for k in range(size)] for size in (len(body), width))
    names = [name.casefold() for name in (*left, *right)]
    is_its_own = len(left) == len(right) and is_labelled and Matrix([], None, body).is_loopless
    is_evident = len(set(names)) == len(names) and not is_its_own and _entry(left[0]) is None
    fits = is_a_matrix or ((len(right) > 2 or not top.cells[0]) and _binary_share(body) == 1)
    if not (fits and (is_wanted or is_evident)) or len(right) < width:
        return None
    if len(set(left)) < len(left) or len(set(right)) < len(right):
        raise InputError("Two rows or two columns of the matrix have the same name.")
    sketch = Sketch.of_two_modes(left, right)
    for tail, row in zip(left, body, strict=True):
        if len(row.cells) != len(right) or None in map(_entry, row.cells):
            raise InputError(f"Line {row.line} should hold {len(right)} numbers.")
        for head, cell in zip(right, row.cells, strict=True):
            if value := _entry(cell):
                sketch.join(f"left {tail}", f"right {head}", "both", None if value == 1 else cell)
    return sketch


def _is_square(rows: list[Row]) -> bool:
    """Tell whether the rows are a square of zeros and ones that is too large to be edges between those."""
    return (
        len(rows) > 3
        and all(len(row.cells) == len(rows) for row in rows)
        and _binary_share(rows) == 1
    )


def several_matrices(blocks: list[list[Row]], header: bool | None) -> list[Matrix]:
    """Return a matrix for each block of rows, or none if some block is not clearly one."""
    matrices = []
    for block in blocks if len(blocks) > 1 else ():
        try:
            matrix = find_matrix(block, header)
        except InputError:
            return []
        if not (matrix and matrix.certain and matrix.has_evidence):
            return []
        matrices.append(matrix)
    return matrices if any(len(matrix.body) > 2 for matrix in matrices) else []


def _starts_with_an_entry(top: list[str]) -> bool:
    """Tell the first row of a matrix from a header. Both can start with the mark for no edge."""
    counting = [[str(first + k) for k in range(len(top) - 1)] for first in (0, 1)]
    are_entries = None not in map(_entry, top) and top[1:] not in counting
    is_marked = bool(top[0]) or "" in top[1:]
    return number(top[0]) is not None or (
        are_entries and is_marked and bool(_NO_EDGE.fullmatch(top[0]))
    )


def _labelled(titles: list[Row], rows: list[Row], forced: bool) -> Matrix | None:
    """Read a matrix that has a header row and a header column with the same names, in any order."""
    top, *rest = rows
    n = len(rest)
    if n < 2 or len(top.cells) not in (n, n + 1) or any(len(r.cells) > n + 1 for r in rest):
        return None
    cornered = len(top.cells) > n
    if cornered and not forced and _starts_with_an_entry(top.cells):
        return None
    if not cornered and usual_width(rest) <= max(n - 1, 2):  # an edge list can look like this
        return None
    for key in (str, spelling, str.casefold):
        columns = {key(name): i for i, name in enumerate(top.cells[-n:], 1)}
        labels = [spelling(row.cells[0]) if key is spelling else row.cells[0] for row in rest]
        if sorted(columns) == sorted(map(key, labels)):
            if TOTAL.fullmatch(labels[-1]) and _binary_share(rest[-1:], 1) < 1:
                raise InputError(
                    f"Line {rest[-1].line} looks like a total, and not a vertex. Remove that row "
                    "and its column."
                )
            order = [columns[key(label)] for label in labels]
            body = [Row(r.line, [(r.cells + [""] * n)[i] for i in order]) for r in rest]
            return Matrix(titles, labels, body, key is str.casefold)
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
        names = titles[-1].cells
        titles = titles[:-1]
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
            "and column must name the same vertices. If they are two kinds of vertex, give --two-mode "
            "yes. For an edge list, give --format edgelist."
        )
    return None
