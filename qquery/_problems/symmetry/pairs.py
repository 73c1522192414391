"""The orbits of pairs of words, found from one row of each orbit without listing the pairs."""

from functools import cached_property

import numpy as np
from scipy import sparse

from qquery._base.library_types import Sparse
from qquery._base.limits import require
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints, RowIndex, Words
from qquery._problems.symmetry.actions import Action
from qquery._problems.symmetry.corners import Corner
from qquery._problems.symmetry.orbits import WordOrbits
from qquery._problems.symmetry.permutations import first_members, generating_set, orbit_numbers


class OrbitUnion:
    """The orbits of some words, in the order of their least members, and their members in order."""

    def __init__(self, orbits: WordOrbits, words: Words) -> None:
        self.least: Ints = np.unique([orbits.images(word).min() for word in words])
        self.typical = orbits.words(self.least)
        distinct_images = []
        count = 0
        for word in self.typical:
            distinct_images.append(np.unique(orbits.images(word), return_index=True))
            count += len(distinct_images[-1][0])
            require("memory", 40 * orbits.positions * count, "Listing these orbits")
        self.sizes = np.array([len(members) for members, _ in distinct_images])
        codes, carriers = (np.concatenate(parts) for parts in zip(*distinct_images, strict=True))
        order = np.argsort(codes)
        self.codes: Ints = codes[order]
        self.carriers: Ints = carriers[order]
        """The number of an element that takes the least member of its orbit to each member."""
        self.orbit: Ints = np.arange(len(distinct_images)).repeat(self.sizes)[order]
        self.words = orbits.words(self.codes)

    def find(self, codes: Ints) -> Ints:
        return np.searchsorted(self.codes, codes)


class PairOrbits:
    """The orbits of pairs, numbered in the order of their first pairs, with rows and columns in their order.

    The first pair of an orbit lies in the least row of an orbit of rows. So the numbers are known
    from those rows, where they are the orbits of the row's stabiliser.
    """

    def __init__(self, orbits: WordOrbits, rows: Words, columns: Words) -> None:
        self.elements = orbits.elements
        self.orbits = orbits
        self.rows = OrbitUnion(orbits, rows)
        self.columns = OrbitUnion(orbits, columns)
        shape = len(self.rows.least), len(self.columns.codes)
        require("memory", 40 * shape[0] * shape[1], "The pairs of these orbits")
        self.numbers = np.empty(shape, np.int32)
        self.count = 0
        for row_numbers, word in zip(self.numbers, self.rows.typical, strict=True):
            check_time()
            images = orbits.images(word)
            fixing = generating_set(self.elements[images == images[0]])
            column_orbits = orbit_numbers(
                len(row_numbers), (self._pulled(g, self.columns.words) for g in fixing)
            )
            row_numbers[:] = (
                self.count + np.argsort(np.argsort(first_members(column_orbits)))[column_orbits]
            )
            self.count += int(column_orbits.max()) + 1

    @property
    def cells(self) -> int:
        return len(self.rows.codes) * len(self.columns.codes)

    def _pulled(self, element: Ints, words: Words) -> Ints:
        """Return the columns that the element takes to these."""
        return self.columns.find(self.orbits.pulled(element, words))

    @cached_property
    def _inverses(self) -> Ints:
        return RowIndex(self.elements).find(np.argsort(self.elements, axis=1))

    def between(self, rows: Ints, columns: Ints) -> Ints:
        """Return the orbit of each pair of these codes, found a line at a time along the longer side."""
        numbers = np.empty((len(rows), len(columns)), np.int32)
        at = self.rows.find(rows)
        orbit = self.rows.orbit[at]
        carriers = self.rows.carriers[at]
        words = self.orbits.words(columns)
        if len(rows) <= len(columns):
            for line, row_orbit, g in zip(numbers, orbit, self.elements[carriers], strict=True):
                check_time()
                line[:] = self.numbers[row_orbit, self._pulled(g, words)]
        else:
            back, which = np.unique(self._inverses[carriers], return_inverse=True)
            for line, word in zip(numbers.T, words, strict=True):
                check_time()
                pulled = self.columns.find(self.orbits.images(word)[back])
                line[:] = self.numbers[orbit, pulled[which]]
        return numbers

    def whole(self, values: Floats) -> Floats:
        """Return the matrix with these values on the orbits of pairs."""
        return values[self.between(self.rows.codes, self.columns.codes)]

    def sides(self, corner: Corner) -> tuple[Action, Action] | None:
        """Return the corner's rows and its columns, or None if it has no cell."""
        rows = self.rows.codes
        columns = self.columns.codes
        if corner.bit is not None:
            rows = rows[self.rows.words[:, corner.position] == corner.bit]
            columns = columns[self.columns.words[:, corner.position] != corner.bit]
        if not len(rows) or not len(columns):
            return None
        return Action(corner.group, rows), Action(corner.group, columns)

    def quotient_map(self) -> Sparse:
        """Make the sparse map from the values on the orbits of pairs to `quotient`, row after row."""
        numbers = self.numbers.ravel()
        heights = self.rows.sizes
        widths = self.columns.sizes
        row, column = np.divmod(first_members(numbers), self.numbers.shape[1])
        column = self.columns.orbit[column]
        worth = np.bincount(numbers) * np.sqrt(heights[row] / widths[column])
        return sparse.csr_array((worth, (row * len(widths) + column, np.arange(self.count))))

    def quotient(self, values: Floats) -> Floats:
        """Return the matrix with these values on the orbits of pairs, between the orbits' uniform vectors."""
        return np.asarray(self.quotient_map() @ values).reshape(len(self.rows.sizes), -1)
