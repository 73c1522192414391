"""The one rule for a list of edges without a keyword: it must be regular.

A regular file has one separator, and columns that each keep one kind. A file that is not regular
may be some other format, or hold names with the separator in them, and is refused with its line.
"""

import re
from collections import Counter
from itertools import pairwise

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.comments import content_lines, marked_words
from qquery._files.readers.graphs.sketch import Sketch, is_name
from qquery._files.readers.grid import Row, is_integer, number, spelling

_NO_NUMBER = re.compile(r"(?i)nan?|n/a|null|none|[-+]?inf(inity)?|#[A-Z/0]+[!?]?")
_MISSING = ("", "None", "NA", "NaN", "nan")


def irregularity(rows: list[Row], spaced: bool) -> str | None:
    """Say why the rows are no edge list, if they are none. With `spaced`, spaces separate the cells."""
    edges = [row for row in rows if len(row.cells) > 1]
    if not edges:
        return None
    alone = [row for row in rows if len(row.cells) == 1]
    if len(alone) > 2 * len({row.cells[0] for row in alone}):
        return f"line {alone[0].line} and others hold one cell, and repeat each other"
    return _odd_ends(rows, edges, spaced) or _other_table(edges) or _odd_columns(edges, spaced)


def _odd_ends(rows: list[Row], edges: list[Row], spaced: bool) -> str | None:
    lines = _first_lines(rows)
    are_commas_stray = spaced or all(row.cells[0].endswith(",") for row in edges)
    for cell, line in lines.items():
        bare = cell.removesuffix(",")
        if cell and not is_name(cell if are_commas_stray or bare in lines else bare):
            return f"on line {line}, {shown(cell)} does not look like a vertex"
    if all(any(re.search(r"[,;]\S", cell) for cell in row.cells[:2]) for row in edges):
        return f"line {edges[0].line} has more than one separator"
    if all(any(": " in cell for cell in row.cells[:2]) for row in rows):
        return "every line has a colon, but no list of neighbours follows it"
    if several := _no_single_name(lines):
        return several
    odd = {cell for cell in lines if number(cell) is not None and re.search(r"\d[.,]\d", cell)}
    fractions = [cell for row in edges for cell in row.cells[:2] if cell in odd] if odd else []
    if len(edges) <= 2 * len(fractions) < 4 * len(edges):
        cell = fractions[0]
        return f"on line {lines[cell]}, {shown(cell)} looks like a weight and not a vertex"
    return None


def _first_lines(rows: list[Row]) -> dict[str, int]:
    """Return each name in the first two columns, with the line on which it first stands."""
    lines = {cell: line for line, cells in reversed(rows) for cell in cells[1::-1]}
    return dict(sorted(lines.items(), key=lambda entry: entry[1]))


def _no_single_name(lines: dict[str, int]) -> str | None:
    """Find a cell that stands for several vertices, such as `1,2,3`, or for none, such as `NaN`."""
    absent = [cell for cell in lines if _NO_NUMBER.fullmatch(cell)]
    if absent and len(lines) > len(absent) and all(map(is_integer, lines.keys() - {"", *absent})):
        return f"on line {lines[absent[0]]}, {shown(absent[0])} stands where a number is missing"
    parts = {cell: re.split(r"\s*[,;|]\s*", cell) for cell in lines if re.search("[,;|]", cell)}
    single = lines.keys() - parts.keys() - {""}
    is_numbered = bool(single) and all(map(is_integer, single))
    for cell, names in parts.items():
        if single.issuperset(names) or (is_numbered and all(map(is_integer, names))):
            return f"on line {lines[cell]}, {shown(cell)} may be several vertices in one cell"
    return None


def check_single_names(rows: list[Row]) -> None:
    if several := _no_single_name(_first_lines(rows)):
        raise InputError(
            f"It may be no list of edges: {several}. If that is one name, give --format edgelist."
        )


