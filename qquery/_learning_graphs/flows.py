"""The flows of a plain learning graph, which are made on demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qquery._base.types import Floats, Ints, RowIndex, Words, frozen
from qquery._problems.domain import Domain


@dataclass(frozen=True)
class Flows:
    """The distinct flows of a graph, made on demand, and the inputs that use each."""

    row: Callable[[int], Floats]
    select: Callable[[Words], Ints]
    """The row of each word, or -1."""
    every: Sequence[int]
    """The rows that inputs may use."""
    symmetry: "Symmetric | None" = None

    @classmethod
    def listed(cls, words: Words, rows: Sequence[Floats], row_of: Ints) -> "Flows":
        index = RowIndex(words)
        row_or_none = np.append(row_of, -1)
        frozen_rows = list(map(frozen, rows))
        return cls(frozen_rows.__getitem__, lambda w: row_or_none[index.find(w)], range(len(rows)))


@dataclass(frozen=True, eq=False)
class Symmetric:
    """A builder's word that a few flows stand for all the others, under a symmetry of the graph.

    It covers only the arrays that it names, and only the problem that the graph was built for.
    """

    typical: Sequence[int]
    domain: Domain | None
    arrays: tuple[Any, ...] = ()
