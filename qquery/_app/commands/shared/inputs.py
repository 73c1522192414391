"""An input file as words of the right problems, with the names that the file uses."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from qquery._app.commands.options import InputFileOptions
from qquery._app.commands.shared.named_input import Input, Rival
from qquery._app.commands.shared.problem import problem_of
from qquery._base.errors import InputError
from qquery._base.paths import is_file, naming, shown
from qquery._base.progress import notice
from qquery._files.readers.graphs.read import read_graphs
from qquery._files.readers.names import lacks_size, list_choices, takes_squares, with_size
from qquery._files.readers.tables.read import read_tables
from qquery._files.readers.text import Reading, read_text, tell_unused, unused
from qquery._files.readers.words import read_words
from qquery._problems.encoding import encode, vertices_in_order
from qquery._problems.problem import Problem
from qquery._problems.structures.graph_properties import StConnectivity
from qquery._problems.structures.pattern import slot_table
from qquery._problems.words import parse_word

_FILE_OPTIONS = {
    "word": ("header", "column"),
    "table": ("format", "base", "elements", "operation"),
    "graph": ("format", "base", "header", "ends", "weights", "case", "between", "two_mode"),
}
"""The options that apply to each kind of input file."""


def is_literal(name: str) -> bool:
    """Tell whether an input is given as a word such as 0110 or 3,10,2, and not as a file."""
    return re.fullmatch(r"[0-9]+([ ,]+[0-9]+)*", name) is not None and not is_file(name)


@dataclass(frozen=True)
class Inputs:
    items: list[Input]
    read: str | None
    """A sentence on what was read, if anything was."""


def problem_without_input(name: str, options: InputFileOptions) -> Problem:
    """Load the problem of a command that could take an input file, and was given none."""
    given = _file_options(options)
    del given["format"]
    tell_unused("a command without an input file", **given)
    return problem_of(name, options.truth_table)


def _file_options(options: InputFileOptions) -> dict[str, object]:
    given = vars(options) | {"format": options.truth_table.format}
    return {name: given[name] for name in sorted(set().union(*_FILE_OPTIONS.values()))}


def _yes(answer: str | None) -> bool | None:
    return None if answer is None else answer == "yes"


def _two_vertices(text: str, names: list[str]) -> tuple[int, int]:
    """Find the two vertices of "A,B". A name may itself hold a comma."""
    number = {name: vertex for vertex, name in enumerate(names)}
    commas = [match.start() for match in re.finditer(",", text)]
    splits = [(text[:at].strip(), text[at + 1 :].strip()) for at in commas]
    known = [ends for ends in splits if set(ends) <= number.keys()]
    if len(known) == 1 and known[0][0] != known[0][1]:
        return number[known[0][0]], number[known[0][1]]
    if len(splits) == 1 and not known:
        unknown = next(name for name in splits[0] if name not in number)
        nearest = get_close_matches(unknown, names, 1)
        hint = (
            f"Did you mean {shown(nearest[0])}?" if nearest else f"Its first is {shown(names[0])}."
        )
        raise InputError(f"--between: the graph has no vertex {shown(unknown)}. {hint}")
    raise InputError(
        f"--between takes two different vertices of the graph as A,B, not {shown(text)}."
    )


class InputReader:
    """Reads the inputs of a named problem. A name without a size gets that of each input."""

    def __init__(self, name: str, options: InputFileOptions) -> None:
        self._name = name
        self._options = options
        self._by_name: dict[str, Problem] = {}
        self._fixed = None if lacks_size(name) else self._loaded(name)
        self._sample = self._fixed or (self._sized(2) if takes_squares(name) else None)
        """One problem of the family, which shows what kind of input it takes."""
        self._kind = self._sample.shape.kind if self._sample else "word"

    def all_in(self, source: str) -> Inputs:
        """Read a file, or one word that is given as text."""
        ignored = self._unused_options(source)
        if is_literal(source):
            return Inputs([self._literal(source)], "; ".join([f"the word {source}", *ignored]))
        reading = self._reading(source)
        reading.notes += ignored
        pad = reading.format == "edge list"  # it cannot name isolated vertices
        if pad and self._fixed and len(reading.items[0]) < self._fixed.shape.size:
            reading.notes.append(f"isolated vertices added to make {self._fixed.shape.size}")
        with naming(source):
            items = [
                replace(self._converted(item, pad=pad), rivals=self._rivals(source, reading, k))
                for k, item in enumerate(reading.items)
            ]
        structure = items[0].problem.certificates.structure
        if isinstance(structure, StConnectivity) and len(items) == 1:
            first, second = (items[0].names[end] for end in (structure.s, structure.t))
            reading.notes.append(f"the path is sought between {first} and {second}")
        notice(f"read {reading}")
        return Inputs(items, str(reading))

    def only_one_in(self, source: str) -> Input:
        items = self.all_in(source).items
        if len(items) != 1:
            raise InputError(f"{source}: this command takes one input, not {len(items)}.")
        items[0].check_agreement()
        return items[0]

    def _rivals(self, source: str, reading: Reading[Any], number: int) -> list[Rival]:
        """Convert the other readings of one input. One that is no input of the problem is none."""
        rivals = []
        for option, others in reading.others.items():
            with suppress(InputError):
                other = self._converted(others[number], pad=True)
                rivals.append(Rival(other, source, [reading.option, option]))
        return rivals

    @property
    def _has_two_ends(self) -> bool:
        structure = self._sample.certificates.structure if self._sample else None
        return isinstance(structure, StConnectivity)

    def _loaded(self, name: str) -> Problem:
        if name not in self._by_name:
            options = replace(self._options.truth_table, format=None, sheet=None)
            self._by_name[name] = problem_of(name, options)
        return self._by_name[name]

    def _sized(self, size: int) -> Problem:
        return self._fixed or self._loaded(with_size(self._name, size))

    def _unused_options(self, source: str) -> list[str]:
        applying = _FILE_OPTIONS.get(self._kind, _FILE_OPTIONS["graph"])
        what = f"a file of {self._kind}s"
        if is_literal(source):
            applying = ()
            what = "a word"
        given = _file_options(self._options)
        notes = []
        if not self._has_two_ends:
            notes = unused("a problem other than st-connectivity", between=given.pop("between"))
        return notes + unused(what, **{name: given[name] for name in given if name not in applying})

    def _literal(self, text: str) -> Input:
        word = parse_word(text.replace(",", " "))
        sizes = {"word": len(word), "graph": math.isqrt(2 * len(word)) + 1}
        problem = self._sized(sizes.get(self._kind, math.isqrt(len(word))))
        return Input.numbered(problem, problem.domain.checked(word))

    def _reading(self, path: str) -> Reading[Any]:
        options = self._options
        text = options.truth_table
        if self._kind == "word":
            choices = list_choices(self._name, self._fixed)
            choices = replace(choices, column=options.column, header=_yes(options.header))
            with naming(path):
                return read_words(read_text(path, text.encoding, text.sheet), choices)
        if self._kind == "table":
            return read_tables(
                path,
                format=text.format,
                encoding=text.encoding,
                sheet=text.sheet,
                base=options.base,
                elements=options.elements.split(",") if options.elements else None,
                operation=options.operation,
                judge=self._value,
            )
        assert self._sample is not None
        return read_graphs(
            path,
            format=text.format,
            encoding=text.encoding,
            sheet=text.sheet,
            header=_yes(options.header),
            two_mode=_yes(options.two_mode),
            ends=options.ends,
            weights=options.weights or ("colour" if self._sample.alphabet > 2 else None),
            case=options.case,
            base=options.base,
            directed=self._kind == "digraph",
            arcs=self._sample.shape.arcs,
            judge=self._value,
        )

    def _converted(self, item: Any, *, pad: bool) -> Input:
        size = len(item.table if self._kind == "table" else item)
        problem = self._sized(max(size, 2 if self._kind == "graph" else 1))
        if self._kind in ("word", "table"):
            return Input(problem, encode(problem, item), list(getattr(item, "elements", ())))
        if (pad or not self._fixed) and size < problem.shape.size:
            item = item.copy()
            unused = (v for v in range(2 * problem.shape.size) if v not in item)
            item.add_nodes_from([next(unused) for _ in range(problem.shape.size - size)])
        names = list(map(str, vertices_in_order(item)))
        word = encode(problem, item)
        structure = problem.certificates.structure
        if self._options.between is not None and isinstance(structure, StConnectivity):
            first, second = _two_vertices(self._options.between, names)
            order = np.empty(len(names), int)
            order[[structure.s, structure.t]] = first, second
            order[structure.others] = np.delete(np.arange(len(names)), [first, second])
            word = word[
                slot_table(len(names), False)[order[structure.tails], order[structure.heads]]
            ]
            names = [names[vertex] for vertex in order]
        return Input(problem, word, names)

    def _value(self, item: Any) -> int | None:
        """Evaluate one reading of a file, so that the reader can tell whether its readings agree."""
        try:
            converted = self._converted(item, pad=True)
        except InputError:
            return None
        return converted.problem(converted.word)
