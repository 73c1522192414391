"""The order in which a walk reads the cells that an identity's two sides need.

For associativity: choose b, and hold the cells a∘b for r elements a. Then choose c, and load b∘c.
Last, pick one held a, and compare (a∘b)∘c with a∘(b∘c) by a probe, which loads neither.

The held elements are a set, which grows and shrinks by one element in any order. So the walk can
change one held cell and keep the others, and one load of b∘c serves r probes.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from qquery._problems.structures.identity import Identity


@dataclass(frozen=True)
class Level:
    """One level below the slots."""

    terms: tuple[int, ...]
    """The product that it loads, or for the last level the products that it probes."""
    variables: tuple[int, ...]
    """The variables that the level chooses. To choose the held variable is to pick a slot."""


@dataclass(frozen=True)
class Scheme:
    law: Identity
    order: int
    slots: int
    held_term: int | None
    held_variable: int | None

    def factors(self, term: int) -> tuple[int, int]:
        return self.law.products[term - len(self.law.names)]

    @cached_property
    def base(self) -> tuple[int, ...]:
        """The held product's other variable, if it has one. All the slots share it."""
        factors = () if self.held_term is None else self.factors(self.held_term)
        return tuple(set(factors) - {self.held_variable})

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """The loads come in the order that chooses variables as late as possible."""
        law = self.law
        chosen = set(self.base)
        levels = []
        waiting = [term for term in inner_terms(law) if term != self.held_term]
        while waiting:
            ready = (t for t in waiting if not set(self.factors(t)) & set(waiting))
            fresh = {term: law.variables_of(term) - chosen for term in ready}
            term = min(fresh, key=lambda t: (len(fresh[t]), self.held_variable in fresh[t]))
            levels.append(Level((term,), tuple(sorted(fresh[term]))))
            chosen |= fresh[term]
            waiting.remove(term)
        probed = tuple(side for side in (law.left, law.right) if not self.is_known(side))
        return (*levels, Level(probed, tuple(sorted(set(range(len(law.names))) - chosen))))

    def is_known(self, term: int) -> bool:
        """Tell whether the walk has this term's value before it probes."""
        return term < len(self.law.names) or term in inner_terms(self.law)

    @property
    def known_side(self) -> int | None:
        """A side that needs no read of its own. The probe of the other is then a loop."""
        return next(filter(self.is_known, (self.law.left, self.law.right)), None)

    @property
    def depth(self) -> int:
        return self.slots + len(self.levels) - 1

    def options(self, variable: int) -> int:
        """Return the number of ways for a level to choose a variable."""
        return self.slots if variable == self.held_variable else self.order

    @property
    def layer_sizes(self) -> list[int]:
        """The number of vertices at each depth, and last the number of probes."""
        bases = self.order ** len(self.base)
        sizes = [1, *(bases * math.comb(self.order, k) for k in range(1, self.slots + 1))]
        for level in self.levels:
            sizes.append(sizes[-1] * math.prod(map(self.options, level.variables)))
        return sizes


def inner_terms(law: Identity) -> list[int]:
    """Return the products whose values other products need."""
    return [term for term in law.operands if term >= len(law.names)]


def schemes(law: Identity, order: int, slots: int) -> list[Scheme]:
    """Return each choice of the held product and its variable. Without inner products nothing is held."""
    count = len(law.names)
    first = [term for term in inner_terms(law) if max(law.products[term - count]) < count]
    fitting = [
        Scheme(law, order, slots, term, variable)
        for term in first
        for variable in dict.fromkeys(law.products[term - count])
    ]
    return fitting or [Scheme(law, order, 0, None, None)]
