"""Learning graphs and their complexity (Definitions 3 to 5 of the paper)."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.sparse.linalg import spsolve

from qquery._base.arguments import accepting
from qquery._base.errors import CheckError, InputError
from qquery._base.library_types import NetworkxGraph
from qquery._base.limits import require
from qquery._base.pickling import Portable
from qquery._base.types import SYMBOL, UNREAD, Bools, Floats, Ints, Words, frozen, word_text
from qquery._checker.graphs.electrical import potentials
from qquery._checker.graphs.flows import Cost, energy_bound, payment_bound
from qquery._checker.graphs.plain import FLOW_TOLERANCE, PlainEdges, PlainGraph, PlainGraphOnSets
from qquery._learning_graphs.descriptions import Legend, graph_card
from qquery._learning_graphs.flows import Flows
from qquery._learning_graphs.networkx_graphs import numbered_stages, root_first
from qquery._problems.domain import Domain
from qquery._problems.goals import as_rows, find_goals
from qquery._problems.problem import Problem
from qquery._problems.words import parse_word

_ARRAYS = ("labels", "tails", "heads", "weights")
_MOST_WORK = 10**8
"""Past this many certificates times edges, a symmetric graph is checked on one of each orbit."""


@dataclass(frozen=True, eq=False, repr=False)
class LearningGraph(Portable):
    """A weighted acyclic graph whose vertices are labelled by sets of positions, with its flows.

    Vertex 0 is the root. Make one with `from_networkx`, `best_learning_graph` and the like.

    Edge e goes from `tails[e]` to `heads[e]` with the weight `weights[e]`, and row v of `labels` marks
    the positions that vertex v has read. Source: Belovs, arXiv:1105.4024.

    >>> graph = qquery.best_learning_graph(qquery.or_(4))
    >>> round(graph.complexity, 4), graph.positions
    (2.0, 4)
    """

    labels: Bools
    """Row v says which positions vertex v has read."""
    tails: Ints
    """The vertex that each edge leaves."""
    heads: Ints
    """The vertex that each edge enters."""
    weights: Floats
    """The weight of each edge."""
    _flows: Flows
    description: str = "a given learning graph"
    """What the graph is, in words."""
    lower: float | None = None
    """A proven lower bound on LG(f), where the graph was optimised over all learning graphs."""
    _given_stages: Ints | None = None
    _names: Sequence[Hashable] | None = None
    assumes: str | None = None
    """What its validity takes on trust, if anything."""
    legend: Legend | None = None
    _claimed_for: Problem | None = None
    """The problem for which a user gave the flows. They are checked before any cost is given."""

    def __post_init__(self) -> None:
        for name in (*_ARRAYS, "_given_stages"):
            if (array := getattr(self, name)) is not None:
                kind = {"labels": bool, "weights": float}.get(name)
                object.__setattr__(self, name, frozen(np.asarray(array, kind)))
        symmetry = self._flows.symmetry
        arrays = tuple(getattr(self, name) for name in _ARRAYS)
        if symmetry and not symmetry.arrays:
            symmetry = replace(symmetry, arrays=arrays)
        elif symmetry and any(a is not b for a, b in zip(arrays, symmetry.arrays, strict=True)):
            symmetry = None
            object.__setattr__(self, "description", "a changed learning graph")
        object.__setattr__(self, "_flows", replace(self._flows, symmetry=symmetry))

    def _repr_html_(self) -> str:
        return graph_card(self)

    def __repr__(self) -> str:
        return f"<LearningGraph: {self.description}; {len(self.tails):,} edges>"

    @classmethod
    @accepting
    def from_networkx(
        cls,
        graph: NetworkxGraph,
        problem: Problem,
        flows: Mapping[Any, Mapping[tuple[Hashable, Hashable], float]] | None = None,
    ) -> "LearningGraph":
        """Make a learning graph from a networkx DiGraph.

        Args:
            graph: A node's `label` is a set of positions (default: the node itself). An edge has a
                `weight` (default 1) and may have a `stage`, which is a number or a name.
            problem: The function to compute.
            flows: {positive word: {(u, v): amount}}. Without flows, here or in
                `graph.graph["flows"]`, each positive input gets its electrical flow, which is the
                cheapest.

        Returns:
            The learning graph, which `validate` can then check. If it is not valid, asking for its
            complexity raises CheckError.

        Raises:
            InputError: A label is no set of positions, or a flow uses an edge that is not there.
        """
        if not graph.is_directed() or graph.is_multigraph():
            raise InputError("A learning graph must be a networkx DiGraph.")
        names = root_first(graph)
        sets = [_label(graph.nodes[v].get("label", v), v, problem) for v in names]
        number = {v: i for i, v in enumerate(names)}
        edges = {edge: i for i, edge in enumerate(graph.edges)}
        ends = np.array([(number[u], number[v]) for u, v in edges], int).reshape(-1, 2)
        stages, stage_names = numbered_stages(graph, names[0])
        flows = graph.graph.get("flows") if flows is None else flows
        rows = np.zeros((len(flows or ()), len(edges)))
        for row, (word, flow) in zip(rows, (flows or {}).items(), strict=True):
            for edge, amount in flow.items():
                if edge not in edges:
                    raise InputError(f"The flow of {word} uses {edge}, which is not an edge.")
                row[edges[edge]] = amount
        words = np.array([problem.domain.checked(word) for word in flows or ()], SYMBOL)
        result = cls(
            as_rows(sets, problem.positions),
            ends[:, 0],
            ends[:, 1],
            np.array([w for *_, w in graph.edges(data="weight", default=1)], float),
            Flows.listed(words.reshape(-1, problem.positions), list(rows), np.arange(len(rows))),
            _given_stages=stages,
            _names=names,
            legend=Legend(problem.shape, stage_names, lambda _: {}) if stage_names else None,
            _claimed_for=None if flows is None else problem,
            assumes=problem.certificates.assumption,
        )
        return result.with_electrical_flows(problem) if flows is None else result

    @accepting
    def to_networkx(self, problem: Problem | None = None) -> NetworkxGraph:
        """Convert to the DiGraph that `from_networkx` takes.

        Args:
            problem: If it is given, the result also holds the flow of every positive input.

        Returns:
            A networkx DiGraph.

        Raises:
            LimitError: The problem's inputs are too many to list.
        """
        import networkx

        graph = networkx.DiGraph()
        for v, label in enumerate(self.labels):
            graph.add_node(self.edges.name(v), label=frozenset(np.flatnonzero(label).tolist()))
        edges = [
            (self.edges.name(u), self.edges.name(v))
            for u, v in zip(self.tails, self.heads, strict=True)
        ]
        for e, edge in enumerate(edges):
            weight = self.weights[e]
            length = self.lengths[e]
            stage = self.stages[e]
            graph.add_edge(*edge, weight=float(weight), length=int(length), stage=int(stage))
        if problem is not None:
            rows = self.flow_numbers(problem.domain.positives)
            flows = {
                k: {
                    edge: p for edge, p in zip(edges, self._flows.row(k).tolist(), strict=True) if p
                }
                for k in np.unique(rows)
            }
            words = map(tuple, problem.domain.positives.tolist())
            graph.graph["flows"] = {
                word: dict(flows[k]) for word, k in zip(words, rows, strict=True)
            }
        return graph

    kind: ClassVar[str] = "plain"
    """It is "plain"."""

    @cached_property
    def edges(self) -> PlainEdges:
        return PlainEdges(self.labels, self.tails, self.heads, self.weights, self._names)

    @property
    def flows(self) -> Flows:
        return self._flows

    @property
    def positions(self) -> int:
        """The length of an input."""
        return int(self.labels.shape[1])

    @property
    def edge_count(self) -> int:
        """The number of edges."""
        return len(self.tails)

    @property
    def lengths(self) -> Ints:
        """The number of positions that each edge reads."""
        return self.edges.lengths

    @cached_property
    def stages(self) -> Ints:
        """The stage of each edge: as given, or else the distance of its tail from the root."""
        if self._given_stages is not None:
            return self._given_stages
        level = shortest_path(self.edges.adjacency(), unweighted=True, indices=0)
        return frozen(np.asarray(level[self.tails], int))

    def flow(self, word: Iterable[int] | str) -> Floats:
        """Return the flow of a positive input on each edge.

        Args:
            word: An input, as its symbols or as text such as "0110".

        Returns:
            The amount on each edge, in the order of `tails`.

        Raises:
            InputError: The word has the wrong length.
            CheckError: The input has no flow.
        """
        symbols = np.array([parse_word(word)], SYMBOL)
        if symbols.shape[1] != self.positions:
            raise InputError(f"The graph reads words of {self.positions} symbols.")
        return self._flows.row(int(self.flow_numbers(symbols)[0])).copy()

    @cached_property
    def cost(self) -> Cost:
        """C0 = Σ ℓ·w and C1 = max over flows of Σ ℓ·p²/w, widened by what rounding could hide."""
        if not (np.isfinite(self.weights) & (self.weights > 0)).all():
            return Cost(math.inf, math.inf)
        if self._claimed_for:
            self.validate(self._claimed_for)
        c1 = 0.0
        for flow in map(self._flows.row, self._distinct_flows()):
            sinks = self._excess(flow) > FLOW_TOLERANCE
            c1 = max(
                c1,
                energy_bound(self.tails, self.heads, self.lengths, self.weights, flow, sinks).value,
            )
        return Cost(payment_bound(self.lengths, self.weights), c1)

    def _distinct_flows(self) -> Sequence[int]:
        if self._flows.symmetry:
            return self._flows.symmetry.typical
        require(
            "steps",
            50 * len(self._flows.every) * len(self.tails),
            "Checking every flow of this graph",
        )
        return self._flows.every

    def _rows_for(self, problem: Problem) -> Sequence[int]:
        """List one flow of each orbit if the graph has the problem's group, and else every flow."""
        return self._distinct_flows() if self._symmetric_for(problem.domain) else self._flows.every

    def sinks_of_flows(self, problem: Problem) -> Iterator[Bools]:
        """Mark where the flows end, up to the problem's symmetries."""
        return (self._excess(self._flows.row(k)) > FLOW_TOLERANCE for k in self._rows_for(problem))

    def _symmetric_for(self, domain: Domain) -> bool:
        built = self._flows.symmetry.domain if self._flows.symmetry else None
        return built is not None and built.same_as(domain)

    @property
    def complexity(self) -> float:
        """√(C0·C1), rounded up."""
        return self.cost.value

    @property
    def stage_costs(self) -> list[Cost]:
        """The cost of each stage, in order."""
        if self._claimed_for:
            self.validate(self._claimed_for)
        stage = np.unique(self.stages, return_inverse=True)[1]
        c0 = np.bincount(stage, self.lengths * self.weights)
        c1 = np.max([0 * c0, *(np.bincount(stage, energy) for energy in self._energies())], axis=0)
        return [Cost(float(a), float(b)) for a, b in zip(c0, c1, strict=True)]

    def reweighted(self) -> "LearningGraph":
        """Scale each stage to C0 = C1, so that the complexity is at most the stages' sum."""
        costs = self.stage_costs
        negligible = 1e-14 * sum(c.value for c in costs) or 1.0  # for a stage that no flow uses
        factors = np.array([(c.value or negligible) / c.c0 if c.c0 else 1.0 for c in costs])
        return with_stage_weights(self, factors)

    @accepting
    def with_electrical_flows(self, problem: Problem) -> "LearningGraph":
        """Return the same weights, with the cheapest flow for each positive input.

        Args:
            problem: The function to compute.

        Returns:
            A new learning graph.

        Raises:
            CheckError: Some positive input reaches no certificate.
        """
        self.edges.check_shape(problem)
        if not problem.domain.listable:
            return self._with_flows_to_certificates(problem)
        solved: dict[bytes, int] = {}
        rows: list[Floats] = []
        row_of: list[int] = []
        for word in problem.domain.positives:
            marked = self._marked(problem, word)
            if marked.tobytes() not in solved:
                solved[marked.tobytes()] = len(rows)
                try:
                    rows.append(self._electrical(marked))
                except CheckError as error:
                    raise CheckError(f"Sinks: input {word_text(word)}. {error}") from None
            row_of.append(solved[marked.tobytes()])
        return replace(
            self, _flows=Flows.listed(problem.domain.positives, rows, np.array(row_of, int))
        )

    def _with_flows_to_certificates(self, problem: Problem) -> "LearningGraph":
        """Return one flow for each index set of the problem's certificates."""
        goals = find_goals(problem)
        require("memory", 8 * len(goals.goals) * len(self.tails), "The flows of this graph")
        rows = []
        for (chosen,) in goals.goals:
            try:
                rows.append(self._electrical(np.asarray(self.labels[:, sorted(chosen)].all(1))))
            except CheckError as error:
                raise CheckError(f"Sinks: the certificate on {sorted(chosen)}. {error}") from None
        flows = Flows(list(map(frozen, rows)).__getitem__, goals.select, range(len(rows)))
        return replace(self, _flows=flows, assumes=problem.certificates.assumption)

    @accepting
    def validate(self, problem: Problem) -> None:
        """Check that this is a learning graph for a problem.

        Args:
            problem: The function to compute.

        Raises:
            CheckError: A condition is broken. The message names it.
        """
        self.edges.check_shape(problem)
        structure = problem.certificates.structure
        count = structure.count if structure and problem.certificates.by_structure else 0
        is_symmetric = self._symmetric_for(problem.domain)
        if problem.domain.listable and not (is_symmetric and count * self.edge_count > _MOST_WORK):
            self._check_every_input(problem)
            return
        rows = self._rows_for(problem)
        require("steps", 50 * len(rows) * self.edge_count, "Checking every flow of this graph")
        symmetries = problem.group.position_generators if is_symmetric else []
        self.edges.check_serves_sets(map(self._flows.row, rows), problem, symmetries)

    def _check_every_input(self, problem: Problem) -> None:
        positives = problem.domain.positives
        rows = self.flow_numbers(positives)
        if (unknown := ~np.isin(rows, self._flows.every)).any():
            word = word_text(positives[unknown][0])
            raise CheckError(
                f"Flows: the input {word} needs a flow that the graph's cost leaves out."
            )
        for row in np.unique(rows):
            self.edges.check_serves_inputs(self._flows.row(row), problem, positives[rows == row])

    def witness(self, problem: Problem) -> PlainGraph | PlainGraphOnSets:
        """Write out the flows: for every input where those can be listed, and else for index sets."""

        def written_out(rows: Sequence[int]) -> Floats:
            require("memory", 16 * len(rows) * self.edge_count, "Saving the flows")
            return np.array([self._flows.row(k) for k in rows]).reshape(len(rows), self.edge_count)

        if not problem.domain.listable:
            return PlainGraphOnSets(problem, self.edges, written_out(self._rows_for(problem)))
        rows, flow_of = np.unique(self.flow_numbers(problem.domain.positives), return_inverse=True)
        return PlainGraph(problem, self.edges, written_out(rows.tolist()), flow_of)

    def _electrical(self, marked: Bools) -> Floats:
        """Find the electrical flow.

        Edges of length 0 are wires: solve with them contracted, then route through them.
        """
        wire = self.lengths == 0
        size = len(marked)
        count, node = connected_components(self.edges.adjacency(wire), directed=False)
        tails = node[self.tails]
        heads = node[self.heads]
        conductances = np.where(wire, 0, self.weights / self.lengths.clip(1))
        grounded = np.bincount(node, marked, count) > 0
        voltage = potentials(tails, heads, conductances, node[:1], grounded)
        flow: Floats = conductances * (voltage[tails] - voltage[heads])
        if wire.any():
            ends = np.concatenate([self.tails[wire], self.heads[wire]])
            edges = np.tile(np.arange(wire.sum()), 2)
            signs = np.repeat([1.0, -1.0], wire.sum())
            incidence = sparse.csr_array((signs, (ends, edges)), shape=(size, wire.sum()))
            free = ~marked
            free[np.unique(node, return_index=True)[1]] = False
            if free.any():
                part = incidence[free]
                flow[wire] = part.T @ spsolve((part @ part.T).tocsc(), self._excess(flow)[free])
        return flow

    def _excess(self, flow: Floats) -> Floats:
        """Find what stays at each vertex when a unit enters at the root."""
        size = len(self.labels)
        excess = np.bincount(self.heads, flow, size) - np.bincount(self.tails, flow, size)
        return np.asarray(excess + (np.arange(size) == 0), float)

    def _marked(self, problem: Problem, word: Words) -> Bools:
        return problem.certificates.holds(np.where(self.labels, word, SYMBOL(UNREAD)))

    def _energies(self) -> Iterable[Floats]:
        return (
            self.lengths * self._flows.row(k) ** 2 / self.weights for k in self._distinct_flows()
        )

    def flow_numbers(self, words: Words) -> Ints:
        rows = self._flows.select(words)
        if (rows < 0).any():
            raise CheckError(f"Flows: the input {word_text(words[rows < 0][0])} has no flow.")
        return rows


def with_stage_weights(graph: LearningGraph, factors: Floats) -> LearningGraph:
    """Multiply each stage's weights. A stage is a union of orbits, so the graph keeps its symmetry."""
    stage = np.unique(graph.stages, return_inverse=True)[1]
    symmetry = graph.flows.symmetry and replace(graph.flows.symmetry, arrays=())
    flows = replace(graph.flows, symmetry=symmetry)
    return replace(graph, weights=graph.weights * factors[stage], _flows=flows)


def _label(label: Any, vertex: Hashable, problem: Problem) -> tuple[int, ...]:
    try:
        if all(j == int(j) and 0 <= j < problem.positions for j in label):
            return tuple(map(int, label))
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"The vertex {vertex!r} needs a label that is a set of positions in "
        f"0..{problem.positions - 1}, not {label!r}."
    )
