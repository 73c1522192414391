"""A small matrix with names for its rows and columns: in a terminal, a notebook and LaTeX."""

import html
from collections.abc import Sequence
from dataclasses import dataclass

from qquery._base.errors import LimitError
from qquery._base.latex import latex_text
from qquery._base.types import Floats

SHOWN_CELLS = 600
"""A result prints its matrix unasked up to this size."""
_MOST_CELLS = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class LabelledMatrix:
    """A matrix that prints with the names of its rows and columns.

    Attributes:
        title: What the rows and columns stand for.
        rows: The name of each row.
        columns: The name of each column.
        values: The entries, with all their digits.

    >>> print(qquery.SpanProgram([1, 1], [[1, 0], [0, 1]], [(0, 1), (1, 1)]).matrix())
    Each row is a vector, named by the symbol that makes it available.
            1  2
    target  1  1
    x0 = 1  1  0
    x1 = 1  0  1
    """

    title: str
    rows: Sequence[str]
    columns: Sequence[str]
    values: Floats

    def _cells(self, digits: int = 3) -> list[list[str]]:
        if self.values.size > _MOST_CELLS:
            raise LimitError(
                f"A printed matrix has at most {_MOST_CELLS:,} entries, not {self.values.size:,}."
            )
        numbers = [[f"{round(v, digits) + 0.0:.12g}" for v in row] for row in self.values.tolist()]
        return [
            ["", *self.columns],
            *([name, *row] for name, row in zip(self.rows, numbers, strict=True)),
        ]

    def __repr__(self) -> str:
        cells = self._cells()
        first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
        lines = (
            "  ".join([name.ljust(first), *map(str.rjust, row, widths)]) for name, *row in cells
        )
        return "\n".join([self.title, *lines])

    def _repr_html_(self) -> str:
        head, *body = ([html.escape(cell) for cell in row] for row in self._cells())
        lines = ["".join(f"<th>{cell}</th>" for cell in head)]
        lines += [
            f"<th>{name}</th>" + "".join(f"<td>{cell}</td>" for cell in row) for name, *row in body
        ]
        rows = "".join(f"<tr>{line}</tr>" for line in lines)
        return f'<table class="tex2jax_ignore"><caption>{html.escape(self.title)}</caption>{rows}</table>'

    def latex(self, digits: int = 3) -> str:
        """Return the matrix as a LaTeX tabular, which needs no package.

        Args:
            digits: The decimal places to which entries are rounded.

        Returns:
            The tabular's source.

        Raises:
            LimitError: The matrix is too large to print.
        """
        head, *body = self._cells(digits)
        lines = [" & ".join(map(latex_text, head)) + r" \\ \hline"]
        lines += [
            " & ".join([latex_text(name), *(f"${cell}$" for cell in row)]) + r" \\"
            for name, *row in body
        ]
        opening = f"\\begin{{tabular}}{{l|{'r' * len(self.columns)}}}"
        return "\n".join([f"% {latex_text(self.title)}", opening, *lines, r"\end{tabular}", ""])
