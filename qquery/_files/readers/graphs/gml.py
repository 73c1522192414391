"""GML, by the grammar in Himsolt's "GML: A portable Graph File Format".

networkx's parser works line by line, so it fails on a string that holds a line break.
"""

import html
import re
from collections.abc import Iterator
from typing import Any

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._files.readers.graphs.sketch import Sketch, Way

_TOKEN = re.compile(r'^[ \t]*#.*|"[^"]*"|[][]|[^\s"\][]+|"', re.MULTILINE)
_KEY = re.compile(r"[A-Za-z_]\w*")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?inf|nan", re.IGNORECASE)
Pairs = list[tuple[str, Any]]


def _tokens(text: str) -> Iterator[re.Match[str]]:
    return (token for token in _TOKEN.finditer(text) if not token[0].lstrip().startswith("#"))


def _refusal(token: re.Match[str] | None, wanted: str) -> InputError:
    if token is None:
        return InputError(f"It is not valid GML: the file ends where {wanted} is needed.")
    line = token.string.count("\n", 0, token.start()) + 1
    return InputError(
        f"It is not valid GML: line {line} has {shown(token[0])} in place of {wanted}."
    )


def _pairs(tokens: Iterator[re.Match[str]], depth: int) -> Pairs:
    """Up to the bracket that closes the list, or for the depth 0 to the end of the file."""
    require("nesting", depth, "It")
    pairs: Pairs = []
    while (key := next(tokens, None)) is not None or depth:
        if key and key[0] == "]" and depth:
            break
        if key is None or not _KEY.fullmatch(key[0]):
            raise _refusal(key, "a key")
        value, name = next(tokens, None), key[0].lower()
        if value and value[0] == "[":
            pairs.append((name, _pairs(tokens, depth + 1)))
        elif value and len(value[0]) > 1 and value[0][0] == '"':
            pairs.append((name, html.unescape(value[0][1:-1])))
        elif value and (_NUMBER.fullmatch(value[0]) or _KEY.fullmatch(value[0])):
            pairs.append((name, value[0]))
        else:
            raise _refusal(value, "a value")
    return pairs


def _only(pairs: Any, owner: str, key: str, needed: bool = True) -> Any:
    values = [value for name, value in pairs if name == key] if isinstance(pairs, list) else []
    if needed and (len(values) != 1 or isinstance(values[0], list)):
        raise InputError(f"It is not valid GML: one {owner} does not have exactly one {key}.")
    return next((value for value in values if isinstance(value, str)), None)


def _sketch(graph: Any) -> Sketch:
    if not isinstance(graph, list):
        raise InputError("It is not valid GML: a graph must be a list in brackets.")
    sketch, labels = Sketch(), {}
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
    """Whatever stands before the first graph, such as its creator, is not part of it."""
    before = None
    for token in _tokens(text):
        if token[0] == "[" and before and before[0].lower() == "graph":
            rest = "\n" * text.count("\n", 0, before.start()) + text[before.start() :]
            pairs = _pairs(_tokens(rest), 0)
            if stray := {key for key, _ in pairs} & {"node", "edge"}:
                raise InputError(f"It is not valid GML: one {min(stray)} stands outside the graph.")
            return [_sketch(value) for key, value in pairs if key == "graph"]
        before = token
    return []
