"""Guessing an input of high sensitivity. A guess counts only as far as evaluation confirms it."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

import numpy as np

from qquery._base.errors import LimitError
from qquery._base.types import SYMBOL, Ints, Words
from qquery._problems.problem import Problem
from qquery._problems.sensitivity import Changes, value_changes
from qquery._problems.structures.identity import Identity
from qquery._problems.structures.pattern import Pattern

_LISTED_LOOKUPS = 2_000_000
"""So many neighbours are looked up in a listed function, and so many cells compared for blocks."""
_MOST_CHANGES = 5000
"""Where each changed word has to be evaluated whole, only so many are tried."""
_ALL_SYMBOLS = 6


def sensitive_input(problem: Problem) -> Changes:
    """The most sensitive of the inputs that are tried. If time runs out, the best so far."""
    none = np.zeros(0, int)
    first = problem.inputs[0] if problem.domain.listable else np.zeros(problem.positions, SYMBOL)
    best = Changes.single(first, none, none)
    with suppress(LimitError):
        for found in _listed(problem) if problem.domain.listable else _guessed(problem):
            best = max(best, found, key=lambda changes: changes.count)
            if best.count > 0.9 * problem.positions:
                break
    return best


def _confirmed(problem: Problem, word: Words) -> Changes:
    """One new symbol for each position at which some symbol that is tried changes the value."""
    q, origin = problem.alphabet, problem.certificates.origin
    cheap = isinstance(origin, Identity) or (
        isinstance(origin, Pattern) and not origin.directed and q == 2
    )
    left = np.arange(len(word) if cheap else min(len(word), _MOST_CHANGES))
    options = [(word + shift) % q for shift in range(1, min(q, _ALL_SYMBOLS))]
    if q > _ALL_SYMBOLS and not cheap:
        options += [np.roll(word, 1), *(0 * word + symbol % q for symbol in range(-3, 2))]
    positions, symbols = list[Ints](), list[Ints]()
    for option in options:
        hit = value_changes(problem, Changes.single(word, left, option[left]))
        positions.append(left[hit])
        symbols.append(option[left[hit]])
        left = left[~hit]
    return Changes.single(word, np.concatenate(positions), np.concatenate(symbols))


def _guessed(problem: Problem) -> Iterator[Changes]:
    guesses = {"word": _words, "table": _tables}.get(problem.shape.kind, _graphs)
    return (_confirmed(problem, word.astype(SYMBOL)) for word in guesses(problem))


def _graphs(problem: Problem) -> Iterator[Ints]:
    """Some hubs joined to equal cliques, which is how sparse saturated graphs look; and two halves."""
    n, origin = problem.shape.size, problem.certificates.origin
    order, vertex = len(origin.vertices) if isinstance(origin, Pattern) else 3, np.arange(n)
    pairs = np.triu_indices(n, 1) if problem.shape.kind == "graph" else np.divmod(range(n * n), n)
    colours = [edge.colour for edge in origin.edges] if isinstance(origin, Pattern) else [1]
    for size, hubs in product(range(1, order), range(order - 2, -1, -1)):
        if hubs + size < order:
            first, second = (np.where(vertex < hubs, -1, (vertex - hubs) // size)[p] for p in pairs)
            joined = (first == second) | (np.minimum(first, second) < 0)
            yield max(colours) * (joined & (pairs[0] != pairs[1]))
    yield pairs[0] % 2 == pairs[1] % 2
    yield from _certificates(problem) if n <= 20 else ()


def _tables(problem: Problem) -> Iterator[Ints]:
    n = problem.shape.size
    a, b = np.divmod(np.arange(n * n), n)
    for table in (
        (a + b) % n,
        a,
        b,
        (a - b) % n,
        (-a - b) % n,
        (b - a) % n,
        (2 * a - b) % n,
        0 * a,
    ):
        if not problem.domain.values(table.astype(SYMBOL)[None])[0]:
            yield table


def _words(problem: Problem) -> Iterator[Ints]:
    n, q, place = problem.positions, problem.alphabet, np.arange(problem.positions)
    if profile := problem.domain.by_weight:
        steps = [w for w in range(n) if profile.get(w, 2) + profile.get(w + 1, 2) == 1]
        yield from (
            1 * (place < weight)
            for step in {*steps[:1], *steps[-1:]}
            for weight in (step, step + 1)
        )
        return
    yield from (0 * place, 0 * place + 1)
    yield from ((place - repeats).clip(0) % q for repeats in range(4 if q > 2 else 0))
    yield from _certificates(problem)


def _certificates(problem: Problem) -> Iterator[Ints]:
    """A few certificates alone, each whole and with one position missing."""
    if structure := problem.certificates.structure:
        symbol = 1 if structure.symbol is None else structure.symbol
        for chosen in map(list, islice(structure.sets(), 3)):
            for part in (chosen[1:], chosen[:-1], chosen):
                yield np.where(np.isin(range(problem.positions), part), symbol, 1 - min(symbol, 1))


def _listed(problem: Problem) -> Iterator[Changes]:
    """Inputs of each value in equal numbers. Under a promise, blocks stand in for single positions."""
    domain, q, rng = problem.domain, problem.alphabet, np.random.default_rng(0)
    shifts = range(1, min(q, 16))
    room = max(
        4, _LISTED_LOOKUPS // (len(shifts) * problem.positions * (1 + problem.positions // 8))
    )
    rarity = np.bincount(domain.outputs)[domain.outputs.astype(int)]
    rows = np.argsort(rarity * rng.random(len(rarity)))[:room]
    counts = np.zeros(len(rows), int)
    for position in range(problem.positions if domain.total else 0):
        hit = np.zeros(len(rows), bool)
        for shift in shifts:
            changed = domain.inputs[rows]
            changed[:, position] = (changed[:, position] + shift) % q
            hit |= domain.outputs[domain.find(changed)] != domain.outputs[rows]
        counts += hit
    if domain.total:
        yield _confirmed(problem, domain.inputs[rows[counts.argmax()]])
    for row in (
        () if domain.total else rows[: max(1, 10 * _LISTED_LOOKUPS // domain.inputs.size)][:64]
    ):
        yield _packed(domain.inputs[row], domain.inputs[domain.outputs != domain.outputs[row]])


def _packed(word: Words, others: Words) -> Changes:
    """Greedily, the smallest blocks first."""
    differ = others != word
    order = np.argsort(differ.sum(1), kind="stable")
    parts = [np.zeros((3, 0), int)]
    while len(order):
        positions = np.flatnonzero(differ[order[0]])
        parts.append(
            np.array([positions, others[order[0], positions], 0 * positions + len(parts) - 1])
        )
        order = order[~differ[np.ix_(order, positions)].any(1)]
    return Changes(word, *np.hstack(parts))
