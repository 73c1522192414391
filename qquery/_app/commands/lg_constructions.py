"""What `lg` reports of a graph in closed form, and of the walk that goes with it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import singledispatch

from qquery._algorithms.stationary.build import plan_for
from qquery._algorithms.stationary.graphs.associativity import AssociativityWalk
from qquery._algorithms.stationary.graphs.identity import IdentityWalk
from qquery._algorithms.stationary.graphs.sets import SetWalk
from qquery._algorithms.stationary.graphs.tree_walk import TreeWalk
from qquery._algorithms.stationary.graphs.walk import Walk
from qquery._app.commands.shared.report import OPTIONAL, PART, Json, Report, as_row, facts
from qquery._base.display import interval, rounded, text_table
from qquery._bounds.known import ends_without_graphs
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.flows import Cost
from qquery._checker.graphs.paper_graph import PaperTriangles
from qquery._checker.graphs.programs import ProgramGraph
from qquery._checker.graphs.stages import Stage
from qquery._checker.measures import ERROR, KnownEnds, Measure, alphabet_factor, proven_queries
from qquery._learning_graphs.constructions import construction
from qquery._problems.problem import Problem

_SHOWN_STAGES = 16
_WALK_KINDS = {
    TreeWalk: "the tree",
    IdentityWalk: "a few held cells",
    AssociativityWalk: "the paper's sets",
}


@dataclass(frozen=True, kw_only=True)
class StageRow:
    stage: str
    length: float
    used_length: float | None = field(metadata=OPTIONAL)
    speciality: float | None
    vertex_ratio: float | None = field(metadata=OPTIONAL)
    degree_ratio: float | None = field(metadata=OPTIONAL)
    cost: float | None


@dataclass(frozen=True, kw_only=True)
class MoveRow:
    move: str
    length: int
    share: float
    """Its share of the stationary state."""


@dataclass(frozen=True, kw_only=True)
class WalkFacts:
    stationary_queries: int
    stationary_graph: str
    stationary_kind: str | None = field(metadata=OPTIONAL)
    setup_queries: int
    spectral_gap_lower: float
    queries_over_grover: float | None = field(metadata=OPTIONAL)
    """For a table, the walk's queries over n^(3/2)."""
    own: Mapping[str, Json] = field(metadata=PART)


@dataclass(frozen=True, kw_only=True)
class GraphFacts:
    graph: str
    kind: str
    description: str
    sizes: Mapping[str, int] = field(metadata=PART)
    value: float | None
    """A bound on its complexity, unless that overflows."""
    cost: Cost | None = field(metadata=PART)
    network_queries: int | None
    own: Mapping[str, Json] = field(metadata=PART)


