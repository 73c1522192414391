"""Plain learning graphs: the conditions on their edges and flows, and the bound that they prove.

A flow proves its energy for every input whose certificate all its sinks hold. Where the inputs
cannot be listed, each index set of the problem's structure needs such a flow. A symmetry of the
weighted graph takes a flow for one set to a flow of the same energy for the set's image, so one set
of each orbit is enough.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qquery._base.archive import Archive
from qquery._base.errors import CheckError, InputError
from qquery._base.types import (
    SYMBOL,
    UNREAD,
    Arrays,
    Bools,
    Floats,
    Ints,
    RowIndex,
    Words,
    frozen,
    row_keys,
    word_text,
)
from qquery._checker.balls import Ball
from qquery._checker.graphs.flows import complexity_bound, energy_bound, excess, payment_bound
from qquery._checker.witness import Claim, Form, Proof, Subject, Witness
from qquery._problems.goals import as_rows, find_goals
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import orbit_numbers

FLOW_TOLERANCE = 1e-10
"""A vertex that keeps more than this of a flow is one of its sinks."""


@dataclass(frozen=True, eq=False)
class PlainEdges:
    """The edges of a plain learning graph. Nothing holds before `check_shape`."""

    labels: Bools
    """Row v says which positions vertex v has read. Vertex 0 is the root."""
    tails: Ints
    heads: Ints
    weights: Floats
    names: Sequence[Hashable] | None = None
    """What messages call the vertices."""

    @classmethod
    def read(cls, archive: Archive, problem: Problem) -> Self:
        labels = archive.truths("labels", None, problem.positions)
        if not len(labels):
            raise InputError("The graph has no root.")
        weights = archive.reals("weights", None)
        tails = archive.integers("tails", len(weights), below=len(labels))
        heads = archive.integers("heads", len(weights), below=len(labels))
        return cls(labels, tails, heads, weights)

    def arrays(self) -> Arrays:
        return {
            "labels": self.labels,
            "tails": self.tails,
            "heads": self.heads,
            "weights": self.weights,
        }

    def name(self, vertex: int | np.integer[Any]) -> Hashable:
        return int(vertex) if self.names is None else self.names[int(vertex)]

    @cached_property
    def lengths(self) -> Ints:
        """The number of positions that each edge reads."""
        sizes = self.labels.sum(1, dtype=np.int16)
        return frozen(np.asarray(sizes[self.heads] - sizes[self.tails]))

    def adjacency(self, chosen: Bools | slice = slice(None)) -> sparse.csr_array:
        tails = self.tails[chosen]
        size = len(self.labels)
        return sparse.csr_array((np.ones(len(tails)), (tails, self.heads[chosen])), (size, size))

    def check_shape(self, problem: Problem) -> None:
        """Check the conditions that do not concern flows."""

        def first(bad: Bools) -> str:
            edge = np.flatnonzero(bad)[0]
            return f"the edge {self.name(self.tails[edge])!r} -> {self.name(self.heads[edge])!r}"

        vertices, positions = self.labels.shape
        if positions != problem.positions:
            raise CheckError(
                f"Labels: the graph has {positions} positions, {problem.name} has {problem.positions}."
            )
        for ends in (self.tails, self.heads):
            if ends.shape != self.weights.shape or ((ends < 0) | (ends >= vertices)).any():
                raise CheckError(
                    f"Labels: each edge needs two of the vertices 0 to {vertices - 1}."
                )
        if self.labels[0].any():
            raise CheckError("Root: its label must be empty.")
        if (bad := ~(np.isfinite(self.weights) & (self.weights > 0))).any():
            raise CheckError(f"Weights: {first(bad)} needs a positive, finite weight.")
        packed = np.packbits(self.labels, axis=1)
        if (bad := (packed[self.tails] & ~packed[self.heads]).max(1) > 0).any():
            raise CheckError(f"Labels: {first(bad)} forgets a position.")
        if (wires := self.lengths == 0).any():  # labels grow, so only these edges can form a cycle
            part = connected_components(self.adjacency(wires), connection="strong")[1]
            if (bad := part[self.tails] == part[self.heads]).any():
                raise CheckError(f"Acyclic: {first(bad)} lies on a cycle.")
        problem.domain.require_boolean("A learning graph")

    def checked_sinks(self, flow: Floats, owner: str) -> Bools:
        """Mark the sinks, after checking that it is a unit flow whose only source is the root."""
        used = np.flatnonzero(flow)
        left = excess(self.tails[used], self.heads[used], flow[used], len(self.labels))
        kept = left.hint()
        stays_at_the_root = abs(kept[0] - 1) <= FLOW_TOLERANCE  # as a constant function's does
        if not (abs(kept[0]) <= FLOW_TOLERANCE or stays_at_the_root):
            raise CheckError(f"Unit flow: {owner} sends {1 - kept[0]:.6g} from the root, not 1.")
        if (bad := ~(kept >= -FLOW_TOLERANCE)).any():
            vertex = np.flatnonzero(bad)[0]
            raise CheckError(
                f"Conservation: {owner} takes {-kept[vertex]:.6g} more out of the vertex "
                f"{self.name(vertex)!r} than it brings in."
            )
        if np.max(left.radius) > FLOW_TOLERANCE:
            raise CheckError(
                f"Conservation: {owner} has entries so large that rounding could hide a leak."
            )
        return kept > FLOW_TOLERANCE

    def check_serves_inputs(self, flow: Floats, problem: Problem, words: Words) -> None:
        """Check that every sink of the flow holds a certificate of each of these inputs."""
        sinks = np.flatnonzero(self.checked_sinks(flow, f"the flow of {word_text(words[0])}"))
        while len(sinks):  # check the smallest label; that settles every label above it
            vertex = sinks[self.labels[sinks].sum(1).argmin()]
            partial = np.where(self.labels[vertex], words, SYMBOL(UNREAD))
            distinct = np.unique(row_keys(partial), return_index=True)[1]
            if (bad := ~problem.certificates.holds(partial[distinct])).any():
                raise CheckError(
                    f"Sinks: flow of {word_text(words[distinct[bad][0]])} ends at the vertex "
                    f"{self.name(vertex)!r}, whose label holds no 1-certificate for it."
                )
            sinks = sinks[~self.labels[sinks][:, self.labels[vertex]].all(1)]

    def check_serves_sets(
        self, flows: Iterable[Floats], problem: Problem, symmetries: Iterable[Ints]
    ) -> None:
        """Check that each index set has a flow whose sinks all hold it, up to the symmetries.

        They permute the positions, and the caller answers for their keeping the weighted graph.
        """
        goals = find_goals(problem).goals
        sets = as_rows([tuple(chosen) for goal in goals for chosen in goal], problem.positions)
        index = RowIndex(sets)
        images = (index.find(sets.take(np.argsort(move), axis=1)) for move in symmetries)
        orbits = orbit_numbers(len(sets), (image for image in images if (image >= 0).all()))
        served = ~sets.any(1)
        for number, flow in enumerate(flows):
            held = self.labels[self.checked_sinks(flow, f"flow {number}")].all(0)
            served |= np.isin(orbits, orbits[~sets[:, ~held].any(1)])
        if not served.all():
            missed = np.flatnonzero(sets[~served][0]).tolist()
            raise CheckError(
                f"Sinks: no flow ends on labels that all hold the certificate on {missed}."
            )

    def is_kept_by(self, move: Ints) -> bool:
        """Say whether a permutation of the positions takes the weighted graph to itself."""
        if np.array_equal(move, np.arange(len(move))):
            return True
        image = RowIndex(self.labels).find(self.labels.take(np.argsort(move), axis=1))
        size = len(image)
        if image[0] != 0 or not np.array_equal(np.sort(image), np.arange(size)):
            return False
        edges = self.tails.astype(np.int64) * size + self.heads
        moved = image[self.tails].astype(np.int64) * size + image[self.heads]
        before = np.argsort(edges)
        after = np.argsort(moved)
        same_ends = np.array_equal(edges[before], moved[after])
        return same_ends and np.array_equal(self.weights[before], self.weights[after])

    def complexity(self, flows: Iterable[Floats], ball: type[Ball]) -> float:
        """Bound the complexity under these flows, with whatever they leak outside their sinks."""
        largest_energy = 0.0
        for number, flow in enumerate(flows):
            sinks = self.checked_sinks(flow, f"flow {number}")
            energy = energy_bound(
                self.tails, self.heads, self.lengths, self.weights, flow, sinks, ball
            )
            largest_energy = max(largest_energy, energy.value)
        value = complexity_bound(payment_bound(self.lengths, self.weights, ball), largest_energy)
        if not np.isfinite(value):
            raise CheckError("Flows: one of them proves no bound.")
        return value


@dataclass(frozen=True, eq=False)
class PlainGraph(Witness):
    """A plain learning graph with a flow for every positive input."""

    end = "upper"
    since = 1
    marker = "flows"
    form = Form.LISTED

    problem: Problem
    edges: PlainEdges
    flows: Floats
    """The distinct flows, one a row."""
    flow_of: Ints
    """The row that each positive input uses."""

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        problem = subject.problem
        edges = PlainEdges.read(archive, problem)
        flows = archive.reals("flows", None, len(edges.weights))
        flow_of = archive.integers("flow_of", len(problem.domain.positives), below=len(flows))
        return cls(problem, edges, flows, flow_of)

    def arrays(self) -> Arrays:
        return self.edges.arrays() | {"flows": self.flows, "flow_of": self.flow_of}

    def prove(self, claim: Claim) -> Proof:
        self.edges.check_shape(self.problem)
        rows = np.unique(self.flow_of)
        for row in rows:
            words = self.problem.domain.positives[self.flow_of == row]
            self.edges.check_serves_inputs(self.flows[row], self.problem, words)
        return Proof(self.edges.complexity(self.flows[rows], claim.ball))


@dataclass(frozen=True, eq=False)
class PlainGraphOnSets(Witness):
    """A plain learning graph with a flow for one index set of each orbit, which lists no inputs."""

    end = "upper"
    since = 5
    marker = "certificate_flows"

    problem: Problem
    edges: PlainEdges
    flows: Floats

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        edges = PlainEdges.read(archive, subject.problem)
        flows = archive.reals("certificate_flows", None, len(edges.weights))
        return cls(subject.problem, edges, flows)

    def arrays(self) -> Arrays:
        return self.edges.arrays() | {"certificate_flows": self.flows}

    def prove(self, claim: Claim) -> Proof:
        self.edges.check_shape(self.problem)
        symmetries = filter(self.edges.is_kept_by, self.problem.group.position_generators)
        self.edges.check_serves_sets(self.flows, self.problem, symmetries)
        return Proof(self.edges.complexity(self.flows, claim.ball))
