"""Pajek's networks (.net) and projects (.paj), by the manual of Batagelj and Mrvar."""

import re
from dataclasses import dataclass, field

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines
from qquery._files.readers.graphs.sketch import Sketch, Way, check_count
from qquery._files.readers.grid import Row, is_integer, number, tidy

_NOT_NETWORKS = ("partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Section:
    line: int
    kind: str
    arguments: list[str]
    rows: list[Row] = field(default_factory=list)


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for at, line in content_lines(text, marks_are_certain=True):
        cells = [tidy(cell) for cell in re.findall(r'"(?:[^"\\]|\\.)*"|[^\s,;]+', line)]
        if re.match(r"\W*\*[A-Za-z]", line):
            sections.append(_Section(at, cells[0].lstrip("*").lower(), cells[1:]))
        elif sections and cells:
            sections[-1].rows.append(Row(at, cells))
    return sections


def read_pajek(text: str) -> list[Sketch]:
    networks: list[list[_Section]] = []
    others = 0
    skipping = False
    for section in _sections(text):
        if section.kind in ("network", *_NOT_NETWORKS):
            skipping = section.kind != "network"
            others += skipping
            if section.rows and not skipping:
                raise InputError(f"Line {section.rows[0].line} stands before *Vertices.")
        elif skipping and section.kind == "vertices":
            continue
        elif section.kind == "vertices":
            networks.append([section])
        elif networks:
            networks[-1].append(section)
        else:
            raise InputError(f"Line {section.line} stands before *Vertices.")
    sketches = [_network(*sections) for sections in networks]
    if sketches and others:
        sketches[0].left_out.append(f"partitions and vectors ignored: {others}")
    return sketches


def _network(vertices: _Section, *sections: _Section) -> Sketch:
    if len(vertices.arguments) not in (1, 2) or not all(map(is_integer, vertices.arguments)):
        raise InputError(f"Line {vertices.line} should give the number of vertices.")
    order, *first_mode = map(int, vertices.arguments)
    sketch = Sketch.numbered(order)
    labels: dict[str, str] = {}
    seen: set[str] = set()
    if first_mode and not 0 <= first_mode[0] <= order:
        raise InputError(f"Line {vertices.line} gives a mode more vertices than the network has.")
    for line, (vertex, *rest) in vertices.rows:
        if vertex not in sketch.names or vertex in seen:
            raise InputError(f"Line {line} should describe a new vertex from 1 to {order}.")
        seen.add(vertex)
        if rest:
            labels[vertex] = rest[0]
    if not sections:
        raise InputError("No section of edges follows the vertices, so the file seems cut short.")
    sketch.label(labels)
    by_label = {name: v for v, name in sketch.names.items() if name not in sketch.names}
    for section in sections:
        way: Way = "both" if section.kind.startswith("edges") else "one"
        if section.kind == "matrix":
            _matrix(sketch, section, *first_mode)
        elif section.kind in ("edges", "arcs"):
            if len(section.arguments) == 1 and section.arguments[0].isdecimal():
                check_count(
                    f"Line {section.line}", section.arguments[0], len(section.rows), "edges"
                )
            for line, cells in section.rows:
                weight = cells[2] if cells[2:] and number(cells[2]) is not None else None
                ends = [by_label.get(cell, cell) for cell in cells[:2]]
                sketch.join_declared(f"Line {line}", ends, way, weight)
        elif section.kind in ("edgeslist", "arcslist"):
            for line, cells in section.rows:
                tail, *heads = (by_label.get(cell, cell.lstrip("-")) for cell in cells)
                for head in heads:
                    sketch.join_declared(f"Line {line}", (tail, head), way)
        else:
            raise InputError(f"Line {section.line}: the section {shown(section.kind)} is unknown.")
    return sketch


def _matrix(sketch: Sketch, section: _Section, first_mode: int | None = None) -> None:
    """Read the matrix section.

    In a two-mode network its rows are the first mode, and its columns the second.
    """
    order = len(sketch.names)
    entries = [cell for row in section.rows for cell in row.cells]
    if not first_mode or len(entries) == order * order:
        first_mode = 0
    width = order - first_mode
    check_count(f"Line {section.line}", (first_mode or order) * width, len(entries), "entries")
    sketch.two_sided = True
    for at, entry in enumerate(entries):
        if number(entry) is None:
            raise InputError(f"The matrix from line {section.line} holds {shown(entry)}.")
        if number(entry):
            tail = str(at // width + 1)
            head = str(first_mode + at % width + 1)
            sketch.join(tail, head, "both" if first_mode else "one", entry)
