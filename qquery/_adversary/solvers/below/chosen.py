"""Lower bounds from the SDP of a few orbits of inputs, which is a smaller problem of the same kind.

The first choice goes by the sensitivity of the inputs. After each solve, the orbits without weight
leave, and those come in whose constraint the solution violates most for their size: for an input t,
the vectors of the other side leave it a norm of at least 1ᵀ·M_t⁻¹·1, as in the small-side form.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from ...._conic.interior import Iterate
from ...._limits import limit
from ...._problems.permutations import first_members, fixing_word, orbit_numbers
from ...._problems.problem import Problem
from ...._problems.symmetry import permute_words
from ...._runtime import Deadline, OutOfTime, Throttle, check_time, product_rate
from ...._types import Floats, Ints, RowIndex, Words
from ...estimate import Estimate
from ..whole.orbit_model import OrbitModel, sized_estimate
from .orbit_list import OrbitList

_FIRST_WORK = 3e10
_GROWTH = 2.2
_PRICED = 60
"""The most orbits of each side that are priced in a round."""
_PRICING_GAP = 2e-2
_CROWDED_SHARE = 0.15
"""When memory is short, an orbit leaves if its inputs carry less than this part of the mean weight."""


@dataclass(frozen=True)
class Chosen:
    model: OrbitModel
    point: Iterate
    """At the end, or as far as the time allowed."""


def part_of(problem: Problem, found: OrbitList, chosen: Ints) -> OrbitModel:
    """The inputs of one orbit stay together, which keeps the solver's slices contiguous."""
    table = (
        np.vstack([problem.inputs[problem.group.input_orbits == k] for k in chosen]),
        found.positive[chosen].repeat(found.sizes[chosen]),
    )
    part = Problem(
        f"part of {problem.name}",
        problem.positions,
        problem.alphabet,
        _table=table,
        _symmetries=problem.symmetries,
    )
    return OrbitModel(part, part.group.generators, False)


