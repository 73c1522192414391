"""Whether an operation table breaks an identity, such as associativity."""

from functools import partial

import numpy as np

from qquery._base.types import SYMBOL
from qquery._problems.catalogue.common import at_least, relabellings, symmetric_group
from qquery._problems.problem import Problem, Shape
from qquery._problems.structures.failures import IdentityFailures
from qquery._problems.structures.identity import ASSOCIATIVITY, Identity
from qquery._problems.symmetry.symmetry import Symmetry


def identity(n: int, text: str) -> Problem:
    """Return the function that is 1 when an operation on n elements breaks an identity.

    Position a·n + b holds a*b.

    Args:
        n: The number of elements.
        text: An equation between products, written with `*`, `∘`, `◇`, `·` or the like.

    Returns:
        The problem.

    Raises:
        InputError: The text is no identity, or the size is out of range.

    >>> qquery.identity(2, "x ◇ y = y ◇ x")("0100")
    1
    """
    return _identity(f"identity:{n}:{text}", n, Identity.parse(text))


def _symmetries(n: int, law: Identity) -> list[Symmetry]:
    symmetries = [
        Symmetry(cells.positions, g)
        for cells, g in zip(relabellings(n, True), symmetric_group(n), strict=True)
    ]
    if law.self_dual:
        symmetries.append(Symmetry([b * n + a for a in range(n) for b in range(n)]))
    return symmetries


def _identity(name: str, n: int, law: Identity) -> Problem:
    at_least(name, n, 1)
    if n == 1:
        only = np.zeros((1, 1), SYMBOL), np.zeros(1, bool)
        return Problem(name, 1, 2, _table=only, _symmetries=[], _shape=Shape("table", 1))
    failures = IdentityFailures(name, law, n)
    return Problem(
        name,
        n * n,
        n,
        _evaluate=failures.holds,
        _key=f"identity:{n}:{law}",
        _symmetries=partial(_symmetries, n, law),
        _structure=failures,
        _shape=Shape("table", n),
    )


def associativity(n: int) -> Problem:
    """Return the function that is 1 when an operation on n elements is **not** associative.

    Position a·n + b holds a∘b. Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        n: The number of elements.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.associativity(2)("0110"), qquery.associativity(2)("1000")
    (0, 1)
    """
    return _identity(f"associativity:{n}", n, Identity.parse(ASSOCIATIVITY))
