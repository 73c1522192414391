"""The command lg."""

import math
from functools import partial
from types import SimpleNamespace as Options
from typing import Any

from qquery._algorithms.filters.chebyshev import stationary_queries
from qquery._algorithms.filters.plan import proven_queries, sharp_queries
from qquery._algorithms.letters import alphabet_factor
from qquery._algorithms.planner.request import GraphChoice
from qquery._algorithms.stationary.build import plan_for
from qquery._algorithms.stationary.graphs.identity import identity_walk
from qquery._algorithms.stationary.graphs.paper import MOST_VERTICES, paper_walk
from qquery._app.commands.shared.choices import graph_choice, problem_of, triangle_size
from qquery._app.commands.shared.matrices import matrices_text
from qquery._app.commands.shared.report import Report, facts
from qquery._base.closed_forms import closed_form
from qquery._base.display import as_dict, interval, rounded, text_table
from qquery._base.errors import InputError
from qquery._base.runtime import Deadline, seconds_left
from qquery._bounds.adversary.compiler import compile_learning_graph, require_vectors
from qquery._checker.graphs.paper_classes import Parameters
from qquery._checker.graphs.tree_costs import pattern_levels, tree_cost
from qquery._files.readers import names
from qquery._files.saved.witnesses import save_witnesses
from qquery._learning_graphs.best.kinds import AnyGraph, other_kinds, timely_plain_graph
from qquery._learning_graphs.by_orbits import graph_orbits
from qquery._learning_graphs.paper.triangle import TriangleCosts, triangle_costs
from qquery._learning_graphs.paper.weights import best_paper_graph
from qquery._pictures.learning_graphs import draw_learning_graph
from qquery._pictures.stages import draw_paper_graph
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import PatternCopies
from qquery._problems.structures.failures import IdentityFailures
from qquery._problems.structures.pattern import Pattern

_COUNT = partial(stationary_queries, 1 / 3)
_LISTED_DRAWING = 4
"""On more vertices the paper's graph is too large to draw whole, and is drawn by stages."""
_LATE = 3.0
"""The seconds after the time limit in which the graph that was found is checked and reported."""
_OTHER_KINDS_SECONDS = 30.0
"""The most time for kinds that were not asked for."""


def lg(o: Options) -> Report:
    with Deadline(o.time_limit).enforced(_LATE):
        return _report(o)


def _report(o: Options) -> Report:
    report = _paper_costs(o) if o.graph == "paper" else None
    needs_listing = o.save or o.orbits or o.matrices or o.latex
    by_stages = report and report.data["n"] > _LISTED_DRAWING
    if report and by_stages and o.draw:
        draw_paper_graph(*(report.data[key] for key in ("n", "r1", "r2", "lambda")), path=o.draw)
    needs_listing = needs_listing or (o.draw and not by_stages)
    if report and not needs_listing:
        return report
    if o.graph == "tree" and not needs_listing and (origin := names.unbounded_structure(o.problem)):
        return _tree_costs(o, origin)
    problem = problem_of(o)
    if o.save:
        require_vectors(problem)
    choice = graph_choice(o)
    is_plain = choice.open or choice == GraphChoice(kind="plain")
    with Deadline(_seconds_in_time()).enforced():
        graph = timely_plain_graph(problem) if is_plain else choice.listed(problem)
    graph.validate(problem)
    reads_all = choice.open and graph.complexity >= problem.positions and graph.lower is None
    others = _other_kinds(problem) if reads_all else {}
    if o.draw and not by_stages:
        lightest = (
            min(problem.domain.positives.tolist(), key=sum, default=None)
            if problem.domain.listable
            else None
        )
        draw_learning_graph(graph, lightest, o.draw, problem=problem)
    if o.save:
        save_witnesses(compile_learning_graph(graph, problem), o.save)
    data: dict[str, Any] = {
        "problem": problem.name,
        "positions": problem.positions,
        "value": graph.complexity,
    }
    data |= as_dict(graph.cost) | {
        "kind": graph.kind,
        "guess": closed_form(graph.lower, graph.complexity) if graph.lower else None,
        "lower": graph.lower,
        "edges": len(graph.tails),
        "description": graph.description,
    }
    data |= {f"lg_{kind}": other.complexity for kind, other in others.items()}
    text = facts(
        ("problem", problem.name),
        ("graph", f"{graph.description}, with {len(graph.tails):,} edges"),
        (
            "value",
            f"{rounded('value', graph.complexity)} (C0 {graph.cost.c0:.6f}, C1 {graph.cost.c1:.6f})",
        ),
        (
            "LG(f)" if graph.kind == "plain" else f"best {graph.kind}",
            interval(graph.lower, graph.complexity),
        ),
        *((f"best {kind}", _described(other)) for kind, other in others.items()),
        ("a guess", data["guess"]),
        ("saved", o.save),
    )
    if o.matrices or o.latex:
        text += matrices_text(o, compile_learning_graph(graph, problem))
    if report and not (o.orbits or o.matrices):
        return report
    more = {}
    if o.orbits:
        orbits = graph_orbits(graph, problem)
        more["orbits"], text = list(map(as_dict, orbits)), f"{text}\n\n{orbits!r}"
    return Report(data | more, text, [data]).saying(problem.source)


