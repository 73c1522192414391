"""Lists in which a vertex is named and its neighbours follow: `1: 2 3`, LGL, and TGF."""

import re

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines
from qquery._files.readers.graphs.regular import as_spelled
from qquery._files.readers.graphs.sketch import Sketch, check_count, is_mutual, is_name
from qquery._files.readers.grid import Row, is_integer, number, skipped, word_rows
from qquery._files.readers.text import Reading

_HEADED = re.compile(r"""\s*+("[^"]*"|'[^']*'|[^:",]*+)\s*+:(?![=/])([^:]*)""")


def adjacency(rows: list[Row]) -> Sketch:
    sketch = Sketch(typed=True, two_sided=True)
    for _, (vertex, *near) in as_spelled(rows, slice(None)):
        sketch.add(vertex)
        for other in filter(None, near):
            sketch.join(vertex, other, "unsaid")
    return sketch


def lists_neighbours(rows: list[Row]) -> bool:
    """Tell whether the cells are names of vertices, and not words: many also head a row, or are short."""
    heads = {row.cells[0] for row in rows}
    named = {cell for row in rows for cell in row.cells[1:] if cell}
    words = [cell for cell in named - heads if len(cell) > 2 and not re.search(r"\d", cell)]
    one_kind = len({is_integer(cell) for cell in heads | named}) == 1 or not named.isdisjoint(heads)
    fractions = any(number(cell) is not None and not is_integer(cell) for cell in named - heads)
    plausible = all(map(is_name, heads | named)) and one_kind and not fractions
    return plausible and (not words or len(words) <= 2 * len(named & heads))


def colon_lists(text: str, forced: bool) -> Reading[Sketch] | None:
    """Read lists such as `1: 2 3`. A new graph starts where the first vertex comes again."""
    blocks: list[list[Row]] = []
    orders: dict[int, Row] = {}
    titles: list[Row] = []
    last = 0
    for at, line in content_lines(text):
        match = _HEADED.fullmatch(line)
        if (
            not match
            or re.match(r"(?i)\W*(graph|adjacency)\b", line)
            or (not blocks and " " in match[1].strip() and not match[2].strip())
        ):
            if len(titles) > 2 + len(blocks) or (blocks and "graph" not in line.lower()):
                return None
            titles.append(Row(at, [line]))
            if order := re.search(r"order (\d+)", line):
                orders[len(blocks)] = Row(at, [order[1]])
            continue
        body = re.sub(r"^\s*[\[{(](.*)[\]})][,;]?\s*$", r"\1", match[2])
        head = match[1].strip().strip("\"'")
        spaced = "," in body and " " in head
        near = (
            [c.strip() for c in body.split(",")]
            if spaced
            else [c for r in word_rows(body) for c in r.cells]
        )
        titled = bool(titles) and titles[-1].line > last
        returns = bool(blocks) and blocks[-1][0].cells[0] == head != blocks[-1][-1].cells[0]
        if not blocks or titled or (returns and (at > last + 1 or _is_closed(blocks[-1]))):
            blocks.append([])
        blocks[-1].append(Row(at, [head, *near]))
        last = at
    if not blocks or len(titles) > sum(map(len, blocks)):
        return None
    if not forced and not all(map(lists_neighbours, blocks)):
        return None
    is_joined = not re.search(r":(\s|$)", text)
    if not forced and is_joined and any(re.search(r"[\s,]", row.cells[0]) for row in blocks[0]):
        return None  # the colons are parts of names
    if not forced and is_joined and len({row.cells[0] for row in blocks[0]}) < len(blocks[0]):
        return None
    for at, rows in enumerate(blocks):
        if at in orders:
            check_count(f"Line {orders[at].line}", orders[at].cells[0], len(rows), "vertices")
        if not forced:
            _check_whole(rows)
    return Reading("adjacency list", list(map(adjacency, blocks)), skipped(titles[:1]))


def _is_closed(rows: list[Row]) -> bool:
    heads = {row.cells[0] for row in rows[:1000]}
    return len(heads) == len(rows) > 1 and all(heads.issuperset(row.cells) for row in rows)


