"""The graph formats that announce themselves by a keyword or a header."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from ..._errors import InputError
from ..grid import content_lines
from ..literals import MAPPING
from . import dot
from .counted import read_dimacs, read_matrix_market
from .mappings import read_mappings
from .markup import read_gexf, read_gml, read_graphml
from .pajek import read_pajek
from .six import looks_six, read_six
from .sketch import Sketch
from .ucinet import read_dl


@dataclass(frozen=True)
class Marked:
    mark: str
    read: Callable[[str], list[Sketch]]


MARKED = {
    "graphml": Marked(r"<(\w+:)?graphml\b", read_graphml),
    "gexf": Marked(r"<(\w+:)?gexf\b", read_gexf),
    "gml": Marked(r"\bgraph\s*\[\s*(\w+\s+[^\s=,]|\w+\[|\])", read_gml),
    "dot": Marked(dot.START + r"|\*/[ \t]*(strict\s+)?(di)?graph\b", dot.read_dot),
    "json": Marked(MAPPING, read_mappings),
    "dimacs": Marked(
        r"^[^\w\n]*p\W+(edges?|col|sp|max|min|tw|td|ds|graph|cep)\W+\d+(\.0+)?\W+\d+", read_dimacs
    ),
    "matrixmarket": Marked(r"^MatrixMarket", read_matrix_market),
    "pajek": Marked(r'^[ \t"]*\*(network|vertices|arcs|edges|matrix)', read_pajek),
    "dl": Marked(r'^[ \t"]*dl\b[\s,]*(n[mrc]?|format)\b\s*(=|\d)|^[ \t]*data:[ \t]*$', read_dl),
    "graph6": Marked(r">>graph6<<", read_six),
    "sparse6": Marked(r">>sparse6<<|^:[?-~]+\s*$", read_six),
}
_FOREIGN = {
    "XML or HTML of another kind": r"\A\s*<[?!\w]",
    "DIMACS CNF, which is a function": r"^\s*p\s+w?cnf\b",
    "PLA or BLIF, which is a function": r"^\.(i|model|inputs|names)\s",
    "a Mace4 model, which is a table": r"interpretation\s*\(",
    "LaTeX": r"\\(begin|documentclass)\b",
    "a GRAPE record, which lists only one vertex of each orbit": r"schreierVector",
    "in LEDA's, Tulip's or TSPLIB's format": r"^LEDA\.GRAPH|^\(tlp\b|^(NODE_COORD|EDGE_\w+)_SECTION",
    "digraph6": r"^(>>digraph6<<)?&[?-~]+$",
    "DIMACS without its `p` line": r"\A(?:[cp]\b.*\n)*(?:[ea][ \t]+\d+[ \t]+\d+.*\n?)++\Z",
    "source code": r"^(import [\w.]+$|from [\w.]+ import |def \w+\(|class \w+[:(]|function\s*\w*\()",
}


def detect(text: str) -> str | None:
    """The format whose mark comes first. Text in a format that holds no graph is refused."""
    text = text if len(text) < 2**18 else text[: text.rfind("\n", 0, 2**18) % 2**18]
    lines = [line for _, line in content_lines(text)]
    banner = re.findall(r'(?im)^[ \t"]*%+ ?(MatrixMarket)\W+matrix', text)
    body = "\n".join(banner + lines)
    found = [
        (match.start(), name)
        for name, form in MARKED.items()
        if (match := re.search(form.mark, body, re.I | re.M))
    ]
    if found:
        return min(found)[1]
    for kind, mark in _FOREIGN.items():
        if re.search(mark, body, re.M):
            raise InputError(f"It seems to be {kind}, and is not read as a graph without --format.")
    return "graph6" if looks_six(lines) else None


def parse(name: str, text: str) -> list[Sketch]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sketches = MARKED[name].read(text)
    except InputError:
        raise
    except Exception as error:  # networkx reports damage with many kinds of exception
        raise InputError(
            f"It is not valid {name}: {str(error)[:200] or type(error).__name__}."
        ) from None
    if not sketches:
        raise InputError(f"It holds no graph in {name}.")
    return sketches
