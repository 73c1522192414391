"""Every text file comes in through here: decoding, and errors that name the file."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import PathName, read_bytes, shown
from qquery._base.progress import notice
from qquery._files.readers.archives import Content, is_workbook, unpacked
from qquery._files.readers.binary import as_lines, refuse_unread
from qquery._files.readers.comments import content_lines

Item = TypeVar("Item")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


@dataclass
class Reading(Generic[Item]):
    """What a file holds, and what was assumed to read it.

    >>> _ = open("path.edges", "w").write("1 2\\n2 3\\n")
    >>> qquery.read_graphs("path.edges").format
    'edge list'
    """

    format: str
    """The format that the file was read as."""
    items: list[Item]
    """Its graphs, tables or functions."""
    notes: list[str] = field(default_factory=list)
    """What was assumed or left out."""
    summary: str = ""
    """What was found, in words."""
    others: dict[str, list[Item]] = field(default_factory=dict, repr=False, compare=False)
    """The items of each other reading that the file allows, under the option that picks it."""
    option: str = field(default="", repr=False, compare=False)
    """The option that picks this reading, if there are others."""
    variables: Sequence[str] = field(default=(), repr=False, compare=False)
    """What the file calls each position of its function."""

    def __str__(self) -> str:
        return "; ".join([f"{self.format}: {self.summary}", *self.notes])


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def a_few(names: Sequence[str]) -> str:
    """List names, but only the first few and the last of many."""
    return ", ".join(names if len(names) <= 8 else [*names[:4], "…", names[-1]])


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and (declared := re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)):
        encoding = None if declared[1].lower().startswith(b"utf") else declared[1].decode()
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"There is no text encoding {shown(encoding)}.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"It is not text in {encoding}: {error}.") from None
    # Any code page keeps different names different, so only their display is at stake.
    notes.append("not UTF-8, so read as Windows-1252 (--encoding changes that)")
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS)


@dataclass(frozen=True)
class TextFile:
    text: str
    """The text as it is, but for its line ends."""
    extension: str
    notes: list[str]
    """How it was unpacked and decoded. Readers add what they assume."""


def read_text(path: PathName, encoding: str | None = None, sheet: str | None = None) -> TextFile:
    notes: list[str] = []
    content = unpacked(Content(read_bytes(path), str(path)), notes)
    refuse_unread(content)
    text = as_lines(content.data, notes, encoding, sheet)
    if text is None:
        text = _decode(content.data, encoding, notes).lstrip("\ufeff")
    if is_workbook(content.data):
        notes += unused("a workbook", encoding=encoding)
    else:
        notes += unused("a file that is no workbook", sheet=sheet)
    text = re.sub("\r\r\n|\r\n?", "\n", text).rstrip("\x1a")
    if control := re.search("[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"It is not a text file (line {line}). Unpack it, or export it as CSV.")
    if not text.strip():
        raise InputError("The file is empty.")
    return TextFile(text, content.extension, notes)


def as_typed(text: str) -> str:
    """Remove what typing and pasting leave in a format that is made of lines and numbers.

    Full-width digits are folded only among numbers, and full-width separators only where the file
    has no ordinary ones, so two names never become one. An accent is the same whether it is
    part of its letter or follows it.
    """
    text = unicodedata.normalize("NFC", text)
    text = re.sub("[\x85\u2028\u2029\f]", "\n", re.sub("[\ufeff\u200b]", "", text))
    text = re.sub(r"(?m)^```[\w-]* *$", "", re.sub("[\xa0\u2007\u202f\u3000]", " ", text))
    if re.search("[０-９]", text) and (not re.search("[0-9]", text) or _is_numbers(text)):
        text = with_plain_digits(text)
    if not text.isascii() and not re.search(r"[,;\t]|\w +\w", text.partition("\n")[2]):
        text = text.translate({0xFEE0 + c: c for c in b",;"})
    return text


def with_plain_digits(text: str) -> str:
    return text.translate({0xFEE0 + c: c for c in b"0123456789"})


def _is_numbers(text: str) -> bool:
    """Tell whether the lines hold no letters, but for those of a heading."""
    lettered = [re.search(r"[^\W\d]", line) is not None for _, line in content_lines(text)]
    return False in lettered and not any(lettered[lettered.index(False) :])


def unused(form: str, **options: object) -> list[str]:
    """Return a note on each option that was given and cannot change the reading."""
    given = [name for name, value in options.items() if value is not None]
    return [
        f"--{name.replace('_', '-')} does not apply to {form}, and is ignored" for name in given
    ]


def tell_unused(form: str, **options: object) -> None:
    """Say which options have no effect, where there is no reading to carry the note."""
    for note in unused(form, **options):
        notice(note)


def from_match(text: str, start: str) -> str:
    """Keep the text from the first match on, so that a title is passed over.

    Line numbers stay as they are.
    """
    at = match.start() if (match := re.search(start, text, re.I | re.M)) else 0
    return "\n" * text.count("\n", 0, at) + text[at:]


def check_nesting(text: str) -> None:
    depth = deepest = 0
    for bracket in re.findall(r"[][{}()]", text):
        depth = depth + 1 if bracket in "[{(" else max(0, depth - 1)
        deepest = max(deepest, depth)
    require("nesting", deepest, "It")


def choose_format(given: str | None, known: Sequence[str]) -> str | None:
    if given is not None and given.lower() not in known:
        raise InputError(f"The format must be one of {', '.join(known)}, not {shown(given)}.")
    return given and given.lower()


def settle(readings: dict[str, Reading[Item]], judge: Callable[[Item], Any]) -> Reading[Item]:
    """Return the first reading, if all give the same answers. Each key is the option that picks one."""
    option, *other_options = readings
    first = readings[option]
    if not other_options:
        return first
    answers = [[judge(item) for item in reading.items] for reading in readings.values()]
    if any(answer != answers[0] for answer in answers):
        raise ambiguity("answers", [f"{key} [{each.format}]" for key, each in readings.items()])
    return replace(
        first,
        notes=[*first.notes, f"read as with {option}; the other readings give the same answer"],
        others={other: readings[other].items for other in other_options},
        option=option,
    )


def ambiguity(differing: str, options: Sequence[str]) -> InputError:
    """Make the error for a file whose readings differ in something that would be reported."""
    return InputError(
        f"It can be read in ways that give different {differing}. Choose with {' or '.join(options)}."
    )