def _other_kinds(problem: Problem) -> dict[str, AnyGraph]:
    """For where no plain graph was found that beats reading everything."""
    with Deadline(min(_OTHER_KINDS_SECONDS, _seconds_in_time())).enforced():
        return other_kinds(problem)


def _described(graph: AnyGraph) -> str:
    return f"{interval(graph.lower, graph.complexity)}, by {graph.description}"


def _seconds_in_time() -> float:
    return max(0.0, seconds_left() - _LATE)


def _tree_costs(o: Options, origin: PatternCopies | IdentityFailures) -> Report:
    n = origin.n
    if not 2 <= n <= 10**15:
        raise InputError("The size must be from 2 to 10^15.")
    cost = tree_cost(origin)
    assert cost is not None
    positions, alphabet = origin.positions, origin.alphabet
    queries = sharp_queries(cost.value * alphabet_factor(alphabet)) if cost.value else 0
    row = {"problem": o.problem, "n": n, "positions": positions, "value": cost.value}
    row |= as_dict(cost) | {"network_queries": queries, "description": "the certificate tree"}
    walk = None
    if isinstance(origin, IdentityFailures) and n <= MOST_VERTICES and origin.assignments <= 10**18:
        walk = row["stationary_queries"] = plan_for(
            identity_walk(origin.law, n, None, _COUNT), 1 / 3
        ).queries
    text = facts(
        ("graph", f"the certificate tree of {o.problem}"),
        ("value", rounded("value", cost.value)),
        ("its network", f"{queries:,} queries, against {positions:,} positions"),
        ("the stationary walk", f"{walk:,} queries" if walk else ""),
    )
    return Report(row, text, [row])


def _paper_costs(o: Options) -> Report:
    costs = triangle_costs(n := triangle_size(o.problem), o.r1, o.r2, getattr(o, "lambda"))
    stages = [
        {"stage": s.name, "length": s.length, "vertex_ratio": float(s.vertex_ratio)}
        | {"degree_ratio": float(s.degree_ratio), "cost": s.cost}
        for s in costs.stages
    ]
    tree = pattern_levels(Pattern.parse("K3"), n).cost.value
    row = {"problem": o.problem, "n": n, "r1": costs.r1, "r2": costs.r2, "lambda": costs.lam}
    row |= {
        "value": costs.value,
        "c0": costs.value,
        "c1": costs.value,
        "positions": math.comb(n, 2),
    }
    row |= {
        "walk_queries": proven_queries(2 * costs.value),
        "network_queries": sharp_queries(costs.value),
        "tree": tree,
        "grover": 3 * math.sqrt(math.comb(n, 3)),
        "tree_queries": sharp_queries(tree),
    }
    row |= _at_full_strength(o, costs)
    text = facts(
        ("graph", f"the paper's, with n = {n}, r1 = {costs.r1}, r2 = {costs.r2}, λ = {costs.lam}"),
        (
            "the paper's analysis",
            f"{rounded('value', costs.value)} = {costs.value / n ** (9 / 7):.6f} · n^(9/7)",
        ),
        ("its walk", f"{row['walk_queries']:,} queries, against {row['positions']:,} positions"),
        *_strength_text(row),
    )
    data = row | {"stages": [s.cost for s in costs.stages], "stage_details": stages}
    return Report(data, f"{text}\n\n{text_table(stages)}", [row])


def _at_full_strength(o: Options, costs: TriangleCosts) -> dict[str, Any]:
    """The same graph under its best flows and weights, and the stationary walk at its best sizes."""
    if costs.n > MOST_VERTICES:
        return dict.fromkeys(["best_value", "stationary_queries", "stationary_graph"])
    walk = paper_walk(costs.n, o.r1, o.r2, getattr(o, "lambda"), _COUNT)
    best = best_paper_graph(Parameters(costs.n, costs.r1, costs.r2, costs.lam)).proven_value()
    return {
        "best_value": min(best, costs.value),
        "stationary_queries": plan_for(walk, 1 / 3).queries,
        "stationary_graph": str(walk.parameters),
    }


def _strength_text(row: dict[str, Any]) -> list[tuple[str, str]]:
    if row["best_value"] is None:
        return [("note", f"the best flows are found for up to {MOST_VERTICES:,} vertices")]
    return [
        ("best flows and weights", rounded("value", row["best_value"])),
        (
            "the stationary walk",
            f"{row['stationary_queries']:,} queries, with {row['stationary_graph']}",
        ),
    ]
