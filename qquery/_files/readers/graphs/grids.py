"""Graph files without a keyword: which readers have evidence for one."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from qquery._base.errors import InputError, LimitError
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines
from qquery._files.readers.graphs.by_name import (
    colon_lists,
    could_be_lgl,
    looks_lgl,
    read_lgl,
    read_tgf,
)
from qquery._files.readers.graphs.by_position import (
    nearly_lad,
    nearly_metis,
    nested_neighbours,
    read_lad,
    read_metis,
    says_neighbours,
)
from qquery._files.readers.graphs.choices import GraphChoices
from qquery._files.readers.graphs.columns import edges_in
from qquery._files.readers.graphs.counted import read_matrix_market
from qquery._files.readers.graphs.doubts import Readings, with_doubts
from qquery._files.readers.graphs.edge_lists import list_readings
from qquery._files.readers.graphs.ends import EndColumns
from qquery._files.readers.graphs.matrices import (
    Matrix,
    find_matrix,
    several_matrices,
    two_mode_matrix,
)
from qquery._files.readers.graphs.regular import as_spelled, check_comments, check_one_separator
from qquery._files.readers.graphs.sketch import Sketch, Way, check_order
from qquery._files.readers.graphs.tool_lists import DATA, read_multiline, weight_in
from qquery._files.readers.grid import (
    Row,
    blocks_of,
    check_widths,
    is_integer,
    read_grid,
    separator_of,
    skipped,
    square_size,
    word_rows,
)
from qquery._files.readers.nested import looks_nested, nested_grids
from qquery._files.readers.text import Reading, unused

_WHOLE_FILE: dict[str, Callable[[str], list[Sketch]]] = {
    "metis": read_metis,
    "lad": read_lad,
    "lgl": read_lgl,
    "tgf": read_tgf,
}
FORMATS = ("edgelist", "numbered", "adjlist", "neighbours", "matrix", *_WHOLE_FILE)
_LARGE = 2**22
"""A file of so many characters takes seconds to read."""
_LONG = 10_000
_BOTH = r"<->|↔|(?<=\w) ?-- ?(?=\w)|(?<=\w) [-–] (?=\w)|\\\[UndirectedEdge\]"
_ONE = r"->|→|\\\[DirectedEdge\]"
_QUOTED = r""""[^"\n]*"|(?<!\w)'[^'\n]*'(?!\w)"""
_FACT = r"(\w+)\(([^()\n]+)\)\."
_NAME = r"""(?:[\w.]+|"[^"\n]*"|'[^'\n]*')"""


def grid_readings(text: str, choices: GraphChoices) -> Readings:
    """Return each reading that has evidence, the likeliest first, under the option that picks it."""
    readings = with_doubts(_with_evidence(text, choices), text, choices)
    formats = {reading.format for reading in readings.values()}
    for reading in readings.values():
        if "lists of neighbours" not in formats:
            reading.notes += unused(min(formats), base=choices.base)
        if not reading.items[0].columns:
            reading.notes += unused(reading.format, ends=choices.ends)
    return readings


def _with_evidence(text: str, choices: GraphChoices) -> Readings:
    form = choices.form
    if form in _WHOLE_FILE:
        notes = unused(str(form), header=choices.header)
        if not (sketches := _WHOLE_FILE[form](text)):
            raise InputError(f"It holds no graph in {form}.")
        return {"": Reading(form, sketches, notes)}
    _refuse_quickly(text, choices)
    if form in (None, "adjlist") and (lists := colon_lists(text, bool(form))):
        lists.notes += unused("lists with colons", header=choices.header)
        return {"": lists}
    if not form and not choices.header and (edges := _edges_with_data(text)):
        return {"": edges}
    if choices.ends or choices.ends_are_rows or choices.two_mode:
        return _row_readings(text, choices)
    if not form and could_be_lgl(text):
        raise InputError(
            "Its `#` lines may be comments or vertices. Choose with --format lgl or edgelist."
        )
    is_open = not form and choices.header is None and not _is_long_and_even(text)
    claims = _counted_claims(text) if is_open else {}
    if not claims:
        return _row_readings(text, choices)
    if {len(row.cells) for row in word_rows(text)[1:]} == {2} and "--format lgl" not in claims:
        with suppress(InputError):  # it is a list of pairs as well
            others = _row_readings(text, choices)
            claims |= {option or "--format edgelist": reading for option, reading in others.items()}
    return claims


def _refuse_quickly(text: str, choices: GraphChoices) -> None:
    """Refuse a very large file whose start already has too many vertices."""
    if len(text) < _LARGE:
        return
    check_order(square_size(text), unfinished=True)
    if ":" in text[:2000] or choices.ends:
        return
    starts = re.findall(r'(?m)^[ \t"]*(\w+)[^\w\n]+(\w+)', text[:_LARGE])
    fewer = min((len(set(column)) for column in zip(*starts, strict=True)), default=0)
    check_order(fewer - 8, unfinished=True)  # one of the two may be an id, and some rows titles


