"""Graphs in JSON or Python: node-link data and adjacency mappings, also inside a wrapper."""

from typing import Any

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.graphs.sketch import Sketch, Way, check_count, check_order
from qquery._files.readers.grid import number
from qquery._files.readers.literals import read_literals

_ORDER = (
    "order",
    "n",
    "num_nodes",
    "num_vertices",
    "node_count",
    "vertex_count",
    "nodes",
    "vertices",
)
_SIZE = ("size", "m", "num_edges", "edge_count")
_EDGES = ("links", "edges", "arcs", "edge_list", "edgelist")
_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("start", "end"))
_LISTS = ("adjacency", "adjacency_list", "adjlist", "adj", "neighbours", "neighbors")
_NO_NAMES = (float, dict, type(None))
_MATRICES = ("adjacency_matrix", "matrix")


def read_mappings(text: str) -> list[Sketch]:
    sketches = [sketch for value in read_literals(text) for sketch in _search(value, {})]
    if not sketches:
        raise InputError(
            "It is neither node-link data nor a map from vertices to their neighbours."
        )
    return sketches


def _field(fields: dict[str, Any], keys: tuple[str, ...], kinds: Any) -> Any:
    return next((fields[key] for key in keys if type(fields.get(key)) in kinds), None)


def _is_vertex(value: Any) -> bool:
    return type(value) in (str, int)


def _are_elements(items: list[Any]) -> bool:
    """Tell whether it is Cytoscape's one list of both vertices and edges."""
    data = [item.get("data") if isinstance(item, dict) else None for item in items]
    return bool(data) and all(
        isinstance(entry, dict) and ("id" in entry or _ends(entry)) for entry in data
    )


def _search(value: Any, outer: dict[str, Any]) -> list[Sketch]:
    """Return the graphs in a value. `outer` holds the fields of the wrapper around it."""
    if isinstance(value, list):
        if value and all(isinstance(item, dict) and _ends(item) for item in value):
            return _search({"edges": value}, outer)
        if _are_elements(value):
            edges = [item for item in value if _ends(item["data"])]
            nodes = [item for item in value if not _ends(item["data"])]
            return _search({"nodes": nodes, "edges": edges}, outer)
        return [sketch for item in value for sketch in _search(item, {})]
    if not isinstance(value, dict) or not value:
        return []
    lowered = {key.lower(): item for key, item in value.items()}
    fields = {key: item for key, item in outer.items() if type(item) in (bool, int)} | lowered
    way: Way = {True: "one", False: "both"}.get(_field(fields, ("directed",), [bool]), "unsaid")  # type: ignore[assignment]
    lists = _field(lowered, _LISTS + _MATRICES, [list, dict])
    if (edges := _field(lowered, _EDGES, [list])) is not None and not any(map(_is_vertex, edges)):
        sketch = _node_link(fields, edges, way)
    elif isinstance(lists, list) and all(isinstance(row, list) for row in lists):
        sketch = _by_position(fields, lists, way)
    elif isinstance(lists, dict) and _is_adjacency(lists):
        sketch = _adjacency(_declared(fields), lists, way)
    else:
        inner = (
            []
            if _is_plain_adjacency(value)
            else [s for v in lowered.values() for s in _search(v, lowered)]
        )
        if inner or not _is_adjacency(value):
            return inner
        sketch = _adjacency(Sketch(), value, way)
        fields = {key: item for key, item in outer.items() if type(item) is int}
    _fill(sketch, _field(fields, _ORDER, [int]))
    size = _field(fields, _SIZE, [int])
    if size != len({frozenset(edge[:2]) for edge in sketch.edges}):
        check_count("It", size, len(sketch.edges), "edges")
    return [sketch]


def _fill(sketch: Sketch, order: int | None) -> None:
    """Add the isolated vertices of a graph whose order is declared."""
    if order is None or order == len(sketch.names):
        return
    for first in (0, 1):
        if sketch.names.keys() <= (names := Sketch.numbered(order, first).names).keys():
            sketch.names = names
            return
    check_count("It", order, len(sketch.names), "vertices")


def _declared(fields: dict[str, Any]) -> Sketch:
    sketch = Sketch()
    nodes = _field(fields, ("nodes", "vertices"), [list, dict]) or []
    for at, node in enumerate(nodes):
        if isinstance(node, dict):
            node = node.get("data", node) if "id" not in node else node
            node = next((node[key] for key in ("id", "key", "name", "label") if key in node), at)
        sketch.declare(str(node))
    return sketch


def _ends(edge: dict[str, Any]) -> list[Any] | None:
    return next(([edge[a], edge[b]] for a, b in _ENDS if a in edge and b in edge), None)


