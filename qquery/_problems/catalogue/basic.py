"""The named problems, each with its certificates and its symmetry group."""

import re
from collections.abc import Callable
from functools import cache
from itertools import combinations, permutations
from math import comb, perm

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import cell_limit, limit, require
from qquery._base.types import SYMBOL, UNREAD, Bools, Words
from qquery._problems.certificates import Structure
from qquery._problems.problem import Problem, Shape
from qquery._problems.structures.identity import ASSOCIATIVITY, Identity
from qquery._problems.structures.pattern import Pattern, slot_table
from qquery._problems.symmetry.symmetry import Symmetry


def at_least(name: str, size: int, least: int, positions: int, limit: str = "positions") -> None:
    if size < least:
        raise InputError(f"The size in {name} must be at least {least}.")
    require(limit, positions, name, "Choose a smaller size.")


def symmetric_group(n: int) -> list[list[int]]:
    return [[1, 0, *range(2, n)], [*range(1, n), 0]][: n - 1]


def relabellings(n: int, directed: bool) -> list[list[int]]:
    pairs = np.divmod(np.arange(n * n), n) if directed else np.triu_indices(n, 1)
    return [slot_table(n, directed)[np.ix_(g, g)][pairs].tolist() for g in symmetric_group(n)]


def subgraph(n: int, pattern: Pattern | str) -> Problem:
    """The function that is 1 when a graph contains a pattern, which need not be induced.

    Its positions are the pairs u < v in order, or u·n + v for a pattern with a directed edge or a
    loop. A symbol is the colour of an edge, and 0 is no edge. Source: Lee, Magniez and Santha,
    arXiv:1210.1014.

    Args:
        n: The number of vertices.
        pattern: A `Pattern`, or its text.

    Returns:
        The problem.

    Raises:
        InputError: The text is no pattern, or the size is out of range.

    >>> qquery.subgraph(3, "P3")("110")
    1
    """
    shown = f"subgraph:{n}:{pattern}"
    return named_subgraph(shown, n, Pattern.parse(pattern) if isinstance(pattern, str) else pattern)


def named_subgraph(name: str, n: int, pattern: Pattern) -> Problem:
    positions = n * n if pattern.directed else comb(max(n, 0), 2)
    at_least(name, n, 1 if pattern.directed else 2, positions, cell_limit())
    vertices = pattern.vertices
    count = perm(n, len(vertices)) if n >= pattern.order else 0
    own = set(pattern.slots(len(vertices), {v: i for i, v in enumerate(vertices)}))
    if len(dict(own)) < len(own):
        raise InputError(f"The pattern {pattern} gives one edge two colours.")

    @cache
    def copies() -> list[tuple[tuple[int, int], ...]]:
        require("certificates", count, name, "Choose a smaller size.")
        places = (
            dict(zip(vertices, p, strict=True)) for p in permutations(range(n), len(vertices))
        )
        return sorted({tuple(sorted(set(pattern.slots(n, place)))) for place in places if count})

    def holds(partial: Words) -> Bools:
        columns, held = np.ascontiguousarray(partial.T), np.zeros(len(partial), bool)
        for copy in copies():
            held |= np.logical_and.reduce([columns[j] == colour for j, colour in copy])
        return held

    def contains(words: Words) -> Bools:
        """Few words of many copies are searched one at a time."""
        if count <= min(200 * len(words), limit("certificates")):
            return holds(words)
        return np.array([pattern.copy_in(n, word) is not None for word in words], bool)

    colours = {e.colour for e in pattern.edges}
    return Problem(
        name,
        positions,
        max(2, max(colours) + 1),
        _evaluate=contains,
        _key=f"subgraph:{n}:{pattern}",
        _symmetries=[Symmetry(g) for g in relabellings(n, pattern.directed)],
        _structure=Structure(
            count,
            lambda: (dict(copy) for copy in copies()),
            contains,
            exact=len(colours) == 1,
            origin=pattern,
            symbol=min(colours) if len(colours) == 1 else None,
        ),
        _shape=Shape("digraph" if pattern.directed else "graph", n),
    )


def triangle(n: int) -> Problem:
    """The function that is 1 when a graph has a triangle.

    Its positions are the pairs u < v, in order. Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        n: The number of vertices.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.triangle(4)("110100")
    1
    """
    return named_subgraph(f"triangle:{n}", n, Pattern.parse("K3"))


def identity(n: int, text: str) -> Problem:
    """The function that is 1 when an operation on n elements breaks an identity.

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


def _identity(name: str, n: int, law: Identity) -> Problem:
    at_least(name, n, 1, n * n, cell_limit())
    if n == 1:
        only = np.zeros((1, 1), SYMBOL), np.zeros(1, bool)
        return Problem(name, 1, 2, _table=only, _symmetries=[], _shape=Shape("table", 1))
    count = n ** len({*law.operands, *range(len(law.names))})
    symmetries = [
        Symmetry(cells, g)
        for cells, g in zip(relabellings(n, True), symmetric_group(n), strict=True)
    ]
    if law.self_dual:
        symmetries.append(Symmetry([b * n + a for a in range(n) for b in range(n)]))

    def fails(partial: Words) -> Bools:
        require("steps", len(partial) * n ** len(law.names), name, "Choose a smaller size.")
        return law.fails(n, partial)

    return Problem(
        name,
        n * n,
        n,
        _evaluate=fails,
        _key=f"identity:{n}:{law}",
        _symmetries=symmetries,
        _structure=Structure(count, lambda: law.index_sets(n), fails, exact=False, origin=law),
        _shape=Shape("table", n),
    )


def associativity(n: int) -> Problem:
    """The function that is 1 when an operation on n elements is **not** associative.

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


