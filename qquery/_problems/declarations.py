"""Checking the certificates that a user declares against the function itself."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from qquery._base.errors import InputError
from qquery._base.types import SYMBOL, UNREAD, Bools, Words, row_keys, word_text
from qquery._problems.domain import Domain
from qquery._problems.structures.structure import Structure

_SETS = 300
_ASSIGNMENTS = 64
_COMPLETIONS = 12


def check_declaration(domain: Domain, structure: Structure) -> None:
    """Check the declaration on every input where they can be listed, and else on seeded ones that test it."""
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
        raise InputError(
            f"{domain.name} is 1 on {word_text(words[missed][0])}, but no declared certificate holds there."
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
            f"none: it holds on {word_text(words[wrong][0])}, where {domain.name} is 0."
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
