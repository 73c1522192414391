"""The paper's triangle graph under a graph with at most one triangle, merged into classes.

A vertex gives each of the n input vertices a role: outside, in A1, in the rest of A2, a loaded
neighbour of the apex v, or v itself. Its class counts how many of the triangle's corners have each
role. So all six ways to give the corners their roles are used, where the paper's flow uses one.
"""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from qquery._checker.graphs.classes import ClassGraph, Edges, loops
from qquery._checker.graphs.gaps import CUT

_OUTSIDE, _FIRST, _SECOND, _NEIGHBOUR, _APEX = range(5)
_CLOSING = (_FIRST, _NEIGHBOUR, _APEX)
"""The roles under which one of the last stage's r1 reads closes the triangle."""
_ADDED = {1: (_OUTSIDE, _FIRST), 2: (_OUTSIDE, _SECOND), 4: (_SECOND, _NEIGHBOUR)}
"""The stages that give one vertex a new role, with its old and its new one."""
Roles = tuple[int, ...]
STAGES = 6


@dataclass(frozen=True)
class Parameters:
    n: int
    r1: int
    r2: int
    lam: int

    def __str__(self) -> str:
        return f"r1 = {self.r1}, r2 = {self.r2}, λ = {self.lam}"

    @property
    def lengths(self) -> list[int]:
        """The reads of each stage but the last."""
        return [(self.r1 - 1) * (self.r2 - 1), self.r2 - 1, self.r1, self.lam, 1]

    @property
    def role_sizes(self) -> list[Roles]:
        """How many input vertices have each role after each of those stages."""
        r1 = self.r1
        r2 = self.r2
        lam = self.lam
        inside = [(r1 - 1, r2 - 1, 0, 0), (r1, r2 - 1, 0, 0), (r1, r2, 0, 0)]
        inside += [(r1, r2 - lam, lam, 1), (r1, r2 - lam - 1, lam + 1, 1)]
        return [(self.n - sum(sizes), *sizes) for sizes in inside]


def _shares(sizes: Roles, corners: int) -> dict[Roles, float]:
    """Return the share of a level's vertices in each class that has any."""
    every = math.comb(sum(sizes), corners)
    ways = {
        roles: math.prod(math.comb(sizes[role], roles.count(role)) for role in set(roles))
        for roles in combinations_with_replacement(range(len(sizes)), corners)
    }
    return {roles: count / every for roles, count in ways.items() if count}


def _parents(stage: int, roles: Roles, sizes: Roles) -> list[tuple[Roles, float]]:
    """Return the classes that the edges into a vertex come from, with the share of each."""
    if stage == 0:
        return [((), 1.0)]
    if stage not in _ADDED:
        earlier = {_APEX: _OUTSIDE, _NEIGHBOUR: _SECOND}
        return [(tuple(sorted(earlier.get(role, role) for role in roles)), 1.0)]
    old, new = _ADDED[stage]
    parents = [(roles, (sizes[new] - roles.count(new)) / sizes[new])]
    if new in roles:
        at = roles.index(new)
        moved = tuple(sorted((*roles[:at], old, *roles[at + 1 :])))
        parents.append((moved, roles.count(new) / sizes[new]))
    return [(parent, share) for parent, share in parents if share]


def paper_classes(parameters: Parameters, triangles: int = 1, looped: bool = True) -> ClassGraph:
    """Return the class graph in which the paths of every stage have the weight 1 in all.

    With `looped`, the last read is not loaded: it is a loop with the sign −1 where it closes a
    triangle. Otherwise it is the paper's sixth stage, and its heads that hold a triangle are cut.
    """
    above: dict[Roles, int] = {(): 0}
    rows = []
    size = 1
    for stage, (length, sizes) in enumerate(
        zip(parameters.lengths, parameters.role_sizes, strict=True)
    ):
        shares = _shares(sizes, 3 * triangles)
        if not length:  # with r1 = 1 the set-up reads nothing, and its heads are the root
            above = dict.fromkeys(shares, 0)
            continue
        number = {roles: size + k for k, roles in enumerate(shares)}
        rows += [
            (above[parent], number[roles], share * part, stage, length)
            for roles, share in shares.items()
            for parent, part in _parents(stage, roles, sizes)
        ]
        above = number
        size = size + len(number)
    parts = [Edges(*map(np.array, zip(*rows, strict=True)))]
    last = np.array(list(above.values()))
    weights = np.array(list(shares.values()))
    closing = np.array([roles == _CLOSING for roles in above]) / parameters.r1
    if looped:
        return ClassGraph.of(parts + loops(last, weights, closing, 1.0, STAGES - 1))
    parts.append(Edges(last, size + np.arange(len(last)), weights * (1 - closing), STAGES - 1))
    return ClassGraph.of([*parts, Edges(last, CUT, weights * closing, STAGES - 1)])
