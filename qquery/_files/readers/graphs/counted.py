"""Edges below a header that counts them: DIMACS and Matrix Market."""

import math
import re

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.graphs.sketch import Sketch, Way, check_count, check_order, is_mutual
from qquery._files.readers.grid import Row, is_integer, number, word_rows

DIMACS_KINDS = (
    "edge",
    "edges",
    "col",
    "clq",
    "sp",
    "max",
    "min",
    "asn",
    "mat",
    "tw",
    "td",
    "ds",
    "graph",
    "cep",
)


def counted_edges(header: Row, rows: list[Row], way: Way) -> Sketch:
    """Read an edge list below a line of counts.

    The header's cells are the numbers of vertices and edges. Vertices count from 1.
    """
    if len(header.cells) != 2 or not all(map(is_integer, header.cells)):
        raise InputError(f"Line {header.line} should give the numbers of vertices and edges.")
    sketch = Sketch.numbered(int(header.cells[0]))
    for line, cells in rows:
        if any(number(cell) is None for cell in cells[2:]):
            raise InputError(f"Line {line} has more than two vertices and a weight.")
        sketch.join_declared(f"Line {line}", cells[:2], way, *cells[2:3])
    return sketch


def read_dimacs(text: str) -> list[Sketch]:
    parts: list[tuple[Row, list[Row]]] = []
    values = 0
    for at, (first, *rest) in word_rows(text):
        kind = first.lower()
        if kind.startswith("c"):
            continue
        if kind == "p" and len(rest) == 3:
            parts.append((Row(at, rest), []))
        elif parts and (kind in ("e", "a") or is_integer(kind)):
            parts[-1][1].append(Row(at, [first, *rest] if is_integer(kind) else rest))
        elif parts and kind in ("n", "v", "x", "d"):
            values += 1
        elif kind in ("e", "a") or parts:
            raise InputError(f"Line {at} is not a DIMACS line that can stand there.")
    sketches = [_dimacs(header, rows) for header, rows in parts]
    if values:
        sketches[0].left_out.append(f"lines of vertex data ignored: {values}")
    return sketches


def _dimacs(header: Row, rows: list[Row]) -> Sketch:
    kind = header.cells[0].lower()
    if kind not in DIMACS_KINDS:
        raise InputError(f"Line {header.line}: the DIMACS problem {shown(kind)} is not read.")
    way: Way = "one" if kind in ("sp", "max", "min") else "both"
    for line, cells in rows:
        if len(cells) != 5 if kind == "min" else len(cells) > 3:
            raise InputError(
                f"Line {line} has {len(cells)} numbers, which `p {kind}` does not allow."
            )
    if kind == "min":  # the ends, a lower bound, the capacity and a cost
        rows = [Row(line, [*cells[:2], cells[3]]) for line, cells in rows]
    sketch = counted_edges(Row(header.line, header.cells[1:]), rows, way)
    sketch.left_out += ["capacities are the weights; lower bounds and costs ignored"] * (
        kind == "min"
    )
    pairs = {edge[:2] for edge in sketch.edges}
    sketch.two_sided = len(pairs) == len(rows) and is_mutual(pairs)
    if not (sketch.two_sided and len(rows) == 2 * int(header.cells[2])):
        check_count(f"Line {header.line}", int(header.cells[2]), len(rows), "edges")
    return sketch


def _entry(row: Row, indices: int, banner: list[str]) -> Row:
    """Return the row with one value, which for a complex entry is its modulus."""
    parts = [number(cell) for cell in row.cells[indices:]]
    allowed = (0, 1) if indices else (1,)
    if "complex" in banner:
        allowed = (2,)
    if len(parts) not in allowed or None in parts:
        raise InputError(
            f"Line {row.line} does not hold one entry of the kind that the banner names."
        )
    if "complex" not in banner:
        return row
    return Row(row.line, [*row.cells[:indices], repr(math.hypot(*filter(None, parts)))])


def read_matrix_market(text: str, *, two_mode: bool = False) -> list[Sketch]:
    """Read a square matrix as a graph's own, and any other as the edges from its rows to its columns."""
    banner = re.search(r"(?im)^[^\w\n]{0,40}MatrixMarket(.*)", text)
    words = re.findall(r"[\w-]+", banner[1].lower()) if banner else []
    symmetric = not {"symmetric", "skew-symmetric", "hermitian"}.isdisjoint(words)
    way: Way = "one" if banner else "unsaid"
    if symmetric:
        way = "both"
    rows = word_rows(text[banner.end() :] if banner else text)
    shift = text.count("\n", 0, banner.end()) if banner else 0
    if not rows:
        raise InputError("The line that gives the matrix's size is missing.")
    (at, sizes), *entries = (Row(row.line + shift, row.cells) for row in rows)
    dense = "array" in words
    two_mode = two_mode or sizes[:1] != sizes[1:2]
    is_sized = len(sizes) == 3 - dense and all(
        is_integer(size) and size.isdecimal() for size in sizes
    )
    if not is_sized or (two_mode and (symmetric or not banner)):
        raise InputError(f"Line {at} should give the size of a square matrix, or of a general one.")
    height, width = map(int, sizes[:2])
    if banner:
        entries = [_entry(row, 0 if dense else 2, words) for row in entries]
    if dense:
        check_order(max(height, width))
        skew = "skew-symmetric" in words
        cells = [(i, j) for j in range(width) for i in range(j + skew if symmetric else 0, height)]
        check_count(f"Line {at}", len(cells), len(entries), "entries")
        entries = [
            Row(row.line, [str(i + 1), str(j + 1), *row.cells])
            for (i, j), row in zip(cells, entries, strict=True)
            if number(row.cells[0]) != 0
        ]
    else:
        check_count(f"Line {at}", int(sizes[2]), len(entries), "edges")
    if two_mode:
        check_order(height + width)
        left, right = ([str(v + 1) for v in range(size)] for size in (height, width))
        sketch = Sketch.of_two_modes(left, right)
        for line, entry in entries:
            ends = map(str.__add__, ("left ", "right "), entry)
            sketch.join_declared(f"Line {line}", ends, "both", *entry[2:3])
        return [sketch]
    sketch = counted_edges(Row(at, [sizes[0], "0"]), entries, way)
    sketch.two_sided = not symmetric
    return [sketch]
