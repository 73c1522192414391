"""The command trace."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from qquery._algorithms.planner.graph_choice import GraphChoice
from qquery._algorithms.root_walk.trace import walk_trace
from qquery._app.commands.options import TraceOptions
from qquery._app.commands.shared.problem import problem_of
from qquery._app.commands.shared.report import PART, Report
from qquery._base.errors import InputError
from qquery._base.types import Words, word_text
from qquery._pictures.learning_graphs import stage_names
from qquery._pictures.runs import draw_run
from qquery._problems.problem import Problem


@dataclass(frozen=True, kw_only=True)
class TracePoint:
    input: str
    queries: int
    start: float
    stages: Mapping[str, float] = field(metadata=PART)
    """The probability on each stage, under its name."""
    certificate: float


def trace_report(options: TraceOptions) -> Report:
    problem = problem_of(options.problem, options.truth_table)
    graph = GraphChoice(problem, options.graph).graph
    positive, negative = _inputs(problem, options)
    if not problem(positive) or problem(negative):
        raise InputError("--positive must have the value 1, and --negative the value 0.")
    points = [
        TracePoint(
            input=word_text(word),
            queries=moment.queries,
            start=moment.start,
            stages=dict(zip(stage_names(graph), moment.stages, strict=True)),
            certificate=moment.certificate,
        )
        for word in (positive, negative)
        for moment in walk_trace(graph, problem, word, options.queries)
    ]
    if options.draw:
        draw_run(graph, problem, positive, negative, queries=options.queries, path=options.draw)
    return Report.of_rows(points).saying(problem.source)


def _inputs(problem: Problem, options: TraceOptions) -> tuple[Words, Words]:
    domain = problem.domain
    domain.require_boolean("A trace")
    if not (options.positive and options.negative) and not domain.pairs:
        raise InputError("A trace needs a function that is not constant.")
    if options.positive:
        positive = domain.checked(options.positive)
    else:
        positive = domain.positives[domain.positives.sum(1).argmin()]
    if options.negative:
        return positive, domain.checked(options.negative)
    return positive, domain.negatives[(domain.negatives != positive).sum(1).argmin()]
