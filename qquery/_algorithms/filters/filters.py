"""Phase filters on one clock qubit (generalised quantum signal processing).

Let U = R_Λ·R_Π, where R_Π fixes the start state. A filter with T queries turns the clock, applies
R_Λ where the clock is 0, turns it, applies R_Π where it is 0, and so on, with T + 1 uses of R_Λ.
The clock then reads 1 with the probability ∫ F dμ, where μ is the start state's distribution over
the phases θ of U. Any F = Σ_{d ≤ 2T+1} f_d·cos(dθ) with values in [0, 1] can be had.

The two branches of the clock hold polynomials in U applied to the start state, with the powers
−T..T+1. R_Π maps p(z) to p(1/z), and R_Λ maps it to z·p(1/z).
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from qquery._base.time_limits import check_time
from qquery._base.types import Floats


def turn(angle: float) -> Floats:
    """Return the clock's rotation, RY(2·angle)."""
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def _spectral_factor(cosines: Floats) -> Floats:
    """Find the real coefficients of the minimum-phase p with |p|² = Σ cosines[d]·cos(dθ) > 0."""
    count = len(cosines)
    size = 1 << (64 * len(cosines)).bit_length()
    while True:
        cepstrum = np.fft.irfft(np.log(np.fft.rfft(cosines, size).real) / 2)
        cepstrum[1 : size // 2] *= 2
        cepstrum[size // 2 + 1 :] = 0
        factor = np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))
        if np.abs(factor[count:]).max() < 1e-13 or size >= 2**19:
            return factor[:count]
        size *= 4


def peeled_angles(rejecting: Floats, accepting: Floats) -> Floats:
    """Return the angles whose branches end as these polynomials, peeled off from the last.

    With an odd number of coefficients, the last reflection is the one that fixes the start state.
    """
    branches = np.array([rejecting, accepting])
    angles = []
    for step in range(len(accepting), 1, -1):
        check_time()
        # Undoing R_Λ must leave no highest power, and undoing R_Π no lowest one.
        new, old = (
            (branches[:, -1], branches[:, 0])
            if step % 2 == 0
            else (branches[:, 0], branches[:, -1])
        )
        direction = np.linalg.svd(np.array([new, [old[1], -old[0]]]))[2][0]
        angles.append(math.atan2(direction[1], direction[0]))
        active, idle = turn(-angles[-1]) @ branches
        keep = slice(-1) if step % 2 == 0 else slice(1, None)
        branches = np.array([active[::-1][keep], idle[keep]])
    angles.append(math.atan2(branches[1, 0], branches[0, 0]))
    return np.array(angles[::-1])


def accepting_branch(angles: Floats) -> Floats:
    """Return the polynomial that the clock's branch 1 holds after these turns."""
    branches = turn(angles[0])[:, :1]
    for step, angle in enumerate(angles[1:]):
        padding = (1, 0) if step % 2 else (0, 1)
        active, idle = np.pad(branches, [(0, 0), padding])
        branches = turn(angle) @ np.array([active[::-1], idle])
    return np.asarray(branches[1])


def cosines_of(polynomial: Floats) -> Floats:
    """Return the coefficients of |p|² = Σ cosines[d]·cos(dθ)."""
    count = len(polynomial)
    size = 2 << count.bit_length()
    cosines = np.fft.irfft(np.abs(np.fft.rfft(polynomial, size)) ** 2)[:count]
    cosines[1:] *= 2
    return cosines


def _extremes(cosines: Floats) -> tuple[float, float]:
    turning = chebyshev.chebroots(chebyshev.chebder(cosines)).real.clip(-1, 1)
    values = chebyshev.chebval(
        np.append(turning, np.cos(np.linspace(0, np.pi, 64 * len(cosines)))), cosines
    )
    return float(values.min()), float(values.max())


def angles_for(cosines: Floats, margin: float = 1e-5) -> Floats:
    """Return the angles of the filter F, after squeezing it into [margin, 1 − margin]."""
    low, high = _extremes(cosines)
    low = min(low, margin)
    high = max(high, 1 - margin)
    one = 1.0 * (np.arange(len(cosines)) == 0)
    squeezed = margin * one + (cosines - low * one) * (1 - 2 * margin) / (high - low)
    return peeled_angles(_spectral_factor(one - squeezed), _spectral_factor(squeezed))


def averaging_angles(weights: Floats) -> Floats:
    """Return the filter that averages successive powers of U with these positive weights, of sum 1."""
    count = len(weights)
    rest = (np.arange(1 - count, count) == 0) - np.convolve(weights, weights[::-1])
    quotient = -np.cumsum(np.cumsum(rest))[count - 2 : -2]  # (1 − F) / |1 − z|²
    quotient[1:] *= 2
    return peeled_angles(np.convolve(_spectral_factor(quotient), [1, -1]), weights)


def step_filter(error: float, target: float, most: int = 401) -> Floats | None:
    """Return a short F that takes p ≤ `error` to at most `target`, and likewise near 1, for cos θ = 2p − 1.

    F′ is a Chebyshev window that is small outside |2p − 1| < 1 − 2·error, so the degree is
    O(log 1/target). Returns None if that is above `most`.
    """
    edge = 1 - 2 * max(error, 1e-3)
    if edge < 0.02:
        return None
    outside = np.linspace(edge, 1, 4000)
    for half in range(1, most // 2 + 1):

        def window(x: Any, half: int = half) -> Any:
            return np.asarray(
                chebyshev.Chebyshev.basis(half)((1 + edge**2 - 2 * x**2) / (1 - edge**2))
            )

        odd = chebyshev.chebint(chebyshev.chebinterpolate(window, 2 * half))
        values = chebyshev.chebval(outside, odd)
        if 1 - values.min() / values.max() <= 1.5 * target:
            cosines = odd / values.max() * (0.5 - target / 8)
            cosines[0] += 0.5
            return np.asarray(cosines)
    return None