def _edges_with_data(text: str) -> Reading[Sketch] | None:
    """Read what networkx writes: a dictionary ends each line, so all before it names the two ends."""
    lines = content_lines(text)
    if any(re.match(r"[^\s,;]+[ \t]+\{.*\}$", line) for _, line in lines[:100]):  # one name alone
        return Reading("multiline adjacency list", read_multiline(text))
    if not lines or not all(DATA.search(line) for _, line in lines):
        return None
    rows = []
    marks = set()
    for at, line in lines:
        data = DATA.search(line)
        assert data
        ends = line[: data.start()].strip()
        mark = line[data.start()]
        cells = [cell.strip() for cell in ends.split(None if mark == " " else mark)]
        if len(cells) != 2 and (grid := read_grid(ends)) and re.search(r'^["(]|[")]$', ends):
            cells = re.findall(r"\([\d, ]+\)", ends) or grid[0].cells
        marks.add(mark)
        if len(cells) != 2 or len(marks) > 1:
            raise InputError(
                f"Line {at} has {shown(ends)} where two vertices are needed. A name may hold the "
                "separator: write the file with another delimiter, or as GraphML."
            )
        rows.append(Row(at, [*map(_unquoted, cells), weight_in(data[1]) or ""]))
    sketch = Sketch(typed=True, columns=EndColumns().describe())
    for at, (tail, head, weight) in as_spelled(rows, slice(2)):
        sketch.join(tail, head, "unsaid", weight or None, at)
    check_comments(text, sketch)
    return Reading("edge list", [sketch])


def _unquoted(name: str) -> str:
    return name[1:-1] if re.fullmatch(r'"[^"]+"', name) else name


def _is_long_and_even(text: str) -> bool:
    """Tell whether a file has far more lines than its start could count, and no mark of LGL or TGF.

    None of the formats with counts then needs to read it.
    """
    lines = text.count("\n")
    if lines < _LONG or re.search("(?m)^[ \t]*#[ \t]*\\S*[ \t]*$", text):
        return False
    start = word_rows(text[: 2**16])[:100]
    counts = [int(cell) for row in start[:4] for cell in row.cells[:3] if is_integer(cell)]
    is_even = len(start) == 100 and len({len(row.cells) for row in start}) == 1
    return (
        is_even
        and len(start[0].cells) <= 3
        and all(not lines / 3 < count < 3 * lines for count in counts)
    )


def _counted_claims(text: str) -> Readings:
    """Return the readers whose counts or structure the file bears out."""
    claims: Readings = {}
    faults = {}
    readers = _WHOLE_FILE | {"matrixmarket": read_matrix_market}
    for name, read in readers.items():
        try:
            if (name != "lgl" or looks_lgl(text)) and (sketches := read(text)):
                claims[f"--format {name}"] = Reading(name, sketches)
        except LimitError:
            raise
        except InputError as error:
            faults[name] = error
    if "--format metis" in claims and "--format matrixmarket" in claims:
        del claims["--format matrixmarket"]
    for name, nearly in (("metis", nearly_metis), ("lad", nearly_lad)):
        if not claims and nearly(text) and not _is_matrix(text):
            raise InputError(
                f"It looks like a damaged {name.upper()} file. {faults[name]} "
                "If it is something else, give --format."
            )
    return claims


def _is_matrix(text: str) -> bool:
    with suppress(InputError):
        matrix = find_matrix(read_grid(text), None)
        return matrix is not None and matrix.certain and matrix.is_binary
    return False


def _row_readings(text: str, choices: GraphChoices) -> Readings:
    text = _one_edge_a_line(_weights_as_cells(text))
    if ways := _arrows(text):
        text = re.sub(f"({_QUOTED})|{_BOTH}|{_ONE}", lambda match: match[1] or " ", text)
    notes: list[str] = []
    if looks_nested(text):
        each = [_nested(rows, text, choices) for rows in nested_grids(text, notes, keep_empty=True)]
    else:
        mark = separator_of(text)
        if mark in (",", ";") and not choices.form:
            check_one_separator(text, str(mark))
        rows = read_grid(text)
        may_be_matrix = choices.form in (None, "matrix") and not choices.ends
        if may_be_matrix and (matrices := several_matrices(blocks_of(text, rows), choices.header)):
            return {"--format matrix": _matrix_reading(matrices, choices)}
        each = [_readings(rows, choices, spaced=mark is None)]
    for reading in each[0].values():
        for sketch in reading.items:
            sketch.left_out += notes
            if sketch.typed and not choices.form:
                check_comments(text, sketch)
            if ways:
                sketch.edges = [e._replace(way=ways.get(e.line, e.way)) for e in sketch.edges]
    if len(each) == 1:
        return each[0]
    options = [option for option in each[0] if all(option in readings for readings in each)]
    if not options:
        raise InputError("Its lists are of different kinds. Choose with --format.")
    return {
        option: Reading(each[0][option].format, [readings[option].items[0] for readings in each])
        for option in options
    }


