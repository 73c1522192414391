"""The graph formats that announce themselves by a keyword or a header."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines, without_comments
from qquery._files.readers.graphs import dot, tool_lists
from qquery._files.readers.graphs.counted import DIMACS_KINDS, read_dimacs, read_matrix_market
from qquery._files.readers.graphs.gml import read_gml
from qquery._files.readers.graphs.mappings import read_mappings
from qquery._files.readers.graphs.markup import read_gexf, read_graphml
from qquery._files.readers.graphs.pajek import read_pajek
from qquery._files.readers.graphs.six import looks_six, read_six
from qquery._files.readers.graphs.sketch import Sketch
from qquery._files.readers.graphs.ucinet import read_dl
from qquery._files.readers.literals import MAPPING
from qquery._files.readers.text import Reading, as_typed

_HEAD = 2**18
"""A keyword is looked for in this many characters."""
_MOST_TITLES = 8
_COUNTS = r"[^\w\n]+\d+(\.0+)?[^\w\n.]+\d+"


@dataclass(frozen=True)
class Marked:
    mark: str
    read: Callable[[str], list[Sketch]]
    extensions: str = ""
    """The extensions that no other format uses."""
    prologue: str = r"\Z"
    """The start of a line of this format that may stand above its mark."""
    in_comment: bool = False
    """Whether its mark is a comment to every other format."""
    has_strings: bool = False
    """Whether its grammar allows any character inside a name, so that none may be tidied."""
    keywords: str = ""
    """What every file of this format has some of. Without any, its extension does not commit it."""


MARKED = {
    "graphml": Marked(
        r"<(\w+:)?graphml\b",
        read_graphml,
        ".graphml .graphmlz",
        ".",
        has_strings=True,
        keywords="<",
    ),
    "gexf": Marked(r"<(\w+:)?gexf\b", read_gexf, ".gexf", ".", has_strings=True, keywords="<"),
    "gml": Marked(
        r"^(?:[^\"\n]|\"[^\"\n]*\")*?\bgraph\s*\[\s*(\w+\s+[^\s=,]|\w+\[|\]\s*\Z)",
        read_gml,
        ".gml",
        "creator|version|comment",
        keywords=r"[][]|^\s*(creator|version|graph|node|edge|id|source|target|label)\s",
        has_strings=True,
    ),
    "dot": Marked(
        dot.START, dot.read_dot, ".dot .gv", has_strings=True, keywords=r"[{}]|--|->|graph\b"
    ),
    "json": Marked(MAPPING, read_mappings, ".cyjs", r"[\[{]", has_strings=True),
    "dimacs": Marked(
        rf"^[^\w\n]*p[^\w\n]+({'|'.join(DIMACS_KINDS)}){_COUNTS}"
        rf"|^[^\w\n]*p[^\w\n]+(?!w?cnf)[a-z]+{_COUNTS}.*\n\W*[ea]\W+\d+[^\w.]+\d",
        read_dimacs,
        ".dimacs .col .clq .asn",
        "c",
        keywords=r"^\W*(p\W+[a-z]+\W+\d|[ea]\W+\d+\W+\d)|\A(\s*c\b.*)++\s*\Z",
    ),
    "matrixmarket": Marked(
        r'^[ \t"]*%+ ?MatrixMarket\W+matrix', read_matrix_market, ".mtx", in_comment=True
    ),
    "pajek": Marked(
        r'^[ \t"]*\*(network|vertices|arcs|edges|matrix)',
        read_pajek,
        ".net .paj",
        keywords=r'^[ \t"]*\*',
    ),
    "dl": Marked(
        r'^[ \t"]*dl\b[\s,]*(n[mrc]?|format)\b\s*(=|\d)|^[ \t]*data:[ \t]*$',
        read_dl,
        ".dl",
        ".",
        keywords=r"^\W*(dl|format|labels|data)\b|=",
    ),
    "graph6": Marked(r">>graph6<<", read_six, ".g6"),
    "sparse6": Marked(r">>sparse6<<|^:[?-~]+\s*$", read_six, ".s6"),
    "sif": Marked("(?!)", tool_lists.read_sif, ".sif"),
    "konect": Marked(tool_lists.KONECT, tool_lists.read_konect, in_comment=True),
    "showg": Marked(tool_lists.SHOWG, tool_lists.read_showg),
    "networkx": Marked(
        tool_lists.NETWORKX, tool_lists.read_networkx, in_comment=True, has_strings=True
    ),
    "multiline": Marked("(?!)", tool_lists.read_multiline),
}
_FOREIGN = {
    "XML or HTML of another kind": r"\A\s*<[?!\w]",
    "DIMACS CNF, which is a function": r"^\s*p\s+w?cnf\b",
    "PLA or BLIF, which is a function": r"^\.(i|model|inputs|names)\s",
    "a Mace4 model, which is a table": r"interpretation\s*\(",
    "a tree drawn in text": "[╙╟└├]──\\s+\\S+[^│|─]*$",
    "LaTeX": r"\\(begin|documentclass)\b",
    "a GRAPE record, which lists only one vertex of each orbit": r"schreierVector",
    "in LEDA's, Tulip's or TSPLIB's format": r"^LEDA\.GRAPH|^\(tlp\b|^(NODE_COORD|EDGE_\w+)_SECTION",
    "digraph6": r"^(>>digraph6<<)?&[?-~]+$",
    "DIMACS without its `p` line": r"\A(?:[cp]\b.*\n)*(?:[ea][ \t]+\d+[ \t]+\d+.*\n?)++\Z",
    "source code": r"^(import [\w.]+$|from [\w.]+ import |def \w+\(|class \w+[:(]|function\s*\w*\()",
}


def _head(text: str) -> str:
    return text if len(text) < _HEAD else text[: text.rfind("\n", 0, _HEAD) % _HEAD]


def _without_comments(text: str) -> str:
    """Blank out XML's comments as well as the others."""
    text = re.sub(r"(?s)<!--.*?(-->|\Z)", lambda comment: "\n" * comment[0].count("\n"), text)
    return without_comments(text)