@dataclass(frozen=True, kw_only=True)
class ConstructionRow:
    problem: str
    n: int | None = field(metadata=OPTIONAL)
    positions: int
    graph: GraphFacts | None = field(metadata=PART)
    walk: WalkFacts | None = field(metadata=PART)
    lower: float | None
    known_lower: float | None
    """The best lower end that is known for graphs of its kind, from its dual or from a theorem."""
    assumes: str | None = field(metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class ConstructionResult:
    row: ConstructionRow = field(metadata=PART)
    stages: list[float | None]
    stage_details: list[StageRow]
    moves: list[MoveRow] | None = field(metadata=OPTIONAL)


@singledispatch
def own_facts(subject: Construction | Walk) -> Mapping[str, Json]:
    """Give the JSON fields that only one kind of graph or walk has."""
    return {}


@own_facts.register
def _(graph: PaperTriangles) -> Mapping[str, Json]:
    tree = construction(graph.problem, "tree").value
    best = construction(graph.problem, "paper-flows", sizes=graph.sizes).value
    return {
        "walk_queries": proven_queries(2 * graph.value),
        "tree": tree,
        "grover": 3 * math.sqrt(math.comb(graph.problem.shape.size, 3)),
        "tree_queries": proven_queries(tree),
        "best_value": min(best, graph.value),
    }


@own_facts.register
def _(graph: ProgramGraph) -> Mapping[str, Json]:
    return {"schedule": ",".join(graph.steps.names[step] for step in graph.schedule)}


@own_facts.register
def _(walk: SetWalk) -> Mapping[str, Json]:
    return {"certificate_size": walk.certificate_size}


@own_facts.register
def _(walk: AssociativityWalk) -> Mapping[str, Json]:
    sizes = walk.sizes
    sets = {"size_a": sizes.rows, "size_b": sizes.middle, "size_c": sizes.columns}
    return sets | {"degree": sizes.degree, "blocks": sizes.blocks, "block_size": sizes.block}


def construction_report(problem: Problem, graph: Construction | None, walk: Walk | None) -> Report:
    row = ConstructionRow(
        problem=problem.name,
        n=problem.shape.size or None,
        positions=problem.positions,
        graph=_graph_facts(graph) if graph else None,
        walk=_walk_facts(problem, walk) if walk else None,
        lower=graph.lower if graph else None,
        known_lower=_known_lower(graph) if graph else None,
        assumes=problem.certificates.assumption,
    )
    stages = list(map(stage_row, graph.stages if graph else ()))
    moves = _moves(walk) if isinstance(walk, AssociativityWalk) else None
    result = ConstructionResult(
        row=row, stages=[stage.cost for stage in stages], stage_details=stages, moves=moves
    )
    tables = [stages_text(stages), text_table(list(map(as_row, moves or ())))]
    return Report(result=result, text="\n\n".join(filter(None, [_text(row), *tables])), table=[row])


def _known_lower(graph: Construction) -> float:
    known = KnownEnds(graph.problem, ends_without_graphs(graph.problem))
    return max(graph.lower or 0.0, known.lower(Measure(graph.kind)))


def _graph_facts(graph: Construction) -> GraphFacts:
    is_finite = graph.value < math.inf
    size = graph.value * alphabet_factor(graph.problem.alphabet)
    return GraphFacts(
        graph=graph.name,
        kind=graph.kind,
        description=graph.description,
        sizes=graph.sizes,
        value=graph.value if is_finite else None,
        cost=graph.cost if is_finite else None,
        network_queries=(proven_queries(size) if size else 0) if is_finite else None,
        own=own_facts(graph),
    )


def _walk_facts(problem: Problem, walk: Walk) -> WalkFacts:
    queries = plan_for(walk, float(ERROR)).queries
    is_a_table = problem.shape.kind == "table"
    return WalkFacts(
        stationary_queries=queries,
        stationary_graph=walk.description,
        stationary_kind=_WALK_KINDS.get(type(walk)),
        setup_queries=walk.setup,
        spectral_gap_lower=walk.angle,
        queries_over_grover=queries / problem.shape.size**1.5 if is_a_table else None,
        own=own_facts(walk),
    )


def _moves(walk: AssociativityWalk) -> list[MoveRow]:
    moves = [*((move.name, round(move.length)) for move in walk.moves.moves), ("the last read", 1)]
    shares = zip(moves, walk.masses.tolist(), strict=True)
    return [MoveRow(move=name, length=length, share=share) for (name, length), share in shares]


def stage_row(stage: Stage) -> StageRow:
    is_finite = stage.cost < math.inf
    degree = stage.degree_ratio
    return StageRow(
        stage=stage.name,
        length=float(stage.length) if stage.length % 1 else int(stage.length),
        used_length=None if stage.used_length is None else float(stage.used_length),
        speciality=float(stage.speciality) if is_finite else None,
        vertex_ratio=float(stage.speciality / degree) if degree else None,
        degree_ratio=float(degree) if degree else None,
        cost=stage.cost if is_finite else None,
    )


def stages_text(stages: Sequence[StageRow]) -> str:
    """Set the table. The middle of a long one is summed up in a single row."""
    rows = list(map(as_row, stages))
    if len(rows) > _SHOWN_STAGES:
        middle = slice(_SHOWN_STAGES // 2, 1 - _SHOWN_STAGES // 2)
        hidden = stages[middle]
        lengths = sum(stage.length for stage in hidden)
        costs = sum(stage.cost or 0.0 for stage in hidden)
        rows[middle] = [{"stage": f"{len(hidden):,} more stages", "length": lengths, "cost": costs}]
    return text_table(rows)


def _text(row: ConstructionRow) -> str:
    lines = [("problem", row.problem), ("positions", f"{row.positions:,}")]
    if (graph := row.graph) and graph.value is not None:
        lines += [
            ("graph", f"{graph.description} ({graph.kind}, --graph {graph.graph})"),
            ("value", rounded("value", graph.value)),
            (
                "LG(f)" if graph.kind == "plain" else f"best {graph.kind}",
                interval(row.known_lower, graph.value),
            ),
            ("its network", f"{graph.network_queries:,} queries"),
        ]
    if walk := row.walk:
        queries = f"{walk.stationary_queries:,} queries, of which {walk.setup_queries:,} set it up"
        lines.append(("the stationary walk", f"{queries}, on {walk.stationary_graph}"))
    return facts(*lines, ("it assumes", row.assumes))
