"""Functions of the Hamming weight, by the interior-point method on their block-diagonal form."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from qquery._base.limits import require
from qquery._base.types import Floats
from qquery._bounds.adversary.bound import AdversaryBound, Candidate
from qquery._bounds.adversary.repair import split
from qquery._bounds.adversary.solution import gram_factor
from qquery._bounds.sdp.entry_cone import EntryCone
from qquery._bounds.sdp.interior import Iterate, iterates
from qquery._bounds.sdp.program import interior_memory, minimax_program
from qquery._checker.adversary.by_weight import ReducedFactors, ReducedGamma, WeightForm, WeightPart
from qquery._problems.problem import Problem

_METHOD = "interior point in the Terwilliger algebra"


class WeightModel:
    """One constraint for each block k and each positive and negative weight."""

    def __init__(self, problem: Problem, profile: Mapping[int, bool]) -> None:
        self.problem = problem
        self.form = WeightForm(problem.positions, profile)
        memory = interior_memory(self.form.entries, [part.size for part in self.form.parts])
        subject = f"A function of the weight of {problem.positions} bits"
        require("memory", memory, subject, "Choose a smaller size.")

    @cached_property
    def cones(self) -> list[EntryCone]:
        return list(map(self._cone, self.form.parts))

    def _cone(self, part: WeightPart) -> EntryCone:
        form = self.form
        cross = len(part.rows) * len(part.columns)
        levels = form.entries + np.concatenate([part.rows, len(form.positives) + part.columns])
        terms: list[tuple[Any, ...]] = [(np.ones(part.size), levels, cross + np.arange(part.size))]
        for entries, coupling in form.terms(part):
            at = np.flatnonzero(coupling.hint())
            terms.append((coupling.hint().ravel()[at], entries.ravel()[at], at))
        values, constraints, cells = map(np.concatenate, zip(*terms, strict=True))
        x, y = np.divmod(np.arange(cross), len(part.columns))
        shape = form.entries + len(form.profile), cross + part.size
        return EntryCone(
            part.size,
            np.concatenate([x, np.arange(part.size)]),
            np.concatenate([len(part.rows) + y, np.arange(part.size)]),
            sparse.csr_array((values, (constraints, cells)), shape=shape),
        )

    def neighbours(self) -> AdversaryBound:
        """Find the best Γ that joins inputs which differ in one bit, which suffices for a threshold."""
        form = self.form
        gamma = np.zeros(self.form.entries)
        for a, b in np.argwhere(np.abs(form.positives[:, None] - form.negatives) == 1):
            low = min(form.positives[a], form.negatives[b])
            k = np.arange(form.depth[a, b] + 1)
            gamma[form.first[a, b] + k] = np.sqrt((low - k + 1) * (form.n - k - low))
        gamma[0] += not gamma.any()
        return self._bound(gamma, None)

    def candidates(self) -> Iterator[Candidate]:
        targets = np.isin(np.arange(self.form.entries), self.form.first).astype(float)
        for point in iterates(
            minimax_program(self.cones, targets, np.ones(len(self.form.profile)))
        ):
            yield Candidate(point.value, point.gap, partial(self._prove, point))

    def _prove(self, point: Iterate) -> AdversaryBound:
        form = self.form
        factors = [gram_factor(gram) for (gram,) in point.grams]
        system = sparse.hstack([c.coefficients[: form.entries] for c in self.cones], format="csr")
        least = spsolve((system @ system.T).tocsc(), form.shortfall(factors).hint())
        least = np.append(least, np.zeros(len(form.profile)))
        for i, (cone, part) in enumerate(zip(self.cones, form.parts, strict=True)):
            extra = split(2 * cone.adjoint(least)[0][: len(part.rows), len(part.rows) :])
            factors[i] = np.hstack([factors[i], np.vstack(extra)])
        roots = np.sqrt((-point.multipliers[form.entries :]).clip(1e-300))
        cut = len(form.positives)
        scale = np.repeat(np.outer(roots[:cut], roots[cut:]), form.depth.ravel() + 1)
        return self._bound(point.multipliers[: form.entries] / scale, factors)

    def _bound(self, gamma: Floats, factors: list[Floats] | None) -> AdversaryBound:
        below = ReducedGamma(self.form, gamma)
        above = ReducedFactors(self.form, factors) if factors else None
        upper = above.proven_value() if above else float(self.form.n)
        return AdversaryBound(
            self.problem, below.proven_value(), upper, _METHOD, below=below, above=above
        )
