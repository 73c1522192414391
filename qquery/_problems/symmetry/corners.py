"""The parts of the matrices Γ∘Δ_j, one for each orbit under a group, with the symmetries of each."""

from dataclasses import dataclass

import numpy as np

from qquery._problems.symmetry.actions import TabledGroup
from qquery._problems.symmetry.fourier import Representation, representations
from qquery._problems.symmetry.orbits import WordOrbits
from qquery._problems.symmetry.permutations import generating_set, small_subgroup


@dataclass(frozen=True, eq=False)
class Corner:
    """A summand of Γ∘Δ_j.

    Over bits Γ∘Δ_j is the direct sum of two corners. Over larger alphabets it is one.
    """

    position: int
    bit: int | None
    """What the rows hold at the position, and the columns do not."""
    copies: int
    """The number of corners in its orbit."""
    group: TabledGroup
    """Symmetries that fix it."""
    representations: list[Representation]


def corners(orbits: WordOrbits) -> list[Corner]:
    """List the corners of Γ∘Δ_j up to symmetry.

    Corners that the same symmetries fix share their representations.
    """
    elements = orbits.elements
    q = orbits.alphabet
    images = elements if q == 2 else elements[:, ::q] // q
    distinct: dict[bytes, tuple[TabledGroup, list[Representation]]] = {}
    listed = []
    for name in np.unique(images.min(0)).tolist():
        fixing = small_subgroup(
            generating_set(elements[images[:, name] == name]), elements.shape[1]
        )
        if (key := fixing.tobytes()) not in distinct:
            group = TabledGroup(orbits.restricted(fixing))
            distinct[key] = group, representations(group)
        position, bit = divmod(name, 2) if q == 2 else (name, None)
        listed.append(Corner(position, bit, len(np.unique(images[:, name])), *distinct[key]))
    return listed
