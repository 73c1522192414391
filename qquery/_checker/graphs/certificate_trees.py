"""The certificate tree: read a certificate's positions in turn, while the symbols match.

The tree is a witness that needs no arrays, because the checker makes it again from the problem. Its
cost has a closed form for some structures. Otherwise it is the trie of the listed certificates.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np

from qquery._base.archive import Archive
from qquery._base.limits import require
from qquery._base.types import SYMBOL, UNREAD, Arrays, Floats, Ints
from qquery._checker.graphs.adaptive import SINK, AdaptiveEdges, strongest_kind
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.flows import Cost
from qquery._checker.graphs.stages import Stage
from qquery._checker.graphs.tree_costs import Levels, tree_levels
from qquery._checker.witness import Claim, Proof, Subject
from qquery._problems.goals import find_goals
from qquery._problems.problem import Problem


@dataclass(frozen=True)
class CostedTree:
    edges: AdaptiveEdges
    cost: Cost
    """A bound that holds for every input."""


def certificate_trie(problem: Problem) -> CostedTree | None:
    """Make the tree in which an input's flow takes one path. A constant function has none."""
    problem.domain.require_holdable()
    structure = problem.certificates.structure
    literals = structure.certificate_literals() if structure else None
    if literals is None:
        literals = _listed_certificates(problem)
    if not len(literals) or not (literals >= 0).any(1).all():
        return None
    shape = _trie(problem, literals)
    depth = int(shape.stages.max()) + 1
    reads = [most_paid(shape, 1.0 * (shape.stages == level)) for level in range(depth)]
    levels = Levels(reads=reads, energies=[1.0] * depth, extended=shape.kind == "extended")
    weights = np.array(levels.weights)[shape.stages]
    return CostedTree(replace(shape, weights=weights), levels.cost_with(most_paid(shape, weights)))


def _listed_certificates(problem: Problem) -> Ints:
    """List certificates as rows of literals, padded with -1, such that every positive input has one."""
    q = problem.alphabet
    certificates = problem.certificates
    if certificates.by_structure:
        sets = [sorted(chosen) for goal in find_goals(problem).goals for chosen in goal]
        fixed = certificates.structure.symbol if certificates.structure else None
        letters = range(q) if fixed is None else [fixed]
        count = sum(len(letters) ** len(chosen) for chosen in sets)
        require("memory", 50 * count * problem.positions, f"The certificates of {problem.name}")
        partial = np.full((count, problem.positions), UNREAD, SYMBOL)
        at = 0
        for chosen in sets:
            symbols = np.array(list(product(letters, repeat=len(chosen))), SYMBOL)
            partial[at : at + len(symbols), chosen] = symbols
            at += len(symbols)
        partial = partial[certificates.holds(partial)]
    else:
        positives = problem.domain.positives
        partial = np.where(certificates.shrink(positives), positives, UNREAD)
    return np.where(partial == UNREAD, -1, np.arange(problem.positions) * q + partial)


def _trie(problem: Problem, literals: Ints) -> AdaptiveEdges:
    """Merge the rows of literals by their beginnings. The weights are left at 0."""
    literal_count = problem.positions * problem.alphabet
    lengths = (literals >= 0).sum(1)
    literals = np.take_along_axis(literals, np.argsort(literals < 0, axis=1, kind="stable"), 1)
    vertex_of_row = np.zeros(len(literals), np.int64)
    vertices = 1
    levels: list[tuple[Ints, Ints, Ints]] = []
    while len(literals):
        depth = len(levels)
        keys = vertex_of_row * literal_count + literals[:, depth]
        distinct_keys, edge_of_row = np.unique(keys, return_inverse=True)
        ends = np.bincount(edge_of_row, lengths == depth + 1) > 0
        heads = np.where(ends, SINK, vertices + np.cumsum(~ends) - 1)
        levels.append((distinct_keys // literal_count, heads, distinct_keys % literal_count))
        going = ~ends[edge_of_row]
        vertex_of_row = heads[edge_of_row[going]]
        literals = literals[going]
        lengths = lengths[going]
        vertices += int((~ends).sum())
    tails, heads, read = map(np.concatenate, zip(*levels, strict=True))
    loads, symbols = np.divmod(read, problem.alphabet)
    return AdaptiveEdges(
        problem, strongest_kind(problem), tails, heads, loads, symbols, 0.0 * tails
    )


def most_paid(tree: AdaptiveEdges, weights: Floats) -> float:
    """Return the most that an input could pay in a tree if it chose each symbol afresh at every read."""
    below = np.zeros(tree.vertices + 1)
    q = tree.problem.alphabet
    for level in range(tree.stages.max(), -1, -1):
        edges = np.flatnonzero(tree.stages == level)
        _, first, bundle = np.unique(tree.bundles[edges], return_index=True, return_inverse=True)
        onward, paid_here = np.zeros((2, len(first), q))
        onward[bundle, tree.symbols[edges]] = below[tree.heads[edges]]
        paid_here[bundle, tree.symbols[edges]] = weights[edges]
        paid = paid_here[:, ::-1] if tree.kind == "extended" else paid_here.max(1, keepdims=True)
        below += np.bincount(tree.tails[edges[first]], (onward + paid).max(1), len(below))
    return float(below[0]) * (1 + len(weights) * 2.0**-52)


class CertificateTree(Construction):
    """The problem's certificate tree, which a file names as the construction 0."""

    since = 3
    name = "tree"
    marker = "construction"
    phrase = "the certificate tree"
    scope = "patterns and identities"

    @classmethod
    def serves(cls, problem: Problem) -> bool:
        return tree_levels(problem.certificates.structure) is not None

    @property
    def kind(self) -> str:
        return strongest_kind(self.problem)

    @cached_property
    def _levels(self) -> Levels | None:
        return tree_levels(self.problem.certificates.structure)

    def counted(self) -> list[Stage]:
        levels = zip(self._levels.reads, self._levels.energies, strict=True) if self._levels else ()
        return [
            Stage(f"read {k}", 1, reads * energy) for k, (reads, energy) in enumerate(levels, 1)
        ]

    @cached_property
    def cost(self) -> Cost:
        tree = self._levels or certificate_trie(self.problem)
        return tree.cost if tree else Cost(0.0, 0.0)

    @cached_property
    def value(self) -> float:
        return self.cost.value

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        archive.integers(cls.marker, 1, below=1)
        return cls(subject.problem)

    def arrays(self) -> Arrays:
        return {self.marker: [0]}

    def prove(self, claim: Claim) -> Proof:
        claim.require_floats("The certificate tree")
        self.problem.domain.require_boolean("The certificate tree", "")
        return Proof(self.value)
