"""Guessing an input of high sensitivity. A guess counts only as far as evaluation confirms it."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from qquery._base.errors import LimitError
from qquery._base.types import SYMBOL, Ints, Words
from qquery._problems.changes import Changes
from qquery._problems.fixing import best_fixing
from qquery._problems.problem import Problem
from qquery._problems.sensitivity import value_changes
from qquery._problems.structures.composition import Composition

_LISTED_LOOKUPS = 2_000_000
"""The most neighbours that are looked up in a listed function, and the most cells compared for blocks."""
_MOST_CHANGES = 5000
"""Where each changed word has to be evaluated whole, only so many are tried."""
_ALL_SYMBOLS = 6


def sensitive_input(problem: Problem) -> Changes | None:
    """Return the most sensitive of the inputs that are tried. If time runs out, the best so far."""
    domain = problem.domain
    if not domain.holdable or not (domain.listable or domain.total):
        return None
    best = None
    with suppress(LimitError):
        for candidate in _listed(problem) if problem.domain.listable else _guessed(problem):
            best = max(best or candidate, candidate, key=lambda changes: changes.count)
            if best.count > 0.9 * problem.positions:
                break
    return best


def _confirmed(problem: Problem, word: Words) -> Changes:
    """Return one new symbol for each position at which some symbol that is tried changes the value."""
    q = problem.alphabet
    structure = problem.certificates.structure
    cheap = structure is not None and structure.has_quick_changes
    left = np.arange(len(word) if cheap else min(len(word), _MOST_CHANGES))
    options = [(word + shift) % q for shift in range(1, min(q, _ALL_SYMBOLS))]
    if q > _ALL_SYMBOLS and (not cheap or problem.shape.kind == "word"):
        options += [np.roll(word, 1), *(0 * word + symbol % q for symbol in range(-3, 2))]
    positions: list[Ints] = []
    symbols: list[Ints] = []
    for option in options:
        hit = value_changes(problem, Changes.single(word, left, option[left]))
        positions.append(left[hit])
        symbols.append(option[left[hit]])
        left = left[~hit]
    return Changes.single(word, np.concatenate(positions), np.concatenate(symbols))


def _guessed(problem: Problem) -> Iterator[Changes]:
    structure = problem.certificates.structure
    guesses = structure.sensitive_guesses() if structure else None
    words = _words(problem) if guesses is None else guesses
    yield from (_confirmed(problem, word.astype(SYMBOL)) for word in words)
    if isinstance(structure, Composition) and (fixing := best_fixing(structure)):
        yield from (_confirmed(problem, word.astype(SYMBOL)) for word in fixing.sensitive_words())


def _words(problem: Problem) -> Iterator[Ints]:
    """Yield constant words, some with few repeats, and a few certificates, whole or nearly so."""
    q = problem.alphabet
    place = np.arange(problem.positions)
    yield from (0 * place, 0 * place + 1)
    yield from ((place - repeats).clip(0) % q for repeats in range(4 if q > 2 else 0))
    if structure := problem.certificates.structure:
        symbol = 1 if structure.symbol is None else structure.symbol
        for chosen in map(list, islice(structure.sets(), 3)):
            for part in (chosen[1:], chosen[:-1], chosen):
                yield np.where(np.isin(place, part), symbol, 1 - min(symbol, 1))


def _listed(problem: Problem) -> Iterator[Changes]:
    """Choose inputs of each value in equal numbers. Under a promise, blocks stand in for single positions."""
    domain = problem.domain
    q = problem.alphabet
    rng = np.random.default_rng(0)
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
    """Pack disjoint blocks greedily, the smallest first."""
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
