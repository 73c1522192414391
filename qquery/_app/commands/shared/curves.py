"""The plot of a curve against the number of queries."""

from collections.abc import Mapping
from typing import TypeAlias

from qquery._pictures.figures import plot, save_figure
from qquery._problems.problem import Problem

Points: TypeAlias = list[tuple[int, float]]


def plot_curves(
    path: str, curves: Mapping[str, Points], *, problem: Problem, label: str, level: float
) -> None:
    save_figure(plot(curves, "queries", label, title=problem.name, level=level), path)
