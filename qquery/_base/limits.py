"""Every size limit. Each is checked against an estimate before the work starts."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from qquery._base.errors import InputError, LimitError, suggestion

DEFAULTS: dict[str, tuple[int, str]] = {
    "file_bytes": (64 * 2**20, "bytes in a text file"),
    "nesting": (64, "levels of brackets in a file or formula"),
    "positions": (5000, "positions in an input"),
    "cells": (
        5_000_000,
        "positions of a graph, of a table, or of a list whose certificates are short",
    ),
    "vertex_pairs": (
        50_000_000,
        "pairs of vertices in a graph that is read, or tested for triangles",
    ),
    "leaves": (2**20, "leaves in a formula or a composition"),
    "domain": (2**18, "inputs to list"),
    "orbits": (2000, "orbits of inputs to list, where the inputs are too many"),
    "pairs": (5_000_000, "pairs of a positive and a negative input for explicit vectors"),
    "certificates": (100_000, "certificate sets to list"),
    "graph_edges": (25_000_000, "learning-graph edges"),
    "listed_edges": (1_000_000, "edges to list a graph that has a closed form"),
    "pattern_vertices": (8, "vertices in a pattern"),
    "qubits": (24, "qubits for a state vector"),
    "gates": (3_000_000, "gates in a circuit"),
    "circuit_bytes": (2**29, "bytes in a saved circuit"),
    "steps": (20_000_000_000, "elementary steps to simulate, compile or check"),
    "memory": (8 * 10**9, "bytes of memory"),
    "tasks": (1_000_000, "tasks in an experiment"),
}

LARGEST_SIZE = 10**15
"""The largest n of a problem. Up to here every size is exact in floating point."""
_MOST_DIGITS = 300
_PAST_ANY_MEMORY = 10**11
_PAST_ANY_MACHINE = {"memory": 10**13, "steps": 10**16, "qubits": 40}
"""Past these, and past so many items of any other kind, a refusal does not suggest a higher limit."""
_FRAMES_A_LEVEL = 16
"""The most calls that are open for each level of brackets."""
_MOST_FRAMES = 50_000
"""Many more could overflow the interpreter's own stack."""
_changed: ContextVar[dict[str, int] | None] = ContextVar("limits", default=None)


def changed_limits() -> dict[str, int]:
    """Return the limits that an enclosing `limits` block has set."""
    return dict(_changed.get() or {})


@contextmanager
def limits(**values: float) -> Iterator[None]:
    """Change limits inside a `with` block, as in `with qquery.limits(domain=2**20): ...`.

    Args:
        **values: The new value of each limit, under its name in the manual's list of limits.

    Returns:
        A context manager, which restores the old values at the end.

    Raises:
        InputError: There is no such limit, or a value is not a positive number.

    >>> with qquery.limits(pattern_vertices=9):
    ...     len(qquery.Pattern.parse("C9").edges)
    9
    """
    for name, value in values.items():
        if name not in DEFAULTS:
            raise InputError(f"There is no limit {name!r}. {suggestion(name, DEFAULTS)}")
        if not 1 <= value < math.inf:
            raise InputError(f"The limit {name} must be a number of at least 1, not {value}.")
    token = _changed.set(changed_limits() | {name: int(v) for name, v in values.items()})
    frames = sys.getrecursionlimit()
    if "nesting" in values:
        sys.setrecursionlimit(max(frames, min(_FRAMES_A_LEVEL * limit("nesting"), _MOST_FRAMES)))
    try:
        yield
    finally:
        sys.setrecursionlimit(frames)
        _changed.reset(token)


def limit(name: str) -> int:
    """Return the limit in force."""
    return changed_limits().get(name, DEFAULTS[name][0])


def cell_limit() -> str:
    """Return the limit on a graph or a table. Where `positions` has been set, that holds for them too."""
    changed = changed_limits()
    return "positions" if "positions" in changed and "cells" not in changed else "cells"


def pair_limit() -> str:
    """Return the limit on a graph for triangles. Where `cells` has been set, that holds for it too."""
    changed = changed_limits()
    is_set = "vertex_pairs" not in changed and ("cells" in changed or "positions" in changed)
    return cell_limit() if is_set else "vertex_pairs"


def amount(value: float) -> str:
    """Return a count for people, however large."""
    if value < 10**12:
        return f"{int(value):,}"
    if value == math.inf:
        return f"more than 1e{_MOST_DIGITS}"
    exponent = math.log10(value)
    return f"{10 ** (exponent % 1):.1f}e{int(exponent)}"


def power(base: int, exponent: int) -> float:
    """Return a power exactly, or infinity if it is too large to be worth its digits."""
    return math.inf if exponent * math.log10(base) > _MOST_DIGITS else int(base**exponent)


def choices(count: int, size: int) -> float:
    """Return a binomial coefficient in the same way."""
    smaller = min(size, count - size)
    if smaller > 0 and power(count // smaller, smaller) == math.inf:
        return math.inf
    exact = math.comb(count, size)
    return exact if exact < 10**_MOST_DIGITS else math.inf


def require(
    name: str, estimate: float, subject: str, advice: str = "", *, unfinished: bool = False
) -> None:
    """Refuse `subject` if its estimate is past the limit `name`.

    The refusal gives a value of the limit that admits the estimate. An `unfinished` count is only
    what has been seen so far, so the refusal gives no such value.
    """
    if estimate <= limit(name):
        return
    if estimate > _PAST_ANY_MACHINE.get(name, _PAST_ANY_MEMORY):
        remedies = ["No machine could do that.", advice]
    else:
        value = "VALUE" if unfinished else math.ceil(estimate)
        remedies = [
            advice,
            f"To raise the limit, use --limit {name}={value} or qquery.limits({name}={value}).",
        ]
    need = amount(estimate) if estimate == math.inf else f"about {amount(estimate)}"
    if unfinished:
        need = f"more than {amount(limit(name))}"
    raise LimitError(
        f"{subject} needs {need} {DEFAULTS[name][1]}; the limit is {amount(limit(name))}. "
        + " ".join(filter(None, remedies))
    )