def _odd_columns(edges: list[Row], spaced: bool) -> str | None:
    width = max(len(row.cells) for row in edges)
    if spaced and width > 3 and (short := [row for row in edges if len(row.cells) < width]):
        return f"line {short[0].line} has {len(short[0].cells)} cells, and others have {width}"
    for column in range(2, width):
        if reason := _odd_column(edges, column, spaced):
            return reason
    is_one_row = width > 3 and len(edges) == 1
    if is_one_row and len({number(cell) is None for cell in edges[0].cells if cell}) == 1:
        return f"its one row of {width} cells does not say which are the ends"
    return None


def _odd_column(edges: list[Row], column: int, spaced: bool) -> str | None:
    """Say why the words of a further column may be the rest of a name, if they may."""
    given = [row for row in edges if "".join(row.cells[column : column + 1]) not in _MISSING]
    cells = {row.cells[column] for row in given}
    words = {cell for cell in cells if not re.fullmatch(r"[-+\d.,:/eETZ]*\d[Z.]?", cell)}
    if not words:
        return None
    is_full = all(len(row.cells) == len(edges[0].cells) for row in edges)
    if is_full and _are_labels(edges, words):
        return None
    first = next(row for row in given if row.cells[column] in words)
    if words != cells:
        odd = shown(first.cells[column])
        return f"column {column + 1} holds numbers, but {odd} on line {first.line}"
    if not spaced and len(given) < len(edges):
        return f"line {first.line} has more words than others; a name may hold the separator"
    numbered = all(is_integer(cell) for row in edges for cell in row.cells[:2])
    if spaced and column == 2 and not (numbered and len(given) == len(edges)):
        return f"line {first.line} holds more than an edge and numbers; a name may hold a space"
    return None


def _are_labels(edges: list[Row], words: set[str]) -> bool:
    """Tell whether the first two columns share names, and the words are none of theirs."""
    firsts, seconds = (_names_in(edges, column) for column in (0, 1))
    return not firsts.isdisjoint(seconds) and words.isdisjoint(firsts | seconds)


def _names_in(rows: list[Row], column: int) -> set[str]:
    return {row.cells[column] for row in rows if len(row.cells) > column}


def names_relations(rows: list[Row]) -> bool:
    """Tell whether the second column holds words that join the first to the third."""
    firsts, seconds, thirds = (_names_in(rows, column) for column in range(3))
    relation = seconds.isdisjoint(firsts | thirds) and all(number(cell) is None for cell in seconds)
    worded = any(number(cell) is None for cell in thirds)
    return relation and (not firsts.isdisjoint(thirds) or (worded and len(thirds) > len(seconds)))


def _other_table(edges: list[Row]) -> str | None:
    if len(edges) > 3 and all(re.fullmatch("[01]{2,} [01]", " ".join(row.cells)) for row in edges):
        return "it looks like a truth table"
    if all(number(cell) is not None for cell in _names_in(edges, 2)) and is_integer(
        edges[0].cells[1]
    ):
        return None
    if names_relations(edges):
        return "its second column seems to name a relation, which --format sif reads"
    firsts, seconds, thirds = (_names_in(edges, column) for column in range(3))
    worded = any(number(cell) is None for cell in thirds)
    apart = len(firsts | seconds) == 2 * len(edges)
    if worded and apart and not all(re.search(r"\d", cell) for cell in thirds):
        return f"line {edges[0].line} holds more than an edge and numbers"
    return None


def as_spelled(rows: list[Row], columns: slice) -> list[Row]:
    """Name the vertices of the rows.

    Among names, 1.0 and 1 are two vertices. Among numbers they are one, if each column keeps to one.
    """
    spellings = {spelling(cell): cell for row in rows for cell in row.cells[columns]}
    if all(spelled == cell for spelled, cell in spellings.items()):
        return rows
    if all(is_integer(cell) for cell in spellings.values() if cell):
        seen: dict[tuple[int, str], str] = {}
        for line, cells in rows:
            for place, cell in enumerate(cells[columns]):
                first = seen.setdefault((min(place, 1), cell), spelling(cell))
                if first != spelling(cell):
                    raise InputError(
                        f"Line {line} has {shown(spelling(cell))}, and an earlier one {shown(first)}: "
                        "they may be one vertex or two. Spell them alike, or rename one."
                    )
        for column in zip(*(row.cells[columns][:2] for row in rows if row.cells[1:]), strict=True):
            if len({"." in spelling(cell) for cell in column}) > 1 and any(
                c[:1] == "0" != c for c in column
            ):
                raise InputError("Its vertices are numbers in several spellings. Spell them alike.")
        return rows
    stop = columns.stop or 2**62
    return [Row(line, [*map(spelling, cells[:stop]), *cells[stop:]]) for line, cells in rows]


