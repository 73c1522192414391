"""A graph exactly as a file gives it, before loops, repeats, weights and directions are settled."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from qquery._base.errors import InputError
from qquery._base.limits import pair_limit, require
from qquery._base.paths import shown
from qquery._files.readers.grid import is_integer

Way = Literal["one", "both", "unsaid"]


class Edge(NamedTuple):
    tail: str
    head: str
    way: Way
    weight: str | None
    line: int = 0


def check_order(vertices: int, *, unfinished: bool = False) -> None:
    """Refuse a graph past the limit. An `unfinished` count of its vertices is a lower bound."""
    pairs = max(vertices, 0) * (vertices - 1) // 2
    subject = f"A graph on {'at least ' * unfinished}{vertices:,} vertices"
    require(pair_limit(), pairs, subject, unfinished=unfinished)


@dataclass
class Sketch:
    names: dict[str, str] = field(default_factory=dict)
    """Each vertex's key in the file, with the name to show."""
    edges: list[Edge] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    typed: bool = False
    """Whether people type its names, so that two spellings may mean one vertex."""
    two_sided: bool = False
    """Whether an edge is expected at both of its ends, so that it is no repeat there."""
    columns: str = ""
    """The columns of a table that hold the ends, in words."""
    may_be_two_mode: bool = False
    """Whether a header gives the two ends the names of different things, such as user and film."""

    @classmethod
    def numbered(cls, order: int, first: int = 1, two_sided: bool = False) -> "Sketch":
        check_order(order)
        return cls({str(v): str(v) for v in range(first, first + order)}, two_sided=two_sided)

    @classmethod
    def of_two_modes(cls, left: Sequence[str], right: Sequence[str]) -> "Sketch":
        """Declare two kinds of vertex, under the keys `left v` and `right v`. Shared names show those."""
        check_order(len(left) + len(right))
        are_apart = set(left).isdisjoint(right)
        sides = [("left", v) for v in left] + [("right", v) for v in right]
        names = {f"{side} {v}": v if are_apart else f"{side} {v}" for side, v in sides}
        return cls(names, left_out=[f"two kinds of vertex, {len(left):,} and {len(right):,}"])

    def add(self, vertex: str) -> None:
        self.names.setdefault(vertex, vertex)

    def declare(self, vertex: str) -> None:
        if vertex in self.names:
            raise InputError(f"The vertex {shown(vertex)} is declared twice.")
        self.add(vertex)

    def join(
        self, tail: str, head: str, way: Way, weight: str | None = None, line: int = 0
    ) -> None:
        self.names.setdefault(tail, tail)
        self.names.setdefault(head, head)
        self.edges.append(Edge(tail, head, way, weight, line))

    def join_declared(
        self, where: str, ends: Iterable[str], way: Way, weight: str | None = None
    ) -> None:
        """Join two vertices that the file has listed or counted."""
        declared_ends = [str(int(v)) if v not in self.names and is_integer(v) else v for v in ends]
        if len(declared_ends) != 2 or not all(v in self.names for v in declared_ends):
            raise InputError(
                f"{where} should join two of the {len(self.names)} vertices that are declared, "
                f"not {shown(' '.join(declared_ends))}."
            )
        self.edges.append(Edge(declared_ends[0], declared_ends[1], way, weight))

    def label(self, labels: Mapping[str, str]) -> None:
        """Show labels as names, if every vertex has its own."""
        if labels.keys() == self.names.keys() and len(set(labels.values())) == len(labels):
            self.names = {vertex: labels[vertex] for vertex in self.names}
        elif labels:
            self.left_out.append("labels are repeated or missing, so vertices keep their ids")


def check_count(where: str, promised: object, counted: int, things: str) -> None:
    if promised is not None and str(promised) != str(counted):
        raise InputError(f"{where} promises {promised} {things}, but there are {counted}.")


def is_name(cell: str) -> bool:
    """Tell whether a cell could name a vertex, and is not a piece of code, markup or a sentence."""
    balanced = all(cell.count(a) == cell.count(b) for a, b in ("()", "[]"))
    code = re.search(r"[<>{}=\\]|^[*.$][a-zA-Z]|\(\)|[:;,!?]$|^[^\w\x80-\U0010ffff]+$", cell)
    return balanced and not code and cell.count(" ") < 6


def is_mutual(pairs: Set[tuple[Hashable, Hashable]]) -> bool:
    """Tell whether each pair is also there reversed, and none is a loop."""
    return all(u != v and (v, u) in pairs for u, v in pairs)
