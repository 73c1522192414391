"""The search for K4's best program, against one linear program for each schedule.

Both use the same model on the same HiGHS instance, with warm starts. The baseline fixes every edge
as dense, so it solves fewer programs than it would need to be exact.
"""

from collections.abc import Iterator
from dataclasses import replace

from harness import header, row, timed

import qquery
from qquery._learning_graphs.language.program import Step
from qquery._learning_graphs.language.relaxation import Relaxation


def schedules(left: list[Step]) -> Iterator[list[Step]]:
    if not left:
        yield []
    for step in left:
        if isinstance(step, str) or not any(end in left for end in step):
            yield from ([step, *rest] for rest in schedules([s for s in left if s != step]))


def every_schedule(pattern: qquery.Pattern) -> list[float]:
    model = Relaxation(pattern)
    smaller = tuple((s, ends[0]) for s, ends in model.ends.items())
    dense = tuple((s, True) for s in model.ends)
    points = (
        model.solve(replace(model.decided(s), smaller=smaller, dense=dense))
        for s in schedules(model.steps)
    )
    return [point[-2] for point in points if point is not None]


if __name__ == "__main__":
    qquery.best_program("K2")  # imports HiGHS
    fast, best = timed(qquery.best_program, "K4")
    slow, values = timed(every_schedule, qquery.Pattern.parse("K4"))
    header("method", "exponent", "seconds", "ratio")
    row("branch and bound", best.exponent, fast, 1.0)
    row(f"{len(values):,} linear programs", f"{min(values):.5f}", slow, slow / fast)
