"""The style that all figures share, and saving them."""

import re
import warnings
from pathlib import Path

from qquery._base.choices import FIGURE_SUFFIXES
from qquery._base.library_types import Figure
from qquery._base.mathematics import with_mathematics
from qquery._base.output import atomic, check_output
from qquery._base.paths import PathName

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's palette, which is safe for colour-blind readers."""


def plain(text: object) -> str:
    """Escape users' text, which matplotlib must not read as mathematics or hide from a legend."""
    return re.sub("^_", " _", str(text).replace("$", r"\$"))


def typeset(heading: str) -> str:
    """Escape a heading as `plain` does, but for its simple mathematics."""
    return with_mathematics(heading, plain)


def new_figure(width: float = 6, height: float = 3.8) -> Figure:
    from qquery._pictures.notebook_figure import NotebookFigure

    return NotebookFigure((width, height), dpi=150, layout="constrained")


def save_figure(figure: Figure, path: PathName | None) -> Figure:
    """Save a figure without dates or random names, so that the same data gives the same file."""
    if path is not None:
        check_output(path, FIGURE_SUFFIXES)
        kind = Path(path).suffix[1:].lower()
        metadata = {"png": None, "pdf": {"CreationDate": None}, "svg": {"Date": None}}[kind]
        from matplotlib import rc_context

        with (
            atomic(path) as file,
            warnings.catch_warnings(),
            rc_context({"svg.hashsalt": "qquery"}),
        ):
            warnings.filterwarnings("ignore", "Glyph")
            figure.savefig(file, format=kind, metadata=metadata)
    return figure
