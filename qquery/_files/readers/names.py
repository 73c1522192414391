"""Problems and patterns from the text that names them."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qquery._base.errors import InputError, suggestion
from qquery._base.limits import limit, limits
from qquery._base.paths import exists, is_file, serving, shown
from qquery._base.progress import notice
from qquery._files.readers import own_code
from qquery._files.readers.functions.formula import formula
from qquery._files.readers.functions.polynomials import anf
from qquery._files.readers.functions.values import bit_string_table
from qquery._files.readers.text import tell_unused
from qquery._files.readers.words import ListChoices
from qquery._problems.catalogue.composition import compose_problems, iterated
from qquery._problems.catalogue.graphs import bipartite, connectivity, graph_collision, st_connected
from qquery._problems.catalogue.identities import associativity, identity
from qquery._problems.catalogue.subgraphs import named_subgraph, triangle
from qquery._problems.catalogue.textbook import bernstein_vazirani, deutsch_jozsa, marked, simon
from qquery._problems.catalogue.weights import (
    and_,
    exact,
    majority,
    or_,
    parity,
    symmetric,
    threshold,
)
from qquery._problems.catalogue.words import (
    ambainis,
    collision,
    distinctness,
    interrogation,
    k_distinctness,
    k_sum,
    ordered_search,
    search,
    weight,
)
from qquery._problems.problem import Problem
from qquery._problems.structures.pattern import Pattern

_SEVERAL = re.compile(r":\d+((\.\.|, ?)\d+)+($|[:@])")


@dataclass(frozen=True)
class Family:
    arguments: str
    make: Callable[..., Problem]
    meaning: str
    only_compares: bool = False
    """Whether it asks only which symbols are equal. Its q may then be left out with its n."""


def _subgraph(n: int, text: str) -> Problem:
    return named_subgraph(f"subgraph:{n}:{text}", n, load_pattern(text))


def _graph_collision(text: str) -> Problem:
    with limits(pattern_vertices=limit("positions")):
        problem = graph_collision(load_pattern(text))
    problem.name = f"graph-collision:{text}"
    return problem


def _bits(bits: str) -> Problem:
    return Problem.from_table(bit_string_table(bits), 2, name=f"bits:{bits}")


def _nand_tree(depth: int) -> Problem:
    return iterated(f"nand-tree:{depth}", _bits("1110"), depth)


def _recursive_majority(depth: int) -> Problem:
    return iterated(f"recursive-majority:{depth}", majority(3), depth)


CATALOGUE = {
    "triangle": Family("n", triangle, "a graph on n vertices has a triangle"),
    "subgraph": Family("n:PATTERN", _subgraph, "it contains the pattern"),
    "connectivity": Family("n", connectivity, "it is connected"),
    "st-connectivity": Family("n", st_connected, "a path joins its first two vertices"),
    "bipartite": Family("n", bipartite, "it is bipartite"),
    "graph-collision": Family(
        "PATTERN", _graph_collision, "both ends of an edge of the pattern are marked"
    ),
    "associativity": Family("n", associativity, "an operation on n elements is not associative"),
    "identity": Family("n:IDENTITY", identity, "it breaks the identity, such as x*y=y*x"),
    "or": Family("n", or_, "one of n bits is 1"),
    "and": Family("n", and_, "all are 1"),
    "parity": Family("n", parity, "an odd number are 1"),
    "majority": Family("n", majority, "more than half are 1"),
    "threshold": Family("n:k", threshold, "at least k are 1"),
    "exact": Family("n:k", exact, "exactly k are 1"),
    "symmetric": Family(
        "BITS",
        symmetric,
        "the character that the number of ones picks, from 0, is 1; * is not promised",
    ),
    "ambainis": Family("", ambainis, "4 bits are sorted, either way"),
    "nand-tree": Family("d", _nand_tree, "a binary tree of NAND gates of depth d gives 1"),
    "recursive-majority": Family(
        "d", _recursive_majority, "a ternary tree of majority gates of depth d gives 1"
    ),
    "distinctness": Family(
        "n:q", distinctness, "two of n symbols from 0..q-1 are equal", only_compares=True
    ),
    "k-distinctness": Family("n:q:k", k_distinctness, "k of them are equal", only_compares=True),
    "k-sum": Family("n:q:k", k_sum, "k of them sum to 0 modulo q"),
    "collision": Family(
        "n", collision, "n symbols come in pairs, and are not all different", only_compares=True
    ),
    "search": Family("n", search, "value: which one of n bits is 1"),
    "marked": Family(
        "n:k", marked, "any of several values: which one of exactly k ones among n bits"
    ),
    "deutsch-jozsa": Family("n", deutsch_jozsa, "2^n bits are balanced, and not constant"),
    "bernstein-vazirani": Family(
        "n", bernstein_vazirani, "value: s, where position j of 2^n holds the parity of j & s"
    ),
    "simon": Family("n", simon, "value: the period of 2^n symbols under XOR, or 0 if all differ"),
    "ordered-search": Family("n", ordered_search, "value: the a < n zeros before the ones"),
    "weight": Family("n:m", weight, "value: the number of ones, modulo m"),
    "interrogation": Family("n", interrogation, "value: the input itself"),
    "bits": Family("BITS", _bits, "the character that the input numbers, in binary, is 1"),
    "formula": Family("FORMULA", formula, "the formula is true"),
    "anf": Family("POLYNOMIAL", anf, "the polynomial over GF(2), such as x1*x2+x3+1, is 1"),
}


def meanings() -> dict[str, str]:
    """Say when each problem of the catalogue is 1, under its name and arguments."""
    return {
        ":".join(filter(None, [name, entry.arguments])): entry.meaning
        for name, entry in CATALOGUE.items()
    }


def family(name: str) -> str | None:
    """Return the catalogue entry that a name starts with."""
    head = re.split("[:@]", name)[0].strip().lower()
    return head if head in CATALOGUE else None


def takes_text(name: str) -> bool:
    """Tell whether the problem's last argument is text, such as a pattern, and not a number."""
    head = family(name)
    return head is not None and CATALOGUE[head].arguments[-1:].isupper()


