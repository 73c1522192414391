"""The whole SDP, from the interior-point method on the orbits that matter.

Most of the larger side carries no weight. So the SDP is solved on the smaller side and a few orbits
of the larger, and its matrices are extended to the rest by the small-side form. An orbit that the
extension serves badly is taken in, and the solve starts again.

`below.Exchange` also chooses orbits, but for a lower end alone, and it guesses which are missing.
Here every orbit is checked exactly, because the upper end must hold on all of them.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import LinAlgError

from qquery._base.types import Floats, Ints
from qquery._bounds.adversary.blocks import side_ranks
from qquery._bounds.adversary.bound import AdversaryBound, Candidate, proven
from qquery._bounds.adversary.solvers.below.orbit_list import neighbour_links
from qquery._bounds.adversary.solvers.whole.orbit_model import OrbitModel, sized_estimate
from qquery._bounds.adversary.solvers.whole.small_side import SmallSide
from qquery._bounds.sdp.estimate import Estimate
from qquery._bounds.sdp.interior import Iterate
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members

_FIRST_SHARE = 0.75
"""The first solve has the orbits with this share of the most neighbours. Fewer orbits mean more solves."""
_PRICING_GAP = 0.1
"""The other orbits are checked from this gap on. Earlier, the check takes in orbits that are idle."""
_TOLERATED = 2
"""The solve starts again once another orbit is this many gaps worse than the chosen ones."""
_SET_UP = 2e10
"""The work of numbering the cells and checking the other orbits, which small problems feel."""


class ActiveOrbits:
    def __init__(self, problem: Problem, small: SmallSide) -> None:
        self.problem = problem
        self.small = small
        orbits = problem.group.input_orbits
        self.sizes = np.bincount(orbits)
        self.positive = problem.outputs[first_members(orbits)]
        self.large = orbits[~small.is_small][small.typical]
        roots = np.sqrt(self.sizes)
        degrees = (neighbour_links(problem, orbits) @ roots / roots)[self.large]
        self.chosen = np.union1d(
            orbits[small.is_small], self.large[degrees >= _FIRST_SHARE * degrees.max()]
        )

    def estimate(self) -> Estimate:
        sizes = self.sizes[self.chosen]
        positive = self.positive[self.chosen]
        once = sized_estimate(
            sizes[positive], sizes[~positive], int(self.sizes.max()), self.problem
        )
        extension = self.small.extension
        return Estimate(once.work + _SET_UP, once.memory + extension.memory, extension.proof)

    def candidates(self, most_work: float = np.inf) -> Iterator[Candidate]:
        """Yield what each solve reaches, and give up once they would cost more than `most_work` in all."""
        self.small.prepare()
        while (most_work := most_work - self.estimate().work) >= 0 and self.estimate().fits:
            model = self._model()
            rows = self.problem.domain.find(model.problem.inputs)
            for point in model.iterates():
                if point.gap > _PRICING_GAP:
                    continue
                vector = self._unknowns(model, point, rows)
                try:
                    norms = self.small.solved(vector).sum(1)
                except LinAlgError:
                    return
                inside = np.isin(self.large, self.chosen)
                excess = norms.max() / norms[inside].max() - 1
                yield Candidate(
                    point.value,
                    point.gap + excess / 2,
                    partial(self._prove, model, point, rows, vector),
                )
                if excess > _TOLERATED * point.gap:
                    self.chosen = np.union1d(self.chosen, self.large[norms > norms[inside].max()])
                    break
            else:
                return

    def _model(self) -> OrbitModel:
        """Build the model on the active orbits.

        The inputs of one orbit stay together, which keeps the solver's slices contiguous.
        """
        whole = self.problem
        orbits = self.problem.group.input_orbits
        rows = np.concatenate([np.flatnonzero(orbits == orbit) for orbit in self.chosen])
        table = (whole.inputs[rows], whole.outputs[rows])
        name = f"part of {whole.name}"
        part = Problem(
            name, whole.positions, whole.alphabet, _table=table, _symmetries=whole.symmetries
        )
        return OrbitModel(part, part.group.generators, False)

    def _unknowns(self, model: OrbitModel, point: Iterate, rows: Ints) -> Floats:
        small = self.small
        rank = side_ranks(self.problem)
        grams = np.zeros((self.problem.positions, small.size, small.size))
        for orbit, whole in zip(model.orbits, model.grams(point), strict=True):
            on_small_side = small.is_small[rows[orbit.block.members]]
            gram = whole[np.ix_(on_small_side, on_small_side)]
            for position, members in orbit.images:
                places = rank[rows[members[on_small_side]]]
                grams[position][np.ix_(places, places)] = gram
        unused = np.einsum("jss->js", grams) == 0  # blocks that meet none of the chosen orbits
        np.einsum("jss->js", grams)[unused] = point.gap / self.problem.positions
        return np.asarray(small.collect(grams) / small.cells)

    def _prove(
        self, model: OrbitModel, point: Iterate, rows: Ints, vector: Floats
    ) -> AdversaryBound:
        domain = self.problem.domain
        rank = side_ranks(self.problem)[rows]
        positive = model.problem.outputs
        gamma = np.zeros((len(domain.positives), len(domain.negatives)))
        gamma[np.ix_(rank[positive], rank[~positive])] = model.gamma(point)
        method = f"interior point on {len(model.pair_counts):,} active orbits of pairs"
        return proven(self.small.solution(vector), [gamma], method)
