"""The command trace."""

from types import SimpleNamespace as Options
from typing import Any

from qquery._algorithms.root_walk.trace import walk_trace
from qquery._app.commands.shared.choices import graph_choice, problem_of
from qquery._app.commands.shared.report import Report
from qquery._base.display import text_table
from qquery._base.errors import InputError
from qquery._base.types import Words, word_text
from qquery._pictures.learning_graphs import stage_names
from qquery._pictures.runs import draw_run
from qquery._problems.problem import Problem


def _inputs(o: Options, problem: Problem) -> tuple[Words, Words]:
    domain = problem.domain
    domain.require_boolean("A trace")
    if not (o.positive and o.negative) and not (len(domain.positives) and len(domain.negatives)):
        raise InputError("A trace needs a function that is not constant.")
    positive = (
        domain.checked(o.positive)
        if o.positive
        else domain.positives[domain.positives.sum(1).argmin()]
    )
    if o.negative:
        return positive, domain.checked(o.negative)
    return positive, domain.negatives[(domain.negatives != positive).sum(1).argmin()]


def trace(o: Options) -> Report:
    problem = problem_of(o)
    graph, words = graph_choice(o).listed(problem), _inputs(o, problem)
    if [problem(word) for word in words] != [1, 0]:
        raise InputError("--positive must have the value 1, and --negative the value 0.")
    rows: list[dict[str, Any]] = [
        {"input": word_text(word), "queries": moment.queries, "start": moment.start}
        | dict(zip(stage_names(graph), moment.stages, strict=True))
        | {"certificate": moment.certificate}
        for word in words
        for moment in walk_trace(graph, problem, word, o.queries)
    ]
    if o.draw:
        draw_run(graph, problem, *words, queries=o.queries, path=o.draw)
    return Report(rows, text_table(rows), rows).saying(problem.source)
