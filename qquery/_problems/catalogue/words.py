"""Problems on words: search, counting, collisions and sums."""

from collections.abc import Callable
from itertools import combinations, permutations
from math import comb, factorial

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import cell_limit, require
from qquery._base.types import SYMBOL, Ints, Words
from qquery._problems.catalogue.common import at_least, symmetric_group
from qquery._problems.problem import Problem
from qquery._problems.promises import MarkedPositions
from qquery._problems.structures.subsets import Repeats, Subsets, ZeroSums
from qquery._problems.symmetry.symmetry import Symmetry
from qquery._problems.words import all_words, require_words


def _numbering(name: str, words: Words, values: Ints, symmetries: list[Symmetry]) -> Problem:
    """Number values that run from 0 up, without gaps."""
    count = max(2, int(values.max()) + 1)
    table = words.astype(SYMBOL), values.astype(bool if count == 2 else np.int32)
    return Problem(
        name, words.shape[1], 2, _table=table, _symmetries=symmetries, _names=range(count)
    )


def search(n: int) -> Problem:
    """Return the function that says which bit is 1, where exactly one is.

    Source: Grover, quant-ph/9605043.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.search(4)("0010")
    2
    """
    at_least(name := f"search:{n}", n, 1)
    require_words(name, n, 2, cell_limit())
    promise = MarkedPositions(n, 1)
    return Problem(name, n, 2, _symmetries=[], _key=name, _names=range(max(2, n)), _promise=promise)


def ordered_search(n: int) -> Problem:
    """Return the function that counts the zeros in a sorted input, which ends in at least one 1.

    Source: Childs, Landahl and Parrilo, quant-ph/0608161.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.ordered_search(4)("0001")
    3
    """
    at_least(name := f"ordered-search:{n}", n, 1)
    require_words(name, n, 2)
    return _numbering(name, np.triu(np.ones((n, n), SYMBOL)), np.arange(n), [])


def weight(n: int, m: int) -> Problem:
    """Return the function that counts the ones among n bits, modulo m.

    Source: Cornelissen, Mande, Ozols and de Wolf, arXiv:2112.14682.

    Args:
        n: The number of bits.
        m: The modulus.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.weight(5, 3)("11110")
    1
    """
    at_least(name := f"weight:{n}:{m}", min(n, m), 1)
    words = all_words(name, n, 2)
    return _numbering(name, words, words.sum(1) % m, list(map(Symmetry, symmetric_group(n))))


def interrogation(n: int) -> Problem:
    """Return the function whose value is the input itself, as a binary number.

    Source: van Dam, quant-ph/9805006.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.interrogation(3)("110")
    6
    """
    at_least(name := f"interrogation:{n}", n, 1)
    words = all_words(name, n, 2)
    return _numbering(name, words, np.arange(len(words)), [])


def _on_subsets(
    name: str, q: int, structure: Subsets, symbol_maps: Callable[[int], list[list[int]]]
) -> Problem:
    n = structure.positions

    def symmetries() -> list[Symmetry]:
        of_symbols = (Symmetry(range(n), g) for g in symbol_maps(q))
        return [*map(Symmetry, symmetric_group(n)), *of_symbols]

    return Problem(
        name,
        n,
        q,
        _evaluate=structure.holds,
        _symmetries=symmetries,
        _structure=structure,
        _key=name,
    )


def _check_sizes(name: str, n: int, q: int, k: int) -> None:
    at_least(name, n, 1)
    if q < 2:
        raise InputError(f"The alphabet in {name} must have at least 2 symbols.")
    if not 1 <= k <= n:
        raise InputError(f"In {name}, k must be from 1 to n.")


def distinctness(n: int, q: int) -> Problem:
    """Return the function that is 1 when two of n symbols are equal.

    Source: Ambainis, quant-ph/0311001.

    Args:
        n: The number of positions.
        q: The number of symbols, which are 0 to q − 1.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.distinctness(3, 4)("303")
    1
    """
    name = f"distinctness:{n}:{q}"
    at_least(name, n, 2)
    _check_sizes(name, n, q, 2)
    return _on_subsets(name, q, Repeats(n, q, 2), symmetric_group)


def k_distinctness(n: int, q: int, k: int) -> Problem:
    """Return the function that is 1 when k of n symbols are equal.

    Source: Ambainis, quant-ph/0311001.

    Args:
        n: The number of positions.
        q: The number of symbols, which are 0 to q − 1.
        k: How many must be equal.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.k_distinctness(4, 3, 3)("2122"), qquery.k_distinctness(4, 3, 3)("2121")
    (1, 0)
    """
    _check_sizes(name := f"k-distinctness:{n}:{q}:{k}", n, q, k)
    return _on_subsets(name, q, Repeats(n, q, k), symmetric_group)


def k_sum(n: int, q: int, k: int) -> Problem:
    """Return the function that is 1 when k of n symbols sum to 0 modulo q.

    Source: Belovs and Špalek, arXiv:1206.6528.

    Args:
        n: The number of positions.
        q: The number of symbols, which are 0 to q − 1.
        k: The number of terms.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.k_sum(3, 5, 2)("132"), qquery.k_sum(3, 5, 2)("133")
    (1, 0)
    """
    _check_sizes(name := f"k-sum:{n}:{q}:{k}", n, q, k)
    return _on_subsets(name, q, ZeroSums(n, q, k), lambda q: [[-s % q for s in range(q)]])


def collision(n: int) -> Problem:
    """Tell n symbols that are all different (0) from n in which each occurs twice or not at all (1).

    Source: Brassard, Høyer and Tapp, quant-ph/9705002.

    Args:
        n: The number of positions, and of symbols.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.collision(4)("3131"), qquery.collision(4)("3102")
    (1, 0)
    """
    at_least(name := f"collision:{n}", n, 2)
    require_words(name, n, n)
    if n % 2:
        raise InputError(f"The size in {name} must be even.")
    require(
        "domain",
        factorial(n) + comb(n, n // 2) * factorial(n) // 2 ** (n // 2),
        name,
        "Choose a smaller size.",
    )
    orders = np.array(list(permutations(range(n))))
    pairings = np.unique(orders // 2, axis=0)
    paired = np.vstack([np.array(chosen)[pairings] for chosen in combinations(range(n), n // 2)])
    table = (
        np.vstack([orders, paired]).astype(SYMBOL),
        np.arange(len(orders) + len(paired)) >= len(orders),
    )
    symmetries = [
        *map(Symmetry, symmetric_group(n)),
        *(Symmetry(range(n), g) for g in symmetric_group(n)),
    ]
    return Problem(name, n, n, _table=table, _symmetries=symmetries)


def ambainis() -> Problem:
    """Return the function that is 1 when 4 bits are sorted, upwards or downwards.

    Source: Ambainis, quant-ph/0305028.

    >>> qquery.ambainis()("0011"), qquery.ambainis()("0101")
    (1, 0)
    """
    return Problem.from_function(
        lambda x: list(x) in (sorted(x), sorted(x, reverse=True)), 4, name="ambainis"
    )
