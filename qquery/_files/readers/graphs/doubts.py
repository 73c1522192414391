"""What a list of edges leaves open about its vertices: how many, of how many kinds, and which are none.

Each doubt gives a second reading, so the file is refused only if the answer depends on it.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from qquery._files.readers.graphs.choices import GraphChoices
from qquery._files.readers.graphs.sketch import Sketch
from qquery._files.readers.grid import MISSING, is_integer
from qquery._files.readers.text import Reading

Readings = dict[str, Reading[Sketch]]

_COUNT = (
    r"(?i)(?:\b(?:{0})\s*[:=]\s*|(?:of|#)\s*(?:{0})\s+)(\d{{1,9}})\b"
    r"|(?<![\w.,:=])(?<![:=] )(\d{{1,9}}) +(?:{0})\b"
)
_VERTICES = re.compile(_COUNT.format("nodes|vertices|n"))
_EDGES = re.compile(_COUNT.format("edges|arcs|links|m"))
_MOST_ISOLATED = 1000
"""A count that is further from the vertices in use is taken to be that of a larger file."""


def with_doubts(readings: Readings, text: str, choices: GraphChoices) -> Readings:
    steps: list[Callable[[Sketch], dict[str, Sketch]]] = [
        lambda sketch: _by_stated_count(sketch, text, choices.header),
        lambda sketch: _by_missing_names(sketch, choices.form),
        lambda sketch: _by_modes(sketch, choices.two_mode),
    ]
    for step in steps:
        found: Readings = {}
        for option, reading in readings.items():
            is_a_list = len(reading.items) == 1 and reading.format.endswith("edge list")
            ways = step(reading.items[0]) if is_a_list else {}
            prefix = option if len(readings) > 1 or len(ways) < 2 else ""
            for more, sketch in ways.items():
                found[f"{prefix} {more}".strip()] = replace(reading, items=[sketch])
            if not ways:
                found[option] = reading
        readings = found
    return readings


def _noted(sketch: Sketch, note: str) -> Sketch:
    return replace(sketch, left_out=[*sketch.left_out, note])


def _by_stated_count(sketch: Sketch, text: str, header: bool | None) -> dict[str, Sketch]:
    """Add the isolated vertices that a comment or a title above the edges counts."""
    first = max([1, *(edge.line for edge in sketch.edges[:1])])
    above = "\n".join(text.split("\n", first)[: first - 1])
    vertices = _VERTICES.search(above)
    edges = _EDGES.search(above)
    if not vertices or header is False:
        return {}
    order = int(vertices[1] or vertices[2])
    used = len(sketch.names)
    numbers = sorted(map(int, filter(is_integer, sketch.names)))
    if numbers[:1] == [0] and numbers[-1] == order >= used:
        order += 1  # It may be the highest number, and not the count.
        edges = None
    if order < used:
        return {"": _noted(sketch, f"it counts {order:,} vertices, but names more")}
    if order == used:
        return {}
    start = 0 if "0" in sketch.names else 1
    free = (str(v) for v in range(start, start + 2 * order) if str(v) not in sketch.names)
    added = list(islice(free, min(order - used, _MOST_ISOLATED)))
    whole = replace(sketch, names=sketch.names | dict(zip(added, added, strict=True)))
    whole = _noted(
        whole, f"it counts {order:,} vertices, so isolated ones are added: {len(added):,}"
    )
    is_borne_out = edges and len(sketch.edges) in [int(edges[1] or edges[2]) * k for k in (1, 2)]
    if header or (is_borne_out and order - used <= _MOST_ISOLATED):
        return {"": whole}
    ignored = _noted(sketch, f"its count of {order:,} vertices is not used")
    return {"--header no": ignored, "--header yes": whole}


def _by_missing_names(sketch: Sketch, form: str | None) -> dict[str, Sketch]:
    missing = set(filter(MISSING.fullmatch, sketch.names))
    if form or not missing:
        return {}
    names = {key: name for key, name in sketch.names.items() if key not in missing}
    edges = [edge for edge in sketch.edges if missing.isdisjoint(edge[:2])]
    word = min(missing)
    return {
        f"--format edgelist ({word} is a vertex)": _noted(sketch, f"{word} is taken as a vertex"),
        f"an empty cell for each {word}": replace(sketch, names=names, edges=edges),
    }


def _by_modes(sketch: Sketch, two_mode: bool | None) -> dict[str, Sketch]:
    is_in_doubt = sketch.may_be_two_mode and all(map(is_integer, sketch.names))
    if not (is_in_doubt if two_mode is None else two_mode):
        return {}
    heads = dict.fromkeys(edge.head for edge in sketch.edges)
    tails = {edge.tail for edge in sketch.edges}
    if tails.isdisjoint(heads):
        return {}
    split = Sketch.of_two_modes(
        [v for v in sketch.names if v in tails or v not in heads], list(heads)
    )
    split.edges = [e._replace(tail=f"left {e.tail}", head=f"right {e.head}") for e in sketch.edges]
    split.columns = sketch.columns
    split.left_out += sketch.left_out
    return {"": split} if two_mode else {"--two-mode no": sketch, "--two-mode yes": split}
