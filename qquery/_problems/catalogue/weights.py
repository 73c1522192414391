"""Boolean functions of the Hamming weight."""

import re

from qquery._base.errors import InputError
from qquery._problems.catalogue.common import at_least, symmetric_group
from qquery._problems.problem import Problem
from qquery._problems.promises import Weights
from qquery._problems.structures.subsets import OfWeight, Ones, WeightProfile
from qquery._problems.symmetry.symmetry import Symmetry


def _of_weight(
    name: str, profile: WeightProfile, certificate_size: int, exact: bool = True
) -> Problem:
    n = profile.n
    at_least(name, n, 1)
    is_threshold = len(profile.steps) + profile.first == 1 and profile[n]
    structure = (Ones if is_threshold else OfWeight)(profile, certificate_size, exact=exact)
    return Problem(
        name,
        n,
        2,
        _evaluate=structure.holds,
        _key=name,
        _symmetries=lambda: [Symmetry(g) for g in symmetric_group(n)],
        _structure=structure,
    )


def _between(n: int, least: int, most: int) -> WeightProfile:
    return WeightProfile(n, least == 0, [w for w in (least - 1, most) if 0 <= w < n])


def _check_count(name: str, n: int, k: int) -> None:
    if not 0 <= k <= n:
        raise InputError(f"In {name}, k must be from 0 to n.")


def threshold(n: int, k: int) -> Problem:
    """Return the function that is 1 when at least k of n bits are 1.

    Args:
        n: The number of bits.
        k: The least number of ones.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range.

    >>> qquery.threshold(4, 2)("0110")
    1
    """
    _check_count(f"threshold:{n}:{k}", n, k)
    return _of_weight(f"threshold:{n}:{k}", _between(n, k, n), k)


def exact(n: int, k: int) -> Problem:
    """Return the function that is 1 when exactly k of n bits are 1.

    Args:
        n: The number of bits.
        k: The number of ones.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range.

    >>> qquery.exact(3, 2)("111")
    0
    """
    _check_count(f"exact:{n}:{k}", n, k)
    return _of_weight(f"exact:{n}:{k}", _between(n, k, k), n)


def symmetric(bits: str) -> Problem:
    """Return the function whose value on an input with k ones is character k of `bits`.

    Args:
        bits: A 0 or a 1 for each number of ones from 0 to n, or a * where it is not promised.

    Returns:
        The problem.

    Raises:
        InputError: The text has other characters, or fewer than two.

    >>> qquery.symmetric("0110")("101"), qquery.symmetric("0110")("111")
    (1, 0)
    """
    if not re.fullmatch("[01*]{2,}", bits) or set(bits) == {"*"}:
        raise InputError(
            f"symmetric needs a 0, 1 or * for each number of ones from 0 to n, not {bits!r}."
        )
    n = len(bits) - 1
    if "*" in bits:
        promise = Weights(n, {weight: int(bit) for weight, bit in enumerate(bits) if bit != "*"})
        moves = list(map(Symmetry, symmetric_group(n)))
        name = f"symmetric:{bits}"
        return Problem(name, n, 2, _symmetries=moves, _key=name, _promise=promise)
    # To place the weight within a run of ones, read the ones below it and the zeros above it.
    sizes = {n + 1 - len(run) for run in re.findall("1+", bits)}
    are_unique = sizes == {n} or re.fullmatch("0*1+|1+0+", bits) is not None
    profile = WeightProfile(n, bits[0] == "1", [w for w in range(n) if bits[w] != bits[w + 1]])
    return _of_weight(f"symmetric:{bits}", profile, max(sizes, default=n), are_unique)


def or_(n: int) -> Problem:
    """Return the function that is 1 when at least one of n bits is 1.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range.

    >>> qquery.or_(3)("010")
    1
    """
    return _of_weight(f"or:{n}", _between(n, 1, n), 1)


def and_(n: int) -> Problem:
    """Return the function that is 1 when all n bits are 1.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range.

    >>> qquery.and_(3)("111")
    1
    """
    return _of_weight(f"and:{n}", _between(n, n, n), n)


def parity(n: int) -> Problem:
    """Return the function that is 1 when an odd number of n bits are 1.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range.

    >>> qquery.parity(3)("011")
    0
    """
    return _of_weight(f"parity:{n}", WeightProfile(n, False, range(n)), n)


def majority(n: int) -> Problem:
    """Return the function that is 1 when more than half of n bits are 1.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range.

    >>> qquery.majority(3)("011")
    1
    """
    return _of_weight(f"majority:{n}", _between(n, n // 2 + 1, n), n // 2 + 1)
