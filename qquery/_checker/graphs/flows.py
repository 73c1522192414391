"""The complexity of a learning graph, from flows that need not be conserved exactly.

Let a flow p from the root leave ε in all, in absolute value, at vertices that are not sinks. The
electrical potentials V lie in [0, 1], so 1 − ε ≤ Σ p·ΔV ≤ √(energy(p)/R) for the effective
resistance R. Hence a true unit flow exists whose energy is at most energy(p)/(1 − ε)².
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qquery._base.types import Bools, Floats, Ints
from qquery._checker.balls import Ball, FloatBall, float_above, float_below, root_above, root_below


@dataclass(frozen=True)
class Energy:
    value: float
    """Infinite if the flow proves nothing."""
    leak: float


def excess(
    tails: Ints, heads: Ints, flow: Floats, vertices: int, ball: type[Ball] = FloatBall
) -> Ball:
    """Find what stays at each vertex when a unit enters at vertex 0."""
    amounts = ball.of(flow)
    entering = ball.of(np.arange(vertices) == 0)
    return amounts.grouped(heads, vertices) - amounts.grouped(tails, vertices) + entering


def energy_bound(
    tails: Ints,
    heads: Ints,
    lengths: Ints | Floats,
    weights: Floats,
    flow: Floats,
    sinks: Bools,
    ball: type[Ball] = FloatBall,
) -> Energy:
    """Prove an upper bound on the least energy Σ ℓ·p²/w of a unit flow to the sinks."""
    used = np.flatnonzero(flow)
    leak = _total(abs(excess(tails[used], heads[used], flow[used], len(sinks), ball))[~sinks])
    with np.errstate(over="ignore"):
        inverse = ball.of((1 + 2.0**-50) / weights[used])
    amounts = ball.of(flow[used])
    least = (inverse * ball.of(weights[used])).smallest()
    if leak >= 1 or (len(used) and least <= 0):
        return Energy(np.inf, float_above(leak))
    energy = _total(amounts * inverse * amounts * ball.of(lengths[used])) / (least or 1)
    return Energy(float_above(energy / (1 - leak) ** 2) if len(used) else 0.0, float_above(leak))


def _total(terms: Ball) -> Fraction:
    """Sum in about √n groups, which keeps the rounding of millions of terms small."""
    count = int(terms.shape[0] ** 0.5) + 1
    return terms.grouped(np.arange(terms.shape[0]) % count, count).sum().largest()


def payment_bound(lengths: Ints | Floats, weights: Floats, ball: type[Ball] = FloatBall) -> float:
    """Prove an upper bound on the negative cost Σ ℓ·w."""
    if len(weights) <= 200:
        pairs = zip(lengths.tolist(), weights.tolist(), strict=True)
        paid = (Fraction(length) * Fraction(weight) for length, weight in pairs if length)
        return float_above(sum(paid, Fraction(0)))
    return float_above(_total(ball.of(lengths) * ball.of(weights)))


def complexity_bound(c0: float, c1: float) -> float:
    """Prove an upper bound on the complexity √(C0·C1)."""
    if not (np.isfinite(c0) and np.isfinite(c1)):
        return np.inf
    return float_above(root_above(Fraction(c0) * Fraction(c1)))


def least_complexity_bound(
    shares: Floats, at_roots: Floats, pulls: Floats, prices: Floats, terms: int
) -> float:
    """Return a lower bound on every graph, by weak duality.

    Each goal has a share and potentials that vanish at its sinks. An edge's pull is the sum of the
    squared drops along it, weighted by the shares. Its price is how often the negative inputs pay
    for it, on average. Pulls and prices are sums of at most `terms` positive products.
    """
    total = FloatBall.of(shares).sum().largest()
    gain = (FloatBall.of(shares) * FloatBall.of(at_roots)).sum().smallest()
    steepest = Fraction(float((pulls / prices).max())) * (1 + Fraction(terms + 10, 2**50))
    return float_below(root_below(gain**2 / total / steepest)) if gain > 0 and steepest else 0.0


@dataclass(frozen=True)
class Cost:
    """The negative complexity C0 and the positive complexity C1 of some edges.

    >>> qquery.Cost(c0=1.0, c1=4.0).value >= 2
    True
    """

    c0: float
    """The most that a negative input pays."""
    c1: float
    """The largest energy of a positive input's flow."""

    @property
    def value(self) -> float:
        """The complexity √(C0·C1), rounded up."""
        return complexity_bound(self.c0, self.c1)
