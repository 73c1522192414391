"""Which two columns of a table hold the ends of its edges.

A header can say so. Otherwise they are the first two, unless there is evidence against that: the
two ends draw on one set of names, while a time, a date or a row number does not. Evidence never
chooses other columns. It only refuses the file, and points to `--ends`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from qquery._base.errors import InputError
from qquery._base.paths import shown
from qquery._files.readers.grid import Row, column_number, is_integer, number


def _any_case(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.I)


_SUFFIX = "([ _.-]?(node|vertex|id|name))*"
_TAIL = _any_case("(source|src|from|start|tail|origin|sender|ego|caller)" + _SUFFIX)
_HEAD = _any_case(
    "(target|dst|dest|destination|to|end|head|receiver|recipient|alter|callee)" + _SUFFIX
)
_NUMBERED = _any_case(
    r"(node|vertex|id|name|person|user|column|protein|gene)[ _.-]?[12abuv]"
    r"|[a-z]+[ _.-]?[12][ _.-]?(id|name)|[a-z]+[ _.-]?(id|name)[ _.-]?[12]"
    r"|[a-z]+[ _.-]([ab][ _.-](id|name)|(id|name)[ _.-][ab])"
)
_THIRD = _any_case(r"(node|vertex|id|name|person|user|protein|gene)[ _.-]?[3c]")
_ROLE = _any_case(
    "friend|follow|parent|child|manager|boss|neighbo|partner|contact|cit(ing|ed)|winner|loser|left|right"
    "|first|second|prev|next|source|target|from|node|vertex|home|away|reviewer"
)
_WEIGHT = _any_case("weight|colou?r")
_DATA = _any_case(
    r"|#|t|w|ts|index|row|no\.?|nr|unnamed: 0|(edge|link|row|event|message)?[ _]?id|edge"
    r"|(\w+[ _])?(time|date|day|year|weight)([ _]?stamp|time)?|count|value|score|colou?r|type|label"
)
_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d){1,2})([T ].*)?|\d\d?:\d\d([:.]\d+)*"
    r"|(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d"
)
_SECONDS_SINCE_1970 = re.compile(r"([6-9]\d{8}|1\d{9})(\d{3}){0,3}(\.\d+)?")
_MANY_NAMES = 8
"""So many shared names are no accident, as those between a few vertices and a few weights are."""


@dataclass(frozen=True)
class EndColumns:
    """The columns, from 0, that hold an edge's two ends and its weight."""

    tail: int = 0
    head: int = 1
    weight: int | None = 2

    def describe(self, header: Sequence[str] = ()) -> str:
        named = max(self.tail, self.head) < len(header)
        tail, head = (shown(header[i]) if named else i + 1 for i in (self.tail, self.head))
        return f"the columns {tail} and {head}"

    def picked(self, rows: list[Row]) -> list[Row]:
        """Return each row as its two ends and its weight."""
        columns = [self.tail, self.head, *([] if self.weight is None else [self.weight])]
        padding = [""] * (max(columns) + 1)
        padded = ((line, cells + padding) for line, cells in rows)
        return [Row(line, [cells[i] for i in columns]) for line, cells in padded]

    def others(self, width: int) -> list[int]:
        return [i for i in range(width) if i not in (self.tail, self.head, self.weight)]


def _matching(pattern: re.Pattern[str], header: Sequence[str]) -> list[int]:
    return [i for i, cell in enumerate(header) if pattern.fullmatch(cell)]


def named_ends(header: Sequence[str]) -> EndColumns | None:
    """Return the columns that a header names as the ends, if it does."""
    ends = _matching(_TAIL, header) + _matching(_HEAD, header)
    if not len(_matching(_TAIL, header)) == len(_matching(_HEAD, header)) == 1:
        ends = [] if _matching(_THIRD, header) else _matching(_NUMBERED, header)
    if len(ends) != 2:
        return None
    return EndColumns(ends[0], ends[1], next(iter(_matching(_WEIGHT, header)), None))


def names_two_kinds(tail: str, head: str) -> bool:
    """Tell whether two headers name different things, as user_id and film_id do, and not two roles."""
    stems = [
        re.sub(r"[ _.-]?(id|no|nr|number|code)?\d*$", "", cell.lower()) for cell in (tail, head)
    ]
    are_nouns = all(re.fullmatch(r"[^\W\d]{3,}", stem) and not _ROLE.search(stem) for stem in stems)
    is_one_kind = stems[0][:4] in stems[1] or stems[1][:4] in stems[0] or named_ends([tail, head])
    return are_nouns and not is_one_kind


