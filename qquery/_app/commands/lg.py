"""The command lg."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from qquery._algorithms.planner.graph_choice import GraphChoice
from qquery._algorithms.stationary.build import named_walk, plan_for
from qquery._algorithms.stationary.graphs.associativity import AssociativityWalk
from qquery._algorithms.stationary.graphs.sets import SetWalk
from qquery._algorithms.stationary.graphs.walk import Walk
from qquery._app.commands.lg_constructions import construction_report
from qquery._app.commands.options import LgOptions
from qquery._app.commands.shared.matrices import matrices_text
from qquery._app.commands.shared.problem import problem_of
from qquery._app.commands.shared.report import OPTIONAL, PART, Report, facts
from qquery._base.closed_forms import closed_form
from qquery._base.display import interval, rounded
from qquery._base.errors import CheckError, InputError, LimitError
from qquery._base.limits import limits, require
from qquery._base.time_limits import GRACE, TimeLimit, enforced
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.compiler import compile_learning_graph
from qquery._bounds.adversary.solution import require_vectors
from qquery._checker.graphs.adaptive import AdaptiveGraph
from qquery._checker.graphs.certificate_trees import CertificateTree
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.flows import Cost
from qquery._checker.measures import ERROR
from qquery._checker.witness import Witness
from qquery._files.saved.witnesses import Witnessed, save_witnesses
from qquery._learning_graphs.best.kinds import AnyGraph, other_kinds, timely_plain_graph
from qquery._learning_graphs.by_orbits import EdgeOrbit, graph_orbits
from qquery._learning_graphs.constructions import (
    construction,
    is_worth_searching,
    list_construction,
)
from qquery._learning_graphs.plain import LearningGraph
from qquery._pictures.learning_graphs import draw_learning_graph, hardest_input
from qquery._pictures.stages import draw_associativity_sets, draw_construction
from qquery._problems.problem import Problem

_DRAWN_EDGES = 5000
"""A graph in closed form with more edges is not listed for a drawing, and is drawn by stages."""
_BETTER = 1e-6
"""A graph in closed form is preferred to a listed one only if it is better by this share."""
_OTHER_KINDS_SECONDS = 30.0
"""The most time for kinds that were not asked for."""


@dataclass(frozen=True, kw_only=True)
class GraphRow:
    problem: str
    positions: int
    value: float
    cost: Cost = field(metadata=PART)
    kind: str
    guess: str | None
    lower: float | None
    edges: int
    description: str
    lg_adaptive: float | None = field(default=None, metadata=OPTIONAL)
    lg_extended: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class GraphResult:
    row: GraphRow = field(metadata=PART)
    orbits: list[EdgeOrbit] | None = field(default=None, metadata=OPTIONAL)


def lg_report(options: LgOptions) -> Report:
    """Find or count a learning graph, and report it.

    After the time limit, the graph that was found is still checked and reported.
    """
    problem = problem_of(options.problem, options.truth_table)
    problem.domain.require_boolean("A learning graph")
    with TimeLimit(options.time_limit), enforced(GRACE):
        choice = GraphChoice(problem, options.graph, held=options.held)
        if options.held is not None and options.graph.name != "sets":
            raise InputError("--held goes with --graph sets.")
        if options.graph.name in (None, "best"):
            report = _of_the_best(choice, options)
        else:
            report = _of_the_named(choice, options)
    return report.saying(problem.source)


def _of_the_named(choice: GraphChoice, options: LgOptions) -> Report:
    problem = choice.problem
    walk = _walk(choice)
    if isinstance(walk, SetWalk):
        choice = replace(choice, held=walk.held)
    if isinstance(walk, AssociativityWalk):
        return _of_the_papers_walk(problem, walk, options)
    if choice.construction:
        return _counted(problem, choice.construction, walk, options)
    with enforced():
        graph = choice.graph
    return _listed(problem, graph, {}, options)


def _of_the_papers_walk(problem: Problem, walk: AssociativityWalk, options: LgOptions) -> Report:
    """Report the walk for associativity, whose sets are not those of the graph that is counted."""
    if options.save or options.orbits or options.matrices.are_wanted:
        return _counted(problem, construction(problem, "program"), walk, options)
    if options.draw:
        _draw(None, walk, options.draw)
    return construction_report(problem, None, walk)


def _walk(choice: GraphChoice) -> Walk | None:
    """Make the walk that goes with the graph, if its gap is in reach."""
    if choice.problem.certificates.constant == 1:
        return None
    with suppress(LimitError, CheckError):
        walk = named_walk(choice.problem, choice.options, choice.held, float(ERROR))
        return walk if walk and walk.angle else None
    return None


def _of_the_best(choice: GraphChoice, options: LgOptions) -> Report:
    """Search where the graphs can be listed, and take one in closed form where that is better."""
    problem = choice.problem
    kind = options.graph.kind or "plain"
    is_free = options.graph.spare is None
    graph = None
    if not is_free or is_worth_searching(problem):
        with suppress(*[LimitError] * is_free), enforced():
            graph = timely_plain_graph(problem) if is_free and kind == "plain" else choice.graph
    if is_free and (graph is None or graph.lower is None):
        closed = construction(problem, kind=kind)
        if graph is None or closed.value < graph.complexity * (1 - _BETTER):
            return _counted(problem, closed, None, options)
    assert graph is not None
    others: dict[str, AnyGraph] = {}
    if choice.is_open and graph.complexity >= problem.positions and graph.lower is None:
        with TimeLimit(_OTHER_KINDS_SECONDS), enforced():  # it only reads everything
            others = other_kinds(problem)
    return _listed(problem, graph, others, options)


def _counted(
    problem: Problem, graph: Construction, walk: Walk | None, options: LgOptions
) -> Report:
    """Report a graph in closed form. It is listed only for what needs its edges."""
    if options.orbits or options.matrices.are_wanted:
        return _listed(problem, list_construction(graph), {}, options)
    if options.draw:
        _draw(graph, walk, options.draw)
    if options.save:
        _save(problem, partial(list_construction, graph), lambda: graph, options.save)
    report = construction_report(problem, graph, walk)
    return (
        replace(report, text=f"{report.text}\n\nsaved {options.save}") if options.save else report
    )


def _draw(graph: Construction | None, walk: Walk | None, path: str) -> None:
    if isinstance(walk, AssociativityWalk):
        draw_associativity_sets(walk, plan_for(walk, float(ERROR)).queries, path)
        return
    assert graph is not None
    with suppress(LimitError), limits(listed_edges=_DRAWN_EDGES, graph_edges=_DRAWN_EDGES):
        listed = list_construction(graph)
        word = hardest_input(listed, graph.problem)
        draw_learning_graph(listed, word, path, problem=graph.problem)
        return
    draw_construction(graph, path)


def _save(
    problem: Problem, listed: Callable[[], AnyGraph], witness: Callable[[], Witnessed], path: str
) -> None:
    """Save the graph's vectors where they can be written out, and else the graph itself."""
    saved: Witnessed
    try:
        require_vectors(problem)
        saved = compile_learning_graph(listed(), problem)
    except LimitError:
        saved = witness()
    save_witnesses(saved, path)


