"""GraphML, GEXF and GML."""

import re
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

import networkx as nx

from ..._errors import InputError
from ..._limits import require
from ..text import check_nesting, from_match
from .sketch import Sketch, Way, check_count


def _root(text: str, name: str) -> Element:
    """The document, with tags that have lost their namespaces."""
    if re.search("<!ENTITY", text, re.I):
        raise InputError("XML with entity definitions is not read.")
    text = from_match(text, rf"<(\w+:)?{name}\b")
    parser: XMLPullParser[Element] = XMLPullParser(["start", "end"])
    open_elements: list[Element] = []
    try:
        for at in range(0, len(text), 2**16):
            parser.feed(text[at : at + 2**16])
            for event, element in parser.read_events():  # type: ignore[misc]
                assert isinstance(element, Element)
                if event == "start":
                    element.tag = element.tag.rpartition("}")[2].lower()
                    open_elements.append(element)
                    require("nesting", len(open_elements), "It")
                else:
                    root = open_elements.pop()
        parser.close()
    except ParseError as error:
        raise InputError(f"It is not valid XML: {error}.") from None
    if root.tag != name:
        raise InputError(f"It is XML, but its root is <{root.tag}> and not <{name}>.")
    return root


def _attribute(element: Element, name: str) -> str:
    if name not in element.attrib:
        raise InputError(f"One <{element.tag}> has no {name}.")
    return element.attrib[name]


def _sketch(nodes: list[Element]) -> Sketch:
    sketch = Sketch()
    for node in nodes:
        if node.find("graph") is not None or node.find("nodes") is not None:
            raise InputError("Graphs inside nodes are not read. Ungroup them first.")
        sketch.declare(_attribute(node, "id"))
    return sketch


def _ends(edge: Element) -> list[str]:
    return [_attribute(edge, "source"), _attribute(edge, "target")]


def read_graphml(text: str) -> list[Sketch]:
    root = _root(text, "graphml")
    keys = {key.get("id"): key for key in root.findall("key")}

    def data(element: Element, *names: str) -> str | None:
        given = {item.get("key"): item.text for item in element.findall("data")}
        for name in names:
            for key_id, key in keys.items():
                fits = key.get("attr.name") == name and key.get("for", "all") in (
                    element.tag,
                    "all",
                )
                if fits and (value := given.get(key_id, key.findtext("default"))) is not None:
                    return value.strip()
        return None

    keys = {
        i: key for i, key in keys.items() if key.get("attr.name") in ("label", "name", "weight")
    }
    sketches = []
    for graph in root.findall("graph"):
        if graph.find("hyperedge") is not None:
            raise InputError("GraphML with hyperedges is not read.")
        nodes, edges = graph.findall("node"), graph.findall("edge")
        check_count("The <graph>", graph.get("parse.nodes"), len(nodes), "vertices")
        check_count("The <graph>", graph.get("parse.edges"), len(edges), "edges")
        sketch = _sketch(nodes)
        for edge in edges:
            default = str(graph.get("edgedefault") == "directed").lower()
            way: Way = "one" if edge.get("directed", default) in ("true", "1") else "both"
            for vertex in _ends(edge) if not nodes else ():
                sketch.add(vertex)
            sketch.join_declared("An <edge>", _ends(edge), way, data(edge, "weight"))
        labels = {node.attrib["id"]: data(node, "label", "name") for node in nodes}
        sketch.label({vertex: label for vertex, label in labels.items() if label})
        sketches.append(sketch)
    return sketches


def read_gexf(text: str) -> list[Sketch]:
    sketches = []
    for graph in _root(text, "gexf").findall("graph"):
        for kind, things in (("node", "vertices"), ("edge", "edges")):
            for group in graph.findall(f"{kind}s"):
                check_count(f"<{kind}s>", group.get("count"), len(group.findall(kind)), things)
            if graph.find(kind) is not None:
                raise InputError(f"One <{kind}> stands outside <{kind}s>.")
        nodes = graph.findall("nodes/node")
        sketch = _sketch(nodes)
        for edge in graph.findall("edges/edge"):
            directed = edge.get("type", graph.get("defaultedgetype")) == "directed"
            way: Way = "one" if directed else "both"
            sketch.join_declared("An <edge>", _ends(edge), way, edge.get("weight"))
        sketch.label({n.attrib["id"]: n.attrib["label"] for n in nodes if "label" in n.attrib})
        if graph.get("mode") == "dynamic":
            sketch.left_out.append("times ignored: every edge that ever exists is read")
        sketches.append(sketch)
    return sketches


def read_gml(text: str) -> list[Sketch]:
    check_nesting(text)
    text = re.sub(
        r'"[^"]*"|\b(graph|node|edge|id|label|source|target|directed)\b',
        lambda m: m[0].lower() if m[1] else m[0],
        from_match(text, r"\bgraph\s*\["),
        flags=re.I,
    )
    text = re.sub(r"\bmultigraph\s+\d", "", text).replace("[", "[ multigraph 1 ", 1)
    graph = nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id")
    sketch = Sketch()
    for vertex in graph:
        sketch.declare(str(vertex))
    for tail, head, data in graph.edges(data=True):
        weight = data.get("weight", data.get("value"))
        way: Way = "one" if graph.is_directed() else "both"
        sketch.join(str(tail), str(head), way, None if weight is None else str(weight))
    sketch.label({str(v): str(name) for v, name in graph.nodes(data="label") if name is not None})
    return [sketch]