def _of_weight(
    name: str, n: int, value: Callable[[int], bool], certificate_size: int, exact: bool = True
) -> Problem:
    at_least(name, n, 1, n)
    profile = np.array([value(w) for w in range(n + 1)])
    zeros_below = np.concatenate([[0], np.cumsum(~profile)])

    def holds(partial: Words) -> Bools:
        ones, unread = (partial == 1).sum(1), (partial == UNREAD).sum(1)
        return np.asarray(zeros_below[ones + unread + 1] == zeros_below[ones])

    return Problem(
        name,
        n,
        2,
        _evaluate=holds,
        _key=name,
        _symmetries=[Symmetry(g) for g in symmetric_group(n)],
        _structure=Structure(
            comb(n, certificate_size),
            lambda: combinations(range(n), certificate_size),
            holds,
            exact=exact,
            size=certificate_size,
        ),
        _by_weight=dict(enumerate(profile.tolist())),
    )


def _check_count(name: str, n: int, k: int) -> None:
    if not 0 <= k <= n:
        raise InputError(f"In {name}, k must be from 0 to n.")


def threshold(n: int, k: int) -> Problem:
    """The function that is 1 when at least k of n bits are 1.

    Args:
        n: The number of bits.
        k: The least number of ones.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.threshold(4, 2)("0110")
    1
    """
    _check_count(f"threshold:{n}:{k}", n, k)
    return _of_weight(f"threshold:{n}:{k}", n, lambda w: w >= k, k)


def exact(n: int, k: int) -> Problem:
    """The function that is 1 when exactly k of n bits are 1.

    Args:
        n: The number of bits.
        k: The number of ones.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.exact(3, 2)("111")
    0
    """
    _check_count(f"exact:{n}:{k}", n, k)
    return _of_weight(f"exact:{n}:{k}", n, lambda w: w == k, n)


def symmetric(bits: str) -> Problem:
    """The function whose value on an input with k ones is character k of `bits`.

    Args:
        bits: A 0 or a 1 for each number of ones from 0 to n.

    Returns:
        The problem.

    Raises:
        InputError: The text has other characters, or fewer than two.

    >>> qquery.symmetric("0110")("101"), qquery.symmetric("0110")("111")
    (1, 0)
    """
    if not re.fullmatch("[01]{2,}", bits):
        raise InputError(
            f"symmetric needs a 0 or 1 for each number of ones from 0 to n, not {bits!r}."
        )
    n = len(bits) - 1
    # To place the weight within a run of ones, read the ones below it and the zeros above it.
    sizes = {n + 1 - len(run) for run in re.findall("1+", bits)}
    are_unique = sizes == {n} or re.fullmatch("0*1+|1+0+", bits) is not None
    return _of_weight(
        f"symmetric:{bits}", n, lambda w: bits[w] == "1", max(sizes, default=n), are_unique
    )


def or_(n: int) -> Problem:
    """The function that is 1 when at least one of n bits is 1.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.or_(3)("010")
    1
    """
    return _of_weight(f"or:{n}", n, lambda w: w > 0, 1)


def and_(n: int) -> Problem:
    """The function that is 1 when all n bits are 1.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.and_(3)("111")
    1
    """
    return _of_weight(f"and:{n}", n, lambda w: w == n, n)


def parity(n: int) -> Problem:
    """The function that is 1 when an odd number of n bits are 1.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.parity(3)("011")
    0
    """
    return _of_weight(f"parity:{n}", n, lambda w: w % 2 == 1, n)


def majority(n: int) -> Problem:
    """The function that is 1 when more than half of n bits are 1.

    Args:
        n: The number of bits.

    Returns:
        The problem.

    Raises:
        InputError: A size is out of range, or past a limit.

    >>> qquery.majority(3)("011")
    1
    """
    return _of_weight(f"majority:{n}", n, lambda w: 2 * w > n, n // 2 + 1)


def distinctness(n: int, q: int) -> Problem:
    """The function that is 1 when two of n symbols are equal.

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
    at_least(name, min(n, q), 2, max(n, q))

    def holds(partial: Words) -> Bools:
        ordered = np.sort(partial, axis=1)
        repeated = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != UNREAD)
        return np.asarray(repeated.any(1) | (q < n))

    size = 0 if q < n else 2  # with fewer symbols than positions, every input has a collision
    symmetries = [Symmetry(g) for g in symmetric_group(n)]
    symmetries += [Symmetry(range(n), g) for g in symmetric_group(q)]
    structure = Structure(comb(n, size), lambda: combinations(range(n), size), holds, size=size)
    return Problem(
        name, n, q, _evaluate=holds, _key=name, _symmetries=symmetries, _structure=structure
    )


def ambainis() -> Problem:
    """1 when 4 bits are sorted, upwards or downwards.

    Source: Ambainis, quant-ph/0305028.

    >>> qquery.ambainis()("0011"), qquery.ambainis()("0101")
    (1, 0)
    """
    return Problem.from_function(
        lambda x: list(x) in (sorted(x), sorted(x, reverse=True)), 4, name="ambainis"
    )
