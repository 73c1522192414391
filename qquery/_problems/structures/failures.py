"""The structure of an identity's problem: its certificates are the ways in which the law fails."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TypeGuard

import numpy as np

from qquery._base.errors import LimitError
from qquery._base.limits import cell_limit, require
from qquery._base.types import SYMBOL, UNREAD, Bools, Ints, Words
from qquery._problems.changes import Changes
from qquery._problems.structures.identity import Identity
from qquery._problems.structures.structure import Structure

_MOST_TABLES = 4_000_000
_MODELS_SECONDS = {3: 0.2, 4: 2.5, 5: 30.0}
"""The seconds that listing the models takes at each order. At 6 it would hold billions of tables."""
_FEW_ELEMENTS = 4
_FEW_ASSIGNMENTS = 10**5
_LOCAL_TRIES = 6
_WHOLE_TABLES = 2e8
"""The most assignments that are evaluated for the changes which no nearby assignment shows."""


class IdentityFailures(Structure):
    """The failures of an identity in a table of order n. Making it lists nothing."""

    exact = False
    has_quick_changes = True

    def __init__(self, name: str, law: Identity, n: int) -> None:
        self.name = name
        self.law = law
        self.n = n
        self.positions = n * n
        self.alphabet = n
        self.count = n ** len({*law.operands, *range(len(law.names))})
        self.certificate_size = len(law.products)
        self.negatives_seconds = _MODELS_SECONDS.get(n)

    @property
    def meanings(self) -> tuple[str, str]:
        if is_associativity(self):
            return "associative", "not associative"
        return "satisfies the identity", "breaks the identity"

    @property
    def assignments(self) -> int:
        """The number of ways to give the variables values."""
        return int(self.n ** len(self.law.names))

    @property
    def paths(self) -> int:
        """The number of ways to give the variables and the products values."""
        return int(self.assignments * self.n ** len(self.law.products))

    @property
    def size_limit(self) -> str:
        return cell_limit()

    def sets(self) -> Iterable[Iterable[int]]:
        return self.law.index_sets(self.n)

    def holds(self, partial: Words) -> Bools:
        if len(partial) > 1:
            require("steps", len(partial) * self.assignments, self.name, "Choose a smaller size.")
        return self.law.fails(self.n, partial)

    def certificates_in(self, words: Words) -> Bools:
        shown = np.zeros(words.shape, bool)
        for row, word in zip(shown, words, strict=True):
            row[self.law.failure_in(self.n, word)] = True
        return super().certificates_in(np.where(shown, words, UNREAD))

    def certificate_literals(self) -> Ints:
        advice = "`qquery lg --graph tree` gives its cost at any size."
        require("graph_edges", 4 * self.paths, f"The tree of {self.name}", advice)
        return self.law.failures(self.n)

    @cached_property
    def sensitivity(self) -> int:
        """Count the sensitive cells of the tables x∘y = x, x∘y = y and x∘y = 0.

        These look alike at every order, and under any renaming of the elements but 0. So a change
        that breaks the identity among four elements breaks it in every cell of its kind.
        """
        order = min(self.n, _FEW_ELEMENTS)
        if order ** len(self.law.names) > _FEW_ASSIGNMENTS:
            return 0
        others = self.n - 1
        cells = {(0, 0): 1, (0, 1): others, (1, 0): others, (1, 1): others}
        cells |= {(1, 2): others * (others - 1)} if order > 2 else {}
        rows, columns = np.divmod(np.arange(order * order, dtype=SYMBOL), order)

        def is_sensitive(table: Words, row: int, column: int) -> bool:
            changed = np.tile(table, (order, 1))
            changed[:, row * order + column] = range(order)
            return bool(self.law.fails(order, changed).any())

        tables = (t for t in (rows, columns, 0 * rows) if self.law.holds_as_linear(order, t))
        counts = (
            sum(count * is_sensitive(t, *cell) for cell, count in cells.items()) for t in tables
        )
        return max(counts, default=0)

    def sensitive_guesses(self) -> Iterator[Ints]:
        """Yield those of some linear tables that satisfy the identity."""
        if self.sensitivity >= self.positions - self.n:
            return
        rows, columns = np.divmod(np.arange(self.positions), self.n)
        for a, b in ((1, 1), (1, 0), (0, 1), (1, -1), (-1, -1), (-1, 1), (2, -1), (0, 0)):
            table = (a * rows + b * columns) % self.n
            if self.law.holds_as_linear(self.n, table):
                yield table

    def flipping_changes(self, changes: Changes) -> Bools:
        """Look for a failure near each changed cell, and then evaluate some of the rest whole."""
        failed = np.zeros(changes.count, bool)
        if not self.holds(changes.word[None])[0]:
            failed = self._fails_nearby(changes)
        left = np.flatnonzero(~failed)[: int(_WHOLE_TABLES // self.assignments)]
        rest = Changes.single(changes.word, changes.positions[left], changes.symbols[left])
        failed[left] = rest.flipping(self.holds)
        return failed

    def _fails_nearby(self, changes: Changes) -> Bools:
        """Try random assignments in which the changed cell is a product of two variables."""
        law = self.law
        variables = len(law.names)
        rng = np.random.default_rng(0)
        failed = np.zeros(changes.count, bool)
        for a, b in (pair for pair in law.products if max(pair) < variables):
            for _ in range(_LOCAL_TRIES):
                left = np.flatnonzero(~failed)
                positions = changes.positions[left]
                values = list(rng.integers(self.n, size=(variables, len(left))))
                values[a], values[b] = np.divmod(positions, self.n)
                for row, column in law.products:
                    cells = values[row] * self.n + values[column]
                    entries = np.where(
                        cells == positions, changes.symbols[left], changes.word[cells]
                    )
                    values.append(entries.astype(int))
                failed[left] = values[law.left] != values[law.right]
        return failed

    def negatives(self) -> Words:
        if self._models is None:
            raise LimitError(f"The tables that satisfy {self.name} are too many to list.")
        return self._models

    @cached_property
    def _models(self) -> Words | None:
        return self.law.models(self.n, _MOST_TABLES)


def is_associativity(structure: Structure | None) -> TypeGuard[IdentityFailures]:
    return isinstance(structure, IdentityFailures) and structure.law.is_associativity
