"""An input file as words of the right problems, with the names that the file uses."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace as Options
from typing import Any, cast

from qquery._app.commands.shared.choices import problem_of
from qquery._base.errors import InputError
from qquery._base.paths import is_file, naming
from qquery._base.runtime import notice
from qquery._base.types import Words
from qquery._files.readers import names
from qquery._files.readers.graphs.read import read_graphs
from qquery._files.readers.tables.read import read_tables
from qquery._files.readers.text import Reading, refuse_unused
from qquery._files.readers.words import read_words
from qquery._problems.encoding import encode, position_name, vertices_in_order
from qquery._problems.problem import Problem
from qquery._problems.words import parse_word

_FILE_OPTIONS = {
    "word": (),
    "table": ("format", "base", "elements", "operation"),
    "graph": ("format", "base", "header", "weights", "case"),
}


@dataclass(frozen=True)
class Input:
    problem: Problem
    word: Words
    names: list[str]
    """What the file calls each vertex or element."""

    def describe(self, chosen: Sequence[int]) -> str:
        """The edges or cells at these positions, in the file's names."""
        kind, parts = self.problem.shape.kind, []
        for j in chosen:
            name, symbol = position_name(self.problem, j, self.names), self.word[j]
            if kind == "table":
                name += f"={self.names[symbol]}"
            elif kind == "word" or symbol != 1:
                name += f"={symbol}"
            parts.append(name)
        return ", ".join(parts)


def is_literal(name: str) -> bool:
    """Whether an input is given as a word such as 0110 or 3,10,2, and not as a file."""
    return re.fullmatch(r"[0-9]+([ ,]+[0-9]+)*", name) is not None and not is_file(name)


def every_input(problem: Problem) -> list[Input]:
    names = list(map(str, range(problem.shape.size)))
    return [Input(problem, word, names) for word in problem.inputs]


def read_inputs(o: Options) -> tuple[list[Input], str]:
    """The inputs, and a sentence on what was read. A problem without a size gets each input's."""
    open_size = names.lacks_size(o.problem)

    @cache
    def sized(size: int) -> Problem:
        return problem_of(o, names.with_size(o.problem, size))

    sample = (
        problem_of(o) if not open_size else sized(2) if names.takes_squares(o.problem) else None
    )
    kind = sample.shape.kind if sample else "word"
    applying = () if is_literal(o.input) else _FILE_OPTIONS.get(kind, _FILE_OPTIONS["graph"])
    others = {name for own in _FILE_OPTIONS.values() for name in own} - set(applying)
    what = "a word" if is_literal(o.input) else f"a file of {kind}s"
    refuse_unused(what, **{name: getattr(o, name) for name in sorted(others)})
    if is_literal(o.input):
        word = parse_word(o.input.replace(",", " "))
        size = {"word": len(word), "graph": math.isqrt(2 * len(word)) + 1}.get(
            kind, math.isqrt(len(word))
        )
        problem = sample if sample and not open_size else sized(size)
        own = Input(
            problem, problem.domain.checked(word), list(map(str, range(problem.shape.size)))
        )
        return [own], f"the word {o.input}"

    def converted(item: Any, pad: bool = True) -> Input:
        size = len(item.table if kind == "table" else item)
        problem = sample if sample and not open_size else sized(max(size, 2 * (kind == "graph"), 1))
        if kind in ("word", "table"):
            return Input(problem, encode(problem, item), list(getattr(item, "elements", ())))
        if (pad or open_size) and size < problem.shape.size:
            item = item.copy()
            unused = (v for v in range(2 * problem.shape.size) if v not in item)
            item.add_nodes_from([next(unused) for _ in range(problem.shape.size - size)])
        return Input(problem, encode(problem, item), list(map(str, vertices_in_order(item))))

    def judge(item: Any) -> int | None:
        try:
            found = converted(item)
        except InputError:
            return None
        return found.problem(found.word)

    common = {"format": o.format, "encoding": o.encoding, "judge": judge}
    reading: Reading[Any]
    if kind == "word":
        reading = read_words(o.input, encoding=o.encoding)
    elif kind == "table":
        elements = o.elements.split(",") if o.elements else None
        reading = read_tables(
            o.input, base=o.base, elements=elements, operation=o.operation, **common
        )
    else:
        header = None if o.header is None else o.header == "yes"
        weights = o.weights or ("colour" if sample and sample.alphabet > 2 else None)
        reading = read_graphs(
            o.input,
            header=header,
            weights=weights,
            case=o.case,
            base=o.base,
            directed=kind == "digraph",
            arcs=sample is None or sample.shape.arcs,
            **common,
        )
    pad = reading.format == "edge list"  # it cannot name isolated vertices
    if pad and sample and not open_size and len(cast(Any, reading.items[0])) < sample.shape.size:
        reading.notes.append(f"isolated vertices added to make {sample.shape.size}")
    notice(f"read {reading}")
    with naming(o.input):
        return [converted(item, pad) for item in reading.items], str(reading)


def one_input(o: Options) -> Input:
    inputs, _ = read_inputs(o)
    if len(inputs) != 1:
        raise InputError(f"{o.input}: this command takes one input, not {len(inputs)}.")
    return inputs[0]