def _check_whole(rows: list[Row]) -> None:
    """Check that lists which give each edge at both ends have a line for every vertex."""
    heads = {row.cells[0] for row in rows}
    pairs = {(row.cells[0], v) for row in rows for v in row.cells[1:] if v != row.cells[0]}
    inner = {(u, v) for u, v in pairs if v in heads}
    if inner and inner != pairs and is_mutual(inner):
        raise InputError(
            f"The vertex {shown(min(pairs - inner)[1])} has no line, although edges are listed at both "
            "ends, so the file seems cut short. If it is whole, give --format adjlist."
        )


def read_lgl(text: str) -> list[Sketch]:
    """Read the LGL format.

    `# a` starts the list of a. Each line below it is a neighbour, perhaps with a weight.
    """
    sketch = Sketch()
    vertex = None
    for at, line in enumerate(text.split("\n"), 1):
        if head := re.fullmatch(r"\s*#\s*(\S+)\s*", line):
            sketch.add(vertex := head[1])
        elif (cells := line.split()) and (vertex is not None or len(cells) < 3):
            if vertex is None or len(cells) > 2 or (cells[1:] and number(cells[1]) is None):
                raise InputError(
                    f"Line {at} should be `# vertex`, or a neighbour below such a line."
                )
            sketch.join(vertex, cells[0], "both", cells[1] if cells[1:] else None)
    return [sketch]


def looks_lgl(text: str) -> bool:
    """Tell whether its `#` lines name vertices, and are not comments in an edge list."""
    heads = re.findall(r"(?m)^[ \t]*#[ \t]*(\S+)[ \t]*$", text)
    start = re.search(r"(?m)^[ \t]*#", text)
    below = text[start.start() :] if start and heads else ""
    rows = [Row(at, line.split()) for at, line in content_lines(below, marks_are_certain=True)]
    names = [*heads, *(row.cells[0] for row in rows)]
    if not rows or any(len(row.cells) > 2 for row in rows):
        return False
    if len(heads) > 1 and not set(heads).isdisjoint(row.cells[0] for row in rows):
        return all(number(cell) is not None for row in rows for cell in row.cells[1:])
    if not all(map(is_name, names)) or any(
        re.search("[,;\t]", line) for _, line in content_lines(text)
    ):
        return False
    if all(len(row.cells) == 1 for row in rows):
        return not all(re.fullmatch(r"[01]{3,}|.+-.+", row.cells[0]) for row in rows)
    weights = [cell for row in rows for cell in row.cells[1:]]
    numbered = {number(name) is not None for name in names}
    interleaved = len(heads) > 1 or numbered == {True} or not all(map(is_integer, weights))
    one_kind = len(numbered) == 1 or len(heads) > 2
    return one_kind and interleaved and None not in map(number, weights)


def could_be_lgl(text: str) -> bool:
    """Tell whether it has the shape of LGL with weights and names, but too little in it to be sure."""
    has_shape = re.fullmatch(r"(?:# \S+\n(?:[^\s#]\S* [\d.]+(?:\n|\Z))++)++", text)
    names = (
        [line.split()[0] for _, line in content_lines(text, marks_are_certain=True)]
        if has_shape
        else []
    )
    return any(number(name) is None for name in names) and not looks_lgl(text)


def read_tgf(text: str) -> list[Sketch]:
    """Return the trivial graph format: vertices with their labels, a line `#`, and edges."""
    parts = re.split(r"(?m)^[ \t]*#[ \t]*$", text)
    if len(parts) != 2 or not word_rows(parts[0]):
        raise InputError("A TGF file has its vertices above a line `#`, and its edges below.")
    sketch = Sketch()
    vertices = word_rows(parts[0])
    for row in vertices:
        sketch.declare(row.cells[0])
    for line, cells in word_rows("\n" * parts[0].count("\n") + parts[1]):
        sketch.join_declared(f"Line {line}", cells[:2], "unsaid")
    sketch.label({row.cells[0]: " ".join(row.cells[1:]) for row in vertices if row.cells[1:]})
    return [sketch] if sketch.edges else []
