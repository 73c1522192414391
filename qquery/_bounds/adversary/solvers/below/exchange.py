"""Which orbits of inputs are worth their size, in rounds of growing budget.

A round keeps the orbits with the most weight for their size, and fills the rest of the budget with
guesses. A negative input is of use only beside all its positive neighbours, so those of high
sensitivity come in together with them. Then come the neighbours of whatever has weight. An orbit
that was tried in vain has to promise more the next time. The shares and exponents were tuned on
triangles in 7 and 8 vertices; a poor choice only weakens the bound.
"""

import numpy as np

from qquery._base.types import Bools, Floats
from qquery._bounds.adversary.solvers.below.orbit_list import OrbitList

_KEPT = 0.7
"""The part of a side's budget that orbits of the last round may take."""
_IDLE = 0.02
"""An orbit leaves if its inputs carry less than this part of the mean weight."""
_WITH_NEIGHBOURS = 0.6
"""The part of the free budget for negative orbits that come with their neighbours."""
_NEW_MASS = 0.3
"""An orbit starts with this part of the mean weight."""
_PATIENCE = 0.5
"""Each failure of an orbit multiplies its score by this."""
_SEED_SENSITIVITY = 10
_FILLING_SENSITIVITY = 6
"""A negative orbit's score grows with this power of its sensitivity: where it brings its neighbours
along, and where it fills the rest of the budget. A lower power tries more varied orbits."""
_NEIGHBOURHOOD_THRIFT = 0.75
_FILLING_THRIFT = 0.25
"""While filling, a score falls with this power of the cost. A higher one prefers small orbits."""
_NEIGHBOURHOOD_EXCESS = 2.0
_FILLING_EXCESS = 1.5
"""While filling, the cost may be this many times the room. Less keeps out the long orbits."""
_GUESSED_MASS = 0.5
"""An orbit that has not run yet lends its neighbours this part of the mean weight."""
_HINT = 1e-3
"""The weight of the first guess, from neighbours alone. An upper end's hint counts if it is larger."""


class Exchange:
    """Arrays of two entries are for the negative and the positive side."""

    def __init__(self, orbit_list: OrbitList) -> None:
        self.orbit_list = orbit_list
        self.side = orbit_list.positive.astype(int)
        self.costs = orbit_list.sizes + np.sqrt(orbit_list.sizes.max()) / 2
        """The size of an orbit, and the rows that it adds however small it is."""
        self.chosen = np.zeros(len(self.side), bool)
        self.masses = np.zeros(len(self.side))
        self.failures = np.zeros(len(self.side))
        self._hints = _HINT * orbit_list.sensitive_weights()
        self._strength = np.sqrt(orbit_list.links.power(2).sum(1))
        self._neighbours = 1.0 * (orbit_list.links > 0)

    def totals(self, chosen: Bools) -> Floats:
        return np.asarray(np.bincount(self.side, self.costs * chosen, 2), float)

    def suggest(self, weights: Floats) -> None:
        """Give another try to the orbits that an upper bound's multipliers point to."""
        self._hints = self._hints + weights
        self.failures[weights > _HINT] = 0

    def advance(self, budget: Floats) -> None:
        """Choose the next orbits, with a first mass for those that are new."""
        kept = self._best(_KEPT * budget) & self._busy()
        self.failures[self.chosen & ~kept] += 1
        chosen = self._with_neighbourhoods(kept, _WITH_NEIGHBOURS * (budget - self.totals(kept)))
        self._settle(self._filled(chosen, budget))

    def take_all(self) -> None:
        self._settle(np.ones(len(self.side), bool))

    def drop_idle(self) -> None:
        self._settle(self._busy())

    def _settle(self, chosen: Bools) -> None:
        even = self.costs / self.totals(chosen)[self.side]
        self.masses = np.where(self.chosen, self.masses, _NEW_MASS * even) * chosen
        self.chosen = chosen

    def _busy(self) -> Bools:
        return np.asarray(self.masses * self.totals(self.chosen)[self.side] > _IDLE * self.costs)

    def _best(self, budget: Floats) -> Bools:
        best = np.zeros(len(self.side), bool)
        for side in (0, 1):
            chosen_of_side = np.flatnonzero(self.chosen & (self.side == side))
            chosen_of_side = chosen_of_side[
                np.argsort(-self.masses[chosen_of_side] / self.costs[chosen_of_side], kind="stable")
            ]
            best[chosen_of_side] = (
                np.cumsum(self.costs[chosen_of_side]) - self.costs[chosen_of_side] / 2
                <= budget[side]
            )
        return best

    def _with_neighbourhoods(self, kept: Bools, room: Floats) -> Bools:
        chosen = kept.copy()
        scale = room.clip(1)
        worth = (
            self._strength**_SEED_SENSITIVITY
            * _PATIENCE**self.failures
            * (self.side == 0)
            * ~self.chosen
        )
        while True:
            costs = np.array([self.costs, self._neighbours @ (self.costs * ~chosen)])
            fitting = ~chosen & (costs <= _NEIGHBOURHOOD_EXCESS * room[:, None]).all(0)
            scores = worth * fitting / (costs / scale[:, None]).sum(0) ** _NEIGHBOURHOOD_THRIFT
            if not scores[best := scores.argmax()]:
                return chosen
            chosen[best] = chosen[self._neighbours[[best]].indices] = True
            room = room - costs[:, best]

    def _filled(self, chosen: Bools, budget: Floats) -> Bools:
        """Add the most promising orbits that fit.

        The promise of an orbit is the weight that its neighbours would lend it.
        """
        chosen = chosen.copy()
        links = self.orbit_list.links / (self._strength.max() or 1)
        guessed = np.where(self.chosen, self.masses, _GUESSED_MASS * self.costs / budget[self.side])
        for side in (0, 1):
            roots = known = np.sqrt(guessed) * chosen
            for _ in range(2 - side):
                roots = np.where(chosen, known, links @ roots / 2)
            scores = (
                (roots**2 + self._hints) * _PATIENCE**self.failures / self.costs**_FILLING_THRIFT
            )
            if not side:
                scores *= self._strength**_FILLING_SENSITIVITY
            ranked = np.argsort(-scores, kind="stable")
            room = budget[side] - self.totals(chosen)[side]
            for orbit in ranked[(~chosen & ~self.chosen & (self.side == side))[ranked]]:
                if self.costs[orbit] <= _FILLING_EXCESS * room:
                    chosen[orbit] = True
                    room = room - self.costs[orbit]
            if not self.totals(chosen)[side]:
                chosen[np.where(self.side == side, self.costs, np.inf).argmin()] = True
        return chosen
