"""Checking the certificates that a user declares against the function itself."""

import functools
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, islice, product
from numbers import Integral

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import choices
from qquery._base.types import SYMBOL, UNREAD, Bools, Words, row_keys, word_text
from qquery._problems.domain import Domain
from qquery._problems.structures.structure import IndexSets, Structure, shrunk

_SETS = 300
_ASSIGNMENTS = 64
_COMPLETIONS = 12
_SHOWN_SYMBOLS = 60
_LISTED_SETS = 100_000
_DRAWN_SETS = 12
"""Where there are too many sets to list, so many are drawn, and so many certificates are measured."""


def declared_structure(
    name: str,
    positions: int,
    certificates: Iterable[Iterable[int]] | int,
    holds: Callable[[Words], Bools],
) -> Structure:
    listing: Callable[[], Iterable[Iterable[int]]]
    if isinstance(certificates, Integral | int):
        size = int(certificates)
        if not 1 <= size <= positions:
            raise InputError(
                f"A certificate of {name} has from 1 to {positions} positions, not {size}."
            )
        count = choices(positions, size)
        listing = functools.partial(combinations, range(positions), size)
    else:
        sets = [tuple(chosen) for chosen in certificates]
        if any(not 0 <= j < positions for chosen in sets for j in chosen):
            raise InputError(
                f"A certificate of {name} names a position outside 0..{positions - 1}."
            )
        size = max(map(len, sets), default=0)
        count = len(sets)
        listing = sets.copy
    return IndexSets(
        count=count, sets=listing, holds=holds, certificate_size=size, exact=False, declared=True
    )


def check_declaration(domain: Domain, structure: Structure) -> None:
    """Check the declaration on every input where they can be listed, and else on seeded ones that test it."""
    if structure.count > _LISTED_SETS and not domain.listable:
        _check_without_listing(domain, structure)
        return
    sets = [sorted(chosen) for chosen in structure.sets()]
    words = domain.inputs if domain.listable else _trials(domain, structure, sets)
    values = domain.outputs if domain.listable else domain.values(words)
    rng = np.random.default_rng(0)
    _sound(domain, structure, words, values, rng.random(words.shape) < rng.random((len(words), 1)))
    missed = values & ~_sound(domain, structure, words, values, True)
    if not domain.listable and len(sets) > _SETS:  # asking about every set for every word is slow
        keep = rng.permutation(len(words))[: max(20, 10**6 // len(sets))]
        words = words[keep]
        values = values[keep]
        missed = missed[keep]
    certified = np.zeros(len(words), bool)
    for chosen in sets:
        certified |= _sound(
            domain, structure, words, values, np.isin(np.arange(domain.positions), chosen)
        )
    if (missed := missed | (values & ~certified)).any():
        raise _uncertified(domain, words[missed][0])


def _check_without_listing(domain: Domain, structure: Structure) -> None:
    """Check on seeded inputs that the certificates are sound, and that none is needed past their size."""
    rng = np.random.default_rng(0)
    size = structure.certificate_size or domain.positions
    drawn = [sorted(rng.choice(domain.positions, size, replace=False)) for _ in range(_DRAWN_SETS)]
    words = _trials(domain, structure, [*map(sorted, islice(structure.sets(), 2)), *drawn])
    values = domain.values(words)
    _sound(domain, structure, words, values, rng.random(words.shape) < rng.random((len(words), 1)))
    if (missed := values & ~_sound(domain, structure, words, values, True)).any():
        raise _uncertified(domain, words[missed][0])
    for word in words[values][:_DRAWN_SETS]:
        chosen = np.flatnonzero(shrunk(word[None], structure.holds)[0])
        if len(chosen) > size:
            raise InputError(
                f"{domain.name} has a certificate on {len(chosen):,} positions, none of which it can "
                f"spare, but at most {size} were declared."
            )


def _uncertified(domain: Domain, word: Words) -> InputError:
    return InputError(
        f"{domain.name} is 1 on {_brief(word)}, but no declared certificate holds there."
    )


def _sound(
    domain: Domain, structure: Structure, words: Words, values: Bools, read: Bools | bool
) -> Bools:
    """Find where the positions that are read hold a declared certificate, which needs the value 1."""
    partial = np.where(read, words, SYMBOL(UNREAD))
    _, first, same = np.unique(row_keys(partial), return_index=True, return_inverse=True)
    held = structure.holds(partial[first])[same]
    if (wrong := held & ~values).any():
        raise InputError(
            f"The declared certificate on {np.flatnonzero(partial[wrong][0] != UNREAD).tolist()} is "
            f"none: it holds on {_brief(words[wrong][0])}, where {domain.name} is 0."
        )
    return held


def _trials(domain: Domain, structure: Structure, sets: Sequence[list[int]]) -> Words:
    """Return a sample of all words, and completions of the certificates: constant ones, and random ones."""
    rng = np.random.default_rng(0)
    q = domain.alphabet
    sample = domain.sample()
    constants = np.array([0, 1, q - 1], SYMBOL)[:, None].repeat(domain.positions, 1)
    trials = [sample, constants]
    for k in rng.permutation(len(sets))[:_SETS]:
        chosen = sets[k]
        symbols = rng.integers(q, size=(_ASSIGNMENTS, len(chosen)))
        symbols[:3] = constants[:, chosen]
        if q ** len(chosen) <= _ASSIGNMENTS:
            symbols = np.array(list(product(range(q), repeat=len(chosen))))
        partial = np.full((len(symbols), domain.positions), UNREAD, SYMBOL)
        partial[:, chosen] = symbols
        for row in partial[structure.holds(partial)][:4]:
            fill = np.vstack([constants, sample[rng.choice(len(sample), _COMPLETIONS)]])
            trials.append(np.where(row == UNREAD, fill, row))
    return np.vstack(trials)


def _brief(word: Words) -> str:
    return word_text(word[:_SHOWN_SYMBOLS]) + " ..." * (len(word) > _SHOWN_SYMBOLS)
