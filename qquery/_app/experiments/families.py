"""Families of problems and patterns, which a config names in one word."""

import re
from itertools import permutations

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.progress import progress
from qquery._base.types import Ints


def function_classes(n: int) -> list[str]:
    """Return the least truth table of each class under permuting and negating inputs and the output."""
    if not 1 <= n <= 5:
        raise InputError("all:n is for n from 1 to 5.")
    return [format(table, f"0{2**n}b") for table in _least_tables(n).tolist()]


def _least_tables(n: int) -> Ints:
    """List the least truth table of each class.

    The first half of a least table is itself least, which leaves few candidates to sieve.
    """
    if n == 0:
        return np.zeros(1, np.uint32)
    half = 2 ** (n - 1)
    points = np.arange(2**n)
    seconds = np.arange(2**half, dtype=np.uint32)
    tables = (_least_tables(n - 1)[:, None] << half | seconds).ravel()
    bits = (seconds[:, None] >> np.arange(half) & 1).astype(float)
    orders = list(permutations(range(n)))
    for at in np.random.default_rng(0).permutation(
        len(orders) << n
    ):  # unrelated ones sieve fastest
        order = orders[at >> n]
        flip = at % 2**n
        image = sum((points >> j & 1) << to for j, to in enumerate(order)) ^ flip
        low, high = (2.0 ** image.reshape(2, half) @ bits.T).astype(np.uint32)
        moved = low[tables & 2**half - 1] | high[tables >> half]
        tables = tables[np.minimum(moved, moved ^ np.uint32(2**2**n - 1)) >= tables]
        if n == 5 and at % 400 == 0:
            progress(f"listing the classes of 5-bit functions: {len(tables):,} candidates left")
    return np.asarray(tables)


def connected_patterns(k: int) -> list[str]:
    """Return each connected graph on k vertices, as edges."""
    import networkx

    if not 2 <= k <= 7:
        raise InputError("connected:k is for k from 2 to 7.")
    graphs = (g for g in networkx.graph_atlas_g() if len(g) == k and networkx.is_connected(g))
    return [",".join(f"{u + 1}-{v + 1}" for u, v in g.edges) for g in graphs]


def expand(key: str, name: str, seed: int) -> list[str]:
    """Return the members of a family, or just the name if it is none."""
    if key == "pattern" and (match := re.fullmatch(r"connected:(\d{1,3})", name, re.I)):
        return connected_patterns(int(match[1]))
    if key == "problem" and (match := re.fullmatch(r"all:(\d{1,3})", name, re.I)):
        return [f"bits:{table}" for table in function_classes(int(match[1]))]
    if key == "problem" and (match := re.fullmatch(r"random:(\d{1,3}):(\d{1,12})", name, re.I)):
        n = int(match[1])
        count = int(match[2])
        require("domain", 2**n, name)
        require("tasks", count, name)
        require("memory", 16 * count << n, name)
        tables = np.random.default_rng([seed, n]).integers(2, size=(count, 2**n))
        return ["bits:" + "".join(map(str, table)) for table in tables.tolist()]
    return [name]
