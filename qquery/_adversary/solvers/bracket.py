"""An interval for a problem that is too large to solve whole.

Γ on some orbits of inputs gives the lower end. If the function is monotone, the splitting method finds
it, and polynomials of rising degree give the upper end. The two take turns, so that neither waits long
for the other. Otherwise the interior-point method finds Γ, and a learning graph gives the upper end.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from time import monotonic
from typing import Any

import numpy as np
from scipy import sparse

from ..._checker.monotone import MOST_ORBITS, Monotone, Polynomials
from ..._errors import CheckError, LimitError
from ..._learning_graphs.best import best_plain_graph
from ..._limits import limit
from ..._problems.minimal import monotone_certificates
from ..._problems.problem import Problem
from ..._problems.symmetry import position_permutation
from ..._runtime import Deadline, OutOfTime, progress
from ..._types import Floats, Words
from ..blocks import side_ranks
from ..bound import GRACE, AdversaryBound, combined
from ..solution import adversary_lower_bound
from .candidates import listed_orbits
from .chosen import Chooser, Chosen
from .polynomial import PolynomialModel, improving, polynomial_estimate
from .search import OrbitWitness, Search

_QUICK = 5.0
"""Seconds of work on the upper end that need not wait for the lower."""
_UPPER_SHARE = 8
"""The upper end may take this many times as long as the lower end has had."""
_BYTES_WRITTEN_OUT = 100
"""For each entry of a sparse Γ, with its copies."""


def compact_function(problem: Problem) -> Monotone | None:
    """The function by its certificates, if it is monotone and its orbits can be listed."""
    domain, moves = problem.domain, problem.group.generators if problem.positions < 62 else None
    if problem.alphabet > 2 or moves is None or any((g[::2] % 2).any() for g in moves):
        return None
    orbits = problem.group.word_orbits
    if orbits is None or domain.size > MOST_ORBITS * len(orbits.elements) / 3:
        return None
    certificates = monotone_certificates(problem)
    if certificates is None or not len(certificates):
        return None
    generators = np.array([position_permutation(g, 2) for g in moves], int).reshape(
        -1, problem.positions
    )
    return Monotone(certificates, generators)


@dataclass(frozen=True)
class _Rung:
    degree: int
    bits: int
    """1 if only the positions of a certificate have vectors, else 2."""
    seconds: float


def _ladder(function: Monotone) -> Iterator[_Rung]:
    """The upper bounds in reach, cheapest first."""
    least = max(1, int(function.certificates.sum(1).max()) - 1)
    for degree, bits in [(least, 1), *((d, 2) for d in range(least, function.positions))]:
        try:
            needs = polynomial_estimate(Polynomials(function, degree, bits), bits)
        except LimitError:
            return
        if not needs.fits:
            return
        yield _Rung(degree, bits, needs.seconds)


class Bracket:
    def __init__(self, problem: Problem, function: Monotone | None, nonnegative: bool) -> None:
        self.problem, self.function, self.nonnegative = problem, function, nonnegative
        above = "polynomials of low degree" if function else "a learning graph"
        method = f"too large to solve whole: chosen orbits below, {above} above"
        self.bound = AdversaryBound(problem, 0.0, float(problem.positions), method)
        self.named: dict[str, Any] = {}
        if function:
            self.named = {"certificates": function.certificates, "generators": function.generators}
            self.bound = replace(self.bound, below=self.named)

    def narrowed(self, gap: float, deadline: Deadline) -> AdversaryBound:
        try:
            with suppress(OutOfTime):
                if self.function:
                    self._narrow_monotone(self.function, gap, deadline)
                else:
                    with deadline.enforced(GRACE):
                        self._narrow_listed(gap, deadline)
        except KeyboardInterrupt:
            self.bound = replace(self.bound, interrupted=True)
        return self._with_gamma()

    def _narrow_listed(self, gap: float, deadline: Deadline) -> None:
        chooser = Chooser(self.problem, listed_orbits(self.problem), self.nonnegative)
        rounds = chooser.rounds(deadline.part(1, GRACE / 2), gap / 2)
        if first := next(rounds, None):
            self._keep_chosen(first, deadline)
        with suppress(LimitError), deadline.part(0.5).enforced(GRACE):
            graph = best_plain_graph(self.problem)
            graph.validate(self.problem)
            self._keep(replace(self.bound, upper=graph.complexity, graph=graph), deadline)
        while self.bound.gap > gap and (chosen := next(rounds, None)):
            self._keep_chosen(chosen, deadline)

    def _narrow_monotone(self, function: Monotone, gap: float, deadline: Deadline) -> None:
        written_out = (
            limit("memory") / _BYTES_WRITTEN_OUT if self.problem.domain.listable else np.inf
        )
        with deadline.enforced(2 * GRACE):  # listing the orbits of a large group takes seconds
            search = Search(function, self.nonnegative, written_out)
            witnesses = search.witnesses(deadline.part(1, GRACE / 2), gap)
            self._keep_orbits(next(witnesses), deadline)
        with deadline.enforced(GRACE):
            self._take_turns(search, witnesses, gap, deadline)

    def _take_turns(
        self, search: Search, witnesses: Iterator[OrbitWitness], gap: float, deadline: Deadline
    ) -> None:
        ladder, spent = list(_ladder(search.function)), 0.0
        while self.bound.gap > gap:
            ladder = [rung for rung in ladder if rung.seconds <= 0.7 * deadline.left + GRACE / 2]
            if not ladder or ladder[0].seconds > max(_QUICK, _UPPER_SHARE * spent):
                started = monotonic()
                if witness := next(witnesses, None):
                    self._keep_orbits(witness, deadline)
                    spent += monotonic() - started
                    continue
            if not ladder:
                return
            rung = ladder.pop(0)
            if (weights := self._above(rung, gap, deadline)) and rung.bits == 2:
                search.suggest(weights)

    def _keep_orbits(self, witness: OrbitWitness, deadline: Deadline) -> None:
        below = self.named | {"orbit_words": witness.words, "orbit_gamma": witness.gamma}
        self._keep(replace(self.bound, lower=witness.lower, below=below), deadline)

    def _keep_chosen(self, chosen: Chosen, deadline: Deadline) -> None:
        part, values = chosen.model.problem.domain, chosen.model.gamma(chosen.point)
        gamma = self._placed(part.positives, part.negatives, values)
        lower = adversary_lower_bound(self.problem, gamma)
        self._keep(replace(self.bound, lower=lower, gamma=gamma), deadline)

    def _keep(self, new: AdversaryBound, deadline: Deadline) -> None:
        self.bound = combined(self.bound, new)
        progress(
            f"adversary bound: between {self.bound.lower:.6f} and {self.bound.upper:.6f}",
            left=deadline.left,
        )

    def _above(self, rung: _Rung, gap: float, deadline: Deadline) -> dict[bytes, float]:
        """Returns the weight that its solution puts on each orbit, under its least word."""
        assert self.function is not None
        best, degree, bits = None, rung.degree, rung.bits
        with suppress(LimitError, np.linalg.LinAlgError):
            model = PolynomialModel(self.function, Polynomials(self.function, degree, bits), bits)
            for reached in improving(model, max(gap / 20, 5e-4 if bits == 2 else 1e-6)):
                best = min(best or reached, reached, key=lambda each: each.value)
                progress(
                    f"adversary bound: degree {degree} reaches {best.value:.6f}", left=deadline.left
                )
                if best.value * (1 - 0.98 * gap) <= self.bound.lower:
                    break
        if best is not None and best.value < self.bound.upper:
            with suppress(CheckError, LimitError):
                upper, arrays = model.witness(best, degree)
                self._keep(replace(self.bound, upper=upper, above=self.named | arrays), deadline)
        return best.weights if best else {}

    def _with_gamma(self) -> AdversaryBound:
        """Where the inputs are listed, a compact Γ is also given on them."""
        below = self.bound.below or {}
        if not (self.function and self.problem.domain.listable and "orbit_gamma" in below):
            return self.bound
        pairs = self.function.pair_orbits(below["orbit_words"])
        values = below["orbit_gamma"][pairs.between(pairs.rows.codes, pairs.columns.codes)]
        return replace(
            self.bound, gamma=self._placed(pairs.rows.words, pairs.columns.words, values)
        )

    def _placed(self, positives: Words, negatives: Words, values: Floats) -> Any:
        """A sparse Γ on the whole domain, with these values between these inputs."""
        domain, ranks = self.problem.domain, side_ranks(self.problem).astype(np.int32)
        rows, columns = ranks[domain.find(positives)], ranks[domain.find(negatives)]
        cells = rows.repeat(len(columns)), np.tile(columns, len(rows))
        shape = len(domain.positives), len(domain.negatives)
        return sparse.csr_array((values.ravel(), cells), shape)
