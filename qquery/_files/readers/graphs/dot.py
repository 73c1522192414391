"""Graphviz's DOT language, by the grammar at graphviz.org/doc/info/lang.html.

pydot's parser refuses lists of vertices and negative names, forgets a subgraph that is opened
again, and takes a time that doubles with each level of braces.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, pairwise

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._base.tokens import END, Cursor, Token
from qquery._files.readers.graphs.sketch import Edge, Sketch, Way, check_order

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|\#[^\n]*|/\*.*?\*/)
    |"(?P<quoted>(?:[^"\\]|\\.)*+)"
    |(?P<mark>--|->|[][{}=;,:+])
    |(?P<name>-?(?:\.\d+|\d+\.\d*)|-\d+|[\w\x80-\U0010ffff]+)""",
    re.VERBOSE | re.DOTALL,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_ANGLE = re.compile("[<>]")
START = r"^[ \t]*(?:/\*.*?\*/[ \t]*)?(strict\s+)?(di)?graph\b(?!\[)[^{\n]{0,200}\s*(//.*\s*)?\{"


def _refusal(text: str, token: Token, kinds: Sequence[str]) -> InputError:
    line = text.count("\n", 0, token.at) + 1
    instead = "the file ends" if token.kind == END else f"there is {shown(token.text)}"
    wanted = " or ".join("a name" if kind == "name" else kind for kind in kinds)
    return InputError(f"It is not valid DOT: on line {line} {instead}, where {wanted} is needed.")


def _tokens(text: str, at: int) -> Iterator[Token]:
    """Split the text into tokens, whose kind is a keyword, a mark or "name"."""
    while at < len(text):
        if text[at] == "<":
            depth = 0
            for angle in _ANGLE.finditer(text, at):
                depth += 1 if angle[0] == "<" else -1
                if not depth:
                    break
            yield Token("<" if depth else "name", text[at + 1 : angle.start()], at)
            at = angle.end()
            continue
        match = _TOKEN.match(text, at)
        if not match:
            yield Token("unknown", text[at : at + 10], at)
            return
        if match["quoted"] is not None:
            yield Token("name", match["quoted"].replace('\\"', '"').replace("\\\n", ""), at)
        elif match["mark"] or match[0].lower() in _KEYWORDS:
            yield Token(match[0].lower(), match[0], at)
        elif match["name"]:
            yield Token("name", match[0], at)
        at = match.end()
    yield Token(END, "", at)


class _DotParser(Cursor):
    def __init__(self, text: str, start: int) -> None:
        super().__init__(_tokens(text, start), partial(_refusal, text))

    def name(self) -> str:
        parts = [self.need("name").text]
        while self.take("+"):
            parts.append(self.need("name").text)
        return "".join(parts)

    def graph(self) -> Sketch:
        strict = self.take("strict")
        self.arrow = "->" if self.need("graph", "digraph").kind == "digraph" else "--"
        self.sketch = Sketch()
        self.subgraphs: dict[tuple[int, str], dict[str, None]] = {}
        self.take("name")
        self.block({}, {}, 1)
        self.take(";")
        if strict:
            self.merge_repeats()
        return self.sketch

    def merge_repeats(self) -> None:
        """Merge the repeats of an edge.

        In a strict graph, a later statement about an edge sets that edge's attributes.
        """
        edges: dict[tuple[str, ...], Edge] = {}
        for edge in self.sketch.edges:
            ends = edge[:2] if self.arrow == "->" else tuple(sorted(edge[:2]))
            edges[ends] = edge._replace(weight=edge.weight or edges.get(ends, edge).weight)
        self.sketch.edges = list(edges.values())

    def block(self, members: dict[str, None], defaults: dict[str, str], depth: int) -> None:
        """Read braces, and add their vertices to `members`. `defaults` are the edges' attributes."""
        require("nesting", depth, "It")
        self.need("{")
        defaults = dict(defaults)
        while not self.take("}"):
            if keyword := self.take("graph", "node", "edge"):
                attributes = self.attributes()
                defaults |= attributes if keyword.kind == "edge" else {}
            elif not self.take(";", ","):
                self.statement(members, defaults, depth)

    def statement(self, members: dict[str, None], defaults: dict[str, str], depth: int) -> None:
        ends = [self.end(members, defaults, depth)]
        while self.next.kind in ("--", "->"):
            self.need(self.arrow)
            ends.append(self.end(members, defaults, depth))
        attributes = defaults | self.attributes()
        direction = attributes.get("dir", "forward" if self.arrow == "->" else "none")
        way: Way = "one" if self.arrow == "->" and direction not in ("none", "both") else "both"
        for tails, heads in pairwise(ends):
            listed = len(self.sketch.edges) + len(tails) * len(heads)
            require("file_bytes", 20 * listed, "With its edges written out, it")
            for tail in tails:
                for head in heads:
                    self.sketch.join(tail, head, way, attributes.get("weight"))

    def end(self, members: dict[str, None], defaults: dict[str, str], depth: int) -> list[str]:
        """Return the vertices of a subgraph or a list. A graph's attribute, `a = b`, has none."""
        vertices: dict[str, None] = {}
        if self.next.kind in ("subgraph", "{"):
            if self.take("subgraph") and self.next.kind == "name":
                vertices = self.subgraphs.setdefault((id(members), self.name()), {})
            if self.next.kind == "{" or not vertices:
                self.block(vertices, defaults, depth + 1)
            self.subgraphs[id(vertices), ""] = vertices  # kept alive, since its id is a key
        else:
            while not vertices or (self.take(",") and self.next.kind == "name"):
                name = self.name()
                if self.take("="):
                    self.name()
                    break
                while self.take(":"):
                    self.name()
                vertices[name] = None
                self.sketch.add(name)
            check_order(len(self.sketch.names))
        members |= vertices
        return list(vertices)

    def attributes(self) -> dict[str, str]:
        attributes = {}
        while self.take("["):
            while not self.take("]"):
                key = self.name()
                value = self.name() if self.take("=") else "true"
                if key in ("dir", "weight"):
                    attributes[key] = value
                self.take(",", ";")
        return attributes


def starts_as_dot(text: str) -> bool:
    """Tell whether the first tokens, past any comments, open a graph."""
    kinds = " ".join(token.kind for token in islice(_tokens(text, 0), 4))
    return re.match(r"(strict )?(di)?graph (name )?\{", kinds) is not None


def read_dot(text: str) -> list[Sketch]:
    start = None if starts_as_dot(text) else re.search(START, text, re.I | re.M)
    parser = _DotParser(text, start.start() if start else 0)
    sketches = []
    while parser.next.kind != END:
        sketches.append(parser.graph())
    return sketches
