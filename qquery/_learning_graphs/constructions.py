"""The graphs in closed form that serve a problem: choosing their sizes, and listing them.

A construction needs nothing here. It may register a search of its own, and a way to list it.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache, singledispatch
from itertools import combinations

import numpy as np

from qquery._base.choices import GRAPH_KINDS
from qquery._base.descent import descended, stride
from qquery._base.errors import InputError, LimitError
from qquery._checker.graphs.certificate_trees import CertificateTree
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.le_gall import LeGallGraph
from qquery._checker.graphs.levels import LevelGraph
from qquery._checker.graphs.paper_graph import PaperGraph, PaperTriangles
from qquery._checker.graphs.programs import ProgramGraph
from qquery._checker.graphs.sets import Reading, SetGraph
from qquery._checker.kinds import construction_kinds
from qquery._learning_graphs.best.kinds import AnyGraph
from qquery._learning_graphs.best.plain import reading_graph
from qquery._learning_graphs.language.best_sizes import best_program_graph, following
from qquery._learning_graphs.language.listed_program import listed_program
from qquery._learning_graphs.language.program import Program
from qquery._learning_graphs.le_gall import listed_le_gall
from qquery._learning_graphs.paper.triangle import triangle_costs, triangle_learning_graph
from qquery._learning_graphs.paper.weights import best_paper_graph, sizes_for_all_roles
from qquery._learning_graphs.sets import listed_sets
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._problems.problem import Problem

_SCALES = (0.5, 0.1, 0.02, 0.004, 0.0005)
_SHORT_CERTIFICATE = 64
"""With longer certificates, a general graph saves little against reading everything."""
_SEARCHED_POSITIONS = 100
_SEARCHED_CELLS = 25_000_000
"""The search holds a row of all the positions for each certificate."""


def drafts(problem: Problem) -> dict[str, Construction]:
    """Give the constructions that serve a problem under their names, with no sizes chosen yet."""
    kinds = construction_kinds() if problem.domain.boolean else []
    found: dict[str, Construction] = {}
    for kind in kinds:
        if kind.name not in found and kind.serves(problem):
            found[kind.name] = kind(problem)
    return found


def constructions(problem: Problem, kind: str = "extended") -> Iterator[Construction]:
    """Yield each construction that may be the best up to this kind, with its best sizes."""
    is_short = problem.certificates.largest_size <= _SHORT_CERTIFICATE
    for draft in drafts(problem).values():
        is_narrow = GRAPH_KINDS.index(draft.kind) <= GRAPH_KINDS.index(kind)
        if is_narrow and (is_short or not (draft.is_general and draft.size_names)):
            yield _best(type(draft), problem)


@lru_cache(maxsize=16)
def _best(kind: type[Construction], problem: Problem) -> Construction:
    """Choose the sizes once, though one command asks for them from several sides."""
    return with_sizes(kind(problem), {})


def has_own_graphs(problem: Problem) -> bool:
    """Tell whether some construction uses more of the problem than the size of its certificates."""
    return not all(draft.is_general for draft in drafts(problem).values())


def is_worth_searching(problem: Problem) -> bool:
    """Tell whether a plain graph that can be listed might beat those in closed form."""
    is_small = problem.positions <= _SEARCHED_POSITIONS
    structure = problem.certificates.structure
    has_many_sets = structure and structure.count * problem.positions > _SEARCHED_CELLS
    return problem.domain.holdable and (is_small or not (has_many_sets or has_own_graphs(problem)))


def construction(
    problem: Problem,
    name: str | None = None,
    *,
    kind: str = "plain",
    sizes: Mapping[str, int] | None = None,
    program: Program | None = None,
) -> Construction:
    """Count a learning graph in closed form, at any size.

    Args:
        problem: A Boolean function.
        name: What `--graph` calls the graph. The default is the one with the least value.
        kind: Without a name, the widest kind to consider: "plain", "adaptive" or "extended".
        sizes: Some of the graph's sizes, by name. The others are chosen for the least value.
        program: For the graph "program", the program whose schedule to follow. If it has whole
            numbers for this n, those are the sizes.

    Returns:
        The graph with its table of stages. `save_witnesses` saves it, and `list_construction` lists it.

    Raises:
        InputError: No such graph serves the problem, or the sizes do not fit.

    >>> round(qquery.construction(qquery.triangle(10**6), "tree").value)
    408536557
    """
    problem.domain.require_boolean("A learning graph")
    if kind not in GRAPH_KINDS:
        raise InputError(f"The kind must be one of {', '.join(GRAPH_KINDS)}, not {kind!r}.")
    if program and name not in (None, "program"):
        raise InputError(f"A program goes with the graph program, not with {name}.")
    name = "program" if program else name
    if name is None and not sizes:
        return min(constructions(problem, kind), key=lambda each: each.value)
    known = drafts(problem)
    if name not in known:
        scopes = " and for ".join(each.scope for each in construction_kinds() if each.name == name)
        cause = f"The graph {name} is for {scopes}" if scopes else f"There is no graph {name!r}"
        raise InputError(f"{cause}. In closed form, {problem.name} has: {', '.join(known)}.")
    draft = known[name]
    if unknown := set(sizes or ()) - set(draft.size_names):
        offered = ", ".join(draft.size_names) or "none"
        raise InputError(f"The graph {name} has no size {min(unknown)}. It has: {offered}.")
    if program and isinstance(draft, ProgramGraph):
        graph: Construction = following(draft, program, sizes or {})
    else:
        graph = with_sizes(draft, sizes) if sizes else _best(type(draft), problem)
    graph.require_fit()
    return graph


@singledispatch
def with_sizes(draft: Construction, given: Mapping[str, int]) -> Construction:
    """Choose the sizes that are not given, by a descent from the typical ones."""
    names = draft.size_names
    start = tuple(map(given.get, names, draft.typical_sizes()))
    free = [k for k, name in enumerate(names) if name not in given]
    moving = [*combinations(free, 1), *combinations(free, 2)]

    @cache
    def cost(sizes: tuple[int, ...]) -> float:
        graph = replace(draft, chosen=sizes)
        return graph.value if graph.fits() else math.inf

    def neighbours(sizes: tuple[int, ...], scale: float) -> Iterator[tuple[int, ...]]:
        for moved in moving:
            for sign in (1, -1):
                steps = (sign * stride(size, scale) * (k in moved) for k, size in enumerate(sizes))
                yield tuple(
                    int(float(size + step)) for size, step in zip(sizes, steps, strict=True)
                )

    return replace(draft, chosen=descended(start, cost, neighbours, _SCALES))


@with_sizes.register
def _(draft: PaperTriangles, given: Mapping[str, int]) -> Construction:
    costs = triangle_costs(draft.problem.shape.size, *map(given.get, draft.size_names))
    graph = replace(draft, chosen=(costs.r1, costs.r2, costs.lam))
    if not isinstance(graph, PaperGraph):
        return graph
    graphs = [graph] if given else [graph, replace(graph, chosen=sizes_for_all_roles(costs.n))]
    return min(map(best_paper_graph, graphs), key=lambda each: each.value)


@with_sizes.register
def _(draft: SetGraph, given: Mapping[str, int]) -> Construction:
    """Search only for short certificates. With long ones, the typical size is close to all positions."""
    if draft.certificate_size > _SHORT_CERTIFICATE:
        given = {"held": draft.typical_sizes()[0], **given}
    return with_sizes.dispatch(Construction)(draft, given)


@with_sizes.register
def _(draft: LevelGraph, given: Mapping[str, int]) -> Construction:
    from qquery._learning_graphs.best.levels import best_level_graph

    return best_level_graph(draft)


@with_sizes.register
def _(draft: ProgramGraph, given: Mapping[str, int]) -> Construction:
    return best_program_graph(draft, given)


def list_construction(graph: Construction) -> AnyGraph:
    """List a construction edge by edge, so that it can be drawn, compiled and run.

    Args:
        graph: What `construction` returns.

    Returns:
        The learning graph, whose complexity is at most the construction's value.

    Raises:
        LimitError: It has too many edges, or can only be counted.

    >>> qquery.list_construction(qquery.construction(qquery.or_(4), "sets")).edge_count
    4
    """
    graph.problem.domain.require_holdable()
    return listed(graph)


@singledispatch
def listed(graph: Construction) -> AnyGraph:
    raise LimitError(f"The graph {graph.name} can be counted, drawn and saved, but not listed.")


listed.register(SetGraph, listed_sets)
listed.register(LevelGraph, listed_sets)
listed.register(ProgramGraph, listed_program)
listed.register(LeGallGraph, listed_le_gall)
listed.register(Reading, lambda graph: reading_graph(graph.problem.positions))


@listed.register
def _(graph: CertificateTree) -> AnyGraph:
    return certificate_tree(graph.problem)


@listed.register
def _(graph: PaperTriangles) -> AnyGraph:
    uniform = triangle_learning_graph(graph.problem.shape.size, *graph.chosen)
    if not isinstance(graph, PaperGraph):
        return uniform
    weights = (graph.weights / np.bincount(uniform.stages))[uniform.stages]
    weighted = replace(uniform, weights=weights).with_electrical_flows(graph.problem)
    return replace(weighted, description=graph.description)
