"""The ends that are known of a problem before any solver runs. Every command starts from these."""

from collections.abc import Iterator
from contextlib import suppress

from qquery._base.errors import LimitError
from qquery._checker.adversary.neighbours import SensitiveInput
from qquery._checker.kinds import THEOREMS
from qquery._checker.measures import KnownEnd, Measure
from qquery._learning_graphs.constructions import constructions
from qquery._problems.problem import Problem
from qquery._problems.sensitive_inputs import sensitive_input


def known_ends(problem: Problem) -> Iterator[KnownEnd]:
    """Yield the ends, the cheapest first, so that a caller can stop once it has enough."""
    yield from ends_without_graphs(problem)
    yield from graph_ends(problem)


def theorem_ends(problem: Problem) -> Iterator[KnownEnd]:
    for theorem in THEOREMS:
        with suppress(LimitError):
            if end := theorem(problem).known_end():
                yield end


def ends_without_graphs(problem: Problem) -> Iterator[KnownEnd]:
    yield from theorem_ends(problem)
    if changes := sensitive_input(problem):
        witness = SensitiveInput(problem, changes)
        yield KnownEnd(Measure.BLOCKS, "lower", changes.count, "a sensitive input", witness)


def graph_ends(problem: Problem) -> Iterator[KnownEnd]:
    with suppress(LimitError):
        for graph in constructions(problem):
            yield KnownEnd(Measure(graph.kind), "upper", graph.value, graph.description, graph)
            if graph.lower:
                source = f"the dual of {graph.phrase}"
                yield KnownEnd(Measure(graph.kind), "lower", graph.lower, source, graph)
