"""The best plain learning graph of a problem, from its certificates and their orbits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import comb

import numpy as np
from scipy import sparse

from qquery._base.errors import InputError
from qquery._base.limits import limit, require
from qquery._base.progress import progress
from qquery._base.types import Bools, Floats, Ints
from qquery._learning_graphs.best.lattice import Lattice, all_labels, build_lattice, labels_near
from qquery._learning_graphs.best.networks import Networks
from qquery._learning_graphs.best.weights import best_weights
from qquery._learning_graphs.descriptions import verdict
from qquery._learning_graphs.flows import Flows, Symmetric
from qquery._learning_graphs.plain import LearningGraph
from qquery._problems.goals import Goal, Goals, as_rows, find_goals, smallest_set
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import (
    first_members,
    orbit_numbers,
    stabiliser,
    transversal,
)
from qquery._problems.symmetry.symmetry import position_permutation

_RESTRICTED_EDGES = 2_000_000
_NETWORK_EDGES = 200_000


@dataclass(frozen=True)
class _GoalOrbit:
    goal: Goal
    carriers: dict[Goal, Ints]
    stabiliser: list[Ints]


def _move(positions: Ints, goal: Goal) -> Goal:
    image = positions.tolist()
    return frozenset(frozenset(image[j] for j in chosen) for chosen in goal)


def best_plain_graph(
    problem: Problem, spare: int | None = None, symmetry: bool = True
) -> LearningGraph:
    if spare is not None and spare < 0:
        raise InputError(f"spare must be at least 0, not {spare}.")
    goals = find_goals(problem)
    n = problem.positions
    sets = as_rows(sorted({tuple(sorted(s)) for goal in goals.goals for s in goal}), n)
    if not sets.any(1).all() or not len(sets):
        return _search_graph(
            problem, goals, [], "the empty graph of a constant function", lower=0.0
        )
    literals = problem.group.generators if symmetry else []
    generators = [position_permutation(g, problem.alphabet) for g in literals]
    generators = [g for g in generators if (g != np.arange(n)).any()]
    known = set(goals.goals)
    if any(_move(g, goal) not in known for g in generators for goal in goals.goals):
        generators = []  # certificates that were picked greedily need not be symmetric
    orbits = _goal_orbits(goals.goals, n, generators)
    for allowed, levels in _families(sets, orbits, spare):
        progress(f"learning graph: {sum(map(len, levels)):,} labels, {len(orbits)} kinds of flow")
        lattice = build_lattice(levels, generators)
        reduced = _networks(
            lattice, orbits, allowed, _NETWORK_EDGES if spare is None and symmetry else np.inf
        )
        if reduced is not None:
            graph = _optimised(problem, goals, orbits, lattice, *reduced, allowed, not symmetry)
            break
    else:
        graph = _search_graph(problem, goals, orbits, "a search over whole certificates")
    if spare is None and graph.complexity > n * (1 + 1e-6):
        return replace(reading_graph(n), lower=graph.lower)
    return graph


def reading_graph(positions: int) -> LearningGraph:
    """Make the graph of one edge that reads everything, which serves any function that is not constant."""
    flows = Flows(lambda _: np.ones(1), lambda words: np.zeros(len(words), int), [0])
    labels = np.array([[False], [True]]).repeat(positions, 1)
    return LearningGraph(
        labels, np.array([0]), np.array([1]), np.ones(1), flows, "reading every position"
    )


def _goal_orbits(goals: list[Goal], n: int, generators: list[Ints]) -> list[_GoalOrbit]:
    orbits: list[_GoalOrbit] = []
    seen: set[Goal] = set()
    for goal in goals:
        if goal not in seen:
            carriers = transversal(goal, n, generators, _move)
            seen.update(carriers)
            orbits.append(
                _GoalOrbit(goal, carriers, stabiliser(carriers, generators, _move, sample=True))
            )
    return orbits


def _flows(
    problem: Problem, goals: Goals, orbits: list[_GoalOrbit], row: Callable[[int], Floats]
) -> Flows:
    number = {goal: k for k, goal in enumerate(goals.goals)}
    symmetry = Symmetric([number[orbit.goal] for orbit in orbits], problem.domain)
    return Flows(row, goals.select, range(len(goals.goals)), symmetry)


def _families(
    sets: Bools, orbits: list[_GoalOrbit], spare: int | None
) -> Iterator[tuple[int, list[Bools]]]:
    """Yield the families of labels in reach, largest first, each with its number of spare positions."""
    n = sets.shape[1]
    edge_limit = limit("graph_edges")
    smallest = int(sets.sum(1).min())
    largest = int(sets.sum(1).max())
    if spare is not None and spare >= n - smallest:
        require("graph_edges", n << n - 1, f"The graph on all labels of {n} positions")
    if n << n - 1 <= edge_limit and (spare is None or spare >= n - smallest):
        unreduced = sum(not orbit.stabiliser for orbit in orbits) * (n << n - 1)
        if spare is not None or unreduced <= 4 * _NETWORK_EDGES:
            yield n, all_labels(n)
    budget = min(edge_limit, _RESTRICTED_EDGES) if spare is None else edge_limit
    for allowed in range(min(n - smallest - 1, 8), -1, -1) if spare is None else [spare]:
        edge_count = (
            sum(comb(n - largest, k) * (largest + 2 * k) for k in range(allowed + 1)) << largest - 1
        )
        if spare is not None:
            require(
                "graph_edges", edge_count, f"A graph with {spare} spare positions", "Use fewer."
            )
        levels = labels_near(sets, allowed, budget) if edge_count <= budget else None
        if levels is not None:
            yield allowed, levels
        elif spare is not None:
            estimate = max(budget + 1, edge_count * len(sets))
            require("graph_edges", estimate, f"A graph with {spare} spare positions", "Use fewer.")


def _networks(
    lattice: Lattice, orbits: list[_GoalOrbit], allowed: int, budget: float
) -> tuple[Networks, list[tuple[Ints, Ints]]] | None:
    """Return the networks, and for each goal its labels with their nodes. None if past the budget."""
    labels = lattice.labels
    sizes = labels.sum(1)
    first_edge = np.cumsum(sizes) - sizes
    edges: list[tuple[Ints, ...]] = []
    nodes: list[tuple[Ints, Ints]] = []
    grounded = []
    start = 0
    total = 0
    for orbit in orbits:
        inside = [labels[:, sorted(chosen)].sum(1) for chosen in orbit.goal]
        chosen = np.flatnonzero(sizes - np.max(inside, axis=0) <= allowed)
        marked = np.any([i == len(s) for i, s in zip(inside, orbit.goal, strict=True)], axis=0)
        place = np.full(len(labels), -1)
        place[chosen] = np.arange(len(chosen))
        node = orbit_numbers(
            len(chosen), (place[lattice.permute(g, chosen)] for g in orbit.stabiliser)
        )
        typical = chosen[first_members(node)]
        head = np.repeat(np.arange(len(typical)), sizes[typical])
        edge = first_edge[typical][head] + np.arange(len(head)) - np.searchsorted(head, head)
        useful = ~marked[lattice.tails[edge]]
        head = head[useful]
        edge = edge[useful]
        if (total := total + len(edge)) > budget:
            return None
        tail = node[place[lattice.tails[edge]]]
        edges.append((tail + start, head + start, lattice.orbits[edge], np.bincount(node)[head]))
        grounded.append(marked[typical])
        nodes.append((chosen, node + start))
        start += len(typical)
    *keys, copies = map(np.concatenate, zip(*edges, strict=True))
    (tails, heads, edge_orbits), same = np.unique(keys, axis=1, return_inverse=True)
    networks = Networks(
        tails,
        heads,
        np.bincount(same.ravel(), copies).astype(float),
        edge_orbits,
        np.repeat(np.arange(len(orbits)), list(map(len, grounded))),
        np.array([node[0] for _, node in nodes]),
        np.concatenate(grounded),
        sparse.csr_array(np.bincount(lattice.orbits)[None].astype(float)),
    )
    return networks, nodes


def _optimised(
    problem: Problem,
    goals: Goals,
    orbits: list[_GoalOrbit],
    lattice: Lattice,
    networks: Networks,
    nodes: list[tuple[Ints, Ints]],
    allowed: int,
    cone_only: bool,
) -> LearningGraph:
    best = best_weights(networks, cone_only)
    by_orbit = best.weights
    lower = best.lower
    voltage = networks.potentials(by_orbit)
    balance = np.sqrt(voltage[networks.roots].max() / (by_orbit @ networks.orbit_sizes))
    by_orbit = by_orbit * balance
    voltage = voltage / balance
    kept = (by_orbit > 0)[lattice.orbits]
    tails = lattice.tails[kept]
    heads = lattice.heads[kept]
    weights = by_orbit[lattice.orbits[kept]]
    used = np.zeros(len(lattice.labels), bool)
    used[tails] = used[heads] = True
    vertex = np.cumsum(used, dtype=np.int32) - 1
    tails = vertex[tails]
    heads = vertex[heads]
    labels = lattice.labels[used]
    index = lattice.index
    count = len(used)
    orbit_of = {goal: k for k, orbit in enumerate(orbits) for goal in orbit.carriers}

    def row(number: int) -> Floats:
        goal = goals.goals[number]
        chosen, node = nodes[orbit_of[goal]]
        at = np.full(count, np.nan)  # no flow passes outside the goal's own labels
        at[chosen] = voltage[node]
        at = at[index.find(labels.take(orbits[orbit_of[goal]].carriers[goal], axis=1))]
        return np.asarray(np.nan_to_num(weights * (at[tails] - at[heads]), copy=False))

    whole = allowed == labels.shape[1]
    family = "learning graph" if goals.complete else "learning graph for the known certificates"
    if not whole:
        family = f"graph whose flows read at most {allowed} spare positions"
    return LearningGraph(
        labels,
        tails,
        heads,
        weights,
        _flows(problem, goals, orbits, row),
        verdict(family, networks.value(by_orbit), lower),
        lower if whole and goals.complete else None,
        _given_stages=labels.sum(1, dtype=np.int16)[tails],
        assumes=problem.certificates.assumption,
    )


def _search_graph(
    problem: Problem,
    goals: Goals,
    orbits: list[_GoalOrbit],
    description: str,
    lower: float | None = None,
) -> LearningGraph:
    """Make a graph with one edge from the root to one certificate of each goal, weighted by its length."""
    smallest_sets = [smallest_set(goal) for goal in goals.goals]
    sets = sorted({tuple(chosen) for chosen in smallest_sets if chosen})
    edge_of = {chosen: e for e, chosen in enumerate(sets)}
    labels = as_rows([(), *sets], problem.positions)
    edges = np.arange(len(sets))

    def row(number: int) -> Floats:
        return np.array(edges == edge_of.get(tuple(smallest_sets[number]), -1), float)

    flows = _flows(problem, goals, orbits, row)
    weights = labels[1:].sum(1) * 1.0
    return LearningGraph(
        labels,
        0 * edges,
        edges + 1,
        weights,
        flows,
        description,
        lower,
        assumes=problem.certificates.assumption,
    )
