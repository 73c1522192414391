"""The lists that particular tools write: Cytoscape's SIF, KONECT, nauty's showg, and networkx."""

import re
from contextlib import suppress

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.graphs.sketch import Sketch, Way, check_count, check_order
from qquery._files.readers.grid import Row, is_integer, number, word_rows

KONECT = r'^"?%[ \t]*(sym|asym|bip)[ \t]+(un|pos|multi|dyn|sign|weigh)\w*'
SHOWG = r"^Graph \d+, order \d+\.\s*\n\s*\d+ \d+[ \t]*$"
NETWORKX = r"\A#.*\n# GMT \w{3} \w{3} +\d.*\n"
DATA = re.compile(r"""(?<=\S)(?:[ \t]+|[,;] ?)"?(\{(?:['"].*)?\})"?[ \t]*$""")
"""The dictionary that networkx writes after an edge."""


def weight_in(data: str) -> str | None:
    match = re.search(r"""['"](?:weight|colou?r)['"]+: *(?:np\.\w+\()?([-+.\de]+)""", data)
    return match[1] if match else None


def read_sif(text: str) -> list[Sketch]:
    """Read a vertex, a relation and its targets. If the file has a tab, only tabs separate."""
    sketch = Sketch()
    for at, line in enumerate(text.split("\n"), 1):
        cells = [
            cell.strip() for cell in line.split("\t" if "\t" in text else None) if cell.strip()
        ]
        if len(cells) == 2:
            raise InputError(
                f"Line {at} should be a vertex alone, or with a relation and its targets."
            )
        for vertex in cells[:1]:
            sketch.add(vertex)
        for target in cells[2:]:
            sketch.join(cells[0], target, "unsaid")
    sketch.left_out.append("the kinds of relation are ignored")
    return [sketch]


def read_konect(text: str) -> list[Sketch]:
    """Read `% sym|asym|bip WEIGHTS`, perhaps `% edges left right`, and then an edge on each line."""
    head = re.search(KONECT, text, re.I | re.M)
    counts = re.search(r"(?m)^%[ \t]*(\d{1,15})[ \t]+(\d{1,15})[ \t]+(\d{1,15})[ \t]*$", text)
    if not head or head[2].lower() == "dyn":
        raise InputError(
            "A KONECT file starts with `% sym`, `% asym` or `% bip`, and is not dynamic."
        )
    kind = head[1].lower()
    rows = word_rows(text)
    sketch = Sketch()
    sides = ("left ", "right ") if kind == "bip" else ("", "")
    if counts:
        check_count("Its line of counts", int(counts[1]), len(rows), "edges")
        sizes = {side: int(size) for side, size in zip(sides, counts.group(2, 3), strict=True)}
        check_order(sum(sizes.values()))
        for side, size in sizes.items():
            sketch.names |= {f"{side}{v}": f"{side}{v}" for v in range(1, size + 1)}
    way: Way = "one" if kind == "asym" else "both"
    for line, cells in rows:
        if (
            not 2 <= len(cells) <= 4
            or not all(map(is_integer, cells[:2]))
            or None in map(number, cells)
        ):
            raise InputError(
                f"Line {line} should be two vertices, and perhaps a weight and a time."
            )
        ends = [side + cell for side, cell in zip(sides, cells, strict=False)]
        for vertex in () if counts else ends:
            sketch.add(vertex)
        sketch.join_declared(f"Line {line}", ends, way, *cells[2:3])
    return [sketch]


def read_showg(text: str) -> list[Sketch]:
    """Read what `showg -e` prints: a title, the numbers of vertices and edges, and the edges in pairs."""
    sketches = []
    parts = re.split(r"(?im)^Graph (\d+), order (\d+)\.", text)[1:]
    for name, order, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        where = f"Graph {name}"
        cells = body.split()
        if len(cells) < 2 or not all(map(is_integer, cells)) or cells[0] != order:
            raise InputError(f"{where} should give its order and size, and then pairs of vertices.")
        check_count(where, 2 * int(cells[1]), len(cells) - 2, "ends of edges")
        ends = cells[2:]
        sketches.append(Sketch.numbered(int(order), int(order in ends and "0" not in ends)))
        for pair in zip(ends[::2], ends[1::2], strict=True):
            sketches[-1].join_declared(where, pair, "both")
    return sketches


def _is_remark(at: int, line: str) -> bool:
    """Tell whether a line is a comment.

    networkx's three lines of header are comments, and a later name may start with their mark.
    """
    return line.startswith("# ") or (at <= 3 and line.startswith("#"))


def read_multiline(text: str) -> list[Sketch]:
    """Read networkx's multiline adjacency list: a vertex and its degree, then each neighbour's line."""
    numbered = enumerate(text.split("\n"), 1)
    lines = ((at, line) for at, line in numbered if line.strip() and not _is_remark(at, line))
    sketch = Sketch()
    heads = set()
    for at, line in lines:
        if not (head := re.fullmatch(r"(.+)[ \t,;](\d{1,9})", line.strip())):
            raise InputError(f"Line {at} should be a vertex and the number of its neighbours.")
        sketch.add(head[1])
        heads.add(head[1])
        for _ in range(int(head[2])):
            at, line = next(lines, (at + 1, ""))
            if not (data := DATA.search(line)):
                raise InputError(
                    f"Line {at} should be a neighbour of {shown(head[1])} with its data."
                )
            sketch.join(head[1], line[: data.start()].strip(), "unsaid", weight_in(data[1]))
    if missing := sketch.names.keys() - heads:
        raise InputError(f"The vertex {shown(min(missing))} has no line of its own.")
    return [sketch] if sketch.edges else []


def read_networkx(text: str) -> list[Sketch]:
    """Read either kind of adjacency list below networkx's header. Each gives every vertex a line."""
    with suppress(InputError):
        if sketches := read_multiline(text):
            return sketches
    numbered = enumerate(text.split("\n"), 1)
    lines = [
        (at, line.strip()) for at, line in numbered if line.strip() and not _is_remark(at, line)
    ]
    tables = (
        [Row(at, line.split(mark)) for at, line in lines]
        for mark in ("\t", None, ",", ";")
        if mark is None or any(mark in line for _, line in lines)
    )
    for rows in sorted(
        filter(gives_every_vertex_a_line, tables), key=lambda rows: -sum(len(r.cells) for r in rows)
    )[:1]:
        sketch = Sketch(two_sided=True)
        for row in rows:
            sketch.add(row.cells[0])
        unsplit = not any(row.cells[1:] for row in rows) and re.search(
            r"[\s,;]", "".join(sketch.names)
        )
        if unsplit or any("" in row.cells for row in rows):
            break
        for _, (vertex, *near) in rows:
            for other in near:
                sketch.join(vertex, other, "unsaid")
        return [sketch]
    raise InputError(
        "networkx gives every vertex one line, and here some name has none or two. A name may "
        "hold the separator. If the file is right as it stands, give --format adjlist."
    )


def gives_every_vertex_a_line(rows: list[Row]) -> bool:
    heads = {row.cells[0] for row in rows}
    return len(heads) == len(rows) and all(
        heads.issuperset(filter(None, row.cells)) for row in rows
    )