def is_numbered_pair(top: Row, below: list[Row]) -> bool:
    """Tell whether a row starts as Town1,Town2 does, with a word that no row below has."""
    pair = re.fullmatch(r"([^\W\d]{2,}[ .-]?)[1A]\n\1[2B]", "\n".join(top.cells[:2]))
    names = (cell for row in below for cell in row.cells[:2])
    return bool(pair and below and not any(re.search(rf"^{pair[1]}|\d$", name) for name in names))


def with_possible_weight(columns: EndColumns, header: Sequence[str], rows: list[Row]) -> EndColumns:
    """Take numbers behind the ends as weights if some are 0, since such a row may be no edge."""
    widened = _with_weight(columns.tail, columns.head, header, len(header))
    if widened.weight == columns.weight:
        return columns
    values = set(map(number, {row.cells[2] for row in widened.picked(rows)} - {""}))
    return widened if 0 in values and None not in values else columns


def ends_beside_data(header: Sequence[str]) -> EndColumns | None:
    """Return the two columns that are left, if a header calls one of its first two a time or the like.

    Raises an error where more or fewer than two are left.
    """
    # In second place, t and w are the other end, as in s,t and v,w.
    data = [i for i in _matching(_DATA, header) if i != 1 or header[i].lower() not in ("t", "w")]
    if len(header) < 3 or not data or data[0] > 1:
        return None
    left = [i for i in range(len(header)) if i not in data]
    for pair in (["u", "v"], ["i", "j"]):
        if (lettered := [i for i in left if header[i].lower() in pair])[1:]:
            left = lettered
    if len(left) == 2:
        return _with_weight(left[0], left[1], header, len(header))
    if left[:1] == [1 - data[0]] and header[data[0]].lower() == "id":
        return None  # as in id,friend,weight
    raise InputError(
        f"Its column {shown(header[data[0]])} does not seem to hold an end of the edges. Name the "
        "two that do with --ends U,V."
    )


def calls_data(top: Row, below: list[Row]) -> bool:
    """Tell whether a row has a word such as `label` or `edge_id` above a column that never holds it."""
    words = {top.cells[i] for i in _matching(_DATA, top.cells) if i > 1 and len(top.cells[i]) > 1}
    return bool(words) and words.isdisjoint(cell for row in below for cell in row.cells)


def chosen_ends(names: Sequence[str], header: Sequence[str], width: int) -> EndColumns:
    """Return the columns that the user has chosen, by name or by number from 1."""
    tail, head = (column_number(name, list(header) or None, width) for name in names)
    if tail == head:
        raise InputError("--ends needs two different columns.")
    return _with_weight(tail, head, header, width)


def _with_weight(tail: int, head: int, header: Sequence[str], width: int) -> EndColumns:
    """Take the weight from the column that is named so, or else from the one behind the ends."""
    if named := [i for i in _matching(_WEIGHT, header) if i not in (tail, head)]:
        return EndColumns(tail, head, named[0])
    behind = max(tail, head) + 1
    is_other = behind < len(header) and re.search("(?i)time|date|id$|^t$", header[behind])
    return EndColumns(tail, head, behind if behind < width and not is_other else None)