def takes_squares(name: str) -> bool:
    """Tell whether the problem's inputs are graphs or tables."""
    return family(name) in (
        "triangle",
        "subgraph",
        "connectivity",
        "st-connectivity",
        "bipartite",
        "associativity",
        "identity",
    )


def lacks_size(name: str) -> bool:
    """Tell whether the name is like `triangle` or `subgraph:K4`, to be sized by an input."""
    head = family(name)
    parts = name.split(":")[1:]
    if head is None or not CATALOGUE[head].arguments.startswith("n"):
        return False
    wanted = CATALOGUE[head].arguments.split(":")
    return len(parts) < len(wanted) or (wanted[-1].isupper() and not parts[0].isdecimal())


def with_size(name: str, size: int) -> str:
    head, *rest = name.split(":")
    entry = CATALOGUE[str(family(name))]
    lacks_alphabet = entry.only_compares and len(rest) == entry.arguments.count(":") - 1
    return ":".join([head, str(size), *[str(max(size, 2))] * lacks_alphabet, *rest])


def list_choices(name: str, problem: Problem | None) -> ListChoices:
    """Say what a name, and its problem if it has all its sizes, ask of an input."""
    head = None if "@" in name else family(name)
    only_compares = head is not None and CATALOGUE[head].only_compares
    choices = ListChoices(only_compares=only_compares, is_modular=head == "k-sum")
    if problem:
        return replace(
            choices,
            length=problem.positions,
            alphabet=problem.alphabet,
            variables=problem.shape.variables,
        )
    wanted = CATALOGUE[str(family(name))].arguments.split(":")[1:]
    given = name.split(":")[1:]
    if "q" in wanted and len(given) == len(wanted) and re.fullmatch("[0-9]{1,18}", given[0]):
        return replace(choices, alphabet=int(given[0]))
    return choices if only_compares else replace(choices, alphabet=2)


def catalogue_arguments(name: str) -> list[Any]:
    head = str(family(name))
    wanted = CATALOGUE[head].arguments.split(":") if CATALOGUE[head].arguments else []
    given = [part.strip() for part in name.split(":", len(wanted) or -1)[1:]]
    pairs = list(zip(wanted, given, strict=False))
    if len(given) != len(wanted) or any(
        w.islower() and not re.fullmatch("[0-9]{1,18}", g) for w, g in pairs
    ):
        raise InputError(
            f"Write {':'.join([head, *wanted])} with whole numbers, not {shown(name)}."
        )
    return [int(g) if w.islower() else g for w, g in pairs]


def _is_a_side(name: str) -> bool:
    """Tell whether the text can stand on one side of @. A formula needs brackets there."""
    is_bracketed = name.startswith("(") and name.endswith(")")
    return bool(family(name) or is_bracketed or exists(name) or own_code.NAME.fullmatch(name))