def _marked_lines(text: str) -> dict[str, int]:
    """Return the line, from 0, on which each format's mark first stands."""
    whole = as_typed(_head(text))
    body = _without_comments(whole)
    lines = {}
    if re.search(r"(?m)^\W*p\W+[a-z]+\W+\d+\W+\d", body):  # in DIMACS, c starts a comment
        body = re.sub(r"(?m)^c.*", "", body)
    for name, form in MARKED.items():
        searched = whole if form.in_comment else body
        if match := re.search(form.mark, searched, re.I | re.M):
            lines[name] = searched.count("\n", 0, match.start())
    return lines


def recognised(text: str, extension: str, notes: list[str]) -> str | None:
    """Return the format whose mark comes first in the untouched text, or else the one with the extension."""
    if dot.starts_as_dot(_head(text)):
        return "dot"
    if lines := _marked_lines(text):
        return min(lines, key=lines.__getitem__)
    for name, form in MARKED.items():
        if extension in form.extensions.split():
            if re.search(form.keywords, _without_comments(_head(text)), re.I | re.M):
                return name
            notes.append(f"it has the extension {extension}, but none of the keywords of {name}")
    return (
        "graph6" if looks_six([line for _, line in content_lines(as_typed(_head(text)))]) else None
    )


def refuse_foreign(text: str) -> None:
    """Refuse text in a format that holds no graph, or that is not read, so that it cannot pass as a list."""
    body = "\n".join(line for _, line in content_lines(_head(text)))
    for kind, mark in _FOREIGN.items():
        if re.search(mark, body, re.M):
            raise InputError(f"It seems to be {kind}, and is not read as a graph without --format.")


def _titles(name: str, text: str) -> list[str]:
    """Return a note on each line above the format's mark. Data may not stand there."""
    if name == "dot" and dot.starts_as_dot(_head(text)):
        return []
    above = _without_comments(as_typed(_head(text))).split("\n")[: _marked_lines(text).get(name, 0)]
    titles = {
        at: line.strip()
        for at, line in enumerate(above, 1)
        if line.strip() and not re.match(MARKED[name].prologue, line.strip(' \t"'), re.I)
    }
    for count, (at, line) in enumerate(titles.items()):
        if count == _MOST_TITLES or re.fullmatch(r"([ae]\s+)?[-\d.]+([\s,;]+[-\d.]+)+", line):
            raise InputError(
                f"Line {at} ({shown(line)}) stands above the start of the {name} data."
            )
    return [f"line {at} ({shown(line)}) is not data" for at, line in titles.items()]


def parse(name: str, text: str) -> Reading[Sketch]:
    form = MARKED[name]
    notes = _titles(name, text)
    if form.has_strings:
        text = re.sub(r"\A\s*```[\w-]* *$|^```\s*\Z", "", text, flags=re.M)
    try:
        sketches = form.read(text if form.has_strings else as_typed(text))
    except InputError:
        raise
    except Exception as error:  # networkx reports damage with many kinds of exception
        raise InputError(
            f"It is not valid {name}: {str(error)[:200] or type(error).__name__}."
        ) from None
    if not sketches:
        raise InputError(f"It holds no graph in {name}. If it is in another format, give --format.")
    return Reading("adjacency list" if name == "networkx" else name, sketches, notes)