@dataclass(frozen=True, eq=False)
class _Column:
    number: int
    cells: list[str]

    @cached_property
    def names(self) -> set[str]:
        return set(self.cells)

    @cached_property
    def is_time(self) -> bool:
        kinds = (_DATE, _SECONDS_SINCE_1970)
        return any(all(map(kind.fullmatch, self.names)) for kind in kinds)

    @cached_property
    def is_whole(self) -> bool:
        return all(map(is_integer, self.names))

    @cached_property
    def has_fractions(self) -> bool:
        return all(number(cell) is not None for cell in self.names) and not self.is_whole

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it goes up by one in each row, also behind a prefix, as in e1, e2, e3."""
        start = re.fullmatch(r"(\D*)([0-9]{1,18})", self.cells[0])
        if not start or len(self.names) < max(3, len(self.cells)):
            return False
        digits = len(start[2])
        expected = (f"{start[1]}{int(start[2]) + k:0{digits}}" for k in range(len(self.cells)))
        return all(map(str.__eq__, self.cells, expected))


@dataclass(frozen=True)
class _Pair:
    """Two columns, as the ends of the edges."""

    first: _Column
    second: _Column

    @cached_property
    def shared(self) -> int:
        return len(self.first.names & self.second.names)

    @cached_property
    def names(self) -> set[str]:
        return self.first.names | self.second.names

    @property
    def overlap(self) -> float:
        return self.shared / len(self.names)

    @cached_property
    def loops(self) -> float:
        """The share of the rows that join a vertex to itself."""
        return sum(map(str.__eq__, self.first.cells, self.second.cells)) / len(self.first.cells)

    def has(self, column: _Column) -> bool:
        return column in (self.first, self.second)

    @cached_property
    def has_repeats(self) -> bool:
        edges = set(zip(self.first.cells, self.second.cells, strict=True))
        return len(edges) < len(self.first.cells)

    @property
    def leaves_no_gap(self) -> bool:
        """Whether its names are all the numbers from 0 or 1 on, as two sides often are numbered."""
        return any(
            self.names == {str(start + k) for k in range(len(self.names))} for start in (0, 1)
        )


def objection(
    rows: list[Row], *, only_if_certain: bool = False, first_column: int = 1
) -> str | None:
    """Say why the first two columns may not be the ends, if there is a reason.

    `first_column` is the number that the rows' first column has in the file.
    """
    full = [row.cells for row in rows if len(row.cells) > 2]
    if 2 * len(full) <= len(rows):
        return None
    width = min(map(len, full))
    columns = [
        _Column(i + first_column, [cells[i] for cells in full]) for i in range(min(width, 32))
    ]
    given = _Pair(columns[0], columns[1])
    possible = [column for column in columns if not column.has_fractions]
    rivals = [_Pair(*pair) for pair in combinations(possible, 2) if pair[1] is not given.second]
    if not (given.first.is_time or given.second.is_time):
        rivals = [pair for pair in rivals if not (pair.first.is_time and pair.second.is_time)]
    rivals.sort(key=lambda pair: (pair.loops > 0.5, -pair.overlap))
    reason = _clear_reason(given, rivals)
    if not (reason or only_if_certain):
        reason = _doubtful_reason(given, rivals)
    if not reason:
        return None
    examples = [f"{p.first.number},{p.second.number}" for p in rivals[:1] if p.shared] or ["U,V"]
    return (
        f"The columns {first_column} and {first_column + 1} may not be the ends of its edges: {reason}. "
        f"Name the ends by their columns, as with --ends {examples[0]} "
        f"or --ends {first_column},{first_column + 1}."
    )


def _clear_reason(given: _Pair, rivals: list[_Pair]) -> str | None:
    times = [column for column in (given.first, given.second) if column.is_time]
    if times and not given.shared and rivals:
        has_other_ends = any(not (pair.first.is_time or pair.second.is_time) for pair in rivals)
        if has_other_ends or _DATE.fullmatch(times[0].cells[0]):
            return f"column {times[0].number} holds times or dates"
    for rival in rivals[:1]:
        is_far_better = rival.overlap >= max(0.5, 3 * given.overlap) and rival.loops < 0.05
        if is_far_better and rival.shared >= _MANY_NAMES:
            return _they_share(rival)
    return None


def _doubtful_reason(given: _Pair, rivals: list[_Pair]) -> str | None:
    fractions = [column for column in (given.first, given.second) if column.has_fractions]
    if fractions and not given.shared and rivals:
        return f"column {fractions[0].number} holds fractions"
    for rival in rivals:
        # A contact list repeats its pairs. Ratings that only look like vertices do too.
        is_simple = not (rival.has(given.first) and rival.has_repeats) and rival.loops < 0.05
        if is_simple and (counter := _id_beside(rival, given)):
            return f"column {counter.number} numbers the rows"
        if is_simple and rival.shared and _is_likelier(rival, given):
            return _they_share(rival)
    return None


def _is_likelier(rival: _Pair, given: _Pair) -> bool:
    if not given.shared and not given.leaves_no_gap:
        return rival.overlap > 0.1 or rival.shared >= _MANY_NAMES
    is_clean = not (rival.loops or rival.has_repeats)
    return is_clean and bool(given.loops or given.has_repeats) and rival.overlap >= given.overlap


def _id_beside(rival: _Pair, given: _Pair) -> _Column | None:
    """Find a given column that counts the rows, and is not the children in a tree or a star."""
    counters = [column for column in (given.first, given.second) if column.counts_rows]
    if not counters or any(map(rival.has, counters)):
        return None
    if len(counters) == 2:
        is_id = bool(rival.shared)
    elif given.shared:
        is_id = bool(rival.shared) and not _is_forest(given)
    elif given.leaves_no_gap:
        is_id = False
    else:
        are_alike = rival.first.is_whole == rival.second.is_whole and not rival.loops
        stands_out = counters[0] is given.first or counters[0].is_whole != rival.first.is_whole
        is_id = bool(rival.shared) or (are_alike and stands_out)
    return counters[0] if is_id else None


def _is_forest(pair: _Pair) -> bool:
    import networkx

    edges = zip(pair.first.cells, pair.second.cells, strict=True)
    return bool(networkx.is_forest(networkx.MultiGraph(list(edges))))


def _they_share(pair: _Pair) -> str:
    return (
        f"the columns {pair.first.number} and {pair.second.number} draw on one set of names more "
        "than those do"
    )