def load_problem(
    name: str | os.PathLike[str],
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    inputs: Sequence[str] | None = None,
    output: str | None = None,
) -> Problem:
    """Load a problem from a catalogue name such as "triangle:4", a formula, or the path of a truth table.

    Args:
        name: The problem. "F@G" composes two problems, "families.py:f:5" runs that file and calls its
            f(5), and `qquery problems` lists the catalogue.
        format: For a file, as for `read_truth_table`.
        encoding: For a file, as for `read_truth_table`.
        sheet: For a file, as for `read_truth_table`.
        inputs: For a file, as for `read_truth_table`.
        output: For a file, as for `read_truth_table`.

    Returns:
        The problem. For a file or a formula, its `source` says how it was read.

    Raises:
        InputError: Nothing has that name, the file is refused, or an option does not apply.

    >>> qquery.load_problem("or:2@and:3").positions
    6
    """
    if isinstance(name, str) and not exists(name):
        if _SEVERAL.search(name):
            raise InputError(
                f"{shown(name)} is a range or a list. Only `compare` and configs take several problems."
            )
        if own_code.NAME.fullmatch(name) and not ("@" in name and family(name)):
            tell_unused("a Python family", format=format, inputs=inputs, output=output)
            return own_code.own_problem(name)
    named = not (exists(name) or name == "-") or (family(str(name)) and not lacks_size(str(name)))
    if named and not re.search(r"[./\\]", str(name).partition(":")[0]):
        tell_unused(f"{shown(name)}, which is no file", format=format, inputs=inputs, output=output)
    if isinstance(name, str) and "@" in name and not exists(name):
        outer, inner = map(str.strip, name.split("@", 1))
        if _is_a_side(outer) and (_is_a_side(inner) or _is_a_side(inner.partition("@")[0])):
            return compose_problems(load_problem(outer), load_problem(inner))
    if (
        isinstance(name, str)
        and (head := family(name))
        and not (lacks_size(name) and is_file(name))
    ):
        return CATALOGUE[head].make(*catalogue_arguments(name))
    name = os.fspath(name)
    if name == "-" or exists(name):
        from qquery._files.readers.functions.read import read_truth_table

        reading = read_truth_table(
            name, format=format, encoding=encoding, sheet=sheet, inputs=inputs, output=output
        )
        notice(f"read {reading}")
        reading.items[0].source = str(reading)
        return reading.items[0]
    if not re.search(r"[./\\]", name) and re.search(
        r"[&|^~!+*∧∨¬⊕→↔(>]|==|\b(and|or|xor|not|iff|implies)\s|\sV\s", name, re.I
    ):
        return formula(name)
    hint = suggestion(name.split(":")[0].lower(), CATALOGUE)
    raise InputError(f"{name!r} is not a file or a problem of the catalogue. {hint}")


def load_pattern(name: str | os.PathLike[str]) -> Pattern:
    """Load a pattern from edges such as "1-2,2>3", a name such as "K4", or the path of a graph file.

    Args:
        name: The pattern. A file's whole-number weights are colours, and its loops and isolated
            vertices are kept.

    Returns:
        The pattern, for `subgraph` and the other functions that take one.

    Raises:
        InputError: The text names no pattern, or the file does not hold exactly one graph.

    >>> print(qquery.load_pattern("P3"))
    1-2,2-3
    """
    name = os.fspath(name)
    if name != "-" and not exists(name):
        if re.search(r"\.[a-z]\w*$|/", name, re.I):
            raise InputError(f"There is no pattern file {name!r}.")
        return Pattern.parse(name)
    from qquery._files.readers.graphs.read import read_graphs

    read = partial(read_graphs, name, directed=None, judge=lambda graph: set(graph.edges))
    try:
        reading = read(weights="colour")
    except InputError:  # weights that are no colours are ignored, and the notice says so
        reading = read()
    notice(f"read {reading}")
    if len(reading.items) != 1:
        raise InputError(f"{name}: a pattern file must hold one graph, not {len(reading.items)}.")
    return Pattern.from_networkx(reading.items[0])


def catalogue_problem(name: str) -> Problem:
    """Load a name that a file gives, which never makes qquery open another file."""
    with serving({}):
        if not family(name):
            raise InputError(f"{shown(name)} is not a problem of the catalogue.")
        return load_problem(name)
