"""A small group by its multiplication table, and its action on words.

Each orbit has one word as its anchor, and every word has a carrier, an element that takes the anchor
there.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints
from qquery._problems.symmetry.orbits import WordOrbits


class TabledGroup:
    """A group whose elements are numbered, with the identity as 0."""

    def __init__(self, words: WordOrbits) -> None:
        elements = fixing = self.elements = words.elements
        self.words = words
        self.order, degree = elements.shape
        names = np.zeros(self.order, int)
        products = np.zeros((self.order, self.order), int)
        while len(fixing) > 1:  # an element is named by the images of a few literals
            literal = _first_moved(fixing)
            distinct_names, names = np.unique(
                names * degree + elements[:, literal], return_inverse=True
            )
            products = np.searchsorted(
                distinct_names, products * degree + elements[:, elements[:, literal]]
            )
            fixing = fixing[fixing[:, literal] == literal]
        self.table: Ints = np.argsort(names)[products].astype(np.int16)
        self.inverse: Ints = self.table.argmin(1)

    @cached_property
    def _marks(self) -> Ints:
        """Random numbers for the elements, at [g, h] that of g·h·g⁻¹."""
        marks: Ints = np.random.default_rng(0).integers(2**20, size=(self.order,), dtype=np.int32)
        return marks[self.table[self.table, self.inverse[:, None]]]

    def usual_conjugator(self, subgroup: Ints) -> int:
        """Return an element that takes conjugate subgroups to the same one, nearly always."""
        return int(self._marks[:, subgroup].sum(1).argmin())


def _first_moved(elements: Ints) -> int:
    return int((elements != np.arange(elements.shape[1])).any(0).argmax())


@dataclass(frozen=True)
class Kind:
    """Orbits whose anchors have the same stabiliser. They follow each other, with equal carriers."""

    stabiliser: Ints
    carriers: Ints
    orbits: slice
    points: slice

    @property
    def count(self) -> int:
        return int(self.orbits.stop - self.orbits.start)


class Action:
    """The words with these sorted codes, which the group must permute, in the order of `codes`."""

    def __init__(self, group: TabledGroup, codes: Ints) -> None:
        self.group = group
        by_stabiliser: dict[bytes, list[Ints]] = {}
        for images in _orbit_images(group, codes):
            by_stabiliser.setdefault((images == images[0]).tobytes(), []).append(images)
        self.kinds: list[Kind] = []
        orbits: list[Ints] = []
        carriers = []
        points = []
        size = 0
        for alike in by_stabiliser.values():
            firsts = np.sort(np.unique(alike[0], return_index=True)[1])
            self.kinds.append(
                Kind(
                    np.flatnonzero(alike[0] == alike[0][0]),
                    firsts,
                    slice(len(orbits), len(orbits) + len(alike)),
                    slice(size, size := size + len(firsts) * len(alike)),
                )
            )
            orbits += alike
            carriers += [firsts] * len(alike)
            points += [images[firsts] for images in alike]
        self.codes = np.concatenate(points)
        self.carriers = np.concatenate(carriers)
        self.size = size
        self.sizes = np.array([len(orbit_carriers) for orbit_carriers in carriers])
        self.orbit = np.arange(len(orbits)).repeat(self.sizes)
        self.anchors = np.cumsum(self.sizes) - self.sizes
        self.anchor_codes = self.codes[self.anchors]
        self._images = np.argsort(self.codes)[np.searchsorted(codes, orbits)].astype(np.int32)

    def moved(self, element: int) -> Ints:
        """Find where the element takes each word."""
        return np.asarray(self._images[self.orbit, self.group.table[element][self.carriers]])

    def rows_at(self, points: Ints, anchor_rows: NDArray[Any], columns: "Action") -> NDArray[Any]:
        """Give these rows of an invariant matrix, from those of the anchors."""
        rows = np.empty((len(points), columns.size), anchor_rows.dtype)
        carriers = self.carriers[points]
        for carrier in np.unique(carriers):
            back = columns.moved(self.group.inverse[carrier])
            for at in np.flatnonzero(carriers == carrier):
                anchor_rows[self.orbit[points[at]]].take(back, out=rows[at], mode="clip")
        return rows

    def made_invariant(self, anchor_rows: Floats) -> Floats:
        """Give the anchor rows of a square matrix, with each cell read from the first one of its orbit."""
        rows = np.empty_like(anchor_rows)
        for kind in self.kinds:
            check_time()
            first = reduce(np.minimum, map(self.moved, kind.stabiliser))
            rows[kind.orbits] = anchor_rows[kind.orbits][:, first]
        return rows


def _orbit_images(group: TabledGroup, codes: Ints) -> list[Ints]:
    """Give, for each orbit, the code of its anchor's image under each element."""
    conjugated = []
    left = np.ones(len(codes), bool)
    while left.any():
        check_time()
        images = group.words.images(group.words.words(codes[[left.argmax()]])[0])
        left[np.searchsorted(codes, images)] = False
        conjugator = group.usual_conjugator(np.flatnonzero(images == images[0]))
        conjugated.append(images[group.table[:, conjugator]])
    return conjugated
