"""nauty's graph6 and sparse6, one graph a line."""

import re

import networkx as nx

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines
from qquery._files.readers.graphs.sketch import Sketch, check_order

_SIX = re.compile(r"(>>(graph|sparse)6<<)?(:?)([?-~]+)")


def _six_order(code: str) -> tuple[int, int]:
    """Return the number of vertices, and of the characters that spell it."""
    start = len(code[:2]) - len(code[:2].lstrip("~"))  # each tilde announces a longer number
    stop = (1, 4, 8)[start]
    return sum(ord(c) - 63 << 6 * i for i, c in enumerate(code[start:stop][::-1])), stop


def is_six(line: str) -> bool:
    """Tell whether a line is one graph in graph6 or sparse6."""
    if not (match := _SIX.fullmatch(_bare(line))):
        return False
    n, used = _six_order(match[4])
    return bool(match[3]) or len(match[4]) == used + (n * (n - 1) // 2 + 5) // 6


def _bare(line: str) -> str:
    return line.strip().strip('",;')


def looks_six(lines: list[str]) -> bool:
    data = [line for line in lines if not line.startswith(">Z")]
    data = data[1:] if len(data) > 1 and " " in data[0].strip() else data
    single = all(_SIX.fullmatch(_bare(line)) for line in data[-3:])
    return single and (len(lines) == 1 or any(map(is_six, data[:50])))


def read_six(text: str) -> list[Sketch]:
    sketches: list[Sketch] = []
    for at, line in content_lines(text, marks_are_certain=True):
        if not sketches and (" " in line.strip() or re.fullmatch(">>.*<<", _bare(line))):
            continue  # a title, or nauty's own message
        if line.startswith(">Z"):
            continue
        if not is_six(line):
            raise InputError(f"Line {at} ({shown(line)}) is not graph6 or sparse6.")
        code = _bare(line).split("<<")[-1]
        check_order(_six_order(code.lstrip(":"))[0])
        graph = (nx.from_sparse6_bytes if code[0] == ":" else nx.from_graph6_bytes)(code.encode())
        sketches.append(Sketch.numbered(len(graph), 0))
        for u, v in graph.edges():
            sketches[-1].join(str(u), str(v), "both")
    return sketches
