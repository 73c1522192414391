"""Graph formats with a grammar of their own. Each parser gives networkx multigraphs."""

import io
import json
import re
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from itertools import product
from typing import Any

import networkx as nx

from ..._errors import InputError
from ..._limits import require
from ..grid import content_lines, is_integer, tidy
from ..text import check_nesting, shown

_SIX = re.compile(r"(>>(graph|sparse)6<<)?(:?)([?-~]+)")


def check_order(vertices: int) -> None:
    require(
        "positions", max(vertices, 0) * (vertices - 1) // 2, f"A graph on {vertices:,} vertices"
    )


def _six_order(code: str) -> tuple[int, int]:
    """The number of vertices, and of the characters that spell it."""
    start, stop = (2, 8) if code.startswith("~~") else (1, 4) if code.startswith("~") else (0, 1)
    return sum(ord(c) - 63 << 6 * i for i, c in enumerate(code[start:stop][::-1])), stop


def is_six(line: str) -> bool:
    """Whether a line is one graph in graph6 or sparse6."""
    if not (match := _SIX.fullmatch(_bare(line))):
        return False
    n, used = _six_order(match[4])
    return bool(match[3]) or len(match[4]) == used + (n * (n - 1) // 2 + 5) // 6


def _bare(line: str) -> str:
    return line.strip().strip('",;')


def _six(text: str) -> list[Any]:
    graphs: list[Any] = []
    for at, line in content_lines(text):
        if not graphs and (" " in line.strip() or re.fullmatch(">>.*<<", _bare(line))):
            continue  # a title, or nauty's own message
        if line.startswith(">Z"):
            continue
        if not is_six(line):
            raise InputError(f"Line {at} ({shown(line)}) is not graph6 or sparse6.")
        code = _bare(line).split("<<")[-1]
        check_order(_six_order(code.lstrip(":"))[0])
        graphs.append(
            (nx.from_sparse6_bytes if code[0] == ":" else nx.from_graph6_bytes)(code.encode())
        )
    return graphs


def _numbered(
    at: int, order: str, size: str, edges: list[tuple[int, list[str]]], directed: bool
) -> Any:
    """A graph on 1..order whose header promises `size` edges."""
    if not (is_integer(order) and is_integer(size)):
        raise InputError(f"Line {at} should give the numbers of vertices and edges.")
    check_order(int(order))
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(range(1, int(order) + 1))
    for line, cells in edges:
        if len(cells) < 2 or not all(is_integer(v) and int(v) in graph for v in cells[:2]):
            raise InputError(f"Line {line} should join two vertices from 1 to {order}.")
        graph.add_edge(int(cells[0]), int(cells[1]), **({"weight": cells[2]} if cells[2:] else {}))
    if int(size) not in (len(edges), 2 * len(edges), len(edges) / 2):  # some count both directions
        raise InputError(f"Line {at} promises {size} edges, but there are {len(edges)}.")
    return graph


def _words(text: str) -> list[tuple[int, list[str]]]:
    lines = ((at, re.findall(r'[^\s,;"|]+', line)) for at, line in content_lines(text))
    return [(at, list(map(tidy, words))) for at, words in lines if words]


def _dimacs(text: str) -> list[Any]:
    parts: list[Any] = []
    for at, (kind, *rest) in _words(text):
        if kind.lower() == "p" and len(rest) == 3:
            parts.append([at, *rest[1:], [], rest[0].lower() in ("sp", "max", "min")])
        elif parts and kind.lower() in ("e", "a"):
            parts[-1][3].append((at, rest))
        elif parts and is_integer(kind):
            parts[-1][3].append((at, [kind, *rest]))
        elif kind.lower() == "e" or (parts and kind.lower() not in ("c", "n", "v", "x", "d")):
            raise InputError(f"Line {at} is not a DIMACS line that can stand there.")
    return [_numbered(*part) for part in parts]


def _matrix_market(text: str) -> list[Any]:
    (at, sizes), *entries = _words(text)
    if len(sizes) != 3 or sizes[0] != sizes[1]:
        raise InputError(f"Line {at} should give a square matrix in coordinate form.")
    return [_numbered(at, sizes[0], sizes[2], entries, "symmetric" not in text[:200].lower())]


def _from(text: str, start: str) -> str:
    """From the first match on, so that a title is passed over. Line numbers stay as they are."""
    at = match.start() if (match := re.search(start, text, re.I | re.M)) else 0
    return "\n" * text.count("\n", 0, at) + text[at:]


def _dot(text: str) -> list[Any]:
    import pydot

    check_nesting(re.sub(r'"[^"]*"|[][()]', "", text), 10)  # its time doubles with each subgraph
    require(
        "file_bytes", 300 * len(text), "The DOT parser, which is 300 times slower than the others,"
    )
    with redirect_stdout(io.StringIO()) as complaint:
        parsed = pydot.graph_from_dot_data(
            _from(text, r"^\s*(/\*|(strict\s+)?(di)?graph\b[^{\n]*\s*\{)")
        )
    if not parsed:
        raise InputError(
            "It is not valid DOT: " + " ".join(complaint.getvalue().split("^")[-1].split())
        )

    def visit(part: Any, graph: Any) -> list[str]:
        """Add an endpoint or a subgraph, and return its vertices."""
        if isinstance(part, str | int):
            name = re.match(r'"((?:[^"\\]|\\.)*)"|<.*>|[^:]*', str(part), re.DOTALL)
            assert name is not None
            graph.add_node(vertex := name[0] if name[1] is None else name[1])
            return [vertex]
        found = []
        for name in part["nodes"]:
            found += [] if name.lower() in ("node", "edge", "graph") else visit(name, graph)
        for edge in (edge for edges in part["edges"].values() for edge in edges):
            tails, heads = (visit(end, graph) for end in edge["points"])
            graph.add_edges_from(product(tails, heads))
            found += tails + heads
        for inner in (inner for inners in part["subgraphs"].values() for inner in inners):
            found += visit(inner, graph)
        return list(dict.fromkeys(found))

    graphs = [
        nx.MultiDiGraph() if dot.get_type().lower() == "digraph" else nx.MultiGraph()
        for dot in parsed
    ]
    for dot, graph in zip(parsed, graphs, strict=True):
        visit(dot.obj_dict, graph)
    return graphs


def _labelled(graph: Any, key: str) -> Any:
    """With its labels as names, where every vertex has its own."""
    labels = {v: str(data[key]) for v, data in graph.nodes(data=True) if key in data}
    return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph


def _gml(text: str) -> list[Any]:
    check_nesting(text)
    text = re.sub(
        r'"[^"]*"|\b(graph|node|edge|id|label|source|target|directed)\b',
        lambda m: m[0].lower() if m[1] else m[0],
        _from(text, r"\bgraph\s*\["),
        flags=re.I,
    )
    text = re.sub(r"\bmultigraph\s+\d", "", text).replace("[", "[ multigraph 1 ", 1)
    return [
        _labelled(
            nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id"), "label"
        )
    ]


def _graphml(text: str) -> list[Any]:
    if re.search("<!ENTITY", text, re.I):
        raise InputError("GraphML with entity definitions is not read.")
    text = _from(text, "<graphml")
    if "xmlns=" not in text[: text.find(">")]:
        text = text.replace("<graphml", '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', 1)
    if re.search(r"<node\b[^>]*[^/]>(?:(?!</node>).)*?<graph\b", text, re.DOTALL):
        raise InputError("GraphML with graphs inside nodes is not read. Ungroup them first.")
    reader = nx.readwrite.graphml.GraphMLReader(force_multigraph=True)
    return [_labelled(graph, "label") for graph in reader(string=text)]


def _json(text: str) -> list[Any]:
    """Node-link data, or a map from each vertex to its neighbours."""
    check_nesting(text)
    data = json.loads(_from(text, r"^\s*\{"))
    graph = nx.MultiDiGraph() if data.get("directed") is True else nx.MultiGraph()
    if "links" in data or "edges" in data:
        graph.add_nodes_from(
            str(v["id"] if isinstance(v, dict) else v) for v in data.get("nodes", ())
        )
        for edge in data.get("links", data.get("edges")):
            u, v = (edge["source"], edge["target"]) if isinstance(edge, dict) else edge[:2]
            if data.get("nodes") and not (str(u) in graph and str(v) in graph):
                raise InputError(
                    f"The edge {shown(u)}, {shown(v)} joins a vertex that is not listed."
                )
            graph.add_edge(str(u), str(v))
        return [graph]
    if not all(isinstance(v, str | int) for near in data.values() for v in near):
        raise InputError(
            "It is neither node-link data nor a map from vertices to their neighbours."
        )
    return [nx.MultiDiGraph({u: list(map(str, near)) for u, near in data.items()})]


def _pajek(text: str) -> list[Any]:
    return [nx.parse_pajek([line for _, line in content_lines(_from(text, r"^\*vertices"))])]


PARSERS: dict[str, tuple[str, Callable[[str], list[Any]]]] = {
    "graphml": (r"<graphml", _graphml),
    "gml": (r"\bgraph\s*\[\s*(\w+\s+[^\s=,]|\])", _gml),
    "dot": (r"^\s*(strict\s+)?(di)?graph\b[^{\n]*\s*\{", _dot),
    "json": (r'^\s*\{\s*"', _json),
    "dimacs": (r"^\W*p\W+(edges?|col|sp|max|min|tw|td|ds|graph|cep)\W+\d+(\.0+)?\W+\d+", _dimacs),
    "matrixmarket": (r"^%%MatrixMarket", _matrix_market),
    "pajek": (
        r"^\*vertices\s+\d{1,4}\s",
        _pajek,
    ),
    "graph6": (r">>graph6<<", _six),
    "sparse6": (r">>sparse6<<|^:[?-~]+\s*$", _six),
}


def detect(text: str) -> str | None:
    text = text if len(text) < 2**18 else text[: text.rfind("\n", 0, 2**18) % 2**18]
    lines = [line for _, line in content_lines(text) if not line.startswith(">Z")]
    body = "\n".join(re.findall("^%%MatrixMarket", text) + lines)
    found = [
        (m.start(), name)
        for name, (mark, _) in PARSERS.items()
        if (m := re.search(mark, body, re.I | re.M))
    ]
    if found:
        return min(found)[1]
    data = lines[1:] if len(lines) > 1 and " " in lines[0].strip() else lines
    single = all(_SIX.fullmatch(_bare(line)) for line in data[-3:])
    return "graph6" if data and single and (len(data) == 1 or any(map(is_six, data[:50]))) else None


def parse(name: str, text: str) -> list[Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graphs = PARSERS[name][1](text)
    except InputError:
        raise
    except Exception as error:  # these libraries report damage with many kinds of exception
        raise InputError(
            f"It is not valid {name}: {str(error)[:200] or type(error).__name__}."
        ) from None
    if not graphs:
        raise InputError(f"It holds no graph in {name}.")
    return graphs