def _arrows(text: str) -> dict[int, Way]:
    """Return the way of each line's arrow, or nothing if the arrows are parts of names."""
    if not re.search(r"[-–↔→\\]", text):
        return {}
    lines = text.split("\n")
    ways: dict[int, Way] = {
        at: "both" if re.search(_BOTH, line) else "one"
        for at, line in enumerate(lines, 1)
        if re.search(f"{_BOTH}|{_ONE}", re.sub(_QUOTED, "x", line))
    }
    edges = (at for at, line in content_lines(text)[1:] if re.search(r"\w[\s,;]+\S", line))
    joining = rf"[^\w\"']*({_QUOTED}|[^\s\"']+?)\s*({_BOTH}|{_ONE})"
    joins = all(at in ways for at in edges) and all(re.match(joining, lines[at - 1]) for at in ways)
    return ways if joins else {}


def _weights_as_cells(text: str) -> str:
    """Replace networkx's data, such as {'weight': 2}, by the weight alone."""

    def weight(data: re.Match[str]) -> str:
        return weight_in(data[0]) or ""

    text = re.sub(r"""(?m)(?<=[\w"')][ \t,;])"?\{(?:['"].{0,1000})?\}"?[ \t]*$""", weight, text)
    return re.sub(r"""(?<=, )\{(?:['"][^{}\n]*)?\}(?=\))""", weight, text)


def _one_edge_a_line(text: str) -> str:
    """Put each edge of `(a, b), (b, c)`, `{1 <-> 2, 2 <-> 3}`, `a -- b -- c` or `1-2,2-3` on its own line."""
    if re.fullmatch(rf"(?:\s*+(?:%[^\n]*|{_FACT}))++\s*", text) and "(" in text:
        return _facts_as_rows(text)
    text = re.sub(r"UndirectedEdge\[(\w+), *(\w+)\]", r"\1 <-> \2", text)
    text = re.sub(r"DirectedEdge\[(\w+), *(\w+)\]", r"\1 -> \2", text)
    if len(re.findall(r"(?m)^\([\d, ]+\) \([\d, ]+\)[ \d.]*$", text)) > 1:  # tuples as vertices
        return re.sub(r"\(([\d, ]+)\)", lambda name: re.sub("[, ]+", "_", name[1]), text)
    pair = rf"\(\s*({_NAME}\s*[,\s]\s*{_NAME}(?:\s*,\s*[-+\w.]*)?)\s*\)"
    if re.search(rf"(?m)(^|\[|\{{)[ \t]*{pair}", text):
        text = re.sub(pair, r"[\1]", text)
        return text if re.search(r"[\[{]\s*\[", text) else "[" + text + "]"
    arrow = rf"[ \t]*(?:<->|↔|--|{_ONE}|\\\[UndirectedEdge\])[ \t]*"
    chain = rf"{_NAME}(?:{arrow}{_NAME})+"
    rest = re.sub(rf"(?<![\w.]){chain}", "", text)
    if rest != text and re.fullmatch(r"[\s,;]*(?:\w*\[?[\[{][\s,;]*[]}]\]?)?[\s,;]*", rest):
        edges = []
        for chain_text in re.findall(chain, text):
            parts = re.split(f"({arrow})", chain_text)
            edges += [
                f"{parts[i]} {parts[i + 1].strip()} {parts[i + 2]}"
                for i in range(0, len(parts) - 1, 2)
            ]
        return "\n".join(edges)
    words = re.findall(r"[^\s,;]+", text[:2000])[:100]
    one_a_line = len(words) == len(text[:2000].split()[:100]) == text[:2000].strip().count("\n") + 1
    hyphened = all(
        re.fullmatch(r"\d+-\d+|\w-\w", w) or (one_a_line and w.count("-") == 1) for w in words
    )
    return re.sub(r"[,; \t]+", "\n", text).replace("-", " ") if words and hyphened else text


def _facts_as_rows(text: str) -> str:
    """Write facts such as `edge(a, b).` and `node(c).` as the lines of an edge list."""
    text = re.sub("%.*", "", text)
    facts = [(name, terms.replace(",", " ").split()) for name, terms in re.findall(_FACT, text)]
    if len({name for name, terms in facts if terms[1:]}) != 1 or ".." in text:
        raise InputError(
            "Its facts hold ranges, or not exactly one relation. Keep only the edges and vertices."
        )
    kept = (terms for name, terms in facts if terms[1:] or name in ("node", "vertex", "vtx"))
    return "\n".join(map(" ".join, kept))