def check_comments(text: str, sketch: Sketch) -> None:
    """Refuse a line that may be a comment or an edge.

    A line such as `#tag bob` is a comment or an edge, and among names nothing says which.
    """
    if all(map(is_integer, sketch.names)):
        return
    start = min((edge.line for edge in sketch.edges if edge.line), default=len(text))
    for line, (first, *others) in marked_words(text):
        is_among_edges = len(others) == 1 and (line > start or not others[0][0].isalnum())
        if (
            first[1:] not in sketch.names
            and others
            and (others[0] in sketch.names or is_among_edges)
        ):
            raise InputError(
                f"Line {line} may be a comment, or an edge from {shown(first)}. Put a space after "
                "the mark of a comment, and quotes around such a name."
            )


def check_one_separator(text: str, mark: str) -> None:
    """Refuse lines that are divided in different ways.

    Where spaces also divide every line, the mark separates only if all lines have it alike.
    """
    if not all(" " in line for _, line in content_lines(text)):
        return
    lines = [(at, re.sub(r'"[^"]*"', "x", line).strip()) for at, line in content_lines(text)]
    if not all(" " in line for _, line in lines):
        return
    lines = lines[len(lines) > 2 and mark not in lines[0][1] :]  # a title
    squeezed = [(at, re.sub(f" *{mark} *", mark, line)) for at, line in lines]
    if not any(" " in line for _, line in squeezed):
        return
    is_uneven = len({f"{mark} " in line for _, line in lines}) > 1
    is_uneven = is_uneven and len({len(line.split()) for _, line in lines}) == 1
    for at, line in squeezed:
        if (
            is_uneven
            or line.count(mark) != squeezed[0][1].count(mark)
            or mark not in line.strip(mark)
        ):
            raise InputError(
                f"Line {at} is separated unlike the others: the separator may be a space or "
                f"{mark!r}. Put quotes around names that hold one, or give --format edgelist."
            )


def check_names(titles: list[Row], rows: list[Row]) -> None:
    """Refuse names that may have been misread.

    Among names, a row must not pass as a title, nor the halves of one name as two vertices.
    """
    if all(map(is_integer, {cell for row in rows for cell in row.cells[:2] if cell})):
        return
    used = Counter(cell for row in rows for cell in row.cells)
    for line, cells in titles:
        parts = {part for cell in cells for part in re.split(r"\W", cell) if part}
        shares_a_name = len(cells) > 1 and not parts.isdisjoint(used)
        is_marked = "" in cells[1:] or any(re.search(r"[^\W\d][|;:]\w|,$", cell) for cell in cells)
        if shares_a_name or (is_marked and len(" ".join(cells).split()) < 4):
            raise InputError(
                f"Line {line} may be a title or data. Choose with --header yes or --format."
            )
    is_ragged = len({len(row.cells) for row in rows}) > 1
    if is_ragged or len(rows[0].cells) > 2:
        pairs = Counter(pair for row in rows for pair in pairwise(row.cells))
        for (first, second), count in pairs.items():
            is_data = number(second) is not None or re.match(r"\d{4}-\d\d-", second)
            are_words = first and number(first) is None and (is_ragged or not is_data)
            if are_words and 1 < count == used[first] == used[second]:
                raise InputError(
                    f"{shown(first)} and {shown(second)} only ever stand together, so they may be one "
                    "name. Put quotes around it, or give --format."
                )