class Chooser:
    def __init__(self, problem: Problem, found: OrbitList, nonnegative: bool) -> None:
        self.problem, self.found, self.nonnegative = problem, found, nonnegative
        self.weights, self.order = found.sensitive_weights(), int(found.sizes.max())

    def estimate(self, chosen: Ints) -> Estimate:
        sizes, positive = self.found.sizes[chosen], self.found.positive[chosen]
        ones, zeros = (
            side if len(side) else np.ones(1, int) for side in (sizes[positive], sizes[~positive])
        )
        return sized_estimate(ones, zeros, self.order, self.problem)

    def _filled(self, kept: Ints, scores: Floats, work: float) -> Ints:
        """The kept orbits, and then the best of each side in turn, as far as the work allows."""
        found, chosen = self.found, kept.tolist()
        ranked = [
            k
            for k in np.argsort(-scores, kind="stable").tolist()
            if scores[k] > 0 and k not in set(chosen)
        ]
        queues = [[k for k in ranked if found.positive[k] == side][:2000] for side in (False, True)]
        while any(queues):
            totals = [
                found.sizes[chosen][found.positive[chosen] == side].sum() for side in (False, True)
            ]
            side = int(not queues[0] or (bool(queues[1]) and totals[1] < totals[0]))
            trial = [*chosen, queues[side].pop(0)]
            needs = self.estimate(np.array(trial))
            if needs.work <= (work if totals[1 - side] else work / 4) and needs.fits:
                chosen = trial
        return np.array(sorted(chosen), int)

    def rounds(self, deadline: Deadline, gap: float) -> Iterator[Chosen]:
        """Larger and larger choices, until the next would not fit in the time or the memory."""
        found, work, seen = self.found, _FIRST_WORK, set()
        kept, scores, speed = np.zeros(0, int), self.weights / np.sqrt(found.sizes), product_rate()
        while not deadline.passed and work < 1e4 * limit("steps"):
            chosen = self._filled(kept, scores, min(work, 0.8 * speed * deadline.left))
            work *= _GROWTH
            if chosen.tobytes() in seen or len(set(found.positive[chosen])) < 2:
                if work > 0.8 * speed * deadline.left:
                    return
                continue
            seen.add(chosen.tobytes())
            started = monotonic()
            model = part_of(self.problem, found, chosen)
            model.nonnegative = self.nonnegative
            middle, last = _solved(model, gap, deadline)
            if last is None:
                return
            yield Chosen(model, last)
            masses = model.masses(last)[model.input_orbits[np.cumsum(found.sizes[chosen]) - 1]]
            crowded = self.estimate(chosen).memory > limit("memory") / 2
            least = max(4 * last.gap, _CROWDED_SHARE * crowded)
            kept = chosen[masses > least * found.sizes[chosen] / found.sizes[chosen].sum() + 1e-4]
            scores = self._scores(model, middle or last, chosen, masses)
            speed = max(self.estimate(chosen).work, _FIRST_WORK * 10) / (
                monotonic() - started + 0.1
            )

    def _fixing(self, orbit: int) -> list[Ints]:
        """Some symmetries that fix the orbit's word."""
        word, group = self.found.words[orbit], self.problem.group
        if group.word_orbits is None:
            return fixing_word(word, self.problem.alphabet, group.generators)
        images = group.word_orbits.images(word)
        return list(
            np.random.default_rng(0).permutation(group.word_orbits.elements[images == images[0]])[
                :6
            ]
        )

    def _scores(self, model: OrbitModel, point: Iterate, chosen: Ints, masses: Floats) -> Floats:
        found, scores = self.found, np.zeros(len(self.found.sizes))
        roots = np.bincount(chosen, np.sqrt(masses), len(scores))
        promise = ((found.links @ roots) ** 2 + self.weights) / found.sizes
        promise[chosen] = -1
        promise[found.sizes > max(1, found.sizes[chosen].sum() // 2)] = -1
        grams = list(model.grams(point))
        for side in (False, True):
            own = np.flatnonzero((found.positive == side) & (promise >= 0))
            for k in own[np.argsort(-promise[own], kind="stable")][:_PRICED]:
                violation = (
                    least_norm(model, grams, found.words[k], side, self._fixing(k)) / point.value
                )
                scores[k] = (
                    max(0.0, np.log(violation))
                    * (promise[k] + 1e-12) ** 0.25
                    / found.sizes[k] ** 0.5
                )
        return scores


def _solved(
    model: OrbitModel, gap: float, deadline: Deadline
) -> tuple[Iterate | None, Iterate | None]:
    """A point in the middle of the path, whose matrices are still well inside, and the last."""
    middle, last, throttle = None, None, Throttle()
    with suppress(OutOfTime):
        for last in model.iterates():
            middle = middle or (last if last.gap < _PRICING_GAP else None)
            reached = f"{len(model.problem.inputs):,} chosen inputs, near {last.value:.6f}"
            throttle.report(f"adversary bound: {reached}", left=deadline.left)
            if last.gap < gap or deadline.passed:
                break
    return middle, last


def least_norm(
    model: OrbitModel, grams: list[Floats], word: Words, positive: bool, fixing: list[Ints]
) -> float:
    """The least Σ_j |u[t, j]|² with which a new input meets its constraints with the other side."""
    check_time()
    part, q = model.problem, model.problem.alphabet
    others = np.flatnonzero(part.outputs != positive)
    index = RowIndex(part.inputs[others])
    orbits = orbit_numbers(
        len(others), (index.find(permute_words(g, q, part.inputs[others])) for g in fixing)
    )
    orbit_of = np.full(len(part.inputs), -1)
    orbit_of[others] = orbits
    typical = np.isin(np.arange(len(orbit_of)), others[first_members(orbits)])
    count = int(orbits.max()) + 1
    system = np.zeros((count, count))
    for orbit, gram in zip(model.orbits, grams, strict=True):
        for position, members in orbit.images:
            meets = np.flatnonzero(
                (orbit_of[members] >= 0) & (part.inputs[members, position] != word[position])
            )
            rows = meets[typical[members[meets]]]
            merge = sparse.csr_array(
                (np.ones(len(meets)), (orbit_of[members[meets]], meets)), (count, len(members))
            )
            system[orbit_of[members[rows]]] += (merge @ gram[rows].T).T
    sizes = np.bincount(orbits)
    try:
        return float(sizes @ cho_solve(cho_factor(system * sizes[:, None]), 1.0 * sizes))
    except LinAlgError:
        return 1e6