def _nested(rows: list[Row], text: str, choices: GraphChoices) -> Readings:
    form = choices.form
    widths = {len(row.cells) for row in rows}
    if choices.ends_are_rows or (len(rows) == 2 and min(widths) > 3):
        return _readings(rows, replace(choices, is_array=True), nested=True)
    lists: Readings = {}
    if form in (None, "neighbours", "adjlist") and (form or widths != {len(rows)}):
        nested = nested_neighbours(rows, text, choices.base, form == "neighbours")
        lists = {
            "--format neighbours" + f" --base {first}" * (len(nested) > 1): Reading(
                "lists of neighbours", [sketch], [f"vertices counted from {first}"]
            )
            for first, sketch in nested.items()
        }
    if lists and (form or widths != {2} or says_neighbours(text)):
        return lists
    if form == "neighbours" or 0 in widths:
        raise InputError(
            f"Its {len(rows)} lists do not name neighbours among {len(rows)} vertices."
        )
    others = _readings(rows, replace(choices, header=choices.header or None), nested=True)
    return {option or "--format edgelist": reading for option, reading in others.items()} | lists


def _readings(
    rows: list[Row], choices: GraphChoices, nested: bool = False, spaced: bool = False
) -> Readings:
    form = choices.form
    if form == "neighbours":
        raise InputError("The format neighbours is a list of lists, such as [[2], [1, 3], [2]].")
    if _has_its_ends_in_rows(rows, choices):
        pairs = zip(rows[0].cells, rows[1].cells, strict=True)
        sketch = edges_in([Row(rows[0].line, list(pair)) for pair in pairs])
        return {"": Reading("edge list", [replace(sketch, columns="the two rows")])}
    of_lists = replace(choices, header=False) if nested and not choices.header else choices
    if form not in (None, "matrix") or (choices.ends and not form):
        return list_readings(rows, of_lists, spaced)
    is_wanted = bool(choices.two_mode)
    start = next((at for at, row in enumerate(rows[:3]) if row.cells[1:]), 0)
    if choices.two_mode is not False and (
        sides := two_mode_matrix(rows[start:], is_wanted, bool(form))
    ):
        return {"--format matrix": Reading("two-mode matrix", [sides], skipped(rows[:start]))}
    matrix = None if is_wanted else find_matrix(rows, choices.header)
    if form and matrix is None:
        check_widths(rows, len(rows))
        raise InputError("An adjacency matrix must be a square of numbers, perhaps with headers.")
    if not matrix or not (form or matrix.certain or matrix.plausible):
        return list_readings(rows, of_lists, spaced)
    reading = _matrix_reading([matrix], choices)
    if not (form or choices.directed or matrix.has_evidence):
        raise InputError(
            "It is a square of numbers that is not symmetric and has entries on its diagonal. Give "
            "--format matrix if it is an adjacency matrix, or --ends U,V if it lists edges."
        )
    is_in_doubt = matrix.differs_in_case and not matrix.is_loopless and choices.two_mode is None
    if is_in_doubt and (sides := two_mode_matrix(rows[len(matrix.titles) :], True, True)):
        return {"--two-mode no": reading, "--two-mode yes": Reading("two-mode matrix", [sides])}
    if form or matrix.certain:
        return {"--format matrix": reading}
    lists = list_readings(rows, of_lists, spaced)
    return {"--format matrix": reading} | {
        option or "--format edgelist": r for option, r in lists.items()
    }


def _has_its_ends_in_rows(rows: list[Row], choices: GraphChoices) -> bool:
    """Take two long rows as the tails and the heads only if the user says so."""
    is_a_pair = len(rows) == 2 and len(rows[0].cells) == len(rows[1].cells)
    if choices.ends_are_rows and not is_a_pair:
        raise InputError(
            "--ends rows needs two rows of one length: the edges' tails, and their heads."
        )
    is_open = not (choices.ends_are_rows or choices.form or choices.ends or choices.two_mode)
    is_long = len(rows[0].cells) > (2 if choices.is_array else 4)
    if is_a_pair and is_open and is_long and all(is_integer(c) for row in rows for c in row.cells):
        raise InputError(
            "Its two rows may hold the ends of an edge in each column. If so, give --ends rows, and "
            "otherwise --format edgelist or adjlist."
        )
    return choices.ends_are_rows


def _matrix_reading(matrices: list[Matrix], choices: GraphChoices) -> Reading[Sketch]:
    sketches = [matrix.sketch(choices.directed) for matrix in matrices]
    return Reading("adjacency matrix", sketches, skipped(matrices[0].titles))
