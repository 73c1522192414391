"""GraphML and GEXF."""

import re
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._files.readers.graphs.sketch import Sketch, Way, check_count
from qquery._files.readers.text import from_match

_COMMENT = re.compile(r"(<!\[CDATA\[.*?(?:]]>|\Z))|<!--.*?(?:-->|\Z)", re.DOTALL)
"""XML forbids two hyphens inside a comment, but people write them."""


def _root(text: str, name: str) -> Element:
    """Return the document, with tags that have lost their namespaces."""
    if re.search("<!ENTITY", text, re.I):
        raise InputError("XML with entity definitions is not read.")
    text = re.sub(r"<\?xml\b[^>]*>", "", from_match(text, r"^[ \t]*<"), count=1)
    text = _COMMENT.sub(lambda comment: comment[1] or "\n" * comment[0].count("\n"), text)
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
    if edge.find("graph") is not None:
        raise InputError("Graphs inside edges are not read.")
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
    if root.find("node") is not None or root.find("edge") is not None:
        raise InputError("A <node> or <edge> stands outside every <graph>.")
    sketches = []
    for graph in root.findall("graph"):
        if graph.find("hyperedge") is not None or graph.find(".//locator") is not None:
            raise InputError("GraphML with hyperedges, or with parts in other files, is not read.")
        nodes = graph.findall("node")
        edges = graph.findall("edge")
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
