"""Programs in the paper's language: a pattern, set sizes, degrees and a loading schedule."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from qquery._base.errors import InputError
from qquery._problems.structures.pattern import Pattern, link

Link = tuple[str, str]
Step = str | Link
_LARGEST = 10**15


def step_name(step: Step) -> str:
    return step if isinstance(step, str) else "-".join(step)


def _parse_step(pattern: Pattern, given: Any) -> Step:
    text = "-".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    ends = [end.strip() for end in re.split("->|[-<>]", text)]
    if len(ends) == 1 and ends[0] in pattern.vertices:
        return ends[0]
    if len(ends) == 2 and link(ends[0], ends[1]) in pattern.links:
        return link(ends[0], ends[1])
    hint = " A loop is loaded with its vertex." if len(ends) == 2 and ends[0] == ends[1] else ""
    raise InputError(f"{text!r} is no vertex or edge of the pattern {pattern}.{hint}")


def parse_schedule(pattern: Pattern, schedule: str | Iterable[Any]) -> list[Step]:
    """Check the rules: each vertex and edge once, and an edge only after both its ends."""
    items = schedule.split(",") if isinstance(schedule, str) else list(schedule)
    if items and str(items[0]).strip().lower() in ("setup", "set-up"):
        items = items[1:]
    steps: list[Step] = []
    for step in (_parse_step(pattern, item) for item in items):
        if step in steps:
            raise InputError(f"Schedule: {step_name(step)} is loaded twice.")
        if not isinstance(step, str) and (early := [end for end in step if end not in steps]):
            raise InputError(
                f"Schedule: the edge {step_name(step)} comes before its end {early[0]}."
            )
        steps.append(step)
    needed: list[Step] = [*pattern.links, *pattern.vertices]
    if missing := [step_name(s) for s in needed if s not in steps]:
        raise InputError(f"Schedule: {missing[0]} is never loaded.")
    return steps


class Program:
    """An algorithm in the paper's language, checked when it is made.

    Without `n`, sizes and degrees are exponents of n, such as "4/7". With `n` they are the integers
    r_i and d_ij themselves. A degree is that of the smaller set towards the larger.
    `admissible=False` waives the third admissibility condition, which the theorem's bound needs and
    the compiler does not: a pattern of one edge can be sparse only that way.

    `schedule` orders the loading of the vertices and edges of `pattern`.
    Source: Lee, Magniez and Santha, arXiv:1210.1014.

    >>> sizes, degrees = {1: "4/7", 2: "5/7", 3: 0}, {"1-2": "5/7", "2-3": "3/7", "1-3": 0}
    >>> program = qquery.Program("K3", sizes, degrees, "1,2,1-2,3,2-3,1-3")
    >>> print(qquery.program_cost(program))
    9/7
    """

    pattern: Pattern
    """The graph that is searched for."""
    n: int | None
    """The number of vertices that integer parameters are for, or None for exponents."""
    admissible: bool
    """Whether it must meet the third admissibility condition."""

    def __init__(
        self,
        pattern: Pattern | str,
        sizes: Mapping[Any, Any],
        degrees: Mapping[Any, Any],
        schedule: str | Iterable[Any],
        n: int | None = None,
        *,
        admissible: bool = True,
    ) -> None:
        self.pattern = Pattern.parse(pattern) if isinstance(pattern, str) else pattern
        self.n = n
        self.admissible = bool(admissible)
        if n is not None and not (isinstance(n, int) and 3 <= n <= _LARGEST):
            raise InputError(f"n must be an integer from 3 to 10^15, not {n!r}.")
        self.steps = parse_schedule(self.pattern, schedule)
        self._sizes = self._parameters("size", sizes, self.pattern.vertices)
        self._degrees = self._parameters("degree", degrees, self.pattern.links)
        self._check_admissible(covered=admissible)

    def __repr__(self) -> str:
        return f"<Program for {self.pattern}: {','.join(self.schedule)}>"

    @property
    def sizes(self) -> dict[str, Fraction]:
        """The size of the set of each vertex, by its name."""
        return dict(self._sizes)

    @property
    def degrees(self) -> dict[str, Fraction]:
        """The degree of each edge, by its name."""
        return {step_name(edge): degree for edge, degree in self._degrees.items()}

    @property
    def schedule(self) -> list[str]:
        """The names of the vertices and edges, in the order in which they are loaded."""
        return list(map(step_name, self.steps))

    def _parameters(
        self, kind: str, given: Mapping[Any, Any], keys: Iterable[Any]
    ) -> dict[Any, Fraction]:
        values: dict[Any, Fraction | None] = dict.fromkeys(keys)
        for name, value in given.items():
            key = _parse_step(self.pattern, name)
            if key not in values or values[key] is not None:
                raise InputError(f"{name!r} cannot be given a {kind}, or is given two.")
            if not re.fullmatch(r"-?\d{1,18}(\.\d{1,18}|/0*[1-9]\d{0,17})?", str(value).strip()):
                raise InputError(
                    f"The {kind} of {name} must be a number or a fraction, not {value!r}."
                )
            values[key] = number = Fraction(str(value).strip())
            if self.n is not None and number.denominator != 1:
                raise InputError(
                    f"With n given, the {kind} of {name} must be an integer, not {value}."
                )
        if missing := [step_name(key) for key, value in values.items() if value is None]:
            raise InputError(f"The {kind} of {missing[0]} is missing.")
        return {key: value for key, value in values.items() if value is not None}

    def _ordered(self, edge: Link) -> Link:
        """Return the end with the smaller set, then the other."""
        return edge if self._sizes[edge[0]] <= self._sizes[edge[1]] else (edge[1], edge[0])

    def _covers(self, edge: Link, vertex: str) -> bool:
        """Tell whether the vertices of this set have a mean degree of at least 1 in the edge's graph."""
        small = self._sizes[self._ordered(edge)[0]]
        vertex_size = self._sizes[vertex]
        if self.n is None:
            return small + self._degrees[edge] >= vertex_size
        return (2 * small + 1) * self._degrees[edge] >= 2 * vertex_size + 1

    def _dense(self, edge: Link) -> bool:
        small, large = self._ordered(edge)
        if self.n is None:  # on the boundary the constants are free, and sparse costs no more
            return self._sizes[small] + self._degrees[edge] > self._sizes[large]
        return self._covers(edge, large)

    def _check_admissible(self, covered: bool) -> None:
        low, high = (0, 1) if self.n is None else (1, (self.n - 1) // 2)
        for vertex, size in self._sizes.items():
            if not low <= size <= high:
                raise InputError(
                    f"Admissibility 1 (a set fits in the input): the size of {vertex} must be from "
                    f"{low} to {high}, not {size}."
                )
        for edge, degree in self._degrees.items():
            if not low <= degree <= (larger := self._sizes[self._ordered(edge)[1]]):
                raise InputError(
                    f"Admissibility 2 (a degree fits in the larger set): the degree of "
                    f"{step_name(edge)} must be from {low} to {larger}, not {degree}."
                )
        for vertex in self._sizes if covered else ():
            edges = [edge for edge in self._degrees if vertex in edge]
            if edges and not any(self._covers(edge, vertex) for edge in edges):
                raise InputError(
                    f"Admissibility 3 (a set is covered): the vertices of set {vertex} have a mean "
                    "degree below 1 in each of its graphs."
                )

    def at(self, n: int) -> "Program":
        """Find integer parameters near these exponents, which the compiler accepts.

        Each 2r + 1 is a multiple of the next smaller one, and r ≤ n/4 where n allows.

        Args:
            n: The number of the input's vertices.

        Returns:
            The program with integer sizes and degrees.

        Raises:
            InputError: n is out of range, or the program already has another.
        """
        if self.n is not None:
            if n != self.n:
                raise InputError(
                    f"This program's parameters are integers for n = {self.n}, not {n}."
                )
            return self
        if not 3 <= n <= _LARGEST:
            raise InputError(f"n must be from 3 to 10^15, not {n}.")
        sizes = {}
        last = 1
        most = 2 * max(1, n // 4) + 1
        for vertex in sorted(self._sizes, key=self._sizes.__getitem__):
            wanted = round(((2 * n ** float(self._sizes[vertex]) + 1) / last - 1) / 2)
            last *= 2 * max(0, min(wanted, (most // last - 1) // 2)) + 1
            sizes[vertex] = last // 2
        degrees = {}
        ratios = {}
        for edge, exponent in self._degrees.items():
            small, large = (sizes[end] for end in self._ordered(edge))
            h = ratios[edge] = (2 * large + 1) // (2 * small + 1)
            wanted = round(n ** float(exponent))
            dense = self._dense(edge) or h == 1
            degrees[edge] = (
                h * min(max(1, round(wanted / h)), small) if dense else min(wanted, h - 1)
            )
        for vertex in sizes:
            edges = [edge for edge in degrees if vertex in edge]
            if edges and all(
                degrees[e] < ratios[e] and self._ordered(e)[1] == vertex for e in edges
            ):
                edge = max(edges, key=lambda e: degrees[e] / ratios[e])
                degrees[edge] = ratios[edge]
        return Program(self.pattern, sizes, degrees, self.steps, n)