def _node_link(fields: dict[str, Any], edges: list[Any], way: Way) -> Sketch:
    sketch = _declared(fields)
    weighted_ends = []
    for edge in edges:
        if isinstance(edge, dict):
            edge = edge if _ends(edge) else edge.get("data", edge)
            ends = _ends(edge)
            data = edge
        else:
            ends = edge[:2]
            data = edge[2] if len(edge) == 3 else None
        too_long = isinstance(edge, list) and len(edge) > 3
        if not ends or len(ends) != 2 or too_long or any(type(end) in _NO_NAMES for end in ends):
            raise InputError(f"The edge {shown(edge)} does not name two ends.")
        weighted_ends.append((ends, _weight(data)))
    listed = list(sketch.names)
    used = [end for ends, _ in weighted_ends for end in ends]
    by_position = (  # as in D3, where a link counts the nodes
        not any(name.isdecimal() for name in listed)
        and all(type(end) is int and 0 <= end < len(listed) for end in used)
    )
    for ends, weight in weighted_ends:
        tail, head = (listed[end] if by_position else str(end) for end in ends)
        if listed:
            sketch.join_declared("An edge", (tail, head), way, weight)
        else:
            sketch.join(tail, head, way, weight)
    return sketch


def _weight(data: Any) -> str | None:
    if isinstance(data, dict):
        data = _field(data, ("weight", "value", "colour"), [int, float])
    return None if data is None else str(data)


def _neighbours(near: Any) -> list[tuple[str, str | None]] | None:
    """Return each neighbour with its weight, if that is what the value lists."""
    if isinstance(near, dict):
        plain = all(v is None or type(v) in (int, float, dict) for v in near.values())
        return [(v, _weight(data)) for v, data in near.items()] if plain else None
    if not isinstance(near, list):
        return None
    neighbours: list[tuple[str, str | None]] = []
    for item in near:
        if _is_vertex(item):
            neighbours.append((str(item), None))
        elif isinstance(item, dict) and "id" in item:
            neighbours.append((str(item["id"]), _weight(item)))
        elif isinstance(item, list) and len(item) == 2 and number(str(item[1])) is not None:
            neighbours.append((str(item[0]), str(item[1])))
        else:
            return None
    return neighbours


def _is_adjacency(value: dict[str, Any]) -> bool:
    """Tell whether the values list neighbours: names of the keys' kind, of which some are keys."""
    lists = list(map(_neighbours, value.values()))
    if any(near is None for near in lists):
        return False
    named = {v for near in lists for v, _ in near or ()}
    short = all(name.isdecimal() for name in [*named, *value]) or all(
        len(name) <= 3 and not name.isdecimal() for name in named
    )
    return short or not named.isdisjoint(value)


def _is_plain_adjacency(value: dict[str, Any]) -> bool:
    """Tell whether it is an adjacency mapping and cannot be a wrapper around one."""
    deep = [near for near in value.values() if isinstance(near, dict) and near]
    return _is_adjacency(value) and all(not near.keys().isdisjoint(value) for near in deep[:1])


def _adjacency(sketch: Sketch, lists: dict[str, Any], way: Way) -> Sketch:
    sketch.two_sided = True
    for vertex in lists:
        sketch.add(vertex)
    is_matrix = all(isinstance(row, dict) and row.keys() == lists.keys() for row in lists.values())
    for vertex, near in lists.items():
        for other, weight in _neighbours(near) or ():
            if not (is_matrix and weight and number(weight) == 0):
                sketch.join(vertex, other, way, weight)
    return sketch


def _by_position(fields: dict[str, Any], rows: list[list[Any]], way: Way) -> Sketch:
    """Read a matrix, or the neighbours of each vertex in turn."""
    n = len(rows)
    sketch = _declared(fields)
    check_order(n)
    entries = [entry for row in rows for entry in row]
    square = all(len(row) == n for row in rows) and all(
        type(e) in (int, float, bool) for e in entries
    )
    if not sketch.names:
        sketch = Sketch.numbered(n, int(not square and n in entries))
    check_count("Its list of vertices", len(sketch.names), n, "rows")
    names = list(sketch.names)
    sketch.two_sided = True
    for vertex, row in zip(names, rows, strict=True):
        near = _neighbours(row)
        if square:
            near = [(v, None if e == 1 else str(e)) for v, e in zip(names, row, strict=True) if e]
        elif near is None or _field(fields, _MATRICES, [list]):
            raise InputError(f"The row {shown(row)} does not fit the others.")
        for other, weight in near or ():
            sketch.join_declared(f"The row of {shown(vertex)}", (vertex, other), way, weight)
    return sketch
