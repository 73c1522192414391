"""The plot of an acceptance polynomial against the Hamming weight."""

import numpy as np

from qquery._algorithms.polynomial import AcceptancePolynomial
from qquery._base.library_types import Figure
from qquery._base.mathematics import as_text
from qquery._base.paths import PathName
from qquery._pictures.figures import COLOURS, save_figure
from qquery._pictures.plots import PlotStyle, Point, plot


def draw_polynomial(polynomial: AcceptancePolynomial, path: PathName | None = None) -> Figure:
    """Plot an acceptance polynomial's mean on each Hamming weight, with the curve through those points.

    Args:
        polynomial: What `acceptance_polynomial` returns.
        path: A .png, .pdf or .svg file to save the figure to.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: The file cannot be written.

    >>> figure = qquery.draw_polynomial(qquery.acceptance_polynomial(qquery.design("or:4")))
    """
    points = [Point(weight, mean) for weight, mean in enumerate(polynomial.by_weight)]
    title = f"{as_text(polynomial.problem.name)}: a polynomial of the degree {polynomial.degree}"
    style = PlotStyle(
        x_label="Hamming weight", y_label="mean probability", title=title, kind="scatter"
    )
    figure = plot({"": {"mean": points}}, style)
    weights = np.linspace(0, len(points) - 1, 200)
    figure.axes[0].plot(
        weights, np.polyval(polynomial.in_the_weight[::-1], weights), color=COLOURS[0]
    )
    return save_figure(figure, path)
