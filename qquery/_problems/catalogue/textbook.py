"""The promise problems of a first course."""

from qquery._base.errors import InputError
from qquery._base.limits import cell_limit, power, require
from qquery._problems.catalogue.common import at_least, symmetric_group
from qquery._problems.problem import Problem
from qquery._problems.promises import AnyMarkedPosition, ConstantOrBalanced, InnerProducts, Periods
from qquery._problems.relation import Relation
from qquery._problems.symmetry.symmetry import Symmetry


def _positions(name: str, n: int) -> int:
    at_least(name, n, 1)
    require(cell_limit(), power(2, n), f"An input of {name}")
    return int(2**n)


def deutsch_jozsa(n: int) -> Problem:
    """Return the function that is 1 on balanced inputs and 0 on constant ones. No other is promised.

    Source: Deutsch and Jozsa, Rapid solution of problems by quantum computation (1992).

    Args:
        n: The number of bits of an index. An input has 2^n positions.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.deutsch_jozsa(2)("0110"), qquery.deutsch_jozsa(2)("1111")
    (1, 0)
    """
    size = _positions(name := f"deutsch-jozsa:{n}", n)
    return Problem(
        name,
        size,
        2,
        _symmetries=lambda: list(map(Symmetry, symmetric_group(size))),
        _key=name,
        _promise=ConstantOrBalanced(size),
    )


def bernstein_vazirani(n: int) -> Problem:
    """Return the function that finds the number s, where position j holds the parity of j & s.

    Source: Bernstein and Vazirani, Quantum complexity theory (1993).

    Args:
        n: The number of bits of an index. An input has 2^n positions.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.bernstein_vazirani(2)("0110")
    3
    """
    size = _positions(name := f"bernstein-vazirani:{n}", n)
    return Problem(
        name, size, 2, _symmetries=[], _key=name, _names=range(size), _promise=InnerProducts(n)
    )


def simon(n: int) -> Problem:
    """Return the function that finds the period s, where the positions j and j ⊕ s are the equal ones.

    Its value is 0 where all symbols differ. Source: Simon, On the power of quantum computation (1994).

    Args:
        n: The number of bits of an index. An input has 2^n positions, and as many symbols.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.simon(2)("3131"), qquery.simon(2)("3102")
    (2, 0)
    """
    size = _positions(name := f"simon:{n}", n)
    return Problem(name, size, size, _key=name, _names=range(size), _promise=Periods(n))


def marked(n: int, k: int) -> Relation:
    """Return the relation that asks for the position of a 1, where exactly k of n bits are 1.

    Source: Boyer, Brassard, Høyer and Tapp, quant-ph/9605034.

    Args:
        n: The number of bits.
        k: The number of ones.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.marked(4, 2).answers("0110")
    (1, 2)
    """
    at_least(name := f"marked:{n}:{k}", n, 2)
    if not 1 <= k <= n:
        raise InputError(f"In {name}, k must be from 1 to n.")
    require(cell_limit(), n, f"An input of {name}")
    promise = AnyMarkedPosition(n, k)
    return Relation(name, n, 2, _symmetries=[], _key=name, _names=range(n), _promise=promise)
