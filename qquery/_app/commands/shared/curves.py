"""The plot of a curve against the number of queries."""

from collections.abc import Mapping
from typing import TypeAlias

from qquery._base.mathematics import as_text
from qquery._pictures.figures import save_figure
from qquery._pictures.plots import PlotStyle, Point, plot
from qquery._problems.problem import Problem

Points: TypeAlias = list[tuple[int, float]]


def plot_curves(
    path: str,
    curves: Mapping[str, Points],
    *,
    problem: Problem,
    label: str,
    level: float,
    level_label: str,
) -> None:
    title = as_text(problem.name)
    series = {name: [Point(*point) for point in points] for name, points in curves.items()}
    style = PlotStyle(
        x_label="queries", y_label=label, title=title, level=level, level_label=level_label
    )
    save_figure(plot({"": series}, style), path)
