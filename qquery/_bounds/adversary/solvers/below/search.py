"""Lower bounds from ever larger choices of orbits.

Short runs of the splitting method steer the exchange of orbits, and a proof is made now and then.
When the next round would not fit in the time or the memory, long runs finish the last choice.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

import numpy as np

from qquery._base.errors import LimitError
from qquery._base.limits import limit
from qquery._base.progress import Throttle
from qquery._base.time_limits import GRACE, TimeLimit, now, seconds_left
from qquery._base.types import Floats
from qquery._bounds.adversary.solvers.below.exchange import Exchange
from qquery._bounds.adversary.solvers.below.orbit_list import OrbitList
from qquery._bounds.adversary.solvers.below.splitting import Splitting
from qquery._problems.symmetry.corners import Corner
from qquery._problems.symmetry.pairs import PairOrbits

_FEWEST_FIRST = 100
"""The fewest inputs on each side in the first round."""
_FIRST_INPUTS = 1200
"""The most inputs on each side in the first round."""
_FIRST_BY_ORDER = 40
"""A small group saves less work, so its first round has this many inputs times the root of its order."""
_GROWTH = 1.15
"""Each round may choose this many times the inputs of the last. Faster growth steers less well."""
_MOST_RATIO = 5.0
"""The largest ratio between the numbers of positive and negative inputs that are chosen, over bits."""
_MOST_OTHER_SYMBOLS = 4
"""Each further symbol, up to so many, adds that ratio again, since an input then has more neighbours."""
_LEAST_SECONDS = GRACE / 2
"""The search gets this long even when the time is up."""
_ROUND = 100
_FINISH = 500
_LONGEST = 32_000
"""The steps of a round, of the first long run, and of the last."""
_STRIDE = 30.0
"""The usual step size. A longer one moves the weights faster, and a shorter one ends nearer feasibility."""
_STRIDE_BY_SIZE = 0.8
"""The step size is at most this times the fourth root of the number of pairs."""
_STEADY_STRIDES = (1.0, 1.0)
_SETTLING_STRIDES = (1.0, 0.3)
_FINISHING_STRIDES = (1.2, 2.0, 2.0, 0.8, 0.25)
"""The multiples of the usual stride that a run passes through. One before a proof ends with short steps."""
_ROUNDS_AT_LIMIT = 12
"""Once the choice cannot grow, it is exchanged for this many more rounds."""
_LEAST_GAIN = 2e-5
"""For less than this share of the value, it does not pay to double a run again."""
_OVER_BUDGET = 1.3
"""A choice may pass its budget of pairs by this factor, so it stops growing that much earlier."""
_TIME_USED = 0.95
"""The share of the time that is planned for. It keeps the time limit at the price of some steps."""
_PROOF_GROWTH = 1.5
"""How many times as long as the last proof the next one is expected to take."""


@dataclass(frozen=True)
class OrbitWitness:
    pairs: PairOrbits
    gamma: Floats
    """Its value on each orbit of pairs."""
    lower: float


class OrbitSearch:
    """`prove` gives the bound of a Γ, and `most_pairs` limits the pairs of inputs that it covers."""

    def __init__(
        self,
        orbit_list: OrbitList,
        corners: list[Corner],
        prove: Callable[[PairOrbits, Floats], float],
        nonnegative: bool,
        most_pairs: float,
    ) -> None:
        self.orbit_list = orbit_list
        self.corners = corners
        self.prove = prove
        self.nonnegative = nonnegative
        self.most_pairs = min(most_pairs, limit("steps"))
        self.exchange = Exchange(self.orbit_list)
        self.model: Splitting | None = None
        self._step_seconds = self._proof_steps = 0.0
        self._throttle = Throttle()

    def suggest(self, weights: dict[bytes, float]) -> None:
        """Take an upper bound's multipliers, under the least word of each orbit."""
        self.exchange.suggest(
            np.array([weights.get(w.tobytes(), 0.0) for w in self.orbit_list.words])
        )

    def witnesses(self, gap: float) -> Iterator[OrbitWitness]:
        """Yield better witnesses until the time ends, or a longer run gains too little for this gap."""
        allowed = TimeLimit(None, least=_LEAST_SECONDS)
        witnesses = allowed.over(chain(self._growing(), self._finishing(gap)))
        yield next(witnesses)
        with suppress(LimitError):
            yield from witnesses

    def _finishing(self, gap: float) -> Iterator[OrbitWitness]:
        steps = min(_FINISH, self._steps_left())
        best = 0.0
        while _ROUND / 2 <= steps <= _LONGEST:
            hoped = self._run(_strides(steps, _FINISHING_STRIDES))
            yield (witness := self._proven())
            stalled = hoped <= best * (1 + max(gap / 10, _LEAST_GAIN))
            if stalled or self._steps_left() < steps:
                return
            steps = min(2 * steps, self._steps_left())
            best = witness.lower

    def _growing(self) -> Iterator[OrbitWitness]:
        whole = self.exchange.totals(np.ones(len(self.orbit_list.sizes), bool))
        most = _MOST_RATIO * min(self.orbit_list.orbits.alphabet - 1, _MOST_OTHER_SYMBOLS)
        ratio = np.clip(whole[1] / whole[0], 1 / most, most)
        first = _FIRST_BY_ORDER * np.sqrt(len(self.orbit_list.orbits.elements))
        first = min(max(first, _FEWEST_FIRST), _FIRST_INPUTS)
        budget = first * ratio ** np.array([-0.5, 0.5])
        spent = 0.0
        next_proof = 0.0
        at_limit = 0
        while at_limit < _ROUNDS_AT_LIMIT:
            started = now()
            complete = (budget >= whole).all()
            if complete:
                self.exchange.take_all()
            else:
                self.exchange.advance(budget)
            self._rebuild()
            self._run(_strides(_ROUND, _STEADY_STRIDES))
            spent += now() - started
            if not next_proof or (spent >= next_proof and self._steps_left() > 2 * _FINISH):
                self._run(_strides(_ROUND, _SETTLING_STRIDES))
                yield self._proven()
                next_proof = 2 * spent + 1e-3
            finish = min(_FINISH, 2 * spent / self._step_seconds)
            if complete or self._steps_left() < finish + 2 * _ROUND:
                break
            if self._may_grow(budget):
                budget = budget * _GROWTH
            else:
                at_limit += 1
        self.exchange.drop_idle()
        self._rebuild()

    def _may_grow(self, budget: Floats) -> bool:
        assert self.model is not None
        margin = _OVER_BUDGET * _GROWTH**2
        return bool(
            margin * budget.prod() <= self.most_pairs
            and margin * self.model.memory <= limit("memory")
        )

    def _rebuild(self) -> None:
        masses = self.exchange.masses
        self.model = Splitting(self.orbit_list, self.corners, masses, self.nonnegative, self.model)

    def _run(self, strides: Floats) -> float:
        """Return the method's own estimate of the value, which a proof may not quite reach."""
        model = self.model
        started = now()
        assert model is not None
        inputs = self.orbit_list.sizes[self.exchange.chosen].sum()
        usual = min(_STRIDE, _STRIDE_BY_SIZE * model.pairs.cells**0.25)
        for value in model.steps(usual * strides):
            reached = f"{inputs:,} chosen inputs, near {value:.4f}"
            self._throttle.report(f"adversary bound: {reached}", left=seconds_left())
        self.exchange.masses = model.masses
        self._step_seconds = (now() - started) / len(strides) + 1e-6
        return model.value

    def _proven(self) -> OrbitWitness:
        assert self.model is not None
        started = now()
        pairs = self.model.pairs
        gamma = self.model.gamma.astype(np.float32).astype(float)  # so that its file is smaller
        lower = self.prove(pairs, gamma)
        self._proof_steps = (now() - started) / self._step_seconds
        return OrbitWitness(pairs, gamma, lower)

    def _steps_left(self) -> int:
        """Count how many steps fit before the proof must start, whose time grows faster than a step's."""
        steps = _TIME_USED * seconds_left() / self._step_seconds - _PROOF_GROWTH * self._proof_steps
        return int(min(steps, 1e9))


def _strides(count: int, shape: tuple[float, ...]) -> Floats:
    """Give the multiple of the usual stride for each step of a run, which passes through these."""
    places = np.linspace(0, len(shape) - 1, count)
    return np.asarray(np.exp(np.interp(places, range(len(shape)), np.log(shape))))