def _as_a_bound(problem: Problem, graph: AnyGraph) -> AdversaryBound:
    if isinstance(graph, LearningGraph):
        witness: Witness = graph.witness(problem)
    elif graph.description == CertificateTree.phrase and not problem.domain.listable:
        witness = CertificateTree(problem)
    else:
        require("domain", problem.domain.size, f"Checking this graph for {problem.name}")
        witness = AdaptiveGraph(graph)
    return AdversaryBound(problem, 0.0, graph.complexity, graph.description, above=witness)


def _listed(
    problem: Problem, graph: AnyGraph, others: Mapping[str, AnyGraph], options: LgOptions
) -> Report:
    graph.validate(problem)
    if options.draw:
        draw_learning_graph(graph, hardest_input(graph, problem), options.draw, problem=problem)
    if options.save:
        _save(problem, lambda: graph, partial(_as_a_bound, problem, graph), options.save)
    result = GraphResult(row=_row(problem, graph, others))
    text = _text(result.row, others, options.save)
    if options.matrices.are_wanted:
        text += matrices_text(options.matrices, compile_learning_graph(graph, problem))
    if options.orbits:
        result = replace(result, orbits=graph_orbits(graph, problem))
        text += f"\n\n{result.orbits!r}"
    return Report(result=result, text=text, table=[result.row])


def _row(problem: Problem, graph: AnyGraph, others: Mapping[str, AnyGraph]) -> GraphRow:
    values = {kind: other.complexity for kind, other in others.items()}
    return GraphRow(
        problem=problem.name,
        positions=problem.positions,
        value=graph.complexity,
        cost=graph.cost,
        kind=graph.kind,
        guess=closed_form(graph.lower, graph.complexity) if graph.lower else None,
        lower=graph.lower,
        edges=graph.edge_count,
        description=graph.description,
        lg_adaptive=values.get("adaptive"),
        lg_extended=values.get("extended"),
    )


def _text(row: GraphRow, others: Mapping[str, AnyGraph], saved: str | None) -> str:
    other_lines = [
        (f"best {kind}", f"{interval(graph.lower, graph.complexity)}, by {graph.description}")
        for kind, graph in others.items()
    ]
    return facts(
        ("problem", row.problem),
        ("graph", f"{row.description}, with {row.edges:,} edges"),
        (
            "value",
            f"{rounded('value', row.value)} (C0 {rounded('upper', row.cost.c0)}, "
            f"C1 {rounded('upper', row.cost.c1)})",
        ),
        ("LG(f)" if row.kind == "plain" else f"best {row.kind}", interval(row.lower, row.value)),
        *other_lines,
        ("a guess", row.guess),
        ("saved", saved),
    )
