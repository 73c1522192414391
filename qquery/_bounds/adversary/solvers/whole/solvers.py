"""When each model that can close the gap applies, and what it would cost."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from qquery._base.limits import limit
from qquery._bounds.adversary.bound import AdversaryBound, Candidate
from qquery._bounds.adversary.solution import require_vectors
from qquery._bounds.adversary.solvers.solver import Task, WholeSolver
from qquery._bounds.adversary.solvers.whole.hamming import WeightModel
from qquery._bounds.adversary.solvers.whole.many_values import ManyValues
from qquery._bounds.adversary.solvers.whole.orbit_model import OrbitModel, orbit_estimate
from qquery._bounds.adversary.solvers.whole.small_side import SmallSide
from qquery._bounds.sdp.estimate import Estimate

LISTED_WEIGHT_INPUTS = 1024
"""Up to here a function of the weight gets explicit vectors, as other functions do."""
_MOST_BITS = 500
"""On more bits, even the outline of the reduced program is too large."""
_ONE_SOLVER = 5e10
"""Below this much work on all orbits, it does not pay to ask the other solvers."""
_TRIAL_SHARE = 8
"""The active orbits may use one part in this many of the work that a sure method would take."""


class ByWeight(WholeSolver):
    def estimate(self) -> Estimate | None:
        domain = self.problem.domain
        task = self.task
        if task.vectors or task.nonnegative or domain.size <= LISTED_WEIGHT_INPUTS:
            return None
        fits = domain.by_weight and domain.positions <= _MOST_BITS and self._model
        return Estimate(0.0, 0.0) if fits else None

    @cached_property
    def _model(self) -> WeightModel:
        return WeightModel(self.problem, self.problem.domain.by_weight or {})

    def candidates(self) -> Iterator[Candidate]:
        return self._model.candidates()

    def witnesses(self) -> Iterator[AdversaryBound]:
        yield self._model.neighbours()
        yield from super().witnesses()


class ByPairsOfValues(WholeSolver):
    def estimate(self) -> Estimate | None:
        domain = self.problem.domain
        return (
            Estimate(0.0, 0.0) if domain.listable and not domain.boolean and self._model else None
        )

    @cached_property
    def _model(self) -> ManyValues:
        return ManyValues(self.problem, self.task.nonnegative)

    def candidates(self) -> Iterator[Candidate]:
        return self._model.candidates()


class BySignedPairsOfValues(ByPairsOfValues):
    """The solver for where the gap stays open because some Γ∘Δ_j has a large negative eigenvalue."""

    def estimate(self) -> Estimate | None:
        return (
            super().estimate() if self.problem.alphabet > 2 and not self.task.nonnegative else None
        )

    @cached_property
    def _model(self) -> ManyValues:
        return ManyValues(self.problem, False, signed=True)

    def witnesses(self) -> Iterator[AdversaryBound]:
        """Yield narrower and narrower intervals.

        Vectors without signs are kept as the upper end if they close the gap, or are asked for.
        """
        for bound in super().witnesses():
            if self.task.vectors or bound.lower >= self.task.best.upper * (1 - self.task.gap):
                bound = replace(bound, upper=np.inf, above=None)
            yield bound


class ByAllOrbits(WholeSolver):
    def estimate(self) -> Estimate | None:
        problem = self.problem
        domain = self.problem.domain
        if not (domain.listable and domain.boolean) or domain.pairs > limit("pairs"):
            return None
        orbits = (
            problem.group.input_orbits if self.task.generators else np.arange(problem.domain_size)
        )
        return orbit_estimate(problem, orbits)

    def candidates(self) -> Iterator[Candidate]:
        return OrbitModel(self.problem, self.task.generators, self.task.nonnegative).candidates()


def _small_side(task: Task) -> SmallSide | None:
    whole = ByAllOrbits(task).estimate()
    worthwhile = whole is not None and whole.work > _ONE_SOLVER and not task.nonnegative
    return SmallSide(task.problem, task.generators) if worthwhile else None


class BySmallSide(WholeSolver):
    useful_share = 1 / 30

    def estimate(self) -> Estimate | None:
        self._model = _small_side(self.task)
        return self._model.estimate(self.task.gap) if self._model else None

    def candidates(self) -> Iterator[Candidate]:
        from qquery._bounds.adversary.solvers.whole.newton import small_side_candidates

        assert self._model is not None
        return small_side_candidates(self._model)


class ByActiveOrbits(WholeSolver):
    hopeful = True

    def estimate(self) -> Estimate | None:
        small = _small_side(self.task)
        if not (small and self.task.generators and small.extension.fits):
            return None
        from qquery._bounds.adversary.solvers.whole.active import ActiveOrbits

        self._model = ActiveOrbits(self.problem, small)
        rivals = ByAllOrbits(self.task).estimate(), small.estimate(self.task.gap)
        sure = min((needs.work for needs in rivals if needs and needs.fits), default=np.inf)
        self._allowed = max(sure / _TRIAL_SHARE, 1.01 * self._model.estimate().work)
        return self._model.estimate()

    def candidates(self) -> Iterator[Candidate]:
        return self._model.candidates(self._allowed)


class OnScs(WholeSolver):
    """The reference, which is taken only when it is asked for."""

    def estimate(self) -> Estimate | None:
        self.problem.domain.require_boolean("--solver scs", "Without it, `adv` takes any number.")
        require_vectors(self.problem)
        return Estimate(0.0, 0.0)

    def candidates(self) -> Iterator[Candidate]:
        from qquery._bounds.adversary.solvers.whole.scs_model import scs_candidates

        return scs_candidates(self.problem, self.task.nonnegative)
