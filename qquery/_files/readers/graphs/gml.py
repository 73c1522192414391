"""GML, by the grammar in Himsolt's "GML: A portable Graph File Format".

networkx's parser works line by line, so it fails on a string that holds a line break.
"""

import html
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._base.tokens import END, Cursor, Token
from qquery._files.readers.graphs.sketch import Sketch, Way

_TOKEN = re.compile(
    r"""(?P<comment>^[ \t]*\#.*)
    |(?P<string>"[^"]*")
    |(?P<bracket>[][])
    |(?P<key>[A-Za-z_]\w*)(?![^\s"\][])
    |(?P<number>(?i:[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf)))(?![^\s"\][])
    |(?P<other>[^\s"\][]+|")""",
    re.MULTILINE | re.VERBOSE,
)
Pairs = list[tuple[str, Any]]


def _tokens(text: str) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        if kind != "comment":
            yield Token(match[0] if kind == "bracket" else kind, match[0], match.start())


def _refusal(text: str, token: Token, kinds: Sequence[str]) -> InputError:
    wanted = "a value" if "number" in kinds else "a key"
    if token.kind == END:
        return InputError(f"It is not valid GML: the file ends where {wanted} is needed.")
    line = text.count("\n", 0, token.at) + 1
    return InputError(
        f"It is not valid GML: line {line} has {shown(token.text)} in place of {wanted}."
    )


def _pairs(cursor: Cursor, depth: int) -> Pairs:
    """Read up to the bracket that closes the list, or for the depth 0 to the end of the file."""
    require("nesting", depth, "It")
    pairs: Pairs = []
    while not cursor.take("]" if depth else END):
        name = cursor.need("key").text.lower()
        value = cursor.need("[", "string", "number", "key")
        if value.kind == "[":
            pairs.append((name, _pairs(cursor, depth + 1)))
        elif value.kind == "string":
            pairs.append((name, html.unescape(value.text[1:-1])))
        else:
            pairs.append((name, value.text))
    return pairs


def _only(pairs: Any, owner: str, key: str, needed: bool = True) -> Any:
    values = [value for name, value in pairs if name == key] if isinstance(pairs, list) else []
    if needed and (len(values) != 1 or isinstance(values[0], list)):
        raise InputError(f"It is not valid GML: one {owner} does not have exactly one {key}.")
    return next((value for value in values if isinstance(value, str)), None)


def _sketch(graph: Any) -> Sketch:
    if not isinstance(graph, list):
        raise InputError("It is not valid GML: a graph must be a list in brackets.")
    sketch = Sketch()
    labels = {}
    way: Way = "one" if _only(graph, "graph", "directed", False) not in (None, "0") else "both"
    for node in (value for key, value in graph if key == "node"):
        sketch.declare(vertex := _only(node, "node", "id"))
        if (label := _only(node, "node", "label", False)) is not None:
            labels[vertex] = label
    for edge in (value for key, value in graph if key == "edge"):
        ends = _only(edge, "edge", "source"), _only(edge, "edge", "target")
        weight = _only(edge, "edge", "weight", False) or _only(edge, "edge", "value", False)
        sketch.join_declared("An edge", ends, way, weight)
    sketch.label(labels)
    return sketch


def read_gml(text: str) -> list[Sketch]:
    """Read the graphs of a GML file.

    Whatever stands before the first graph, such as its creator, is not part of it.
    """
    before = None
    tokens = _tokens(text)
    for token in tokens:
        if token.kind == "[" and before and before.text.lower() == "graph":
            pairs = _pairs(Cursor(chain([before, token], tokens), partial(_refusal, text)), 0)
            if stray := {key for key, _ in pairs} & {"node", "edge"}:
                raise InputError(f"It is not valid GML: one {min(stray)} stands outside the graph.")
            return [_sketch(value) for key, value in pairs if key == "graph"]
        before = token
    return []
