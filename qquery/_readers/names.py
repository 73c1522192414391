"""Problems and patterns from the text that names them."""

import os
import re
from collections.abc import Callable, Sequence
from typing import Any

from .._errors import InputError
from .._problems import catalogue
from .._problems.identity import ASSOCIATIVITY, Identity
from .._problems.pattern import Pattern
from .._problems.problem import Problem
from .._runtime import notice
from .functions.formula import formula
from .functions.read import bit_string_table, read_truth_table
from .graphs.read import read_graphs
from .text import shown, suggestion

_CATALOGUE: dict[str, tuple[str, Callable[..., Problem]]] = {
    "triangle": ("n", catalogue.triangle),
    "associativity": ("n", catalogue.associativity),
    "subgraph": (
        "n:PATTERN",
        lambda n, text: catalogue.named_subgraph(f"subgraph:{n}:{text}", n, load_pattern(text)),
    ),
    "identity": ("n:IDENTITY", catalogue.identity),
    "or": ("n", catalogue.or_),
    "and": ("n", catalogue.and_),
    "parity": ("n", catalogue.parity),
    "majority": ("n", catalogue.majority),
    "threshold": ("n:k", catalogue.threshold),
    "exact": ("n:k", catalogue.exact),
    "distinctness": ("n:q", catalogue.distinctness),
    "ambainis": ("", catalogue.ambainis),
    "bits": (
        "BITS",
        lambda bits: Problem.from_table(bit_string_table(bits), 2, name=f"bits:{bits}"),
    ),
    "formula": ("FORMULA", formula),
}


def family(name: str) -> str | None:
    """The catalogue entry that a name starts with."""
    head = name.split(":")[0].strip().lower()
    return head if head in _CATALOGUE else None


def lacks_size(name: str) -> bool:
    """Whether the name is like `triangle` or `subgraph:K4`, to be sized by an input."""
    head, parts = family(name), name.split(":")[1:]
    if head is None or not _CATALOGUE[head][0].startswith("n"):
        return False
    wanted = _CATALOGUE[head][0].split(":")
    return len(parts) < len(wanted) or (wanted[-1].isupper() and not parts[0].isdecimal())


def with_size(name: str, size: int) -> str:
    head, *rest = name.split(":")
    return ":".join([head, str(size), *rest])


def catalogue_arguments(name: str) -> list[Any]:
    head = str(family(name))
    wanted = _CATALOGUE[head][0].split(":") if _CATALOGUE[head][0] else []
    given = [part.strip() for part in name.split(":", len(wanted) or -1)[1:]]
    pairs = list(zip(wanted, given, strict=False))
    if len(given) != len(wanted) or any(
        w.islower() and not re.fullmatch("[0-9]{1,18}", g) for w, g in pairs
    ):
        raise InputError(
            f"Write {':'.join([head, *wanted])} with whole numbers, not {shown(name)}."
        )
    return [int(g) if w.islower() else g for w, g in pairs]


def origin_of(name: str) -> Pattern | Identity | None:
    """What the certificates of a named problem are copies of, found without making the problem."""
    head = family(name)
    if head == "triangle":
        return Pattern.parse("K3")
    if head == "associativity":
        return Identity.parse(ASSOCIATIVITY)
    if head == "subgraph":
        return load_pattern(catalogue_arguments(name)[1])
    return Identity.parse(catalogue_arguments(name)[1]) if head == "identity" else None


def load_problem(
    name: str | os.PathLike[str],
    *,
    format: str | None = None,
    encoding: str | None = None,
    inputs: Sequence[str] | None = None,
    output: str | None = None,
) -> Problem:
    """A catalogue name such as "triangle:4", a formula, or the path of a truth table."""
    if (
        isinstance(name, str)
        and (head := family(name))
        and not (lacks_size(name) and os.path.isfile(name))
    ):
        return _CATALOGUE[head][1](*catalogue_arguments(name))
    name = os.fspath(name)
    if name == "-" or os.path.exists(name):
        reading = read_truth_table(
            name, format=format, encoding=encoding, inputs=inputs, output=output
        )
        notice(f"read {reading}")
        reading.items[0].source = str(reading)
        return reading.items[0]
    if not re.search(r"[./\\]", name) and re.search(
        r"[&|^~!+*∧∨¬⊕(>]|\b(and|or|xor|not)\s", name, re.I
    ):
        return formula(name)
    hint = suggestion(name.split(":")[0].lower(), _CATALOGUE)
    raise InputError(f"{name!r} is not a file or a problem of the catalogue. {hint}")


def load_pattern(name: str | os.PathLike[str]) -> Pattern:
    """Edges such as "1-2,2>3", a name such as "K4", or the path of a graph file."""
    name = os.fspath(name)
    if name != "-" and not os.path.exists(name):
        if re.search(r"\.[a-z]\w*$|/", name, re.I):
            raise InputError(f"There is no pattern file {name!r}.")
        return Pattern.parse(name)
    reading = read_graphs(name, directed=None, judge=lambda graph: set(graph.edges))
    notice(f"read {reading}")
    if len(reading.items) != 1:
        raise InputError(f"{name}: a pattern file must hold one graph, not {len(reading.items)}.")
    return Pattern.from_networkx(reading.items[0])
