"""UCINET's DL language, for one set of vertices."""

import re

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.graphs.sketch import Sketch, check_count
from qquery._files.readers.grid import Row, number, word_rows
from qquery._files.readers.text import from_match

_LAYOUTS = {
    "fm": "fullmatrix",
    "el1": "edgelist1",
    "nl1": "nodelist1",
    "uh": "upperhalf",
    "lh": "lowerhalf",
}
_SETTING = re.compile(
    r"\b(n|nm|nr|nc|format|diagonal)\b[\s=:]+(\w+)|(?:(?:row|col\w*)\s+)?labels\s+(embedded):?|(embedded)",
    re.I,
)


def read_dl(text: str) -> list[Sketch]:
    text = from_match(text, r"^[^\w\n]{0,40}dl\b")
    data = re.search(r"(?i)\bdata\s*:", text)
    if not data or not re.match(r"(?i)\W*dl\b", text):
        raise InputError("A DL file starts with `dl`, and has its entries after `data:`.")
    head, *lists = re.split(r"(?i)((?:\b\w+[ \t]+)?\blabels\s*:)", text[: data.start()])
    settings = {
        (match[1] or "embedded").lower(): (match[2] or "").lower()
        for match in _SETTING.finditer(
            head + " ".join(re.findall(r"(?im)^.*embedded.*$", "".join(lists)))
        )
    }
    layout = _LAYOUTS.get(settings.get("format", "fm"), settings.get("format"))
    if not settings.get("n", "").isdecimal() or layout not in _LAYOUTS.values():
        raise InputError(
            f"A DL file needs n=, and one of the formats {', '.join(_LAYOUTS.values())}. "
            "Two-mode data is read from Pajek files."
        )
    if settings.get("nm", "1") != "1":
        raise InputError("It holds several relations. Export one of them.")
    sketch = Sketch.numbered(int(settings["n"]), two_sided=True)
    listed = re.sub(r"(?im)^.*embedded.*$", "", lists[1]) if lists else ""
    labels = [cell for row in word_rows(listed) for cell in row.cells]
    rows = word_rows("\n" * text.count("\n", 0, data.end()) + text[data.end() :])
    embedded = "embedded" in settings
    if layout in ("edgelist1", "nodelist1"):
        _lists(sketch, rows, labels, layout == "edgelist1", embedded)
    else:
        diagonal = settings.get("diagonal") != "absent"
        labels = _matrix(sketch, rows, str(layout), diagonal, embedded) or labels
    if labels and not (embedded and len(labels) < len(sketch.names)):
        check_count("The header", len(sketch.names), len(labels), "labels")
    if labels:
        unnamed = [f"unnamed {v}" for v in range(len(labels) + 1, len(sketch.names) + 1)]
        sketch.label(dict(zip(sketch.names, labels + unnamed, strict=True)))
    return [sketch]


def _lists(sketch: Sketch, rows: list[Row], labels: list[str], pairs: bool, embedded: bool) -> None:
    """Read the lists of a section.

    Embedded labels are added to `labels` as they come.
    """
    numbers = {label.casefold(): str(v) for v, label in enumerate(labels, 1)}
    for line, cells in rows:
        ends, rest = (cells[:2], cells[2:]) if pairs else (cells, [])
        if len(rest) > 1 or (rest and number(rest[0]) is None):
            raise InputError(f"Line {line} has more than two vertices and a weight.")
        if embedded or ends[0].casefold() in numbers.keys() - sketch.names.keys():
            for label in ends:
                if label.casefold() not in numbers:
                    labels.append(label)
                    numbers[label.casefold()] = str(len(labels))
            ends = [numbers[label.casefold()] for label in ends]
        if ends[0] not in sketch.names:
            raise InputError(f"Line {line} names none of the {len(sketch.names)} vertices.")
        for head in ends[1:]:
            sketch.join_declared(f"Line {line}", (ends[0], head), "unsaid", *rest)


def _matrix(
    sketch: Sketch, rows: list[Row], layout: str, diagonal: bool, embedded: bool
) -> list[str]:
    """Join the entries, and return the embedded labels."""
    n = len(sketch.names)
    cells = [cell for row in rows for cell in row.cells]
    places = [
        [
            j
            for j in range(i if layout == "upperhalf" else 0, i + 1 if layout == "lowerhalf" else n)
            if diagonal or i != j
        ]
        for i in range(n)
    ]
    check_count("The header", sum(map(len, places)) + 2 * n * embedded, len(cells), "entries")
    entries = iter(cells)
    labels = [next(entries) for _ in range(n * embedded)]
    for i, columns in enumerate(places):
        if embedded and next(entries).casefold() != labels[i].casefold():
            raise InputError(
                f"Row {i + 1} should be labelled {shown(labels[i])}, as its column is."
            )
        for j, entry in zip(columns, entries, strict=False):
            if number(entry) is None:
                raise InputError(f"Row {i + 1} holds {shown(entry)}, which is not a number.")
            if number(entry):
                sketch.join(
                    str(i + 1), str(j + 1), "one" if layout == "fullmatrix" else "both", entry
                )
    return labels
